//! The search by lines, from every kind of input.

use std::io::Write;
use std::ops::{ControlFlow, Range};
use std::sync::Arc;

use kleene::bytes::Regex;
use kleene::{Line, SearcherBuilder};

type Seen = (u64, u64, Vec<u8>, Vec<Range<usize>>);
type Visit<'a> = &'a mut (dyn FnMut(Line<'_>) -> ControlFlow<()> + Send);

fn collect(search: impl FnOnce(Visit<'_>) -> std::io::Result<u64>) -> Vec<Seen> {
    let mut seen = Vec::new();
    let count = search(&mut |line| {
        seen.push((line.number(), line.offset(), line.bytes().to_vec(), line.spans().to_vec()));
        ControlFlow::Continue(())
    });
    assert_eq!(count.unwrap(), seen.len() as u64);
    seen
}

fn log() -> Vec<u8> {
    (0..500_000).flat_map(|n| format!("line\0{n}\n").into_bytes()).collect()
}

#[test]
fn every_input_gives_the_same_lines_in_order() {
    let (text, regex, file) =
        (log(), Regex::new("77+$").unwrap(), tempfile::NamedTempFile::new().unwrap());
    std::fs::write(&file, &text).unwrap();
    let lines = text.split(|&byte| byte == b'\n').zip(1..).filter(|(line, _)| regex.is_match(line));
    let offset = |line: &[u8]| (line.as_ptr().addr() - text.as_ptr().addr()) as u64;
    let expected: Vec<Seen> = lines
        .map(|(line, n)| {
            (n, offset(line), line.to_vec(), regex.find_iter(line).map(|m| m.range()).collect())
        })
        .collect();
    let pool = Arc::new(rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap());
    let mut builder = SearcherBuilder::new(&regex);
    for searcher in [
        builder.threads(1).build(),
        builder.pool(pool).build(),
        builder.threads(2).map_files_and_handle_sigbus().build(),
    ] {
        assert!(collect(|visit| searcher.search_slice(&text, visit)) == expected);
        assert!(collect(|visit| searcher.search_reader(&text[..], visit)) == expected);
        assert!(collect(|visit| searcher.search_path(&file, visit)) == expected);
        assert!(collect(|visit| searcher.search_range(&file, .., visit)) == expected);
    }
}

#[test]
fn a_visitor_can_stop_and_can_use_the_same_pool() {
    let pool = Arc::new(rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap());
    let searcher =
        SearcherBuilder::new(&Regex::new("000$").unwrap()).pool(Arc::clone(&pool)).build();
    let visit = |line: Line<'_>| {
        pool.install(|| rayon::join(rayon::yield_now, rayon::yield_now));
        if line.number() > 400_000 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    assert_eq!(searcher.search_reader(&log()[..], visit).unwrap(), 400);
}

#[test]
fn adjoining_ranges_give_every_line_once() {
    let (file, text) = (tempfile::NamedTempFile::new().unwrap(), "one\n\nthree\nfour");
    std::fs::write(&file, text).unwrap();
    let searcher = SearcherBuilder::new(&Regex::new("").unwrap()).build();
    let offsets = |range| {
        collect(|visit| searcher.search_range(&file, range, visit)).into_iter().map(|seen| seen.1)
    };
    for (first, second) in (0..18).flat_map(|first| (first..18).map(move |second| (first, second)))
    {
        assert!(
            [0..first, first..second, second..99].into_iter().flat_map(offsets).eq([0, 4, 5, 11]),
            "{first} {second}"
        );
    }
}

#[test]
#[cfg(feature = "decode")]
fn decoding_is_asked_for_and_excludes_ranges() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, zstd::encode_all(&b"a\r\nb\r\n"[..], 1).unwrap()).unwrap();
    let searcher = SearcherBuilder::new(&Regex::new("^b$").unwrap())
        .decode(true)
        .crlf(true)
        .spans(false)
        .build();
    assert_eq!(
        collect(|visit| searcher.search_path(&file, visit)),
        [(2, 3, b"b".to_vec(), Vec::new())]
    );
    let error = searcher.search_range(&file, 1.., |_| ControlFlow::Continue(())).unwrap_err();
    assert_eq!(
        error.to_string(),
        "a byte range cannot be taken of compressed, UTF-16 or transcoded input"
    );
}

#[test]
fn lines_longer_than_a_part_are_read_whole() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let lens = [10, 256 << 10, 0, 900_000, (256 << 10) - 1, 5, 700_000];
    std::fs::write(&file, lens.map(|len| "x".repeat(len)).join("\n")).unwrap();
    let mut builder = SearcherBuilder::new(&Regex::new("^x*$").unwrap());
    let seen = collect(|visit| builder.threads(3).build().search_path(&file, visit));
    assert!(seen.iter().map(|line| (line.0, line.2.len())).eq((1..).zip(lens)));
    let counter = builder.count_only(true).build();
    assert_eq!(counter.search_path(&file, |_| unreachable!()).unwrap(), 7);
}

#[test]
fn a_file_that_shrinks_is_an_error_and_one_that_grows_is_read_on() {
    let (file, text) = (tempfile::NamedTempFile::new().unwrap(), log().repeat(3));
    let searcher = SearcherBuilder::new(&Regex::new("line|^$|end").unwrap()).threads(2).build();
    let search_and = |change: &(dyn Fn() + Sync)| {
        std::fs::write(&file, &text).unwrap();
        searcher.search_path(&file, |line| {
            if line.number() == 1 {
                change();
            }
            ControlFlow::Continue(())
        })
    };
    let error = search_and(&|| file.as_file().set_len(9 << 20).unwrap()).unwrap_err();
    assert_eq!(error.to_string(), "file was truncated during the search");
    let append = || std::fs::File::options().append(true).open(&file).unwrap();
    assert_eq!(search_and(&|| append().write_all(b"end\n").unwrap()).unwrap(), 1_500_001);
}

/// Gives a hundred full buffers of lines, and calls its function with the count before each.
struct Busy<F>(usize, F);

impl<F: FnMut(usize)> std::io::Read for Busy<F> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        self.0 += 1;
        self.1(self.0);
        buffer.iter_mut().zip(b"0123456789\n".iter().cycle()).for_each(|(to, &byte)| *to = byte);
        Ok(if self.0 <= 100 { buffer.len() } else { 0 })
    }
}

#[test]
fn a_reader_may_wait_for_another_pool_or_another_search() {
    let other = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    let searcher =
        SearcherBuilder::new(&Regex::new("9").unwrap()).threads(3).count_only(true).build();
    let count = |wait: &(dyn Fn(usize) + Sync)| {
        searcher.search_reader(Busy(0, wait), |_| unreachable!()).unwrap()
    };
    let search_beside = |reads| {
        let search = || searcher.search_slice(&b"9\n".repeat(1 << 21), |_| unreachable!()).unwrap();
        if reads == 60 {
            assert_eq!(std::thread::scope(|scope| scope.spawn(search).join().unwrap()), 1 << 21);
        }
    };
    let expected = count(&|_| ());
    assert_eq!(count(&|_| other.install(|| ())), expected);
    assert_eq!(count(&search_beside), expected);
}
