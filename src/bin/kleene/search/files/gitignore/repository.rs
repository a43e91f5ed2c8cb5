//! Where a repository keeps its rules, and which files it tracks.

use std::env;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use super::config::{Config, is_true};
use super::files::{path_from, read_regular};
use super::index;

#[derive(Debug)]
pub struct Repository {
    /// The files with rules for all of it, the weakest first.
    pub rule_files: Vec<PathBuf>,
    pub ignores_case: bool,
    index: PathBuf,
    hash_len: usize,
    /// In order. They are read when the first file turns out to be ignored.
    tracked: OnceLock<Vec<Box<[u8]>>>,
}

impl Repository {
    /// The repository whose top is `top`, if there is one.
    pub fn at(top: &Path) -> Option<Self> {
        let [own, common] = git_directories(top)?;
        let variable = |name| env::var_os(name).map(PathBuf::from);
        let xdg = variable("XDG_CONFIG_HOME").filter(|it| !it.as_os_str().is_empty());
        let xdg = xdg.or_else(|| Some(env::home_dir()?.join(".config"))).map(|it| it.join("git"));
        let system = variable("GIT_CONFIG_SYSTEM").unwrap_or("/etc/gitconfig".into());
        let global = match variable("GIT_CONFIG_GLOBAL") {
            Some(file) => [Some(file), None],
            None => [
                xdg.as_ref().map(|it| it.join("config")),
                env::home_dir().map(|it| it.join(".gitconfig")),
            ],
        };
        let mut config = Config::new(&own);
        let no_system = env::var_os("GIT_CONFIG_NOSYSTEM");
        let system = no_system.is_none_or(|it| !is_true(it.as_encoded_bytes())).then_some(system);
        for file in
            system.into_iter().chain(global.into_iter().flatten()).chain([common.join("config")])
        {
            config.read(&file);
        }
        if config.is_set("extensions.worktreeconfig") {
            config.read(&own.join("config.worktree"));
        }
        config.read_environment();
        let excludes = config
            .path("core.excludesfile")
            .map(|it| top.join(it))
            .or(xdg.map(|it| it.join("ignore")));
        Some(Self {
            rule_files: excludes.into_iter().chain([common.join("info/exclude")]).collect(),
            ignores_case: config.is_set("core.ignorecase"),
            index: own.join("index"),
            hash_len: if config.get("extensions.objectformat") == Some(b"sha256") {
                32
            } else {
                20
            },
            tracked: OnceLock::new(),
        })
    }

    /// Whether git tracks `path`, or if it is a directory, anything under it.
    pub fn tracks(&self, path: &[u8], is_directory: bool) -> bool {
        let tracked = self.tracked.get_or_init(|| index::paths(&self.index, self.hash_len));
        let first_from = |start: &[u8]| tracked.get(tracked.partition_point(|it| **it < *start));
        let within = [path, b"/"].concat();
        let has = |path: &[u8]| first_from(path).is_some_and(|it| **it == *path);
        // A sparse index names a directory in place of the files in it.
        has(path)
            || memchr::memchr_iter(b'/', &within).any(|slash| has(&within[..=slash]))
            || (is_directory && first_from(&within).is_some_and(|it| it.starts_with(&within)))
    }
}

/// The directory of the repository whose top is `top`, and the one that it shares with other worktrees.
pub fn git_directories(top: &Path) -> Option<[PathBuf; 2]> {
    // In a worktree or a submodule, `.git` is a file that names the directory.
    let pointed = |file: &Path, prefix: &[u8]| {
        Some(file.parent()?.join(path_from(read_regular(file)?.strip_prefix(prefix)?.trim_ascii())))
    };
    let dot_git = Some(top.join(".git")).filter(|it| it.exists())?;
    let own = pointed(&dot_git, b"gitdir:").unwrap_or(dot_git);
    let common = pointed(&own.join("commondir"), b"").unwrap_or_else(|| own.clone());
    Some([own, common])
}
