//! Decompressing on a thread of its own.
//!
//! The workers of one large text take turns at that. Small members of an archive have no workers, so
//! without this one thread would decompress and search by turns.

use std::io::{self, Cursor, Read};
use std::sync::mpsc::{Receiver, sync_channel};
use std::thread;

use super::feed::{Feed, READ_SIZE, read_again};

/// How many pieces may be ready.
const PIECES: usize = 4;

struct Pieces {
    ready: Receiver<io::Result<Vec<u8>>>,
    current: Cursor<Vec<u8>>,
}

/// Runs `use_feed` on the bytes of `feed`, which must never wait for a writer.
pub fn read_ahead<T>(
    feed: &mut dyn Feed,
    use_feed: impl FnOnce(&mut dyn Feed) -> T,
) -> io::Result<T> {
    let (sender, ready) = sync_channel(PIECES);
    let read_all = move || {
        let mut goes_on = true;
        while goes_on {
            let mut piece = vec![0; READ_SIZE];
            let read = read_again(feed, &mut piece).inspect(|&len| piece.truncate(len));
            goes_on = matches!(read, Ok(1..)) & sender.send(read.map(|_| piece)).is_ok();
        }
    };
    thread::scope(|scope| {
        thread::Builder::new().spawn_scoped(scope, read_all)?;
        Ok(use_feed(&mut Pieces { ready, current: Cursor::default() }))
    })
}

impl Read for Pieces {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.current.position() == self.current.get_ref().len() as u64 {
            self.current = Cursor::new(self.ready.recv().unwrap_or(Ok(Vec::new()))?);
        }
        self.current.read(buffer)
    }
}

impl Feed for Pieces {
    fn may_block(&self) -> bool {
        false
    }
}
