//! Grammars: their type, their simplification, parsing, and ambiguity.
//!
//! ```
//! use kleene::grammar::{Grammar, Parse};
//!
//! let grammar = Grammar::new("S -> S + S | a")?;
//! assert_eq!(grammar.classify().chomsky_type, 2);
//! assert!(matches!(grammar.parse("a+a+a")?, Parse::Ambiguous(..)));
//! # Ok::<(), kleene::grammar::Error>(())
//! ```
//!
//! In the repository, `docs/languages.md` describes the format.

mod ambiguity;
mod analysis;
mod classify;
mod closure;
mod earley;
mod forest;
mod jflap;
mod joined;
mod lattice;
mod layout;
mod parse;
mod reader;
mod rewrite;
mod simplify;
mod text;
mod tree;
mod words;

pub use ambiguity::Ambiguity;
pub use classify::Classification;
pub(crate) use classify::Linear;
pub use joined::Symbols;
pub(crate) use layout::is_grammar;
pub use parse::{Parse, Rejection};
pub(crate) use text::spell_terminal;
pub use tree::{Node, Order, Tree};

use crate::syntax::Diagnostic;
use crate::theory::DEFAULT_BUDGET;
pub use crate::theory::{Diagram, Error};

/// The index of a symbol in its grammar.
pub(crate) type SymbolId = usize;

/// The left side of the first rule.
pub(crate) const START: SymbolId = 0;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Symbol {
    pub name: String,
    pub is_terminal: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub left: Vec<SymbolId>,
    pub right: Vec<SymbolId>,
    pub line: usize,
}

/// A grammar of any Chomsky type. It displays in the format that it is read from.
#[derive(Clone, Debug)]
pub struct Grammar {
    pub(crate) symbols: Vec<Symbol>,
    /// No two are alike.
    pub(crate) rules: Vec<Rule>,
    /// Its terminals are that lexer's tokens.
    lexer: Option<crate::lex::Lexer>,
    warnings: Vec<Diagnostic>,
    budget: usize,
}

impl Grammar {
    /// Sets about how many bytes one construction or search may take. Its time is bounded in
    /// proportion. The default is 128 MiB.
    #[must_use]
    pub fn with_budget(self, bytes: usize) -> Self {
        Self { budget: bytes, ..self }
    }

    /// What is allowed in the text, but probably not meant.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    fn empty(lexer: Option<crate::lex::Lexer>) -> Self {
        let (symbols, rules, warnings) = Default::default();
        Self { symbols, rules, lexer, warnings, budget: DEFAULT_BUDGET }
    }

    /// What a parse of so many tokens may take. Each adds to it, so that a long input needs no more.
    fn parse_budget(&self, tokens: usize) -> usize {
        const PER_TOKEN: usize = 1 << 10;
        // Items are numbered in 32 bits.
        let most = (u32::MAX as usize).saturating_mul(16);
        self.budget.saturating_add(PER_TOKEN.saturating_mul(tokens)).min(most)
    }

    fn is_terminal(&self, symbol: SymbolId) -> bool {
        self.symbols[symbol].is_terminal
    }

    fn with_rules(&self, rules: Vec<Rule>) -> Self {
        Self {
            symbols: self.symbols.clone(),
            rules,
            lexer: self.lexer.clone(),
            warnings: Vec::new(),
            budget: self.budget,
        }
    }
}
