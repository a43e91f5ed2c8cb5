//! The files under some paths, depth first and in the order of their names.
//!
//! The walk itself is one cursor, which keeps the order stable. The slow part, listing directories,
//! is open to every thread: [`Walk::read_ahead`] lists ones that the cursor will reach soon.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::fs::{self, FileType};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

use kleene::internal::lock;

/// What kind of thing a path names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EntryKind {
    /// A regular file.
    File,
    /// A directory.
    Directory,
    /// A device, pipe or socket. Opening or reading it may block.
    Special,
}

impl EntryKind {
    /// The kind of a file that is no symbolic link.
    pub fn of(file_type: FileType) -> Self {
        match file_type {
            _ if file_type.is_file() => EntryKind::File,
            _ if file_type.is_dir() => EntryKind::Directory,
            _ => EntryKind::Special,
        }
    }
}

/// A path that the walk has reached.
#[derive(Clone, Debug)]
pub struct Entry {
    /// The root that it lies under, and the way from there.
    pub path: PathBuf,
    /// What it is, links followed.
    pub kind: EntryKind,
    /// Its size, if that is known without asking.
    pub len: Option<u64>,
}

/// One step of a walk.
#[derive(Debug)]
pub enum Visit {
    /// Something to search.
    Entry(Entry),
    /// A path that could not be examined or listed.
    Failed(PathBuf, io::Error),
    /// A link to a directory that the walk is already in.
    Loop(PathBuf),
}

/// What a walk enters and yields.
pub trait WalkRules: Sync {
    /// What a directory passes down to those within it.
    type Scope: Send + Sync;

    /// Whether symbolic links below the roots are followed. Otherwise they are skipped.
    fn follows_links(&self) -> bool;

    /// The scope within `directory`. A root has no parent. `has` says whether there is an entry of some name.
    fn enter(
        &self,
        parent: Option<&Self::Scope>,
        directory: &Path,
        has: &dyn Fn(&str) -> bool,
    ) -> Self::Scope;

    /// Whether to yield or enter an entry of a directory with this scope.
    fn admits(&self, scope: &Self::Scope, entry: &Entry) -> bool;
}

enum Child<S> {
    Visit(Visit),
    Directory(Arc<Directory<S>>),
}

struct Directory<S> {
    path: PathBuf,
    /// The place of each name on its way among its siblings, by which directories sort as they are visited.
    rank: Vec<u32>,
    parent: Option<Arc<Lineage<S>>>,
    /// The children, the last name first.
    listing: OnceLock<Mutex<Vec<Child<S>>>>,
}

/// What the children of a directory need to know of it and its ancestors.
struct Lineage<S> {
    scope: S,
    /// Its path without links, if links are followed.
    real_path: Option<PathBuf>,
    parent: Option<Arc<Lineage<S>>>,
}

type ByRank<S> = BTreeMap<Vec<u32>, Arc<Directory<S>>>;

/// A walk that threads share.
pub struct Walk<'a, R: WalkRules> {
    rules: &'a R,
    /// What is still to be visited, the next last.
    pending: Mutex<Vec<Child<R::Scope>>>,
    /// The directories that are known and that nobody has begun to list.
    unlisted: Mutex<ByRank<R::Scope>>,
    /// How many entries are listed in directories that the cursor has not entered.
    ahead: AtomicUsize,
}

impl<'a, R: WalkRules> Walk<'a, R> {
    /// A walk with nothing to visit yet.
    pub fn new(rules: &'a R) -> Self {
        Self { rules, pending: Mutex::default(), unlisted: Mutex::default(), ahead: 0.into() }
    }

    /// Makes the contents of `root` the next thing to visit. An empty path is the current
    /// directory, with no `./` before the names.
    pub fn descend(&self, root: PathBuf) {
        lock(&self.pending).push(Child::Directory(Arc::new(Directory {
            path: root,
            rank: Vec::new(),
            parent: None,
            listing: OnceLock::new(),
        })));
    }

