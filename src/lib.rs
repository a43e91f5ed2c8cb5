//! A pattern-matching engine that runs minimized DFAs on vector lanes and on every core.
//!
//! `docs/architecture.md` in the repository follows a pattern through the modules.

mod dfa;
mod kernel;
mod nfa;
mod plan;
mod search;
mod syntax;

/// What the `kleene` binary, the tests and the benchmarks need. Nothing here is stable.
#[doc(hidden)]
pub mod internal {
    pub use crate::dfa::*;
    pub use crate::kernel::*;
    pub use crate::nfa::{Direction, Framing, Input, Match, Nfa, Side, Simulation, TooLarge};
    pub use crate::plan::*;
    pub use crate::search::*;
    pub use crate::syntax::*;
}
