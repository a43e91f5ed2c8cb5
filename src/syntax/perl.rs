//! Perl-compatible patterns, as `grep -P` reads them: `\w`, `\d`, `\s` and `\b` know only ASCII.
//!
//! This parser takes the regular part of the syntax, look-around and atomic groups among it, and our
//! engine runs that. A pattern with a back-reference goes to PCRE2, and the tree is then a filter that
//! matches at least as much. What the parser does not know, mistakes included, is left to PCRE2 with
//! no filter.

use std::ops::Range;

use regex_syntax::hir::{Capture, ClassUnicode, Hir, Look, Repetition};

use super::extended::has_empty_round;
use super::marker::{Around, Marker, OPENERS, has_groups};
use super::pattern::{Extension, Parsed};
use super::reader::PatternReader;
use super::stand_in::stand_in;
use super::text::Unit;
use super::{Boundary, ParseOptions, Pattern, SyntaxError, classes, may_be_empty, native};

/// Below PCRE2's own limits, so that whatever this parser takes is valid there.
const MOST_NESTING: u32 = 100;
const MOST_REPEATS: u32 = 65535;

const HORIZONTAL_SPACE: &str = r"[\t\p{Zs}\u180E]";
const VERTICAL_SPACE: &str = r"[\n-\r\x85\u2028\u2029]";

pub(super) fn parse(text: &[u8], syntax: ParseOptions) -> Result<Parsed, SyntaxError> {
    let mut source = match syntax.unicode {
        true => native::as_str(text)?.to_owned(),
        false => text.iter().map(|&byte| char::from(byte)).collect(),
    };
    if !text.is_empty() && !text.iter().any(|byte| native::OPERATORS.contains(byte)) {
        return Ok(Pattern::Text(text.into()).into());
    }
    let mut parser = Parser {
        cursor: PatternReader::new(text, syntax)?,
        syntax,
        flags: Flags {
            dot_all: syntax.flags.dot_all,
            multi_line: syntax.flags.multi_line,
            verbose: false,
        },
        is_exact: true,
        needs_chars: false,
        around: None,
        groups: 0,
        respellings: Vec::new(),
    };
    let tree = parser.alternation(0, false).filter(|_| parser.cursor.rest().is_empty());
    for (span, spelling) in parser.respellings.drain(..).rev() {
        source.replace_range(span, &spelling);
    }
    let Some(hir) = tree.clone().filter(|_| parser.is_exact) else {
        let filter = tree.map(|hir| stand_in(&hir, syntax.boundary == Boundary::None).0);
        let pattern = Pattern::from(filter.unwrap_or_else(classes::anything));
        return Ok(Parsed { backtracking: Some(source), ..pattern.into() });
    };
    let is_bounded = syntax.boundary == Boundary::Word && may_be_empty(&hir);
    let needs_chars = syntax.unicode && (parser.needs_chars || is_bounded);
    let is_extended = needs_chars || has_empty_round(&hir) || Marker::occurs(&hir, &|_, _| true);
    let extension = is_extended.then_some(Extension { needs_chars, source: Some(source) });
    Ok(Parsed { extension, ..Pattern::from(hir).into() })
}

/// Every method returns `None` for syntax that it does not know.
struct Parser<'a> {
    cursor: PatternReader<'a>,
    /// With the `i` flag as it stands here.
    syntax: ParseOptions,
    flags: Flags,
    is_exact: bool,
    /// Our ASCII boundaries hold inside a long character too, where PCRE2 never stands.
    needs_chars: bool,
    /// The innermost look-around that is open.
    around: Option<Around>,
    groups: u32,
    /// The brackets that PCRE2 would get wrong, each with what it is given instead.
    respellings: Vec<(Range<usize>, String)>,
}

/// The other flags that a pattern can set.
#[derive(Clone, Copy)]
struct Flags {
    dot_all: bool,
    multi_line: bool,
    verbose: bool,
}

