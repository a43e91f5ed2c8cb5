//! The longest match at a place, in time that is linear over all the tokens of a text.
//!
//! A walk may read far beyond the token that it finds, and the next walk would read all that again.
//! So such a walk lives on as a *ghost*: its state moves along with the tokens, and it remembers
//! how it ended. A walk that comes to a ghost's state must end the same way, and stops there.

use super::automaton::LexAutomaton;
use super::findings::DEAD;

/// A walk that reads no further than this beyond its token leaves no ghost.
pub(super) const HARMLESS: usize = 32;

/// The longest match so far: where it ends, and the state there.
#[derive(Clone, Copy, Debug)]
struct Best {
    end: usize,
    state: u32,
}

#[derive(Clone, Copy, Debug)]
struct Walk {
    state: u32,
    at: usize,
    best: Best,
}

/// Finds tokens at rising offsets of one text.
#[derive(Clone, Debug, Default)]
pub(super) struct Munch {
    /// The ghosts at `ghosts_at`, in distinct states.
    ghosts: Vec<(u32, Best)>,
    ghosts_at: usize,
    /// Their states where the walk is.
    shadows: Vec<u32>,
    /// A walk that waits for more text.
    suspended: Option<Walk>,
}

impl Munch {
    pub fn is_suspended(&self) -> bool {
        self.suspended.is_some()
    }

    /// The rule and the end of the token at `start`, from the DFA's state `entry`. `None` if that
    /// depends on text still to come, and the same must then be asked again.
    #[inline]
    pub fn token(
        &mut self,
        dfa: &LexAutomaton,
        text: &[u8],
        is_whole: bool,
        start: usize,
        entry: u32,
    ) -> Option<(usize, usize)> {
        let Walk { mut state, mut at, mut best } = self.suspended.take().unwrap_or_else(|| {
            self.move_ghosts(dfa, text, start);
            self.shadows.clear();
            self.shadows.extend(self.ghosts.iter().map(|&(state, _)| state));
            Walk { state: entry, at: start, best: Best { end: start, state: DEAD } }
        });
        while state != DEAD {
            let Some(&byte) = text.get(at) else {
                if is_whole || dfa.is_final(state) {
                    break;
                }
                self.suspended = Some(Walk { state, at, best });
                return None;
            };
            (state, at) = (dfa.next(state, byte), at + 1);
            if dfa.accepts(state) {
                best = Best { end: at, state };
            }
            if !self.shadows.is_empty() {
                self.shadows.iter_mut().for_each(|shadow| *shadow = dfa.next(*shadow, byte));
                if let Some(ghost) =
                    self.shadows.iter().position(|&shadow| shadow == state && state != DEAD)
                {
                    best =
                        Some(self.ghosts[ghost].1).filter(|known| known.end > at).unwrap_or(best);
                    break;
                }
            }
        }
        let rule = dfa.winner(best.state).unwrap_or(dfa.unmatched());
        let end = dfa.token_end(rule, text, start..best.end);
        if at > end + HARMLESS {
            self.move_ghosts(dfa, text, end);
            self.ghosts.push((
                text[start..end].iter().fold(entry, |state, &byte| dfa.next(state, byte)),
                best,
            ));
        }
        Some((rule, end))
    }

    fn move_ghosts(&mut self, dfa: &LexAutomaton, text: &[u8], to: usize) {
        let passed = &text[std::mem::replace(&mut self.ghosts_at, to)..to];
        if self.ghosts.is_empty() {
            return;
        }
        self.ghosts.retain_mut(|(state, _)| {
            passed.iter().all(|&byte| {
                *state = dfa.next(*state, byte);
                *state != DEAD
            })
        });
        self.ghosts.sort_by_key(|&(state, _)| state);
        self.ghosts.dedup_by_key(|&mut (state, _)| state);
    }

    /// Prepares for the first `count` bytes to be dropped from `text`. The next token is at
    /// `start`.
    pub fn forget(&mut self, dfa: &LexAutomaton, text: &[u8], start: usize, count: usize) {
        if let Some(walk) = &mut self.suspended {
            (walk.at, walk.best.end) = (walk.at - count, walk.best.end - count);
        } else {
            self.move_ghosts(dfa, text, start);
        }
        self.ghosts_at -= count;
        self.ghosts.iter_mut().for_each(|(_, best)| best.end = best.end.saturating_sub(count));
    }
}
