//! Writing a lexer as Rust: tables, and a driver that follows `scanner` and `munch` in safe code.

use std::collections::HashSet;
use std::fmt::Write;

use super::action::Step;
use super::automaton::Context;
use super::effect::KindId;
use super::effect::{SKIPPED, UNMATCHED};
use super::folded::Folded;
use super::lexicon::Lexicon;
use super::munch::HARMLESS;
use super::scanner::{MOST_DEPTH, MOST_STALLS};
use super::template::{expand, wrapped};
use crate::syntax::{Diagnostic, escaped};

const DRIVER: &str = include_str!("driver.rs.in");

/// A larger table for lanes would slow the compiler more than it speeds the lexer.
const MOST_FOLDED_CELLS: usize = 48 << 10;
/// The lexer has room for this many ghosts at most, since it does not allocate them.
const MOST_GHOSTS: usize = 128;

const KEYWORDS: &str = "abstract as async await become box break const continue do dyn else enum extern \
    false final fn for gen if impl in let loop macro match mod move mut override priv pub ref return \
    static struct trait true try type typeof unsafe unsized use virtual where while yield \
    _ crate self Self super name";

const PUNCTUATION: &str = "!Bang \"Quote #Hash $Dollar %Percent &Ampersand (LeftParen )RightParen *Star \
    +Plus ,Comma -Minus .Dot /Slash :Colon ;Semicolon <Less =Equals >Greater ?Question @At [LeftBracket \
    ]RightBracket ^Caret _Underscore `Backtick {LeftBrace |Bar }RightBrace ~Tilde";

impl Lexicon {
    /// The source of a module with this lexer. `source_name` is the rule file's, for a comment.
    pub fn to_rust(&self, source_name: &[u8]) -> Result<Vec<u8>, Vec<Diagnostic>> {
        let errors = self.foreign_errors();
        if !errors.is_empty() {
            return Err(errors);
        }
        let writer = Writer {
            lexicon: self,
            kinds: variants(self.kinds[2..].iter()),
            conditions: variants(self.file.conditions.iter().map(|condition| &condition.name)),
            folded: (self.kinds.len() > 2)
                .then(|| Folded::new(&self.file, &self.automaton, &self.effects, MOST_FOLDED_CELLS))
                .flatten(),
        };
        let mut steps = self.effects.iter().flat_map(|effect| &effect.steps);
        let has_stack =
            self.file.options.is_on("stack") || steps.any(|step| !matches!(step, Step::Begin(_)));
        let splits = self.automaton.most_threads() > 0;
        let holds = |flag: &str| match flag {
            "stack" => has_stack,
            "lanes" => writer.folded.is_some(),
            "split" => splits,
            "unicode" => self.is_unicode(),
            _ => unreachable!("the driver has no flag {flag}"),
        };
        let mut out = Vec::new();
        expand(DRIVER, &mut out, holds, |gap, out| match gap {
            "SOURCE" => out.extend(escaped(source_name).bytes()),
            _ => out.extend(writer.fill(gap).bytes()),
        });
        Ok(out)
    }
}

/// Distinct identifiers for the names of kinds or conditions. A name that is one stays as it is.
fn variants<'a>(names: impl Iterator<Item = &'a String> + Clone) -> Vec<String> {
    let is_keyword = |name: &str| KEYWORDS.split(' ').any(|keyword| keyword == name);
    let is_fit = |name: &str| !name.contains(['\'', '-']) && !is_keyword(name);
    let mut taken: HashSet<String> = names.clone().filter(|name| is_fit(name)).cloned().collect();
    let variant = |name: &String| {
        let mut variant = match name.strip_prefix('\'').and_then(|rest| rest.strip_suffix('\'')) {
            None if is_fit(name) => return name.clone(),
            None => name.replace('-', "_"),
            Some(" ") => "Space".into(),
            Some(r"\n") => "Newline".into(),
            Some(r"\t") => "Tab".into(),
            Some(r"\r") => "Return".into(),
            Some(r"\\") => "Backslash".into(),
            Some(r"\'") => "Apostrophe".into(),
            Some(c) => {
                let named = PUNCTUATION.split(' ').find_map(|entry| entry.strip_prefix(c));
                named.map_or_else(|| format!("Char_{}", c.trim_start_matches('\\')), str::to_owned)
            }
        };
        while is_keyword(&variant) || !taken.insert(variant.clone()) {
            variant.push('_');
        }
        variant
    };
    names.map(variant).collect()
}

struct Writer<'a> {
    lexicon: &'a Lexicon,
    kinds: Vec<String>,
    conditions: Vec<String>,
    folded: Option<Folded>,
}

