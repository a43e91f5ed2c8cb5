/* Numbers, names and signs, with comments that nest. */
%option unicode token-type="Token<'a>" error-type="Fault"
%x COMMENT
%{
use crate::{Fault, Token};
%}
%%
[ \t\r\n]+          ;
[0-9][0-9.]*        Token::Number(text.parse().map_err(|_| Fault::BadNumber)?)
let                 Token::Let
\p{L}[\p{L}0-9]*    Token::Name(text)
[-+*/()=;]          Token::Sign(text)
<*>"/*"             self.push(Condition::COMMENT);
<COMMENT>{
    "*/"            self.pop();
    [^*/]+|.        ;
    <<EOF>>         return Err(Fault::UnclosedComment);
}
