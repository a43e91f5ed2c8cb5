//! The members of a zip file, by the headers that stand before each (PKWARE's APPNOTE, section 4.3).
//!
//! The directory at the end cannot be reached in a pipe or inside another archive. Without it, the zip
//! crates cannot read a member whose size stands in a *descriptor* after its data, as in every jar file.
//! Here such a member ends at the first descriptor that gives the right size. The directory is read
//! last, to name any member whose own header was not found.

use std::hash::BuildHasher;
use std::io::{self, ErrorKind, Read};
use std::sync::atomic::{AtomicU32, Ordering};

use flate2::Crc;
use memchr::memmem;
use oem_cp::code_table::DECODING_TABLE_CP437;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::input::compressed::{Compression, Decompressor};
use crate::input::feed::{Feed, VisitMember};
use crate::input::peeker::Peeker;

const HEADER: &[u8] = b"PK\x03\x04";
const DESCRIPTOR: &[u8] = b"PK\x07\x08";
const DIRECTORY_ENTRY: &[u8] = b"PK\x01\x02";
const END: &[u8] = b"PK\x05\x06";
const HEADER_LEN: usize = 30;
const ENTRY_LEN: usize = 46;
const END_LEN: usize = 22;
/// The longest descriptor, with the signature of what follows it.
const LONGEST_DESCRIPTOR: usize = 24;

// The flags of a member.
const IS_ENCRYPTED: u64 = 1;
const LZMA_MARKS_END: u64 = 2;
const HAS_DESCRIPTOR: u64 = 8;
/// In place of a size that stands in the extra field with this id.
const LARGE: (u64, u64) = (0xFFFF_FFFF, 1);
/// The id of the extra field with a version, a checksum of the stored name, and the name in UTF-8.
const UNICODE_NAME: u64 = 0x7075;

/// The little-endian number of `len` bytes at `at`, or 0 if `bytes` end sooner.
fn field(bytes: &[u8], at: usize, len: usize) -> u64 {
    bytes
        .get(at..at + len)
        .unwrap_or_default()
        .iter()
        .rfold(0, |high, &byte| high << 8 | u64::from(byte))
}

/// The data of the extra field with this id. It is empty if there is none.
fn extra_field(mut extra: &[u8], id: u64) -> &[u8] {
    while !extra.is_empty() && field(extra, 0, 2) != id {
        extra = extra.get(4 + field(extra, 2, 2) as usize..).unwrap_or_default();
    }
    extra.get(4..4 + field(extra, 2, 2) as usize).unwrap_or_default()
}

/// A member's name in UTF-8. If `raw` is not that, an extra field may give it, and otherwise it is in the code
/// page of DOS.
fn decoded_name(raw: &[u8], extra: &[u8]) -> Vec<u8> {
    if str::from_utf8(raw).is_ok() {
        return raw.into();
    }
    let (unicode, mut sum) = (extra_field(extra, UNICODE_NAME), Crc::new());
    sum.update(raw);
    match unicode.get(5..).filter(|_| field(unicode, 1, 4) == u64::from(sum.sum())) {
        Some(name) => name.into(),
        None => oem_cp::decode_string_complete_table(raw, &DECODING_TABLE_CP437).into(),
    }
}

struct Header {
    name: Vec<u8>,
    /// Of the name as it is stored.
    name_hash: u64,
    flags: u64,
    method: u64,
    checksum: u32,
    packed_len: u64,
    len: u64,
}

impl Header {
    fn read<F: Feed>(input: &mut Peeker<F>) -> io::Result<Self> {
        let fixed = input.peek_exactly(HEADER_LEN)?;
        let [name_len, extra_len] = [26, 28].map(|at| field(fixed, at, 2) as usize);
        let bytes = input.peek_exactly(HEADER_LEN + name_len + extra_len)?;
        let (name, extra) = bytes[HEADER_LEN..][..name_len + extra_len].split_at(name_len);
        let mut sizes = [field(bytes, 22, 4), field(bytes, 18, 4)];
        let large = extra_field(extra, LARGE.1);
        // A header should have both sizes there, but some have only the one that is too large.
        let skipped = usize::from(sizes[0] != LARGE.0 && large.len() >= 16);
        for (index, size) in sizes.iter_mut().filter(|size| **size == LARGE.0).enumerate() {
            *size = field(large, 8 * (skipped + index), 8);
        }
        let (flags, method, checksum) =
            (field(bytes, 6, 2), field(bytes, 8, 2), field(bytes, 14, 4) as u32);
        let header = Self {
            name: decoded_name(name, extra),
            name_hash: FxBuildHasher.hash_one(name),
            flags,
            method,
            checksum,
            len: sizes[0],
            packed_len: sizes[1],
        };
        input.consume(HEADER_LEN + name_len + extra_len);
        Ok(header)
    }

