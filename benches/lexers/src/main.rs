//! `lexers kleene|logos FILE` prints the count of each kind, and the seconds that lexing took.

use std::time::Instant;

use logos::Logos;

mod generated {
    include!(concat!(env!("OUT_DIR"), "/c-tokens.rs"));
}

const NAMES: [&str; 8] =
    ["COMMENT", "KEYWORD", "NAME", "NUMBER", "STRING", "CHARACTER", "OPERATOR", "OTHER"];

/// The rules of `c-tokens.l`.
#[derive(Logos, Clone, Copy)]
#[logos(utf8 = false, skip br"[ \t\r\n]+")]
enum Peer {
    #[regex(br"/\*([^*]|\*+[^*/])*\*+/")]
    #[regex(br"//[^\n]*", allow_greedy = true)]
    Comment,
    #[regex(b"break|case|char|const|continue|default|do|else|enum|extern|for|goto|if|inline")]
    #[regex(b"int|long|return|short|sizeof|static|struct|switch|typedef|union|unsigned")]
    #[regex(b"void|volatile|while")]
    Keyword,
    #[regex(b"[A-Za-z_][A-Za-z0-9_]*")]
    Name,
    #[regex(b"0[xX][0-9A-Fa-f]+[uUlL]*")]
    #[regex(br"[0-9]+(\.[0-9]*)?([eE][+-]?[0-9]+)?[uUlLfF]*")]
    Number,
    #[regex(br#""([^"\\\n]|\\(.|\n))*""#)]
    String,
    #[regex(br"'([^'\\\n]|\\.)+'")]
    Character,
    #[regex(br"\.\.\.|->|\+\+|--|&&|\|\||##")]
    #[regex(br"(<<|>>|[-+*/%&|^<>=!])=?")]
    #[regex(br"[\]\[(){};:,.?~#]")]
    Operator,
    #[regex(b".", priority = 0)]
    Other,
}

fn main() -> std::io::Result<()> {
    let args: Vec<String> = std::env::args().collect();
    let (text, mut counts) = (std::fs::read(&args[2])?, [0u64; NAMES.len()]);
    let started = Instant::now();
    // The lengths are added up so that no span is optimized away.
    let mut bytes = 0;
    if args[1] == "logos" {
        for (kind, span) in Peer::lexer(&text).spanned() {
            counts[kind.unwrap_or(Peer::Other) as usize] += 1;
            bytes += span.len();
        }
    } else {
        for token in generated::Lexer::new(&text).flatten() {
            counts[token.kind as usize] += 1;
            bytes += token.span.len();
        }
    }
    std::hint::black_box(bytes);
    eprintln!("{}", started.elapsed().as_secs_f64());
    NAMES.iter().zip(counts).for_each(|(name, count)| println!("{name}\t{count}"));
    Ok(())
}
