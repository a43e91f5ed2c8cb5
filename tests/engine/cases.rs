//! One table of cases, run through every engine and kernel.

use kleene::internal::MatchRule::{LeftmostFirst, LeftmostLongest};
use kleene::internal::*;

use crate::engines::{self, Found};

/// Patterns, a text without line breaks, the leftmost-first matches, and the leftmost-longest ones
/// where they differ. A match is a pattern's id, a start and an end.
type Case = (&'static [&'static str], &'static [u8], &'static [Found], Option<&'static [Found]>);

#[rustfmt::skip]
const CASES: &[Case] = &[
    (&["ab"], b"xabab", &[(0, 1, 3), (0, 3, 5)], None),
    (&["a|ab"], b"ab", &[(0, 0, 1)], Some(&[(0, 0, 2)])),
    (&["(a|ab)(c|bcd)?"], b"abcd", &[(0, 0, 4)], None),
    (&["a+?"], b"aa", &[(0, 0, 1), (0, 1, 2)], Some(&[(0, 0, 2)])),
    (&["abcd|bc"], b"abcd abce", &[(0, 0, 4), (0, 6, 8)], None),
    (&["x*"], b"axxb", &[(0, 0, 0), (0, 1, 3), (0, 4, 4)], None),
    (&["(|a)*"], b"aa", &[(0, 0, 0), (0, 1, 1), (0, 2, 2)], Some(&[(0, 0, 2)])),
    (&["a{2,3}"], b"aaaaaaa", &[(0, 0, 3), (0, 3, 6)], None),
    (&[".kss|s"], b"9kss", &[(0, 0, 4)], None),
    (&["([0-9]+-)?[0-9]{1,2}-[0-9]{2}"], b"4000-12-31", &[(0, 0, 10)], None),
    (&[".*[^A-Z]|[A-Z]"], b"ABC", &[(0, 0, 1), (0, 1, 2), (0, 2, 3)], None),
    (&["^a|b$"], b"aabb", &[(0, 0, 1), (0, 3, 4)], None),
    (&["[a&&b]|c"], b"abc", &[(0, 2, 3)], None),
    // Many patterns.
    (&["a", "ab", "b"], b"abb", &[(0, 0, 1), (2, 1, 2), (2, 2, 3)], Some(&[(1, 0, 2), (2, 2, 3)])),
    (&["[a-z]+", "if"], b"if", &[(0, 0, 2)], None),
    (&["sam", "samwise", "s[a-z]", "sa"], b"samwise sap", &[(0, 0, 3), (2, 5, 7), (2, 8, 10)], Some(&[(1, 0, 7), (2, 8, 10)])),
    (&["abc", "a[bx]", "abd"], b"abd", &[(1, 0, 2)], Some(&[(2, 0, 3)])),
    (&[], b"abc", &[], None),
    // Unicode.
    (&["(?i)ask"], "Aſ\u{212A} ASK".as_bytes(), &[(0, 0, 6), (0, 7, 10)], None),
    (&["(?i)жук"], "ЖУК".as_bytes(), &[(0, 0, 6)], None),
    (&[r"\w+"], "naïve 𝒜☃".as_bytes(), &[(0, 0, 6), (0, 7, 11)], None),
    (&[r"\bkey\b"], "ékey key☃".as_bytes(), &[(0, 6, 9)], None),
    (&[r"(?-u:\b)key"], "ékey".as_bytes(), &[(0, 2, 5)], None),
    (&[r"\Bж"], "жж ж".as_bytes(), &[(0, 2, 4)], None),
    // Bytes that are not UTF-8 are no characters, and no part of a word.
    (&["u=.*;"], b"u=\xE9;", &[], None),
    (&[r"(?-u:\xE9)"], b"u=\xE9;", &[(0, 2, 3)], None),
    (&[r"\bn\b"], b"\xD0n\xFC", &[(0, 1, 2)], None),
    (&[r"a\b"], b"a\xE2\x84 a\xE2\x84\xAA", &[(0, 0, 1)], None),
    (&[r"(?-u:\xD0)\b"], b"\xD0a \xD0\xB6", &[(0, 0, 1)], None),
];

fn each_case(mut check: impl FnMut(Patterns, &[u8], &[Found])) {
    for &(patterns, text, first, longest) in CASES {
        check(engines::parse(patterns, LeftmostFirst), text, first);
        check(engines::parse(patterns, LeftmostLongest), text, longest.unwrap_or(first));
    }
}

#[test]
fn every_engine_lists_the_matches() {
    each_case(|patterns, text, expected| {
        let program = engines::program(patterns);
        for (engine, found) in engines::listings(&program, text) {
            assert_eq!(found, expected, "{engine}: {:?}", program.patterns());
        }
    });
}

/// Lines of every length in between move the case across all the edges of vectors and lanes.
#[test]
fn every_shortcut_finds_the_lines_and_spans() {
    each_case(|patterns, line, expected| {
        let padding_matches =
            !engines::listings(&engines::program(patterns.clone()), b"")[0].1.is_empty();
        let (mut text, mut lines, mut spans) = (Vec::new(), Vec::new(), Vec::new());
        for padding in 0..200 {
            let at = text.len();
            lines.extend((!expected.is_empty()).then_some(at..at + line.len()));
            spans.extend(expected.iter().filter(|m| m.1 < m.2).map(|m| at + m.1..at + m.2));
            text.extend([line, b"\n"].concat());
            if !padding_matches {
                text.extend(std::iter::repeat_n(b'\n', padding % 67));
            }
        }
        for tuning in engines::tunings() {
            let matcher = Matcher::new(patterns.clone(), Framing::lines(b'\n'), tuning).unwrap();
            crate::lines::check(
                &matcher,
                &text,
                &lines,
                &spans,
                &format!("{patterns:?} {tuning:?}"),
            );
        }
    });
}

#[test]
fn overlapping_matches_report_every_pattern() {
    let program = engines::program(engines::parse(&["ab", "b", "c", r"\bab+\b"], LeftmostFirst));
    for cache_limit in [0, 1 << 20] {
        let mut seen = [false; 4];
        Finder::new(cache_limit).for_each_end(&program, Input::new(b"ab", 0..2), |id, _| {
            seen[id as usize] = true;
            true
        });
        assert_eq!(seen, [true, true, false, true]);
    }
}

#[test]
fn a_whole_dfa_stops_at_either_budget() {
    let program = engines::program(engines::parse(&["[ab]*a[ab]{30}"], LeftmostFirst));
    let build = |budget| {
        let machine = Segments::new(
            program.automaton(Direction::Forward),
            ByteSet::single(b'\n'),
            ByteSet::ALL,
        );
        machine.into_table(budget).unwrap_err()
    };
    assert_eq!(build(Budget { bytes: 50_000, work: u64::MAX }), OverBudget::Bytes(50_000));
    assert_eq!(build(Budget { bytes: usize::MAX, work: 50_000 }), OverBudget::Work(50_000));
}

#[test]
fn unicode_classes_are_compact_and_the_limit_holds() {
    let compile = |pattern, limit| {
        Nfa::new(&engines::parse(&[pattern], LeftmostFirst), Direction::Forward, limit)
    };
    assert!(compile(r"\w", usize::MAX).unwrap().state_count() < 400);
    assert!(compile(r"\w{300}", 2 << 20).is_ok());
    assert_eq!(
        compile("((a{1000}){1000}){1000}", 1 << 20).unwrap_err(),
        TooLarge { limit: 1 << 20 }
    );
}
