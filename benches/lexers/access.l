/* The tokens of a web server's access log. */
%%
" "                             ;
[0-9]{1,3}("."[0-9]{1,3}){3}    return ADDRESS;
[0-9]+                          return NUMBER;
"["[^]\n]*"]"                   return TIME;
\"([^"\\\n]|\\.)*\"             return QUOTED;
[a-z][a-z0-9]*                  return USER;
"-"                             return '-';
\n                              return END;
