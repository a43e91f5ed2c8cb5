/* The tokens of SQL, with keywords in either case. */
%option caseless
%%
[ \t\r\n]+|"--".*                       ;
select                                  return SELECT;
from                                    return FROM;
where                                   return WHERE;
and|or|not                              return LOGIC;
insert|update|delete|create|drop|alter  return COMMAND;
join|left|right|inner|outer|on|using    return JOIN;
group|order|by|having|limit|offset      return CLAUSE;
into|values|set|table|index|as|in|is    return KEYWORD;
null|true|false|current_timestamp       return CONSTANT;
[a-z_][a-z0-9_]*                        return NAME;
[0-9]+(\.[0-9]+)?                       return NUMBER;
'([^']|'')*'                            return STRING;
[<>]=?|"<>"|=                           return COMPARISON;
"("                                     return '(';
")"                                     return ')';
","                                     return ',';
";"                                     return ';';
"."                                     return '.';
"*"                                     return '*';
