//! A progress bar on standard error, for a search that has been silent for a while.
//!
//! indicatif would bring in the maths library, and loading that is 6% of a short search.

use std::fs::File;
use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use kleene::internal::escaped;

use crate::diagnostic;

/// How long nothing must have been printed before the bar appears.
const PATIENCE: Duration = Duration::from_secs(1);
const FRAME: Duration = Duration::from_millis(100);
const WIDTH: usize = 24;
const CLEAR_LINE: &str = "\r\x1b[2K";

/// How far a search has come.
#[derive(Clone, Copy, Debug)]
pub enum Step<'a> {
    /// Within one file.
    Bytes { name: &'a [u8], done: u64, total: u64 },
    /// Through a list of unknown length.
    Files(u64),
}

pub struct Progress {
    quiet_since: Instant,
    /// When the bar was drawn, if it is on the screen.
    drawn: Option<Instant>,
    destination: Destination,
}

#[derive(PartialEq)]
enum Destination {
    Terminal,
    File,
    /// Perhaps to a pager, which draws on the terminal once it has something to show.
    Pipe,
}

impl Progress {
    /// `None` unless standard error is a terminal that can clear a line.
    pub fn new(stdout: &File) -> Option<Progress> {
        (io::stderr().is_terminal() && crate::stdout::terminal_takes_escapes()).then(|| {
            let destination = match kleene::internal::regular_metadata(stdout) {
                _ if stdout.is_terminal() => Destination::Terminal,
                Ok(Some(_)) => Destination::File,
                _ => Destination::Pipe,
            };
            Progress { quiet_since: Instant::now(), drawn: None, destination }
        })
    }

    pub fn show(&mut self, step: Step<'_>) {
        if self.quiet_since.elapsed() < PATIENCE
            || self.drawn.is_some_and(|at| at.elapsed() < FRAME)
        {
            return;
        }
        let line = match step {
            Step::Files(done) => format!("{done} files searched"),
            Step::Bytes { name, done, total } => {
                let share = done as f64 / total.max(done).max(1) as f64;
                let bar = "=".repeat((share * WIDTH as f64) as usize);
                format!("[{bar:WIDTH$}] {}/{} {}", size(done), size(total), escaped(name))
            }
        };
        // With wrapping off, a long name stays on the one line that is cleared later.
        diagnostic::write(format!("{CLEAR_LINE}\x1b[?7l{line}\x1b[?7h").as_bytes());
        self.drawn = Some(Instant::now());
    }

    /// Makes way for results. Returns false if the bar must not come back.
    pub fn yield_to_results(&mut self) -> bool {
        if self.destination != Destination::File {
            self.clear();
        }
        self.destination != Destination::Pipe
    }

    /// Takes the bar off the screen for now.
    pub fn clear(&mut self) {
        if self.drawn.take().is_some() {
            diagnostic::write(CLEAR_LINE.as_bytes());
        }
        self.quiet_since = Instant::now();
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.clear();
    }
}

fn size(bytes: u64) -> String {
    let power = (bytes.max(1).ilog2() / 10).clamp(1, 4);
    let unit = ["KiB", "MiB", "GiB", "TiB"][power as usize - 1];
    format!("{:.2} {unit}", bytes as f64 / (1u64 << (10 * power)) as f64)
}
