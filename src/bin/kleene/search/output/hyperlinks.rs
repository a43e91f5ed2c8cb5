//! Names and line numbers as links that a terminal can open (OSC 8).

use std::path::Path;

/// What ends a link.
pub const END: &[u8] = b"\x1b]8;;\x1b\\";

const ALIASES: [(&str, &str); 10] = [
    ("cursor", "cursor://file{path}:{line}:{column}"),
    ("default", if cfg!(windows) { "file://{path}" } else { "file://{host}{path}" }),
    ("file", "file://{host}{path}"),
    ("grep+", "grep+://{path}:{line}"),
    ("kitty", "file://{host}{path}#{line}"),
    ("macvim", "mvim://open?url=file://{path}&line={line}&column={column}"),
    ("textmate", "txmt://open?url=file://{path}&line={line}&column={column}"),
    ("vscode", "vscode://file{path}:{line}:{column}"),
    ("vscode-insiders", "vscode-insiders://file{path}:{line}:{column}"),
    ("vscodium", "vscodium://file{path}:{line}:{column}"),
];

#[derive(Clone, Debug, PartialEq, Eq)]
enum Part {
    Text(String),
    Host,
    Path,
    Line,
    Column,
}

/// The form of an address.
#[derive(Clone, Debug)]
pub struct Hyperlinks(Vec<Part>);

impl Hyperlinks {
    /// Reads a format or its alias. `None` stands for no links.
    pub fn parse(format: &str) -> Result<Option<Self>, String> {
        let alias = ALIASES.iter().find(|(name, _)| *name == format);
        let (mut rest, mut parts) = (alias.map_or(format, |alias| alias.1), Vec::new());
        if matches!(rest, "" | "none") {
            return Ok(None);
        }
        let scheme = rest.split_once(':').map_or("", |(scheme, _)| scheme);
        if scheme.is_empty()
            || !scheme.chars().all(|c| c.is_ascii_alphanumeric() || "+-.".contains(c))
        {
            let names = ALIASES.map(|(name, _)| name).join(", ");
            return Err(format!(
                "expected an address such as file://{{path}}, or one of none, {names}"
            ));
        }
        while let Some(brace) = rest.find(['{', '}']) {
            parts.push(Part::Text(rest[..brace].into()));
            rest = &rest[brace..];
            let is_doubled = rest.starts_with("{{") || rest.starts_with("}}");
            let len = if is_doubled { 2 } else { rest.find('}').map_or(rest.len(), |end| end + 1) };
            parts.push(match &rest[..len] {
                pair if is_doubled => Part::Text(pair[1..].into()),
                "{host}" => Part::Host,
                "{path}" => Part::Path,
                "{line}" => Part::Line,
                "{column}" => Part::Column,
                "{wslprefix}" => Part::Text(
                    std::env::var("WSL_DISTRO_NAME").map(|it| format!("wsl$/{it}")).unwrap_or_default(),
                ),
                other => return Err(format!("{other} is none of {{path}}, {{line}}, {{column}}, {{host}} and {{wslprefix}}")),
            });
            rest = &rest[len..];
        }
        parts.push(Part::Text(rest.into()));
        match [Part::Path, Part::Line, Part::Column].map(|part| parts.contains(&part)) {
            [false, ..] => Err("the format needs {path}".into()),
            [_, false, true] => Err("{column} needs {line}".into()),
            _ => Ok(Some(Self(parts))),
        }
    }

    /// Fills in the machine's name, which is asked for only if the format has it.
    pub fn on_host(mut self, host: impl Fn() -> String) -> Self {
        self.0
            .iter_mut()
            .filter(|part| **part == Part::Host)
            .for_each(|part| *part = Part::Text(host()));
        self
    }

    pub fn has_lines(&self) -> bool {
        self.0.contains(&Part::Line)
    }

    /// Begins a link to a place in the file that [`encoded_path`] has given `path` for.
    pub fn start(&self, out: &mut Vec<u8>, path: &[u8], line: u64, column: u64) {
        out.extend_from_slice(b"\x1b]8;;");
        for part in &self.0 {
            let mut digits = itoa::Buffer::new();
            out.extend_from_slice(match part {
                Part::Text(text) => text.as_bytes(),
                Part::Host => b"",
                Part::Path => path,
                Part::Line => digits.format(line).as_bytes(),
                Part::Column => digits.format(column).as_bytes(),
            });
        }
        out.extend_from_slice(b"\x1b\\");
    }
}

/// A file's absolute path as it stands in an address, if there is such a file.
pub fn encoded_path(path: &Path) -> Option<Vec<u8>> {
    let path = path.canonicalize().ok()?;
    let bytes = path.as_os_str().as_encoded_bytes();
    // Windows gives `\\?\C:\folder`.
    let (mut encoded, bytes) = match bytes.strip_prefix(br"\\?\") {
        Some(rest) => (b"/".to_vec(), rest),
        None => (Vec::new(), bytes),
    };
    for &byte in bytes {
        match byte {
            b'\\' if cfg!(windows) => encoded.push(b'/'),
            _ if byte.is_ascii_alphanumeric() || !byte.is_ascii() || b"/:-._~".contains(&byte) => {
                encoded.push(byte)
            }
            _ => encoded.extend(format!("%{byte:02X}").bytes()),
        }
    }
    Some(encoded)
}
