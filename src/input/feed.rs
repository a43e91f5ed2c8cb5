//! Reading from sources that may have to wait for a writer.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::time::Duration;

use super::buffer::ReadBuffer;
use super::sniff::Suspicion;

/// A read of this size stays in the cache until it has been searched.
pub const READ_SIZE: usize = 256 << 10;

/// A reader that can tell when a read would have to wait.
pub trait Feed: Read + Send {
    /// Whether the next read may wait for a writer. All results so far are delivered before it.
    fn may_block(&self) -> bool;

    /// Whether there is nothing to read for now, though the input has not ended.
    fn pauses(&self) -> bool {
        false
    }

    /// Whether the writer has sent nothing for `time`. The call may wait that long to find out.
    fn stays_quiet(&self, _time: Duration) -> bool {
        false
    }

    /// What the reader has passed over without failing.
    fn suspicion(&self) -> Option<Suspicion> {
        None
    }
}

/// Gets the name of a member of an archive, and its contents or why there are none. Returns false if no
/// more are wanted.
pub type VisitMember<'a> = &'a mut dyn FnMut(&[u8], io::Result<&mut dyn Feed>) -> bool;

impl Feed for &mut (dyn Feed + '_) {
    fn may_block(&self) -> bool {
        (**self).may_block()
    }

    fn pauses(&self) -> bool {
        (**self).pauses()
    }

    fn stays_quiet(&self, time: Duration) -> bool {
        (**self).stays_quiet(time)
    }

    fn suspicion(&self) -> Option<Suspicion> {
        (**self).suspicion()
    }
}

impl Feed for &File {
    #[cfg(all(unix, feature = "mmap"))]
    fn may_block(&self) -> bool {
        self.stays_quiet(Duration::ZERO)
    }

    #[cfg(all(unix, feature = "mmap"))]
    fn stays_quiet(&self, time: Duration) -> bool {
        use rustix::event::{PollFd, PollFlags, poll};
        let mut polled = [PollFd::new(self, PollFlags::IN)];
        // macOS cannot poll a terminal, and answers that the request is not valid.
        poll(&mut polled, time.try_into().ok().as_ref()) != Ok(1)
            || polled[0].revents().contains(PollFlags::NVAL)
    }

    #[cfg(not(all(unix, feature = "mmap")))]
    fn may_block(&self) -> bool {
        !super::regular::regular_metadata(self).is_ok_and(|it| it.is_some())
    }
}

impl Feed for &[u8] {
    fn may_block(&self) -> bool {
        false
    }
}

impl Feed for io::Chain<&[u8], &mut (dyn Feed + '_)> {
    fn may_block(&self) -> bool {
        let (head, rest) = self.get_ref();
        head.is_empty() && rest.may_block()
    }

    fn stays_quiet(&self, time: Duration) -> bool {
        let (head, rest) = self.get_ref();
        head.is_empty() && rest.stays_quiet(time)
    }

    fn suspicion(&self) -> Option<Suspicion> {
        self.get_ref().1.suspicion()
    }
}

/// Reads into `buffer[at..at + size]`, growing it if need be, and returns the count.
pub fn read_at(
    feed: &mut dyn Read,
    buffer: &mut ReadBuffer,
    at: usize,
    size: usize,
) -> io::Result<usize> {
    let too_long =
        |_| io::Error::new(io::ErrorKind::OutOfMemory, "a line is too long to fit in memory");
    buffer.grow_to(at + size).map_err(too_long)?;
    read_again(feed, &mut buffer[at..at + size])
}

/// One read, which is tried again if a signal interrupts it.
pub(super) fn read_again(feed: &mut dyn Read, buffer: &mut [u8]) -> io::Result<usize> {
    loop {
        match feed.read(buffer) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            result => return result,
        }
    }
}

impl Feed for io::Take<&File> {
    fn may_block(&self) -> bool {
        false
    }
}

/// Up to `len` bytes of `file` from `offset` on.
pub fn read_part(mut file: &File, offset: u64, len: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(len);
    file.seek(SeekFrom::Start(offset))?;
    file.take(len as u64).read_to_end(&mut bytes)?;
    Ok(bytes)
}

impl Feed for io::Chain<io::Cursor<Vec<u8>>, Box<dyn Feed + '_>> {
    fn may_block(&self) -> bool {
        let (head, rest) = self.get_ref();
        head.position() == head.get_ref().len() as u64 && rest.may_block()
    }
}
