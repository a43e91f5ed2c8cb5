//! Reading a rule file. After a fault it goes on at the next line, so one run shows many.

mod declarations;
mod rules;

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use super::code::Piece;
use super::file::{Condition, RuleFile};
use super::options::Options;
use crate::syntax::{Diagnostic, lex_name_len, normalized};

/// Later errors are seldom more than echoes of these.
const MOST_ERRORS: usize = 50;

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
            rules_section: 0..0,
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
            habits: HashSet::new(),
            errors: Vec::new(),
        };
        if let Some(start) = reader.section(Reader::declaration) {
            reader.file.rules_section =
                start..reader.section(Reader::rules_line).unwrap_or(text.len());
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
    /// The offsets of the habits that have their warning.
    habits: HashSet<usize>,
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

    /// Reads lines up to and with `%%`, and says where that is.
    fn section(&mut self, line: fn(&mut Self) -> Result<(), Fault>) -> Option<usize> {
        while !self.rest().is_empty() && self.errors.len() < MOST_ERRORS {
            let (start, is_last) = (self.at, self.eat(b"%%"));
            if !is_last && let Err(fault) = line(self) {
                self.report(fault);
            }
            self.rest_of_line();
            self.eat(b"\n");
            if is_last {
                return Some(start);
            }
        }
        None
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
        let start = self.at;
        let (Piece::Token(len) | Piece::Space(len)) = self.file.language().next_piece(self.rest())
        else {
            self.at = self.text.len();
            return Err((start..start + 2, "unclosed comment".into()));
        };
        self.at += len;
        Ok(&self.text[start..self.at])
    }

    /// Code up to the end of the line. With `nests`, that is a line in which no brace stays open.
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
}
