//! A kleene lexer feeds a LALRPOP parser: `cargo run -- 'let r = 2; 3.14 * r * r'`.

mod tokens {
    include!(concat!(env!("OUT_DIR"), "/tokens.rs"));
}
lalrpop_util::lalrpop_mod!(grammar);

use std::collections::HashMap;

use lalrpop_util::ParseError;

#[derive(Clone, Debug)]
enum Token<'a> {
    Number(f64),
    Name(&'a str),
    Sign(&'a str),
    Let,
}

#[derive(Debug)]
enum Fault {
    BadNumber,
    UnclosedComment,
    UnknownName,
}

fn evaluate(text: &str) -> Result<f64, String> {
    let mut lexer = tokens::Lexer::new(text);
    grammar::FormulaParser::new().parse(&mut HashMap::new(), &mut lexer).map_err(|error| {
        let (offset, message) = match error {
            ParseError::User { error } => match error.cause {
                Some(Fault::BadNumber) => (error.span.start, "bad number"),
                Some(Fault::UnclosedComment) => (error.span.start, "unclosed comment"),
                Some(Fault::UnknownName) => (error.span.start, "unknown name"),
                None => (error.span.start, "unknown character"),
            },
            ParseError::UnrecognizedToken { token, .. } | ParseError::ExtraToken { token } => {
                (token.0, "unexpected token")
            }
            _ => (text.len(), "unexpected end"),
        };
        let (line, column) = lexer.line_column(offset);
        format!("{line}:{column}: {message}")
    })
}

fn main() -> Result<(), String> {
    let text = std::env::args().skip(1).collect::<Vec<_>>().join(" ");
    evaluate(&text).map(|value| println!("{value}"))
}

#[test]
fn it_computes_and_places_faults() {
    assert_eq!(evaluate("let π = 3; /* a /* nested */ comment */ π * (1.5 + 2)"), Ok(10.5));
    for (text, message) in [
        ("1 +\n 1.2.3", "2:2: bad number"),
        ("let é = 1; é + x", "1:16: unknown name"),
        ("1 /*", "1:5: unclosed comment"),
        ("1 ?", "1:3: unknown character"),
        ("1 2", "1:3: unexpected token"),
    ] {
        assert_eq!(evaluate(text), Err(message.into()));
    }
}
