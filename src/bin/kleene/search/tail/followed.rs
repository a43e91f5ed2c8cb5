//! One name that is followed, through every file that comes to stand under it.
//!
//! A file that is renamed stays open, since its writer may go on for a while. A file that is cut
//! goes on in the copy that was made of it, if there is one, and begins again itself.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use kleene::internal::{CacheGuard, Change, Growing};

use super::rotated::{Rotated, Sibling, head_of, is_copy};
use super::seen::Seen;
use super::siblings::{Listings, family_of};
use super::watch::Watch;
use crate::identity::Identity;
use crate::search::files::inputs::Input;
use crate::search::files::one_file::FileSearch;
use crate::search::files::report::{Source, about};
use crate::search::files::selection::Wanted;
use crate::search::files::walk::EntryKind;
use crate::search::output::printer::Named;
use crate::search::output::transcript::{Event, Sink};
use crate::{diagnostic, stdout};

/// A half line in a renamed file counts as whole once its writer has moved on for this long.
const SETTLING: Duration = Duration::from_secs(1);
/// A deleted file is closed after so long without news, which frees its space.
const LINGERING: Duration = Duration::from_secs(60);
/// So many files of one name stay open at most.
const MOST_GENERATIONS: usize = 8;

/// What the followed names share.
pub struct Turn<'a> {
    pub search: &'a FileSearch<'a>,
    pub guard: CacheGuard<'a>,
    pub watch: Watch,
    /// No file is read under two names.
    pub open: HashSet<Identity>,
    /// All the names that are followed.
    pub paths: HashSet<&'a Path>,
    pub seen: Seen,
}

pub struct Followed {
    /// `None` for standard input, which has no name to follow.
    rotated: Option<Rotated>,
    /// The followed name that this one looks like a rotated file of, or else this name.
    family: PathBuf,
    is_first_step: bool,
    name: Vec<u8>,
    is_operand: bool,
    /// The files that have had the name, the latest last.
    generations: Vec<Generation>,
    selected: u64,
    has_begun: bool,
    is_done: bool,
    /// What was last said of the name, so that it is said once.
    complaint: Option<String>,
}

struct Generation {
    growing: Growing,
    identity: Identity,
    changed_at: Instant,
    /// When it was last written to, as of the last step that found it empty.
    modified: Option<SystemTime>,
}

impl Followed {
    /// `None` for an input that cannot be followed.
    pub fn new(input: &Input, turn: &mut Turn<'_>, listings: &mut Listings) -> Option<Self> {
        let (name, is_operand) = match input {
            Input::Stdin => (&turn.search.settings.stdin_name[..], true),
            Input::Path { entry, .. } if entry.kind != EntryKind::File => return None,
            _ => {
                let is_operand = !matches!(input, Input::Path { is_operand: false, .. });
                (path_of(input)?.as_os_str().as_encoded_bytes(), is_operand)
            }
        };
        let by_name = path_of(input);
        by_name.inspect(|path| turn.watch.add_directory_of(path));
        Some(Self {
            rotated: by_name.map(|path| Rotated::new(path, listings)),
            family: by_name.map(|path| family_of(path, &turn.paths).into()).unwrap_or_default(),
            is_first_step: true,
            name: name.to_vec(),
            is_operand,
            generations: Vec::new(),
            selected: 0,
            has_begun: false,
            is_done: false,
            complaint: None,
        })
    }

    pub fn has_begun(&self) -> bool {
        self.has_begun
    }

    pub fn is_done(&self) -> bool {
        self.is_done
    }

    /// Whether time alone may bring something to print.
    pub fn is_waiting(&self) -> bool {
        self.generations.iter().rev().skip(1).any(|old| old.growing.is_waiting())
            || self.generations.iter().any(|known| known.growing.awaits_quiet())
    }

    /// Searches all that is new. Says whether there was anything.
    pub fn step(&mut self, turn: &mut Turn<'_>, record: &mut impl Sink) -> bool {
        let stepped = self.try_step(turn, record);
        let complaint = stepped.as_ref().err().map(diagnostic::reason);
        if let Some(reason) = complaint.as_ref().filter(|_| complaint != self.complaint) {
            record.note(Event::Failed(about(&self.name, reason)));
        }
        self.complaint = complaint;
        stepped.unwrap_or(false)
    }

    fn try_step(&mut self, turn: &mut Turn<'_>, record: &mut impl Sink) -> io::Result<bool> {
        // The name comes first. Then all that was written before it moved is read before its heir.
        let is_first = std::mem::take(&mut self.is_first_step);
        let heir = self.heir(is_first, turn);
        let mut is_busy = false;
        for index in 0..self.generations.len() {
            is_busy |= self.catch_up(index, turn, record)?;
        }
        if let Some(file) = heir? {
            if !is_first {
                self.look_back(&file, turn, record)?;
            }
            let from = turn.search.settings.own.byte_range.as_ref().filter(|_| is_first);
            let len = file.metadata()?.len();
            if from.is_some_and(|range| range.start > len) {
                let warning =
                    "warning: the byte range starts beyond the end; was the file rotated?";
                record.note(Event::Warning(about(&self.name, warning)));
            }
            self.adopt(Growing::new(file, from.map_or(0, |range| range.start)), turn, record)?;
            is_busy = true;
        }
        self.retire(turn, record)?;
        Ok(is_busy)
    }

