//! Deterministic automata.
//!
//! A [`Machine`] describes a DFA without building it: a state is a key of words, and the machine
//! says which key follows which. [`Lazy`] builds the states that an input reaches, within a cache
//! limit. [`Table::complete`] builds all of them, within a budget, and [`Table::minimize`] shrinks
//! the result. [`Table::product`] walks several tables as one. All work on states × columns and do
//! not know what a column stands for.
//!
//! [`Powerset`] is the plain subset construction. [`Subsets`] adds assertions and preferences, and
//! [`Finder`] uses it to find spans. [`Segments`] wraps it to answer "which lines match?" in a form
//! that kernels can run without a branch. [`Tagged`] also notes where it has been, to find
//! groups.

mod alphabet;
mod bimachine;
mod claim;
mod finder;
mod half;
mod interner;
mod lazy;
mod listing;
mod minimize;
mod neighbours;
mod powerset;
mod prefixes;
mod product;
mod program;
mod rows;
mod scan;
mod segments;
mod skip;
mod subset;
mod table;
mod tagged;
mod walk;

pub use alphabet::ByteClasses;
pub use bimachine::{Bimachine, Start, Tape};
pub use claim::limit_caches;
pub use finder::Finder;
pub use half::Half;
pub use lazy::{GaveUp, Lazy};
pub use listing::Listing;
pub use powerset::{ByteNfa, Nondeterministic, Powerset};
pub use prefixes::Prefixes;
pub use product::Factor;
pub use program::Program;
pub use rows::{Rows, TAG_MASK};
pub use segments::{HIT, MAYBE, SegmentTable, Segments};
pub(crate) use skip::cold_path;
pub use skip::{AsciiSet, Skips};
pub use subset::{Automaton, Policy, Subsets};
pub use table::{Budget, OverBudget, Table};
pub use tagged::{Log, Tagged};
pub use walk::{Stop, Walk};

/// A DFA given by its transition function.
pub trait Machine {
    /// How many symbols there are. They are numbered from 0.
    fn columns(&self) -> usize;

    /// Appends to `next` the key of the state that follows `key` on the symbol `column`.
    fn step(&mut self, key: &[u32], column: usize, next: &mut Vec<u32>);

    /// What a state reports. States with different labels are never merged. The low two bits are
    /// the *tag*, which hot loops read from a state's id.
    fn label(&self, key: &[u32]) -> u32;

    /// The work done so far, in NFA states visited or the like.
    fn work(&self) -> u64;

    /// The memory that it holds beside the keys, which emptying a cache does not free.
    fn bytes(&self) -> usize {
        0
    }

    /// A state whose row stands in for transitions that a lazy DFA has not built yet.
    fn fallback(&self) -> Option<Vec<u32>> {
        None
    }
}
