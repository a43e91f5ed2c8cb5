//! The library beside the regex crate, on one thread, on the first 16 MiB of the race's inputs.
//!
//!     python3 benches/race/corpus.py && cargo bench --bench library

use std::io::Read;
use std::path::PathBuf;
use std::time::Duration;

use criterion::{Criterion, Throughput};

const ACCESS_LINE: &str =
    r#"^(\S+) \S+ \S+ \[([^\]]+)\] "([A-Z]+) (\S+) ([^"]+)" (\d{3}) (\d+) "[^"]*" "([^"]*)"$"#;

const LISTINGS: [(&str, &str, &str); 10] = [
    ("rare-word", "spin_lock_irqsave", "code.txt"),
    ("word-nocase", "(?i)shakespeare", "prose.txt"),
    ("alternation", "EINVAL|ENOMEM|EBUSY|ETIMEDOUT|EAGAIN", "code.txt"),
    ("common-word", "the", "prose.txt"),
    ("digest", "[0-9a-f]{32}", "log.txt"),
    ("address", r"[0-9]+\.[0-9]+\.[0-9]+\.[0-9]+", "log.txt"),
    ("two-names", "[A-Z][a-z]+ [A-Z][a-z]+", "prose.txt"),
    ("every-word", r"\w+", "prose.txt"),
    ("boundary", r"\b\w+ing\b", "prose.txt"),
    ("boundary-russian", r"\b\w{14,}\b", "russian.txt"),
];

const TESTS: [(&str, &str); 5] = [
    ("word", "ERROR"),
    ("alternation", "WARN|ERROR|DELETE"),
    ("inner-literal", r"\w+@\w+\.example"),
    ("digest", "[0-9a-f]{32}"),
    ("anchored", r"^\d{4}-\d\d-\d\dT\S+ INFO"),
];

/// Patterns that are called on one short text each.
const SHORT: [(&str, &str, &str); 5] = [
    ("timestamp", r"^(\d{4})-(\d\d)-(\d\d) (\d\d):(\d\d)$", "2025-03-14 09:26"),
    ("pairs", r"(\w+)=(\S+)", "level=info msg=started port=8080 took=13ms"),
    ("extension", r"\.(rs|toml|md)$", "src/prefilter/bits/machine.rs"),
    ("fields", r"^(.*?): (.*) \((\d+)\)$", "sshd: session opened for user alice by root (4711)"),
    ("absent", "(?i)panic|refused", "GET /api/v2/items?page=3 answered with 200 after 41 ms"),
];

/// Groups that a single pass without looking ahead cannot tell.
const AMBIGUOUS: &str =
    r#"^(\d+\.\d+\.\d+\.\d+:\d+|\S+) (\S+) (\S+) \[(.*?)\] "(.*?)" (\d+) .*"(.*)""#;

fn corpus(name: &str) -> String {
    let default = || std::env::home_dir().unwrap_or_default().join(".cache/kleene-corpus");
    let path = std::env::var_os("KLEENE_CORPUS").map_or_else(default, PathBuf::from).join(name);
    let mut bytes = Vec::new();
    let read =
        std::fs::File::open(&path).and_then(|file| file.take(16 << 20).read_to_end(&mut bytes));
    read.unwrap_or_else(|error| panic!("{}: {error}; run benches/race/corpus.py", path.display()));
    bytes.truncate(bytes.iter().rposition(|&byte| byte == b'\n').unwrap_or(0));
    String::from_utf8(bytes).expect("the corpus is UTF-8")
}

