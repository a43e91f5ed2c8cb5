//! The default dialect, which regex-syntax parses.

use regex_syntax::ParserBuilder;
use regex_syntax::ast::Span;

use super::limits::{self, NEST_LIMIT};
use super::{ParseOptions, Pattern, SyntaxError};

/// A pattern without any of these is plain text.
pub(super) const OPERATORS: &[u8] = br"\.+*?()|[{^$";

pub(super) fn parse(bytes: &[u8], syntax: ParseOptions) -> Result<Pattern, SyntaxError> {
    let text = as_str(bytes)?;
    let flags = syntax.flags;
    if !flags.verbose && !bytes.iter().any(|byte| OPERATORS.contains(byte)) {
        return Ok(Pattern::Text(bytes.into()));
    }
    if !flags.any_length {
        limits::check_length(bytes)?;
    }
    // The tree cannot be measured while it grows, and two bytes of text can take 6,000 in it.
    let large_classes =
        bytes.windows(2).filter(|pair| matches!(pair, [b'\\', b'w' | b'W' | b'p' | b'P']));
    limits::check_tree_size(large_classes.count() * limits::node_size(800), 0..bytes.len())?;

    let mut parser = ParserBuilder::new()
        .utf8(flags.utf8)
        .multi_line(flags.multi_line)
        .dot_matches_new_line(flags.dot_all)
        .crlf(flags.crlf)
        .swap_greed(flags.swap_greed)
        .ignore_whitespace(flags.verbose)
        .octal(flags.octal)
        .line_terminator(flags.line_feed)
        .unicode(syntax.unicode)
        .case_insensitive(syntax.ignore_case)
        .nest_limit(flags.nest_limit.min(NEST_LIMIT))
        .build();
    let range = |span: &Span| span.start.offset..span.end.offset;
    parser.parse(text).map(Pattern::from).map_err(|error| match error {
        regex_syntax::Error::Parse(error) => SyntaxError::new(range(error.span()), error.kind()),
        regex_syntax::Error::Translate(error) => {
            SyntaxError::new(range(error.span()), error.kind())
        }
        other => SyntaxError::new(0..text.len(), other),
    })
}

pub(super) fn as_str(text: &[u8]) -> Result<&str, SyntaxError> {
    str::from_utf8(text).map_err(|error| {
        SyntaxError::new(
            error.valid_up_to()..error.valid_up_to() + 1,
            "the pattern is not valid UTF-8",
        )
    })
}
