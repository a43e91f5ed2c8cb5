/* The tokens of CSV (RFC 4180). */
%option unicode
%%
[^,"\r\n]+          return FIELD;
\"([^"]|\"\")*\"    return QUOTED;
","                 return ',';
\r?\n               return END;
