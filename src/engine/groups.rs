//! The groups of one pattern: their names, and where they matched.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use regex_syntax::hir::{Hir, HirKind};

use super::walker::Walker;
use crate::dfa::{Automaton, Walked};
use crate::kernel::Kernel;
use crate::nfa::{Framing, GroupFinder, Input, Nfa, UNSET};
use crate::syntax::{Pattern, Patterns};

/// The name of each group, from group 0 on.
pub type Names = Arc<[Option<Box<str>>]>;

/// The start and end of each group.
#[derive(Clone, Debug)]
pub struct Slots(Vec<usize>);

impl Slots {
    pub fn new(groups: usize) -> Self {
        Self(vec![UNSET; 2 * groups])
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

    /// Makes these the slots of no match, for a pattern with this many groups.
    #[inline]
    pub fn reset(&mut self, groups: usize) {
        self.0.clear();
        self.0.resize(2 * groups, UNSET);
    }
}

#[derive(Debug)]
pub struct Groups {
    pub names: Names,
    /// How many groups take part in every match, if that is always the same.
    pub static_len: Option<usize>,
    /// The pattern's index in its list.
    index: usize,
    automaton: OnceLock<Arc<Automaton>>,
}

#[derive(Debug, Default)]
pub struct GroupCache {
    walker: Option<Walker>,
    finder: GroupFinder,
}

impl Groups {
    pub fn new(patterns: &Patterns, index: usize) -> Self {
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
            automaton: OnceLock::new(),
        }
    }

    fn automaton(&self, patterns: &Patterns) -> &Arc<Automaton> {
        self.automaton.get_or_init(|| {
            let alone = patterns.with_items(vec![patterns.items[self.index].clone()]);
            Arc::new(Automaton::new(Nfa::with_groups(&alone), Framing::WHOLE))
        })
    }

    /// Follows the preferred path from the start of `input`. The slots count only after a match.
    #[inline]
    pub fn walk(
        &self,
        patterns: &Patterns,
        cache: &mut GroupCache,
        input: Input<'_>,
        to_end: bool,
        slots: &mut Slots,
    ) -> Walked {
        slots.reset(self.names.len());
        let new = || Walker::new(Arc::clone(self.automaton(patterns)), Kernel::best());
        let walked = cache.walker.get_or_insert_with(new).walk(input, to_end, &mut slots.0);
        if let Walked::To(end) = walked {
            slots.set_whole(input.start..end);
        }
        walked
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
        } else if self.walk(patterns, cache, input, true, slots) != Walked::To(span.end) {
            let is_match = cache.finder.fill(self.automaton(patterns).nfa(), input, &mut slots.0);
            debug_assert!(is_match, "the DFA found this span");
        }
        slots.set_whole(span);
    }
}
