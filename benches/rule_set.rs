//! Times a `RegexSet` that is called once for each line. `benches/race/rule_sets.py` runs it.
//!
//!     cargo bench --bench rule_set -- PATTERNS TEXT

use std::error::Error;
use std::time::Instant;

use kleene::bytes::RegexSet;

fn main() -> Result<(), Box<dyn Error>> {
    let paths: Vec<_> = std::env::args().skip(1).filter(|arg| arg != "--bench").collect();
    let [patterns, text] = &paths[..] else {
        println!("usage: cargo bench --bench rule_set -- PATTERNS TEXT");
        return Ok(());
    };
    let (patterns, text) = (std::fs::read_to_string(patterns)?, std::fs::read(text)?);
    let set = RegexSet::new(patterns.lines())?;
    let (clock, mut start, mut count) = (Instant::now(), 0, 0);
    for end in memchr::memchr_iter(b'\n', &text) {
        count += set.matches(&text[start..end]).iter().count();
        start = end + 1;
    }
    println!("{count} {}", clock.elapsed().as_secs_f64());
    Ok(())
}
