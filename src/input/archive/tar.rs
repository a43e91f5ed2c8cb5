//! The members of a tar file: POSIX's, GNU's and the old kind.
//!
//! The tar crate reads the headers. Its own loop would stop at a damaged one, and its members cannot be
//! handed to other threads.

use std::io::{self, ErrorKind, Read};
use std::mem::take;

use tar::{EntryType, Header};

use crate::input::feed::{Feed, VisitMember};
use crate::input::peeker::Peeker;

const BLOCK: usize = 512;
const NAME_FIELD: usize = 100;
const CHECKSUM_FIELD: std::ops::Range<usize> = 148..156;
/// In a further block of the map of a sparse file, the byte that says whether another follows.
const MAP_GOES_ON: usize = 504;
/// Of a long name or a list of attributes, only so much is read.
const LONGEST_NOTE: u64 = 128 << 10;

/// Whether `bytes` begin with a header, even a damaged one. The old kind has no signature.
pub fn begins(bytes: &[u8]) -> bool {
    // A header ends in padding, which turns text down at once.
    let Some(block) = bytes.get(..BLOCK).filter(|block| block[BLOCK - 1] == 0) else {
        return false;
    };
    let header = Header::from_byte_slice(block);
    header.as_ustar().is_some() || header.as_gnu().is_some() || is_header(block)
}

/// Whether the checksum of a block is right.
fn is_header(block: &[u8]) -> bool {
    let byte = |at: usize| if CHECKSUM_FIELD.contains(&at) { b' ' } else { block[at] };
    let unsigned = || (0..BLOCK).map(|at| u32::from(byte(at))).sum::<u32>();
    // Some old programs take the bytes as signed.
    let signed = || (0..BLOCK).map(|at| i32::from(byte(at) as i8)).sum::<i32>();
    let header = Header::from_byte_slice(block);
    let is_right = |given| given == unsigned() || u32::try_from(signed()) == Ok(given);
    header.cksum().is_ok_and(is_right) && size_of(header).is_ok()
}

/// The size that a header gives. That of a volume's label is left blank.
fn size_of(header: &Header) -> io::Result<u64> {
    if header.as_old().size == [0; 12] { Ok(0) } else { header.entry_size() }
}

/// The keys and values of a pax header. The crate's reader stops at a newline within a value.
fn attributes(mut note: &[u8]) -> impl Iterator<Item = (&[u8], &[u8])> {
    std::iter::from_fn(move || {
        let blank = memchr::memchr(b' ', note)?;
        let record = note.split_off(..number(&note[..blank])?.try_into().ok()?)?;
        let record = record.get(blank + 1..)?.strip_suffix(b"\n")?;
        let equals = memchr::memchr(b'=', record)?;
        Some((&record[..equals], &record[equals + 1..]))
    })
}

fn number(digits: &[u8]) -> Option<u64> {
    str::from_utf8(digits).ok()?.parse().ok()
}

/// Passes the map that a pax sparse file begins with: a count, and then two lines for each stretch.
fn skip_map<F: Feed>(member: &mut Member<'_, F>) -> io::Result<()> {
    let first = member.input.peek(BLOCK)?.split(|&byte| byte == b'\n').next().and_then(number);
    let (mut lines, mut block) = (first.map_or(0, |count| count.saturating_mul(2) | 1), [0; BLOCK]);
    while lines > 0 && member.unread >= BLOCK as u64 {
        member.read_exact(&mut block)?;
        lines = lines.saturating_sub(memchr::memchr_iter(b'\n', &block).count() as u64);
    }
    Ok(())
}

/// Whether `bytes` are less than a header, and a name with its padding.
pub fn may_become_header(bytes: &[u8]) -> bool {
    let name = &bytes[..bytes.len().min(NAME_FIELD)];
    let padding = name.iter().position(|&byte| byte == 0).map(|end| &name[end..]);
    // One NUL may end a line that someone is waiting to see.
    bytes.len() < BLOCK
        && padding.map_or(!bytes.ends_with(&[0]), |it| it.len() > 1 && it.iter().all(|&it| it == 0))
}

