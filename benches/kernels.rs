//! Each kernel on one thread, counting the matching lines of a generated log.

use criterion::{Criterion, Throughput};
use kleene::internal::*;

/// The size of the blocks in which a search hands text to the kernels.
const BLOCK: usize = 256 << 10;

fn log() -> Vec<u8> {
    let rng = &mut fastrand::Rng::with_seed(1);
    let line = |_| {
        let words: Vec<String> = (0..rng.usize(3..12))
            .map(|_| (0..rng.usize(2..10)).map(|_| rng.lowercase()).collect())
            .collect();
        let detail = if rng.u32(..50) == 0 {
            format!("digest={:032x}", rng.u128(..))
        } else {
            format!("took={}ms", rng.u32(..3000))
        };
        format!("09:{:02}:{:02} INFO {} {detail}\n", rng.u32(..60), rng.u32(..60), words.join(" "))
    };
    (0..800_000).map(line).collect::<String>().into_bytes()
}

fn forcing(plan: fn(&Task<'_>) -> Option<Plan>) -> Tuning {
    Tuning {
        forced: Some(Forced {
            plan,
            index: false,
            check: None,
            product: false,
            from_behind: false,
        }),
        ..Tuning::default()
    }
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    let (text, framing) = (log(), Framing::lines(b'\n'));
    let cuts: Vec<usize> = (0..text.len())
        .step_by(BLOCK)
        .map(|at| framing.line_start(&text, 0..at))
        .chain([text.len()])
        .collect();
    let table = forcing(|task| task.table().map(Plan::Table));
    let filter =
        forcing(|task| Some(Plan::Filter(task.filter(&Sample::of(task.text), 0)?, Verify::Window)));
    for (name, pattern, tuning, kernels) in [
        ("table-of-1-page", "[0-9a-f]{32}", table, Kernel::available()),
        ("table-of-3-pages", "^.{100,}$", table, Kernel::available()),
        (
            "lazy-table",
            "[a-q][^u-z]{9}[x-z]",
            forcing(|_| Some(Plan::LazyTable)),
            vec![Kernel::PORTABLE],
        ),
        ("filter", "(?i)digest=ab", filter, Kernel::available()),
    ] {
        let mut group = criterion.benchmark_group(name);
        group.throughput(Throughput::Bytes(text.len() as u64)).sample_size(20);
        for kernel in kernels {
            let patterns = Patterns::parse([pattern], ParseOptions::default()).unwrap();
            let matcher = Matcher::new(patterns, framing, Tuning { kernel, ..tuning }).unwrap();
            let mut cache = matcher.cache();
            group.bench_function(kernel.to_string(), |bencher| {
                bencher.iter(|| {
                    cuts.windows(2)
                        .map(|cut| matcher.count(&mut cache, &text, cut[0]..cut[1]).unwrap())
                        .sum::<usize>()
                });
            });
        }
    }
    criterion.final_summary();
}
