//! Prints the matches in a byte stream as they arrive, with their offsets, in bounded memory.
//!
//!     cargo run --example match_stream 'Timeout[^\n]*(\n +at .*)+' < samples/service.log

use std::io::{self, Read};

use kleene::bytes::{Regex, StreamMatch};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let pattern = std::env::args().nth(1).ok_or("usage: match_stream PATTERN")?;
    let mut stream = Regex::new(&pattern)?.stream().with_limit(1 << 20);
    let print = |found: StreamMatch<'_>| {
        println!("{:?}\t{}", found.range(), found.as_bytes().escape_ascii())
    };
    let mut piece = vec![0; 64 << 10];
    loop {
        match io::stdin().read(&mut piece)? {
            0 => return Ok(stream.finish(print)?),
            count => stream.feed(&piece[..count], print)?,
        }
    }
}
