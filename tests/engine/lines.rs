//! The search by lines, under every plan, against the NFA on each line alone.
//! `properties` checks the NFA itself.

use std::ops::Range;

use fastrand::Rng;
use kleene::internal::*;

use crate::{engines, random};

pub fn check(
    matcher: &Matcher,
    text: &[u8],
    lines: &[Range<usize>],
    spans: &[Range<usize>],
    case: &str,
) {
    let (cache, all) = (&mut matcher.cache(), 0..text.len());
    // Later rounds meet warm caches, and tables that the earlier ones have paid for.
    for _ in 0..2 {
        let mut found = Vec::new();
        matcher.lines(cache, text, all.clone(), &mut found).unwrap();
        assert_eq!(found, lines, "lines: {case}");
        assert_eq!(matcher.count(cache, text, all.clone()).unwrap(), lines.len(), "count: {case}");
        assert_eq!(
            matcher.is_match(cache, text, all.clone()).unwrap(),
            !lines.is_empty(),
            "is_match: {case}"
        );
        let mut found = Vec::new();
        matcher
            .spans(cache, text, all.clone(), |span| {
                found.push(span);
                true
            })
            .unwrap();
        assert_eq!(found, spans, "spans: {case}");
    }
}

fn check_all_tunings(patterns: &Patterns, crlf: bool, text: &[u8], case: &str) {
    let program = engines::program(patterns.clone());
    let (nfa, mut simulation) =
        (program.automaton(Direction::Forward).nfa(), Simulation::default());
    let (mut lines, mut spans, mut at) = (Vec::new(), Vec::new(), 0);
    for whole in text.split_inclusive(|&byte| byte == b'\n' || byte == 0) {
        let line = whole.strip_suffix(b"\n").or(whole.strip_suffix(b"\0")).unwrap_or(whole);
        let clean = whole.strip_suffix(b"\r\n").filter(|_| crlf).unwrap_or(line);
        let found = engines::listing(clean.len(), |from| {
            let found = simulation.find(
                nfa,
                Framing::WHOLE,
                patterns.rule,
                Input::new(clean, from..clean.len()),
            )?;
            Some((found.pattern, found.start, found.end))
        });
        lines.extend((!found.is_empty()).then_some(at..at + line.len()));
        spans.extend(found.iter().filter(|m| m.1 < m.2).map(|m| at + m.1..at + m.2));
        at += whole.len();
    }
    let framing = Framing::lines(b'\n').or_nul();
    for tuning in engines::tunings() {
        let matcher =
            Matcher::new(patterns.clone(), if crlf { framing.or_crlf() } else { framing }, tuning)
                .unwrap();
        check(
            &matcher,
            text,
            &lines,
            &spans,
            &format!("{case}, crlf {crlf}, {:?}, {tuning:?}", patterns.syntax),
        );
    }
}

/// Short lines, long ones, or one; in ASCII or not; with the odd NUL or broken character.
fn random_text(rng: &mut Rng) -> Vec<u8> {
    let len = random::pick(rng, &[20, 300, 3000]);
    let mut text = random::text(rng, len).into_bytes();
    let (keeps_breaks, keeps_high) =
        (random::pick(rng, &[0, 5, 100, 100]), random::pick(rng, &[0, 0, 97, 100]));
    text.retain(|&byte| match byte {
        b'\n' => rng.u32(..100) < keeps_breaks,
        0x80.. => rng.u32(..100) < keeps_high,
        _ => true,
    });
    text.insert(rng.usize(..=text.len()), random::pick(rng, b"\0\xFF\xD0\xB6a"));
    text
}

fn random_syntax(rng: &mut Rng, dialect: Dialect) -> ParseOptions {
    let boundary = random::pick(
        rng,
        &[Boundary::None, Boundary::None, Boundary::None, Boundary::Word, Boundary::Line],
    );
    ParseOptions { dialect, boundary, ignore_case: rng.u32(..3) == 0, ..ParseOptions::default() }
}

