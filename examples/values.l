%option unicode token-type="Token<'a>" error-type="std::num::ParseFloatError"
%{
#[derive(Debug)]
pub enum Token<'a> { Number(f64), Name(&'a str) }
%}
%%
[0-9][0-9.]*    Token::Number(text.parse()?)
\p{L}+          Token::Name(text)
[ \n]+          ;
%%
fn main() {
    for item in Lexer::new("π 3.14 1.2.3") {
        println!("{item:?}");
    }
}
