//! States that random patterns on short texts seldom reach: full caches, long runs, and work that is given up.

use std::ops::Range;

use fastrand::Rng;
use kleene::bytes::{RegexBuilder, RegexSetBuilder};
use kleene::internal::*;

use crate::random::{pick, seeds};
use crate::{engines, members};

/// Runs of one letter, some of them long.
fn runs(rng: &mut Rng, letters: &[u8], count: usize) -> Vec<u8> {
    let run = |_| vec![pick(rng, letters); pick(rng, &[1, 1, 1, 2, 3, 20, 90])];
    (0..count).flat_map(run).collect()
}

macro_rules! groups {
    ($regex:expr, $text:expr) => {
        Vec::from_iter($regex.captures_iter($text).map(|all| {
            Vec::<Option<Range<usize>>>::from_iter(all.iter().map(|it| it.map(|it| it.range())))
        }))
    };
}

#[test]
fn groups_survive_long_runs_and_a_cache_that_is_emptied() {
    for pattern in [
        "^([ab]*)a([ab]{1,4})(c*)([^a]*)",
        "(a*)(a?aa)(b+|c)",
        "(a+?)(a{2,3})(b|c+)",
        "^(?:(a+)b|(b+)c|([ac]+)(a{2,4})d)*",
        "a[^d]*a[^a]{3}(c+|b[ab]*)",
        &"(a?)".repeat(60),
    ] {
        let theirs = regex::bytes::Regex::new(pattern).unwrap();
        for limit in (400..8000).step_by(400).chain([1 << 20]) {
            let (ours, rng) = (
                RegexBuilder::new(pattern).dfa_size_limit(limit).build().unwrap(),
                &mut Rng::with_seed(limit as u64),
            );
            for _ in 0..40 {
                let text = runs(rng, b"aaabbbcd", 12);
                assert_eq!(groups!(ours, &text), groups!(theirs, &text), "{pattern} {limit}");
            }
        }
    }
}

#[test]
fn a_look_ahead_remembers_no_groups_of_another_text() {
    let regex = RegexBuilder::new(r"(?=(a+)(b+))\w").build().unwrap();
    for len in [300, 200, 400] {
        let text = ["a".repeat(len), "b".repeat(len)].concat();
        let expected = (0..len).map(|at| vec![Some(at..at + 1), Some(at..len), Some(len..2 * len)]);
        assert_eq!(groups!(regex, text.as_bytes()), Vec::from_iter(expected));
    }
}

#[test]
fn a_stream_waits_for_a_look_ahead_within_a_look_behind() {
    let regex = RegexBuilder::new("(?<=a(?=[^y]*z)[bc]*)cd?|d").build().unwrap();
    for seed in seeds(100) {
        let rng = &mut Rng::with_seed(seed);
        let text = runs(rng, b"aabbbbbcccdyz", 30);
        let (mut stream, mut found) = (regex.stream(), Vec::new());
        for piece in text.chunks(pick(rng, &[1, 7, 60])) {
            stream.feed(piece, |it| found.push(it.range().start as usize)).unwrap();
        }
        stream.finish(|it| found.push(it.range().start as usize)).unwrap();
        assert_eq!(found, Vec::from_iter(regex.find_iter(&text).map(|it| it.start())), "{seed}");
    }
}

#[test]
fn a_set_with_look_around_lists_a_long_text_in_small_blocks() {
    let patterns = ["(?<=a+)(b+)(?=c*d)", "(?=(c+)a)c", "(?<!ab)(d+)a"];
    let set = RegexSetBuilder::new(patterns).dfa_size_limit(0).build().unwrap();
    let one = RegexBuilder::new(&patterns.join("|")).build().unwrap();
    for seed in seeds(40) {
        let text = runs(&mut Rng::with_seed(seed), b"abcd", 80);
        let found = Vec::from_iter(set.captures_iter(&text).map(|it| it.1.get_match().range()));
        assert_eq!(found, Vec::from_iter(one.find_iter(&text).map(|it| it.range())), "{seed}");
    }
}

#[test]
fn no_rule_matches_inside_a_character() {
    let mut syntax = ParseOptions::default();
    syntax.flags.utf8 = true;
    let texts = [r"(?-u:\B)", "é"].map(String::from);
    for check in [Check::Markers, Check::Dfa, Check::Groups] {
        let (patterns, tuning) =
            (Patterns::parse(&texts, syntax).unwrap(), engines::as_list(Some(check)));
        let engine = Engine::new(texts.to_vec(), patterns, Framing::WHOLE, tuning).unwrap();
        assert_eq!(
            engine.with_matching("aéa".as_bytes(), 0, false, <[u32]>::to_vec),
            [1],
            "{check:?}"
        );
    }
}

#[test]
fn a_rule_that_takes_too_many_steps_goes_to_its_dfa() {
    let others = String::from_iter(('b'..='z').map(|c| format!("|{c}[0-9]|{c}{c}")));
    let patterns = engines::parse(&[&format!("^(?:a{others})*$")], MatchRule::LeftmostFirst);
    let lines = [vec![b'a'; 2000], [&[b'a'; 2000][..], b"b"].concat()];
    members::check(&patterns, &lines, &[engines::as_list(Some(Check::Markers))], 1, "steps");
}

#[test]
fn every_plan_finds_a_word_with_an_odd_case_and_sees_past_its_range() {
    let words = Vec::from_iter((0..40).map(|number| format!("milks{number}")));
    let folded =
        Patterns::parse(&words, ParseOptions { ignore_case: true, ..Default::default() }).unwrap();
    let odd = ["mil\u{212A}s7", "milk\u{17F}8", "mil\u{212A}\u{17F}9"]
        .map(|it| format!("some {it} here\n"))
        .concat()
        .repeat(50);
    let words = "a cab ".repeat(500);
    for tuning in engines::tunings() {
        let matcher = |patterns| Matcher::new(patterns, Framing::lines(b'\n'), tuning).unwrap();
        let list = matcher(folded.clone());
        assert_eq!(
            list.count(&mut list.cache(), odd.as_bytes(), 0..odd.len()).unwrap(),
            150,
            "{tuning:?}"
        );
        let at_end = matcher(engines::parse(&["ab$"], MatchRule::LeftmostFirst));
        assert!(
            at_end.count(&mut at_end.cache(), words.as_bytes(), 0..words.len() - 7).unwrap() == 0,
            "{tuning:?}"
        );
    }
}

#[test]
fn markers_count_a_gap_and_stop_at_the_end_of_the_line() {
    let texts = ["a.{0,20}b", r"(?-u)a+\xFF", r"(?-u)a+\xFFc", r"(?-u)long.*[a-z]\xFF"];
    let patterns = engines::parse(&texts, MatchRule::LeftmostFirst);
    let gap = |len| format!("aa{}b", "c".repeat(len)).into_bytes();
    let lines = [gap(20), gap(21), gap(30), b"caa".into(), b"a\xFFc".into(), b"\xFFlonger".into()];
    members::check(&patterns, &lines, &[engines::as_list(Some(Check::Markers))], 1, "gaps");
}