pub fn for_each_member<F: Feed>(input: &mut Peeker<F>, visit: VisitMember<'_>) -> io::Result<()> {
    // What earlier headers have said of the next member.
    let (mut long_name, mut long_size, mut has_map) = (None::<Vec<u8>>, None, false);
    let (mut first_fault, mut is_lost) = (None, false);
    while !input.peek(BLOCK)?.is_empty() {
        let offset = input.offset;
        let block = input.peek_exactly(BLOCK)?;
        if !is_header(block) {
            // Zeros end an archive, but another may follow.
            if !is_lost && block.iter().any(|&byte| byte != 0) {
                let name = long_name
                    .take()
                    .unwrap_or_else(|| Header::from_byte_slice(block).path_bytes().into());
                let fault = io::Error::other(format!("the tar header at byte {offset} is damaged"));
                match !name.is_empty()
                    && !name.iter().any(u8::is_ascii_control)
                    && str::from_utf8(&name).is_ok()
                {
                    true => _ = visit(&name, Err(fault)),
                    false => first_fault = first_fault.or(Some(fault)),
                }
                (is_lost, long_size, has_map) = (true, None, false);
            }
            input.consume(BLOCK);
            continue;
        }
        let header = Header::from_byte_slice(block).clone();
        input.consume(BLOCK);
        is_lost = false;
        let (kind, mut size) = (header.entry_type(), size_of(&header)?);
        let mut map_goes_on =
            kind.is_gnu_sparse() && header.as_gnu().is_some_and(|it| it.is_extended());
        while map_goes_on {
            map_goes_on = input.peek_exactly(BLOCK)?[MAP_GOES_ON] != 0;
            input.consume(BLOCK);
        }
        let mut unread = size;
        match kind {
            EntryType::GNULongName => {
                let name = input.peek_exactly(size.min(LONGEST_NOTE) as usize)?;
                long_name = name.split(|&byte| byte == 0).next().map(<[u8]>::to_vec);
            }
            _ if matches!(kind.as_byte(), b'x' | b'X') => {
                for (key, value) in attributes(input.peek_exactly(size.min(LONGEST_NOTE) as usize)?)
                {
                    match key {
                        b"GNU.sparse.name" => long_name = Some(value.to_vec()),
                        b"GNU.sparse.major" => has_map = value == b"1",
                        b"path" => long_name = long_name.or(Some(value.to_vec())),
                        b"size" => long_size = number(value),
                        _ => {}
                    }
                }
            }
            EntryType::GNULongLink | EntryType::XGlobalHeader => {}
            _ => {
                let name = long_name.take().unwrap_or_else(|| header.path_bytes().into());
                size = long_size.take().unwrap_or(size);
                // Links, devices and directories may give a size, but no data follows. Only a hard link
                // can have some.
                let is_bare = match kind.as_byte() {
                    b'1' if size > 0 => input
                        .peek(BLOCK)?
                        .get(..BLOCK)
                        .is_none_or(|next| is_header(next) || next.iter().all(|&byte| byte == 0)),
                    kind => matches!(kind, b'2'..=b'6'),
                };
                size *= u64::from(!is_bare);
                // POSIX takes any unknown kind for a file. The letters are GNU's lists and labels.
                let is_file = !matches!(kind.as_byte(), b'1'..=b'6' | b'D' | b'N' | b'V');
                let mut member = Member { input, unread: size };
                if take(&mut has_map) {
                    skip_map(&mut member)?;
                }
                if is_file && !name.ends_with(b"/") && !visit(&name, Ok(&mut member)) {
                    return Ok(());
                }
                unread = member.unread;
            }
        }
        input.skip(unread.saturating_add(size.wrapping_neg() % BLOCK as u64))?;
    }
    first_fault.map_or(Ok(()), Err)
}

struct Member<'a, F> {
    input: &'a mut Peeker<F>,
    unread: u64,
}

impl<F: Feed> Read for Member<'_, F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.input.take(self.unread).read(buffer)?;
        self.unread -= count as u64;
        match count == 0 && self.unread > 0 && !buffer.is_empty() {
            true => Err(io::Error::new(ErrorKind::InvalidData, "tar data is cut off")),
            false => Ok(count),
        }
    }
}

impl<F: Feed> Feed for Member<'_, F> {
    fn may_block(&self) -> bool {
        self.unread > 0 && self.input.may_block()
    }
}
