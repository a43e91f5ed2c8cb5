//! Caches that the caller owns.

use std::fmt;
use std::sync::Arc;

use crate::engine::{Engine, RegexCache};

/// The caches that a search works in, for a caller who would rather own them.
///
/// A regex keeps one for each thread that has used it. With your own you decide how many there are
/// and how long they live. One that is given to another regex starts afresh.
///
/// ```
/// let regex = kleene::Regex::new(r"\d+")?;
/// let mut scratch = regex.scratch();
/// assert!(regex.is_match_with(&mut scratch, "route 66", 0));
/// # Ok::<(), kleene::Error>(())
/// ```
pub struct Scratch {
    owner: Arc<Engine>,
    cache: RegexCache,
}

impl Scratch {
    pub(super) fn new(engine: &Arc<Engine>) -> Self {
        Self { owner: Arc::clone(engine), cache: engine.cache() }
    }

    #[inline]
    pub(super) fn cache(&mut self, engine: &Arc<Engine>) -> &mut RegexCache {
        if !Arc::ptr_eq(&self.owner, engine) {
            *self = Self::new(engine);
        }
        &mut self.cache
    }
}

impl fmt::Debug for Scratch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Scratch").field(&self.owner.texts).finish()
    }
}
