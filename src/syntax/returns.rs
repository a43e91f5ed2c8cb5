//! Telling the parts of a pattern that name a carriage return from those that do not.
//!
//! The CR of a CRLF is hidden from a pattern, so that `$` and `.` work as on any other file. But a
//! pattern that spells out `\r` wants to see it. An alternation may have branches of both kinds,
//! and is then read twice, each time with the branches of one kind turned off.
//!
//! This works on the text, since a parsed tree has merged `\r|a` into one class, and cannot tell
//! `[^\r]` from a class that merely lacks CR.

use super::options::Dialect;

/// Added to a branch to turn it off. It matches nowhere, and every dialect with branches has it.
const NEVER: &[u8] = br"\b\B";
/// Deeper groups than this are refused by every parser.
const DEEPEST: usize = 1000;

/// What a pattern is to see of a line that ends in CRLF.
#[derive(Debug, PartialEq, Eq)]
pub enum Sight {
    /// The line without its CR.
    Clean,
    /// The line with its CR.
    Raw,
    /// These two patterns, one for each of those, match where the pattern does. The flag says that a
    /// branch for the raw line comes first, so that it wins a tie.
    Both { clean: Vec<u8>, raw: Vec<u8>, prefers_raw: bool },
}

impl Sight {
    pub fn of(text: &[u8], dialect: Dialect) -> Sight {
        let has_escapes = matches!(dialect, Dialect::Native | Dialect::Perl);
        let mut scanner = Scanner { text, at: 0, dialect, has_escapes };
        if !scanner.names_return(text) {
            return Sight::Clean;
        }
        // Comments, quoting, conditions and verbs change what a bar or a bracket means.
        let has = |part: &[u8]| memchr::memmem::find(text, part).is_some();
        let is_obscure =
            has_escapes && ((has(b"#") && has(b"(?")) || has(br"\Q") || has(b"(?(") || has(b"(*"));
        if dialect == Dialect::Fixed || is_obscure {
            return Sight::Raw;
        }
        let branches = scanner.branches(0);
        if scanner.at < text.len() || branches.iter().all(|branch| branch.must_name) {
            return Sight::Raw;
        }
        let (mut clean, mut raw) = (Vec::new(), Vec::new());
        naming_ends(&branches, &mut clean);
        other_ends(&branches, &mut raw);
        let prefers_raw = raw.is_empty() || clean.iter().min() < raw.iter().min();
        Sight::Both { clean: turned_off(text, clean), raw: turned_off(text, raw), prefers_raw }
    }
}

/// One branch of an alternation.
#[derive(Default)]
struct Branch {
    end: usize,
    /// It names CR whichever way its own alternations go.
    must_name: bool,
    /// Its alternations in which only some branches name CR, and whether each is repeated.
    mixed: Vec<(Vec<Branch>, bool)>,
}

/// Collects the ends of the branches that name CR.
fn naming_ends(branches: &[Branch], ends: &mut Vec<usize>) {
    for branch in branches {
        match branch.must_name {
            true => ends.push(branch.end),
            false => branch.mixed.iter().for_each(|(inner, _)| naming_ends(inner, ends)),
        }
    }
}

/// Collects the ends of the branches that no match through a named CR can take.
fn other_ends(branches: &[Branch], ends: &mut Vec<usize>) {
    for branch in branches.iter().filter(|branch| !branch.must_name) {
        match &branch.mixed[..] {
            [] => ends.push(branch.end),
            [(inner, false)] => other_ends(inner, ends),
            _ => {}
        }
    }
}

fn turned_off(text: &[u8], mut ends: Vec<usize>) -> Vec<u8> {
    ends.sort_unstable();
    let starts = [0].into_iter().chain(ends.iter().copied());
    let ends = ends.iter().copied().chain([text.len()]);
    starts.zip(ends).map(|(start, end)| &text[start..end]).collect::<Vec<_>>().join(NEVER)
}

struct Scanner<'a> {
    text: &'a [u8],
    at: usize,
    dialect: Dialect,
    /// `\r` and its kin stand for characters, within brackets too.
    has_escapes: bool,
}

