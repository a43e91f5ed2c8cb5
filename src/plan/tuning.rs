//! Settings that affect speed and memory, and never the answer.

use super::choice::{Check, Plan};
use super::task::Task;
use super::thresholds::{DEFAULT_CACHE_LIMIT, LONE_CACHE_LIMIT, RULE_CACHE_LIMIT};
use crate::dfa::Finder;
use crate::kernel::Kernel;
use crate::nfa::DEFAULT_SIZE_LIMIT;

/// Settings that affect speed and memory, and never the answer.
#[derive(Clone, Copy, Debug)]
pub struct Tuning {
    /// The widest instructions to use.
    pub kernel: Kernel,
    /// The most bytes for one lazy DFA of one thread.
    pub cache_limit: usize,
    /// The most bytes for an NFA.
    pub size_limit: usize,
    /// Choices that replace the planner's, so that a test reaches every engine on any input.
    pub forced: Option<Forced>,
    /// Whether the clock has a say in the ranking. Without it, an input always gets the same plans.
    pub is_timed: bool,
}

/// Choices that replace the planner's.
#[derive(Clone, Copy, Debug)]
pub struct Forced {
    /// Makes the plan, once, from the first text. With `None` the lazy DFA runs.
    pub plan: fn(&Task<'_>) -> Option<Plan>,
    /// Whether to treat the patterns as a long list, however few they are.
    pub index: bool,
    /// How the rules of a set are run.
    pub check: Option<Check>,
    /// Whether to join the terms of a query by their product.
    pub product: bool,
    /// Whether to find where the matches of a window start by reading it backwards.
    pub from_behind: bool,
}

impl Default for Tuning {
    fn default() -> Self {
        Self {
            kernel: Kernel::best(),
            cache_limit: DEFAULT_CACHE_LIMIT,
            size_limit: DEFAULT_SIZE_LIMIT,
            forced: None,
            // WebAssembly may have no clock.
            is_timed: !cfg!(target_family = "wasm"),
        }
    }
}

impl Tuning {
    /// Empty DFAs for one thread.
    pub fn finder(&self) -> Finder {
        Finder::new(self.cache_limit).with_skips(self.kernel.skips())
    }

    /// The way that the rules of a set are forced to run.
    #[inline]
    pub(crate) fn check(&self) -> Option<Check> {
        self.forced.and_then(|forced| forced.check)
    }

    /// The most bytes for the lazy DFA of a rule, or of a group of rules.
    pub(crate) fn rule_cache_limit(&self) -> usize {
        RULE_CACHE_LIMIT.min(self.cache_limit)
    }

    /// The most bytes for the lazy DFA of half a pattern.
    pub(crate) fn lone_cache_limit(self) -> usize {
        LONE_CACHE_LIMIT.min(self.cache_limit)
    }
}
