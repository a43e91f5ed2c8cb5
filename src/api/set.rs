//! Asking which of many patterns match.

use super::Error;
use super::engine::Engine;
use super::members::{FEW, Members};
use super::options::Options;
use crate::dfa::{Finder, Program};
use crate::nfa::{Input, Match};
use crate::plan::LONE_CACHE_LIMIT;
use crate::syntax::MatchRule;

pub(super) struct SetEngine {
    pub engine: Engine,
    members: Members,
}

impl SetEngine {
    pub fn new(texts: Vec<String>, options: &Options) -> Result<Self, Error> {
        Ok(Self { engine: Engine::new(texts, options)?, members: Members::new() })
    }

    /// As [`Members::for_each_awake`], with a small set in one automaton.
    fn for_each_awake(
        &self,
        text: &[u8],
        mut visit: impl FnMut(&Program, &mut Finder, &dyn Fn(u32) -> u32) -> bool,
    ) {
        let engine = &self.engine;
        if engine.texts.len() <= FEW {
            visit(engine.program(), engine.lend().finder(), &|id| id);
        } else {
            self.members.for_each_awake(engine.patterns(), engine.matcher.tuning(), text, visit);
        }
    }

    /// Reports each pattern that matches from `start` on, perhaps many times, until `report`
    /// returns false.
    pub fn for_each_match(&self, text: &[u8], start: usize, mut report: impl FnMut(usize) -> bool) {
        let mut wanted = true;
        self.for_each_awake(&text[start..], |program, finder, id| {
            finder.for_each_end(program, Input::new(text, start..text.len()), |pattern, end| {
                wanted = !self.engine.is_allowed(text, end) || report(id(pattern) as usize);
                wanted
            });
            wanted
        });
    }

    /// The leftmost match of any pattern.
    pub fn find(&self, text: &[u8]) -> Option<Match> {
        // Waking reads the whole text, and knows nothing of split characters.
        if self.engine.may_split_chars() || text.len() > LONE_CACHE_LIMIT {
            return self.engine.find(&mut self.engine.lend(), text, 0);
        }
        let longest = self.engine.patterns().rule == MatchRule::LeftmostLongest;
        let mut best = None;
        self.for_each_awake(text, |program, finder, id| {
            let found = finder
                .find(program, Input::new(text, 0..text.len()))
                .map(|found| Match { pattern: id(found.pattern), ..found });
            best = best.into_iter().chain(found).min_by_key(|found| {
                (found.start, if longest { !found.end } else { 0 }, found.pattern)
            });
            true
        });
        best
    }
}