enum Escape {
    Char(char),
    Class(ClassUnicode),
}

/// Whether `text` begins with a `{` that PCRE2 may read as a repeat. Any other is a character.
fn may_be_count(text: &[u8]) -> bool {
    matches!(text, [b'{', b'0'..=b'9' | b',' | b' ' | b'\t', ..])
        && text[1..].iter().find(|it| !b"0123456789, \t".contains(it)) == Some(&b'}')
}

fn looking(is_negated: bool, ahead: Hir) -> Hir {
    Marker::Around(Around { is_behind: false, is_negated }).over(ahead)
}

impl Parser<'_> {
    /// With `is_behind`, these are the outermost branches of a look-behind.
    fn alternation(&mut self, depth: u32, is_behind: bool) -> Option<Hir> {
        let mut branches = Vec::new();
        loop {
            let mark = is_behind.then(|| Marker::Branch(branches.len()).over(Hir::empty()));
            let mut parts = Vec::from_iter(mark);
            self.skip_comments()?;
            while !matches!(self.cursor.rest(), [] | [b'|' | b')', ..]) {
                let (atom, is_repeatable) = match self.cursor.eat(br"\Q") {
                    true => (self.quoted(&mut parts)?, true),
                    false => self.atom(depth)?,
                };
                self.skip_comments()?;
                parts.push(if is_repeatable { self.repeated(atom)? } else { atom });
                self.skip_comments()?;
            }
            branches.push(Hir::concat(parts));
            if !self.cursor.eat(b"|") {
                return Some(Hir::alternation(branches));
            }
        }
    }

    /// Passes comments, and under `(?x)` blanks.
    fn skip_comments(&mut self) -> Option<()> {
        loop {
            let rest = self.cursor.rest();
            self.cursor.at += match rest {
                [b'(', b'?', b'#', ..] => memchr::memchr(b')', rest)? + 1,
                _ if !self.flags.verbose => return Some(()),
                [b'#', ..] => memchr::memchr(b'\n', rest).unwrap_or(rest.len()),
                [b' ' | b'\t'..=b'\r', ..] => 1,
                // U+0085, the marks of direction, and the separators of lines and paragraphs.
                [0x85, ..] if !self.syntax.unicode => 1,
                [0xC2, 0x85, ..] if self.syntax.unicode => 2,
                [0xE2, 0x80, 0x8E | 0x8F | 0xA8 | 0xA9, ..] if self.syntax.unicode => 3,
                _ => return Some(()),
            };
        }
    }

    /// Reads up to `\E`. Returns the last character, which a repeat would apply to.
    fn quoted(&mut self, parts: &mut Vec<Hir>) -> Option<Hir> {
        let mut last = None;
        while !self.cursor.rest().is_empty() && !self.cursor.eat(br"\E") {
            let class = classes::of_char(self.cursor.unit()?.as_char(), self.syntax);
            parts.extend(last.replace(self.class(class)?));
        }
        last
    }

    fn class(&mut self, class: ClassUnicode) -> Option<Hir> {
        self.cursor.charge(class.ranges().len(), 0).ok()?;
        Some(Hir::class(classes::for_syntax(class, self.syntax)))
    }

    fn repeated(&mut self, atom: Hir) -> Option<Hir> {
        let cursor = &mut self.cursor;
        let (min, max) = match () {
            () if cursor.eat(b"*") => (0, None),
            () if cursor.eat(b"+") => (1, None),
            () if cursor.eat(b"?") => (0, Some(1)),
            () if may_be_count(cursor.rest()) && cursor.eat(b"{") => {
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
        // The tree drops what is repeated no times, but its groups still count.
        self.is_exact &= max != Some(0) || !has_groups(&atom);
        let repeat = Hir::repetition(Repetition { min, max, greedy, sub: Box::new(atom) });
        Some(if is_possessive { Marker::Atomic.over(repeat) } else { repeat })
    }

    /// The next atom, and whether a repeat may follow it.
    fn atom(&mut self, depth: u32) -> Option<(Hir, bool)> {
        (!may_be_count(self.cursor.rest())).then_some(())?;
        let class = match self.cursor.unit()?.as_char() {
            '(' => return self.group(depth),
            '^' if self.flags.multi_line => {
                // No line begins after the last line feed.
                let goes_on = looking(true, Hir::look(Look::End));
                let later = Hir::concat(vec![Hir::look(self.syntax.line_anchors()[0]), goes_on]);
                return Some((Hir::alternation(vec![Hir::look(Look::Start), later]), false));
            }
            '^' => return Some((Hir::look(Look::Start), false)),
            '$' if self.flags.multi_line => {
                return Some((Hir::look(self.syntax.line_anchors()[1]), false));
            }
            '$' => return Some((Hir::look(Look::End), false)),
            '*' | '+' | '?' => return None,
            '[' => self.brackets()?,
            '.' if self.flags.dot_all => classes::everything(),
            '.' => classes::within_line(self.syntax),
            '\\' => {
                let at = self.cursor.at;
                let look = |look| Some((Hir::look(look), false));
                match self.cursor.unit()?.as_char() {
                    'A' => return look(Look::Start),
                    'z' => return look(Look::End),
                    'Z' => {
                        let last = Hir::concat(vec![Hir::literal(*b"\n"), Hir::look(Look::End)]);
                        let either = Hir::alternation(vec![Hir::look(Look::End), last]);
                        return Some((looking(false, either), false));
                    }
                    'b' if self.syntax.has_wide_words() => return look(Look::WordUnicode),
                    'B' if self.syntax.has_wide_words() => return look(Look::WordUnicodeNegate),
                    'b' => return look(Look::WordAscii),
                    'B' => {
                        self.needs_chars = true;
                        return look(Look::WordAsciiNegate);
                    }
                    'K' if self.around.is_none() => {
                        return Some((Marker::Keep.over(Hir::empty()), false));
                    }
                    'N' if !self.cursor.rest().starts_with(b"{") => {
                        classes::within_line(self.syntax)
                    }
                    'R' if self.around.is_none() => {
                        let single = self.class(classes::members(VERTICAL_SPACE)?)?;
                        let either = Hir::alternation(vec![Hir::literal(*b"\r\n"), single]);
                        return Some((Marker::Atomic.over(either), true));
                    }
                    '1'..='9' => {
                        self.cursor.number();
                        self.is_exact = false;
                        return Some((classes::anything(), true));
                    }
                    _ => {
                        self.cursor.at = at;
                        match self.escape()? {
                            Escape::Char(c) => classes::of_char(c, self.syntax),
                            Escape::Class(class) => class,
                        }
                    }
                }
            }
            c => classes::of_char(c, self.syntax),
        };
        Some((self.class(class)?, true))
    }

    fn group(&mut self, depth: u32) -> Option<(Hir, bool)> {
        let outer = (self.syntax, self.flags, self.around);
        let marker = OPENERS.iter().find(|(opener, _)| self.cursor.eat(opener.as_bytes()));
        let (marker, mut capture, mut is_behind) = (marker.map(|it| it.1), None, false);
        if let Some(marker) = marker {
            if let Marker::Around(around) = marker {
                (self.around, is_behind) = (Some(around), around.is_behind);
            }
        } else if self.cursor.eat(b"?<") || self.cursor.eat(b"?P<") {
            capture = Some(Some(self.name(b">")?));
        } else if self.cursor.eat(b"?'") {
            capture = Some(Some(self.name(b"'")?));
        } else if self.cursor.eat(b"?") {
            let mut setting = true;
            loop {
                match self.cursor.unit()? {
                    Unit::Char('i') => self.syntax.ignore_case = setting,
                    Unit::Char('s') => self.flags.dot_all = setting,
                    Unit::Char('m') => self.flags.multi_line = setting,
                    Unit::Char('x') if !self.cursor.eat(b"x") => self.flags.verbose = setting,
                    Unit::Char('J') if setting => {}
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
        let body = (depth < MOST_NESTING).then(|| self.alternation(depth + 1, is_behind))??;
        (self.syntax, self.flags, self.around) = outer;
        let group = match (marker, capture) {
            (Some(marker), _) => marker.over(body),
            (None, Some(name)) => Hir::capture(Capture { index, name, sub: Box::new(body) }),
            (None, None) => body,
        };
        self.cursor.eat(b")").then_some((group, true))
    }

    fn name(&mut self, closer: &[u8]) -> Option<Box<str>> {
        let rest = self.cursor.rest();
        let len = rest.iter().take_while(|&&it| it == b'_' || it.is_ascii_alphanumeric()).count();
        self.cursor.at += len;
        let is_valid = (1..=32).contains(&len) && !rest[0].is_ascii_digit();
        (is_valid && self.cursor.eat(closer)).then(|| String::from_utf8_lossy(&rest[..len]).into())
    }

    /// A general category, as in `\pL` or `\p{Lu}`. PCRE2 has rules of its own for other properties,
    /// and for ignoring case in these.
    fn category(&mut self) -> Option<ClassUnicode> {
        let (name, len) = match self.cursor.rest() {
            [b'{', major @ b'A'..=b'Z', b'}', ..] => (vec![*major], 3),
            [b'{', major @ b'A'..=b'Z', minor @ b'a'..=b'z', b'}', ..] => (vec![*major, *minor], 4),
            [major @ b'A'..=b'Z', ..] => (vec![*major], 1),
            _ => return None,
        };
        self.cursor.at += len;
        let has_case = matches!(name[..], [b'L', b'u' | b'l' | b't' | b'c']);
        (!(has_case && self.syntax.ignore_case) && name != b"Lc").then_some(())?;
        classes::members(&format!(r"\p{{gc={}}}", String::from_utf8_lossy(&name)))
    }

    /// What follows a backslash, where it means the same inside and outside brackets.
    fn escape(&mut self) -> Option<Escape> {
        let letter = self.cursor.unit()?.as_char();
        let is_wide = self.syntax.has_wide_words();
        let mut class = match letter {
            'd' | 'D' if is_wide => classes::members(r"\d")?,
            's' | 'S' if is_wide => classes::members(r"[\s\u180E]")?,
            'w' | 'W' if is_wide => classes::members(r"[\pL\pN\p{Mn}\p{Pc}]")?,
            'd' | 'D' => classes::named("digit", false)?,
            's' | 'S' => classes::named("space", false)?,
            'w' | 'W' => classes::named("word", false)?,
            'h' | 'H' => classes::members(HORIZONTAL_SPACE)?,
            'v' | 'V' => classes::members(VERTICAL_SPACE)?,
            'p' | 'P' => self.category()?,
            'x' => return self.hex().map(Escape::Char),
            c if c.is_ascii_punctuation() || c == ' ' => return Some(Escape::Char(c)),
            c => {
                return "tnrfea"
                    .find(c)
                    .map(|index| Escape::Char(b"\t\n\r\x0C\x1B\x07"[index].into()));
            }
        };
        if letter.is_ascii_uppercase() {
            classes::negate(&mut class);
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
        let (opening, negated) = (self.cursor.at - 1, self.cursor.eat(b"^"));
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
        let trips_pcre2 = classes::trips_pcre2(&letters) || classes::trips_pcre2(&class);
        if negated {
            classes::negate(&mut class);
        }
        if trips_pcre2 && self.syntax.unicode {
            let spelling = format!("(?-i:{})", classes::spell_for_pcre2(&class));
            self.respellings.push((opening..self.cursor.at, spelling));
        }
        Some(class)
    }

    fn member(&mut self) -> Option<Escape> {
        if self.cursor.eat(b"[:") {
            // PCRE2 has its own idea of these beyond ASCII.
            (!self.syntax.has_wide_words()).then_some(())?;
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
