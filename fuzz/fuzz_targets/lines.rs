//! The search by lines, on every kernel, against the regex crate.
//!
//!     cargo fuzz run --sanitizer none lines

#![no_main]

use kleene::internal::{Framing, Kernel, Matcher, Patterns, Syntax, Tuning, When};

libfuzzer_sys::fuzz_target!(|input: (&str, &str)| {
    let (pattern, text) = input;
    let Ok(oracle) = regex::bytes::RegexBuilder::new(pattern).size_limit(200_000).build() else {
        return;
    };
    let patterns = Patterns::parse([pattern], Syntax::default()).expect("the oracle accepts it");
    // Repeated, so that the vector loops run too.
    let text = text.repeat(1 + 2000 / (text.len() + 1));
    let expected =
        text.split_terminator('\n').filter(|line| oracle.is_match(line.as_bytes())).count();
    for kernel in Kernel::available() {
        for (filter, dense) in [(When::Always, When::Never), (When::Never, When::Always)] {
            let tuning = Tuning { kernel, filter, dense, ..Tuning::default() };
            let matcher =
                Matcher::new(patterns.clone(), Framing::lines(b'\n'), tuning).expect("it is small");
            assert_eq!(
                matcher.count(&mut matcher.scratch(), text.as_bytes(), 0..text.len()),
                expected
            );
        }
    }
});
