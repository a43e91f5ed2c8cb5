//! Dividing a list of patterns into parts that different engines suit.

use std::sync::{Arc, OnceLock};

use regex_syntax::hir::HirKind;

use super::tables::TableStore;
use super::thresholds::{FEW_RULES, LARGE_AUTOMATON, SHORTEST_TRIGGER, WORDS_PER_RULE};
use crate::dfa::Program;
use crate::kernel::Kernel;
use crate::nfa::Reach;
use crate::prefilter::{MOST_STRIPS, Rule, RuleSet, WordIndex};
use crate::syntax::{Pattern, Patterns};

/// Some of the patterns, which are searched for in one pass.
///
/// A part only has to find where its patterns match at all. So it leaves out what cannot change
/// that, such as a `.*` at either end.
#[derive(Debug)]
pub struct Part {
    /// The patterns.
    pub program: Arc<Program>,
    /// How far their matches reach.
    pub reach: Reach,
    /// Whether they are too many for a filter.
    pub is_list: bool,
    /// Present if the patterns are a long list of plain text.
    pub index: Option<Arc<WordIndex>>,
    /// How large one automaton for all of them is.
    pub bulk: Bulk,
    /// For each pattern of a long list, the index of the given one that it is, or is a branch of.
    origins: Vec<u32>,
    rules: OnceLock<Arc<RuleSet>>,
    /// The tables that cut the input into lines, and those that cut it wherever no match can be.
    pub(super) tables: [TableStore; 2],
}

/// How large an automaton is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bulk {
    /// Its table may fit the nearest cache.
    Small,
    /// Most steps miss that cache, but it is for plain text and so cannot blow up.
    Large,
    /// Even a trial of it would take too long.
    Huge,
}

impl Part {
    /// One part for `program`. A long list has up to three: for plain text, for rules that require a
    /// string, and for rules that do not. `forced` overrides whether the list counts as long.
    pub(super) fn divide(
        program: &Arc<Program>,
        kernel: Kernel,
        forced: Option<bool>,
    ) -> Vec<Part> {
        let all = trimmed(program);
        let (all, origins) = match spread(all.patterns()) {
            Some((items, origins)) => (Arc::new(all.with_items(items)), Some(origins)),
            None => (all, None),
        };
        let items = &all.patterns().items;
        if !forced.map_or_else(|| is_long(all.patterns()), |it| it && !items.is_empty()) {
            return vec![Self::new(all, origins.unwrap_or_default(), false)];
        }
        let part = |ids: &[u32], is_list| {
            let origin = |&id: &u32| origins.as_ref().map_or(id, |all| all[id as usize]);
            let is_all = ids.len() == items.len();
            let own =
                if is_all { Arc::clone(&all) } else { all.subset(ids.iter().copied()).into() };
            Self::new(own, ids.iter().map(origin).collect(), is_list)
        };
        let ids = 0..items.len() as u32;
        let (words, mut others): (Vec<_>, Vec<_>) =
            ids.clone().partition(|&id| WordIndex::takes(&all, id));
        let mut parts = Vec::new();
        if !words.is_empty() && (forced.is_some() || words.len() > WORDS_PER_RULE * others.len()) {
            let part = Part { is_list: true, bulk: Bulk::Large, ..part(&words, false) };
            let index = WordIndex::new(Arc::clone(&part.program), kernel);
            parts.push(Part { index: Some(Arc::new(index)), ..part });
        } else {
            others = ids.collect();
        }
        let rules = others.into_iter().map(|id| (id, Rule::new(all.patterns(), id)));
        let (triggered, untriggered): (Vec<_>, Vec<_>) =
            rules.partition(|(_, rule)| rule.formula.needs(SHORTEST_TRIGGER));
        for kind in [triggered, untriggered].into_iter().filter(|kind| !kind.is_empty()) {
            let (ids, rules): (Vec<_>, Vec<_>) = kind.into_iter().unzip();
            let size = rules.iter().map(|rule| rule.size).fold(0, usize::saturating_add);
            let is_list = rules.len() > MOST_STRIPS || (rules.len() > 1 && size > LARGE_AUTOMATON);
            let bulk = if is_list { bulk(&rules, size) } else { Bulk::Small };
            let part = Part { bulk, ..part(&ids, is_list) };
            let rules = Arc::new(RuleSet { program: Arc::clone(&part.program), rules });
            parts.push(Part { rules: rules.into(), ..part });
        }
        parts
    }

    fn new(program: Arc<Program>, origins: Vec<u32>, is_list: bool) -> Self {
        // Only filters and the index of words ask for the reach, and a long list is slow to measure.
        let reach = match is_list {
            true => Reach::of_lines(program.framing()),
            false => Reach::new(program.patterns().shape(), program.framing()),
        };
        let (rules, tables) = Default::default();
        Self { program, reach, is_list, index: None, bulk: Bulk::Small, origins, rules, tables }
    }

    /// The patterns as a rule set.
    pub fn rules(&self) -> &Arc<RuleSet> {
        self.rules.get_or_init(|| Arc::new(RuleSet::new(Arc::clone(&self.program))))
    }

    /// The index of the given pattern that one of this part comes from.
    pub fn origin(&self, id: u32) -> u32 {
        self.origins.get(id as usize).copied().unwrap_or(id)
    }

    /// How many patterns it has.
    pub fn pattern_count(&self) -> usize {
        self.program.patterns().items.len()
    }
}

/// `program` without the loose ends of its patterns.
pub(super) fn trimmed(program: &Arc<Program>) -> Arc<Program> {
    let compile = |patterns| Arc::new(Program::unchecked(patterns, program.framing()));
    program.patterns().trimmed().map_or_else(|| Arc::clone(program), compile)
}

fn is_long(patterns: &Patterns) -> bool {
    let sizes = patterns.items.iter().map(|item| Rule::size_of(&patterns.tree(item)));
    patterns.items.len() > MOST_STRIPS
        || (patterns.items.len() > FEW_RULES
            && sizes.fold(0, usize::saturating_add) > LARGE_AUTOMATON)
}

fn bulk(rules: &[Rule], size: usize) -> Bulk {
    // A few rules without literals have no better engine than a table, which is often small if lazy.
    let needs_table = rules.len() <= MOST_STRIPS && !rules[0].formula.needs(SHORTEST_TRIGGER);
    let is_small = size < LARGE_AUTOMATON && !rules.iter().any(|rule| rule.has_counted_gap);
    if needs_table || is_small { Bulk::Small } else { Bulk::Huge }
}

/// The patterns with each long alternation as a list of its branches, if there is one, and for each
/// the index of the pattern that it comes from.
fn spread(patterns: &Patterns) -> Option<(Vec<Pattern>, Vec<u32>)> {
    fn branches(pattern: &Pattern) -> Option<impl Iterator<Item = Pattern>> {
        let Pattern::Tree(hir) = pattern else { return None };
        let HirKind::Alternation(branches) = hir.kind() else { return None };
        (branches.len() > MOST_STRIPS).then(|| branches.iter().cloned().map(Pattern::from))
    }
    patterns.items.iter().find_map(branches).is_some().then(|| {
        let spread = |item| branches(item).map_or_else(|| vec![item.clone()], Iterator::collect);
        let each = patterns.items.iter().zip(0..);
        each.flat_map(|(item, id)| spread(item).into_iter().map(move |it| (it, id))).unzip()
    })
}