    /// Whether it says that no data follows.
    fn is_empty(&self) -> bool {
        self.flags & HAS_DESCRIPTOR == 0 && self.packed_len == 0
    }
}

pub fn for_each_member<F: Feed>(
    input: &mut Peeker<F>,
    may_block: bool,
    visit: VisitMember<'_>,
) -> io::Result<()> {
    // The offsets of the headers, and hashes of their names.
    let mut seen = FxHashSet::default();
    // The offsets of those that say that no data follows.
    let mut empty = FxHashSet::default();
    let (mut is_in_directory, mut has_end) = (false, false);
    loop {
        let (offset, next) = (input.offset, input.peek(4)?);
        match next.get(..4) {
            None if has_end => return Ok(()),
            None => return Err(ErrorKind::UnexpectedEof.into()),
            Some(HEADER) => {
                let header = Header::read(input)?;
                seen.extend([offset, header.name_hash]);
                empty.extend(header.is_empty().then_some(offset));
                is_in_directory = false;
                if !member(input, &header, may_block, visit)? {
                    return Ok(());
                }
            }
            Some(DIRECTORY_ENTRY) => {
                let fixed = input.peek_exactly(ENTRY_LEN)?;
                let [name_len, extra_len, comment_len] = [28, 30, 32].map(|at| field(fixed, at, 2));
                let entry = input.peek_exactly(ENTRY_LEN + name_len as usize)?;
                let name = &entry[ENTRY_LEN..];
                let (start, len) = (field(entry, 42, 4), field(entry, 24, 4));
                let fault =
                    if !seen.contains(&start) && !seen.contains(&FxBuildHasher.hash_one(name)) {
                        Some("its header is missing")
                    } else {
                        (len > 0 && len != LARGE.0 && empty.contains(&start))
                            .then_some("its header gives no size")
                    };
                if let Some(why) = fault.filter(|_| !name.ends_with(b"/"))
                    && !visit(&decoded_name(name, &[]), Err(damaged(why)))
                {
                    return Ok(());
                }
                input.skip(ENTRY_LEN as u64 + name_len + extra_len + comment_len)?;
                is_in_directory = true;
            }
            // The archive's comment may hold anything.
            Some(END) if is_in_directory => {
                let comment_len = field(input.peek(END_LEN)?, 20, 2) as usize;
                let len = input.peek(END_LEN + comment_len)?.len().min(END_LEN + comment_len);
                input.consume(len);
                // In a zip file that follows, offsets begin anew.
                empty.clear();
                (is_in_directory, has_end) = (false, true);
            }
            // Descriptors, padding, signatures and damage are passed over.
            Some(other) => {
                has_end |= other == END;
                let len = memmem::find(&next[1..], b"PK").map_or(next.len() - 1, |at| at + 1);
                input.consume(len);
            }
        }
    }
}

fn damaged(why: &str) -> io::Error {
    io::Error::new(ErrorKind::InvalidData, format!("zip data is damaged: {why}"))
}

/// Visits the member after `header`, and passes it. Returns what `visit` does.
fn member<F: Feed>(
    input: &mut Peeker<F>,
    header: &Header,
    may_block: bool,
    visit: VisitMember<'_>,
) -> io::Result<bool> {
    let (is_sized, checksum) =
        (header.flags & HAS_DESCRIPTOR == 0, AtomicU32::new(header.checksum));
    let sure = if is_sized { header.packed_len } else { 0 };
    let mut packed = Packed { start: input.offset, input, sure, is_sized, checksum: &checksum };
    let goes_on = header.name.ends_with(b"/")
        || match unpacked(&mut packed, header, may_block) {
            Ok(text) => visit(
                &header.name,
                Ok(&mut Checked { text, sum: Some(Crc::new()), expected: &checksum }),
            ),
            Err(error) => visit(&header.name, Err(error)),
        };
    while goes_on && packed.has_more()? {
        packed.input.skip(std::mem::take(&mut packed.sure))?;
    }
    Ok(goes_on)
}