    /// The file that stands under the name, if it is new.
    fn heir(&mut self, is_first: bool, turn: &Turn<'_>) -> io::Result<Option<File>> {
        let is_new = |metadata: &fs::Metadata| !turn.open.contains(&Identity::of(metadata));
        let file = match &self.rotated {
            None if is_first => stdout::duplicate(io::stdin())?,
            None => return Ok(None),
            Some(rotated) if is_first => File::open(rotated.path())?,
            Some(rotated) => {
                let open = |metadata: fs::Metadata| {
                    (metadata.is_file() && is_new(&metadata))
                        .then(|| File::open(rotated.path()))
                        .transpose()
                };
                match fs::metadata(rotated.path()).and_then(open) {
                    Ok(Some(file)) => file,
                    Ok(None) => return Ok(None),
                    Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
                    Err(error) => return Err(error),
                }
            }
        };
        let metadata = file.metadata()?;
        if turn.search.is_output(&file, &metadata) {
            self.is_done = true;
            return Err(io::Error::other("input file is also the output"));
        }
        let is_repeated = |rotated: &Rotated| {
            !is_first
                && rotated.path() != self.family
                && turn.seen.has_elsewhere(&self.family, rotated.path(), &head_of(&file))
        };
        Ok((is_new(&metadata) && !self.rotated.as_ref().is_some_and(is_repeated)).then_some(file))
    }

    fn adopt(
        &mut self,
        growing: Growing,
        turn: &mut Turn<'_>,
        record: &mut impl Sink,
    ) -> io::Result<()> {
        let identity = Identity::of(&growing.file().metadata()?);
        turn.open.insert(identity);
        turn.watch.add_file(growing.file());
        self.generations.iter_mut().rev().take(1).for_each(|old| old.changed_at = Instant::now());
        self.generations.push(Generation {
            growing,
            identity,
            changed_at: Instant::now(),
            modified: None,
        });
        self.has_begun = true;
        self.search_generation(self.generations.len() - 1, false, turn, record);
        Ok(())
    }

    fn catch_up(
        &mut self,
        index: usize,
        turn: &mut Turn<'_>,
        record: &mut impl Sink,
    ) -> io::Result<bool> {
        let Generation { growing, modified, .. } = &mut self.generations[index];
        if growing.is_finished() {
            return Ok(false);
        }
        // An empty file cannot show that it was filled, copied and emptied again.
        if growing.head().is_empty()
            && let now = growing.file().metadata()?.modified().ok()
            && std::mem::replace(modified, now) != now
        {
            let own = growing.file().try_clone()?;
            self.search_missed(&own, turn, record);
        }
        match self.generations[index].growing.change()? {
            Change::None => return Ok(false),
            Change::Grown | Change::Quiet => {}
            Change::Cut => {
                let own = self.generations[index].growing.file().try_clone()?;
                self.move_to_copy(index, turn, record)?;
                self.search_generation(index, true, turn, record);
                self.search_missed(&own, turn, record);
                self.generations[index].growing = Growing::after_cut(own)?;
            }
        }
        self.generations[index].changed_at = Instant::now();
        self.search_generation(index, false, turn, record);
        Ok(true)
    }

    /// Goes on in the copy of a file that was cut, or warns that there is none.
    fn move_to_copy(
        &mut self,
        index: usize,
        turn: &Turn<'_>,
        record: &mut impl Sink,
    ) -> io::Result<()> {
        let head = self.generations[index].growing.head().to_vec();
        let mut copies: Vec<_> = self.rotated.iter().flat_map(Rotated::siblings).collect();
        copies.retain(|copy| is_copy(&copy.head, &head) && !turn.open.contains(&copy.identity));
        if copies.is_empty() {
            self.warn_of_loss("was truncated", record);
        }
        // A copy that is shorter than what was read has nothing new.
        for copy in copies.iter().rev() {
            if let Some(file) = self.unpack(copy, record)
                && self.generations[index].growing.move_to(file)?.is_some()
            {
                break;
            }
        }
        Ok(())
    }

    /// Searches the files between the last generation and `heir`, or warns that some may be gone.
    fn look_back(
        &mut self,
        heir: &File,
        turn: &mut Turn<'_>,
        record: &mut impl Sink,
    ) -> io::Result<()> {
        if let Some((rotated, last)) = self.rotated.as_mut().zip(self.generations.last()) {
            let (file, head) = (last.growing.file(), last.growing.head());
            rotated.trace(file);
            // Rotation deletes the oldest file first. While this one is left, so are all later ones.
            let holds_it = |it: &Rotated| it.siblings().iter().any(|it| is_copy(&it.head, head));
            if !head.is_empty()
                && Identity::is_deleted(&file.metadata()?)
                && !holds_it(rotated)
                && !holds_it(&Rotated::new(&self.family, &mut Listings::default()))
            {
                self.warn_of_loss("was replaced", record);
            }
        }
        self.search_missed(heir, turn, record);
        Ok(())
    }

