//! Searching what a command makes of a file: --pre, and the formats that we cannot decompress.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::process::{Child, Command, Stdio};

use ignore::overrides::Override;
use kleene::internal::Outcome;

use super::filters;
use crate::search::failure::Failure;
use crate::search::settings::{FileOptions, Unpacking};

/// How the names of such files end, and the commands that decompress them.
const DECOMPRESSORS: [(&str, &[&str]); 3] = [
    ("br", &["brotli", "-dc"]),
    ("lzma", &["xz", "--format=lzma", "-dc"]),
    ("Z", &["gzip", "-dc"]),
];

#[derive(Debug)]
pub struct Preprocessor {
    /// The user's command, and the files that it is for.
    command: Option<(OsString, Override)>,
    decompresses: bool,
}

impl Preprocessor {
    pub fn new(options: &FileOptions) -> Result<Self, Failure> {
        let compiled = options.preprocessor.as_ref().map(|(command, globs)| {
            Ok((command.clone(), filters::globs(globs.iter().map(|glob| (&**glob, false)))?))
        });
        Ok(Self {
            command: compiled.transpose()?,
            decompresses: options.unpacking == Unpacking::ByName,
        })
    }

    /// The command for a file, if there is one.
    pub fn for_file(&self, path: &Path) -> Option<Command> {
        if let Some((program, _)) =
            self.command.as_ref().filter(|it| !it.1.matched(path, false).is_ignore())
        {
            let mut command = Command::new(program);
            command.arg(path);
            return Some(command);
        }
        let ending = self.decompresses.then(|| path.extension())??;
        let (_, words) = DECOMPRESSORS.iter().find(|(known, _)| ending == *known)?;
        let mut command = Command::new(words[0]);
        command.args(&words[1..]);
        Some(command)
    }
}

/// Runs `command` with `file` for its input, and has `search` read its output.
pub fn search_output(
    mut command: Command,
    file: File,
    search: impl FnOnce(&File) -> Outcome,
) -> Outcome {
    let program = command.get_program().display().to_string();
    let failed = |reason: String| Some(io::Error::other(format!("{program}: {reason}")));
    let mut child = match command.stdin(file).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()
    {
        Ok(child) => child,
        Err(error) => {
            return Outcome {
                error: failed(crate::diagnostic::reason(&error)),
                ..Outcome::default()
            };
        }
    };
    let (output, mut errors) = (output_of(&mut child), child.stderr.take().expect("it is piped"));
    std::thread::scope(|scope| {
        // A command that cannot write its messages would never end.
        let messages = scope.spawn(move || {
            let mut kept = Vec::new();
            let _ = errors.by_ref().take(4096).read_to_end(&mut kept);
            let _ = io::copy(&mut errors, &mut io::sink());
            String::from_utf8_lossy(&kept).trim().to_owned()
        });
        let outcome = search(&output);
        // A search that has stopped early makes the command fail, by closing its output.
        let has_stopped = outcome.resume_at.is_some() || outcome.first_nul.is_some();
        drop(output);
        let error = match (child.wait(), messages.join().unwrap_or_default()) {
            (Ok(status), messages) if status.success() || (has_stopped && messages.is_empty()) => {
                None
            }
            (Ok(status), messages) if messages.is_empty() => failed(status.to_string()),
            (_, messages) => failed(messages),
        };
        Outcome { error: outcome.error.or(error), ..outcome }
    })
}

fn output_of(child: &mut Child) -> File {
    let pipe = child.stdout.take().expect("it is piped");
    #[cfg(unix)]
    return std::os::fd::OwnedFd::from(pipe).into();
    #[cfg(windows)]
    return std::os::windows::io::OwnedHandle::from(pipe).into();
}
