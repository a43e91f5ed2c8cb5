//! The POSIX and Perl parsers. A POSIX tree is held against brute force, and a Perl pattern against
//! PCRE2.

#![no_main]

use kleene::internal::*;
use kleene_fuzz::{Case, brute_force, engines, line_by_line, selection};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut case = Case::new(input);
    let syntax = ParseOptions {
        dialect: case.pick(&[Dialect::Basic, Dialect::Extended, Dialect::Perl]),
        boundary: case.pick(&[Boundary::None, Boundary::None, Boundary::Word, Boundary::Line]),
        ignore_case: case.pick(&[false, false, true]),
        unicode: case.pick(&[false, true, true]),
        backtracking: true,
        ..ParseOptions::default()
    };
    let patterns = match Patterns::parse([case.source], syntax) {
        Ok(patterns) => patterns,
        Err(error) => return assert!(error.explained(case.source).contains('^')),
    };
    let tuning = Tuning { size_limit: 100_000, ..case.pick(&engines::tunings()) };
    let Ok(matcher) = Matcher::new(patterns.clone(), Framing::lines(b'\n'), tuning) else { return };
    let text = String::from_utf8_lossy(&case.subject[..case.subject.len().min(24)]);
    // Brute force is exponential in the nesting of repeats.
    let repeats = case.source.iter().filter(|byte| b"*+?{".contains(byte)).count();
    let expected = match (syntax.dialect, &patterns.backtracking[..]) {
        (_, [(_, backtracker)]) => by_pcre2(backtracker, &text),
        (Dialect::Perl, _) => {
            let forced = Patterns::parse([[b"(?C)", case.source].concat()], syntax);
            // A comment at the end swallows the bracket that -w adds, as it does in GNU grep.
            let has_comment = syntax.boundary == Boundary::Word && case.source.contains(&b'#');
            if forced
                .as_ref()
                .is_err_and(|error| has_comment || error.message.contains("lookbehind"))
            {
                return;
            }
            by_pcre2(&forced.expect("PCRE2 takes what we take").backtracking[0].1, &text)
        }
        _ if syntax.unicode && syntax.boundary == Boundary::None && repeats < 7 => {
            let tree = [patterns.tree(&patterns.items[0]).into_owned()];
            Some(line_by_line(text.as_bytes(), |line| {
                let line = str::from_utf8(line).unwrap();
                ranges(engines::listing(line.len(), |at| brute_force::find(&tree, line, at)))
            }))
        }
        _ => return drop(selection(&matcher, text.as_bytes())),
    };
    if let Some(expected) = expected {
        assert_eq!(selection(&matcher, text.as_bytes()), expected, "{syntax:?} {tuning:?}");
    }
});

fn ranges(found: Vec<engines::Found>) -> Vec<std::ops::Range<usize>> {
    found.into_iter().map(|(_, start, end)| start..end).collect()
}

/// `None` if PCRE2 gives up.
fn by_pcre2(backtracker: &Backtracker, text: &str) -> Option<kleene_fuzz::Selection> {
    let (space, mut is_sound) = (&mut BacktrackSpace::default(), true);
    let all = line_by_line(text.as_bytes(), |line| {
        let (mut all, mut at) = (Vec::new(), 0);
        while at <= line.len() {
            let found = backtracker.find(space, line, at).inspect_err(|_| is_sound = false);
            let Some((_, span)) = found.ok().flatten().filter(|it| it.1.end >= at) else { break };
            // After `\K`, an empty match may have read something.
            at = span.end.max(at + 1);
            all.push(span);
        }
        all
    });
    is_sound.then_some(all)
}
