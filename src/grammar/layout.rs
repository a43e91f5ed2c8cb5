//! Finding the rules in a text, and the words of their sides. What a word stands for is left open.

use std::collections::BTreeSet;
use std::ops::Range;

use super::Error;
use super::joined::is_wordlike;
use crate::theory::{fault, is_empty_word_sign, is_fence, lines, quoted_len};

pub(super) type Span = Range<usize>;

/// These are arrows wherever they stand.
pub(super) const ARROWS: [&str; 3] = ["->", "→", "::="];
/// In a line without one of those, these are too. Elsewhere they are terminals.
const OTHER_ARROWS: [&str; 14] =
    ["==>", "=>", "⇒", "⟹", "⟶", "➝", "➔", "↦", "–>", "—>", "−>", "∷=", "⩴", ":="];
const BARS: [char; 3] = ['|', '∣', '│'];
const EXPECTED: &str = "expected a rule, such as S -> a S b";

/// A left side with its alternatives.
pub(super) struct Written {
    pub left: Vec<Span>,
    pub rights: Vec<(Vec<Span>, usize)>,
}

/// The length of the `<name>` that `text` begins with.
pub(super) fn bracketed_len(text: &str) -> Option<usize> {
    let close = if text.starts_with('⟨') { '⟩' } else { '>' };
    let inner = text.strip_prefix(['<', '⟨']).filter(|it| it.starts_with(char::is_alphanumeric))?;
    let end = inner.find(|c: char| !c.is_alphanumeric() && !" -_'’′".contains(c))?;
    (inner[end..].starts_with(close) && !inner[..end].ends_with('-'))
        .then(|| text.len() - inner.len() + end + close.len_utf8())
}

/// Whether `word` is a whole alternative, in a line that goes on to `end`.
fn is_alternative(text: &str, word: Span, end: usize) -> bool {
    let before = text[..word.start].trim_end_matches([' ', '\t']);
    (before.ends_with(BARS) || ARROWS.iter().any(|arrow| before.ends_with(arrow)))
        && text[word.end..end].trim_start().chars().next().is_none_or(|c| BARS.contains(&c))
}

/// Whether `text` begins with a word in double quotes, which no primes could be taken for.
fn is_quoted_word(text: &str) -> bool {
    let inner = text.strip_prefix('"').and_then(|it| it.split_once('"'));
    inner.is_some_and(|(it, _)| !it.is_empty() && !it.contains([' ', '|']))
}

/// Where the words of a text are, up to any comment. Bars are words, and so is the first of `arrows`.
/// With `is_bnf`, so is each `<name>`.
fn words(text: &str, span: Span, mut arrows: &[&str], is_bnf: bool) -> Vec<Span> {
    let (mut all, mut at) = (Vec::new(), span.start);
    loop {
        let rest = text[at..span.end].trim_start();
        at = span.end - rest.len();
        let arrow = |text: &str| {
            // An arrow may have a longer shaft.
            let shaft =
                text.bytes().take(8).take_while(|&byte| byte == b'-').count().saturating_sub(1);
            arrows.iter().find(|it| text[shaft..].starts_with(**it)).map(|it| shaft + it.len())
        };
        let name = |text: &str| bracketed_len(text).filter(|_| is_bnf);
        let follows_quote = text[span.start..at].ends_with('"');
        let ends_word = |&(index, c): &(usize, char)| {
            c.is_whitespace()
                || BARS.contains(&c)
                || arrow(&rest[index..]).or(name(&rest[index..])).is_some()
                || (follows_quote
                    && rest.starts_with(char::is_uppercase)
                    && is_quoted_word(&rest[index..]))
        };
        let len = match rest.chars().next() {
            Some('#') if is_alternative(text, at..at + 1, span.end) => 1,
            None | Some('#') => return all,
            Some(bar) if BARS.contains(&bar) => bar.len_utf8(),
            _ => arrow(rest).or(name(rest)).or(quoted_len(rest)).unwrap_or_else(|| {
                rest.char_indices().find(ends_word).map_or(rest.len(), |(index, _)| index)
            }),
        };
        arrows = if arrow(rest).is_some() { &[] } else { arrows };
        all.push(at..at + len);
        at += len;
    }
}

/// The arrow of the rule in `span`.
fn arrow(text: &str, span: Span, sets: &[&[&str]]) -> Option<Span> {
    sets.iter().find_map(|arrows| {
        let is_arrow = |word: &Span| {
            let word = &text[word.clone()];
            arrows
                .iter()
                .any(|it| word.strip_suffix(it).is_some_and(|it| it.bytes().all(|it| it == b'-')))
        };
        words(text, span.clone(), arrows, false).into_iter().find(is_arrow)
    })
}

