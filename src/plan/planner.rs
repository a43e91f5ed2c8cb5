//! The choices that follow from the patterns and the length of the text.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

use super::blocks::Blocks;
use super::choice::{Plan, Question};
use super::part::{Bulk, Part, trimmed};
use super::tables::alphabet_of;
use super::task::Task;
use super::thresholds::{
    BLOWN_UP, FEW_LINES, FEW_MISSES, FEW_RULES, FIRST_BLOCK, LARGEST_BUDGET, LONGEST_FROM_BEHIND,
    LONGEST_INDEXED_TEXT, MANY_CUTS, MOST_LITERALS, SHORT, SHORTEST_LITERAL,
};
use super::tuning::Tuning;
use crate::dfa::{Finder, Program};
use crate::kernel::Dense;
use crate::nfa::{Direction, Reach};
use crate::prefilter::{Literals, RuleSet, Sample};
use crate::syntax::{ByteSet, Margins, MatchRule};

/// What is known about some patterns before any input is seen. Threads share one.
#[derive(Debug)]
pub struct Planner {
    /// The patterns as given.
    pub program: Arc<Program>,
    /// The settings for speed and memory.
    pub tuning: Tuning,
    /// How far a match can reach.
    pub reach: Reach,
    /// False if every match has at least one byte. In a text without lines, a stand-in's matches count.
    pub may_be_empty: bool,
    /// The same for the matches that are reported, which may be empty where a stand-in's are not.
    pub may_report_empty: bool,
    /// The automata match in just the texts in which the patterns do.
    pub selects_exactly: bool,
    /// They do, and no other view of a line has a say.
    pub decides_alone: bool,
    /// The blank or most bytes are cuts, so the start of a segment is soon found.
    pub has_short_segments: bool,
    min_len: usize,
    has_lines: bool,
    /// No match is empty or tied to an end of the text, so there may be input to skip.
    can_skip: bool,
    literals: Option<Literals>,
    rules: OnceLock<Plan>,
    parts: OnceLock<Vec<Part>>,
    expected: AtomicU64,
}

impl Planner {
    /// A planner for `program`.
    pub fn new(program: Program, tuning: Tuning) -> Self {
        let (patterns, framing) = (program.patterns(), program.framing());
        let (shape, has_lines) = (patterns.shape(), framing.terminator().is_some());
        // Look-around can see the whole line.
        let needs_lines = has_lines && patterns.has_stand_ins();
        let may_find_empty = shape.may_be_empty || !patterns.backtracking.is_empty();
        let may_report_empty =
            may_find_empty || patterns.extended.iter().any(|(_, it)| it.may_be_empty());
        let may_be_empty = if has_lines { may_report_empty } else { may_find_empty };
        let selects_exactly = patterns.select_exactly();
        // An anchored DFA has failed or matched before a literal would be found.
        let is_anchored = program.starts_at_edge() || program.ends_at_edge();
        let has_short_segments = shape.barriers.len() >= MANY_CUTS || shape.barriers.contains(b' ');
        // A short literal seldom rules a text out, but it may show where to start.
        let shows_start = has_short_segments || shape.max_len <= FEW_LINES;
        // The DFA's own search for prefixes is quicker than one for several literals.
        let is_worth_it = |it: &Literals| {
            it.is_one() || (it.shortest >= SHORTEST_LITERAL && !patterns.begin_with_text())
        };
        let shortest = if shows_start { &[SHORTEST_LITERAL, 1][..] } else { &[SHORTEST_LITERAL] };
        let literals = || {
            shortest
                .iter()
                .find_map(|&len| Literals::required(patterns, MOST_LITERALS, len))
                .filter(is_worth_it)
        };
        let wants_literals = !has_lines && !is_anchored && tuning.forced.is_none();
        Self {
            tuning,
            reach: if needs_lines { Reach::of_lines(framing) } else { Reach::new(shape, framing) },
            may_be_empty,
            may_report_empty,
            selects_exactly,
            decides_alone: selects_exactly,
            has_short_segments,
            min_len: shape.min_len,
            has_lines,
            can_skip: !may_be_empty && !is_anchored,
            literals: wants_literals.then(literals).flatten(),
            rules: OnceLock::new(),
            parts: OnceLock::new(),
            expected: AtomicU64::new(0),
            program: Arc::new(program),
        }
    }