impl Writer<'_> {
    fn kind(&self, kind: KindId) -> String {
        format!("Kind::{}", self.kinds[(kind as usize).saturating_sub(2)])
    }

    fn fill(&self, gap: &str) -> String {
        let Lexicon { file, automaton, kinds, .. } = self.lexicon;
        let (table, conditions) = (&automaton.table, 0..file.conditions.len());
        let states = 0..table.state_count() as u32;
        let lines = |items: &mut dyn Iterator<Item = String>| {
            items.map(|item| format!("    {item},\n")).collect()
        };
        let variant = |(variant, name): (&String, &String)| {
            format!("/// `{}`\n    {variant}", name.replace('`', "backtick"))
        };
        match gap {
            "KINDS" => lines(&mut self.kinds.iter().zip(&kinds[2..]).map(variant)),
            "CONDITIONS" => lines(
                &mut self
                    .conditions
                    .iter()
                    .zip(file.conditions.iter().map(|it| &it.name))
                    .map(variant),
            ),
            "KIND_COUNT" => self.kinds.len().to_string(),
            "KIND_NAMES" => wrapped(kinds[2..].iter().map(|name| format!("{name:?}")), 4),
            "STATE" => {
                if states.len().max(file.rules.len() + 2) > 1 << 16 { "u32" } else { "u16" }.into()
            }
            "HARMLESS" => HARMLESS.to_string(),
            "MOST_STALLS" => MOST_STALLS.to_string(),
            "MOST_DEPTH" => MOST_DEPTH.to_string(),
            "MOST_THREADS" => automaton.most_threads().to_string(),
            "MOST_GHOSTS" => {
                // Beyond its token, a walk meets no accepting state but for trailing context.
                let has_context = automaton.contexts.iter().any(|&context| context != Context::All);
                (states.filter(|&state| has_context || !automaton.accepts(state)).count() + 1)
                    .min(MOST_GHOSTS)
                    .to_string()
            }
            "STATE_COUNT" => states.len().to_string(),
            "CLASS_COUNT" => table.columns.to_string(),
            "RULE_COUNT" => automaton.contexts.len().to_string(),
            "CONDITION_COUNT" => conditions.len().to_string(),
            "CLASSES" => wrapped(automaton.classes, 4),
            "NEXT" => states
                .map(|state| format!("    [ // {state}\n{}    ],\n", wrapped(table.row(state), 8)))
                .collect(),
            "WINNERS" => {
                wrapped(states.map(|state| automaton.winner(state).map_or(0, |rule| rule + 1)), 4)
            }
            "STARTS" => wrapped(
                conditions
                    .map(|it| format!("{:?}", [false, true].map(|at| automaton.start(it, at)))),
                4,
            ),
            "END_RULES" => wrapped(
                file.conditions.iter().map(|condition| format!("{:?}", condition.at_end)),
                4,
            ),
            "RULES" => (0..automaton.contexts.len()).map(|rule| self.rule(rule)).collect(),
            _ => self.fill_folded(self.folded.as_ref().expect("the gap is within `lanes`"), gap),
        }
    }

    fn fill_folded(&self, folded: &Folded, gap: &str) -> String {
        // With a power of two, a mask takes the place of a bounds check.
        let (states, padded) = (folded.states, folded.states.next_power_of_two());
        let columns = folded.cells.chunks(states);
        match gap {
            "LANE_STATES" => padded.to_string(),
            "LANE_CLASS_COUNT" => columns.len().to_string(),
            "LANE_CLASSES" => {
                wrapped(folded.classes.map(|class| format!("&LANE_NEXT[{class}]")), 4)
            }
            "LANE_NEXT" => {
                let column = |cells: &[u16]| {
                    wrapped(cells.iter().chain([&0].into_iter().cycle()).take(padded), 8)
                };
                columns
                    .enumerate()
                    .map(|(class, cells)| format!("    [ // {class}\n{}    ],\n", column(cells)))
                    .collect()
            }
            "LANE_KINDS" => wrapped((0..padded).map(|state| self.kind(folded.kinds[state])), 4),
            "LANE_ENTRIES" => wrapped(folded.entries.chunks(2).map(|pair| format!("{pair:?}")), 4),
            _ => unreachable!("the driver has no gap {gap}"),
        }
    }

    fn rule(&self, rule: usize) -> String {
        let Lexicon { file, automaton, effects, .. } = self.lexicon;
        let mut text = match file.rules.get(rule) {
            Some(known) => {
                format!("    // Line {}: {}\n", file.line_of(known.span.start), file.quote(rule))
            }
            None => "    // What no rule takes.\n".into(),
        };
        let step = |step: &Step| match *step {
            Step::Begin(target) => format!("Step::Begin(Condition::{})", self.conditions[target]),
            Step::Push(target) => format!("Step::Push(Condition::{})", self.conditions[target]),
            Step::Pop => "Step::Pop".into(),
        };
        let steps: Vec<String> = effects[rule].steps.iter().map(step).collect();
        let ending = match effects[rule].kind {
            _ if effects[rule].stops => "Stop".into(),
            SKIPPED => "Skip".into(),
            UNMATCHED => "Error".into(),
            kind => format!("Token({})", self.kind(kind)),
        };
        let context = automaton.contexts[rule];
        let _ = writeln!(
            text,
            "    Rule(Context::{context:?}, &[{}], Ending::{ending}),",
            steps.join(", ")
        );
        text
    }
}
