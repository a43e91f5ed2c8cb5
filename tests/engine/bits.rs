//! Bit streams, with matches moved across the edges of words, vectors and blocks.

use fastrand::Rng;
use kleene::internal::*;

use crate::{engines, lines, random};

/// Holds bit streams on every kernel against the lazy DFA, which `lines` holds against the NFA.
fn check(pattern: &str, text: &[u8]) {
    let patterns = Patterns::parse([pattern], ParseOptions::default()).unwrap();
    let framing = Framing::lines(b'\n').or_crlf();
    let plain = Matcher::new(patterns.clone(), framing, engines::forcing(|_| None)).unwrap();
    let (cache, mut found, mut spans) = (&mut plain.cache(), Vec::new(), Vec::new());
    plain.lines(cache, text, 0..text.len(), &mut found).unwrap();
    let add = |span| {
        spans.push(span);
        true
    };
    plain.spans(cache, text, 0..text.len(), add).unwrap();
    let bits = engines::forcing(|task| task.bits(&Sample::of(task.text)).map(Plan::Bits));
    for kernel in Kernel::available() {
        let matcher = Matcher::new(patterns.clone(), framing, Tuning { kernel, ..bits }).unwrap();
        lines::check(&matcher, text, &found, &spans, &format!("{pattern} on {kernel}"));
    }
}

#[test]
fn a_match_and_a_near_miss_are_told_apart_at_every_offset() {
    let run = |len: usize| "a".repeat(len);
    for (pattern, hit, miss) in [
        (r"\b[a-f]{70}\b", run(70), run(71)),
        ("x[a-f]{600}y", format!("x{}y", run(600)), format!("x{}y", run(599))),
        ("x.{0,64}y", format!("x{}y", run(64)), format!("x{}y", run(65))),
        ("x.{3,700}y", format!("x{}y", run(700)), format!("x{}y", run(701))),
        ("xa+y$", format!("x{}y\r", run(300)), format!("x{}by", run(300))),
        ("x(a+b){34,}y", format!("x{}y", "ab".repeat(34)), format!("x{}y", "ab".repeat(33))),
        ("x(ab|c)+y", format!("x{}y", "abc".repeat(30)), format!("x{}by", "abc".repeat(30))),
        (
            &format!("(one|two|x{}y)z", run(40)),
            format!("x{}yz", run(40)),
            format!("x{}bz", run(40)),
        ),
        (&format!("(?i)x{}y", run(90)), format!("X{}Y", run(90)), format!("X{}bY", run(89))),
        (r"\bx\w{3}y", "xaéжy".into(), "éxaaay".into()),
    ] {
        // Lines that grow by a byte bring each of the two to every place in a word and a block.
        let lines = (0..260).map(|len| format!("{0}{hit}\n{0}{miss}\n", " ".repeat(len)));
        check(pattern, lines.collect::<String>().trim_end_matches('\n').as_bytes());
    }
}

#[test]
fn lines_longer_than_a_block_are_searched_whole() {
    for len in [12 << 10, 40_000, (1 << 20) + 1] {
        let run = "a".repeat(len);
        check("^xa*y$", format!("xy\nx{run}y\nx{run}by\nx{run}y").as_bytes());
    }
}

#[test]
fn random_patterns_agree_on_texts_of_several_blocks() {
    for seed in random::seeds(150) {
        let rng = &mut Rng::with_seed(seed);
        let (mut text, keeps_high) = (random::text(rng, 40_000), random::pick(rng, &[0, 1, 100]));
        let keeps_breaks = random::pick(rng, &[2, 30, 100]);
        text.retain(|it| {
            rng.u32(..100)
                < if it == '\n' {
                    keeps_breaks
                } else if it.is_ascii() {
                    100
                } else {
                    keeps_high
                }
        });
        check(&random::pattern(rng), text.as_bytes());
    }
}
