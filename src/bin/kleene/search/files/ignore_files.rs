//! Ignore files as ripgrep heeds them.
//!
//! Any rule of one kind of file beats all of the next kind, wherever they stand. Within a kind, the
//! nearest directory wins. Git's kinds count only within a repository, and only up to its top. Unlike
//! `gitignore`, this does not ask which files git tracks.

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use bstr::ByteSlice;
use ignore::Match;
use ignore::gitignore::{Gitignore, GitignoreBuilder, gitconfig_excludes_path};

use super::gitignore::{git_directories, path_from};
use crate::named_file::{self, LIST_LIMIT};
use crate::search::persona::Persona;

/// Which files are not heeded. The default heeds all.
#[derive(Clone, Debug, Default)]
pub struct IgnoreOptions {
    pub no_dot: bool,
    pub no_vcs: bool,
    pub no_exclude: bool,
    pub no_global: bool,
    pub no_parent: bool,
    /// Git's files count outside a repository too.
    pub no_require_git: bool,
    pub ignores_case: bool,
    /// Say nothing of a file with a fault.
    pub no_messages: bool,
    /// Further files, the weakest first.
    pub extra: Vec<PathBuf>,
}

/// The kinds of file in a directory, the strongest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    RgIgnore,
    Ignore,
    Git,
    Exclude,
}

#[derive(Debug)]
struct Level {
    kind: Kind,
    rules: Gitignore,
    /// They apply to what follows so many bytes of the prefix.
    base_len: usize,
}

/// The files that count within one directory.
#[derive(Clone, Debug, Default)]
pub struct Levels {
    /// The way from the top of the file system. A slash follows each name.
    prefix: Vec<u8>,
    /// The strongest first.
    files: Vec<Arc<Level>>,
    is_in_repository: bool,
}

#[derive(Debug, Default)]
pub struct IgnoreFiles {
    options: IgnoreOptions,
    /// These apply to paths from the current directory.
    global: Option<Gitignore>,
    extra: Vec<Gitignore>,
}

impl IgnoreFiles {
    pub fn new(options: &IgnoreOptions) -> Self {
        let mut files = Self { options: options.clone(), ..Self::default() };
        let here = std::env::current_dir().unwrap_or_default();
        let global =
            (!options.no_global && !options.no_vcs).then(gitconfig_excludes_path).flatten();
        files.global = global.filter(|it| it.is_file()).map(|file| files.read(&file, &here));
        files.extra = options.extra.iter().rev().map(|file| files.read(file, &here)).collect();
        files
    }

    fn read(&self, file: &Path, root: &Path) -> Gitignore {
        let mut builder = GitignoreBuilder::new(root);
        let _ = builder.case_insensitive(self.options.ignores_case);
        let report = |place: &str, error: &dyn Display| {
            if !self.options.no_messages {
                Persona::Ripgrep
                    .report(&[format!("{}: {place}{error}", file.display()).as_bytes()]);
            }
        };
        // Joined to a directory, `-` is a name like any other.
        let text = named_file::read(Path::new(".").join(file).as_os_str(), LIST_LIMIT);
        let text = text.inspect_err(|error| report("", error)).unwrap_or_default();
        if text.starts_with(b"\xFF\xFE") || text.starts_with(b"\xFE\xFF") {
            report("", &"this file is UTF-16, so its rules are not heeded; save it as UTF-8");
            return Gitignore::empty();
        }
        for (line, number) in text.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(&text).lines().zip(1..) {
            if let Err(error) = builder.add_line(Some(file.into()), &line.to_str_lossy()) {
                report(&format!("line {number}: "), &error);
            }
        }
        let built = builder.build().inspect_err(|error| report("", error));
        built.unwrap_or_else(|_| Gitignore::empty())
    }

    /// The levels for a directory. The root of a walk has no `parent`.
    pub fn enter(
        &self,
        parent: Option<&Levels>,
        directory: &Path,
        has: &dyn Fn(&str) -> bool,
    ) -> Levels {
        if let Some(parent) = parent {
            return self.within(parent.clone(), directory, has);
        }
        let root = directory.canonicalize().unwrap_or_else(|_| directory.into());
        let above: Vec<&Path> = root.ancestors().skip(1).collect();
        let levels = above.into_iter().rfold(Levels::default(), |levels, ancestor| {
            let is_heeded = |name: &str| !self.options.no_parent || matches!(name, ".git" | ".jj");
            let levels = self
                .within(levels, ancestor, &|name| is_heeded(name) && ancestor.join(name).exists());
            Levels {
                files: if self.options.no_parent { Vec::new() } else { levels.files },
                ..levels
            }
        });
        self.within(levels, &root, has)
    }

    fn within(&self, mut levels: Levels, directory: &Path, has: &dyn Fn(&str) -> bool) -> Levels {
        let options = &self.options;
        levels
            .prefix
            .extend_from_slice(directory.file_name().unwrap_or_default().as_encoded_bytes());
        levels.prefix.push(b'/');
        let has_git = !options.no_vcs && has(".git");
        if !options.no_require_git && !options.no_vcs && (has_git || has(".jj")) {
            levels.files.retain(|level| level.kind < Kind::Git);
            levels.is_in_repository = true;
        }
        levels.is_in_repository |= options.no_require_git;
        let heeds_git = levels.is_in_repository && !options.no_vcs;
        let named =
            |is_heeded: bool, name: &str| (is_heeded && has(name)).then(|| directory.join(name));
        let exclude =
            (has_git && !options.no_exclude).then(|| git_directories(directory)).flatten();
        for (kind, file) in [
            (Kind::RgIgnore, named(!options.no_dot, ".rgignore")),
            (Kind::Ignore, named(!options.no_dot, ".ignore")),
            (Kind::Git, named(heeds_git, ".gitignore")),
            (Kind::Exclude, exclude.map(|[_, common]| common.join("info/exclude"))),
        ] {
            let rules = file.filter(|it| it.is_file()).map(|file| self.read(&file, Path::new(".")));
            if let Some(rules) = rules.filter(|it| !it.is_empty()) {
                let at = levels.files.partition_point(|level| level.kind < kind);
                levels
                    .files
                    .insert(at, Arc::new(Level { kind, rules, base_len: levels.prefix.len() }));
            }
        }
        levels
    }

    /// The rule that decides on an entry of a directory, and its file.
    pub fn verdict<'a>(
        &'a self,
        levels: &'a Levels,
        path: &Path,
        name: &[u8],
        is_directory: bool,
    ) -> Match<(&'a str, Option<&'a Path>)> {
        let whole =
            if levels.files.is_empty() { Vec::new() } else { [&levels.prefix, name].concat() };
        let nested = levels
            .files
            .iter()
            .map(|it| it.rules.matched(path_from(&whole[it.base_len..]), is_directory));
        let general = self.global.iter().filter(|_| levels.is_in_repository).chain(&self.extra);
        let mut verdicts = nested.chain(general.map(|rules| rules.matched(path, is_directory)));
        let verdict = verdicts.find(|it| !it.is_none()).unwrap_or(Match::None);
        verdict.map(|glob| (glob.original(), glob.from()))
    }
}
