//! The rules by which git ignores files, so that a walk finds what `git ls-files -co --exclude-standard`
//! lists.

mod config;
mod files;
mod index;
mod repository;

use std::path::Path;
use std::sync::Arc;

use gix_ignore::glob::Pattern;
use gix_ignore::glob::pattern::Case;
use gix_ignore::glob::wildmatch::Mode;

use self::files::read_regular;
use self::repository::Repository;

pub use self::files::path_from;
pub use self::repository::git_directories;

/// The rules of one file.
#[derive(Debug)]
struct Rules {
    patterns: Vec<Pattern>,
    /// They apply to what follows so many bytes of a path from the repository's top.
    base_len: usize,
}

/// The rules that hold within one directory.
#[derive(Clone, Debug, Default)]
pub struct Ignores {
    repository: Option<Arc<Repository>>,
    /// The way from the repository's top, or else from the walk's root. A slash follows each name.
    prefix: Vec<u8>,
    /// The weakest first.
    files: Vec<Arc<Rules>>,
    /// The directory is ignored, and has been entered only for the files that git tracks in it.
    is_ignored: bool,
}

impl Ignores {
    /// The rules for the root of a walk, with those of its repository above it.
    pub fn for_root(root: &Path) -> Ignores {
        let directory = root.canonicalize().unwrap_or_else(|_| root.to_owned());
        let above = directory.ancestors().position(|it| it.join(".git").exists()).unwrap_or(0);
        let mut chain: Vec<&Path> = directory.ancestors().take(above + 1).collect();
        let top = Ignores::default().within(chain.pop().unwrap_or(&directory), &|_| true);
        // A root that is named is searched even if it is ignored.
        chain.into_iter().rfold(top, |ignores, directory| Ignores {
            is_ignored: false,
            ..ignores.for_child(directory, &|_| true)
        })
    }

    /// The rules for a directory of this one. `may_have` says whether that may have some entry.
    pub fn for_child(&self, child: &Path, may_have: &dyn Fn(&str) -> bool) -> Ignores {
        let mut prefix = self.path_of(child);
        let is_ignored = self.ignores(&prefix, true);
        prefix.push(b'/');
        Ignores {
            repository: self.repository.clone(),
            prefix,
            files: self.files.clone(),
            is_ignored,
        }
        .within(child, may_have)
    }

    /// Whether an entry of this directory is ignored, and neither is nor holds a file that git tracks.
    pub fn skips(&self, entry: &Path, is_directory: bool) -> bool {
        let path = self.path_of(entry);
        self.ignores(&path, is_directory)
            && !self.repository.as_ref().is_some_and(|it| it.tracks(&path, is_directory))
    }

    fn path_of(&self, entry: &Path) -> Vec<u8> {
        [&self.prefix, entry.file_name().unwrap_or_default().as_encoded_bytes()].concat()
    }

    fn ignores(&self, path: &[u8], is_directory: bool) -> bool {
        let folds = self.repository.as_ref().is_some_and(|it| it.ignores_case);
        let case = if folds { Case::Fold } else { Case::Sensitive };
        let verdict = |rules: &Arc<Rules>| {
            let name_at = Some(self.prefix.len() - rules.base_len).filter(|&at| at > 0);
            let (path, mode) = (path[rules.base_len..].into(), Mode::NO_MATCH_SLASH_LITERAL);
            let matches = |it: &&Pattern| {
                it.matches_repo_relative_path(path, name_at, Some(is_directory), case, mode)
            };
            rules.patterns.iter().rfind(matches).map(|it| !it.is_negative())
        };
        self.is_ignored || self.files.iter().rev().find_map(verdict) == Some(true)
    }

    fn within(mut self, directory: &Path, may_have: &dyn Fn(&str) -> bool) -> Ignores {
        if let Some(repository) = may_have(".git").then(|| Repository::at(directory)).flatten() {
            self = Ignores::default();
            repository.rule_files.iter().for_each(|file| self.add(file));
            self.repository = Some(Arc::new(repository));
        }
        // Git does not follow a link of this name.
        let file = may_have(".gitignore").then(|| directory.join(".gitignore"));
        file.filter(|it| !it.is_symlink()).inspect(|file| self.add(file));
        self
    }

    fn add(&mut self, file: &Path) {
        let text = read_regular(file).unwrap_or_default();
        let patterns: Vec<_> = gix_ignore::parse(&text, false).map(|line| line.0).collect();
        if !patterns.is_empty() {
            self.files.push(Arc::new(Rules { patterns, base_len: self.prefix.len() }));
        }
    }
}
