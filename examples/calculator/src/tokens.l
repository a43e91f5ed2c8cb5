/* Numbers and operators, with comments that nest: (* like (* this *) *) */
%x COMMENT
%%
[ \t\r\n]+          ;
[0-9]+(\.[0-9]+)?   return Number;
"+"                 return '+';
"-"                 return '-';
"*"                 return '*';
"/"                 return '/';
<*>"(*"             yy_push_state(COMMENT);
<COMMENT>"*)"       yy_pop_state();
<COMMENT>.|\n       ;
<COMMENT><<EOF>>    return UnclosedComment;
