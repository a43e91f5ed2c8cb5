//! The parts of a lex pattern that stand for one character: escapes, brackets and properties.

use regex_syntax::hir::{Class, ClassUnicode, Hir, HirKind};

use super::{Parsed, Parser};
use crate::syntax::text::first_char;
use crate::syntax::{SyntaxError, classes};

impl Parser<'_> {
    pub(super) fn class_operations(&mut self, mut class: ClassUnicode) -> Parsed<ClassUnicode> {
        loop {
            self.skip_ignored()?;
            let operation = match () {
                () if self.eat(b"{-}") => ClassUnicode::difference,
                () if self.eat(b"{+}") => ClassUnicode::union,
                () => return Ok(class),
            };
            self.skip_ignored()?;
            operation(
                &mut class,
                &self.class()?.ok_or_else(|| self.fault("expected a class in brackets"))?,
            );
        }
    }

    /// The brackets or property that come next, if any do.
    pub(super) fn class(&mut self) -> Parsed<Option<ClassUnicode>> {
        let start = self.offset();
        if self.peek(0) != Some(b'[') {
            return self.property();
        }
        self.check_class();
        self.skip(1);
        let (is_negated, mut class, mut is_first) = (self.eat(b"^"), ClassUnicode::empty(), true);
        while std::mem::take(&mut is_first) || !self.eat(b"]") {
            self.check_member(start);
            class.union(&self.member().map_err(|error| self.unclosed(error, start, "class"))?);
        }
        Ok(Some(self.finished(class, is_negated)))
    }

    pub(super) fn finished(&self, mut class: ClassUnicode, is_negated: bool) -> ClassUnicode {
        classes::fold(&mut class, self.class_syntax());
        if is_negated {
            classes::negate(&mut class);
        }
        class
    }

    fn member(&mut self) -> Parsed<ClassUnicode> {
        let start = self.offset();
        let name_len =
            self.ahead(2).take_while(|&byte| byte.is_ascii_alphabetic() || byte == b'^').count();
        if name_len > 0 && self.ahead(2 + name_len).take(2).eq(*b":]") && self.eat(b"[:") {
            let name = self.until(b':').unwrap_or_default().to_ascii_lowercase();
            self.skip(1);
            let plain = name.strip_prefix('^').unwrap_or(&name);
            let class = classes::named(plain, self.syntax.unicode).filter(|_| plain != "word");
            let class =
                class.ok_or_else(|| self.fault_from(start, format!("unknown class [:{name}:]")))?;
            return Ok(self.finished(class, plain != name));
        }
        if let Some(class) = self.property()? {
            return Ok(class);
        }
        let low = self.character()?;
        let high =
            if self.peek(1) != Some(b']') && self.eat(b"-") { self.character()? } else { low };
        match low <= high {
            true => Ok(classes::range(low, high)),
            false => Err(SyntaxError::new(
                start..self.offset().max(start),
                "the range ends before it starts",
            )),
        }
    }

    pub(super) fn property(&mut self) -> Parsed<Option<ClassUnicode>> {
        let (start, is_negated) = (self.offset(), self.peek(1) == Some(b'P'));
        if !self.syntax.unicode || !(self.eat(br"\p") || self.eat(br"\P")) {
            return Ok(None);
        }
        let name = self.eat(b"{").then(|| self.until(b'}')).flatten();
        let name = name.ok_or_else(|| {
            self.fault_from(start, r"expected a property in braces, as in \p{Greek}")
        })?;
        let class = match regex_syntax::parse(&format!(r"\p{{{name}}}")).map(Hir::into_kind) {
            Ok(HirKind::Class(Class::Unicode(class))) => class,
            // A property with one member.
            Ok(HirKind::Literal(only)) => {
                let c = String::from_utf8_lossy(&only.0).chars().next().unwrap_or_default();
                classes::range(c, c)
            }
            _ => return Err(self.fault_from(start, format!("unknown Unicode property '{name}'"))),
        };
        Ok(Some(self.finished(class, is_negated)))
    }

    /// A character or an escape. Without Unicode, U+0000 to U+00FF stand for bytes.
    pub(super) fn character(&mut self) -> Parsed<char> {
        let (start, unicode) = (self.offset(), self.syntax.unicode);
        if self.eat(b"\\") {
            let digits = |from, most, radix| {
                self.ahead(from)
                    .take(most)
                    .take_while(|&byte| char::from(byte).is_digit(radix))
                    .count()
            };
            let (prefix, len, radix, suffix) = match (self.peek(0), self.peek(1)) {
                (Some(b'0'..=b'7'), _) => (0, digits(0, 3, 8), 8, ""),
                (Some(b'x' | b'u'), Some(b'{')) if unicode => (2, digits(2, 6, 16), 16, "}"),
                (Some(b'u'), _) if unicode && digits(1, 4, 16) == 4 => (1, 4, 16, ""),
                (Some(b'x'), _) if digits(1, 2, 16) > 0 => (1, digits(1, 2, 16), 16, ""),
                _ => {
                    self.check_escape(start);
                    let c = self.plain_character()?;
                    return Ok("abfnrtv"
                        .find(c)
                        .map_or(c, |index| b"\x07\x08\x0C\n\r\t\x0B"[index].into()));
                }
            };
            let digits =
                self.ahead(prefix).take(len).filter_map(|byte| char::from(byte).to_digit(radix));
            let code = digits.fold(0, |code, digit| code * radix + digit);
            self.skip(prefix + len);
            let is_valid = len > 0 && self.eat(suffix.as_bytes()) && (unicode || code <= 0xFF);
            let c = char::from_u32(code).filter(|_| is_valid);
            return c.ok_or_else(|| self.fault_from(start, "the escape stands for no character"));
        }
        self.plain_character()
    }

    pub(super) fn plain_character(&mut self) -> Parsed<char> {
        let first = self.peek(0).filter(|&byte| byte != b'\n');
        let first = first.ok_or_else(|| self.fault("expected a character"))?;
        let c = match self.syntax.unicode {
            true => first_char(&Vec::from_iter(self.ahead(0).take(4))),
            false => Some(first.into()),
        };
        let c = c.ok_or_else(|| self.fault("the pattern is not valid UTF-8"))?;
        self.skip(if self.syntax.unicode { c.len_utf8() } else { 1 });
        Ok(c)
    }
}
