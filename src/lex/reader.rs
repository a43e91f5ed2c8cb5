//! Reading a rule file. After a fault it goes on at the next line, so one run shows many.

use std::collections::HashMap;
use std::ops::Range;

use super::c_text;
use super::file::{Condition, Rule, RuleFile};
use super::options::Options;
use crate::syntax::{Diagnostic, LexSyntax, escaped, lex_name_len, normalized};

/// Later errors are seldom more than echoes of these.
const MOST_ERRORS: usize = 50;
const MOST_CONDITIONS: usize = 4096;

type Fault = (Range<usize>, String);

impl RuleFile {
    /// Reads `text`, with `options` as if they stood at its top.
    pub fn parse(text: &[u8], options: Options) -> Result<Self, Vec<Diagnostic>> {
        let text = normalized(text);
        let file = RuleFile {
            text: text.clone(),
            options,
            conditions: vec![Condition {
                name: "INITIAL".into(),
                span: 0..0,
                is_exclusive: false,
                at_end: None,
            }],
            rules: Vec::new(),
            top: Vec::new(),
            prologue: Vec::new(),
            entry: Vec::new(),
            epilogue: 0..0,
            line_starts: [0]
                .into_iter()
                .chain(memchr::memchr_iter(b'\n', &text).map(|at| at + 1))
                .collect(),
            warnings: Vec::new(),
        };
        let mut reader = Reader {
            text: &text,
            at: 0,
            file,
            definitions: HashMap::new(),
            scopes: Vec::new(),
            has_rules: false,
            tree_size: 0,
            errors: Vec::new(),
        };
        if reader.section(Reader::declaration) {
            reader.section(Reader::rules_line);
            reader.file.epilogue = reader.at..text.len();
            reader.finish();
        } else if reader.errors.is_empty() {
            let end = text.trim_ascii_end().len();
            reader.report((end..end, "expected a line with %% before the rules".into()));
        }
        if reader.errors.is_empty() { Ok(reader.file) } else { Err(reader.errors) }
    }
}

struct Reader<'a> {
    text: &'a [u8],
    at: usize,
    file: RuleFile,
    definitions: HashMap<Vec<u8>, Range<usize>>,
    /// The open `<…>{`, each with where it stands.
    scopes: Vec<(Vec<usize>, usize)>,
    /// The code before the first rule has ended. From here on a rule may be indented.
    has_rules: bool,
    tree_size: usize,
    errors: Vec<Diagnostic>,
}

