//! The paths in git's index, of versions 2 to 4 (gitformat-index).

use std::path::Path;

use super::files::read_regular;

/// The times, ids, mode and size that stand before an entry's hash.
const STAT_LEN: usize = 40;
/// In the first byte of an entry's flags: two more bytes of flags follow.
const HAS_MORE_FLAGS: u8 = 0x40;

/// The paths in order, as far as `file` can be read. Hashes have `hash_len` bytes.
pub fn paths(file: &Path, hash_len: usize) -> Vec<Box<[u8]>> {
    let index = read_regular(file).unwrap_or_default();
    let (mut paths, extensions) = entries(&index, hash_len);
    // A split index has only the changes to a shared one.
    let link = extension(extensions, b"link").and_then(|it| it.split_at_checked(hash_len));
    if let Some((hash, deletions)) = link {
        let hash = String::from_iter(hash.iter().map(|byte| format!("{byte:02x}")));
        let shared = read_regular(&file.with_file_name(format!("sharedindex.{hash}")));
        let shared = entries(&shared.unwrap_or_default(), hash_len).0;
        let is_deleted = bits(deletions).chain(std::iter::repeat(false));
        paths.extend(shared.into_iter().zip(is_deleted).filter(|it| !it.1).map(|it| it.0));
    }
    paths.sort_unstable();
    paths
}

/// The data of the extension with this `name`.
fn extension<'a>(mut rest: &'a [u8], name: &[u8; 4]) -> Option<&'a [u8]> {
    loop {
        let (head, len) = (rest.split_off(..4)?, rest.split_off(..4)?.try_into().ok()?);
        let data = rest.split_off(..u32::from_be_bytes(len) as usize)?;
        if head == name {
            return Some(data);
        }
    }
}

/// The bits of a bitmap in the EWAH format. Each marker word gives a run of equal words, and says how
/// many plain ones follow it.
fn bits(bitmap: &[u8]) -> impl Iterator<Item = bool> {
    let count = bitmap.get(4..8).and_then(|it| it.try_into().ok()).map_or(0, u32::from_be_bytes);
    let (words, mut plain) = (bitmap.get(8..).unwrap_or_default().as_chunks().0, 0);
    let expand = move |&word: &[u8; 8]| {
        let word = u64::from_be_bytes(word);
        if plain > 0 {
            plain -= 1;
            return std::iter::repeat_n(word, 1);
        }
        plain = word >> 33;
        std::iter::repeat_n(if word & 1 == 0 { 0 } else { !0 }, (word >> 1) as u32 as usize)
    };
    let expanded = words.iter().take(count as usize).flat_map(expand);
    expanded.flat_map(|word| (0..64).map(move |bit| word >> bit & 1 != 0))
}

/// The path of each entry, and what follows the last.
fn entries(index: &[u8], hash_len: usize) -> (Vec<Box<[u8]>>, &[u8]) {
    let Some((&[b'D', b'I', b'R', b'C', 0, 0, 0, version @ 2..=4, a, b, c, d], mut rest)) =
        index.split_first_chunk()
    else {
        return (Vec::new(), &[]);
    };
    let mut path = Vec::new();
    let mut next = || {
        let flags = *rest.get(STAT_LEN + hash_len)?;
        let mut at = STAT_LEN + hash_len + if flags & HAS_MORE_FLAGS != 0 { 4 } else { 2 };
        // Version 4 says how much to take off the path before, seven bits at a time.
        let (mut dropped, mut has_more) =
            if version == 4 { (0, true) } else { (path.len(), false) };
        while has_more {
            let byte = *rest.get(at)?;
            (at, has_more) = (at + 1, byte >= 0x80);
            dropped = dropped
                .checked_mul(128)?
                .checked_add(usize::from(byte & 0x7F) + usize::from(has_more))?;
        }
        let end = at + memchr::memchr(0, rest.get(at..)?)?;
        path.truncate(path.len().checked_sub(dropped)?);
        path.extend_from_slice(&rest[at..end]);
        rest = rest.get(if version == 4 { end + 1 } else { (end + 1).next_multiple_of(8) }..)?;
        Some(path[..].into())
    };
    let paths = (0..u32::from_be_bytes([a, b, c, d])).map_while(|_| next()).collect();
    (paths, rest)
}
