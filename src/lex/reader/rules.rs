//! The second section of a rule file: rules, their scopes, and code between them.

use super::{Fault, Reader};
use crate::lex::file::Rule;
use crate::syntax::{Diagnostic, LexSyntax, escaped, lex_name_len};

impl Reader<'_> {
    pub(super) fn rules_line(&mut self) -> Result<(), Fault> {
        let start = self.at;
        let is_indented = self.skip_blanks();
        let code = if self.eat(b"%{") {
            self.block(false)?
        } else if self.ends_line() || self.rest().starts_with(b"#line ") {
            return Ok(());
        } else if is_indented && !self.has_rules {
            start..self.code(false)?.end
        } else if self.is_comment() {
            self.skip_space()?;
            return self.rules_line();
        } else if !self.scopes.is_empty() && self.eat(b"}") {
            self.scopes.pop();
            return self.rules_line();
        } else {
            return self.rule();
        };
        self.file
            .rules
            .last_mut()
            .map_or(&mut self.file.entry, |rule| &mut rule.code_after)
            .push(code);
        Ok(())
    }

    /// The conditions of a `<…>` whose `<` has been read.
    fn condition_list(&mut self) -> Result<Vec<usize>, Fault> {
        let mut list = Vec::new();
        loop {
            self.take_while(|byte| byte.is_ascii_whitespace());
            let span = self.name();
            let known = self
                .file
                .conditions
                .iter()
                .position(|known| *known.name.as_bytes() == self.text[span.clone()]);
            match known {
                Some(condition) => list.push(condition),
                None if span.is_empty() && self.eat(b"*") => {
                    list.extend(0..self.file.conditions.len())
                }
                None if span.is_empty() => {
                    return self.fault("expected a start condition; quote a plain <");
                }
                None => {
                    let message =
                        format!("undeclared start condition {}", escaped(&self.text[span.clone()]));
                    self.report((span, message));
                }
            }
            self.skip_blanks();
            if self.eat(b">") {
                return Ok(list);
            } else if !self.eat(b",") {
                return self.fault("expected a comma or >");
            }
        }
    }

    fn rule(&mut self) -> Result<(), Fault> {
        const END: &[u8] = b"<<EOF>>";
        self.has_rules = true;
        let mut conditions = Vec::new();
        if !self.rest().starts_with(END) && self.eat(b"<") {
            conditions = self.condition_list()?;
            let after = self.rest().trim_ascii_start();
            if let [b'{', inside @ ..] = after
                && inside
                    .get(lex_name_len(inside.iter().copied()))
                    .is_none_or(|&next| next != b'}' || inside[0] == b'}')
            {
                self.at = self.text.len() - inside.len();
                self.scopes.push((conditions, self.at - 1));
                return self.rules_line();
            }
            self.eat(b"\n");
        }
        conditions.extend(self.scopes.iter().flat_map(|(outer, _)| outer));
        conditions.sort_unstable();
        conditions.dedup();

        let (start, options) = (self.at, &self.file.options);
        let syntax = LexSyntax {
            definitions: &self.definitions,
            ignore_case: options.is_on("caseless"),
            unicode: options.is_on("unicode"),
            loose_counts: options.is_on("lex-compat") || options.is_on("posix-compat"),
            bare_definitions: options.is_on("lex-compat"),
        };
        let parsed = match self.rest().starts_with(END) {
            true => Ok((None, start + END.len())),
            false => syntax
                .parse(self.text, start, &mut self.tree_size)
                .map(|(pattern, end)| (Some(pattern), end)),
        };
        let (pattern, end) = parsed.map_err(|error| {
            self.skip_bad_rule();
            (error.span, error.message)
        })?;
        for (span, message) in pattern.iter().flat_map(|pattern| &pattern.habits) {
            // A definition's text is read again in each rule that uses it.
            if self.habits.insert(span.start) {
                self.file.warnings.push(self.file.warning(span.clone(), message));
            }
        }
        self.at = end;
        self.skip_blanks();
        let action = match () {
            () if self.eat(b"|") => self.skip_space().map(|()| None),
            () if self.eat(b"%{") => self.block(true).map(Some),
            () => self.code(true).map(Some),
        }?;
        self.file.rules.push(Rule {
            pattern,
            span: start..end,
            conditions,
            action,
            code_after: Vec::new(),
        });
        Ok(())
    }

    /// Skips an action of several lines too, whose lines would all be faults.
    fn skip_bad_rule(&mut self) {
        let line = self.rest_of_line();
        let opening = self.text[line.clone()]
            .windows(2)
            .position(|pair| matches!(pair, [b' ' | b'\t', b'{']));
        if let Some(at) = opening {
            self.at = line.start + at;
            if self.code(true).is_err() {
                self.at = line.end;
            }
        }
    }

    pub(super) fn finish(&mut self) {
        if let Some(&(_, at)) = self.scopes.first() {
            self.report((at..at + 1, "this scope is never closed".into()));
        }
        if let Some(last) =
            self.file.rules.last().filter(|last| last.action.is_none() && self.errors.is_empty())
        {
            self.report((last.span.clone(), "the action is |, but no rule follows".into()));
        }
        // A rule that names its conditions beats one that does not, wherever it stands.
        let mut ends: Vec<_> =
            self.file.rules.iter().enumerate().filter(|(_, rule)| rule.pattern.is_none()).collect();
        ends.sort_by_key(|(_, rule)| rule.conditions.is_empty());
        for (index, rule) in ends {
            let all = self.file.conditions.iter_mut().enumerate();
            let own = all.filter(|(number, _)| {
                rule.conditions.is_empty() || rule.conditions.contains(number)
            });
            let free = own.filter(|(_, condition)| condition.at_end.is_none());
            if free.map(|(_, condition)| condition.at_end = Some(index)).count() == 0 {
                let message = "rule can never win: its start conditions have other <<EOF>> rules";
                self.file.warnings.push(Diagnostic::warning(self.text, rule.span.clone(), message));
            }
        }
    }
}
