//! Git's configuration files (git-config), with their includes by path and by `gitdir`.
//!
//! The crate for them brings in most of an implementation of git, and only four values are needed.

use std::collections::HashMap;
use std::env;
use std::path::{Path, PathBuf};

use gix_ignore::glob::wildmatch::Mode;

use super::files::{path_from, read_regular};

/// Git's own limit on includes within includes.
const DEEPEST: usize = 10;
/// A file that includes itself several times would be read for hours within that depth.
const MOST_INCLUDES: usize = 1000;

pub struct Config {
    /// The last value of each `section.name`, in lower case.
    values: HashMap<Vec<u8>, Vec<u8>>,
    git_directory: PathBuf,
    depth: usize,
    includes: usize,
}

impl Config {
    pub fn new(git_directory: &Path) -> Self {
        Self {
            values: HashMap::new(),
            git_directory: git_directory.canonicalize().unwrap_or_default(),
            depth: 0,
            includes: 0,
        }
    }

    pub fn get(&self, key: &str) -> Option<&[u8]> {
        self.values.get(key.as_bytes()).map(Vec::as_slice)
    }

    pub fn is_set(&self, key: &str) -> bool {
        self.get(key).is_some_and(is_true)
    }

    pub fn path(&self, key: &str) -> Option<PathBuf> {
        self.get(key).map(expanded)
    }

    /// Adds the values that `GIT_CONFIG_COUNT` announces.
    pub fn read_environment(&mut self) {
        let count = env::var("GIT_CONFIG_COUNT").ok().and_then(|it| it.parse().ok());
        let pair = |index: usize| {
            let part = |name| env::var_os(format!("GIT_CONFIG_{name}_{index}"));
            let key = part("KEY")?.into_encoded_bytes().to_ascii_lowercase();
            Some((key, part("VALUE")?.into_encoded_bytes()))
        };
        self.values.extend((0..count.unwrap_or(0)).map_while(pair));
    }

    /// Adds the values in `file`.
    pub fn read(&mut self, file: &Path) {
        let text = read_regular(file).unwrap_or_default();
        let mut rest = text.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(&text);
        let (directory, mut section, mut subsection) =
            (file.parent().unwrap_or(file), Vec::new(), Vec::new());
        loop {
            rest = rest.trim_ascii_start();
            let is_section = rest.starts_with(b"[");
            rest = &rest[usize::from(is_section)..];
            let len = rest
                .iter()
                .take_while(|&&it| it.is_ascii_alphanumeric() || b"-.".contains(&it))
                .count();
            let name = rest.split_off(..len).unwrap_or_default().to_ascii_lowercase();
            if is_section {
                (section, subsection) = (name, value(&mut rest, b']'));
                continue;
            }
            if rest.is_empty() && name.is_empty() {
                return;
            }
            // A name alone means true.
            let value = value(&mut rest, b'\n')
                .strip_prefix(b"=")
                .map_or(b"true".into(), |it| it.trim_ascii_start().to_vec());
            let includes = section == b"include"
                || (section == b"includeif" && self.holds(&subsection, directory));
            if includes && name == b"path" && self.depth < DEEPEST && self.includes < MOST_INCLUDES
            {
                (self.depth, self.includes) = (self.depth + 1, self.includes + 1);
                self.read(&directory.join(expanded(&value)));
                self.depth -= 1;
            } else if subsection.is_empty() {
                self.values.insert([&section[..], b".", &name].concat(), value);
            }
        }
    }

    /// Whether the condition of an include holds, in a file of `directory`.
    fn holds(&self, condition: &[u8], directory: &Path) -> bool {
        let kinds = [(&b"gitdir:"[..], Mode::empty()), (b"gitdir/i:", Mode::IGNORE_CASE)];
        let Some((given, case)) =
            kinds.into_iter().find_map(|(kind, case)| Some((condition.strip_prefix(kind)?, case)))
        else {
            return false;
        };
        let glob = match given.strip_prefix(b"./") {
            Some(relative) => directory.join(path_from(relative)),
            None => Path::new("**").join(expanded(given)),
        };
        let glob = if given.ends_with(b"/") { glob.join("**") } else { glob };
        let [glob, path] =
            [&glob, &self.git_directory].map(|it| it.as_os_str().as_encoded_bytes().into());
        gix_ignore::glob::wildmatch(glob, path, Mode::NO_MATCH_SLASH_LITERAL | case)
    }
}

/// Whether git takes `value` for true.
pub fn is_true(value: &[u8]) -> bool {
    let number = str::from_utf8(value).ok().and_then(|it| it.parse::<i64>().ok());
    number.is_some_and(|it| it != 0)
        || ["true", "yes", "on"].iter().any(|it| value.eq_ignore_ascii_case(it.as_bytes()))
}

/// Reads up to `end` or a comment, and passes that too. Quotes and escapes are resolved, and blanks at
/// the ends are dropped.
fn value(rest: &mut &[u8], end: u8) -> Vec<u8> {
    let (mut value, mut kept, mut is_quoted) = (Vec::new(), 0, false);
    while let Some(&byte) = rest.split_off_first() {
        match byte {
            b'\n' => break,
            b'"' => is_quoted = !is_quoted,
            b'\\' if rest.starts_with(b"\n") => *rest = &rest[1..],
            b'\\' if rest.starts_with(b"\r\n") => *rest = &rest[2..],
            b'\\' => value.extend(rest.split_off_first().map(|&it| {
                if it == b'n' {
                    b'\n'
                } else if it == b't' {
                    b'\t'
                } else {
                    it
                }
            })),
            _ if is_quoted => value.push(byte),
            _ if byte == end => break,
            b'#' | b';' => *rest = &rest[memchr::memchr(b'\n', rest).unwrap_or(rest.len())..],
            _ if byte.is_ascii_whitespace() => value.extend((!value.is_empty()).then_some(byte)),
            _ => value.push(byte),
        }
        kept = if is_quoted || !(byte.is_ascii_whitespace() || b"#;".contains(&byte)) {
            value.len()
        } else {
            kept
        };
    }
    value.truncate(kept);
    value
}

/// A path, with `~/` for the home directory.
fn expanded(path: &[u8]) -> PathBuf {
    let from_home = path.strip_prefix(b"~/").zip(env::home_dir());
    from_home.map_or_else(|| path_from(path), |(rest, home)| home.join(path_from(rest)))
}
