//! Every engine, shortcut and kernel against the regex crate.

#![no_main]

use kleene::internal::{Framing, MatchRule, Matcher};
use kleene_fuzz::{Case, engines, line_by_line, selection};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut case = Case::new(input);
    let Ok(pattern) = str::from_utf8(case.source) else { return };
    let oracle = regex::bytes::RegexBuilder::new(pattern).size_limit(150_000).build();
    let ours = kleene::bytes::Regex::new(pattern);
    // Only we take look-around, atomic groups and a name on several groups.
    if matches!(oracle, Err(regex::Error::Syntax(_))) && !pattern.contains('?') {
        assert!(ours.is_err(), "the regex crate refuses it");
    }
    let Ok(oracle) = oracle else { return };
    let (ours, len) = (ours.expect("the regex crate takes it"), case.pick(&[0, 0, 300, 2500]));
    let mut text = case.stretched(len);
    let patterns = engines::parse(&[pattern], MatchRule::LeftmostFirst);
    // The two differ on purpose over a word boundary after a stray continuation byte.
    if patterns.tree(&patterns.items[0]).properties().look_set().contains_word_unicode() {
        text = String::from_utf8_lossy(&text).into_owned().into_bytes();
    }

    let expected: Vec<_> = oracle.find_iter(&text).map(|m| (0, m.start(), m.end())).collect();
    for (engine, found) in engines::listings(&engines::program(patterns.clone()), &text) {
        assert_eq!(found, expected, "{engine}");
    }
    assert_eq!(ours.is_match(&text), !expected.is_empty());
    macro_rules! groups {
        ($regex:expr) => {
            ($regex.captures_iter(&text))
                .map(|all| all.iter().map(|one| one.map(|m| m.range())).collect())
                .collect::<Vec<Vec<_>>>()
        };
    }
    assert_eq!(groups!(ours), groups!(oracle));

    let expected = line_by_line(&text, |line| oracle.find_iter(line).map(|m| m.range()).collect());
    let tunings = engines::tunings();
    for tuning in [(); 3].map(|()| case.pick(&tunings)) {
        let matcher = Matcher::new(patterns.clone(), Framing::lines(b'\n'), tuning).unwrap();
        assert_eq!(selection(&matcher, &text), expected, "{tuning:?}");
    }
});
