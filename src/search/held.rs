//! Matches across lines in an input that is read as it comes.
//!
//! What has been read is searched as a text that may go on. Only the lines that an unfinished match or
//! block may need are held for the next round.

use std::io;
use std::time::Duration;

use super::chunks::Held;
use super::driver::CacheGuard;
use super::output::Format;
use super::run::Search;
use crate::engine::Sequel;
use crate::input::{Feed, READ_SIZE, read_at};

/// Each round reads the held bytes again. With more than this many, a round waits until they have
/// doubled, or until the writer has been quiet for a while.
const FEW: usize = 64 << 10;
const PATIENCE: Duration = Duration::from_millis(200);

impl<F: Format> Search<'_, F> {
    /// Searches `held` and what `feed` gives, until that ends or pauses. The input began at `origin`.
    pub(super) fn feed_across(
        &mut self,
        guard: &mut CacheGuard<'_>,
        feed: &mut dyn Feed,
        (held, origin): (&mut Held, u64),
    ) -> Option<io::Error> {
        let (limit, framing) = (self.driver.workers.longest_line(), self.driver.query.framing());
        let read_size = self.driver.config.chunk_size.min(READ_SIZE);
        while self.goes_on() {
            let (pauses, fresh) = (feed.pauses(), held.whole - held.seen);
            let is_due = held.seen <= FEW.max(fresh)
                || held.len > limit
                || pauses
                || (feed.may_block() && feed.stays_quiet(PATIENCE));
            if fresh > 0 && is_due {
                let (text, origin) = (&held.buffer[..held.whole], origin + held.dropped);
                self.text_so_far(guard, (text, Sequel::Unknown { most_kept: limit / 2 }), origin);
                let done = self
                    .driver
                    .query
                    .main()
                    .looks_back_to(text, self.carry.seam.given)
                    .unwrap_or(0);
                self.carry.seam.shift_back(done);
                held.buffer.copy_within(done..held.len, 0);
                (held.len, held.whole) = (held.len - done, held.whole - done);
                (held.seen, held.dropped) = (held.whole, held.dropped + done as u64);
                continue;
            }
            if held.len > limit {
                return Some(io::Error::other(format!(
                    "a match across lines may need more than the {limit} bytes that are held of an \
                     input that is not a plain file, which is half of --memory"
                )));
            }
            if pauses {
                break;
            }
            let count = match read_at(feed, &mut held.buffer, held.len, read_size) {
                Ok(count) if count > 0 || feed.pauses() => count,
                Err(error) if error.kind() == io::ErrorKind::OutOfMemory => return Some(error),
                // What precedes any damage is searched as the whole input.
                ending => {
                    let text = &held.buffer[..held.len];
                    self.text_so_far(guard, (text, Sequel::Nothing), origin + held.dropped);
                    held.whole = held.len;
                    return ending.err();
                }
            };
            let new = held.len..held.len + count;
            held.len = new.end;
            let whole = framing.line_start(&held.buffer, new.clone());
            held.whole = if whole > new.start { whole } else { held.whole };
        }
        None
    }
}
