//! The paths in git's index, of versions 2 to 4 (gitformat-index).

/// The times, ids, mode and size that stand before an entry's hash.
const STAT_LEN: usize = 40;
/// In the first byte of an entry's flags: two more bytes of flags follow.
const HAS_MORE_FLAGS: u8 = 0x40;

/// The paths in order, as far as `index` can be read. Hashes have `hash_len` bytes.
pub fn paths(index: &[u8], hash_len: usize) -> Vec<Box<[u8]>> {
    let Some((&[b'D', b'I', b'R', b'C', 0, 0, 0, version @ 2..=4, a, b, c, d], mut rest)) =
        index.split_first_chunk()
    else {
        return Vec::new();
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
    let mut paths: Vec<_> = (0..u32::from_be_bytes([a, b, c, d])).map_while(|_| next()).collect();
    paths.sort_unstable();
    paths
}