fn unpacked<'a>(
    packed: &'a mut dyn Feed,
    header: &Header,
    may_block: bool,
) -> io::Result<Box<dyn Feed + 'a>> {
    let compression = match header.method {
        _ if header.flags & IS_ENCRYPTED != 0 => return Err(io::Error::other("it is encrypted")),
        _ if header.is_empty() => return Ok(Box::new(packed)),
        0 => return Ok(Box::new(packed)),
        8 => Compression::Deflate,
        12 => Compression::Bzip2,
        14 => {
            // The decoder wants the five bytes of properties, and then the size.
            let mut head = [0; 9];
            packed.read_exact(&mut head).map_err(|_| damaged("it is too short"))?;
            let len = if header.flags & (LZMA_MARKS_END | HAS_DESCRIPTOR) != 0 {
                u64::MAX
            } else {
                header.len
            };
            let head = io::Cursor::new([&head[4..], &len.to_le_bytes()].concat());
            let whole = head.chain(Box::new(packed) as Box<dyn Feed + 'a>);
            return Ok(Box::new(Decompressor::new(Compression::Lzma, whole, may_block)));
        }
        93 => Compression::Zstd,
        95 => Compression::Xz,
        method => {
            return Err(io::Error::other(format!(
                "its compression method, number {method}, is not supported"
            )));
        }
    };
    Ok(Box::new(Decompressor::new(compression, packed, may_block)))
}

/// A member's data as it stands in the archive.
struct Packed<'a, F> {
    input: &'a mut Peeker<F>,
    start: u64,
    /// So many more bytes are known to be data.
    sure: u64,
    /// No more than those are.
    is_sized: bool,
    checksum: &'a AtomicU32,
}

impl<F: Feed> Packed<'_, F> {
    /// Whether there is more data. Looks for the descriptor if need be.
    fn has_more(&mut self) -> io::Result<bool> {
        if self.sure == 0 && !self.is_sized {
            let passed = self.input.offset - self.start;
            self.input.peek_exactly(LONGEST_DESCRIPTOR + 1)?;
            let bytes = self.input.peek(0)?;
            // The end of the data, given where the descriptor and its checksum begin.
            let ends_at = |(end, sum): (usize, usize)| {
                let is_right = sum + 8 <= bytes.len()
                    && field(bytes, sum + 4, 4) == (passed + end as u64) & LARGE.0;
                is_right.then(|| (end, field(bytes, sum, 4) as u32))
            };
            let found =
                memmem::find_iter(bytes, b"PK").find_map(|at| match bytes.get(at..at + 4)? {
                    DESCRIPTOR => ends_at((at, at + 4)),
                    // A descriptor need not have its signature.
                    HEADER | DIRECTORY_ENTRY => [12, 20]
                        .into_iter()
                        .filter_map(|len| at.checked_sub(len))
                        .find_map(|end| ends_at((end, end))),
                    _ => None,
                });
            self.sure = found.map_or(bytes.len() - LONGEST_DESCRIPTOR, |it| it.0) as u64;
            self.is_sized =
                found.inspect(|it| self.checksum.store(it.1, Ordering::Relaxed)).is_some();
        }
        Ok(self.sure > 0)
    }
}

impl<F: Feed> Read for Packed<'_, F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count =
            self.has_more().and_then(|has_more| match self.input.take(self.sure).read(buffer)? {
                0 if has_more && !buffer.is_empty() => Err(ErrorKind::UnexpectedEof.into()),
                count => Ok(count),
            });
        count.inspect(|&count| self.sure -= count as u64).map_err(|error| match error.kind() {
            ErrorKind::UnexpectedEof => io::Error::other("zip data is cut off"),
            _ => error,
        })
    }
}

impl<F: Feed> Feed for Packed<'_, F> {
    fn may_block(&self) -> bool {
        self.input.may_block()
    }
}

/// A member's text, which fails at its end if its checksum is wrong.
struct Checked<'a> {
    text: Box<dyn Feed + 'a>,
    /// `None` after the end or a fault.
    sum: Option<Crc>,
    expected: &'a AtomicU32,
}

impl Read for Checked<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Some(mut sum) = self.sum.take() else { return Ok(0) };
        let count = self.text.read(buffer)?;
        if count > 0 || buffer.is_empty() {
            sum.update(&buffer[..count]);
            self.sum = Some(sum);
        } else if sum.sum() != self.expected.load(Ordering::Relaxed) {
            return Err(damaged("its checksum is wrong"));
        }
        Ok(count)
    }
}

impl Feed for Checked<'_> {
    fn may_block(&self) -> bool {
        self.text.may_block()
    }
}
