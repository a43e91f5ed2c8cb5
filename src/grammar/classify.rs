//! The Chomsky hierarchy.

use super::{Error, Grammar, Rule, START, SymbolId};

/// The Chomsky type of a grammar, judged by the form of its rules.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Classification {
    /// From 0 to 3.
    pub chomsky_type: u8,
    /// Its name, such as `context-free`.
    pub name: &'static str,
    /// The rule that prevents a higher type, with its line and the reason. `None` for type 3.
    pub obstacle: Option<String>,
}

/// At which end of its rules a regular grammar has its nonterminals.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Linear {
    Left,
    Right,
}

impl Grammar {
    /// The highest type that the grammar has.
    pub fn classify(&self) -> Classification {
        let (chomsky_type, name, obstacle) =
            match (self.linearity(), self.needs_context(), self.shrinks()) {
                (Ok(Linear::Right), ..) => (3, "regular, right-linear", None),
                (Ok(Linear::Left), ..) => (3, "regular, left-linear", None),
                (Err(obstacle), None, _) => (2, "context-free", Some(obstacle)),
                (_, obstacle, None) => (1, "context-sensitive", obstacle),
                (_, _, obstacle) => (0, "unrestricted", obstacle),
            };
        Classification { chomsky_type, name, obstacle }
    }

    fn blame(&self, rule: &Rule, reason: &str) -> String {
        format!("{} on line {} {reason}", self.spell_rule(rule), rule.line)
    }

    fn needs_context(&self) -> Option<String> {
        self.rules
            .iter()
            .find(|rule| rule.left.len() > 1)
            .map(|rule| self.blame(rule, "has several symbols on its left"))
    }

    pub(super) fn require_context_free(&self) -> Result<(), Error> {
        self.needs_context().map_or(Ok(()), |obstacle| {
            Err(Error::Unsuitable(format!("the grammar is not context-free: {obstacle}")))
        })
    }

    /// The start symbol may vanish, if it stands on no right side.
    pub(super) fn shrinks(&self) -> Option<String> {
        let recurs = self.rules.iter().any(|rule| rule.right.contains(&START));
        let shrinks =
            |rule: &&Rule| rule.right.len() < rule.left.len() && (recurs || rule.left != [START]);
        self.rules.iter().find(shrinks).map(|rule| self.blame(rule, "shrinks"))
    }

    /// The side of a regular grammar, or why it is none.
    pub(crate) fn linearity(&self) -> Result<Linear, String> {
        self.needs_context().map_or(Ok(()), Err)?;
        let are_terminals =
            |symbols: &[SymbolId]| symbols.iter().all(|&symbol| self.is_terminal(symbol));
        let fits = |rule: &Rule, side| match side {
            Linear::Left => rule.right.split_first().is_none_or(|(_, rest)| are_terminals(rest)),
            Linear::Right => rule.right.split_last().is_none_or(|(_, rest)| are_terminals(rest)),
        };
        if let Some(rule) =
            self.rules.iter().find(|rule| !fits(rule, Linear::Left) && !fits(rule, Linear::Right))
        {
            return Err(self.blame(rule, "is neither left- nor right-linear"));
        }
        match [Linear::Right, Linear::Left]
            .map(|side| self.rules.iter().find(|rule| !fits(rule, side)))
        {
            [None, _] => Ok(Linear::Right),
            [_, None] => Ok(Linear::Left),
            [Some(left), Some(right)] => Err(format!(
                "{}, but {}",
                self.blame(left, "is left-linear"),
                self.blame(right, "is right-linear")
            )),
        }
    }
}
