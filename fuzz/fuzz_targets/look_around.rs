//! Look-around and atomic groups against PCRE2: groups, streams, and lines under forced plans.

#![no_main]

use kleene::bytes::RegexBuilder;
use kleene::internal::*;
use kleene_fuzz::backtracking::{Reference, groups_of, spans, streamed};
use kleene_fuzz::{Case, engines, line_by_line, selection};

/// Whether a pattern means the same in the default syntax and in Perl's.
fn is_common(pattern: &str) -> bool {
    let is_stacked = |two: &[u8]| b"*+?}".contains(&two[0]) && b"*+{".contains(&two[1]);
    pattern.chars().all(|c| "abc12é☃.,:()?=!<>|*+[^]{}$".contains(c))
        && !pattern.as_bytes().windows(2).any(is_stacked)
        && !["{,", "???", "*??", "+??", "}??"].iter().any(|it| pattern.contains(it))
        && pattern.split(']').all(|part| part.matches('[').count() < 2)
        && !["[]", "[^]"].iter().any(|it| pattern.contains(it))
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut case = Case::new(input);
    let Some(pattern) = str::from_utf8(case.source).ok().filter(|it| is_common(it)) else { return };
    let Ok(patterns) = Patterns::parse([pattern], ParseOptions::default()) else { return };
    let Some(reference) = Reference::new(pattern).filter(|_| !patterns.extended.is_empty()) else {
        return;
    };
    let cache = case.pick(&[0, 1 << 24]);
    let Ok(regex) = RegexBuilder::new(pattern).size_limit(100_000).dfa_size_limit(cache).build()
    else {
        return;
    };
    let len = case.pick(&[0, 0, 60, 400]);
    let text = String::from_utf8_lossy(&case.stretched(len)).into_owned();

    // The two differ over `$` before a last newline.
    let Some(expected) = reference.listing(text.trim_end_matches('\n')) else { return };
    let bytes = text.trim_end_matches('\n').as_bytes();
    let within = |span: &std::ops::Range<usize>| text.is_char_boundary(span.start);
    let found = regex.captures_iter(bytes).filter(|it| within(&it.get_match().range()));
    assert_eq!(Vec::from_iter(found.map(groups_of)), expected);
    let mut found = streamed(&regex, bytes, case.pick(&[1, 3, 50]));
    found.retain(within);
    assert_eq!(found, spans(&expected), "stream");

    let mut is_sound = true;
    let expected = line_by_line(text.as_bytes(), |line| {
        let all = reference.listing(str::from_utf8(line).unwrap());
        is_sound &= all.is_some();
        spans(&all.unwrap_or_default())
    });
    let tuning = case.pick(&engines::tunings());
    let matcher = Matcher::new(patterns, Framing::lines(b'\n'), tuning).unwrap();
    assert!(!is_sound || selection(&matcher, text.as_bytes()) == expected, "{tuning:?}");
});
