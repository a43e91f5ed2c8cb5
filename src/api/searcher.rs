//! The search by lines, as the library offers it.

use std::fmt;
use std::fs::File;
use std::io::{self, Read};
use std::num::NonZero;
use std::ops::{Bound, ControlFlow, Range, RangeBounds};
use std::path::Path;
use std::sync::Arc;

use crate::api::bytes::Regex;
use crate::engine::Matcher;
use crate::input::{Feed, MappingPermit};
use crate::nfa::Framing;
use crate::parallel::Workers;
use crate::plan::Tuning;
use crate::search::{
    Binary, CacheGuard, Config, Driver, Format, Outcome, Output, OutputLine, Report,
};

/// Configures a [`Searcher`].
///
/// ```
/// let searcher = kleene::SearcherBuilder::new(&kleene::bytes::Regex::new("b+")?)
///     .threads(2)
///     .build();
/// assert_eq!(searcher.search_slice(b"a\nb\n", |_| std::ops::ControlFlow::Continue(()))?, 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct SearcherBuilder {
    regex: Regex,
    config: Config,
    count_only: bool,
    crlf: bool,
    threads: Option<NonZero<usize>>,
    pool: Option<Arc<rayon::ThreadPool>>,
}

impl SearcherBuilder {
    /// A builder for searching with `regex`, whose `^` and `$` then match at the ends of each line.
    ///
    /// ```
    /// kleene::SearcherBuilder::new(&kleene::bytes::Regex::new("^ERROR")?).build();
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn new(regex: &Regex) -> Self {
        let config = Config {
            line_numbers: true,
            report: Report::LinesAndSpans,
            binary: Binary::Text,
            ..Config::default()
        };
        Self {
            regex: regex.clone(),
            config,
            count_only: false,
            crlf: false,
            threads: None,
            pool: None,
        }
    }

