//! Times generated lexers beside logos on other formats than C, as one text and record by record.

mod peers;
mod records;

use std::hint::black_box;
use std::time::Instant;

use logos::Logos;

const TEXT_SIZE: usize = 20 << 20;
const RUNS: usize = 7;

/// A lexer's run over one text, which adds up the ends of the tokens.
type Run = fn(&str) -> usize;

macro_rules! lexers {
    ($($name:ident $peer:ident $text:expr;)*) => {$(
        mod $name {
            use super::*;

            include!(concat!(env!("OUT_DIR"), "/", stringify!($name), ".rs"));

            pub const BOTH: [Run; 2] = [
                |text| Lexer::new(text.as_bytes()).flatten().map(|it| (black_box(it.kind), it.span.end).1).sum(),
                |text| peers::$peer::lexer($text(text)).spanned().map(|it| (black_box(it.0.ok()), it.1.end).1).sum(),
            ];
        }
    )*};
}

lexers! {
    json Json std::convert::identity;
    sql Sql str::as_bytes;
    csv Csv std::convert::identity;
    access Access str::as_bytes;
}

/// The MB/s of each lexer, at its best.
fn speeds(lexers: [Run; 2], texts: &[String]) -> [f64; 2] {
    let bytes: usize = texts.iter().map(String::len).sum();
    let (mut best, mut sums) = ([f64::MAX; 2], [0; 2]);
    for turn in (0..2).cycle().take(2 * RUNS) {
        let started = Instant::now();
        sums[turn] = texts.iter().map(|text| black_box(lexers[turn])(text)).sum();
        best[turn] = best[turn].min(started.elapsed().as_secs_f64());
    }
    assert_eq!(sums[0], sums[1], "the tokens differ");
    best.map(|seconds| bytes as f64 / seconds / 1e6)
}

fn main() {
    println!("| input | MB/s | ratio to logos | MB/s, a record at a time | ratio to logos |");
    println!("| --- | --: | --: | --: | --: |");
    let row = |name: &str, lexers: [Run; 2], record: fn(&mut fastrand::Rng) -> String| {
        let (rng, mut size) = (&mut fastrand::Rng::with_seed(1), 0);
        let has_room = |record: &String| {
            size += record.len();
            size < TEXT_SIZE
        };
        let records = Vec::from_iter(std::iter::repeat_with(|| record(rng)).take_while(has_room));
        let [whole, apart] = [speeds(lexers, &[records.concat()]), speeds(lexers, &records)]
            .map(|[ours, theirs]| format!("{ours:.0} | {:.2}", ours / theirs));
        println!("| {name} | {whole} | {apart} |");
    };
    row("JSON, dense", json::BOTH, records::json);
    row("JSON, indented with long strings", json::BOTH, records::json_long);
    row("JSON in Russian", json::BOTH, records::json_russian);
    row("JSON with many escapes", json::BOTH, records::json_escapes);
    row("JSON, numbers of fixed length", json::BOTH, records::json_digits);
    row("SQL", sql::BOTH, records::sql);
    row("CSV", csv::BOTH, records::csv);
    row("access log", access::BOTH, records::access);
}
