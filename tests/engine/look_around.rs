//! Look-around and atomic groups against PCRE2, and the growth of their work.

use std::ops::Range;

use fastrand::Rng;
use kleene::bytes::{Regex, RegexBuilder, RegexSet};
use kleene::internal::*;

use crate::backtracking::{Reference, groups_of, perl, spans, streamed};
use crate::random::{pick, seeds};
use crate::{engines, lines};

/// What means the same in both syntaxes.
const ATOMS: &[&str] = &[
    "a", "a", "a", "b", "b", "c", "ab", "1", " ", "é", "☃", ".", "[ab]", "[^a]", "[0-9]",
    "[a-c1é]", "[^b☃]", r"\p{Nd}", r"\pL", r"\P{Ll}", "(?i:ж)",
];
const REPEATS: &[&str] = &["*", "+", "?", "*?", "+?", "??", "{2}", "{1,3}", "{0,2}?", "{2,}"];
const LETTERS: &[&str] = &["a", "a", "a", "b", "b", "c", "1", " ", "é", "☃", "Ж", "٣"];

/// With `is_behind`, a pattern that PCRE2 takes in a look-behind.
fn pattern(rng: &mut Rng, depth: u32, is_behind: bool) -> String {
    let piece = |rng: &mut Rng| {
        let atom = match rng.u32(..if depth < 3 { 16 } else { 9 }) {
            0 => {
                return pick(rng, &["^", "$", "(?=a)", "(?<![0-9])", r"(?<!\pL)", "(?![^a])"])
                    .into();
            }
            1..9 => pick(rng, ATOMS).into(),
            9..12 => {
                format!("({}{})", pick(rng, &["", "", "?:"]), pattern(rng, depth + 1, is_behind))
            }
            12 if !is_behind => format!("(?>{})", pattern(rng, depth + 1, false)),
            12..15 => {
                format!("({}{})", pick(rng, &["?=", "?!"]), pattern(rng, depth + 1, is_behind))
            }
            _ => format!("({}{})", pick(rng, &["?<=", "?<!"]), pattern(rng, depth + 1, true)),
        };
        let repeats = if is_behind { &["?", "??", "{2}", "{1,3}"] } else { REPEATS };
        atom + if rng.u32(..3) == 0 { pick(rng, repeats) } else { "" }
    };
    let branch =
        |rng: &mut Rng| (0..rng.usize(usize::from(depth == 0)..4)).map(|_| piece(rng)).collect();
    (0..pick(rng, &[1, 1, 1, 2, 3])).map(|_| branch(rng)).collect::<Vec<String>>().join("|")
}

fn text(rng: &mut Rng, len: usize) -> String {
    let letters = &LETTERS[..pick(rng, &[5, 8, LETTERS.len()])];
    (0..rng.usize(..=len)).map(|_| pick(rng, letters)).collect()
}

/// A pattern with look-around or an atomic group, which both take.
fn extended(rng: &mut Rng) -> (String, Reference) {
    loop {
        let pattern = pattern(rng, 0, false);
        let ours = Patterns::parse([&pattern], ParseOptions::default());
        ours.iter().for_each(|it| assert!(it.backtracking.is_empty()));
        match (ours, Reference::new(&pattern)) {
            (Ok(ours), Some(reference)) if !ours.extended.is_empty() => {
                return (pattern, reference);
            }
            (Err(error), Some(_)) => {
                assert!(error.message.contains("too many lengths"), "{pattern}: {error}")
            }
            _ => {}
        }
    }
}

