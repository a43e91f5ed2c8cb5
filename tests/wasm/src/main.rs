//! The library without threads, mapping or a clock, where `usize` has 32 bits.

#[allow(dead_code, reason = "the other tests use the rest")]
#[path = "../../support/random.rs"]
mod random;

use std::io::{self, Read};
use std::ops::ControlFlow;

use fastrand::Rng;
use kleene::{Regex, RegexSet, SearcherBuilder, bytes};

/// Some lines of this length add up to more than 4 GiB.
const LINE: u64 = 1 << 16;
const LINES: u64 = (1 << 16) + 100;

fn main() {
    searches_agree_with_the_regex_crate();
    large_texts_need_no_clock();
    offsets_go_beyond_4_gib();
}

#[inline(never)]
fn searches_agree_with_the_regex_crate() {
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let patterns: Vec<String> =
            (0..random::pick(rng, &[1, 3, 40])).map(|_| random::pattern(rng)).collect();
        let len = random::pick(rng, &[20, 500, 20_000]);
        let text = random::text(rng, len);
        let (ours, theirs) =
            (Regex::new(&patterns[0]).unwrap(), regex::Regex::new(&patterns[0]).unwrap());
        assert!(
            ours.find_iter(&text)
                .map(|it| it.range())
                .eq(theirs.find_iter(&text).map(|it| it.range()))
        );
        let (ours, theirs) =
            (RegexSet::new(&patterns).unwrap(), regex::RegexSet::new(&patterns).unwrap());
        assert!(ours.matches(&text).into_iter().eq(theirs.matches(&text)));
    }
}

#[inline(never)]
fn large_texts_need_no_clock() {
    let text = "some words and id=17 here\n".repeat(200_000);
    for pattern in [r"id=\d+", r"[a-z]{2}=[0-9]{2}", r"(?<=id=)\d+(?! there)"] {
        assert_eq!(Regex::new(pattern).unwrap().find_iter(&text).count(), 200_000);
        let searcher =
            SearcherBuilder::new(&bytes::Regex::new(pattern).unwrap()).threads(4).build();
        let mut last = 0;
        let note = |line: kleene::Line<'_>| {
            last = line.number();
            ControlFlow::Continue(())
        };
        searcher.search_slice(text.as_bytes(), note).unwrap();
        assert_eq!(last, 200_000);
    }
}

/// Gives one line again and again.
struct Repeated<'a>(&'a [u8], u64);

impl Read for Repeated<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = (&self.0[(self.1 % LINE) as usize..]).read(buffer)?;
        self.1 += count as u64;
        Ok(count)
    }
}

#[inline(never)]
fn offsets_go_beyond_4_gib() {
    let line = [&vec![b' '; LINE as usize - 1][..], b"\n"].concat();
    let (regex, mut places) = (bytes::Regex::new(r"id=\d+").unwrap(), Vec::new());
    let input = Repeated(&line, 0).take(LINE * LINES).chain(&b"id=1\n"[..]);
    let note = |line: kleene::Line<'_>| {
        places.push((line.number(), line.offset()));
        ControlFlow::Continue(())
    };
    SearcherBuilder::new(&regex).build().search_reader(input, note).unwrap();
    assert_eq!(places, [(LINES + 1, LINE * LINES)]);

    let (mut stream, mut starts) = (regex.stream(), Vec::new());
    for piece in (0..LINES).map(|_| &line[..]).chain([&b"id=1\n"[..]]) {
        stream.feed(piece, |found| starts.push(found.range().start)).unwrap();
    }
    assert_eq!(starts, [LINE * LINES]);
}
