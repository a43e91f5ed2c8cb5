//! The methods that books teach, with their working. They run on the automaton as it was given, and
//! keep the names of its states.

mod arden;
mod minimize;
mod paths;
mod subsets;

pub(super) use self::subsets::Subsets;
use super::eliminate::{MOST_DEPTH, Step, eliminate};
use super::enfa::Enfa;
use super::expr::Expr;
use super::{Error, Language, Notation};
use crate::theory::Meter;

/// A way from an automaton to a pattern.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum PatternMethod {
    /// Eliminating states.
    #[default]
    Elimination,
    /// Arden's rule, on an equation for the words that lead from each state: `p = aq + bp`.
    Arden,
    /// The same for the words that lead to each state: `q = pa + qb`.
    ArdenIncoming,
    /// The tables of R(i,j,k), the paths from i to j through no state above k.
    Paths,
}

/// A way to find the states of a DFA that no word tells apart.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum MinimizeMethod {
    /// Successive partitions.
    #[default]
    Partitions,
    /// The table of marked pairs.
    Pairs,
}

/// The lines of some working, within a budget.
pub(super) struct Working {
    pub lines: Vec<String>,
    notation: Notation,
    meter: Meter,
}

impl Working {
    pub fn new(budget: usize, notation: Notation) -> Self {
        Self { lines: Vec::new(), notation, meter: Meter::new(budget / 8, "the list of steps") }
    }

    fn say(&mut self, text: impl AsRef<str>) -> Result<(), Error> {
        self.meter.spend(text.as_ref().len())?;
        self.lines.extend(text.as_ref().lines().map(str::to_owned));
        Ok(())
    }

    /// Pays for an expression that has been made.
    fn keep(&mut self, expr: Expr) -> Result<Expr, Error> {
        self.meter.spend(4 * expr.size())?;
        match expr.depth() {
            ..=MOST_DEPTH => Ok(expr),
            _ => Err(Error::Unsuitable("the regex would nest too deeply to be read back".into())),
        }
    }

    /// An expression within a line, where both notations have `ε` and `∅`.
    fn show(&self, expr: &Expr) -> Result<String, Error> {
        let is_sign = *expr == Expr::EMPTY_WORD || *expr == Expr::NOTHING;
        if is_sign { Notation::Textbook } else { self.notation }.spell(expr)
    }

    /// Eliminates the states of `nfa`, which `title` describes.
    pub fn eliminate(&mut self, title: &str, nfa: &Enfa, budget: usize) -> Result<Expr, Error> {
        let mut steps = Vec::<Step>::new();
        let expr = eliminate(nfa, budget, Some(&mut steps))?;
        let names = [nfa.all_names(), vec!["START".into(), "END".into()]].concat();
        self.say(format!("eliminating the states of {title}, between a new START and END"))?;
        for (state, moves) in steps {
            let spell = |(from, to, label): &(usize, usize, Expr)| {
                Ok(format!("{} to {} on {}", names[*from], names[*to], self.show(label)?))
            };
            let moves = moves.iter().map(spell).collect::<Result<Vec<_>, Error>>()?;
            self.say(format!("eliminate {}: {}", names[state], moves.join("; ")))?;
        }
        Ok(expr)
    }
}

impl Language {
    /// A pattern for it by one method, and the lines of the working. Those are for people: the wording
    /// may change. A language that was read from no table or grammar is taken as its minimal DFA.
    ///
    /// ```
    /// use kleene::lang::{Notation, PatternMethod, Reader};
    ///
    /// let language = Reader::new().read("a b\n-> p p q\n* q - -")?;
    /// let (pattern, steps) = language.pattern_by(PatternMethod::Arden, Notation::Textbook)?;
    /// assert!(pattern == "a*b" && steps.contains(&"  p = a p + b q".into()));
    /// # Ok::<(), kleene::lang::Error>(())
    /// ```
    pub fn pattern_by(
        &self,
        method: PatternMethod,
        notation: Notation,
    ) -> Result<(String, Vec<String>), Error> {
        let (mut working, is_own) =
            (Working::new(self.budget, notation), !self.nfa.names.is_empty());
        let nfa = if is_own { self.nfa.clone() } else { self.dfa()?.to_enfa() };
        if !is_own {
            working.say(format!("the minimal DFA:\n{}", nfa.to_table()))?;
        }
        let expr = match method {
            PatternMethod::Elimination => working.eliminate("the automaton", &nfa, self.budget),
            PatternMethod::Arden => working.solve(&nfa, false),
            PatternMethod::ArdenIncoming => working.solve(&nfa, true),
            PatternMethod::Paths => working.tabulate(&nfa),
        };
        Ok((notation.spell(&expr?)?, working.lines))
    }
}