/// Whether a text begins like a grammar. Unless the test `is_lenient`, no table does.
pub(crate) fn is_grammar(text: &str, is_lenient: bool) -> bool {
    let sets: &[&[&str]] = if is_lenient { &[&ARROWS, &OTHER_ARROWS] } else { &[&ARROWS] };
    rule_lines(text).into_iter().next().is_some_and(|(line, _)| {
        let before =
            arrow(text, line.clone(), sets).map(|it| words(text, line.start..it.start, &[], false));
        // In a table's first row, a class may hold an arrow.
        before.is_some_and(|it| {
            !it.is_empty() && !it.iter().any(|word| text[word.clone()].starts_with(['[', '\\']))
        })
    })
}

/// The lines with words, each without its comment and with its number.
fn rule_lines(text: &str) -> Vec<(Span, usize)> {
    let mut filled = Vec::from_iter(lines(text).zip(1..).filter_map(|((start, line), number)| {
        let all = words(text, start..start + line.len(), &ARROWS, false);
        Some((all.first()?.start..all.last()?.end, number)).filter(|_| !is_fence(line))
    }));
    open_tuple(text, &mut filled);
    unwrap(text, &mut filled);
    filled
}

/// The `#` of each comment after a rule that could as well be more of that rule.
pub(super) fn doubtful_comments(text: &str) -> impl Iterator<Item = Span> {
    rule_lines(text).into_iter().filter_map(|(line, _)| {
        let rest = text[line.end..].split('\n').next()?;
        let comment = rest.trim_start().strip_prefix('#')?;
        let at = line.end + rest.len() - comment.len() - 1;
        let is_short = |word: &str| word.chars().filter(|c| c.is_lowercase()).count() < 2;
        comment.split_whitespace().all(is_short).then_some(at..at + 1)
    })
}

/// The first `/` of a grammar that may have it for a bar, since it has no bar and no arithmetic.
pub(super) fn doubtful_slash(text: &str, rules: &[Written]) -> Option<Span> {
    let words = || rules.iter().flat_map(|rule| &rule.rights).flat_map(|right| &right.0);
    let has_other_signs = rules.iter().any(|rule| rule.rights.len() > 1)
        || words().any(|word| text[word.clone()].contains(['*', '+', '"', '\'']));
    let at = words().find_map(|word| Some(word.start + text[word.clone()].find('/')?))?;
    (!has_other_signs).then_some(at..at + 1)
}

/// The length of the `1.`, `(1)`, `R1:`, `PROD 1`, `(ii)`, `a)` or bullet that a rule begins with.
fn label_len(rule: &str) -> Option<usize> {
    let number = || {
        let worded = ["PROD ", "Prod ", "Rule "].iter().find_map(|it| rule.strip_prefix(it));
        let digits = worded.or(rule.strip_prefix(['(', '[', 'R', 'P', 'r', 'p'])).unwrap_or(rule);
        let after = digits.trim_start_matches(|c: char| c.is_ascii_digit());
        let is_bare = (worded.is_some() || digits.len() == rule.len())
            && after.starts_with(char::is_whitespace);
        let rest = after.strip_prefix(['.', ')', ']', ':']).or(is_bare.then_some(after));
        rest.filter(|_| after.len() < digits.len())
    };
    let letters = || {
        let (label, rest) = rule.strip_prefix('(').unwrap_or(rule).split_once(')')?;
        (matches!(label.len(), 1..=4) && label.bytes().all(|it| it.is_ascii_lowercase()))
            .then_some(rest)
    };
    let bullet = || rule.strip_prefix(['•', '◦', '·', '-', '*']).filter(|it| it.starts_with(' '));
    let rest = number().or_else(letters).or_else(bullet)?.trim_start();
    rest.starts_with(|c: char| c.is_alphanumeric() || "<⟨".contains(c))
        .then_some(rule.len() - rest.len())
}

