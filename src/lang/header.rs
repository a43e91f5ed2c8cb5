//! What the cells in a table's first row stand for.

use std::collections::BTreeSet;

use super::chars::Chars;
use super::grid::{Miss, Span, bracket_len, miss, trimmed};
use super::sheet::Head;
use crate::theory::{is_ellipsis, is_empty_word_sign, is_epsilon, quoted_len, run_of, unescaped};

/// `alphabet` is what a column `Σ` stands for, beside the other columns.
pub(super) fn heads(
    text: &str,
    spans: Vec<Span>,
    alphabet: Option<&Chars>,
) -> Result<Vec<(Head, Span)>, Miss> {
    let bare = Option::<Vec<_>>::from_iter(spans.iter().map(|span| symbol_in(text, span)));
    let are_distinct = |all: &Vec<Span>| {
        BTreeSet::from_iter(all.iter().map(|it| &text[it.clone()])).len() == all.len()
    };
    let spans = bare.filter(|all| all.len() > 1 && are_distinct(all)).unwrap_or(spans);
    let (mut heads, mut known) = (Vec::new(), BTreeSet::new());
    for span in spans {
        let head = head(text, &span)?;
        if !known.insert(head.clone()) {
            return Err(miss(true, &span, "this symbol has a column already"));
        }
        heads.push((head, span));
    }
    if let Some(at) = heads.iter().position(|(_, span)| &text[span.clone()] == "Σ") {
        let others = heads.iter().enumerate().filter_map(|(index, (head, _))| match head {
            Head::Set(chars) if index != at => Some(chars),
            _ => None,
        });
        let all = others.chain(alphabet).fold(Chars::default(), |all, chars| all.union(chars));
        // Beside just one symbol, or among other Greek letters, it is a symbol itself.
        if all.len() > 1 && Chars::from_ranges([('Α', 'ω')]).intersection(&all).is_empty() {
            heads[at].0 = Head::Set(all);
        }
    }
    Ok(heads)
}

/// The `0` of `x=0`, `Input 0` or `δ(q, 0)`.
fn symbol_in(text: &str, span: &Span) -> Option<Span> {
    let word = &text[span.clone()];
    let (symbol, end) = match word.strip_prefix(['δ', 'Δ', '𝛿']).and_then(|it| it.strip_suffix(')'))
    {
        Some(call) => (call.split_once(',')?.1, span.end - 1),
        None => {
            let assigned = word
                .split_once('=')
                .filter(|it| it.0.trim().parse().is_ok_and(char::is_alphabetic));
            let input =
                || word.split_once([' ', '=']).filter(|it| it.0.eq_ignore_ascii_case("input"));
            (assigned.or_else(input)?.1, span.end)
        }
    };
    Some(trimmed(text, end - symbol.len()..end)).filter(|it| !it.is_empty())
}

/// The symbols of `a,b`, `{a, b}`, `0-9` or `0,1,...,9`.
fn listed(word: &str) -> Option<Chars> {
    let inner = word.strip_prefix('{').and_then(|it| it.strip_suffix('}')).unwrap_or(word);
    let items = Vec::from_iter(inner.split(',').map(str::trim));
    let range = |(index, item): (usize, &&str)| {
        let (first, last) = match item.parse() {
            _ if is_ellipsis(item) => (items[index.checked_sub(1)?], *items.get(index + 1)?),
            Ok(only) => return Some((only, only)).filter(|_| items.len() > 1),
            Err(_) => item.split_once(['-', '–']).or(item.split_once(".."))?,
        };
        Some(run_of(first.parse().ok()?, last.parse().ok()?)?.into_inner())
    };
    Option::<Vec<_>>::from_iter(items.iter().enumerate().map(range)).map(Chars::from_ranges)
}

fn head(text: &str, span: &Span) -> Result<Head, Miss> {
    let word = &text[span.clone()];
    let word = word
        .strip_prefix('`')
        .and_then(|it| it.strip_suffix('`'))
        .filter(|it| !it.is_empty())
        .unwrap_or(word);
    let is_quoted = quoted_len(word) == Some(word.len());
    if bracket_len(word) == Some(word.len()) {
        return Chars::parse(word)
            .map(Head::Set)
            .ok_or_else(|| miss(true, span, "malformed class"));
    } else if let Some(chars) = listed(word).filter(|_| !is_quoted) {
        return Ok(Head::Set(chars));
    } else if word.is_empty()
        || (!is_quoted && word.replace("\\ ", "").contains(char::is_whitespace))
    {
        return Err(miss(false, &(span.start..span.start), "expected a symbol"));
    }
    let inner = if is_quoted { &word[1..word.len() - 1] } else { word };
    let is_silent =
        is_epsilon(word) || is_empty_word_sign(word) || matches!(word, "epsilon" | "lambda");
    let symbols = unescaped(if is_silent { "" } else { inner });
    symbols.map(Head::of_word).ok_or_else(|| miss(true, span, "malformed escape"))
}
