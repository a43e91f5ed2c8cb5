//! A rule file made ready to run without a compiler: its DFA, and what each rule does.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::OnceLock;

use super::action::{Action, Ending};
use super::automaton::LexAutomaton;
use super::effect::{Effect, KindId, SKIPPED, UNMATCHED};
use super::file::RuleFile;
use super::folded::Folded;
use super::options::Options;
use crate::syntax::{Diagnostic, escaped};

/// The lexer of one rule file. Threads share one.
#[derive(Debug)]
pub struct Lexicon {
    pub(super) file: RuleFile,
    pub(super) automaton: LexAutomaton,
    /// For each rule, and last for input that none takes.
    pub(super) effects: Vec<Effect>,
    /// The names of the kinds: two of ours, and then the file's in its order.
    pub kinds: Vec<String>,
    /// For each action with other C code, where that is and what is followed instead.
    foreign: Vec<(Range<usize>, String)>,
    folded: OnceLock<Option<Folded>>,
}

impl Lexicon {
    /// Reads and compiles a rule file.
    pub fn new(text: &[u8], options: Options) -> Result<Self, Vec<Diagnostic>> {
        let file = RuleFile::parse(text, options)?;
        let automaton = LexAutomaton::new(&file, false).map_err(|error| vec![error])?;
        let (mut kinds, mut ids) =
            (vec!["<skip>".to_owned(), "<error>".to_owned()], HashMap::new());
        let (mut effects, mut foreign) = (Vec::new(), Vec::new());
        for (index, rule) in file.rules.iter().enumerate() {
            let Some(code) = rule.action.clone() else { continue };
            let Action { steps, ending, keeps, foreign: other } = Action::read(&file, code);
            let stops = ending == Ending::Stop;
            let (kind, result) = match ending {
                Ending::Skip => (SKIPPED, "skips its text".into()),
                Ending::Stop => (SKIPPED, "ends the input".into()),
                Ending::Return(name) => {
                    let result = format!("gives {name}");
                    let id = ids.entry(name).or_insert_with_key(|name| {
                        kinds.push(name.clone());
                        kinds.len() as KindId - 1
                    });
                    (*id, result)
                }
            };
            foreign.extend(other.map(|span| (span, result)));
            effects.resize(index + 1, Effect { steps, kind, stops, keeps });
        }
        effects.push(Effect::plain(UNMATCHED));
        Ok(Self { file, automaton, effects, kinds, foreign, folded: OnceLock::new() })
    }

    /// The warnings about the file. With `shows_gaps`, also for input that no rule takes.
    pub fn warnings(&self, shows_gaps: bool) -> Vec<Diagnostic> {
        let mut all = self.pattern_warnings(shows_gaps);
        all.extend(self.foreign_warnings());
        all.sort_by_key(Diagnostic::line);
        all
    }

    /// The same without those for code that is not run, since generated Rust runs it.
    pub fn pattern_warnings(&self, shows_gaps: bool) -> Vec<Diagnostic> {
        let is_quiet = self.file.options.is_off("warn") && !shows_gaps;
        if is_quiet { Vec::new() } else { self.automaton.warnings(&self.file, shows_gaps) }
    }

    fn foreign_warnings(&self) -> impl Iterator<Item = Diagnostic> {
        self.foreign.iter().map(|(span, result)| {
            let cause = self
                .undeclared(span)
                .unwrap_or_else(|| format!("this {:?} code is not run", self.file.language()));
            self.file.warning(span.clone(), format!("{cause}; the rule {result}"))
        })
    }

    /// An error for each action with other C code.
    pub(super) fn foreign_errors(&self) -> Vec<Diagnostic> {
        let message = "C code cannot become Rust; an action may use only return NAME, return 'c', \
            yymore, and BEGIN, yy_push_state and yy_pop_state with a declared start condition, unless \
            %option token-type makes the actions Rust";
        self.foreign
            .iter()
            .map(|(span, _)| {
                self.file.error(span.clone(), self.undeclared(span).unwrap_or(message.into()))
            })
            .collect()
    }

    /// Names the fault of a statement that would be simple if its start condition were declared.
    fn undeclared(&self, statement: &Range<usize>) -> Option<String> {
        let words = self.file.tokens(statement.clone()).map(|word| &self.file.text[word]);
        match words.filter(|word| !b"();".contains(&word[0])).collect::<Vec<_>>()[..] {
            [b"BEGIN" | b"yy_push_state", name] => {
                Some(format!("{} is no declared start condition", escaped(name)))
            }
            _ => None,
        }
    }

    /// Whether a column counts characters, and not bytes.
    pub(super) fn is_unicode(&self) -> bool {
        self.file.options.is_on("unicode")
    }

    /// The table for lanes, if it fits and an input of `len` bytes can repay building it.
    pub(super) fn folded(&self, len: usize) -> Option<&Folded> {
        const MOST_CELLS: usize = 2 << 20;
        match len.saturating_mul(4) >= self.automaton.table.next.len() {
            true => self
                .folded
                .get_or_init(|| Folded::new(&self.file, &self.automaton, &self.effects, MOST_CELLS))
                .as_ref(),
            false => self.folded.get()?.as_ref(),
        }
    }
}
