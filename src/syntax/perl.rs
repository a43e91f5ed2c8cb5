//! Perl-compatible patterns, as `grep -P` reads them: `\w`, `\d`, `\s` and `\b` know only ASCII.
//!
//! This parser takes the common part of the syntax. If all of a pattern is regular and means the
//! same on an automaton, our engine runs it. Otherwise PCRE2 does, and the tree is a filter that
//! matches at least as much: look-around is dropped, and a back-reference matches anything. What
//! the parser does not know, mistakes included, is left to PCRE2 with no filter.

use regex_syntax::hir::{Capture, ClassUnicode, Hir, Look, Repetition};

use super::pattern::Parsed;
use super::reader::PatternReader;
use super::text::Unit;
use super::{Boundary, ParseOptions, Pattern, SyntaxError, classes, may_be_empty, native};

/// Below PCRE2's own limits, so that whatever this parser takes is valid there.
const MOST_NESTING: u32 = 100;
const MOST_REPEATS: u32 = 65535;

pub(super) fn parse(text: &[u8], syntax: ParseOptions) -> Result<Parsed, SyntaxError> {
    let source = match syntax.unicode {
        true => native::as_str(text)?.to_owned(),
        false => text.iter().map(|&byte| char::from(byte)).collect(),
    };
    if !text.is_empty() && !text.iter().any(|byte| native::OPERATORS.contains(byte)) {
        return Ok(Pattern::Text(text.into()).into());
    }
    let mut parser = Parser {
        cursor: PatternReader::new(text, syntax)?,
        syntax,
        dot_all: false,
        is_exact: true,
        names: Vec::new(),
        groups: 0,
    };
    let tree = parser.alternation(0).filter(|_| parser.cursor.rest().is_empty());
    // Our ASCII boundaries hold inside a long character too, which only an empty match can show.
    let may_split_char =
        |hir: &Hir| syntax.unicode && syntax.boundary == Boundary::Word && may_be_empty(hir);
    let is_exact = parser.is_exact && tree.as_ref().is_some_and(|hir| !may_split_char(hir));
    let pattern = Pattern::from(tree.unwrap_or_else(classes::anything));
    Ok(Parsed { pattern, backtracking: (!is_exact).then_some(source), warnings: Vec::new() })
}

/// Every method returns `None` for syntax that it does not know.
struct Parser<'a> {
    cursor: PatternReader<'a>,
    /// With the `i` flag as it stands here.
    syntax: ParseOptions,
    dot_all: bool,
    is_exact: bool,
    names: Vec<&'a [u8]>,
    groups: u32,
}

enum Escape {
    Char(char),
    Class(ClassUnicode),
}