    /// Selects the lines that do not match.
    ///
    /// ```
    /// let searcher = kleene::SearcherBuilder::new(&kleene::bytes::Regex::new("b+")?)
    ///     .invert(true)
    ///     .build();
    /// assert_eq!(searcher.search_slice(b"a\nb\nc\n", |_| std::ops::ControlFlow::Continue(()))?,
    /// 2);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn invert(&mut self, yes: bool) -> &mut Self {
        self.config.invert = yes;
        self
    }

    /// Whether to find the [spans](Line::spans) of the matches, which is the default. Without them
    /// a search is faster.
    ///
    /// ```
    /// let searcher =
    /// kleene::SearcherBuilder::new(&kleene::bytes::Regex::new("b+")?).spans(false).build();
    /// searcher.search_slice(b"a\nabb\n", |line| {
    ///     assert!(line.spans().is_empty());
    ///     std::ops::ControlFlow::Continue(())
    /// })?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn spans(&mut self, yes: bool) -> &mut Self {
        self.config.report = if yes { Report::LinesAndSpans } else { Report::Lines };
        self
    }

    /// Whether to find the [number](Line::number) of each line, which is the default. Without them
    /// a search is faster, and every number is 0.
    ///
    /// ```
    /// let searcher =
    /// kleene::SearcherBuilder::new(&kleene::bytes::Regex::new("b+")?).line_numbers(false).build();
    /// searcher.search_slice(b"a\nb\n", |line| {
    ///     assert_eq!((line.number(), line.offset()), (0, 2));
    ///     std::ops::ControlFlow::Continue(())
    /// })?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn line_numbers(&mut self, yes: bool) -> &mut Self {
        self.config.line_numbers = yes;
        self
    }

    /// Makes a search visit no line, and return the number of selected ones. That is fastest.
    ///
    /// ```
    /// let searcher =
    /// kleene::SearcherBuilder::new(&kleene::bytes::Regex::new("b+")?).count_only(true).build();
    /// assert_eq!(searcher.search_slice(b"b\na\nb\n", |_| unreachable!())?, 2);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn count_only(&mut self, yes: bool) -> &mut Self {
        self.count_only = yes;
        self
    }

    /// Takes a `\r` before a `\n` as part of the line's ending, which no pattern matches.
    ///
    /// ```
    /// let searcher =
    /// kleene::SearcherBuilder::new(&kleene::bytes::Regex::new("b+")?).crlf(true).build();
    /// searcher.search_slice(b"b\r\n", |line| {
    ///     assert_eq!(line.bytes(), b"b");
    ///     std::ops::ControlFlow::Continue(())
    /// })?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn crlf(&mut self, yes: bool) -> &mut Self {
        self.crlf = yes;
        self
    }

    #[cfg(feature = "decode")]
    /// Decompresses gzip, zstd, xz and bzip2, decodes UTF-16 that has a byte-order mark, and skips
    /// the mark of UTF-8. In decoded input, offsets count decoded bytes.
    ///
    /// ```
    /// let searcher = kleene::SearcherBuilder::new(&kleene::bytes::Regex::new("b+")?)
    ///     .decode(true)
    ///     .build();
    /// assert_eq!(searcher.search_slice(b"\xFF\xFEb\0", |_| std::ops::ControlFlow::Continue(()))?,
    /// 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn decode(&mut self, yes: bool) -> &mut Self {
        self.config.decode = yes;
        self
    }

    /// Uses a pool of its own with this many threads, up to 1,024. The default, 0, is one for each
    /// core.
    ///
    /// ```
    /// let searcher = kleene::SearcherBuilder::new(&kleene::bytes::Regex::new("b+")?)
    ///     .threads(1)
    ///     .build();
    /// assert_eq!(searcher.search_slice(b"b", |_| std::ops::ControlFlow::Continue(()))?, 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn threads(&mut self, count: usize) -> &mut Self {
        (self.threads, self.pool) = (NonZero::new(count), None);
        self
    }

    /// Runs on the caller's pool.
    ///
    /// ```
    /// let pool = std::sync::Arc::new(rayon::ThreadPoolBuilder::new().build()?);
    /// let searcher = kleene::SearcherBuilder::new(&kleene::bytes::Regex::new("b+")?)
    ///     .pool(pool)
    ///     .build();
    /// assert_eq!(searcher.search_slice(b"b", |_| std::ops::ControlFlow::Continue(()))?, 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn pool(&mut self, pool: Arc<rayon::ThreadPool>) -> &mut Self {
        self.pool = Some(pool);
        self
    }

    /// Maps large files into memory, which is faster than reading them.
    ///
    /// A mapped file that shrinks, as it does in log rotation, raises SIGBUS. So this installs a
    /// handler for that signal, for the whole process and for good, which turns the fault into an
    /// error of the search. Other faults go to the handler that was there before. If your program
    /// sets its own handler later, it must pass faults on in the same way.
    ///
    /// ```
    /// let searcher = kleene::SearcherBuilder::new(&kleene::bytes::Regex::new("b+")?)
    ///     .map_files_and_handle_sigbus()
    ///     .build();
    /// assert_eq!(searcher.search_slice(b"b", |_| std::ops::ControlFlow::Continue(()))?, 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn map_files_and_handle_sigbus(&mut self) -> &mut Self {
        self.config.mapping = MappingPermit::by_handling_sigbus();
        self
    }

    /// Makes the searcher. Threads start when an input first needs them.
    ///
    /// ```
    /// let searcher = kleene::SearcherBuilder::new(&kleene::bytes::Regex::new("b+")?).build();
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn build(&self) -> Searcher {
        let (engine, framing) = (self.regex.engine(), Framing::lines(b'\n'));
        let tuning = Tuning { size_limit: usize::MAX, ..engine.matcher.planner.tuning };
        let matcher = Matcher::new(
            engine.patterns().clone(),
            if self.crlf { framing.or_crlf() } else { framing },
            tuning,
        );
        let workers = self.pool.clone().map_or_else(|| Workers::new(self.threads), Workers::on);
        let counting = Config { report: Report::Count, line_numbers: false, ..self.config };
        Searcher(Arc::new(Driver::new(
            matcher.expect("the regex passed its size limit").into(),
            if self.count_only { counting } else { self.config },
            workers,
        )))
    }
}

/// The parallel search by lines that `kleene grep` runs.
///
/// Each method calls `visit` for the selected lines in input order, one at a time but on any
/// thread, until it breaks. It returns the number of calls, or under
/// [`count_only`](SearcherBuilder::count_only) that of the selected lines. After an error, every
/// line that could be read before the fault has been visited.
///
/// ```
/// let searcher = kleene::SearcherBuilder::new(&kleene::bytes::Regex::new("b+")?).build();
/// searcher.search_slice(b"a\nabb\n", |line| {
///     assert_eq!((line.number(), line.bytes()), (2, &b"abb"[..]));
///     std::ops::ControlFlow::Continue(())
/// })?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Searcher(Arc<Driver>);

