//! Searching all the inputs, many at a time and with the output in order.
//!
//! Workers take small files in groups and keep their output for later. A large file, or one that
//! may block, is put off until its turn comes, and then gets all the threads.

use kleene::internal::Driver;

use super::inputs::{Input, Inputs};
use super::one_file::FileSearch;
use super::opener::Opener;
use crate::grep::output::printer::Batch;
use crate::grep::output::progress::Step;
use crate::grep::output::transcript::{Event, Sink, Transcript};

/// This many inputs are searched one by one, so that a short list starts no threads.
const FIRST_ALONE: usize = 8;
const GROUP: usize = 32;
const WAITING_GROUPS: usize = 24;
/// Once a group has this much output, its other files are put off.
const GROUP_OUTPUT: usize = 1 << 20;

/// A small archive can have any amount of output. Past this much, it is put off and searched again.
const MOST_KEPT: usize = 4 << 20;

enum Item {
    Printed(Batch),
    Noted(Event),
    PutOff(Input),
}

/// The results of a group of inputs.
#[derive(Default)]
struct Kept {
    items: Vec<Item>,
    bytes: usize,
}

impl Sink for Kept {
    fn print(&mut self, batch: &mut Batch) -> bool {
        self.bytes += batch.bytes.len();
        self.items.push(Item::Printed(std::mem::take(batch)));
        self.bytes <= MOST_KEPT
    }

    fn note(&mut self, event: Event) {
        self.items.push(Item::Noted(event));
    }
}

pub fn search_all(
    driver: &Driver,
    search: &FileSearch<'_>,
    inputs: &Inputs<'_>,
    transcript: &mut Transcript<'_>,
) {
    let mut guard = driver.guard();
    for _ in 0..FIRST_ALONE {
        let Some(input) = inputs.next() else { return };
        search.search(&mut guard, &input, transcript);
        if !transcript.flush() {
            return;
        }
    }
    drop(guard);
    let mut searched = FIRST_ALONE as u64;
    driver.workers().run(
        WAITING_GROUPS,
        || driver.guard(),
        |_, _| {
            Some(std::iter::from_fn(|| inputs.next()).take(GROUP).collect::<Vec<_>>())
                .filter(|group| !group.is_empty())
        },
        |guard, group, _, kept: &mut Kept| {
            let mut opener = Opener::default();
            for input in group {
                let before = kept.items.len();
                let is_done = kept.bytes <= GROUP_OUTPUT
                    && search.search_if_small(guard, &mut opener, &input, kept);
                if !is_done || kept.bytes > MOST_KEPT {
                    kept.items.truncate(before);
                    kept.items.push(Item::PutOff(input));
                }
            }
            inputs.read_ahead();
        },
        |kept| {
            searched += GROUP as u64;
            transcript.advance(|| Step::Files(searched));
            for item in std::mem::take(kept).items {
                match item {
                    Item::Printed(mut batch) => transcript.queue(&mut batch),
                    Item::Noted(event) => transcript.note(event),
                    Item::PutOff(input) if transcript.flush() => {
                        search.search(&mut driver.guard(), &input, transcript)
                    }
                    Item::PutOff(_) => return false,
                }
                if transcript.is_settled() {
                    return false;
                }
            }
            transcript.flush()
        },
    );
}
