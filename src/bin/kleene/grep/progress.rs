//! A progress bar on standard error, for a search that has been silent for a while.

use std::fs::File;
use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

/// How long nothing must have been printed before the bar appears.
const PATIENCE: Duration = Duration::from_secs(1);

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
    /// The bar, and whether it counts bytes.
    bar: Option<(ProgressBar, bool)>,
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
    /// `None` unless standard error is a terminal.
    pub fn new(stdout: &File) -> Option<Progress> {
        io::stderr().is_terminal().then(|| {
            let destination = match stdout.metadata() {
                _ if stdout.is_terminal() => Destination::Terminal,
                Ok(metadata) if metadata.is_file() => Destination::File,
                _ => Destination::Pipe,
            };
            Progress { quiet_since: Instant::now(), bar: None, destination }
        })
    }

    pub fn show(&mut self, step: Step<'_>) {
        if self.quiet_since.elapsed() < PATIENCE {
            return;
        }
        let counts_bytes = matches!(step, Step::Bytes { .. });
        self.bar
            .take_if(|(_, shown)| *shown != counts_bytes)
            .inspect(|(bar, _)| bar.finish_and_clear());
        let (bar, _) = self.bar.get_or_insert_with(|| {
            let template = if counts_bytes {
                "[{bar:24}] {bytes}/{total_bytes} {wide_msg}"
            } else {
                "{human_pos} files searched"
            };
            let style = ProgressStyle::with_template(template)
                .expect("the template is valid")
                .progress_chars("=> ");
            (
                ProgressBar::with_draw_target(None, ProgressDrawTarget::stderr_with_hz(10))
                    .with_style(style),
                counts_bytes,
            )
        });
        match step {
            Step::Files(done) => bar.set_position(done),
            Step::Bytes { name, done, total } => {
                bar.update(|state| {
                    state.set_len(total);
                    state.set_pos(done);
                });
                bar.set_message(String::from_utf8_lossy(name).replace(char::is_control, "?"));
            }
        }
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
        self.bar.take().inspect(|(bar, _)| bar.finish_and_clear());
        self.quiet_since = Instant::now();
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.clear();
    }
}
