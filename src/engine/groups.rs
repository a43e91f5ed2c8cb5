//! The groups of one pattern: their names, and where they matched.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use regex_syntax::hir::{Hir, HirKind};
use smallvec::SmallVec;

use crate::dfa::{Automaton, Lazy, Log, Tagged};
use crate::nfa::{Framing, GroupFinder, Input, Nfa, UNSET};
use crate::plan::Tuning;
use crate::plan::thresholds::TAGGED_REST;
use crate::syntax::{FieldType, Frame, Marker, Patterns};

/// The name of each group, from group 0 on.
pub type Names = Arc<[Option<Box<str>>]>;

/// The start and end of each group.
#[derive(Clone, Debug)]
pub struct Slots(SmallVec<[usize; 16]>);

impl Slots {
    /// The slots of no match, for a pattern with this many groups.
    #[inline]
    pub fn new(groups: usize) -> Self {
        match 2 * groups {
            len @ ..=16 => Self(SmallVec::from_buf_and_len([UNSET; 16], len)),
            len => Self(SmallVec::from_vec(vec![UNSET; len])),
        }
    }

    /// The number of groups.
    pub(crate) fn len(&self) -> usize {
        self.0.len() / 2
    }

    /// The span of a group, if it took part.
    #[inline]
    pub fn get(&self, group: usize) -> Option<Range<usize>> {
        let &[start, end] = self.0.as_chunks().0.get(group)?;
        (start != UNSET && end != UNSET).then_some(start..end)
    }

    /// Sets group 0.
    #[inline]
    pub fn set_whole(&mut self, span: Range<usize>) {
        self.0[..2].copy_from_slice(&[span.start, span.end]);
    }

    /// The start and end of each group in turn.
    pub fn as_mut_slice(&mut self) -> &mut [usize] {
        &mut self.0
    }

    /// The same in pairs, in which a group that took no part has `usize::MAX`.
    #[inline]
    pub fn pairs(&self) -> &[[usize; 2]] {
        self.0.as_chunks().0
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
    /// The type of each group, as a field of grok.
    pub types: Box<[FieldType]>,
    /// How many groups take part in every match, if that is always the same.
    pub static_len: Option<usize>,
    /// Where the groups lie in any match, if that needs no search.
    pub(super) frame: Option<Frame>,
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
        let (mut labels, hir) = (vec![None], patterns.written(index));
        hir.into_iter().for_each(|hir| collect_names(hir, &mut labels));
        let fields = labels.iter().map(|label| label.map(FieldType::split));
        let names = match patterns.backtracker(index) {
            Some(backtracker) => backtracker.group_names().into(),
            None => fields.clone().map(|field| field.map(|it| it.0.into())).collect(),
        };
        Self {
            names,
            types: fields.map(|field| field.map(|it| it.1).unwrap_or_default()).collect(),
            static_len: hir.map_or(Some(0), static_count).map(|count| count + 1),
            frame: hir.filter(|_| tuning.forced.is_none()).and_then(Frame::of),
            index,
            tuning: *tuning,
            automaton: OnceLock::new(),
        }
    }

    fn automaton(&self, patterns: &Patterns) -> &Arc<Automaton> {
        self.automaton.get_or_init(|| {
            let alone = patterns.with_items(vec![patterns.items[self.index].clone()]);
            Arc::new(Automaton::new(Nfa::with_groups(&alone), Framing::of_text(patterns)))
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
        if found.is_none() {
            (cache.rest, cache.tagged, cache.log) = (TAGGED_REST, None, Log::new());
        }
        found
    }

    /// Sets `slots` for the match that is known to have this span.
    #[inline]
    pub fn fill(
        &self,
        patterns: &Patterns,
        cache: &mut GroupCache,
        text: &[u8],
        span: Range<usize>,
        slots: &mut Slots,
    ) {
        let input = Input::new(text, span.clone());
        if self.names.len() == 1 || self.frame.is_some() {
            slots.reset(self.names.len());
            self.frame.iter().for_each(|frame| frame.fill(&span, &mut slots.0));
        } else if self.walk(patterns, cache, input, true, slots) != Some(true) {
            let is_match = cache.finder.fill(
                self.automaton(patterns).nfa(),
                Framing::of_text(patterns),
                input,
                &mut slots.0,
            );
            debug_assert!(is_match, "the DFA found this span");
        }
        slots.set_whole(span);
    }
}

fn collect_names<'a>(hir: &'a Hir, names: &mut Vec<Option<&'a str>>) {
    if let HirKind::Capture(capture) = hir.kind()
        && capture.index > 0
    {
        names.resize(names.len().max(capture.index as usize + 1), None);
        names[capture.index as usize] = capture.name.as_deref();
    }
    hir.kind().subs().iter().for_each(|sub| collect_names(sub, names));
}

/// How many groups take part in every match, if that is always the same. regex-syntax would count
/// markers too.
fn static_count(hir: &Hir) -> Option<usize> {
    let mut counts = hir.kind().subs().iter().map(static_count);
    match hir.kind() {
        _ if hir.properties().explicit_captures_len() == 0 => Some(0),
        _ if matches!(Marker::of(hir), Some((Marker::Around(it), _)) if it.is_negated) => Some(0),
        HirKind::Capture(capture) => Some(counts.next()?? + usize::from(capture.index > 0)),
        HirKind::Repetition(repeat) => counts.next()?.filter(|&count| repeat.min > 0 || count == 0),
        HirKind::Alternation(_) => {
            counts.next()?.filter(|&first| counts.all(|it| it == Some(first)))
        }
        _ => counts.sum(),
    }
}

/// The group that `name` means: the first of that name which `took_part`, or else the first.
#[inline]
pub fn group_named(
    names: &[Option<Box<str>>],
    name: &str,
    took_part: impl Fn(usize) -> bool,
) -> Option<usize> {
    let mut named = (0..names.len()).filter(|&group| names[group].as_deref() == Some(name));
    let first = named.next()?;
    Some(if took_part(first) {
        first
    } else {
        named.find(|&group| took_part(group)).unwrap_or(first)
    })
}
