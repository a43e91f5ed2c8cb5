//! Generated Rust whose actions give values.

use crate::rust::{compile, generate, try_compile};
use crate::sandbox::Sandbox;

/// Errors, state, skipping, conditions and kept text, among names that hide the prelude's.
pub const SETTINGS: &str = r#"%option unicode stack
%option token-type="Token<'a>" error-type="Fault" extra-type="&'a mut Vec<&'a str>"
%x TEXT NOTE
%{
/// A token.
#[derive(Debug)]
#[allow(dead_code, missing_docs)]
pub enum Token<'a> { Number(u8), Name(&'a str), Text(&'a str), Line(usize), Some, None }
/// A fault.
#[derive(Debug)]
#[allow(missing_docs)]
pub enum Fault { Large, Unclosed }
impl From<core::num::ParseIntError> for Fault {
    fn from(_: core::num::ParseIntError) -> Self { Fault::Large }
}
use self::Token::*;
%}
%%
[0-9]+          Number(text.parse()?)
some            |
any             Some
none            None
\p{L}+          { if text.starts_with('x') { continue } Name(text) }
#.*             self.extra.push(text);
"?"             Line(self.line_column(span.start).0)
'               { self.begin(Condition::TEXT); self.more(); }
<TEXT>[^']*'    { self.begin(Condition::INITIAL); Text(&text[1..text.len() - 1]) }
<*>"("          self.push(Condition::NOTE);
<NOTE>")"       self.pop();
<NOTE>[^()]*    ;
<NOTE><<EOF>>   return Err(Fault::Unclosed);
[ \n]+
"#;

#[test]
fn actions_give_values_and_errors() {
    let sandbox = Sandbox::new();
    let main = r#"#[allow(dead_code)] mod settings;
        fn main() {
            let (text, mut remarks) = (std::env::args().nth(1).unwrap(), Vec::new());
            let mut lexer = settings::Lexer::new(&text, &mut remarks);
            for item in lexer.by_ref() {
                match item {
                    Ok((start, token, end)) => println!("{start} {token:?} {end}"),
                    Err(error) => println!("{:?} {:?}", error.span, error.cause),
                }
            }
            println!("{:?}", lexer.extra);
        }"#;
    for option in ["direct", "nodirect"] {
        generate(&sandbox, "settings", &format!("%option {option}\n{SETTINGS}"));
        compile(sandbox.write("main.rs", main), "rustc", "--edition 2024 -D warnings main.rs");
        sandbox.prints(
            "./main \"7 300 any none жук xy #a\n? 'b c' (1 (2) 3) € (\"",
            "0 Number(7) 1\n2..5 Some(Large)\n6 Some 9\n10 None 14\n15 Name(\"жук\") 21\n\
             28 Line(2) 29\n30 Text(\"b c\") 35\n46..49 None\n51..51 Some(Unclosed)\n[\"#a\"]\n",
        );
    }
}

#[test]
fn a_mistake_in_an_action_has_the_rule_files_line() {
    let sandbox = Sandbox::new();
    let rules = "%option token-type=\"u8\"\n\n%%\na 1\nb {\n    let n = 2;\n\n    missing + n\n}\nc text[9]\n";
    generate(&sandbox, "lexer", rules);
    sandbox.write("main.rs", "mod lexer;\nfn main() { lexer::Lexer::new(b\"ac\").count(); }");
    let message = try_compile(&sandbox, "rustc", "main.rs").unwrap_err();
    assert!(message.contains("lexer.rs:8:5"), "{message}");
    generate(&sandbox, "lexer", &rules.replace("missing", "0"));
    compile(&sandbox, "rustc", "main.rs");
    let message = sandbox.run("./main").stderr;
    assert!(message.contains("panicked at lexer.rs:10:"), "{message}");
}

#[test]
fn habits_from_c_get_the_spelling_that_works() {
    let sandbox = Sandbox::new();
    for (action, message) in [
        ("return 1;", "3:3: error: an action's token is its value"),
        ("{ BEGIN(0); 1 }", "3:5: error: in Rust, BEGIN is self.begin(Condition::NAME)"),
        ("yyleng", "in Rust, yyleng is text.len()"),
    ] {
        sandbox.write("r.l", format!("%option token-type=\"u8\"\n%%\na {action}\n"));
        sandbox.refuses("kleene lex --rust -t r.l", message);
    }
    sandbox.refuses("kleene lex -t r.l", "--rust");
    sandbox.write("r.l", "%option token-type=\"T\"\n%%\na T::BEGIN\nb { T::B(1); }\n");
    let ran = sandbox.run("kleene lex --rust -o r.rs r.l");
    assert!(
        ran.status == 0 && ran.stderr.starts_with("r.l:4:5: warning: the semicolon"),
        "{ran:?}"
    );
}

#[test]
fn blocks_need_no_semicolon_and_the_end_gets_kept_text() {
    let (sandbox, main) = (
        Sandbox::new(),
        r#"fn main() { Lexer::new("abcdefghi<g").for_each(|it| print!("{it:?}")); }"#,
    );
    let rules = r#"%option unicode token-type="&'a str"
%x S
%{
#![allow(unused)]
%}
%%
a           if text.len() > 1 { self.begin(Condition::S); } else { self.more(); }
b           { for _ in 0..2 { print!("-"); } text }
c           match text { "x" => { print!("x"); } _ => {} }
d           match text { "x" => { continue; } _ => "D" }
e           if text.is_empty() { continue; } else { "E" }
f           { while text.is_empty() {} }
g           { if text.is_empty() { continue } }
h           match text { "x" => self.begin(Condition::S), _ => () }
i           self.begin(Condition::INITIAL)
"<"         { if text.is_empty() { print!("?"); } self.more(); self.begin(Condition::S); }
<S>.        self.more();
<S><<EOF>>  text
%%
"#;
    generate(&sandbox, "main", &format!("{rules}{main}"));
    compile(&sandbox, "rustc", "--edition 2024 main.rs");
    sandbox
        .prints("./main", r#"--Ok((0, "ab", 2))Ok((3, "D", 4))Ok((4, "E", 5))Ok((9, "<g", 11))"#);
    sandbox
        .write("r.l", rules)
        .prints("printf '<g' | kleene tokenize r.l 2>/dev/null", "1:1\tline_18\t<g\n");
}
