//! A calculator in reverse Polish notation: `cargo run -- '1 2 + (* then *) 4 *'`.

mod tokens {
    include!(concat!(env!("OUT_DIR"), "/tokens.rs"));
}

use tokens::{Kind, Lexer};

fn evaluate(text: &str) -> Result<Vec<f64>, String> {
    let (mut lexer, mut stack) = (Lexer::new(text.as_bytes()), Vec::new());
    while let Some(token) = lexer.next() {
        let mut fault = |offset: usize, message: &str| {
            let (line, column) = lexer.line_column(offset);
            format!("{line}:{column}: {message}")
        };
        let token = token.map_err(|error| fault(error.span.start, "unknown character"))?;
        let start = token.span.start;
        let operation: fn(f64, f64) -> f64 = match token.kind {
            Kind::Number => {
                stack.push(text[token.span].parse().map_err(|_| fault(start, "bad number"))?);
                continue;
            }
            Kind::UnclosedComment => return Err(fault(start, "unclosed comment")),
            Kind::Plus => |a, b| a + b,
            Kind::Minus => |a, b| a - b,
            Kind::Star => |a, b| a * b,
            Kind::Slash => |a, b| a / b,
        };
        let (b, a) = stack.pop().zip(stack.pop()).ok_or_else(|| fault(start, "too few numbers"))?;
        stack.push(operation(a, b));
    }
    Ok(stack)
}

fn main() -> Result<(), String> {
    let text = std::env::args().skip(1).collect::<Vec<_>>().join(" ");
    evaluate(&text).map(|stack| stack.iter().for_each(|number| println!("{number}")))
}

#[test]
fn it_computes_and_places_faults() {
    assert_eq!(evaluate("1 2 + (* a (* nested *) comment *) 4 *"), Ok(vec![12.0]));
    assert_eq!(evaluate("1\n ?"), Err("2:2: unknown character".into()));
}
