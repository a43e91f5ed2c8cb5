//! The cases of the scanner's `switch`: for each rule, making its token and running its code.

use std::io::Write;

use regex_syntax::hir::{Class, Hir, HirKind};

use super::Generator;
use super::listing::Listing;
use crate::lex::automaton::Context;

impl Generator<'_> {
    /// Whether a rule's matches can be passed over without becoming `yytext`.
    pub(super) fn is_skipped(&self, rule: usize) -> bool {
        let file = self.file;
        !self.holds("more")
            && !self.holds("debug")
            && file.rules.get(rule).is_some_and(|known| known.pattern.is_some())
            && file.does_nothing(rule)
    }

    pub(super) fn actions(&self, out: &mut Vec<u8>, listing: &Listing<'_>) {
        let file = self.file;
        for (index, rule) in file.rules.iter().enumerate() {
            let ends = file
                .conditions
                .iter()
                .enumerate()
                .filter(|(_, condition)| condition.at_end == Some(index));
            let cases: String =
                ends.map(|(number, _)| format!("        case YY_STATE_EOF({number}):\n")).collect();
            out.extend(cases.bytes());
            if rule.pattern.is_some() {
                self.make_token(index, out);
            }
            let Some(action) = &rule.action else {
                let _ = writeln!(out, "            goto yykl_action_{};", file.acting_rule(index));
                continue;
            };
            if file.rules[..index].last().is_some_and(|previous| previous.action.is_none()) {
                let _ = writeln!(out, "        yykl_action_{index}:");
            }
            out.extend(b"            {\n");
            listing.copy(action.clone(), out);
            out.extend(b"            }\n            YY_BREAK\n");
            rule.code_after.iter().for_each(|code| listing.copy(code.clone(), out));
        }
        self.make_token(file.rules.len(), out);
        let default = match self.holds("nodefault") {
            true => "YY_FATAL_ERROR(\"scanner jammed: no rule takes the input\")",
            false => "ECHO",
        };
        let _ = writeln!(out, "            {default};\n            break;");
        // Only then must `yylex` be able to return 0, whatever its type.
        let ends = file.conditions.iter().enumerate().filter(|(_, it)| it.at_end.is_none());
        let cases: String =
            ends.map(|(number, _)| format!("        case YY_STATE_EOF({number}):\n")).collect();
        if !cases.is_empty() {
            let _ = writeln!(out, "{cases}            yyterminate();\n            break;");
        }
    }

    fn make_token(&self, rule: usize, out: &mut Vec<u8>) {
        let (number, known) = (self.numbers[rule], self.file.rules.get(rule));
        // Where `YY_BREAK` is empty, the action above goes on into this one with its own token.
        let is_fallen_into =
            self.file.rules[..rule].last().is_some_and(|above| above.action.is_some());
        if is_fallen_into {
            let _ = writeln!(out, "            goto yykl_set_up_{number};");
        }
        let _ = writeln!(out, "        case {number}:");
        if self.direct.as_ref().is_some_and(|direct| direct.reaches[rule]) {
            let _ = writeln!(out, "        yykl_rule_{number}:\n            yy_act = {number};");
        }
        let mut line = |code: &str| {
            out.extend(
                format!("{}{code}\n", if code.starts_with('#') { "" } else { "            " })
                    .bytes(),
            )
        };
        match self.automaton.contexts[rule] {
            Context::All => {}
            Context::Tail(len) => line(&format!("yy_cp -= {len};")),
            Context::Head(len) => line(&format!("yy_cp = yy_bp + {len};")),
            Context::Split { head, tail } => line(&format!(
                "yy_cp = {}yykl_split(yy_bp, yy_cp, {head}, {tail});",
                self.word("S")
            )),
        }
        let pattern = known.and_then(|known| known.pattern.as_ref());
        if self.holds("lines") && pattern.is_none_or(|pattern| may_hold_newline(&pattern.head)) {
            line(&format!(
                "{}yykl_count_lines(yy_bp, yy_cp, 1{});",
                self.word("S"),
                self.word("PASS")
            ));
        }
        if self.is_skipped(rule) {
            line("#ifndef YYKL_SEES_EVERY_MATCH");
            line("YYKL_NOTE_BOL");
            line("goto yykl_next_token;");
            line("#endif");
        }
        line("YY_DO_BEFORE_ACTION");
        if self.holds("debug") {
            let which = known.map_or("default rule".into(), |known| {
                format!("rule at line {}", self.file.line_of(known.span.start))
            });
            line("if (yy_flex_debug)");
            line(&format!(r#"    fprintf(stderr, "--accepting {which} (\"%s\")\n", yytext);"#));
        }
        if is_fallen_into {
            line(&format!("yykl_set_up_{number}:"));
        }
        line("YY_RULE_SETUP");
        if pattern.is_some_and(|pattern| pattern.at_line_start) && self.holds("rereads") {
            line(&format!("{0}yykl_was_bol |= {0}yy_start << 3;", self.word("G")));
        }
    }
}

fn may_hold_newline(tree: &Hir) -> bool {
    match tree.kind() {
        HirKind::Literal(literal) => literal.0.contains(&b'\n'),
        HirKind::Class(Class::Bytes(class)) => {
            class.iter().any(|range| (range.start()..=range.end()).contains(&b'\n'))
        }
        HirKind::Class(Class::Unicode(class)) => {
            class.iter().any(|range| (range.start()..=range.end()).contains(&'\n'))
        }
        kind => kind.subs().iter().any(may_hold_newline),
    }
}