/// Takes off a first line `G = (V, T, S, P)`, but for any rules in it. It stays, and is refused, if its
/// start is not the first rule's.
fn open_tuple(text: &str, lines: &mut Vec<(Span, usize)>) {
    let Some((line, _)) = lines.first().cloned() else { return };
    let Some((name, tuple)) = text[line.clone()].split_once('=') else { return };
    if !name.starts_with('G')
        || name.trim_end().contains(|c: char| !c.is_alphanumeric() && !"'_".contains(c))
        || !tuple.trim_start().starts_with('(')
    {
        return;
    }
    let within = arrow(text, line.clone(), &[&ARROWS]).and_then(|arrow| {
        let start = line.start + text[line.start..arrow.start].rfind('{')? + 1;
        Some(start..arrow.end + text[arrow.end..line.end].rfind('}')?)
    });
    let mut rest = Vec::from_iter(within.map(|span| (span, lines[0].1)));
    rest.extend_from_slice(&lines[1..]);
    let first = rest.iter().find_map(|(line, _)| {
        let before = &text[line.start..arrow(text, line.clone(), &[&ARROWS, &OTHER_ARROWS])?.start];
        before.trim_end().rsplit([' ', '{']).next()
    });
    let outside_sets = tuple.split('{').map(|part| part.rsplit('}').next().unwrap_or(part));
    if outside_sets.flat_map(|it| it.split([',', '(', ')'])).any(|it| Some(it.trim()) == first) {
        *lines = rest;
    }
}

/// Takes off the `P = {` and `}`, or the `P:`, that a book puts around its rules.
fn unwrap(text: &str, lines: &mut Vec<(Span, usize)>) {
    let (Some((first, _)), Some((last, _))) = (lines.first(), lines.last()) else { return };
    let (line, closed) =
        (&text[first.clone()], text[last.clone()].trim_end_matches('.').strip_suffix('}'));
    let named =
        line.strip_prefix(['P', 'R', 'G']).and_then(|it| it.trim_start().strip_prefix(['=', ':']));
    // An arrow may begin with the same signs.
    let rest = named.filter(|it| !it.starts_with([':', '=', '>'])).unwrap_or(line).trim_start();
    let (rest, end) = match (rest.strip_prefix('{'), closed) {
        (Some(rest), Some(closed)) => (rest.trim_start(), last.start + closed.trim_end().len()),
        _ => (rest, last.end),
    };
    let start = first.end - rest.len();
    lines.iter_mut().for_each(|(line, _)| *line = line.start.max(start)..line.end.min(end));
    lines.retain(|(line, _)| !line.is_empty());
}

/// The rules of a line such as `S -> aA, A -> b`.
fn rules_in(text: &str, line: Span) -> Vec<Span> {
    let begins_rule = |at: usize| {
        let rest = text[at..line.end].trim_start();
        let name = rest.chars().take(64).take_while(|&c| c.is_alphanumeric() || "<>_'".contains(c));
        let (name, after) = rest.split_at(name.map(char::len_utf8).sum());
        (name.contains(char::is_uppercase) || (!name.is_empty() && after.starts_with(' ')))
            && ARROWS.iter().any(|arrow| after.trim_start().starts_with(arrow))
    };
    let (mut rules, mut start) = (Vec::new(), line.start);
    for word in words(text, line.clone(), &ARROWS, false) {
        let signs = text[word.clone()].match_indices([',', ';']).map(|(at, _)| word.start + at);
        for at in
            signs.filter(|&at| quoted_len(&text[word.clone()]).is_none() && begins_rule(at + 1))
        {
            if arrow(text, start..at, &[&ARROWS]).is_some() {
                rules.push(std::mem::replace(&mut start, at + 1)..at);
            }
        }
    }
    rules.push(start..line.end);
    rules
}

/// Takes off the `(1)`, `(2)` and so on that stand well apart after the rules.
fn drop_numbers(text: &str, rules: &mut [(Span, usize)]) {
    let bare = |((rule, _), number): (&(Span, usize), usize)| {
        let rest = text[rule.clone()].strip_suffix(&format!("({number})"))?;
        let is_apart = rest.ends_with("  ") || rest.ends_with('\t');
        (is_apart && !rest.trim_end().ends_with(['>', '→', '=', '|']))
            .then(|| rule.start + rest.trim_end().len())
    };
    let ends =
        Option::<Vec<_>>::from_iter(rules.iter().zip(1..).map(bare)).filter(|it| it.len() > 1);
    rules.iter_mut().zip(ends.unwrap_or_default()).for_each(|((rule, _), end)| rule.end = end);
}