impl<'a> Scanner<'a> {
    fn rest(&self) -> &'a [u8] {
        &self.text[self.at..]
    }

    /// The length of `operator` if it comes next. Basic syntax writes it after a backslash.
    fn operator(&self, operator: u8) -> Option<usize> {
        let spelled = &[b'\\', operator][usize::from(self.dialect != Dialect::Basic)..];
        self.rest().starts_with(spelled).then_some(spelled.len())
    }

    fn eat(&mut self, operator: u8) -> bool {
        self.operator(operator).map(|len| self.at += len).is_some()
    }

    /// Reads up to the end of the text or of the group.
    fn branches(&mut self, depth: usize) -> Vec<Branch> {
        let mut branches = vec![self.branch(depth)];
        while self.eat(b'|') {
            branches.push(self.branch(depth));
        }
        branches
    }

    fn branch(&mut self, depth: usize) -> Branch {
        let mut branch = Branch::default();
        while !self.rest().is_empty() && self.operator(b'|').or(self.operator(b')')).is_none() {
            let start = self.at;
            if depth == DEEPEST || !self.eat(b'(') {
                self.skip_atom();
                // The digits of an escape lie beyond the atom, so the test looks past its end.
                let is_escape = self.has_escapes && self.text[start] == b'\\';
                branch.must_name |= self.names_return(&self.text[start..self.at])
                    || (is_escape && spells_return(&self.text[start + 1..]));
                continue;
            }
            // Turning off a branch of a look-around, or of what gives nothing back, could make the pattern match more.
            let is_look = [&b"?="[..], b"?!", b"?<=", b"?<!", b"?>"]
                .iter()
                .any(|opening| self.rest().starts_with(opening));
            let inner = self.branches(depth + 1);
            self.eat(b')');
            let is_repeated = self.rest().starts_with(b"*")
                || b"+?{".iter().any(|&it| self.operator(it).is_some());
            let repeat_len = match self.rest() {
                [b'{', rest @ ..] => {
                    rest.iter().take(24).position(|&it| it == b'}').map_or(0, |at| at + 2)
                }
                _ => 1,
            };
            let is_possessive = self.dialect == Dialect::Perl
                && is_repeated
                && self.rest().get(repeat_len) == Some(&b'+');
            if inner.iter().any(|it| it.must_name || !it.mixed.is_empty()) {
                match is_look || is_possessive || inner.iter().all(|it| it.must_name) {
                    true => branch.must_name = true,
                    false => branch.mixed.push((inner, is_repeated)),
                }
            }
        }
        Branch { end: self.at, ..branch }
    }

    fn skip_atom(&mut self) {
        let len = match self.rest() {
            [b'\\', b'c', ..] if self.dialect == Dialect::Perl => 3,
            [b'\\', ..] => 2,
            [b'[', ..] => self.class_len(),
            _ => 1,
        };
        self.at = self.text.len().min(self.at + len);
    }

    fn class_len(&self) -> usize {
        let (text, mut at, mut depth) = (self.rest(), 0, 0);
        loop {
            at += match text.get(at..).unwrap_or_default() {
                [] => return at,
                [b'\\', ..] if self.has_escapes => 2,
                [b'[', b':', rest @ ..] if depth > 0 => {
                    memchr::memmem::find(rest, b":]").map_or(1, |end| end + 4)
                }
                [b'[', rest @ ..] if depth == 0 || self.dialect == Dialect::Native => {
                    depth += 1;
                    let negation = usize::from(rest.starts_with(b"^"));
                    1 + negation + usize::from(rest[negation..].starts_with(b"]"))
                }
                [b']', ..] if depth == 1 => return at + 1,
                [b']', ..] => {
                    depth -= 1;
                    1
                }
                _ => 1,
            };
        }
    }

    /// Whether `text` spells out a carriage return. Taking one in through `\s` does not count.
    fn names_return(&self, text: &[u8]) -> bool {
        let mut rest = if self.has_escapes { text } else { &[] };
        while let Some(backslash) = memchr::memchr(b'\\', rest) {
            if spells_return(&rest[backslash + 1..]) {
                return true;
            }
            rest = rest.get(backslash + 2..).unwrap_or_default();
        }
        text.contains(&b'\r')
    }
}

/// Whether the escape whose backslash comes before `escape` stands for CR.
fn spells_return(escape: &[u8]) -> bool {
    let braced = |rest| <[u8]>::split(rest, |&byte| byte == b'}').next();
    let (digits, radix) = match escape {
        [b'r', ..] | [b'c', b'm' | b'M', ..] | [b'0', b'1', b'5', ..] => return true,
        [b'1', b'5', rest @ ..] => return !rest.first().is_some_and(u8::is_ascii_digit),
        [b'x' | b'u' | b'U', b'{', rest @ ..] | [b'N', b'{', b'U', b'+', rest @ ..] => {
            (braced(rest), 16)
        }
        [b'o', b'{', rest @ ..] => (braced(rest), 8),
        [b'x', b'd' | b'D', rest @ ..] => return !rest.first().is_some_and(u8::is_ascii_hexdigit),
        [b'x', digits @ ..] => (digits.get(..2), 16),
        [b'u', digits @ ..] => (digits.get(..4), 16),
        [b'U', digits @ ..] => (digits.get(..8), 16),
        _ => return false,
    };
    digits.and_then(|digits| u32::from_str_radix(str::from_utf8(digits).ok()?, radix).ok())
        == Some(13)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn both(clean: &str, raw: &str) -> Sight {
        let spelled = |text: &str| text.replace('!', r"\b\B").into_bytes();
        let prefers_raw = !raw.contains('!');
        Sight::Both { clean: spelled(clean), raw: spelled(raw), prefers_raw }
    }

    #[test]
    fn each_branch_goes_to_the_side_that_it_asks_for() {
        for (text, sight) in [
            (r"a\\r|\s", Sight::Clean),
            (r"a(\r)?|[|\x0D]", Sight::Raw),
            (r"a(?=\r|$)", Sight::Raw),
            (r"(a|\r)*+b|(a|\r){2,}+", Sight::Raw),
            (r"\xd|\15|\o{15}|\N{U+0D}", Sight::Raw),
            (r"\xd0|\151", Sight::Clean),
            (r"a$|[^]|\r]+", both(r"a$|[^]|\r]+!", r"a$!|[^]|\r]+")),
            (r"x(a$|\x{d})|b", both(r"x(a$|\x{d}!)|b", r"x(a$!|\x{d})|b!")),
            (r"(a|\r)+$", both(r"(a|\r!)+$", r"(a|\r)+$")),
        ] {
            assert_eq!(Sight::of(text.as_bytes(), Dialect::Perl), sight, "{text}");
        }
        assert_eq!(Sight::of(b"a|b\\|\r", Dialect::Basic), both("a|b\\|\r!", "a|b!\\|\r"));
    }
}