/// Times `$work` with each crate's `Regex`, after checking that both give the same.
macro_rules! compare {
    ($criterion:expr, $name:expr, $bytes:expr, |$regex:ident| $setup:expr, |$value:ident| $work:expr) => {{
        let mut group = $criterion.benchmark_group($name);
        group.throughput(Throughput::Bytes($bytes as u64));
        let mut results = Vec::new();
        compare!(@ group, results, kleene, $regex, $setup, $value, $work);
        compare!(@ group, results, regex, $regex, $setup, $value, $work);
        assert_eq!(results[0], results[1]);
    }};
    (@ $group:ident, $results:ident, $library:ident, $regex:ident, $setup:expr, $value:ident, $work:expr) => {{
        let $regex = |pattern: &str| $library::Regex::new(pattern).unwrap();
        let $value = $setup;
        $results.push($work);
        $group.bench_function(stringify!($library), |bencher| bencher.iter(|| $work));
    }};
}

fn main() {
    let brief = Criterion::default().sample_size(10).warm_up_time(Duration::from_millis(200));
    let mut criterion =
        brief.measurement_time(Duration::from_millis(600)).nresamples(2000).configure_from_args();
    for (name, pattern, file) in LISTINGS {
        let text = corpus(file);
        compare!(criterion, format!("find_iter/{name}"), text.len(), |new| new(pattern), |regex| {
            regex.find_iter(&text).count()
        });
    }
    let log = corpus("log.txt");
    compare!(criterion, "find/early", 1, |new| new("[0-9a-f]{32}"), |regex| regex
        .find(&log)
        .map(|found| found.range()));

    let lines: Vec<&str> = log.lines().collect();
    let requests: Vec<&str> = lines.iter().copied().filter(|line| line.contains("HTTP/")).collect();
    let bytes = requests.iter().map(|line| line.len() + 1).sum::<usize>();
    compare!(criterion, "captures/access-line", bytes, |new| new(ACCESS_LINE), |regex| {
        requests.iter().map(|line| regex.captures(line).unwrap()[8].len()).sum::<usize>()
    });
    compare!(criterion, "captures/ambiguous", bytes, |new| new(AMBIGUOUS), |regex| {
        requests.iter().map(|line| regex.captures(line).unwrap()[7].len()).sum::<usize>()
    });
    for (name, pattern, text) in SHORT {
        let (text, len) = (|| std::hint::black_box(text), text.len());
        compare!(criterion, format!("short/is_match/{name}"), len, |new| new(pattern), |regex| {
            regex.is_match(text())
        });
        compare!(criterion, format!("short/captures/{name}"), len, |new| new(pattern), |regex| {
            regex.captures(text()).is_some()
        });
        compare!(
            criterion,
            format!("short/replace_all/{name}"),
            len,
            |new| new(pattern),
            |regex| regex.replace_all(text(), "x").len()
        );
    }
    let mut group = criterion.benchmark_group("stream");
    for (name, pattern) in
        [("digest", "[0-9a-f]{32}"), ("quoted", r#""[^"]*""#), ("across", "(?s)ERROR.*?GET")]
    {
        let regex = kleene::bytes::Regex::new(pattern).unwrap();
        let whole = || regex.find_iter(log.as_bytes()).count();
        let in_pieces = || {
            let (mut stream, mut count) = (regex.stream(), 0);
            log.as_bytes()
                .chunks(4096)
                .for_each(|piece| stream.feed(piece, |_| count += 1).unwrap());
            stream.finish(|_| count += 1).unwrap();
            count
        };
        assert_eq!(whole(), in_pieces());
        group.bench_function(format!("{name}/slice"), |bencher| bencher.iter(whole));
        group.bench_function(format!("{name}/pieces"), |bencher| bencher.iter(in_pieces));
    }
    group.finish();
    for (name, pattern) in TESTS {
        compare!(criterion, format!("is_match/{name}"), log.len(), |new| new(pattern), |regex| {
            lines.iter().filter(|line| regex.is_match(line)).count()
        });
    }
    // kleene builds its automata on first use, so one search is part of compiling.
    for (name, pattern) in TESTS.into_iter().chain([("access-line", ACCESS_LINE)]) {
        compare!(criterion, format!("compile/{name}"), 1, |new| new, |compile| compile(pattern)
            .captures(requests[0])
            .is_some());
    }
    criterion.final_summary();
}