#[test]
fn the_library_has_pcre2s_spans_and_groups() {
    let mut compared = 0;
    for seed in seeds(2500) {
        let rng = &mut Rng::with_seed(seed);
        let (pattern, reference) = extended(rng);
        // A small cache makes for short blocks, and is emptied between them.
        let regex =
            RegexBuilder::new(&pattern).dfa_size_limit(pick(rng, &[0, 1 << 24])).build().unwrap();
        let whole = Reference::new(&format!(r"\A(?:{pattern})\z")).unwrap();
        for len in [2, 6, 6, 20, 200] {
            let text = text(rng, len);
            let (bytes, case) = (text.as_bytes(), format!("seed {seed}: {pattern} on {text:?}"));
            let Some(expected) = reference.listing(&text) else { continue };
            assert_eq!(
                regex.captures_iter(bytes).map(groups_of).collect::<Vec<_>>(),
                expected,
                "{case}"
            );
            assert_eq!(regex.is_match(bytes), !expected.is_empty(), "{case}");
            assert_eq!(
                streamed(&regex, bytes, pick(rng, &[1, 3, 50])),
                spans(&expected),
                "stream, {case}"
            );
            let at = text.floor_char_boundary(rng.usize(..=text.len()));
            if let (Some(first), Some(full)) = (reference.first(bytes, at), whole.first(bytes, 0)) {
                assert_eq!(regex.captures_at(bytes, at).map(groups_of), first, "from {at}, {case}");
                let here = first.filter(|groups| groups[0].as_ref().unwrap().start == at);
                assert_eq!(
                    regex.captures_anchored(bytes, at).map(groups_of),
                    here,
                    "at {at}, {case}"
                );
                assert_eq!(regex.captures_full(bytes).map(groups_of), full, "full, {case}");
            }
            compared += 1;
        }
    }
    assert!(compared > 10_000);
}

#[test]
fn a_set_has_the_matches_of_its_patterns() {
    for seed in seeds(300) {
        let rng = &mut Rng::with_seed(seed);
        let one = |rng: &mut Rng| match rng.u32(..4) {
            0 => format!("{}{}+", pick(rng, ATOMS), pick(rng, ATOMS)),
            _ => extended(rng).0,
        };
        let patterns: Vec<_> = (0..pick(rng, &[2, 3, 20])).map(|_| one(rng)).collect();
        let (set, text) = (RegexSet::new(&patterns).unwrap(), text(rng, 30));
        let alone: Vec<_> = patterns.iter().map(|it| Regex::new(it).unwrap()).collect();
        let (bytes, case) = (text.as_bytes(), format!("seed {seed}: {patterns:?} on {text:?}"));
        for at in [0, text.floor_char_boundary(text.len() / 2)] {
            let expected: Vec<_> =
                (0..alone.len()).filter(|&id| alone[id].is_match_at(bytes, at)).collect();
            assert_eq!(set.matches_at(bytes, at).iter().collect::<Vec<_>>(), expected, "{case}");
        }
        let (mut expected, mut at, mut latest_end) = (Vec::new(), 0, None);
        while let Some((id, found)) = (alone.iter().enumerate().filter(|_| at <= bytes.len()))
            .filter_map(|(id, regex)| Some((id, regex.captures_at(bytes, at)?)))
            .min_by_key(|(_, found)| found.get_match().start())
        {
            let span = found.get_match().range();
            at = span.end + usize::from(span.is_empty());
            expected.extend(
                (latest_end.replace(span.end) != Some(span.end)).then(|| (id, groups_of(found))),
            );
        }
        let found: Vec<_> = set.captures_iter(bytes).map(|(id, it)| (id, groups_of(it))).collect();
        assert_eq!(found, expected, "{case}");
    }
}

/// Puts the syntax that only `-P` has into some patterns.
fn perlish(rng: &mut Rng, pattern: &str) -> String {
    let more = [
        r"\K",
        r"\B",
        r"\b",
        "a*+",
        "[ab]{1,2}+",
        r"\h",
        r"\Qa.\E?",
        "(?#c)",
        r"\Z",
        r"\R?",
        "x{",
        r"\N",
        "(?m:^)",
    ];
    match rng.u32(..6) {
        0 => format!("{}{pattern}", pick(rng, &more)),
        1 => format!("(?:{pattern}){}{}", pick(rng, &more), pick(rng, ATOMS)),
        2 => format!("(?x) (?:{}) # note", pattern.replace(' ', r"\ ").replace('|', " | ")),
        _ => pattern.into(),
    }
}