impl Searcher {
    /// Searches bytes in memory.
    ///
    /// ```
    /// let searcher = kleene::SearcherBuilder::new(&kleene::bytes::Regex::new("b+")?).build();
    /// let stop = |_: kleene::Line<'_>| std::ops::ControlFlow::Break(());
    /// assert_eq!(searcher.search_slice(b"b\nb\n", stop)?, 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn search_slice(
        &self,
        text: &[u8],
        visit: impl FnMut(Line<'_>) -> ControlFlow<()> + Send,
    ) -> io::Result<u64> {
        self.run(visit, |guard, output| guard.search_slice(text, output))
    }

    /// Searches a file of any kind.
    ///
    /// ```
    /// let searcher = kleene::SearcherBuilder::new(&kleene::bytes::Regex::new("b+")?).build();
    /// assert!(searcher.search_path("Cargo.toml", |_| std::ops::ControlFlow::Continue(()))? > 0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn search_path(
        &self,
        path: impl AsRef<Path>,
        visit: impl FnMut(Line<'_>) -> ControlFlow<()> + Send,
    ) -> io::Result<u64> {
        let file = File::open(path)?;
        let size = crate::input::regular_metadata(&file)?.map(|it| it.len());
        self.run(visit, |guard, output| guard.search_file(&file, size, 0, output))
    }

    /// Searches the lines that start within a range of bytes of a regular file, so adjoining ranges
    /// give every line exactly once. Offsets are the file's, and numbers count from the first line
    /// in the range. A file that would be decoded is refused.
    ///
    /// ```
    /// let searcher = kleene::SearcherBuilder::new(&kleene::bytes::Regex::new("b+")?).build();
    /// let count = |range| searcher.search_range("Cargo.toml", range, |_|
    /// std::ops::ControlFlow::Continue(())); assert_eq!(count(0..100)? + count(100..u64::MAX)?,
    /// count(0..u64::MAX)?);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn search_range(
        &self,
        path: impl AsRef<Path>,
        range: impl RangeBounds<u64>,
        visit: impl FnMut(Line<'_>) -> ControlFlow<()> + Send,
    ) -> io::Result<u64> {
        let start = match range.start_bound() {
            Bound::Included(&start) => start,
            Bound::Excluded(&before) => before.saturating_add(1),
            Bound::Unbounded => 0,
        };
        let end = match range.end_bound() {
            Bound::Included(&last) => last.saturating_add(1),
            Bound::Excluded(&end) => end,
            Bound::Unbounded => u64::MAX,
        };
        let file = File::open(path)?;
        self.run(visit, |guard, output| guard.search_range(&file, start..end, false, output))
    }

    /// Searches what a reader gives. Lines are visited as they arrive. While the reader waits, it
    /// may hold one of the pool's threads.
    ///
    /// ```
    /// let searcher = kleene::SearcherBuilder::new(&kleene::bytes::Regex::new("b+")?).build();
    /// assert_eq!(searcher.search_reader(&b"a\nb"[..], |_| std::ops::ControlFlow::Continue(()))?,
    /// 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn search_reader(
        &self,
        reader: impl Read + Send,
        visit: impl FnMut(Line<'_>) -> ControlFlow<()> + Send,
    ) -> io::Result<u64> {
        self.run(visit, |guard, output| {
            guard.search_feed(AnyReader { reader, came_up_short: true }, output)
        })
    }

    fn run(
        &self,
        mut visit: impl FnMut(Line<'_>) -> ControlFlow<()> + Send,
        search: impl FnOnce(&mut CacheGuard<'_>, Output<'_, Collector>) -> Outcome,
    ) -> io::Result<u64> {
        let (mut visited, mut stopped, config) = (0, false, self.0.config());
        let mut deliver = |batch: &mut Collected, _| {
            let (mut bytes, mut spans) = (0, 0);
            stopped = batch.lines.drain(..).any(|(number, offset, bytes_end, spans_end)| {
                let line = Line {
                    number,
                    offset,
                    bytes: &batch.bytes[bytes..bytes_end],
                    spans: &batch.spans[spans..spans_end],
                };
                (bytes, spans, visited) = (bytes_end, spans_end, visited + 1);
                visit(line).is_break()
            });
            batch.bytes.clear();
            batch.spans.clear();
            !stopped
        };
        let format =
            Collector { framing: self.0.query().framing(), has_numbers: config.line_numbers };
        let outcome = search(
            &mut self.0.guard(),
            Output { format: &format, deliver: &mut deliver, parallel: true, members: None },
        );
        let count = if config.report == Report::Count { outcome.selected } else { visited };
        outcome.error.filter(|_| !stopped).map_or(Ok(count), Err)
    }
}

impl fmt::Debug for Searcher {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Searcher").finish_non_exhaustive()
    }
}