impl<'a> Reader<'a> {
    fn rest(&self) -> &'a [u8] {
        &self.text[self.at..]
    }

    fn eat(&mut self, bytes: &[u8]) -> bool {
        let is_next = self.rest().starts_with(bytes);
        self.at += if is_next { bytes.len() } else { 0 };
        is_next
    }

    fn take_while(&mut self, test: impl Fn(u8) -> bool) -> Range<usize> {
        let start = self.at;
        self.at += self.rest().iter().take_while(|&&byte| test(byte)).count();
        start..self.at
    }

    /// Says whether there were any.
    fn skip_blanks(&mut self) -> bool {
        !self.take_while(|byte| matches!(byte, b' ' | b'\t' | b'\x0C')).is_empty()
    }

    fn rest_of_line(&mut self) -> Range<usize> {
        self.take_while(|byte| byte != b'\n')
    }

    fn ends_line(&self) -> bool {
        matches!(self.rest(), [] | [b'\n', ..])
    }

    fn is_comment(&self) -> bool {
        matches!(self.rest(), [b'/', b'*' | b'/', ..])
    }

    fn name(&mut self) -> Range<usize> {
        let start = self.at;
        self.at += lex_name_len(self.rest().iter().copied());
        start..self.at
    }

    fn fault<T>(&self, message: &str) -> Result<T, Fault> {
        Err((self.at..self.at + 1, message.into()))
    }

    fn report(&mut self, (span, message): Fault) {
        let error = self.file.error(span, message);
        // A bad definition shows again in each rule that uses it.
        if !self.errors.contains(&error) {
            self.errors.push(error);
        }
    }

    /// Reads lines up to and with `%%`, and says whether that came.
    fn section(&mut self, line: fn(&mut Self) -> Result<(), Fault>) -> bool {
        while !self.rest().is_empty() && self.errors.len() < MOST_ERRORS {
            let is_last = self.eat(b"%%");
            if !is_last && let Err(fault) = line(self) {
                self.report(fault);
            }
            self.rest_of_line();
            self.eat(b"\n");
            if is_last {
                return true;
            }
        }
        false
    }

    /// Skips blanks and comments.
    fn skip_space(&mut self) -> Result<(), Fault> {
        self.skip_blanks();
        while self.is_comment() {
            self.piece()?;
            self.skip_blanks();
        }
        Ok(())
    }

    fn piece(&mut self) -> Result<&'a [u8], Fault> {
        let (start, piece) = (self.at, &self.rest()[..c_text::next_piece(self.rest()).0]);
        self.at += piece.len();
        match c_text::is_unclosed_comment(piece) {
            true => Err((start..start + 2, "unclosed comment".into())),
            false => Ok(piece),
        }
    }

    /// C code up to the end of the line. With `nests`, that is a line in which no brace stays open.
    fn code(&mut self, nests: bool) -> Result<Range<usize>, Fault> {
        let (start, mut open) = (self.at, Vec::new());
        while !(self.ends_line() && open.is_empty()) {
            if self.rest().is_empty() || self.rest().starts_with(b"\n%%\n") {
                return Err((open[0]..open[0] + 1, "this brace is never closed".into()));
            }
            match self.piece()? {
                b"{" if nests => open.push(self.at - 1),
                b"}" => drop(open.pop()),
                _ => {}
            }
        }
        Ok(start..self.at)
    }

    /// What stands between the `%{` just read and `%}`, which may have to begin its line.
    fn block(&mut self, closes_anywhere: bool) -> Result<Range<usize>, Fault> {
        let (start, rest) = (self.at, self.rest());
        let begins_line =
            |at: usize| rest[..at].iter().rfind(|byte| !b" \t".contains(byte)) == Some(&b'\n');
        let closings = || memchr::memmem::find_iter(rest, b"%}");
        let first_line = memchr::memchr(b'\n', rest).unwrap_or(rest.len());
        let ends_line = |at: usize| {
            rest[at + 2..]
                .iter()
                .find(|byte| !b" \t".contains(byte))
                .is_none_or(|&byte| byte == b'\n')
        };
        let end = closings()
            .find(|&at| begins_line(at) || ((closes_anywhere || at < first_line) && ends_line(at)));
        let end = end.or_else(|| closings().next().filter(|_| closes_anywhere));
        self.at = end.map_or(self.text.len(), |end| start + end + 2);
        end.map(|end| start..start + end).ok_or((start - 2..start, "this %{ has no %}".into()))
    }

    fn declaration(&mut self) -> Result<(), Fault> {
        let start = self.at;
        let is_indented = self.skip_blanks();
        if self.eat(b"%{") {
            let code = self.block(false)?;
            self.file.prologue.push(code);
        } else if self.ends_line() || self.rest().starts_with(b"#line") {
        } else if is_indented {
            let code = self.code(false)?;
            self.file.prologue.push(start..code.end);
        } else if self.is_comment() {
            self.skip_space()?;
            self.file.prologue.push(start..self.at);
            return self.declaration();
        } else if self.eat(b"%") {
            return self.directive();
        } else {
            return self.definition();
        }
        Ok(())
    }

    fn definition(&mut self) -> Result<(), Fault> {
        let name = self.name();
        if name.is_empty() {
            return self
                .fault("expected a definition, a line that starts with %, or indented code");
        }
        self.skip_blanks();
        let line = self.rest_of_line();
        let mut body = self.text[line.clone()].trim_ascii_end();
        if body.ends_with(b"*/")
            && let Some(at) = memchr::memmem::rfind(body, b"/*")
                .filter(|&at| at > 0 && body[at - 1].is_ascii_whitespace())
        {
            body = body[..at].trim_ascii_end();
        }
        let is_blank_escaped =
            body.iter().rev().take_while(|&&byte| byte == b'\\').count() % 2 == 1;
        let end = line.end.min(line.start + body.len() + usize::from(is_blank_escaped));
        match self.definitions.insert(self.text[name.clone()].to_vec(), line.start..end) {
            _ if body.is_empty() => Err((name, "expected a pattern after the name".into())),
            Some(_) => Err((name, "the name is defined twice".into())),
            None => Ok(()),
        }
    }

    fn directive(&mut self) -> Result<(), Fault> {
        let word = self.take_while(|byte| byte.is_ascii_alphabetic());
        self.skip_blanks();
        match &self.text[word.clone()].to_ascii_lowercase()[..] {
            b"top" if self.rest().starts_with(b"{") => {
                let code = self.code(true)?;
                let end = c_text::tokens(self.text, code.clone())
                    .filter(|token| self.text[token.clone()] == *b"}")
                    .last();
                self.file.top.push(code.start + 1..end.map_or(code.end, |brace| brace.start));
            }
            b"option" | b"options" => self.options()?,
            name @ (b"array" | b"pointer") => {
                self.file
                    .options
                    .set(&escaped(name), None, Some(word.start))
                    .map_err(|fault| (word, fault))?;
            }
            [kind @ (b's' | b'x'), ..] => self.conditions(*kind == b'x')?,
            // Sizes of tables that grow as they must.
            [b'a' | b'c' | b'e' | b'k' | b'n' | b'o' | b'p' | b'r'] => {}
            _ => return Err((word.start - 1..word.end, "unknown directive".into())),
        }
        Ok(())
    }

    fn options(&mut self) -> Result<(), Fault> {
        loop {
            self.skip_space()?;
            if self.ends_line() {
                return Ok(());
            }
            let name =
                self.take_while(|byte| byte.is_ascii_alphanumeric() || b"_-+".contains(&byte));
            if name.is_empty() {
                return self.fault("expected the name of an option");
            }
            self.skip_blanks();
            let mut value = None;
            if self.eat(b"=") {
                self.skip_blanks();
                let is_quoted = self.eat(b"\"");
                value = Some(&self.text[self.take_while(|byte| byte != b'"' && byte != b'\n')]);
                if !is_quoted || !self.eat(b"\"") {
                    return Err((name, "the value must stand in double quotes".into()));
                }
            }
            if let Err(fault) =
                self.file.options.set(&escaped(&self.text[name.clone()]), value, Some(name.start))
            {
                self.report((name, fault));
            }
        }
    }

    fn conditions(&mut self, is_exclusive: bool) -> Result<(), Fault> {
        loop {
            self.skip_space()?;
            let span = self.name();
            let name = escaped(&self.text[span.clone()]);
            match name.as_str() {
                "" if self.ends_line() => return Ok(()),
                "" => return self.fault("expected the name of a start condition"),
                _ if self.file.conditions.len() == MOST_CONDITIONS => {
                    return Err((
                        span,
                        format!("more start conditions than the limit of {MOST_CONDITIONS}"),
                    ));
                }
                _ if self.file.conditions.iter().any(|known| known.name == name) => {
                    self.file
                        .warnings
                        .push(self.file.warning(span, format!("{name} is declared twice")));
                }
                _ => {
                    self.file.conditions.push(Condition { name, span, is_exclusive, at_end: None })
                }
            }
        }
    }

    fn rules_line(&mut self) -> Result<(), Fault> {
        let start = self.at;
        let is_indented = self.skip_blanks();
        let code = if self.eat(b"%{") {
            self.block(false)?
        } else if self.ends_line() || self.rest().starts_with(b"#line ") {
            return Ok(());
        } else if is_indented && !self.has_rules {
            start..self.code(false)?.end
        } else if self.rest().starts_with(b"/*") || (is_indented && self.is_comment()) {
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

    fn finish(&mut self) {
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
