/* The tokens of JSON (RFC 8259). */
%option unicode noyywrap

HEX     [0-9A-Fa-f]
ESCAPE  \\(["\\/bfnrt]|u{HEX}{4})

%%
[ \t\r\n]+                                      ;
\"([^"\\\x00-\x1F]|{ESCAPE})*\"                 return STRING;
-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][+-]?[0-9]+)?  return NUMBER;
true                                            return TRUE;
false                                           return FALSE;
null                                            return NULL_VALUE;
"{"                                             return '{';
"}"                                             return '}';
"["                                             return '[';
"]"                                             return ']';
":"                                             return ':';
","                                             return ',';
