//! Random patterns, against the regex crate and against brute force.

use fastrand::Rng;
use kleene::internal::MatchRule;

use crate::{brute_force, engines, random};

#[test]
fn leftmost_first_agrees_with_the_regex_crate() {
    for seed in random::seeds(700) {
        let rng = &mut Rng::with_seed(seed);
        let pattern = random::pattern(rng);
        let oracle = regex::bytes::RegexBuilder::new(&pattern).size_limit(1 << 30).build().unwrap();
        let program = engines::program(engines::parse(&[&pattern], MatchRule::LeftmostFirst));
        for len in [0, 3, 12, 60] {
            let text = random::text(rng, len);
            let expected: Vec<_> =
                oracle.find_iter(text.as_bytes()).map(|m| (0, m.start(), m.end())).collect();
            for (engine, found) in engines::listings(&program, text.as_bytes()) {
                assert_eq!(found, expected, "seed {seed}, {engine}: {pattern:?} on {text:?}");
            }
        }
    }
}

#[test]
fn leftmost_longest_agrees_with_brute_force() {
    for seed in random::seeds(500) {
        let rng = &mut Rng::with_seed(seed);
        let patterns: Vec<String> = (0..rng.usize(1..4)).map(|_| random::pattern(rng)).collect();
        let patterns: Vec<&str> = patterns.iter().map(String::as_str).collect();
        let trees: Vec<_> =
            patterns.iter().map(|pattern| regex_syntax::parse(pattern).unwrap()).collect();
        let program = engines::program(engines::parse(&patterns, MatchRule::LeftmostLongest));
        for len in [0, 3, 12, 30] {
            let text = random::text(rng, len);
            let expected = engines::listing(text.len(), |at| brute_force::find(&trees, &text, at));
            for (engine, found) in engines::listings(&program, text.as_bytes()) {
                assert_eq!(found, expected, "seed {seed}, {engine}: {patterns:?} on {text:?}");
            }
        }
    }
}
