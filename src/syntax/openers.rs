//! Getting the groups that regex-syntax refuses through its parser.
//!
//! Look-around, atomic groups and named groups are respelled as plain groups, parsed, and given their
//! meaning in the syntax tree. An opener may also stand in a class or a comment, where it is text.
//! So a first parse, with each one's `?` blanked, shows which of them open a group.

use std::ops::Range;

use regex_syntax::ast::parse::ParserBuilder;
use regex_syntax::ast::{self, Ast, CaptureName, Concat, Group, GroupKind, Span};

use super::SyntaxError;
use super::marker::{Around, Marker, OPENERS};

/// What a group's opener stands for.
#[derive(Clone, Copy)]
enum Meaning<'a> {
    Marker(Marker),
    Name(&'a str),
}

struct Opener<'a> {
    /// From after its parenthesis.
    span: Range<usize>,
    meaning: Meaning<'a>,
}

/// Parses `text`, whose names may repeat. With `any_names`, they may be made of any characters.
/// The spans in the tree are those of `text`.
pub(super) fn parse(
    text: &str,
    parser: &ParserBuilder,
    any_names: bool,
) -> Result<Ast, SyntaxError> {
    let mut openers: Vec<_> =
        text.match_indices("(?").filter_map(|(at, _)| opener(text, at + 1, any_names)).collect();
    let parse = |openers: &[Opener<'_>], respell: &dyn Fn(&mut [u8], &Opener<'_>)| {
        let mut bytes = text.as_bytes().to_vec();
        openers.iter().for_each(|it| respell(&mut bytes[it.span.clone()], it));
        let plain = String::from_utf8(bytes).expect("whole characters were replaced by ASCII");
        parser.build().parse(&plain).map_err(|error| {
            SyntaxError::new(error.span().start.offset..error.span().end.offset, error.kind())
        })
    };
    // A field such as `[user-agent]` would be a bad class.
    let blank = |bytes: &mut [u8], opener: &Opener<'_>| match opener.meaning {
        Meaning::Name(_) if any_names => bytes.fill(b'_'),
        _ => bytes[0] = b'_',
    };
    let mut starts = Vec::new();
    each_group(&mut parse(&openers, &blank)?, &mut |group| {
        starts.push(group.span.start.offset + 1);
        Ok(())
    })?;
    openers.retain(|it| starts.binary_search(&it.span.start).is_ok());

    // Filling keeps every offset as it is. It parses as letters, which are then taken out.
    let (mut ast, mut count) = (parse(&openers, &|bytes, _| bytes.fill(b'_'))?, 0);
    each_group(&mut ast, &mut |group| {
        if group.capture_index() == Some(0) {
            return Ok(());
        }
        let start = group.span.start.offset + 1;
        let found = openers.binary_search_by_key(&start, |it| it.span.start).map(|at| &openers[at]);
        if let Ok(opener) = found {
            remove_filling(&mut group.ast, opener.span.clone())?;
        }
        count += u32::from(group.is_capturing());
        match (found.map(|it| it.meaning), &mut group.kind) {
            (Ok(Meaning::Marker(marker)), kind) => {
                (*kind, count) = (named(marker.name(), 0, group.span), count - 1);
                if let Marker::Around(Around { is_behind: true, .. }) = marker {
                    mark_branches(&mut group.ast);
                }
            }
            (Ok(Meaning::Name(name)), kind) => *kind = named(name.into(), count, group.span),
            (_, GroupKind::CaptureIndex(index)) => *index = count,
            (_, GroupKind::CaptureName { name, .. }) => name.index = count,
            (_, GroupKind::NonCapturing(_)) => {}
        }
        Ok(())
    })?;
    Ok(ast)
}

/// The opener at `start`. A bad name is left for regex-syntax to complain of.
fn opener(text: &str, start: usize, any_names: bool) -> Option<Opener<'_>> {
    let rest = &text[start..];
    if let Some((opener, marker)) = OPENERS.iter().find(|(opener, _)| rest.starts_with(opener)) {
        return Some(Opener {
            span: start..start + opener.len(),
            meaning: Meaning::Marker(*marker),
        });
    }
    let inner = rest.strip_prefix("?<").or_else(|| rest.strip_prefix("?P<"))?;
    let name =
        &inner[..inner.find(['>', '(', ')']).filter(|&end| inner[end..].starts_with('>'))?];
    let is_plain = name.starts_with(|c: char| c == '_' || c.is_alphabetic())
        && name.chars().all(|c| c.is_alphanumeric() || "_.[]".contains(c));
    let span = start..text.len() - inner.len() + name.len() + 1;
    (is_plain || (any_names && !name.is_empty()))
        .then_some(Opener { span, meaning: Meaning::Name(name) })
}

/// Visits the groups in the order in which they open.
fn each_group(
    ast: &mut Ast,
    visit: &mut impl FnMut(&mut Group) -> Result<(), SyntaxError>,
) -> Result<(), SyntaxError> {
    match ast {
        Ast::Group(group) => visit(group).and_then(|()| each_group(&mut group.ast, visit)),
        Ast::Repetition(repeat) => each_group(&mut repeat.ast, visit),
        Ast::Alternation(choice) => choice.asts.iter_mut().try_for_each(|it| each_group(it, visit)),
        Ast::Concat(sequence) => sequence.asts.iter_mut().try_for_each(|it| each_group(it, visit)),
        _ => Ok(()),
    }
}

fn remove_filling(ast: &mut Ast, filled: Range<usize>) -> Result<(), SyntaxError> {
    match ast {
        Ast::Alternation(choice) => remove_filling(&mut choice.asts[0], filled),
        Ast::Concat(sequence) if matches!(sequence.asts[filled.len() - 1], Ast::Literal(_)) => {
            sequence.asts.drain(..filled.len());
            Ok(())
        }
        _ => Err(SyntaxError::new(filled.end..filled.end + 1, ast::ErrorKind::RepetitionMissing)),
    }
}

fn named(name: String, index: u32, span: Span) -> GroupKind {
    GroupKind::CaptureName { starts_with_p: false, name: CaptureName { span, name, index } }
}

fn mark_branches(ast: &mut Ast) {
    let Ast::Alternation(choice) = ast else { return };
    let span = choice.span;
    for (number, branch) in choice.asts.iter_mut().enumerate() {
        let kind = named(Marker::Branch(number).name(), 0, span);
        let mark = Ast::group(Group { span, kind, ast: Box::new(Ast::empty(span)) });
        let rest = std::mem::replace(branch, Ast::empty(span));
        *branch = Ast::concat(Concat { span, asts: vec![mark, rest] });
    }
}
