//! The default dialect: what regex-syntax parses, and the groups that `openers` adds to that.

use regex_syntax::ast::Span;
use regex_syntax::ast::parse::ParserBuilder;
use regex_syntax::hir::translate::TranslatorBuilder;

use super::limits::{self, NEST_LIMIT};
use super::marker::Marker;
use super::pattern::{Extension, Parsed};
use super::{ParseOptions, Pattern, SyntaxError, ast_classes, openers};

/// A pattern without any of these is plain text.
pub(super) const OPERATORS: &[u8] = br"\.+*?()|[{^$";

pub(super) fn parse(bytes: &[u8], syntax: ParseOptions) -> Result<Parsed, SyntaxError> {
    let text = as_str(bytes)?;
    let flags = syntax.flags;
    if !flags.verbose && !bytes.iter().any(|byte| OPERATORS.contains(byte)) {
        return Ok(Pattern::Text(bytes.into()).into());
    }
    if !flags.any_length {
        limits::check_length(bytes)?;
    }
    // The tree cannot be measured while it grows, and two bytes of text can take 6,000 in it.
    let large_classes =
        bytes.windows(2).filter(|pair| matches!(pair, [b'\\', b'w' | b'W' | b'p' | b'P']));
    limits::check_tree_size(large_classes.count() * limits::node_size(800), 0..bytes.len())?;

    let range = |span: &Span| span.start.offset..span.end.offset;
    let mut parser = ParserBuilder::new();
    parser
        .ignore_whitespace(flags.verbose)
        .octal(flags.octal)
        .nest_limit(flags.nest_limit.min(NEST_LIMIT));
    let (mut ast, is_respelled) = match parser.build().parse(text) {
        Ok(ast) => (ast, false),
        Err(_) if flags.extended => (openers::parse(text, &parser, flags.any_names)?, true),
        Err(error) => {
            let span = range(error.span());
            return Err(match text[..span.end].ends_with("(?>") {
                true => SyntaxError::new(span, "atomic groups are not supported here"),
                false => SyntaxError::new(span, error.kind()),
            });
        }
    };
    if text.contains('[') {
        ast_classes::prepare(&mut ast, syntax.ignore_case || text.contains("(?"));
    }
    let hir = TranslatorBuilder::new()
        .utf8(flags.utf8)
        .multi_line(flags.multi_line)
        .dot_matches_new_line(flags.dot_all)
        .crlf(flags.crlf)
        .swap_greed(flags.swap_greed)
        .line_terminator(flags.line_feed)
        .unicode(syntax.unicode)
        .case_insensitive(syntax.ignore_case)
        .build()
        .translate(text, &ast)
        .map_err(|error| SyntaxError::new(range(error.span()), error.kind()))?;
    let extension = (is_respelled && Marker::occurs(&hir, &|_, _| true))
        .then_some(Extension { needs_chars: false, source: None });
    Ok(Parsed { extension, ..Pattern::from(hir).into() })
}

pub(super) fn as_str(text: &[u8]) -> Result<&str, SyntaxError> {
    str::from_utf8(text).map_err(|error| {
        SyntaxError::new(
            error.valid_up_to()..error.valid_up_to() + 1,
            "the pattern is not valid UTF-8",
        )
    })
}