#[test]
fn lines_and_spans_are_pcre2s_under_every_plan() {
    for seed in seeds(250) {
        let rng = &mut Rng::with_seed(seed);
        // Few patterns at random have only assertions that go into the tables.
        let simple = format!(
            "{}{}+{}",
            pick(rng, &["(?<![0-9])", r"(?<=\p{Nd})", "(?<!a)", "", "(?<=ab)", "(?<=é[ab])"]),
            pick(rng, ATOMS),
            pick(rng, &["(?![ab])", r"(?=\pL)", "(?![^b☃])", "(?<!é)", "(?=a.)", "(?=ba)"])
        );
        let plain = if seed % 3 == 0 { simple } else { extended(rng).0 };
        let (pattern, boundary) = (
            perlish(rng, &plain),
            pick(rng, &[Boundary::None, Boundary::None, Boundary::Word, Boundary::Line]),
        );
        let wrapped = match boundary {
            Boundary::None => pattern.clone(),
            Boundary::Word => format!("(?<!\\w)(?:{pattern}\n?)(?!\\w)"),
            Boundary::Line | Boundary::Lines => format!("^(?:{pattern}\n?)$"),
        };
        let wrapped =
            if pattern.starts_with("(?x)") { wrapped.replace("\n?", "\n") } else { wrapped };
        let (reference, patterns) = (
            Reference::new(&wrapped).unwrap(),
            Patterns::parse([&pattern], perl(boundary)).unwrap(),
        );
        assert!(patterns.backtracking.is_empty(), "{pattern}");
        let (mut all, mut lines, mut found) = (String::new(), Vec::new(), Vec::new());
        let inspector = Inspector::new(
            &Matcher::new(patterns.clone(), Framing::lines(b'\n'), Tuning::default()).unwrap(),
        );
        for _ in 0..40 {
            let (line, at) = (text(rng, 25), all.len());
            let Some(listing) = reference.listing(&line) else { continue };
            lines.extend((!listing.is_empty()).then_some(at..at + line.len()));
            let (mut from, mut finding) = (0, Finding::default());
            for (span, groups) in spans(&listing).into_iter().zip(&listing) {
                inspector
                    .examine(line.as_bytes(), false, (from, from == 0), span.clone(), &mut finding)
                    .unwrap();
                assert_eq!(&finding.groups, groups, "seed {seed}: {pattern} on {line:?}");
                found.extend((!span.is_empty()).then_some(at + span.start..at + span.end));
                from = span.end;
            }
            all += &(line + "\n");
        }
        for tuning in engines::tunings() {
            let matcher = Matcher::new(patterns.clone(), Framing::lines(b'\n'), tuning).unwrap();
            let case = format!("seed {seed}: {pattern}, {boundary:?}, {tuning:?}, on {all:?}");
            lines::check(&matcher, all.as_bytes(), &lines, &found, &case);
        }
    }
}

#[test]
fn listing_reads_each_byte_a_bounded_number_of_times() {
    let lists: &[&[&str]] = &[
        &["(?=a*$)a"],
        &["(?<=^a*)a"],
        &["(?<=(?=a*$)^a*)a"],
        &["(?>a*)b|a"],
        &["^(?:(?=a*)a|a)+(?<!b)$"],
        &["a.*?bc(?!de)|a"],
        &["(?=a*$)a", "(?=aa)a+"],
        &["(?=a*$)a", "a+"],
    ];
    for list in lists {
        let patterns = Patterns::parse(*list, ParseOptions::default()).unwrap();
        let matcher = Matcher::new(patterns, Framing::lines(b'\n'), Tuning::default()).unwrap();
        let (text, cache, mut count) = (vec![b'a'; 50_000], &mut matcher.cache(), 0);
        let counted = |span: Range<usize>| {
            count += span.len();
            true
        };
        matcher.spans(cache, &text, 0..text.len(), counted).unwrap();
        assert_eq!(count, text.len(), "{list:?}");
        assert!(cache.bytes_read() < 100 * text.len() as u64, "{list:?}: {}", cache.bytes_read());
    }
}
