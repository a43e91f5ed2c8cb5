//! Reading the definitions that --grok names.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use kleene::internal::{Dialect, Grok, rule_list};

use super::lines::read_lines;
use crate::diagnostic;
use crate::search::failure::Failure;
use crate::search::settings::Settings;

/// `None` unless grok's notation is turned on.
pub fn definitions(settings: &Settings) -> Result<Option<Grok>, Failure> {
    if !settings.own.uses_grok {
        return Ok(None);
    }
    if settings.patterns.syntax.dialect != Dialect::Native {
        return Err(Failure::new(
            "--grok needs the default syntax, and not that of -E, -F, -G or -P",
        ));
    }
    let mut grok = Grok::builtin();
    for path in &settings.own.grok {
        for file in files(path)? {
            let (name, bytes) =
                (file.display(), read_lines(file.as_os_str(), settings)?.unwrap_or_default());
            // A comment may be in any encoding.
            for (line, number) in
                bytes.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii_start).zip(1..)
            {
                if line.starts_with(b"#") {
                    continue;
                } else if str::from_utf8(line).is_err() {
                    return Err(Failure::new(format!("{name}:{number}: not UTF-8 text")));
                } else if rule_list::ends_in_blank(line) {
                    settings.persona.warn(&format!("{name}:{number}: the definition ends in a blank, which is part of its pattern"));
                }
            }
            grok.read(&name.to_string(), &String::from_utf8_lossy(&bytes))
                .map_err(|error| Failure::new(error.to_string()))?;
        }
    }
    Ok(Some(grok))
}

/// A file, or those right in a folder that are neither hidden nor an editor's backups, by name.
fn files(path: &OsStr) -> Result<Vec<PathBuf>, Failure> {
    if !Path::new(path).is_dir() {
        return Ok(vec![path.into()]);
    }
    let entries = std::fs::read_dir(path).and_then(Iterator::collect::<Result<Vec<_>, _>>);
    let entries = entries.map_err(|error| {
        Failure::new(format!("{}: {}", path.display(), diagnostic::reason(&error)))
    })?;
    let shown = entries
        .iter()
        .filter(|it| !matches!(it.file_name().as_encoded_bytes(), [b'.', ..] | [.., b'~']));
    let mut files: Vec<_> = shown.map(|entry| entry.path()).filter(|it| !it.is_dir()).collect();
    if files.is_empty() {
        return Err(Failure::new(format!(
            "{}: this folder has no files; its subfolders are not read",
            path.display()
        )));
    }
    files.sort();
    Ok(files)
}
