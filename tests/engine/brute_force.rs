//! Leftmost-longest matching straight from its definition, on the syntax tree.

use std::collections::BTreeSet;

use regex_syntax::hir::{Class, Hir, HirKind, Look};

use crate::engines::Found;

/// The longest match at the first offset from `from` on where any pattern matches.
pub fn find(patterns: &[Hir], text: &str, from: usize) -> Option<Found> {
    (from..=text.len()).find_map(|start| {
        let longest =
            |(hir, id)| Some((id, start, *ends(hir, text, BTreeSet::from([start])).last()?));
        patterns
            .iter()
            .zip(0..)
            .filter_map(longest)
            .min_by_key(|&(_, _, end)| std::cmp::Reverse(end))
    })
}

/// Every offset at which a match of `hir` can end, if it starts at one of `starts`.
fn ends(hir: &Hir, text: &str, starts: BTreeSet<usize>) -> BTreeSet<usize> {
    let step = |advance: &dyn Fn(usize) -> Option<usize>| {
        starts.iter().filter_map(|&at| Some(at + advance(at)?)).collect()
    };
    let bytes = text.as_bytes();
    match hir.kind() {
        HirKind::Empty => starts,
        HirKind::Literal(literal) => {
            step(&|at| bytes[at..].starts_with(&literal.0).then_some(literal.0.len()))
        }
        HirKind::Class(Class::Bytes(class)) => step(&|at| {
            let byte = bytes.get(at)?;
            class.iter().any(|range| (range.start()..=range.end()).contains(byte)).then_some(1)
        }),
        HirKind::Class(Class::Unicode(class)) => step(&|at| {
            let c = text.get(at..)?.chars().next()?;
            class
                .iter()
                .any(|range| (range.start()..=range.end()).contains(&c))
                .then_some(c.len_utf8())
        }),
        HirKind::Look(look) => step(&|at| holds(*look, text, at).then_some(0)),
        HirKind::Capture(capture) => ends(&capture.sub, text, starts),
        HirKind::Concat(parts) => {
            parts.iter().fold(starts, |starts, part| ends(part, text, starts))
        }
        HirKind::Alternation(branches) => {
            branches.iter().flat_map(|branch| ends(branch, text, starts.clone())).collect()
        }
        HirKind::Repetition(repeat) => {
            let mut all = (0..repeat.min).fold(starts, |starts, _| ends(&repeat.sub, text, starts));
            for _ in repeat.min..repeat.max.unwrap_or(u32::MAX) {
                let more = ends(&repeat.sub, text, all.clone());
                if more.is_subset(&all) {
                    break;
                }
                all.extend(more);
            }
            all
        }
    }
}

fn holds(look: Look, text: &str, at: usize) -> bool {
    let Some((before, after)) = text.split_at_checked(at) else { return false };
    let (before, after) = (before.chars().next_back(), after.chars().next());
    let [left, right] = [before, after].map(|c| c.is_some_and(regex_syntax::is_word_character));
    let splits_crlf = (before, after) == (Some('\r'), Some('\n'));
    match look {
        Look::Start => before.is_none(),
        Look::End => after.is_none(),
        Look::StartLF => before.is_none_or(|c| c == '\n'),
        Look::EndLF => after.is_none_or(|c| c == '\n'),
        Look::StartCRLF => before.is_none_or(|c| "\r\n".contains(c)) && !splits_crlf,
        Look::EndCRLF => after.is_none_or(|c| "\r\n".contains(c)) && !splits_crlf,
        Look::WordAscii => {
            (left && before.unwrap().is_ascii()) != (right && after.unwrap().is_ascii())
        }
        Look::WordUnicode => left != right,
        Look::WordUnicodeNegate => left == right,
        Look::WordStartUnicode => !left && right,
        Look::WordEndUnicode => left && !right,
        Look::WordStartHalfUnicode => !left,
        Look::WordEndHalfUnicode => !right,
        other => panic!("the generator does not write {other:?}"),
    }
}
