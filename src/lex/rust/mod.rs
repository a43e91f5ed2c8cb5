//! Writing a lexer as Rust, which needs no other crate and no `unsafe`.
//!
//! The fixed parts are the templates beside this file. Most tokens are found by direct code
//! (`states`). The others go to a walk of the tables, which follows `scanner` and `munch`. If the
//! actions are Rust (`values`), each is a kind of its own, and runs when a token of that kind comes.

mod flow;
mod names;
mod states;
mod values;
mod writer;

use std::borrow::Cow;

use self::names::variants;
use self::writer::Writer;
use super::direct::{Budget, Direct};
use super::lexicon::Lexicon;
use crate::syntax::{Diagnostic, escaped};

const BUDGET: Budget = Budget { moves: 1000, beyond_ascii: 100 };

impl Lexicon {
    /// The source of a module with this lexer. `source_name` is the rule file's, for comments.
    pub fn to_rust(&self, source_name: &[u8]) -> Result<Vec<u8>, Vec<Diagnostic>> {
        let has_values = self.file.has_values();
        let errors = if has_values { values::errors(&self.file) } else { self.foreign_errors() };
        if !errors.is_empty() {
            return Err(errors);
        }
        let (effects, kinds) = match has_values {
            true => values::effects(&self.file),
            false => (Cow::from(&self.effects), variants(self.kinds[2..].iter())),
        };
        let mut writer = Writer {
            lexicon: self,
            source_name: escaped(source_name),
            has_values,
            effects,
            kinds,
            conditions: variants(self.file.conditions.iter().map(|condition| &condition.name)),
            direct: None,
        };
        writer.direct = Direct::new(&self.file, &self.automaton, BUDGET)
            .map(|plan| (states::write(&writer, &plan), !plan.words.is_empty()));
        let mut out = if has_values { values::actions(&writer) } else { Vec::new() };
        writer.write(include_str!("lexer.rs.in"), &mut out);
        Ok(out)
    }
}
