//! Sends each line to the queues whose rules it matches.
//!
//!     cargo run --example route_lines < samples/service.log

use std::io::{self, Write};

use kleene::RegexSet;

const RULES: [(&str, &str); 3] = [
    ("pager", r"ERROR .*status=5\d\d"),
    ("slow", r"took=\d{4,}ms"),
    ("audit", r"digest=[0-9a-f]{32}"),
];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let rules = RegexSet::new(RULES.map(|(_, pattern)| pattern))?;
    let mut output = io::stdout().lock();
    for line in io::stdin().lines() {
        let line = line?;
        for rule in rules.matches(&line) {
            writeln!(output, "{}\t{line}", RULES[rule].0)?;
        }
    }
    Ok(())
}
