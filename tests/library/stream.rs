//! A stream reports what a search of the whole input does, however the input is cut.

use std::ops::Range;

use fastrand::Rng;
use kleene::Error;
use kleene::bytes::{Regex, RegexBuilder};

use crate::random;

fn streamed<'a>(
    regex: &Regex,
    text: &[u8],
    pieces: impl IntoIterator<Item = &'a [u8]>,
) -> Vec<Range<usize>> {
    let (mut stream, mut found) = (regex.stream(), Vec::new());
    let mut keep = |m: kleene::bytes::StreamMatch<'_>| {
        let range = m.range().start as usize..m.range().end as usize;
        assert_eq!(m.as_bytes(), &text[range.clone()]);
        found.push(range);
    };
    pieces.into_iter().for_each(|piece| stream.feed(piece, &mut keep).unwrap());
    stream.finish(keep).unwrap();
    found
}

#[test]
fn every_split_point_gives_the_same_matches() {
    for seed in random::seeds(400) {
        let rng = &mut Rng::with_seed(seed);
        let pattern = random::pattern(rng) + random::pick(rng, &["", "", "|(?s).☃"]);
        let regex =
            RegexBuilder::new(&pattern).leftmost_longest(rng.u32(..4) == 0).build().unwrap();
        let mut text = random::text(rng, 30).into_bytes();
        text.remove(rng.usize(..text.len()));
        let expected: Vec<_> = regex.find_iter(&text).map(|m| m.range()).collect();
        for at in 0..=text.len() {
            assert_eq!(
                streamed(&regex, &text, [&text[..at], &text[at..]]),
                expected,
                "seed {seed}: {pattern:?} cut at {at}"
            );
        }
        for size in 1..5 {
            assert_eq!(
                streamed(&regex, &text, text.chunks(size)),
                expected,
                "seed {seed}: {pattern:?} in pieces of {size}"
            );
        }
    }
}

#[test]
fn large_pieces_give_the_same_matches() {
    let text = random::text(&mut Rng::with_seed(5), 400_000).into_bytes();
    for pattern in [r"\b\w{6,}\b", "ab.*ba", "(?s)S.{3}S"] {
        let regex = Regex::new(pattern).unwrap();
        let expected: Vec<_> = regex.find_iter(&text).map(|m| m.range()).collect();
        assert!(
            [999, 1 << 20]
                .iter()
                .all(|&size| streamed(&regex, &text, text.chunks(size)) == expected),
            "{pattern}"
        );
    }
}

#[test]
fn only_what_is_undecided_is_held_back() {
    let mut stream = Regex::new("a{3}b+").unwrap().stream().with_limit(10);
    for _ in 0..10_000 {
        stream.feed(b"aaaaaaa", |_| panic!("there is no b")).unwrap();
    }
    assert_eq!(stream.held_back(), 3);
    assert_eq!(
        stream.feed(b"bbbbbbbb", |_| panic!("more may follow")),
        Err(Error::StreamLimit(10))
    );
    assert_eq!(stream.finish(|_| panic!("the stream has failed")), Err(Error::StreamLimit(10)));
}
