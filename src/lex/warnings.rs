//! The warnings and reports about a rule file, in words.

use super::action::RustAction;
use super::automaton::LexAutomaton;
use super::file::RuleFile;
use crate::syntax::{Diagnostic, escaped, may_be_empty};

impl LexAutomaton {
    /// The text of `lex.backup`, which is one line only if the scanner never backs up.
    pub fn backup_report(&self) -> String {
        let line = |input: &Vec<u8>| format!("  \"{}\"\n", escaped(input));
        match self.findings.backups.iter().map(line).collect::<String>().as_str() {
            "" => "No backing up.\n".into(),
            lines => format!(
                "The scanner may back up after these inputs, which no rule matches:\n{lines}"
            ),
        }
    }

    /// The size of the table, in words.
    pub fn summary(&self) -> String {
        let (rules, table) = (self.unmatched(), &self.table);
        format!("{rules} rules, {} states, {} classes of bytes", table.state_count(), table.columns)
    }

    /// The warnings about a file, in its order. With `shows_gaps`, also for input that no rule
    /// takes.
    pub fn warnings(&self, file: &RuleFile, shows_gaps: bool) -> Vec<Diagnostic> {
        let (mut all, rejects) = (file.warnings.clone(), file.mentions("REJECT"));
        for (index, rule) in file.rules.iter().enumerate() {
            let Some(pattern) = &rule.pattern else { continue };
            let message = match &self.findings.losses[index] {
                Some((example, winner)) if !self.findings.wins[index] && !rejects => format!(
                    "rule can never win: \"{}\", for one, goes to {} on line {}",
                    escaped(example),
                    file.quote(*winner),
                    file.line_of(file.rules[*winner].span.start),
                ),
                None if !self.findings.wins[index] && !may_be_empty(&pattern.head) => {
                    "rule can never win: it matches nothing".into()
                }
                _ if !may_be_empty(&pattern.head) => continue,
                _ if pattern.tail.is_some() => {
                    "rule matches the empty string before its trailing context".into()
                }
                // As with `<STRING>[^"]*` and skipped blanks, no one waits for the empty token.
                _ if self.findings.wins[index]
                    && (!file.is_active(rule, 0) || file.does_nothing(index)) =>
                {
                    continue;
                }
                _ => {
                    "rule matches the empty string, which is never a token; is a * meant to be a +?"
                        .into()
                }
            };
            all.push(file.warning(rule.span.clone(), message));
        }
        for code in file.rules.iter().filter(|_| file.has_values()).flat_map(|rule| &rule.action) {
            let message = "the semicolon after this drops the token, so the text is skipped";
            let dropped = RustAction::read(file, code.clone()).dropped_token(file);
            all.extend(dropped.map(|span| file.warning(span, message.to_owned())));
        }
        for (index, gap) in self.findings.gaps.iter().enumerate().filter(|_| shows_gaps) {
            let Some(input) = gap else { continue };
            let last = file.rules.iter().rfind(|rule| file.is_active(rule, index));
            let message =
                format!("no rule takes \"{}\" in {}", escaped(input), file.conditions[index].name);
            all.push(file.warning(last.map_or(0..0, |rule| rule.span.clone()), message));
        }
        all.sort_by_key(Diagnostic::line);
        all
    }
}