    /// Literals to look for in a text of `len` bytes before any plan runs. They need no cache, and
    /// most short texts lack them.
    #[inline]
    pub fn first_test(&self, len: usize) -> Option<&Literals> {
        self.literals.as_ref().filter(|literals| len <= SHORT || literals.is_one())
    }

    /// The plan for `question` about `len` bytes. With `None`, it depends on what the bytes are,
    /// and the matches are found by way of a [`Ranking`](super::Ranking).
    #[inline]
    pub fn for_text(&self, question: Question, len: usize) -> Option<&Plan> {
        let dfa_if = |condition: bool| condition.then_some(&Plan::Dfa);
        match question {
            Question::Lines | Question::Spans if !self.has_lines => {
                dfa_if(!self.can_skip || len <= self.lead())
            }
            Question::Lines => None,
            Question::Spans => dfa_if(len < FEW_LINES && self.tuning.forced.is_none()),
            Question::Groups | Question::AnchoredGroups => {
                let starts_at_front = question == Question::AnchoredGroups
                    || self.program.starts_at_edge()
                    || (len <= SHORT && !self.program.ends_at_edge());
                let has_preference = self.program.patterns().rule == MatchRule::LeftmostFirst;
                (starts_at_front && has_preference).then_some(&Plan::TaggedDfa)
            }
            Question::FirstRule if len > LONGEST_INDEXED_TEXT => None,
            Question::Rules | Question::FirstRule => Some(self.rules.get_or_init(|| {
                let is_long = self.program.patterns().items.len() > FEW_RULES;
                if !self.tuning.forced.map_or(is_long, |forced| forced.index) {
                    return Plan::Dfa;
                }
                Plan::Rules(Arc::new(RuleSet::new(trimmed(&self.program))))
            })),
        }
    }

    /// Whether a tagged DFA is to find a match in `len` bytes along with its groups. Where texts have
    /// lately had more `misses` than matches, the plain DFA turns them down sooner.
    #[inline]
    pub fn finds_groups_at_once(&self, len: usize, misses: u8) -> bool {
        (misses <= FEW_MISSES || self.program.starts_at_edge())
            && matches!(self.for_text(Question::Groups, len), Some(Plan::TaggedDfa))
    }

    /// Whether the spans in a window come from just the patterns that match there.
    #[inline]
    pub fn lists_by_rule(&self) -> bool {
        let is_large = |part: &Part| part.bulk != Bulk::Small && part.index.is_none();
        let is_list = self.program.patterns().items.len() > FEW_RULES;
        self.tuning
            .forced
            .map_or_else(|| is_list && self.parts().iter().any(is_large), |it| it.index)
    }

    /// Whether a window of `len` bytes is read backwards first, to find where its matches start.
    #[inline]
    pub fn lists_from_behind(&self, finder: &Finder, len: usize) -> bool {
        let built = |direction| finder.transitions_built(direction);
        let pays = || {
            built(Direction::Forward) > BLOWN_UP
                && built(Direction::Forward) > 2 * built(Direction::Reverse)
                && self.parts().iter().all(|part| part.bulk == Bulk::Small)
        };
        self.tuning.forced.map_or_else(pays, |it| it.from_behind)
            && len <= LONGEST_FROM_BEHIND
            && !self.program.starts_at_edge()
            && !self.program.ends_at_edge()
    }

    /// Whether the matches in `len` bytes are listed with a cursor, and not by a search for each. Those
    /// could read the same bytes again and again, which only a short text bounds.
    #[inline]
    pub fn wants_listing(&self, len: usize) -> bool {
        // Only a cursor says which pattern of a list has matched.
        let is_list = self.program.patterns().items.len() > 1;
        let is_anchored = self.program.starts_at_edge() || self.program.ends_at_edge();
        let is_long = len > FEW_LINES
            && !is_anchored
            && self.literals().is_none_or(|it| !it.is_whole_pattern());
        is_long || is_list || self.tuning.forced.is_some()
    }

