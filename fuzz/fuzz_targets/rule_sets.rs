//! A set of rules, one on each line of the source, under forced plans against its members on the NFA.

#![no_main]

use kleene::internal::*;
use kleene_fuzz::{Case, engines, members};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut case = Case::new(input);
    let syntax = ParseOptions {
        boundary: case.pick(&[Boundary::None, Boundary::None, Boundary::None, Boundary::Word]),
        ignore_case: case.pick(&[false, false, true]),
        unicode: case.pick(&[false, false, true]),
        ..ParseOptions::default()
    };
    let Ok(patterns) = Patterns::parse(case.source.split(|&byte| byte == b'\n'), syntax) else {
        return;
    };
    let small = Tuning { size_limit: 60_000, ..Tuning::default() };
    // The NFA knows nothing of look-around.
    if !patterns.extended.is_empty()
        || Matcher::new(patterns.clone(), Framing::lines(b'\n'), small).is_err()
    {
        return;
    }
    let len = case.pick(&[0, 100, 300, 600, 2500]);
    let lines = Vec::from_iter(case.stretched(len).split(|&byte| byte == b'\n').map(Vec::from));
    let mut tunings = engines::tunings();
    tunings.retain(|tuning| tuning.forced.is_none_or(|forced| forced.index));
    members::check(
        &patterns,
        &lines,
        &[case.pick(&tunings), case.pick(&tunings)],
        2,
        &format!("{syntax:?}"),
    );
});