    /// The next step. Only one thread at a time may call this.
    pub fn next(&self) -> Option<Visit> {
        loop {
            let child = lock(&self.pending).pop()?;
            match child {
                Child::Visit(visit) => return Some(visit),
                Child::Directory(directory) => {
                    if directory.listing.get().is_none() {
                        lock(&self.unlisted).remove(&directory.rank);
                    }
                    let mut children = std::mem::take(&mut *lock(self.listing(&directory)));
                    self.ahead.fetch_sub(children.len() + 1, Ordering::Relaxed);
                    lock(&self.pending).append(&mut children);
                }
            }
        }
    }

    /// Lists some of the nearest directories ahead of the cursor, unless enough are listed.
    pub fn read_ahead(&self) {
        const ENOUGH_ENTRIES: usize = 8192;
        const MOST_AT_ONCE: usize = 32;
        for _ in
            (0..MOST_AT_ONCE).take_while(|_| self.ahead.load(Ordering::Relaxed) < ENOUGH_ENTRIES)
        {
            let Some((_, directory)) = lock(&self.unlisted).pop_first() else { return };
            self.listing(&directory);
        }
    }

    fn listing<'d>(&self, directory: &'d Directory<R::Scope>) -> &'d Mutex<Vec<Child<R::Scope>>> {
        let failed = |error| vec![Child::Visit(Visit::Failed(directory.path.clone(), error))];
        directory.listing.get_or_init(|| {
            let children = self.list(directory).unwrap_or_else(failed);
            self.ahead.fetch_add(children.len() + 1, Ordering::Relaxed);
            Mutex::new(children)
        })
    }

    fn list(&self, directory: &Directory<R::Scope>) -> io::Result<Vec<Child<R::Scope>>> {
        let on_disk =
            if directory.path.as_os_str().is_empty() { Path::new(".") } else { &directory.path };
        let real_path = self.rules.follows_links().then(|| on_disk.canonicalize()).transpose()?;
        let mut ancestors =
            std::iter::successors(directory.parent.as_ref(), |lineage| lineage.parent.as_ref());
        if real_path.is_some() && ancestors.any(|ancestor| ancestor.real_path == real_path) {
            return Ok(vec![Child::Visit(Visit::Loop(directory.path.clone()))]);
        }
        let named = fs::read_dir(on_disk)?
            .map(|entry| entry.map(|entry| (entry.file_name(), entry.file_type())));
        let mut named = named.collect::<io::Result<Vec<_>>>()?;
        named.sort_unstable_by(|a, b| b.0.cmp(&a.0));
        let has =
            |name: &str| named.binary_search_by(|entry| OsStr::new(name).cmp(&entry.0)).is_ok();
        let scope =
            self.rules.enter(directory.parent.as_ref().map(|parent| &parent.scope), on_disk, &has);
        let lineage = Arc::new(Lineage { scope, real_path, parent: directory.parent.clone() });

        let places = (0..named.len() as u32).rev();
        let children = named.into_iter().zip(places).filter_map(|((name, file_type), place)| {
            let mut path =
                PathBuf::with_capacity(directory.path.as_os_str().len() + 1 + name.len());
            path.extend([directory.path.as_os_str(), &name]);
            let file_type = match file_type {
                Ok(link) if link.is_symlink() && !self.rules.follows_links() => return None,
                Ok(link) if link.is_symlink() => {
                    fs::metadata(&path).map(|target| target.file_type())
                }
                other => other,
            };
            let entry = Entry {
                kind: file_type.as_ref().map_or(EntryKind::File, |&known| EntryKind::of(known)),
                path,
                len: None,
            };
            self.rules.admits(&lineage.scope, &entry).then(|| match file_type {
                Err(error) => Child::Visit(Visit::Failed(entry.path, error)),
                Ok(_) if entry.kind != EntryKind::Directory => Child::Visit(Visit::Entry(entry)),
                Ok(_) => {
                    let parent = Some(Arc::clone(&lineage));
                    let rank = [&directory.rank[..], &[place]].concat();
                    let child = Arc::new(Directory {
                        path: entry.path,
                        rank,
                        parent,
                        listing: OnceLock::new(),
                    });
                    lock(&self.unlisted).insert(child.rank.clone(), Arc::clone(&child));
                    Child::Directory(child)
                }
            })
        });
        Ok(children.collect())
    }
}
