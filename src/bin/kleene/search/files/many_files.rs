//! Searching all the inputs, many at a time and with the output in order.
//!
//! Workers take small files in groups, and compressed ones singly, and keep their output until its turn
//! comes. A large plain file, or one that may block, is put off until then, and gets all the threads.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use kleene::internal::{Driver, Ticket};

use super::inputs::{Input, Inputs};
use super::one_file::FileSearch;
use super::opener::Opener;
use crate::search::output::printer::Batch;
use crate::search::output::progress::Step;
use crate::search::output::transcript::{Event, Sink, Transcript};

/// This many light inputs are searched one by one, so that a short list starts no threads.
const FIRST_ALONE: usize = 8;
/// Groups are sized to take about this long: handing one out then costs little, and none holds up many.
const GROUP_TIME: Duration = Duration::from_micros(600);
const LARGEST_GROUP: usize = 128;
/// So many groups may wait for their turn, if their output fits the budget.
const WAITING_GROUPS: usize = 256;
/// A job whose turn has come hands over what it has at this size, or after this time.
const DUE_OUTPUT: usize = 1 << 20;
const DUE_TIME: Duration = Duration::from_millis(10);

enum Item {
    /// So many of the kept bytes, and the length of the separator that they start with.
    Printed(usize, usize),
    Noted(Event),
    PutOff(Input),
}

/// The results of a group of inputs.
#[derive(Default)]
struct Kept {
    items: Vec<Item>,
    bytes: Vec<u8>,
    has_selected: bool,
    files: u64,
}

/// Keeps the results of a job, or hands them over early.
struct Keeper<'a> {
    kept: &'a mut Kept,
    ticket: &'a Ticket<'a, Kept>,
    /// When the job began, or last asked whether its turn has come.
    asked_at: Instant,
    goes_on: bool,
}

impl Keeper<'_> {
    fn size(&self) -> usize {
        self.kept.bytes.len() + size_of_val(&self.kept.items[..])
    }

    /// Hands over what is kept if there is no room for more, or if it need not wait.
    fn pass_on(&mut self) -> bool {
        let size = self.size();
        if self.goes_on
            && (size > DUE_OUTPUT.min(self.ticket.room) || self.asked_at.elapsed() > DUE_TIME)
        {
            self.asked_at = Instant::now();
            self.goes_on = self.ticket.is_due().is_some_and(|is_due| {
                size == 0 || !(is_due || size > self.ticket.room) || self.ticket.deliver(self.kept)
            });
        }
        self.goes_on
    }
}

impl Sink for Keeper<'_> {
    fn print(&mut self, batch: &mut Batch) -> bool {
        let (len, separator) = (batch.bytes.len(), std::mem::take(&mut batch.leading_separator));
        match self.kept.items.last_mut() {
            _ if len == 0 => {}
            Some(Item::Printed(earlier, _)) => *earlier += len,
            _ => self.kept.items.push(Item::Printed(len, separator)),
        }
        self.kept.bytes.append(&mut batch.bytes);
        self.pass_on()
    }

    fn note(&mut self, event: Event) {
        if !matches!(event, Event::Selected)
            || !std::mem::replace(&mut self.kept.has_selected, true)
        {
            self.kept.items.push(Item::Noted(event));
        }
    }

    fn goes_on(&mut self) -> bool {
        self.pass_on()
    }
}

pub fn search_all(
    driver: &Driver,
    search: &FileSearch<'_>,
    inputs: &Inputs<'_>,
    transcript: &mut Transcript<'_>,
) {
    let (mut upcoming, mut heavy) = (std::iter::from_fn(|| inputs.next()).peekable(), None);
    let (mut guard, mut searched) = (driver.guard(), 0);
    while searched < FIRST_ALONE as u64 && heavy.is_none() {
        let Some(input) = upcoming.next() else { return };
        if input.looks_heavy() && upcoming.peek().is_some() {
            heavy = Some(input);
            continue;
        }
        search.search(&mut guard, &input, transcript);
        searched += 1;
        if !transcript.flush() {
            return;
        }
    }
    drop(guard);
    let (mut upcoming, group_size) =
        (heavy.into_iter().chain(upcoming).peekable(), AtomicUsize::new(1));
    driver.workers().run(
        WAITING_GROUPS,
        || (driver.guard(), Opener::default()),
        |_, _| {
            let mut group = vec![upcoming.next()?];
            let more =
                if group[0].looks_heavy() { 0 } else { group_size.load(Ordering::Relaxed) - 1 };
            group.reserve(more);
            group
                .extend(std::iter::from_fn(|| upcoming.next_if(|it| !it.looks_heavy())).take(more));
            Some(group)
        },
        |(guard, opener), group, ticket, kept: &mut Kept| {
            inputs.read_ahead();
            let (len, started) = (group.len(), Instant::now());
            let mut keeper = Keeper { kept, ticket, asked_at: started, goes_on: true };
            for input in group {
                if keeper.goes_on && !search.search_unless_large(guard, opener, &input, &mut keeper)
                {
                    keeper.kept.items.push(Item::PutOff(input));
                }
                keeper.kept.files += 1;
            }
            let fitting = GROUP_TIME.div_duration_f32(started.elapsed()) * len as f32;
            let old = group_size.load(Ordering::Relaxed);
            group_size.store(
                (fitting as usize).clamp(old.div_ceil(2), LARGEST_GROUP.min(2 * old)),
                Ordering::Relaxed,
            );
            keeper.size()
        },
        |kept| {
            searched += std::mem::take(&mut kept.files);
            transcript.advance(|| Step::Files(searched));
            let mut bytes = &kept.bytes[..];
            for item in kept.items.drain(..) {
                match item {
                    Item::Printed(len, separator) => transcript
                        .queue_bytes(bytes.split_off(..len).unwrap_or_default(), separator),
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
            kept.bytes.clear();
            kept.has_selected = false;
            transcript.flush()
        },
    );
}
