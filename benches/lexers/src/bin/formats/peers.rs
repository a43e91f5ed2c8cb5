//! The rule files again, for logos.

use logos::Logos;

#[derive(Logos, Clone, Copy)]
#[logos(skip r"[ \t\r\n]+")]
pub enum Json {
    #[regex(r#""([^"\\\x00-\x1F]|\\(["\\/bfnrt]|u[0-9A-Fa-f]{4}))*""#)]
    String,
    #[regex(r"-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][+-]?[0-9]+)?")]
    Number,
    #[token("true")]
    True,
    #[token("false")]
    False,
    #[token("null")]
    Null,
    #[token("{")]
    LeftBrace,
    #[token("}")]
    RightBrace,
    #[token("[")]
    LeftBracket,
    #[token("]")]
    RightBracket,
    #[token(":")]
    Colon,
    #[token(",")]
    Comma,
}

#[derive(Logos, Clone, Copy)]
#[logos(utf8 = false, skip(br"[ \t\r\n]+|--[^\n]*", allow_greedy = true))]
pub enum Sql {
    #[regex(b"(?i)select")]
    Select,
    #[regex(b"(?i)from")]
    From,
    #[regex(b"(?i)where")]
    Where,
    #[regex(b"(?i)and|or|not")]
    Logic,
    #[regex(b"(?i)insert|update|delete|create|drop|alter")]
    Command,
    #[regex(b"(?i)join|left|right|inner|outer|on|using")]
    Join,
    #[regex(b"(?i)group|order|by|having|limit|offset")]
    Clause,
    #[regex(b"(?i)into|values|set|table|index|as|in|is")]
    Keyword,
    #[regex(b"(?i)null|true|false|current_timestamp")]
    Constant,
    #[regex(b"(?i)[a-z_][a-z0-9_]*")]
    Name,
    #[regex(br"[0-9]+(\.[0-9]+)?")]
    Number,
    #[regex(b"'([^']|'')*'")]
    String,
    #[regex(b"[<>]=?|<>|=")]
    Comparison,
    #[token(b"(")]
    LeftParen,
    #[token(b")")]
    RightParen,
    #[token(b",")]
    Comma,
    #[token(b";")]
    Semicolon,
    #[token(b".")]
    Dot,
    #[token(b"*")]
    Star,
}

#[derive(Logos, Clone, Copy)]
pub enum Csv {
    #[regex(r#"[^,"\r\n]+"#)]
    Field,
    #[regex(r#""([^"]|"")*""#)]
    Quoted,
    #[token(",")]
    Comma,
    #[regex(r"\r?\n")]
    End,
}

#[derive(Logos, Clone, Copy)]
#[logos(utf8 = false, skip b" ")]
pub enum Access {
    #[regex(br"[0-9]{1,3}(\.[0-9]{1,3}){3}")]
    Address,
    #[regex(b"[0-9]+")]
    Number,
    #[regex(br"\[[^]\n]*\]")]
    Time,
    #[regex(br#""([^"\\\n]|\\.)*""#)]
    Quoted,
    #[regex(b"[a-z][a-z0-9]*")]
    User,
    #[token(b"-")]
    Minus,
    #[token(b"\n")]
    End,
}
