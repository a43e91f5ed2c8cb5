//! The rules by which git ignores files.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use ignore::gitignore::{Gitignore, GitignoreBuilder};

/// The rules that hold within one directory.
#[derive(Clone, Debug)]
pub struct Ignores {
    /// The directory, from the root of the file system.
    directory: PathBuf,
    /// The weakest first.
    files: Vec<Arc<Gitignore>>,
}

impl Ignores {
    /// The rules for the root of a walk, with those of its repository above it.
    pub fn for_root(root: &Path) -> Ignores {
        let directory = root.canonicalize().unwrap_or_else(|_| root.to_owned());
        let above = directory.ancestors().position(is_repository).unwrap_or(0);
        let chain: Vec<&Path> = directory.ancestors().take(above + 1).collect();
        let outside = Ignores { directory: PathBuf::new(), files: Vec::new() };
        chain.into_iter().rfold(outside, |ignores, directory| ignores.within(directory.to_owned()))
    }

    /// The rules for a directory of this one.
    pub fn for_child(&self, child: &Path) -> Ignores {
        self.within(self.directory.join(child.file_name().unwrap_or_default()))
    }

    /// Whether an entry of this directory is hidden or ignored.
    pub fn skips(&self, entry: &Path, is_directory: bool) -> bool {
        let name = entry.file_name().unwrap_or_default();
        let path = self.directory.join(name);
        let mut verdicts = self.files.iter().rev().map(|file| file.matched(&path, is_directory));
        name.as_encoded_bytes().starts_with(b".")
            || verdicts
                .find(|verdict| !verdict.is_none())
                .is_some_and(|verdict| verdict.is_ignore())
    }

    fn within(&self, directory: PathBuf) -> Ignores {
        // Like git, this skips a missing file and a line that is no valid rule.
        let read = |file: PathBuf| {
            let mut builder = GitignoreBuilder::new(&directory);
            builder.add(file);
            builder.build().ok().filter(|rules| !rules.is_empty()).map(Arc::new)
        };
        let mut files = self.files.clone();
        if is_repository(&directory) {
            let general = ignore::gitignore::gitconfig_excludes_path()
                .into_iter()
                .chain([directory.join(".git/info/exclude")]);
            files = general.filter_map(read).collect();
        }
        files.extend(read(directory.join(".gitignore")));
        Ignores { directory, files }
    }
}

fn is_repository(directory: &Path) -> bool {
    directory.join(".git").exists()
}