/// Takes the commas and the full stop off rules that are printed as a sentence.
fn drop_punctuation(text: &str, rules: &mut [(Span, usize)]) {
    let ends_in = |rule: &Span, sign| {
        text[rule.clone()].strip_suffix(sign).is_some_and(|it| !it.ends_with(' '))
    };
    let all_end_so = rules.len() > 1 && rules.iter().all(|it| ends_in(&it.0, ';'));
    for (rule, _) in rules.iter_mut() {
        let before =
            text[rule.clone()].strip_suffix(['.', ',', ';']).and_then(|it| it.chars().next_back());
        let follows_sign = before.is_some_and(|c| is_empty_word_sign(c.encode_utf8(&mut [0; 4])));
        rule.end -= usize::from(all_end_so || follows_sign);
    }
    // A lone full stop ends the book's sentence, if symbols are joined as in `aS`.
    let lefts = BTreeSet::from_iter(
        rules.iter().filter_map(|it| text[it.0.clone()].trim_start().bytes().next()),
    );
    let joins = |pair: &[u8]| matches!(pair, [b'a'..=b'z' | b'0'..=b'9', it @ b'A'..=b'Z'] if lefts.contains(it));
    let mut all = rules.iter().flat_map(|it| text[it.0.clone()].split([' ', '|', '.']));
    let is_book = all.any(|word| {
        word.as_bytes().windows(2).any(joins) && !is_wordlike(word) && !word.contains(['"', '\''])
    });
    let stops: usize = rules.iter().map(|it| text[it.0.clone()].matches('.').count()).sum();
    let Some(((last, _), others)) = rules.split_last_mut() else { return };
    let ends_word = text[last.clone()].trim_end_matches('.').ends_with(char::is_alphanumeric);
    let is_parted = |rule: &Span| ends_in(rule, ',') || text[rule.end..].starts_with([',', ';']);
    if !others.is_empty() && others.iter().all(|it| is_parted(&it.0)) && !ends_in(last, ',') {
        others.iter_mut().for_each(|(rule, _)| rule.end -= usize::from(ends_in(rule, ',')));
        last.end -= usize::from(ends_in(last, '.'));
    } else if is_book && stops == 1 && ends_word {
        last.end -= usize::from(ends_in(last, '.'));
    }
}

/// The rules, and whether nonterminals stand in angle brackets.
pub(super) fn rules(text: &str) -> Result<(Vec<Written>, bool), Error> {
    let in_line = |(line, number)| rules_in(text, line).into_iter().map(move |rule| (rule, number));
    let mut spans = Vec::from_iter(rule_lines(text).into_iter().flat_map(in_line));
    drop_numbers(text, &mut spans);
    drop_punctuation(text, &mut spans);
    let (first, _) = spans.first().ok_or_else(|| fault(text, 0..0, EXPECTED))?;
    let is_labelled = label_len(&text[first.clone()]).is_some();
    let mut sides: Vec<(Option<Span>, Span, usize)> = Vec::new();
    for (mut span, line) in spans {
        span.start = span.end - text[span.clone()].trim_start().len();
        span.start += label_len(&text[span.clone()]).filter(|_| is_labelled).unwrap_or(0);
        let is_later = !sides.is_empty();
        let bar = text[span.clone()].chars().next().filter(|c| BARS.contains(c) && is_later);
        let open = sides
            .last_mut()
            .and_then(|(_, right, _)| Some((text[right.clone()].strip_suffix(BARS)?.len(), right)));
        let side = match (bar, arrow(text, span.clone(), &[&ARROWS, &OTHER_ARROWS]), open) {
            (Some(bar), ..) => (None, span.start + bar.len_utf8()..span.end, line),
            // A line that begins with its arrow has the left side of the line above.
            (_, Some(arrow), _) if arrow.start == span.start && is_later => {
                (None, arrow.end..span.end, line)
            }
            (_, Some(arrow), _) => (Some(span.start..arrow.start), arrow.end..span.end, line),
            // The line above ends in a bar, and this is what follows it.
            (_, _, Some((len, right))) => {
                right.end = right.start + len;
                (None, span, line)
            }
            _ => {
                let first = words(text, span.clone(), &[], false).into_iter().next();
                return Err(fault(text, first.unwrap_or(span), EXPECTED));
            }
        };
        sides.push(side);
    }
    let mut lefts = sides.iter().flat_map(|side| &side.0).map(|left| text[left.clone()].trim());
    let is_bnf = lefts.any(|left| bracketed_len(left) == Some(left.len()));
    let mut all: Vec<Written> = Vec::new();
    for (left, right, line) in sides {
        let is_bar = |word: &Span| text[word.clone()].parse().is_ok_and(|c| BARS.contains(&c));
        if let Some(span) = left {
            let left = words(text, span.clone(), &[], is_bnf);
            match left.first() {
                None => return Err(fault(text, span, "a rule needs a left side")),
                Some(first) if left.iter().any(is_bar) => {
                    return Err(fault(text, first.clone(), "a left side has no alternatives"));
                }
                _ => all.push(Written { left, rights: Vec::new() }),
            }
        }
        let rights = words(text, right, &[], is_bnf);
        all.last_mut()
            .into_iter()
            .for_each(|it| it.rights.extend(rights.split(is_bar).map(|it| (it.to_vec(), line))));
    }
    Ok((all, is_bnf))
}
