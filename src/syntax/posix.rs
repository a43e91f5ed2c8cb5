//! POSIX basic and extended patterns, as GNU grep reads them.
//!
//! The text cannot be handed to regex-syntax: `[\d]`, `a+?` and `[a&&b]` parse there too, and mean
//! something else. So this builds the tree directly. Messages are worded as GNU's, since scripts
//! match on them.
//!
//! A back-reference is not regular. With one, the parser also spells the pattern for PCRE2, and the
//! tree only has to match at least as much.

use std::fmt::Write;
use std::ops::Range;

use regex_syntax::hir::{Capture, ClassUnicode, Hir, HirKind, Look, Repetition};

use super::limits::NEST_LIMIT;
use super::pattern::Parsed;
use super::reader::PatternReader;
use super::text::Unit;
use super::{Boundary, Dialect, ParseOptions, Pattern, SyntaxError, brackets, classes};

/// The largest count in an interval.
const MOST_REPEATS: u32 = 32767;

pub(super) fn parse(text: &[u8], syntax: ParseOptions) -> Result<Parsed, SyntaxError> {
    let extended = syntax.dialect == Dialect::Extended;
    let operators: &[u8] = if extended { br"\.[*^$+?|({" } else { br"\.[*^$" };
    if !text.iter().any(|byte| operators.contains(byte)) {
        return Ok(Pattern::Text(text.into()).into());
    }
    let may_be_irregular = text
        .windows(2)
        .any(|pair| matches!(pair, [b'\\', b'1'..=b'9'] | [b'b' | b'B' | b'>', b'{']));
    let mut parser = Parser {
        cursor: PatternReader::new(text, syntax)?,
        syntax,
        extended,
        groups: 0,
        closed: Default::default(),
        spelling: may_be_irregular.then(String::new),
        is_irregular: false,
        stray_byte: None,
        warnings: Vec::new(),
    };
    let (hir, _) = parser.alternation(0)?;
    if let Some(span) = parser.stray_byte.filter(|_| parser.is_irregular) {
        let message =
            "this pattern needs PCRE2, which matches a byte that is not UTF-8 only under LC_ALL=C";
        return Err(SyntaxError::new(span, message));
    }
    let backtracking = parser.spelling.filter(|_| parser.is_irregular);
    Ok(Parsed {
        pattern: Pattern::from(hir),
        backtracking,
        extension: None,
        warnings: parser.warnings,
    })
}

/// A tree, and how deeply its groups and repeats nest.
type Nested = (Hir, u32);

struct Parser<'a> {
    cursor: PatternReader<'a>,
    syntax: ParseOptions,
    extended: bool,
    groups: u32,
    /// For each of the first nine groups that may be referred to here: what a reference can match.
    closed: [Option<Hir>; 9],
    /// The pattern so far in PCRE2's syntax, if it may be needed.
    spelling: Option<String>,
    /// Only PCRE2 can run the pattern.
    is_irregular: bool,
    /// The first byte that is not UTF-8, where it has to be.
    stray_byte: Option<Range<usize>>,
    warnings: Vec<String>,
}

