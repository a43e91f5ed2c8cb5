use super::prefetch;

/// The places that a filter found.
#[derive(Clone, Debug, Default)]
pub struct Candidates {
    /// An offset and a bit for each of the 64 places from it on. Only the first `len` count.
    groups: Vec<(usize, u64)>,
    len: usize,
}

impl Candidates {
    /// Forgets all places.
    pub fn clear(&mut self) {
        self.len = 0;
    }

    /// Adds a place after all the others.
    #[inline]
    pub fn push(&mut self, at: usize) {
        self.room(1)[0] = (at, 1);
        self.len += 1;
    }

    /// Adds the places that `test` gives for each of `groups` groups of 64, from `start` on.
    ///
    /// Every group is stored, and kept only if it has a place: there is no branch to mispredict.
    #[inline(always)]
    pub(super) fn extend_with(
        &mut self,
        text: &[u8],
        start: usize,
        groups: usize,
        test: impl Fn(usize) -> u64,
    ) {
        const FETCH_AHEAD: usize = 4096;
        let (room, mut kept) = (&mut self.room(groups)[..groups], 0);
        for group in 0..groups {
            let at = start + group * 64;
            prefetch(text.as_ptr().wrapping_add(at + FETCH_AHEAD));
            let places = test(at);
            room[kept] = (at, places);
            kept += usize::from(places != 0);
        }
        self.len += kept;
    }

    /// The places in rising order.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = usize> + '_ {
        let (mut groups, mut current) = (self.groups[..self.len].iter(), (0, 0u64));
        std::iter::from_fn(move || {
            if current.1 == 0 {
                current = *groups.next()?;
            }
            let at = current.0 + current.1.trailing_zeros() as usize;
            current.1 &= current.1 - 1;
            Some(at)
        })
    }

    #[inline]
    fn room(&mut self, groups: usize) -> &mut [(usize, u64)] {
        if self.groups.len() < self.len + groups {
            self.groups.resize(self.len + groups, (0, 0));
        }
        &mut self.groups[self.len..]
    }
}
