//! --tail: searching files, and then what is appended to them.
//!
//! One loop gives each file a step in turn, and sleeps while none has changed.

mod followed;
mod rotated;
mod seen;
mod siblings;
mod watch;

use std::collections::HashSet;
use std::io;
use std::path::Path;

use kleene::internal::{Driver, regular_metadata};

use self::followed::{Followed, Turn, path_of};
use self::seen::Seen;
use self::siblings::Listings;
use self::watch::Watch;
use super::failure::Failure;
use super::files::inputs::{Input, Inputs};
use super::files::one_file::FileSearch;
use super::files::walk::EntryKind;
use super::output::transcript::Transcript;
use crate::stdout;

pub fn follow_all(
    driver: &Driver,
    search: &FileSearch<'_>,
    inputs: &Inputs<'_>,
    transcript: &mut Transcript<'_>,
) -> Result<(), Failure> {
    let inputs: Vec<Input> = std::iter::from_fn(|| inputs.next()).collect();
    let mut guard = driver.guard();
    match (inputs.iter().find(|input| is_stream(input)), &inputs[..]) {
        (None, _) => {}
        // A pipe is followed by reading it.
        (Some(pipe), [_]) => {
            search.search(&mut guard, pipe, transcript);
            return Ok(());
        }
        (Some(_), _) => {
            return Err(Failure::new("--tail can follow a pipe or device only by itself"));
        }
    }

    let paths: HashSet<&Path> = inputs.iter().filter_map(path_of).collect();
    let (open, seen) = (HashSet::new(), Seen::default());
    let mut turn = Turn { search, guard, watch: Watch::new(), paths, open, seen };
    let (mut listings, mut all) = (Listings::default(), Vec::new());
    for input in &inputs {
        match Followed::new(input, &mut turn, &mut listings) {
            Some(mut followed) => {
                followed.step(&mut turn, transcript);
                all.push(followed);
            }
            None => search.search(&mut turn.guard, input, transcript),
        }
        if !transcript.flush() {
            return Ok(());
        }
    }
    drop(listings);
    loop {
        let mut is_busy = false;
        for followed in &mut all {
            is_busy |= followed.step(&mut turn, transcript);
            if !transcript.flush() {
                return Ok(());
            }
        }
        all.retain(|followed| !followed.is_done());
        if !all.iter().any(Followed::has_begun) {
            return Ok(());
        }
        transcript.end_progress();
        search.check_record_start();
        let is_waiting = all.iter().any(Followed::is_waiting);
        if !is_busy && !turn.watch.sleep(transcript.output(), is_waiting) {
            return Ok(());
        }
    }
}

fn is_stream(input: &Input) -> bool {
    match input {
        Input::Path { entry, .. } => entry.kind == EntryKind::Special,
        Input::Stdin => {
            let metadata = stdout::duplicate(io::stdin()).and_then(|file| regular_metadata(&file));
            !metadata.is_ok_and(|it| it.is_some())
        }
        _ => false,
    }
}
