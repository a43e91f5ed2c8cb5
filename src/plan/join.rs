//! The choice of how to join the terms of a query, of which some must match and others must not.

use std::sync::Arc;

use super::planner::Planner;
use super::tables::{self, TableRequests, TableStore, alphabet_of};
use super::thresholds::{LARGEST_BUDGET, MEASURE_EVERY, PICKED_BYTE};
use crate::dfa::{Budget, SegmentTable};
use crate::kernel::Dense;
use crate::nfa::Direction;
use crate::prefilter::Sample;
use crate::syntax::ByteSet;

/// A way to join terms.
#[derive(Clone, Debug)]
pub enum Join {
    /// The term with this index picks lines, and each other term sees only what is left.
    Cascade(usize),
    /// The product of the terms' automata decides each line in one pass.
    Product(Arc<Dense>),
}

/// The terms of a query, as far as planning goes. Threads share one.
#[derive(Debug)]
pub struct JoinPlanner {
    terms: Vec<Arc<Planner>>,
    /// The first so many terms must match.
    required: usize,
    products: TableStore,
}

/// What one thread has measured of the terms.
#[derive(Debug)]
pub struct JoinRanking {
    /// For each required term, the share of the bytes that it picked when it last led.
    shares: Vec<f32>,
    blocks: usize,
    product: Option<Arc<Dense>>,
    /// The product is not used before this block.
    resting_until: usize,
    requests: TableRequests,
}

impl JoinPlanner {
    /// A planner for `terms`, of which the first `required` must match and the rest must not.
    pub fn new(terms: Vec<Arc<Planner>>, required: usize) -> Self {
        Self { terms, required, products: TableStore::default() }
    }

    /// A ranking with no measurements yet.
    pub fn ranking(&self) -> JoinRanking {
        let (shares, requests) = (vec![0.0; self.required], TableRequests::default());
        JoinRanking { shares, blocks: 0, product: None, resting_until: 0, requests }
    }

    /// The required term that picks least.
    pub fn lead(&self, ranking: &JoinRanking) -> usize {
        // Whether PCRE2 gives up must not depend on the order, so with it the order is fixed.
        if self.terms.iter().any(|term| !term.selects_exactly) {
            return 0;
        }
        let shares = &ranking.shares;
        (0..shares.len()).min_by(|&a, &b| shares[a].total_cmp(&shares[b])).unwrap_or(0)
    }

    /// The way to join the terms on the lines of `text`.
    pub fn choose(&self, ranking: &mut JoinRanking, text: &[u8]) -> Join {
        let (lead, first) = (self.lead(ranking), &self.terms[0]);
        ranking.blocks += 1;
        if let Some(forced) = first.tuning.forced {
            if forced.product && ranking.product.is_none() {
                let alphabet = alphabet_of(&Sample::of(text));
                ranking.product = self.product(alphabet, LARGEST_BUDGET).map(Arc::new);
            }
            return ranking.product.clone().map_or(Join::Cascade(lead), Join::Product);
        }
        let best_case = first.tuning.kernel.costs().least_table;
        let product_cost = ranking.product.as_ref().map_or(best_case, |product| product.cost());
        let gain = ranking.shares[lead] * PICKED_BYTE - product_cost;
        let is_measuring = ranking.blocks.is_multiple_of(MEASURE_EVERY);
        if gain <= 0.0 || is_measuring || ranking.blocks < ranking.resting_until {
            return Join::Cascade(lead);
        }
        if ranking.product.is_none() {
            let volume = self.products.count(text.len()).max(first.expected());
            ranking.requests.set_alphabet(alphabet_of(&Sample::of(text)));
            let build = |alphabet, budget| self.product(alphabet, budget);
            ranking.product = ranking.requests.ask(&self.products, gain * volume as f32, build);
            // Sampling every block for a product that cannot be built would slow the cascade.
            if ranking.product.is_none() {
                ranking.resting_until = 2 * ranking.blocks;
            }
        }
        ranking.product.clone().map_or(Join::Cascade(lead), Join::Product)
    }

    /// The minimal product of the terms, if each is one regular automaton and all of it fits.
    fn product(&self, alphabet: ByteSet, budget: Budget) -> Option<Dense> {
        let table = |term: &Arc<Planner>| {
            let program = &term.sole_part().filter(|part| !part.is_list)?.program;
            let cuts = program.framing().terminators();
            tables::minimal(program.automaton(Direction::Forward), cuts, alphabet, budget).ok()
        };
        let tables: Vec<SegmentTable> = self.terms.iter().map(table).collect::<Option<_>>()?;
        let product = SegmentTable::conjunction(&tables, self.required, budget).ok()?;
        Some(Dense::new(product, self.terms[0].tuning.kernel))
    }
}

impl JoinRanking {
    /// Notes that the leading term has picked `share` of the bytes.
    pub fn record_lead(&mut self, lead: usize, share: f32) {
        // An old measure fades, so that a term which has become rare gets another turn.
        self.shares.iter_mut().for_each(|share| *share *= 0.99);
        self.shares[lead] = share;
    }

    /// Notes that the product has left `share` of the bytes undecided.
    pub fn record_product(&mut self, share: f32) {
        // The input has changed its script, and a product for the new one may do better.
        if share * PICKED_BYTE > self.product.as_ref().map_or(0.0, |product| product.cost()) {
            self.product = None;
            self.resting_until = self.blocks.next_multiple_of(MEASURE_EVERY);
        }
    }
}