impl Parser<'_> {
    /// Reads an operator that basic syntax writes with a backslash.
    fn eat_operator(&mut self, operator: u8) -> bool {
        self.cursor.eat(&[b'\\', operator][usize::from(self.extended)..])
    }

    fn sees_operator(&self, operator: u8) -> bool {
        self.cursor.rest().starts_with(&[b'\\', operator][usize::from(self.extended)..])
    }

    fn spell(&mut self, text: &str) {
        self.spelling.iter_mut().for_each(|spelling| spelling.push_str(text));
    }

    fn alternation(&mut self, depth: u32) -> Result<Nested, SyntaxError> {
        let (mut branches, mut height) = (Vec::new(), 0);
        let (before, mut after) = (self.closed.clone(), self.closed.clone());
        loop {
            let (branch, branch_height) = self.branch(depth)?;
            branches.push(branch);
            height = height.max(branch_height);
            // A branch cannot refer to the groups of another.
            for (all, own) in
                after.iter_mut().zip(std::mem::replace(&mut self.closed, before.clone()))
            {
                *all = own.or(all.take());
            }
            if !self.eat_operator(b'|') {
                self.closed = after;
                return Ok((Hir::alternation(branches), height));
            }
            self.spell("|");
        }
    }

    fn branch(&mut self, depth: u32) -> Result<Nested, SyntaxError> {
        let (mut parts, mut height) = (Vec::<Hir>::new(), 0);
        let is_assertion = |hir: &Hir| matches!(hir.kind(), HirKind::Look(_));
        let (mut only_assertions, branch_spelled) =
            (true, self.spelling.as_ref().map_or(0, String::len));
        while !(self.cursor.rest().is_empty()
            || self.sees_operator(b'|')
            || depth > 0 && self.sees_operator(b')'))
        {
            let (start, spelled) = (self.cursor.at, self.spelling.as_ref().map_or(0, String::len));
            let is_first = parts.is_empty();
            let repeats_nothing = self.extended && self.repeat()?.is_some();
            self.cursor.at = start;
            let (mut hir, mut nesting) =
                if repeats_nothing { (Hir::empty(), 0) } else { self.atom(depth, is_first)? };
            if only_assertions && !is_first && !repeats_nothing {
                self.leave_out_stray_brace(start, branch_spelled);
            }
            only_assertions &= repeats_nothing || is_assertion(&hir);
            // In basic syntax, what follows an assertion is no operator.
            let takes_repeats = self.extended || !is_assertion(&hir);
            while takes_repeats && let (at, Some((min, max))) = (self.cursor.at, self.repeat()?) {
                if only_assertions {
                    let operator =
                        char::from(self.cursor.text[at]).to_string().replace('{', "{...}");
                    self.warnings.push(format!("{operator} at start of expression"));
                }
                nesting += 1;
                self.check_nesting(nesting, at)?;
                hir = Hir::repetition(Repetition { min, max, greedy: true, sub: Box::new(hir) });
                if let Some(spelling) = &mut self.spelling {
                    spelling.insert_str(spelled, "(?:");
                    let _ = write!(
                        spelling,
                        "){{{min},{}}}",
                        max.map(|max| max.to_string()).unwrap_or_default()
                    );
                }
            }
            parts.push(hir);
            height = height.max(nesting);
        }
        Ok((Hir::concat(parts), height))
    }

    /// A `{` that begins no interval is undefined in extended syntax. After a word boundary that
    /// opens a branch, GNU grep requires the brace, but does not count it as part of the match.
    fn leave_out_stray_brace(&mut self, atom_start: usize, branch_spelled: usize) {
        let text = &self.cursor.text[..self.cursor.at];
        let is_stray =
            atom_start + 1 == text.len() && matches!(text, [.., b'b' | b'B' | b'>', b'{']);
        let is_repeated = matches!(self.cursor.rest(), [b'*' | b'+' | b'?' | b'{', ..]);
        // Under `-w` and `-x`, the boundary is before the brace.
        let is_bare = self.syntax.boundary == Boundary::None;
        let applies =
            is_stray && !is_repeated && is_bare && self.extended && self.syntax.backtracking;
        if let Some(spelling) = self.spelling.as_mut().filter(|_| applies) {
            spelling.insert_str(branch_spelled, "(?<=");
            spelling.push(')');
            self.is_irregular = true;
        }
    }

    fn check_nesting(&self, nesting: u32, start: usize) -> Result<(), SyntaxError> {
        let message = || format!("groups and repeats nest deeper than the limit of {NEST_LIMIT}");
        if nesting > NEST_LIMIT { Err(self.cursor.error(start, message())) } else { Ok(()) }
    }

    /// Reads a repeat operator, if one is next.
    fn repeat(&mut self) -> Result<Option<(u32, Option<u32>)>, SyntaxError> {
        let start = self.cursor.at;
        match () {
            () if self.cursor.eat(b"*") => return Ok(Some((0, None))),
            () if self.eat_operator(b'+') => return Ok(Some((1, None))),
            () if self.eat_operator(b'?') => return Ok(Some((0, Some(1)))),
            () if !self.eat_operator(b'{') => return Ok(None),
            () => {}
        }
        let min = self.cursor.number();
        let max = if self.cursor.eat(b",") { self.cursor.number() } else { min };
        let is_blank = self.cursor.text[self.cursor.at - 1] == b'{';
        let invalid = r"Invalid content of \{\}";
        let fault = match (min.unwrap_or(0), self.eat_operator(b'}')) {
            (_, false) if self.cursor.rest().starts_with(b",") => invalid,
            (_, false) if self.extended => {
                self.cursor.at = start;
                return Ok(None);
            }
            (_, false) if !self.cursor.rest().windows(2).any(|pair| pair == br"\}") => {
                r"Unmatched \{"
            }
            (min, is_closed) if !is_closed || is_blank || max.is_some_and(|max| max < min) => {
                invalid
            }
            (min, _) if max.unwrap_or(min) > MOST_REPEATS => {
                let note = format!("the limit for a repeat count is {MOST_REPEATS}");
                return Err(SyntaxError {
                    note: Some(note),
                    ..self.cursor.error(start, "Regular expression too big")
                });
            }
            (min, _) => return Ok(Some((min, max))),
        };
        Err(self.cursor.error(start, fault))
    }

    fn atom(&mut self, depth: u32, is_first: bool) -> Result<Nested, SyntaxError> {
        let start = self.cursor.at;
        if self.eat_operator(b'(') {
            return self.group(depth, start..self.cursor.at);
        }
        let hir = match self.cursor.unit() {
            Some(Unit::Char('.')) if self.syntax.flags.multi_line && !self.syntax.flags.dot_all => {
                self.class(classes::within_line(self.syntax), start)?
            }
            Some(Unit::Char('.')) => self.class(classes::everything(), start)?,
            Some(Unit::Char('[')) => {
                let class = brackets::parse(&mut self.cursor, self.syntax)?;
                self.class(class, start)?
            }
            Some(Unit::Char('^')) if self.extended || is_first => self.anchor(0),
            Some(Unit::Char('$'))
                if self.extended
                    || self.cursor.rest().is_empty()
                    || self.sees_operator(b')')
                    || self.sees_operator(b'|') =>
            {
                self.anchor(1)
            }
            Some(Unit::Char('\\')) => self.escape(start)?,
            unit => self.literal(unit.expect("the branch has not ended"), start)?,
        };
        Ok((hir, 0))
    }

    fn group(&mut self, depth: u32, opening: Range<usize>) -> Result<Nested, SyntaxError> {
        self.check_nesting(depth + 1, opening.start)?;
        self.groups += 1;
        let index = self.groups;
        self.spell("(");
        let (body, height) = self.alternation(depth + 1)?;
        if !self.eat_operator(b')') {
            return Err(SyntaxError::new(opening, r"Unmatched ( or \("));
        }
        self.spell(")");
        self.check_nesting(height + 1, opening.start)?;
        if let Some(slot) =
            self.closed.get_mut(index as usize - 1).filter(|_| self.spelling.is_some())
        {
            // What held around the group need not hold around a reference, and copies of copies
            // grow.
            let properties = body.properties();
            let is_plain = properties.look_set().is_empty()
                && properties.explicit_captures_len() == 0
                && !self.is_irregular;
            *slot = Some(if is_plain && self.cursor.at - opening.start < 100 {
                body.clone()
            } else {
                classes::anything()
            });
        }
        Ok((Hir::capture(Capture { index, name: None, sub: Box::new(body) }), height + 1))
    }

    fn escape(&mut self, start: usize) -> Result<Hir, SyntaxError> {
        let unicode = self.syntax.unicode;
        let either = |wide, narrow| if unicode { wide } else { narrow };
        let unit =
            self.cursor.unit().ok_or_else(|| self.cursor.error(start, "Trailing backslash"))?;
        let Unit::Char(letter) = unit else { return self.literal(unit, start) };
        Ok(match letter {
            ')' if !self.extended => return Err(self.cursor.error(start, r"Unmatched ) or \)")),
            '1'..='9' => {
                let stand_in = self.closed[letter as usize - '1' as usize].clone();
                self.is_irregular = true;
                self.spell(&format!(
                    r"(?{}:\g{{{letter}}})",
                    if self.syntax.ignore_case { "i" } else { "" }
                ));
                self.cursor.charge(100, start)?;
                stand_in.ok_or_else(|| self.cursor.error(start, "Invalid back reference"))?
            }
            'w' | 'W' | 's' | 'S' => {
                let name = if letter.eq_ignore_ascii_case(&'w') { "word" } else { "space" };
                let mut class = classes::named(name, unicode).expect("both names are known");
                if letter.is_ascii_uppercase() {
                    classes::negate(&mut class);
                }
                self.class(class, start)?
            }
            'b' => self.look(either(Look::WordUnicode, Look::WordAscii), r"\b"),
            'B' => self.look(either(Look::WordUnicodeNegate, Look::WordAsciiNegate), r"\B"),
            '<' => self.look(either(Look::WordStartUnicode, Look::WordStartAscii), r"\b(?=\w)"),
            '>' => self.look(either(Look::WordEndUnicode, Look::WordEndAscii), r"\b(?<=\w)"),
            'n' if self.syntax.flags.multi_line => self.literal(Unit::Char('\n'), start)?,
            '`' => self.look(Look::Start, r"\A"),
            '\'' => self.look(Look::End, r"\z"),
            _ => self.literal(unit, start)?,
        })
    }

    /// `^` for side 0, and `$` for side 1.
    fn anchor(&mut self, side: usize) -> Hir {
        match self.syntax.flags.multi_line {
            true => self.look(self.syntax.line_anchors()[side], ["^", "$"][side]),
            false => self.look([Look::Start, Look::End][side], [r"\A", r"\z"][side]),
        }
    }

    fn look(&mut self, look: Look, spelling: &str) -> Hir {
        self.spell(spelling);
        Hir::look(look)
    }

    fn literal(&mut self, unit: Unit, start: usize) -> Result<Hir, SyntaxError> {
        match unit {
            Unit::Byte(byte) if self.syntax.unicode => {
                self.stray_byte.get_or_insert(start..self.cursor.at);
                Ok(Hir::literal([byte]))
            }
            _ => self.class(classes::of_char(unit.as_char(), self.syntax), start),
        }
    }

    fn class(&mut self, class: ClassUnicode, start: usize) -> Result<Hir, SyntaxError> {
        self.cursor.charge(class.ranges().len(), start)?;
        if let Some(spelling) = &mut self.spelling {
            let mut spelled =
                classes::range('\0', if self.syntax.unicode { char::MAX } else { '\u{FF}' });
            spelled.intersect(&class);
            spelling.push_str(&classes::spell_for_pcre2(&spelled));
        }
        Ok(Hir::class(classes::for_syntax(class, self.syntax)))
    }
}
