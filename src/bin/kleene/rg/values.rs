//! The values of ripgrep's flags. An error says what was expected.

use std::ffi::OsStr;
use std::num::NonZero;
use std::str::FromStr;

use bstr::ByteVec;
use kleene::internal::MOST_THREADS;

use super::args::Encoding;
use crate::search::settings::SortKey;
use crate::values;

pub fn text(value: &OsStr) -> Result<String, String> {
    value.to_str().map(Into::into).ok_or("expected UTF-8 text".into())
}

pub fn number<T: FromStr>(value: &OsStr) -> Result<T, String> {
    text(value)?.parse().map_err(|_| "expected a number".into())
}

pub fn size(value: &OsStr) -> Result<u64, String> {
    values::byte_count(&text(value)?)
        .ok_or("expected a number of bytes, such as 4096, 64K or 2M".into())
}

/// 0 leaves the choice to us.
pub fn threads(value: &OsStr) -> Result<Option<NonZero<usize>>, String> {
    Ok(NonZero::new(number::<usize>(value)?.min(MOST_THREADS)))
}

pub fn choice<T: Copy>(value: &OsStr, choices: &[(&str, T)]) -> Result<T, String> {
    let names = || choices.iter().map(|(name, _)| *name).collect::<Vec<_>>().join(", ");
    let found = choices.iter().find(|(name, _)| value == *name);
    found.map(|&(_, chosen)| chosen).ok_or_else(|| format!("expected one of {}", names()))
}

pub fn order(value: &OsStr, descends: bool) -> Result<Option<(SortKey, bool)>, String> {
    let keys = [
        ("none", None),
        ("path", Some(SortKey::Path)),
        ("modified", Some(SortKey::Modified)),
        ("accessed", Some(SortKey::Accessed)),
        ("created", Some(SortKey::Created)),
    ];
    // The walk goes by path anyway.
    Ok(choice(value, &keys)?
        .filter(|&key| descends || key != SortKey::Path)
        .map(|key| (key, descends)))
}

pub fn encoding(value: &OsStr) -> Result<Encoding, String> {
    Ok(match &*text(value)? {
        "auto" => Encoding::Auto,
        "none" => Encoding::Raw,
        name => Encoding::Named(values::encoding(name)?),
    })
}

/// Text in which `\t`, `\x7F` and the like stand for bytes.
pub fn separator(value: &OsStr) -> Result<Vec<u8>, String> {
    text(value).map(Vec::unescape_bytes)
}

pub fn path_separator(value: &OsStr) -> Result<Option<u8>, String> {
    match separator(value)?[..] {
        [] => Ok(None),
        [byte] => Ok(Some(byte)),
        _ => Err("expected one byte".into()),
    }
}

pub fn unless_empty(value: &OsStr) -> Option<std::ffi::OsString> {
    (!value.is_empty()).then(|| value.into())
}