/// A line that a [`Searcher`] has selected.
///
/// ```
/// let searcher = kleene::SearcherBuilder::new(&kleene::bytes::Regex::new("b+")?).build();
/// searcher.search_slice(b"a\nabb\n", |line| {
///     assert_eq!(&line.bytes()[line.spans()[0].clone()], b"bb");
///     std::ops::ControlFlow::Continue(())
/// })?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Line<'a> {
    number: u64,
    offset: u64,
    bytes: &'a [u8],
    spans: &'a [Range<usize>],
}

impl<'a> Line<'a> {
    /// Its bytes, without its ending.
    ///
    /// ```
    /// let searcher = kleene::SearcherBuilder::new(&kleene::bytes::Regex::new("b+")?).build();
    /// searcher.search_slice(b"a\nabb\n", |line| {
    ///     assert_eq!(line.bytes(), b"abb");
    ///     std::ops::ControlFlow::Continue(())
    /// })?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn bytes(&self) -> &'a [u8] {
        self.bytes
    }

    /// Its number, from 1. Without [`line_numbers`](SearcherBuilder::line_numbers) it is 0.
    ///
    /// ```
    /// let searcher = kleene::SearcherBuilder::new(&kleene::bytes::Regex::new("b+")?).build();
    /// searcher.search_slice(b"a\nabb\n", |line| {
    ///     assert_eq!(line.number(), 2);
    ///     std::ops::ControlFlow::Continue(())
    /// })?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn number(&self) -> u64 {
        self.number
    }

    /// The offset of its first byte in the input.
    ///
    /// ```
    /// let searcher = kleene::SearcherBuilder::new(&kleene::bytes::Regex::new("b+")?).build();
    /// searcher.search_slice(b"a\nabb\n", |line| {
    ///     assert_eq!(line.offset(), 2);
    ///     std::ops::ControlFlow::Continue(())
    /// })?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// The matches that are not empty, as offsets within the line.
    ///
    /// ```
    /// let searcher = kleene::SearcherBuilder::new(&kleene::bytes::Regex::new("b+")?).build();
    /// searcher.search_slice(b"a\nabb\n", |line| {
    ///     assert_eq!(line.spans(), [1..3]);
    ///     std::ops::ControlFlow::Continue(())
    /// })?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn spans(&self) -> &'a [Range<usize>] {
        self.spans
    }
}

/// Keeps lines until it is their turn.
struct Collector {
    framing: Framing,
    has_numbers: bool,
}

#[derive(Default)]
struct Collected {
    bytes: Vec<u8>,
    spans: Vec<Range<usize>>,
    /// Each line's number and offset, and where its bytes and spans end.
    lines: Vec<(u64, u64, usize, usize)>,
}

impl Format for Collector {
    type Batch = Collected;

    fn line(&self, batch: &mut Collected, line: OutputLine<'_>) {
        let len = line.text.len() - usize::from(line.text.ends_with(b"\n"));
        batch.bytes.extend_from_slice(&line.text[self.framing.without_return(line.text, 0..len)]);
        batch.spans.extend_from_slice(line.spans);
        let number = if self.has_numbers { line.number } else { 0 };
        batch.lines.push((number, line.offset, batch.bytes.len(), batch.spans.len()));
    }
}

/// A reader that is taken to have more at hand for as long as it fills every buffer.
struct AnyReader<R> {
    reader: R,
    came_up_short: bool,
}

impl<R: Read> Read for AnyReader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.reader.read(buffer).inspect(|&count| self.came_up_short = count < buffer.len())
    }
}

impl<R: Read + Send> Feed for AnyReader<R> {
    fn may_block(&self) -> bool {
        self.came_up_short
    }
}
