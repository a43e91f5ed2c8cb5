//! A search in chunks, on threads, from a reader or as a stream, against one pass over all the
//! text. The source has a pattern, and on further lines perhaps one for `--not` and one for
//! `--record-start`. Or it is one Perl pattern, whose matches may cross lines.

#![no_main]

use std::io::{self, Read};
use std::ops::Range;

use fastrand::Rng;
use kleene::internal::*;
use kleene_fuzz::{Case, POOL, engines};

/// A line's number, offset, bytes, spans and whether it is selected. `None` is a gap.
type Seen = Option<(u64, u64, Vec<u8>, Vec<Range<usize>>, bool)>;

struct Recorder;

impl Format for Recorder {
    type Batch = Vec<Seen>;

    fn line(&self, batch: &mut Vec<Seen>, line: OutputLine<'_>) {
        batch.push(Some((
            line.number,
            line.offset,
            line.text.into(),
            line.spans.into(),
            line.selected,
        )));
    }

    fn gap(&self, batch: &mut Vec<Seen>) {
        batch.push(None);
    }
}

/// Gives a few bytes at a time.
struct Trickle<'a>(&'a [u8], Rng);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = buffer.len().min(self.1.usize(1..200));
        self.0.read(&mut buffer[..len])
    }
}

impl Feed for Trickle<'_> {
    fn may_block(&self) -> bool {
        self.0.len().is_multiple_of(3)
    }
}

/// What the search reports, how many lines it selects, and whether it withholds one.
fn search(
    driver: Driver,
    config: Config,
    text: &[u8],
    trickle: Option<Rng>,
) -> (Vec<Seen>, u64, bool) {
    let mut seen = Vec::new();
    let mut deliver = |batch: &mut Vec<Seen>, _| {
        seen.append(batch);
        true
    };
    let output = Output { format: &Recorder, deliver: &mut deliver, parallel: true, members: None };
    let outcome = match trickle {
        Some(rng) => driver.guard().search_feed(Trickle(text, rng), output),
        None => driver.guard().search_slice(text, output),
    };
    assert!(outcome.error.is_none(), "{outcome:?}");
    if config.report != Report::Spans {
        return (seen, outcome.selected, outcome.binary_match);
    }
    // Spans may come with their lines or alone.
    let alone = |(number, offset, text, spans, _): (u64, u64, Vec<u8>, Vec<Range<usize>>, bool)| {
        let one = move |span: Range<usize>| {
            Some((number, offset + span.start as u64, text[span].into(), Vec::new(), true))
        };
        spans.into_iter().map(one)
    };
    (
        seen.into_iter().flatten().flat_map(alone).collect(),
        outcome.selected.min(1),
        outcome.binary_match,
    )
}

fn check_chunks(case: &mut Case<'_>, text: &[u8]) -> Option<()> {
    let binary = case.pick(&[Binary::Text, Binary::Split]);
    let framing = Framing::lines(b'\n');
    let framing = if binary == Binary::Split { framing.or_nul() } else { framing };
    let framing = case.pick(&[framing, framing.or_crlf()]);
    let tuning = Tuning { size_limit: 50_000, ..case.pick(&engines::tunings()) };
    let source = case.source;
    let crosses_lines = case.rng.u32(..3) == 0;
    let matcher = |tuning| {
        if crosses_lines {
            let mut syntax = ParseOptions { dialect: Dialect::Perl, ..ParseOptions::default() };
            syntax.flags.multi_line = true;
            let main =
                Matcher::new(Patterns::parse([source], syntax).ok()?, Framing::WHOLE, tuning)
                    .ok()?;
            return Some(Query::multiline(main, Framing::lines(b'\n')));
        }
        let one = |text| {
            Matcher::new(Patterns::parse([text], ParseOptions::default()).ok()?, framing, tuning)
                .ok()
        };
        let mut all = source.splitn(3, |&byte| byte == b'\n').map(one);
        Some(Query::new(all.next()??, Vec::new(), all.next().flatten(), all.next().flatten()))
    };
    let report = case.pick(&[
        Report::Count,
        Report::Lines,
        Report::LinesAndSpans,
        Report::LinesAndAllSpans,
        Report::Spans,
    ]);
    let gaps = report != Report::Count && case.rng.bool();
    let whole = Config {
        invert: case.pick(&[false, false, true]),
        before: case.rng.usize(..3) * usize::from(gaps),
        after: case.rng.usize(..3) * usize::from(gaps),
        max_count: case.pick(&[None, None, None, Some(1), Some(5)]),
        line_numbers: true,
        gaps,
        report,
        binary,
        ..Config::default()
    };
    let plain = Tuning { size_limit: tuning.size_limit, ..Tuning::default() };
    let alone = Driver::new(matcher(plain)?, whole, Workers::new(1.try_into().ok()));
    let config = Config { chunk_size: case.pick(&[1, 7, 40, 300]), ..whole };
    let cut = Driver::new(matcher(tuning)?, config, Workers::on(POOL.clone()));
    let trickle = case.rng.bool().then(|| case.rng.fork());
    let context = format!("{config:?} {tuning:?} {framing:?} {trickle:?}");
    let mut both = [search(cut, config, text, trickle), search(alone, whole, text, None)];
    // A line of context that was held from an earlier chunk is marked without its neighbours.
    let lines = both.iter_mut().flat_map(|it| it.0.iter_mut().flatten());
    lines.filter(|line| crosses_lines && !line.4).for_each(|line| line.3.clear());
    assert_eq!(both[0], both[1], "{context}");
    Some(())
}

fn check_stream(case: &mut Case<'_>, text: &[u8]) -> Option<()> {
    let mut builder = kleene::bytes::RegexBuilder::new(str::from_utf8(case.source).ok()?);
    let regex = builder.size_limit(50_000).leftmost_longest(case.rng.bool()).build().ok()?;
    let (mut stream, mut found) = (regex.stream(), Vec::new());
    for piece in text.chunks(case.pick(&[1, 2, 5, 64, 700])) {
        stream.feed(piece, |m| found.push(m.range())).unwrap();
    }
    stream.finish(|m| found.push(m.range())).unwrap();
    let expected: Vec<_> =
        regex.find_iter(text).map(|m| m.start() as u64..m.end() as u64).collect();
    assert_eq!(found, expected);
    Some(())
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut case = Case::new(input);
    let len = case.pick(&[0, 200, 1000]);
    let text = case.stretched(len);
    check_chunks(&mut case, &text);
    check_stream(&mut case, &text);
});
