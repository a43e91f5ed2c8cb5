//! A rule file, in lex's format: definitions, `%%`, rules, and after another `%%` code.

use std::ops::Range;

use super::code::Language;
use super::options::Options;
use crate::syntax::{Diagnostic, LexPattern, escaped};

/// What a rule file says. Ranges are of its text.
#[derive(Debug)]
pub struct RuleFile {
    /// With no byte-order mark, and `\n` for each `\r\n`.
    pub(super) text: Vec<u8>,
    /// Those of the file, over those that it was read with.
    pub options: Options,
    /// The first is `INITIAL`.
    pub(super) conditions: Vec<Condition>,
    pub(super) rules: Vec<Rule>,
    /// Code: for the very top, for before the scanner, for its first lines, and for after it.
    pub(super) top: Vec<Range<usize>>,
    pub(super) prologue: Vec<Range<usize>>,
    pub(super) entry: Vec<Range<usize>>,
    pub(super) epilogue: Range<usize>,
    /// From the first `%%` to the second, or to the end.
    pub(super) rules_section: Range<usize>,
    pub(super) line_starts: Vec<usize>,
    pub(super) warnings: Vec<Diagnostic>,
}

#[derive(Debug)]
pub(super) struct Condition {
    pub name: String,
    pub span: Range<usize>,
    pub is_exclusive: bool,
    /// The rule for the end of the input.
    pub at_end: Option<usize>,
}

#[derive(Debug)]
pub(super) struct Rule {
    /// `None` for `<<EOF>>`.
    pub pattern: Option<LexPattern>,
    /// Where the pattern is written.
    pub span: Range<usize>,
    /// Where it is active. Empty for all that are not exclusive.
    pub conditions: Vec<usize>,
    /// `None` for `|`, which shares the next rule's.
    pub action: Option<Range<usize>>,
    /// Code between this rule and the next.
    pub code_after: Vec<Range<usize>>,
}

impl RuleFile {
    /// Whether the actions are Rust, and give values.
    pub(super) fn has_values(&self) -> bool {
        self.options.text("token-type").is_some()
    }

    pub(super) fn language(&self) -> Language {
        if self.has_values() { Language::Rust } else { Language::C }
    }

    /// The tokens of some of the file's code.
    pub(super) fn tokens(&self, code: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        self.language().tokens(&self.text, code)
    }

    /// The number of the line that holds `offset`, from 1.
    pub(super) fn line_of(&self, offset: usize) -> usize {
        self.line_starts.partition_point(|&start| start <= offset)
    }

    /// The rule whose action a rule runs.
    pub(super) fn acting_rule(&self, rule: usize) -> usize {
        rule + self.rules[rule..].iter().take_while(|rule| rule.action.is_none()).count()
    }

    /// Whether a rule's action is empty.
    pub(super) fn does_nothing(&self, rule: usize) -> bool {
        let code = self.rules[self.acting_rule(rule)].action.clone().unwrap_or_default();
        self.tokens(code).all(|token| b"{};".contains(&self.text[token.start]))
    }

    /// Whether a rule is active in a condition.
    pub(super) fn is_active(&self, rule: &Rule, condition: usize) -> bool {
        match &rule.conditions[..] {
            [] => !self.conditions[condition].is_exclusive,
            named => named.binary_search(&condition).is_ok(),
        }
    }

    /// Whether any code that actions can reach holds this word, outside comments and strings.
    pub(super) fn mentions(&self, word: &str) -> bool {
        // Only an action can leave by `REJECT`, so in the last section it is some other name.
        self.words(word != "REJECT").any(|it| it == word.as_bytes())
    }

    /// The tokens of all its code, with that of the last section or without.
    pub(super) fn words(&self, with_epilogue: bool) -> impl Iterator<Item = &[u8]> {
        let actions = self.rules.iter().flat_map(|rule| rule.action.iter().chain(&rule.code_after));
        let epilogue = with_epilogue.then_some(&self.epilogue);
        let code =
            self.top.iter().chain(&self.prologue).chain(&self.entry).chain(actions).chain(epilogue);
        code.flat_map(|range| self.tokens(range.clone())).map(|token| &self.text[token])
    }

    /// Whether any Rust code calls this method of `self`.
    pub(super) fn calls(&self, method: &str) -> bool {
        let actions = self.rules.iter().flat_map(|rule| &rule.action);
        let code = self.prologue.iter().chain(&self.entry).chain(actions).chain([&self.epilogue]);
        let tokens = code.flat_map(|range| self.tokens(range.clone()));
        let words = Vec::from_iter(tokens.map(|token| &self.text[token]));
        words.windows(3).any(|three| three == [b"self", &b"."[..], method.as_bytes()])
    }

    /// A rule's pattern as one short line.
    pub(super) fn quote(&self, rule: usize) -> String {
        const SHOWN: usize = 60;
        // Doubled backslashes would read as another pattern.
        let text = escaped(&self.text[self.rules[rule].span.clone()]).replace(r"\\", r"\");
        match text.char_indices().nth(SHOWN) {
            Some((end, _)) => format!("{}...", &text[..end]),
            None => text,
        }
    }

    pub(super) fn error(&self, span: Range<usize>, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(&self.text, span, message)
    }

    pub(super) fn warning(&self, span: Range<usize>, message: impl Into<String>) -> Diagnostic {
        Diagnostic::warning(&self.text, span, message)
    }
}
