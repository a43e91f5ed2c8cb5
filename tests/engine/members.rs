//! A set of rules against its members, run one by one on the NFA.

use kleene::internal::*;

use crate::engines;

fn one_by_one(patterns: &Patterns, lines: &[Vec<u8>]) -> Vec<Vec<u32>> {
    let mut expected = vec![Vec::new(); lines.len()];
    for (id, item) in (0..).zip(&patterns.items) {
        let program = engines::program(patterns.with_items(vec![item.clone()]));
        let (nfa, mut simulation) =
            (program.automaton(Direction::Forward).nfa(), Simulation::default());
        for (line, ids) in lines.iter().zip(&mut expected) {
            let input = Input::new(line, 0..line.len());
            ids.extend(simulation.find(nfa, Framing::WHOLE, patterns.rule, input).map(|_| id));
        }
    }
    expected
}

/// Asks in all three ways: which lines match, which rules match in a line, and both at once.
pub fn check(
    patterns: &Patterns,
    lines: &[Vec<u8>],
    tunings: &[Tuning],
    rounds: usize,
    case: &str,
) {
    let expected = one_by_one(patterns, lines);
    let text: Vec<u8> = lines.iter().flat_map(|line| [line, &b"\n"[..]].concat()).collect();
    let ranges = lines.iter().scan(0, |at, line| {
        *at += line.len() + 1;
        Some(*at - line.len() - 1..*at - 1)
    });
    let matching: Vec<_> = ranges.zip(&expected).filter(|(_, ids)| !ids.is_empty()).collect();
    let ranges: Vec<_> = matching.iter().map(|(range, _)| range.clone()).collect();
    let pairs = matching.iter().flat_map(|(range, ids)| ids.iter().map(|&id| (range.start, id)));
    let pairs: (Vec<_>, Vec<_>) = pairs.unzip();
    for &tuning in tunings {
        let matcher = Matcher::new(patterns.clone(), Framing::lines(b'\n'), tuning).unwrap();
        let (inspector, query) = (Inspector::new(&matcher), Query::from(matcher));
        let (mut cache, mut found, mut ids) = (query.cache(), Vec::new(), Vec::new());
        for round in 0..rounds {
            let case = format!("{case}, round {round}, {tuning:?}");
            query.lines(&mut cache, &text, 0..text.len(), &mut found).unwrap();
            assert_eq!(found, ranges, "lines: {case}");
            let mut labels = Labels::default();
            query
                .labelled_lines(&mut cache, (&text, 0..text.len()), &mut found, &mut labels)
                .unwrap();
            assert_eq!(found, ranges, "labelled lines: {case}");
            assert!(
                labels.ids.is_empty() || (labels.starts, labels.ids) == pairs,
                "labels: {case}"
            );
            for (line, expected) in lines.iter().zip(&expected) {
                inspector.patterns_in(line, false, &mut ids).unwrap();
                assert_eq!(&ids, expected, "{:?}: {case}", line.escape_ascii().to_string());
            }
        }
    }
}
