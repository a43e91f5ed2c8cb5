//! The figures of a search, and the messages of --json that open and close it.

use std::ops::AddAssign;
use std::time::Duration;

use crate::json::Json;

/// The figures of one search or of all.
#[derive(Clone, Copy, Debug, Default)]
pub struct Stats {
    pub elapsed: Duration,
    pub searches: u64,
    pub searches_with_match: u64,
    pub bytes_searched: u64,
    pub bytes_printed: u64,
    pub matched_lines: u64,
    pub matches: u64,
}

impl AddAssign for Stats {
    fn add_assign(&mut self, other: Self) {
        self.elapsed += other.elapsed;
        self.searches += other.searches;
        self.searches_with_match += other.searches_with_match;
        self.bytes_searched += other.bytes_searched;
        self.bytes_printed += other.bytes_printed;
        self.matched_lines += other.matched_lines;
        self.matches += other.matches;
    }
}

impl Stats {
    fn write(&self, json: &mut Json<'_>) {
        json.raw(r#""stats":{"elapsed":"#);
        duration(json, self.elapsed);
        json.raw(r#","searches":"#).number(self.searches);
        json.raw(r#","searches_with_match":"#).number(self.searches_with_match);
        json.raw(r#","bytes_searched":"#).number(self.bytes_searched);
        json.raw(r#","bytes_printed":"#).number(self.bytes_printed);
        json.raw(r#","matched_lines":"#).number(self.matched_lines);
        json.raw(r#","matches":"#).number(self.matches).raw("}");
    }
}

fn duration(json: &mut Json<'_>, time: Duration) {
    json.raw(r#"{"secs":"#).number(time.as_secs());
    json.raw(r#","nanos":"#).number(time.subsec_nanos().into());
    json.raw(&format!(r#","human":"{:.6}s"}}"#, time.as_secs_f64()));
}

/// The field that names the file in each of its messages.
pub fn path_field(name: &[u8]) -> String {
    let mut field = Vec::new();
    Json(&mut field).raw(r#""path":"#).text(name);
    String::from_utf8_lossy(&field).into_owned()
}

pub fn begin(path_field: &str) -> Vec<u8> {
    [r#"{"type":"begin","data":{"#, path_field, "}}\n"].concat().into_bytes()
}

pub fn end(out: &mut Vec<u8>, path_field: &str, first_nul: Option<u64>, stats: &Stats) {
    let json = &mut Json(out);
    json.raw(r#"{"type":"end","data":{"#).raw(path_field).raw(r#","binary_offset":"#);
    json.raw(&first_nul.map_or("null".into(), |offset| offset.to_string())).raw(",");
    stats.write(json);
    json.raw("}}\n");
}

pub fn summary(out: &mut Vec<u8>, elapsed: Duration, stats: &Stats) {
    let json = &mut Json(out);
    duration(json.raw(r#"{"type":"summary","data":{"elapsed_total":"#), elapsed);
    stats.write(json.raw(","));
    json.raw("}}\n");
}

/// The same with its keys in the order of the alphabet, as ripgrep has them.
pub fn sorted_summary(out: &mut Vec<u8>, elapsed: Duration, stats: &Stats) {
    let mut unsorted = Vec::new();
    summary(&mut unsorted, elapsed, stats);
    let value: serde_json::Value = serde_json::from_slice(&unsorted).expect("we have written it");
    out.extend(format!("{value}\n").bytes());
}

/// What --stats prints.
pub fn table(out: &mut Vec<u8>, elapsed: Duration, stats: &Stats) {
    let counts = [
        (stats.matches, "matches"),
        (stats.matched_lines, "matched lines"),
        (stats.searches_with_match, "files contained matches"),
        (stats.searches, "files searched"),
        (stats.bytes_printed, "bytes printed"),
        (stats.bytes_searched, "bytes searched"),
    ];
    out.push(b'\n');
    counts.iter().for_each(|(count, what)| out.extend(format!("{count} {what}\n").bytes()));
    for (time, what) in [(stats.elapsed, "spent searching"), (elapsed, "total")] {
        out.extend(format!("{:.6} seconds {what}\n", time.as_secs_f64()).bytes());
    }
}

/// The length of some output without its colours and links.
pub fn visible_len(bytes: &[u8]) -> u64 {
    let mut pieces = bytes.split(|&byte| byte == 0x1B);
    let first = pieces.next().unwrap_or_default().len();
    let after_escape = |piece: &[u8]| match piece {
        [b'[', ..] => piece.iter().skip_while(|&&byte| byte != b'm').count().saturating_sub(1),
        [b']', ..] => 0,
        [b'\\', rest @ ..] => rest.len(),
        _ => piece.len() + 1,
    };
    (first + pieces.map(after_escape).sum::<usize>()) as u64
}