#[test]
fn shortcuts_agree_on_random_patterns() {
    for seed in random::seeds(150) {
        let rng = &mut Rng::with_seed(seed);
        let texts: Vec<String> =
            (0..random::pick(rng, &[1, 1, 1, 3])).map(|_| random::pattern(rng)).collect();
        let mut patterns = Patterns::parse(&texts, random_syntax(rng, Dialect::Native)).unwrap();
        patterns.rule = random::pick(rng, &[MatchRule::LeftmostFirst, MatchRule::LeftmostLongest]);
        check_all_tunings(
            &patterns,
            rng.bool(),
            &random_text(rng),
            &format!("seed {seed}: {texts:?}"),
        );
    }
}

#[test]
fn shortcuts_agree_on_lists_taken_from_the_text() {
    for seed in random::seeds(150) {
        let rng = &mut Rng::with_seed(seed);
        let text = random_text(rng);
        let letters: Vec<char> =
            String::from_utf8_lossy(&text).chars().filter(|c| *c != '\u{FFFD}').collect();
        let (shortest, dialect) = (
            random::pick(rng, &[1, 4, 7, 11]),
            random::pick(rng, &[Dialect::Fixed, Dialect::Native]),
        );
        let excerpt = |rng: &mut Rng| -> String {
            let len = shortest + rng.usize(..4);
            letters.iter().cycle().skip(rng.usize(..letters.len())).take(len).collect()
        };
        let texts: Vec<String> = (0..random::pick(rng, &[1, 3, 20, 90]))
            .map(|_| match rng.u32(..6) {
                _ if dialect == Dialect::Fixed => excerpt(rng),
                0 => format!("{}.*{}", excerpt(rng), excerpt(rng)),
                1 => format!("(?i:{})[a-c]", excerpt(rng)),
                2 => format!(r"({}|{})+\b", excerpt(rng), excerpt(rng)),
                _ => excerpt(rng),
            })
            .collect();
        let syntax = ParseOptions {
            unicode: dialect == Dialect::Native || rng.bool(),
            ..random_syntax(rng, dialect)
        };
        let patterns = Patterns::parse(&texts, syntax).unwrap();
        check_all_tunings(&patterns, rng.bool(), &text, &format!("seed {seed}: {texts:?}"));
    }
}

#[test]
fn a_filter_that_gives_up_midway_loses_nothing() {
    let rng = &mut Rng::with_seed(1);
    let mut text = b"nothing to see on this line\n".repeat(2000);
    text.extend((0..60_000).map(|_| random::pick(rng, b"aaaaaaaaaaaabQQQQQQQQQ \n")));
    for pattern in ["Qa[ab]+Q{3}b", "aQ.{0,5}b b"] {
        check_all_tunings(
            &engines::parse(&[pattern], MatchRule::LeftmostFirst),
            false,
            &text,
            pattern,
        );
    }
}

#[test]
fn the_product_and_the_cascade_agree_with_their_terms() {
    for seed in random::seeds(100) {
        let rng = &mut Rng::with_seed(seed);
        let (text, framing) = (random_text(rng), Framing::lines(b'\n').or_nul().or_crlf());
        let texts = [(); 3].map(|()| match rng.bool() {
            true => random::pattern(rng),
            false => random::word(rng, 1),
        });
        let term = |index: usize, tuning| {
            let patterns = engines::parse(&[&texts[index]], MatchRule::LeftmostFirst);
            Matcher::new(patterns, framing, tuning).unwrap()
        };
        let lines = |matcher: &Matcher| {
            let mut lines = Vec::new();
            matcher.lines(&mut matcher.cache(), &text, 0..text.len(), &mut lines).unwrap();
            lines
        };
        let [mut expected, and, not] =
            [0, 1, 2].map(|index| lines(&term(index, Tuning::default())));
        expected.retain(|line| and.contains(line) && !not.contains(line));
        for tuning in engines::tunings() {
            let all =
                Query::new(term(0, tuning), vec![term(1, tuning)], Some(term(2, tuning)), None);
            let cache = &mut all.cache();
            // The lead changes from one round to the next.
            for _ in 0..2 {
                assert_eq!(
                    {
                        let mut lines = Vec::new();
                        all.lines(cache, &text, 0..text.len(), &mut lines).unwrap();
                        lines
                    },
                    expected,
                    "{texts:?} {tuning:?}"
                );
                assert_eq!(
                    all.count(cache, &text, 0..text.len()).unwrap(),
                    expected.len(),
                    "{texts:?} {tuning:?}"
                );
            }
        }
    }
}
