//! The groups of one pattern: their names, and where they matched.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use regex_syntax::hir::{Hir, HirKind};
use smallvec::SmallVec;

use crate::dfa::{Automaton, Lazy, Log, Tagged};
use crate::nfa::{Framing, GroupFinder, Input, Nfa, UNSET};
use crate::plan::Tuning;
use crate::syntax::{Pattern, Patterns};

/// The name of each group, from group 0 on.
pub type Names = Arc<[Option<Box<str>>]>;

/// A tagged DFA that has given up is tried again after so many searches.
const REST: usize = 100;

/// The start and end of each group.
#[derive(Clone, Debug)]
pub struct Slots(SmallVec<[usize; 16]>);

impl Slots {
    #[inline]
    pub fn new(groups: usize) -> Self {
        match 2 * groups {
            len @ ..=16 => Self(SmallVec::from_buf_and_len([UNSET; 16], len)),
            len => Self(SmallVec::from_vec(vec![UNSET; len])),
        }
    }

    pub fn len(&self) -> usize {
        self.0.len() / 2
    }

    #[inline]
    pub fn get(&self, group: usize) -> Option<Range<usize>> {
        let &[start, end] = self.0.as_chunks().0.get(group)?;
        (start != UNSET && end != UNSET).then_some(start..end)
    }

    #[inline]
    pub fn set_whole(&mut self, span: Range<usize>) {
        self.0[..2].copy_from_slice(&[span.start, span.end]);
    }

    /// Unsets every group.
    #[inline]
    pub fn clear(&mut self) {
        self.0.fill(UNSET);
    }

    /// Makes these the slots of no match, for a pattern with this many groups.
    #[inline]
    pub fn reset(&mut self, groups: usize) {
        match self.len() == groups {
            true => self.clear(),
            false => *self = Self::new(groups),
        }
    }
}

#[derive(Debug)]
pub struct Groups {
    pub names: Names,
    /// How many groups take part in every match, if that is always the same.
    pub static_len: Option<usize>,
    /// The pattern's index in its list.
    index: usize,
    tuning: Tuning,
    automaton: OnceLock<Arc<Automaton>>,
}

#[derive(Debug, Default)]
pub struct GroupCache {
    tagged: Option<Lazy<Tagged>>,
    log: Log,
    /// How many searches are left to the NFA, after the DFA has grown too large.
    rest: usize,
    finder: GroupFinder,
}

impl Groups {
    pub fn new(patterns: &Patterns, index: usize, tuning: &Tuning) -> Self {
        fn collect(hir: &Hir, names: &mut Vec<Option<Box<str>>>) {
            if let HirKind::Capture(capture) = hir.kind() {
                names.resize(names.len().max(capture.index as usize + 1), None);
                names[capture.index as usize].clone_from(&capture.name);
            }
            hir.kind().subs().iter().for_each(|sub| collect(sub, names));
        }
        let (mut names, mut explicit) = (vec![None], Some(0));
        if let Pattern::Tree(hir) = &patterns.items[index] {
            collect(hir, &mut names);
            explicit = hir.properties().static_explicit_captures_len();
        }
        Self {
            names: names.into(),
            static_len: explicit.map(|count| count + 1),
            index,
            tuning: *tuning,
            automaton: OnceLock::new(),
        }
    }

    fn framing(patterns: &Patterns) -> Framing {
        Framing::whole(patterns).unwrap_or(Framing::WHOLE)
    }

    fn automaton(&self, patterns: &Patterns) -> &Arc<Automaton> {
        self.automaton.get_or_init(|| {
            let alone = patterns.with_items(vec![patterns.items[self.index].clone()]);
            Arc::new(Automaton::new(Nfa::with_groups(&alone), Self::framing(patterns)))
        })
    }

    /// Sets `slots` to the groups of the first match in `input`, or with `to_end` of all of it. Returns
    /// whether there is one, unless the tagged DFA has given up.
    #[inline]
    pub fn walk(
        &self,
        patterns: &Patterns,
        cache: &mut GroupCache,
        input: Input<'_>,
        to_end: bool,
        slots: &mut Slots,
    ) -> Option<bool> {
        slots.reset(self.names.len());
        if cache.rest > 0 {
            cache.rest -= 1;
            return None;
        }
        let dfa = cache.tagged.get_or_insert_with(|| {
            let tagged = Tagged::new(Arc::clone(self.automaton(patterns)));
            Lazy::new(tagged, self.tuning.cache_limit).with_skips(self.tuning.kernel.skips())
        });
        let found = dfa.find_groups(input, to_end, &mut cache.log, &mut slots.0);
        cache.rest = if found.is_none() { REST } else { 0 };
        found
    }

    /// Sets `slots` for the match that is known to have this span.
    pub fn fill(
        &self,
        patterns: &Patterns,
        cache: &mut GroupCache,
        text: &[u8],
        span: Range<usize>,
        slots: &mut Slots,
    ) {
        let input = Input::new(text, span.clone());
        if self.names.len() == 1 {
            slots.reset(1);
        } else if self.walk(patterns, cache, input, true, slots) != Some(true) {
            let is_match = cache.finder.fill(
                self.automaton(patterns).nfa(),
                Self::framing(patterns),
                input,
                &mut slots.0,
            );
            debug_assert!(is_match, "the DFA found this span");
        }
        slots.set_whole(span);
    }
}