impl Parser<'_> {
    fn approximate(&mut self, hir: Hir) -> Hir {
        self.is_exact = false;
        hir
    }

    fn alternation(&mut self, depth: u32) -> Option<Hir> {
        let mut branches = Vec::new();
        loop {
            let mut parts = Vec::new();
            while !matches!(self.cursor.rest(), [] | [b'|' | b')', ..]) {
                let (atom, is_repeatable) = self.atom(depth)?;
                parts.push(if is_repeatable { self.repeated(atom)? } else { atom });
            }
            branches.push(Hir::concat(parts));
            if !self.cursor.eat(b"|") {
                return Some(Hir::alternation(branches));
            }
        }
    }

    fn repeated(&mut self, atom: Hir) -> Option<Hir> {
        let cursor = &mut self.cursor;
        let (min, max) = match () {
            () if cursor.eat(b"*") => (0, None),
            () if cursor.eat(b"+") => (1, None),
            () if cursor.eat(b"?") => (0, Some(1)),
            () if cursor.eat(b"{") => {
                let min = cursor.number()?;
                let max = if cursor.eat(b",") { cursor.number() } else { Some(min) };
                let is_valid =
                    cursor.eat(b"}") && (min..=MOST_REPEATS).contains(&max.unwrap_or(min));
                is_valid.then_some((min, max))?
            }
            () => return Some(atom),
        };
        let greedy = !cursor.eat(b"?");
        let is_possessive = greedy && cursor.eat(b"+");
        // A backtracking matcher leaves a loop after an empty pass, and an automaton need not.
        let may_loop_on_nothing =
            max != Some(1) && atom.properties().minimum_len().is_none_or(|len| len == 0);
        // The tree drops what is repeated no times, but its groups still count.
        let loses_groups = max == Some(0) && atom.properties().explicit_captures_len() > 0;
        self.is_exact &= !is_possessive && !may_loop_on_nothing && !loses_groups;
        Some(Hir::repetition(Repetition { min, max, greedy, sub: Box::new(atom) }))
    }

    /// The next atom, and whether a repeat may follow it.
    fn atom(&mut self, depth: u32) -> Option<(Hir, bool)> {
        let class = match self.cursor.unit()?.as_char() {
            '(' => return self.group(depth),
            '^' => return Some((Hir::look(Look::Start), false)),
            '$' => return Some((Hir::look(Look::End), false)),
            '*' | '+' | '?' | '{' => return None,
            '[' => self.brackets()?,
            '.' => {
                let mut class =
                    if self.dot_all { ClassUnicode::empty() } else { classes::range('\n', '\n') };
                class.negate();
                class
            }
            '\\' => {
                let look = |look| Some((Hir::look(look), false));
                match () {
                    () if self.cursor.eat(b"A") => return look(Look::Start),
                    () if self.cursor.eat(b"z") => return look(Look::End),
                    () if self.cursor.eat(b"b") => return look(Look::WordAscii),
                    () if self.cursor.eat(b"B") => {
                        self.is_exact &= !self.syntax.unicode;
                        return look(Look::WordAsciiNegate);
                    }
                    () if self.cursor.eat(b"K") => {
                        return Some((self.approximate(Hir::empty()), false));
                    }
                    () if matches!(self.cursor.rest(), [b'1'..=b'9', ..]) => {
                        self.cursor.number();
                        return Some((self.approximate(classes::anything()), true));
                    }
                    () => {}
                }
                match self.escape()? {
                    Escape::Char(c) => classes::of_char(c, self.syntax),
                    Escape::Class(class) => class,
                }
            }
            c => classes::of_char(c, self.syntax),
        };
        self.cursor.charge(class.ranges().len(), 0).ok()?;
        Some((Hir::class(classes::for_syntax(class, self.syntax)), true))
    }

    fn group(&mut self, depth: u32) -> Option<(Hir, bool)> {
        let outer = (self.syntax, self.dot_all);
        let is_look_around =
            ["?=", "?!", "?<=", "?<!"].iter().any(|opening| self.cursor.eat(opening.as_bytes()));
        let mut capture = None;
        if is_look_around || self.cursor.eat(b"?>") {
            self.is_exact = false;
        } else if self.cursor.eat(b"?<") || self.cursor.eat(b"?P<") {
            let rest = self.cursor.rest();
            let name = &rest[..rest
                .iter()
                .take_while(|&&byte| byte == b'_' || byte.is_ascii_alphanumeric())
                .count()];
            self.cursor.at += name.len();
            let is_valid =
                !name.first()?.is_ascii_digit() && name.len() <= 32 && !self.names.contains(&name);
            (is_valid && self.cursor.eat(b">")).then(|| self.names.push(name))?;
            capture = Some(Some(str::from_utf8(name).ok()?.into()));
        } else if self.cursor.eat(b"?") {
            let mut setting = true;
            loop {
                match self.cursor.unit()? {
                    Unit::Char('i') => self.syntax.ignore_case = setting,
                    Unit::Char('s') => self.dot_all = setting,
                    Unit::Char('-') if setting => setting = false,
                    Unit::Char(':') => break,
                    // These flags hold to the end of the enclosing group.
                    Unit::Char(')') => return Some((Hir::empty(), false)),
                    _ => return None,
                }
            }
        } else {
            capture = Some(None);
        }
        self.groups += u32::from(capture.is_some());
        let index = self.groups;
        let mut body = (depth < MOST_NESTING).then(|| self.alternation(depth + 1))??;
        if let Some(name) = capture {
            body = Hir::capture(Capture { index, name, sub: Box::new(body) });
        }
        (self.syntax, self.dot_all) = outer;
        self.cursor.eat(b")").then(|| (if is_look_around { Hir::empty() } else { body }, true))
    }

    /// What follows a backslash, where it means the same inside and outside brackets.
    fn escape(&mut self) -> Option<Escape> {
        let letter = self.cursor.unit()?.as_char();
        let name = match letter {
            'd' | 'D' => "digit",
            's' | 'S' => "space",
            'w' | 'W' => "word",
            'x' => return self.hex().map(Escape::Char),
            c if c.is_ascii_punctuation() || c == ' ' => return Some(Escape::Char(c)),
            c => {
                return "tnrfea"
                    .find(c)
                    .map(|index| Escape::Char(b"\t\n\r\x0C\x1B\x07"[index].into()));
            }
        };
        let mut class = classes::named(name, false)?;
        if letter.is_ascii_uppercase() {
            class.negate();
        }
        Some(Escape::Class(class))
    }

    fn hex(&mut self) -> Option<char> {
        let is_braced = self.cursor.eat(b"{");
        let rest = self.cursor.rest();
        let count = rest
            .iter()
            .take(if is_braced { 6 } else { 2 })
            .take_while(|byte| byte.is_ascii_hexdigit())
            .count();
        self.cursor.at += count;
        let code = u32::from_str_radix(str::from_utf8(&rest[..count]).ok()?, 16).ok()?;
        char::from_u32(code).filter(|_| {
            (!is_braced || self.cursor.eat(b"}")) && (self.syntax.unicode || code <= 0xFF)
        })
    }

    fn brackets(&mut self) -> Option<ClassUnicode> {
        // `[:alpha:]` on its own is a mistake, and PCRE2 words that.
        matches!(self.cursor.rest(), [first, ..] if !b":.=".contains(first)).then_some(())?;
        let negated = self.cursor.eat(b"^");
        let (first, mut letters, mut class) =
            (self.cursor.at, ClassUnicode::empty(), ClassUnicode::empty());
        while self.cursor.at == first || !self.cursor.eat(b"]") {
            let low = self.member()?;
            let is_range = !self.cursor.rest().starts_with(b"-]") && self.cursor.eat(b"-");
            match (low, if is_range { Some(self.member()?) } else { None }) {
                (Escape::Class(named), None) => class.union(&named),
                (Escape::Char(c), None) => letters.union(&classes::range(c, c)),
                (Escape::Char(low), Some(Escape::Char(high))) if low <= high => {
                    letters.union(&classes::range(low, high))
                }
                _ => return None,
            }
        }
        classes::fold(&mut letters, self.syntax);
        class.union(&letters);
        if negated {
            class.negate();
        }
        Some(class)
    }

    fn member(&mut self) -> Option<Escape> {
        if self.cursor.eat(b"[:") {
            let rest = self.cursor.rest();
            let name = str::from_utf8(
                &rest[..rest.iter().take_while(|byte| byte.is_ascii_lowercase()).count()],
            )
            .ok()?;
            self.cursor.at += name.len();
            let depends_on_case = self.syntax.ignore_case && matches!(name, "upper" | "lower");
            return classes::named(name, false)
                .filter(|_| self.cursor.eat(b":]") && !depends_on_case)
                .map(Escape::Class);
        }
        match self.cursor.unit()?.as_char() {
            '[' if matches!(self.cursor.rest(), [b'.' | b'=', ..]) => None,
            '\\' => self.escape(),
            c => Some(Escape::Char(c)),
        }
    }
}
