/* Lines such as:  2025-03-14T09:00:04Z INFO [web-1] GET /reports/42 user=ada took=18ms */
%option unicode noyywrap
%x VALUE

D       [0-9]
OCTET   {D}{1,3}

%%
^{D}{4}-{D}{2}-{D}{2}T[0-9:.]+Z     return TIME;
^[ \t]+[^\r\n]*                     return TRACE;
DEBUG|INFO|WARN|ERROR               return LEVEL;
"["[^]\n]+"]"                       return SOURCE;
{OCTET}("."{OCTET}){3}(:{D}+)?      return ADDRESS;
[\p{L}_]+/=                         { BEGIN(VALUE); return KEY; }
[^[:space:]=]+|=                    return WORD;
[[:space:]]{-}[\n]+|\n              ;

<VALUE>=                            ;
<VALUE>[^[:space:]=][^[:space:]]*   { BEGIN(INITIAL); return VALUE; }
<VALUE>[[:space:]]                  BEGIN(INITIAL);
