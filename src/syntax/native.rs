//! The default dialect, which regex-syntax parses.

use regex_syntax::ParserBuilder;
use regex_syntax::ast::Span;

use super::{NEST_LIMIT, Pattern, Syntax, SyntaxError};

pub(super) fn parse(text: &[u8], syntax: Syntax) -> Result<Pattern, SyntaxError> {
    let text = str::from_utf8(text).map_err(|error| {
        let at = error.valid_up_to();
        let hint = format!("invalid UTF-8; write this byte as (?-u:\\x{:02X})", text[at]);
        SyntaxError::new(at..at + 1, hint)
    })?;
    if !text.bytes().any(|byte| br"\.+*?()|[{^$".contains(&byte)) {
        return Ok(Pattern::Text(text.as_bytes().into()));
    }
    let mut parser = ParserBuilder::new()
        .utf8(false)
        .unicode(syntax.unicode)
        .case_insensitive(syntax.ignore_case)
        .nest_limit(NEST_LIMIT)
        .build();
    let range = |span: &Span| span.start.offset..span.end.offset;
    parser.parse(text).map(Pattern::Tree).map_err(|error| match error {
        regex_syntax::Error::Parse(error) => SyntaxError::new(range(error.span()), error.kind()),
        regex_syntax::Error::Translate(error) => {
            SyntaxError::new(range(error.span()), error.kind())
        }
        other => SyntaxError::new(0..text.len(), other),
    })
}
