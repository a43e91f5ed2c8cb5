/* The tokens of C before preprocessing. Comments are skipped. */
%option noyywrap
%x COMMENT INCLUDE

NAME    [A-Za-z_$\x80-\xFF][A-Za-z0-9_$\x80-\xFF]*
PREFIX  u8|[uUL]

%%
^[ \t]*#[ \t]*include               { BEGIN(INCLUDE); return DIRECTIVE; }
^[ \t]*#[ \t]*[a-z]+                return DIRECTIVE;
[ \t\r\f\v]+|\n|\\\r?\n|"//".*      ;
"/*"                                BEGIN(COMMENT);

<COMMENT>{
    [^*]+|"*"                       ;
    "*/"                            BEGIN(INITIAL);
    <<EOF>>                         return UNCLOSED_COMMENT;
}

<INCLUDE>{
    [ \t]+                          ;
    "<"[^>\n]*">"|\"[^"\n]*\"       { BEGIN(INITIAL); return HEADER; }
    {NAME}                          { BEGIN(INITIAL); return NAME; }
    \r?\n                           BEGIN(INITIAL);
}

auto|break|case|char|const|continue|default|do      |
double|else|enum|extern|float|for|goto|if|inline    |
int|long|register|restrict|return|short|signed      |
sizeof|static|struct|switch|typedef|union|unsigned  |
void|volatile|while                 return KEYWORD;
{NAME}                              return NAME;
\.?[0-9]([eEpP][+-]|[A-Za-z0-9_.])* return NUMBER;
{PREFIX}?\"([^"\\\n]|\\(.|\n))*\"   return STRING;
{PREFIX}?'([^'\\\n]|\\.)+'          return CHARACTER;
"..."|"->"|"++"|"--"|"&&"|"||"|"##" |
("<<"|">>"|[-+*/%&|^<>=!])"="?      |
[][(){};:,.?~#]                     return PUNCTUATOR;
