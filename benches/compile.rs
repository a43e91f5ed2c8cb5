//! The time from pattern text to each kind of automaton.

use std::sync::Arc;

use criterion::Criterion;
use kleene::internal::*;

const PATTERNS: [(&str, &str); 4] = [
    ("digest", "[0-9a-f]{32}"),
    ("address", r"[0-9]{1,3}(\.[0-9]{1,3}){3}:[0-9]+"),
    ("three-words", r"\w{5}\s+\w{5}\s+\w{5}"),
    ("many-states", "[a-q][^u-z]{9}[x-z]"),
];

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    let framing = Framing::lines(b'\n');
    for (name, pattern) in PATTERNS {
        let parse = || Patterns::parse([pattern], ParseOptions::default()).unwrap();
        let compile = |patterns: &Patterns| {
            Automaton::new(Nfa::new(patterns, Direction::Forward, usize::MAX).unwrap(), framing)
        };
        let (patterns, automaton) = (parse(), Arc::new(compile(&parse())));
        let budget = Budget { bytes: usize::MAX, work: u64::MAX };
        let mut group = criterion.benchmark_group(format!("compile/{name}"));
        group.bench_function("parse", |bencher| bencher.iter(parse));
        group.bench_function("nfa", |bencher| bencher.iter(|| compile(&patterns)));
        group.bench_function("minimal-ascii-dfa", |bencher| {
            bencher.iter(|| {
                Segments::new(&automaton, framing.terminators(), ByteSet::ASCII)
                    .into_table(budget)
                    .unwrap()
            });
        });
    }
    let words: Vec<String> = (0..100_000).map(|n| format!("host-{}.example", n * 7919)).collect();
    let list = Patterns::parse(
        &words,
        ParseOptions { dialect: Dialect::Fixed, ..ParseOptions::default() },
    )
    .unwrap();
    criterion.bench_function("compile/100000-strings/nfa", |bencher| {
        bencher.iter(|| Nfa::new(&list, Direction::Forward, usize::MAX).unwrap())
    });
    criterion.final_summary();
}