    /// How many of `len` bytes the DFA lists on its own before the first block or hop. `None` if it
    /// lists them all.
    #[inline]
    pub fn listing_lead(&self, len: usize) -> Option<usize> {
        match self.can_hop() {
            true => Some(0),
            false => self.for_text(Question::Spans, len).is_none().then(|| self.lead()),
        }
    }

    /// Whether a listing with `len` bytes left goes to the next literal, where it could search a block.
    #[inline]
    pub fn prefers_hop(&self, blocks: &Blocks, len: usize) -> bool {
        self.can_hop() && (blocks.hops_pay() || len < 2 * FIRST_BLOCK)
    }

    #[inline]
    fn can_hop(&self) -> bool {
        self.literals().is_some_and(Literals::is_one)
    }

    /// How many bytes of a text the DFA reads on its own, before any other engine is set up.
    #[inline]
    pub fn lead(&self) -> usize {
        if self.tuning.forced.is_some() { 0 } else { SHORT }
    }

    /// The literals to hop between, where no block can be searched for windows or before one is worth
    /// it.
    #[inline]
    pub fn literals(&self) -> Option<&Literals> {
        self.literals.as_ref()
    }

    /// Whether `len` bytes from offset `start` on are too few or too many for a match.
    #[inline]
    pub fn rules_out(&self, start: usize, len: usize) -> bool {
        let program = &self.program;
        len < self.min_len
            || (program.starts_at_edge()
                && (start > 0 || (program.ends_at_edge() && len > self.reach.max_len)))
    }

    /// The margins of a pattern's stand-in, if its spans are to come from that.
    pub(crate) fn margins(&self, id: u32) -> Option<Margins> {
        self.program
            .patterns()
            .extension(id as usize)?
            .margins
            .filter(|_| self.tuning.forced.is_none())
    }

    /// The parts that the patterns are searched in. A line matches if any part matches in it.
    #[inline]
    pub fn parts(&self) -> &[Part] {
        let Tuning { kernel, forced, .. } = self.tuning;
        self.parts.get_or_init(|| Part::divide(&self.program, kernel, forced.map(|it| it.index)))
    }

    /// The search of `text` for the lines, or else the spans, of one part.
    #[inline]
    pub fn task<'a>(&self, part: &'a Part, question: Question, text: &'a [u8]) -> Task<'a> {
        let (reach, store) = match question {
            Question::Lines => (Reach::of_lines(self.program.framing()), &part.tables[0]),
            _ => (self.reach, &part.tables[1]),
        };
        Task { part, text, reach, store, kernel: self.tuning.kernel, expected: self.expected() }
    }

    /// The only part, if one automaton decides every line.
    pub(super) fn sole_part(&self) -> Option<&Part> {
        let [part] = self.parts() else { return None };
        self.decides_alone.then_some(part)
    }

    /// A table that decides whole lines like `text`, if a small enough one exists.
    pub fn line_table(&self, text: &[u8]) -> Option<Dense> {
        let task = self.task(self.sole_part()?, Question::Lines, text);
        if let Some(forced) = self.tuning.forced {
            (forced.plan)(&task).filter(|plan| matches!(plan, Plan::Table(_)))?;
        }
        // One byte outside the alphabet would leave the whole line undecided.
        task.build(ByteSet::ALL, LARGEST_BUDGET)
            .or_else(|| task.build(alphabet_of(&Sample::of(text)), LARGEST_BUDGET))
    }

    /// Announces an input of this size, which may repay a table from its first bytes on.
    pub fn hint_input_len(&self, bytes: u64) {
        self.expected.store(bytes, Ordering::Relaxed);
    }

    #[inline]
    pub(super) fn expected(&self) -> u64 {
        self.expected.load(Ordering::Relaxed)
    }
}
