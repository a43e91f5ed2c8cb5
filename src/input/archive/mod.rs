//! Archives, which hold files. They are known by their first bytes.
//!
//! Each is read once from front to back, so it may come from a pipe, a decompressor or another archive,
//! and nothing is kept of a member but the piece being searched.

mod tar;
mod zip;

use std::io::{self, ErrorKind};

use super::feed::{Feed, VisitMember};
use super::peeker::Peeker;

/// A kind of archive.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Archive {
    Tar,
    Zip,
    /// One that we cannot read, by its name.
    Unread(&'static str),
}

const SIGNATURES: [(&[u8], Archive); 11] = [
    (b"PK\x03\x04", Archive::Zip),
    (b"PK\x05\x06\0\0", Archive::Zip),
    (b"PK\x07\x08PK\x03\x04", Archive::Zip),
    (b"PK00PK\x03\x04", Archive::Zip),
    (b"7z\xBC\xAF\x27\x1C", Archive::Unread("7z")),
    (b"Rar!\x1A\x07", Archive::Unread("RAR")),
    (b"MSCF\0\0\0\0", Archive::Unread("Cabinet")),
    (b"LZIP\x01", Archive::Unread("lzip")),
    (b"\x89LZO\0\r\n\x1A\n", Archive::Unread("lzop")),
    (b"\x1F\x9D", Archive::Unread("compress (.Z)")),
    (b"\xFF\x06\0\0sNaPpY", Archive::Unread("Snappy")),
];

impl Archive {
    /// The kind of an archive that begins with `head`.
    pub fn of(head: &[u8]) -> Option<Archive> {
        let signed = || SIGNATURES.iter().find(|(signature, _)| head.starts_with(signature));
        if tar::begins(head) { Some(Archive::Tar) } else { signed().map(|it| it.1) }
    }

    /// Whether more bytes after `head` could make it the start of one. It never has a whole line then.
    pub fn may_follow(head: &[u8]) -> bool {
        let is_open = |(signature, _): &(&[u8], _)| {
            signature.len() > head.len() && signature.starts_with(head)
        };
        !head.contains(&b'\n') && (tar::may_become_header(head) || SIGNATURES.iter().any(is_open))
    }

    /// Visits the files in an archive until `visit` returns false. A fault of one is passed to `visit`,
    /// and any other is returned once all that can be found have been visited.
    pub fn for_each_member(
        self,
        feed: &mut dyn Feed,
        may_block: bool,
        visit: VisitMember<'_>,
    ) -> io::Result<()> {
        let (name, outcome) = match self {
            Archive::Tar => ("tar", tar::for_each_member(&mut Peeker::new(feed), visit)),
            Archive::Zip => ("zip", zip::for_each_member(&mut Peeker::new(feed), may_block, visit)),
            Archive::Unread(name) => {
                return Err(io::Error::other(format!(
                    "{name} data cannot be read; unpack it first, or search its bytes with -U"
                )));
            }
        };
        outcome.map_err(|error| match error.kind() {
            ErrorKind::UnexpectedEof => io::Error::other(format!("{name} data is cut off")),
            _ => error,
        })
    }
}