    fn warn_of_loss(&self, what: &str, record: &mut impl Sink) {
        let warning = format!(
            "warning: the file {what}, and no rotated copy is left; lines may have been lost"
        );
        record.note(Event::Warning(about(&self.name, &warning)));
    }

    /// Searches the files that had the name and lost it again between two steps. `next` is the file
    /// that will be read after them.
    fn search_missed(&mut self, next: &File, turn: &mut Turn<'_>, record: &mut impl Sink) {
        // A search may wait for the output, and meanwhile the log may be rotated again.
        while let Some(rotated) = &mut self.rotated {
            let (mut siblings, next) = (rotated.siblings(), head_of(next));
            // Those that will be read by another way must not count as known, in case they are not.
            siblings.retain(|it| {
                !is_copy(&it.head, &next)
                    && !turn.paths.contains(it.path.strip_prefix(".").unwrap_or(&it.path))
                    && !turn.paths.contains(&*it.path)
            });
            let missed = rotated.take_missed(siblings, |it| {
                turn.open.contains(&it.identity) || turn.seen.has(&self.family, &it.head)
            });
            if missed.is_empty() {
                break;
            }
            for sibling in missed {
                if let Some(file) = self.unpack(&sibling, record) {
                    self.search_growing(&mut Growing::new(file, 0), true, turn, record);
                }
            }
        }
    }

    fn unpack(&self, sibling: &Sibling, record: &mut impl Sink) -> Option<File> {
        let (file, fault) = sibling
            .unpack()
            .map_or_else(|fault| (None, Some(fault)), |(file, fault)| (Some(file), fault));
        if let Some(fault) = fault {
            let message = format!("lines were lost: {}", diagnostic::reason(&fault));
            record
                .note(Event::Failed(about(sibling.path.as_os_str().as_encoded_bytes(), &message)));
        }
        file
    }

    /// Finishes the half lines of files that have lost the name, and closes those that are spent.
    fn retire(&mut self, turn: &mut Turn<'_>, record: &mut impl Sink) -> io::Result<()> {
        for index in (0..self.generations.len().saturating_sub(1)).rev() {
            let heir = &self.generations[self.generations.len() - 1].growing;
            let Generation { growing, changed_at, .. } = &self.generations[index];
            let is_spent = index + MOST_GENERATIONS < self.generations.len()
                || (changed_at.elapsed() > LINGERING
                    && Identity::is_deleted(&growing.file().metadata()?));
            let has_settled = !heir.head().is_empty() && changed_at.elapsed() > SETTLING;
            if growing.is_waiting() && (is_spent || has_settled) {
                self.search_generation(index, true, turn, record);
            }
            if is_spent {
                turn.open.remove(&self.generations.remove(index).identity);
            }
        }
        let is_over = |known: &Generation| known.growing.is_finished();
        self.is_done |= self.generations.last().map_or(self.rotated.is_none(), is_over);
        Ok(())
    }

    fn search_generation(
        &mut self,
        index: usize,
        is_last: bool,
        turn: &mut Turn<'_>,
        record: &mut impl Sink,
    ) {
        let mut generations = std::mem::take(&mut self.generations);
        self.search_growing(&mut generations[index].growing, is_last, turn, record);
        self.generations = generations;
    }

    fn search_growing(
        &mut self,
        growing: &mut Growing,
        is_last: bool,
        turn: &mut Turn<'_>,
        record: &mut impl Sink,
    ) {
        let max_count = turn.search.settings.config.max_count;
        if self.is_done {
            return;
        }
        let path = self.rotated.as_ref().map(Rotated::path);
        let (named, selected) =
            (Named::new(turn.search.settings, &self.name, path, self.is_operand), self.selected);
        turn.guard.treatment = turn.search.treatment(named);
        let source =
            Source { named, whole: None, wanted: Wanted::All, parallel: true, never_waits: false };
        let outcome = turn.search.reporter.report(source, record, |output| {
            turn.guard.search_more(growing, selected, is_last, output)
        });
        if let Some(rotated) = &self.rotated {
            turn.seen.add(&self.family, rotated.path(), growing.head());
        }
        self.selected += outcome.selected;
        self.is_done = growing.is_finished() && max_count.is_some_and(|max| self.selected >= max);
    }
}

pub fn path_of(input: &Input) -> Option<&Path> {
    match input {
        Input::Path { entry, .. } => Some(&entry.path),
        Input::Failed(path, error) if error.kind() == io::ErrorKind::NotFound => Some(path),
        _ => None,
    }
}
