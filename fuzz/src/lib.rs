//! What the fuzz targets share.
//!
//! An input is plain text: a source, a line `--`, and a subject. Every other choice comes from a
//! generator that the input seeds, so a finding can be read, and run again, as it is.

#[path = "../../tests/engine/backtracking.rs"]
pub mod backtracking;
#[path = "../../tests/engine/brute_force.rs"]
pub mod brute_force;
#[path = "../../tests/engine/engines.rs"]
pub mod engines;
#[path = "../../tests/engine/members.rs"]
pub mod members;

use std::hash::{DefaultHasher, Hasher};
use std::ops::Range;
use std::sync::{Arc, LazyLock};

use fastrand::Rng;
use kleene::internal::Matcher;

pub static POOL: LazyLock<Arc<rayon::ThreadPool>> =
    LazyLock::new(|| rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap().into());

pub struct Case<'a> {
    pub source: &'a [u8],
    pub subject: &'a [u8],
    pub rng: Rng,
}

impl<'a> Case<'a> {
    pub fn new(input: &'a [u8]) -> Self {
        let mut hasher = DefaultHasher::new();
        hasher.write(input);
        let (source, subject) = match input.windows(4).position(|four| four == b"\n--\n") {
            Some(at) => (&input[..at], &input[at + 4..]),
            None => (input, input),
        };
        Self { source, subject, rng: Rng::with_seed(hasher.finish()) }
    }

    pub fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())]
    }

    /// The subject and then random parts of it, long enough for vector loops and several chunks.
    pub fn stretched(&mut self, len: usize) -> Vec<u8> {
        let mut text = self.subject.to_vec();
        while text.len() < len && !self.subject.is_empty() {
            let start = self.rng.usize(..self.subject.len());
            text.extend(&self.subject[start..=self.rng.usize(start..self.subject.len())]);
        }
        text
    }
}

/// The lines that a search selects, and its matches that are not empty.
pub type Selection = (Vec<Range<usize>>, Vec<Range<usize>>);

pub fn selection(matcher: &Matcher, text: &[u8]) -> Selection {
    let (cache, mut spans) = (&mut matcher.cache(), Vec::new());
    let mut lines = Vec::new();
    matcher.lines(cache, text, 0..text.len(), &mut lines).unwrap();
    assert_eq!(matcher.count(cache, text, 0..text.len()).unwrap(), lines.len());
    matcher
        .spans(cache, text, 0..text.len(), |span| {
            spans.push(span);
            true
        })
        .unwrap();
    (lines, spans)
}

/// The same by an oracle that lists the matches of one line.
pub fn line_by_line(text: &[u8], mut list: impl FnMut(&[u8]) -> Vec<Range<usize>>) -> Selection {
    let (mut lines, mut spans, mut at) = (Vec::new(), Vec::new(), 0);
    for whole in text.split_inclusive(|&byte| byte == b'\n') {
        let line = whole.strip_suffix(b"\n").unwrap_or(whole);
        let found = list(line);
        lines.extend((!found.is_empty()).then_some(at..at + line.len()));
        spans.extend(found.iter().filter(|m| !m.is_empty()).map(|m| at + m.start..at + m.end));
        at += whole.len();
    }
    (lines, spans)
}

/// Whether a source may repeat something ten times or more. Its automaton can take a whole budget
/// to build, and a run would spend its time on little else.
pub fn has_large_count(rules: &[u8]) -> bool {
    rules.windows(3).any(|three| matches!(three, [b'{' | b',', b'0'..=b'9', b'0'..=b'9']))
}
