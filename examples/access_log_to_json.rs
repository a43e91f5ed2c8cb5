//! Turns an access log in the combined format into JSON, one object a line.
//!
//!     cargo run --example access_log_to_json < samples/access.log

use std::io::{self, BufRead, BufWriter, Write};

use kleene::bytes::Regex;
use serde_json::{Map, Value};

const COMBINED: &str = r#"(?x-u)
    ^(?<client>\S+) \s \S+ \s \S+ \s \[(?<time>[^\]]+)\] \s
    "(?<method>[A-Z]+) \s (?<path>\S+) \s [^"]*" \s (?<status>\d{3}) \s (?<bytes>\d+|-) \s
    "(?<referrer>[^"]*)" \s "(?<agent>[^"]*)""#;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let regex = Regex::new(COMBINED)?;
    let mut output = BufWriter::new(io::stdout().lock());
    for (line, number) in io::stdin().lock().split(b'\n').zip(1..) {
        let line = line?;
        let Some(captures) = regex.captures(&line) else {
            eprintln!("line {number} is not in the combined format");
            continue;
        };
        let field =
            |name: &str| (name.to_owned(), Value::from(String::from_utf8_lossy(&captures[name])));
        let object: Map<String, Value> = regex.capture_names().flatten().map(field).collect();
        writeln!(output, "{}", Value::Object(object))?;
    }
    Ok(output.flush()?)
}
