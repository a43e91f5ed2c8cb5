//! The first section of a rule file: definitions, options, start conditions and code.

use super::{Fault, Reader};
use crate::lex::file::Condition;
use crate::syntax::escaped;

const MOST_CONDITIONS: usize = 4096;

impl Reader<'_> {
    pub(super) fn declaration(&mut self) -> Result<(), Fault> {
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
                let end = self
                    .file
                    .tokens(code.clone())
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
}
