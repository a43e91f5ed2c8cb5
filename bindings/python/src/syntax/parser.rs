//! Reading a pattern, by recursive descent.

use kleene::internal::Around;
use pyo3::prelude::*;

use super::class::Class;
use super::escapes::{Fault, Member, Read, Reader, ensure, sign};
use super::flags::{
    ASCII, DEBUG, DOTALL, IGNORECASE, KINDS, LOCALE, MULTILINE, TEMPLATE, UNICODE, VERBOSE,
};
use super::tree::{Count, Node, Position};

/// Every later stage recurses on the tree.
const DEEPEST: usize = 250;
const TOO_DEEP: &str = "nesting more than 250 groups deep";

pub struct Parsed {
    pub tree: Node,
    /// With those that the pattern sets for itself.
    pub flags: u32,
    /// The name of each group, from group 1 on.
    pub names: Vec<Option<String>>,
    /// `re` must be asked whether it takes the pattern, and given the chance to warn.
    pub is_doubtful: bool,
}

/// Reads the code points of a `str`, or else bytes.
pub fn parse(py: Python<'_>, codes: &[u32], is_text: bool, flags: u32) -> Read<Parsed> {
    let reader = Reader { py, rest: codes, is_text, is_doubtful: false };
    let mut parser = Parser { reader, names: Vec::new(), named: Default::default(), depth: 0 };
    let mut flags = parser.global_flags(flags)?;
    flags |= if is_text && flags & KINDS == 0 { UNICODE } else { 0 };
    parser.check_kind(flags)?;
    let tree = parser.choice(flags)?;
    ensure(parser.reader.rest.is_empty())?;
    let is_doubtful = parser.reader.is_doubtful || flags & (DEBUG | TEMPLATE) != 0;
    Ok(Parsed { tree, flags, names: parser.names, is_doubtful })
}

struct Parser<'a> {
    reader: Reader<'a>,
    names: Vec<Option<String>>,
    named: std::collections::BTreeSet<String>,
    depth: usize,
}

