//! Filling the gaps of the templates.

use std::borrow::Cow;
use std::fmt::Write;

use crate::lex::action::Step;
use crate::lex::automaton::Context;
use crate::lex::effect::{Effect, KindId, SKIPPED, UNMATCHED};
use crate::lex::lexicon::Lexicon;
use crate::lex::munch::HARMLESS;
use crate::lex::scanner::{MOST_DEPTH, MOST_STALLS};
use crate::lex::template::{expand, wrapped};

/// The lexer has room for this many ghosts at most, since it does not allocate them.
const MOST_GHOSTS: usize = 128;

pub(super) struct Writer<'a> {
    pub lexicon: &'a Lexicon,
    pub source_name: String,
    pub has_values: bool,
    pub effects: Cow<'a, [Effect]>,
    pub kinds: Vec<String>,
    pub conditions: Vec<String>,
    /// The code and its tables, and whether it looks up words.
    pub direct: Option<((String, String), bool)>,
}

impl Writer<'_> {
    pub fn write(&self, template: &str, out: &mut Vec<u8>) {
        let fill = |gap: &str, out: &mut Vec<u8>| match gap {
            "DIRECT" => self.write(include_str!("direct.rs.in"), out),
            "TABLES" => self.write(include_str!("tables.rs.in"), out),
            _ => out.extend(self.fill(gap).bytes()),
        };
        expand(template, out, |flag| self.holds(flag), fill);
    }

    fn holds(&self, flag: &str) -> bool {
        let Lexicon { file, automaton, .. } = self.lexicon;
        let calls = |method| self.has_values && file.calls(method);
        let mut steps = self.effects.iter().flat_map(|effect| &effect.steps);
        match flag {
            "values" => self.has_values,
            "extra" => self.has_values && file.options.text("extra-type").is_some(),
            "stack" if file.options.is_on("stack") || calls("push") || calls("pop") => true,
            "stack" => steps.any(|step| !matches!(step, Step::Begin(_))),
            "more" if self.has_values && file.mentions("more") => true,
            "more" => self.effects.iter().any(|effect| effect.keeps),
            "direct" => self.direct.is_some(),
            "words" => self.direct.as_ref().is_some_and(|(_, has_words)| *has_words),
            "context" => automaton.contexts.iter().any(|&context| context != Context::All),
            "split" => automaton.most_threads() > 0,
            "end-rules" => file.conditions.iter().any(|condition| condition.at_end.is_some()),
            "unicode" => self.lexicon.is_unicode(),
            _ => unreachable!("the templates have no flag {flag}"),
        }
    }

    /// The kind of a rule that does no more than give its match as a token.
    pub fn plain_kind(&self, rule: usize) -> Option<KindId> {
        let (effect, context) = (&self.effects[rule], self.lexicon.automaton.contexts[rule]);
        (effect.is_plain() && context == Context::All && effect.kind > UNMATCHED)
            .then_some(effect.kind)
    }

    pub fn kind(&self, kind: KindId) -> String {
        format!("Kind::{}", self.kinds[kind as usize - 2])
    }

    pub fn fill(&self, gap: &str) -> String {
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
            "SOURCE" => self.source_name.clone(),
            "TEXT" => if self.has_values && self.holds("unicode") { "str" } else { "[u8]" }.into(),
            "STATES" => self.direct.iter().map(|((code, _), _)| code.as_str()).collect(),
            "DIRECT_TABLES" => self.direct.iter().map(|((_, tables), _)| tables.as_str()).collect(),
            "PLAIN" => {
                let kind =
                    |rule| self.plain_kind(rule).map(|it| format!("Some({})", self.kind(it)));
                wrapped((0..self.effects.len()).map(|rule| kind(rule).unwrap_or("None".into())), 4)
            }
            "KINDS" if self.has_values => wrapped(&self.kinds, 4),
            "KINDS" => lines(&mut self.kinds.iter().zip(&kinds[2..]).map(variant)),
            "CONDITIONS" => lines(
                &mut self
                    .conditions
                    .iter()
                    .zip(file.conditions.iter().map(|it| &it.name))
                    .map(variant),
            ),
            "KIND_COUNT" => self.kinds.len().to_string(),
            "KIND_NAMES" => wrapped(kinds[2..].iter().map(|name| format!("{name:?}")), 12),
            "STATE" => {
                if states.len().max(file.rules.len() + 2) > 1 << 16 { "u32" } else { "u16" }.into()
            }
            "HARMLESS" => HARMLESS.to_string(),
            "MOST_STALLS" => MOST_STALLS.to_string(),
            "MOST_DEPTH" => MOST_DEPTH.to_string(),
            "MOST_THREADS" => automaton.most_threads().to_string(),
            "MOST_GHOSTS" => {
                // Beyond its token, a walk meets no accepting state but for trailing context.
                let has_context = self.holds("context");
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
            _ => unreachable!("the templates have no gap {gap}"),
        }
    }

    fn rule(&self, rule: usize) -> String {
        let (Lexicon { file, automaton, .. }, effects) = (self.lexicon, &self.effects);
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
            "    Rule(Context::{context:?}, &[{}], {}, Ending::{ending}),",
            steps.join(", "),
            effects[rule].keeps
        );
        text
    }
}