impl Parser<'_> {
    /// Adds the flags of each `(?i)` at the start.
    fn global_flags(&mut self, mut flags: u32) -> Read<u32> {
        loop {
            self.skip_comments(flags)?;
            let before = self.reader.rest;
            let added =
                if self.reader.eat(b'(') && self.reader.eat(b'?') { self.letters() } else { 0 };
            if added == 0 || !self.reader.eat(b')') {
                self.reader.rest = before;
                return Ok(flags);
            }
            flags |= added;
        }
    }

    fn letters(&mut self) -> u32 {
        let all = [TEMPLATE, IGNORECASE, LOCALE, MULTILINE, DOTALL, UNICODE, VERBOSE, ASCII];
        let mut flags = 0;
        while let Some(index) = b"tiLmsuxa".iter().position(|&letter| self.reader.eat(letter)) {
            flags |= all[index];
        }
        flags
    }

    fn check_kind(&self, flags: u32) -> Read<()> {
        match (flags & KINDS, self.reader.is_text) {
            (0 | ASCII, _) | (UNICODE, true) => Ok(()),
            (LOCALE, false) => Err(Fault::Unsupported("the LOCALE flag")),
            _ => Err(Fault::Invalid),
        }
    }

    fn skip_comments(&mut self, flags: u32) -> Read<()> {
        let reader = &mut self.reader;
        loop {
            if let Some(rest) = reader.rest.strip_prefix(&b"(?#".map(u32::from)) {
                reader.rest = rest;
                ensure(reader.comment(b')')?)?;
            } else if flags & VERBOSE != 0 && reader.eat(b'#') {
                reader.comment(b'\n')?;
            } else if flags & VERBOSE == 0 || !b" \t\n\r\x0B\x0C".iter().any(|&it| reader.eat(it)) {
                return Ok(());
            }
        }
    }

    fn choice(&mut self, flags: u32) -> Read<Node> {
        let mut branches = vec![self.sequence(flags)?];
        while self.reader.eat(b'|') {
            branches.push(self.sequence(flags)?);
        }
        Ok(if branches.len() == 1 { branches.remove(0) } else { Node::Choice(branches) })
    }

    fn sequence(&mut self, flags: u32) -> Read<Node> {
        let (mut parts, mut may_repeat) = (Vec::new(), false);
        loop {
            self.skip_comments(flags)?;
            if matches!(self.reader.peek(), None | Some(b'|' | b')')) {
                return Ok(Node::Sequence(parts));
            }
            let part = match self.bounds()? {
                Some(bounds) => {
                    let body = parts.pop().filter(|_| std::mem::take(&mut may_repeat));
                    self.repeat(bounds, body.ok_or(Fault::Invalid)?)
                }
                None => self.atom(flags).inspect(|it| may_repeat = !matches!(it, Node::At(_)))?,
            };
            parts.push(part);
        }
    }

    /// The bounds of the repeat that begins here, if one does.
    fn bounds(&mut self) -> Read<Option<(u32, Option<u32>)>> {
        let (reader, simple) = (&mut self.reader, [(0, None), (1, None), (0, Some(1))]);
        if let Some(index) = b"*+?".iter().position(|&operator| reader.eat(operator)) {
            return Ok(Some(simple[index]));
        }
        let before = reader.rest;
        if reader.eat(b'{') && reader.peek() != Some(b'}') {
            let (min, _) = reader.digits(10, usize::MAX);
            let (max, digits) =
                if reader.eat(b',') { reader.digits(10, usize::MAX) } else { (min, 1) };
            if reader.eat(b'}') {
                ensure(min.max(max) < u32::MAX.into() && (digits == 0 || min <= max))?;
                return Ok(Some((min as u32, (digits > 0).then_some(max as u32))));
            }
        }
        reader.rest = before;
        Ok(None)
    }

    fn repeat(&mut self, (min, max): (u32, Option<u32>), body: Node) -> Node {
        let count = Count { min, max, is_greedy: !self.reader.eat(b'?') };
        if !(count.is_greedy && self.reader.eat(b'+')) {
            return Node::Repeat(count, body.into());
        }
        // `re` does not go back into a round, even to make room for one that is required.
        let body = if min > 1 { Node::Atomic(body.into()) } else { body };
        Node::Atomic(Node::Repeat(count, body.into()).into())
    }

    fn atom(&mut self, flags: u32) -> Read<Node> {
        let (code, has_lines) = (self.reader.next()?, flags & MULTILINE != 0);
        Ok(match sign(code) {
            b'(' => self.group(flags)?,
            b'[' => Node::Class(self.reader.brackets(flags)?),
            b'\\' => self.escape(flags)?,
            b'^' => Node::At(if has_lines { Position::LineStart } else { Position::Start }),
            b'$' => Node::At(if has_lines { Position::LineEnd } else { Position::Dollar }),
            b'.' => {
                let ranges = Vec::from_iter((flags & DOTALL == 0).then_some((0x0A, 0x0A)));
                Node::Class(Class { ranges, is_negated: true, ..Class::default() })
            }
            _ => character(code, flags),
        })
    }

    fn escape(&mut self, flags: u32) -> Read<Node> {
        let reader = &mut self.reader;
        let is_octal = |digits: &[u32; 3]| digits.iter().all(|&it| matches!(sign(it), b'0'..=b'7'));
        let position = match reader.peek() {
            Some(b'A') => Position::Start,
            Some(letter @ (b'Z' | b'z')) => {
                reader.is_doubtful |= letter == b'z';
                Position::End
            }
            Some(letter @ (b'b' | b'B')) => {
                Position::Boundary { is_negated: letter == b'B', is_unicode: flags & UNICODE != 0 }
            }
            Some(b'1'..=b'9') if !reader.rest.first_chunk().is_some_and(is_octal) => {
                return Err(Fault::Unsupported("a back-reference"));
            }
            _ => {
                return Ok(match reader.escape()? {
                    Member::Code(code) => character(code, flags),
                    Member::Category(category, is_negated) => {
                        let categories = vec![(category, is_negated)];
                        Node::Class(Class { categories, ..Class::new(flags) })
                    }
                });
            }
        };
        reader.next().map(|_| Node::At(position))
    }

    /// What follows a `(`.
    fn group(&mut self, flags: u32) -> Read<Node> {
        let reader = &mut self.reader;
        if !reader.eat(b'?') {
            return self.capture(None, flags);
        } else if reader.eat(b'P') {
            return match sign(reader.next()?) {
                b'<' => reader.name(b'>').and_then(|name| self.capture(Some(name), flags)),
                b'=' => Err(Fault::Unsupported("a back-reference")),
                _ => Err(Fault::Invalid),
            };
        } else if reader.eat(b'(') {
            return Err(Fault::Unsupported("a conditional group"));
        } else if reader.eat(b'>') {
            return Ok(Node::Atomic(self.body(flags)?.into()));
        }
        let (is_behind, is_negated) = (reader.eat(b'<'), reader.eat(b'!'));
        if is_negated || reader.eat(b'=') {
            let body = self.body(flags)?;
            let is_fixed = |(min, max)| min == max && max <= u64::from(u32::MAX);
            ensure(!is_behind || is_fixed(body.widths()))?;
            return Ok(Node::Around(Around { is_behind, is_negated }, body.into()));
        }
        let added = self.letters();
        let removed = self.reader.eat(b'-').then(|| self.letters());
        ensure(!is_behind && removed != Some(0) && self.reader.eat(b':'))?;
        let removed = removed.unwrap_or(0);
        ensure(removed & (added | KINDS | TEMPLATE) == 0 && added & TEMPLATE == 0)?;
        self.check_kind(added)?;
        let outer = if added & KINDS == 0 { flags } else { flags & !KINDS };
        self.body((outer | added) & !removed)
    }

    fn capture(&mut self, name: Option<String>, flags: u32) -> Read<Node> {
        if let Some(name) = &name {
            let is_plain = name.starts_with(|c: char| !c.is_ascii_digit())
                && name.bytes().all(|byte| byte == b'_' || byte.is_ascii_alphanumeric());
            self.reader.is_doubtful |= !is_plain;
            ensure(self.named.insert(name.clone()))?;
        }
        self.names.push(name);
        Ok(Node::Group(self.names.len() as u32, self.body(flags)?.into()))
    }

    /// The inside of a group, and its `)`.
    fn body(&mut self, flags: u32) -> Read<Node> {
        self.depth += 1;
        (self.depth <= DEEPEST).then_some(()).ok_or(Fault::Unsupported(TOO_DEEP))?;
        let body = self.choice(flags)?;
        self.depth -= 1;
        ensure(self.reader.eat(b')')).map(|()| body)
    }
}

fn character(code: u32, flags: u32) -> Node {
    if flags & IGNORECASE == 0 || (code < 0x80 && !sign(code).is_ascii_alphabetic()) {
        return Node::Char(code);
    }
    Node::Class(Class { ranges: vec![(code, code)], ..Class::new(flags) })
}
