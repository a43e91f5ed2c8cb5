//! Respelling a grok pattern in the default syntax.
//!
//! Logstash reads patterns as Ruby does. What only Ruby takes, such as a bare `{`, is respelled
//! everywhere. What both take with different meanings (`a++`, `\<`, `(?m)`, `[a--b]`) gets Ruby's
//! meaning only in definitions.

/// A part of a respelled pattern.
#[derive(Clone, Debug)]
pub(super) enum Piece {
    Text(String),
    /// The place of a definition. The pieces around it have its group's parentheses.
    Name(String),
}

impl Piece {
    pub fn as_str(&self) -> &str {
        let (Piece::Text(text) | Piece::Name(text)) = self;
        text
    }
}

/// The pieces of `pattern`. Any mistake in it is left for the parser to find.
pub(super) fn pieces(pattern: &str, is_definition: bool) -> Vec<Piece> {
    let mut reader =
        Reader { rest: pattern, is_definition, may_be_default: !is_definition, pieces: Vec::new() };
    // The first piece of the latest atom, and of each open group.
    let (mut atom, mut groups) = (None, Vec::new());
    while let Some(c) = reader.rest.chars().next() {
        let start = reader.pieces.len();
        match c {
            '%' if reader.reference().is_some() => atom = Some(start),
            '(' if reader.rest.starts_with("(?#") => {
                reader.rest = reader.rest.split_once(')').map_or("", |(_, rest)| rest);
            }
            '(' => {
                reader.opener();
                groups.push(start);
                atom = None;
            }
            ')' | '|' => {
                reader.copy(1);
                atom = if c == ')' { groups.pop() } else { None };
            }
            '*' | '+' | '?' => {
                reader.copy(1);
                if let Some(atom) = atom.filter(|_| is_definition && reader.rest.starts_with('+')) {
                    reader.pieces.insert(atom, Piece::Text("(?>".into()));
                    reader.replace(1, ")");
                }
            }
            '{' if atom.is_some() && reader.count().is_some() => {}
            _ => {
                match c {
                    '{' => reader.replace(1, r"\{"),
                    '[' => reader.class(),
                    '\\' => reader.escape(false),
                    _ => reader.copy(c.len_utf8()),
                }
                atom = Some(start);
            }
        }
    }
    reader.pieces.dedup_by(|next, kept| match (kept, next) {
        (Piece::Text(kept), Piece::Text(next)) => {
            kept.push_str(next);
            true
        }
        _ => false,
    });
    reader.pieces
}

/// The length of the `[:alpha:]` or `[:^alpha:]` that `text` begins with, or 0.
fn named_class_len(text: &str) -> usize {
    let Some(name) = text.strip_prefix("[:^").or(text.strip_prefix("[:")) else { return 0 };
    let rest = name.trim_start_matches(|c: char| c.is_ascii_lowercase()).strip_prefix(":]");
    rest.map_or(0, |rest| text.len() - rest.len())
}

struct Reader<'a> {
    rest: &'a str,
    is_definition: bool,
    /// It is no definition, and its brackets have all been closed so far.
    may_be_default: bool,
    pieces: Vec<Piece>,
}

impl Reader<'_> {
    fn replace(&mut self, len: usize, text: &str) {
        self.pieces.push(Piece::Text(text.into()));
        self.rest = &self.rest[len..];
    }

    fn copy(&mut self, len: usize) {
        self.replace(len, &self.rest[..len]);
    }

    /// Reads `%{NAME}`, `%{NAME:field}` or `%{NAME:field:type}`.
    fn reference(&mut self) -> Option<()> {
        let inner = self.rest.strip_prefix("%{")?;
        let end =
            inner.find(['}', '{', '>', '(', ')']).filter(|&end| inner[end..].starts_with('}'))?;
        let (name, field) = inner[..end].split_once(':').unwrap_or((&inner[..end], ""));
        let is_name = name.chars().all(|c| c.is_alphanumeric() || "_-.".contains(c))
            && !name.chars().all(|c| c.is_ascii_digit());
        is_name.then_some(())?;
        self.replace(0, &if field.is_empty() { "(?:".into() } else { format!("(?<{field}>") });
        self.pieces.push(Piece::Name(name.into()));
        self.replace(end + 3, ")");
        Some(())
    }

    /// Reads `{n}`, `{n,}`, `{n,m}` or `{,m}`.
    fn count(&mut self) -> Option<()> {
        if let Some(len) = self.default_count_len().filter(|_| !self.is_definition) {
            self.copy(len);
            return Some(());
        }
        let len =
            self.rest[1..].bytes().take_while(|&it| it == b',' || it.is_ascii_digit()).count();
        let inner = &self.rest[1..=len];
        let is_count = self.rest[len + 1..].starts_with('}')
            && inner.matches(',').count() < inner.len().min(2);
        let zero = if inner.starts_with(',') { "0" } else { "" };
        is_count.then(|| self.replace(len + 2, &format!("{{{zero}{inner}}}")))
    }

    /// The length of a count in the default syntax, which unlike Ruby's may have blanks: `{2, 3}`.
    fn default_count_len(&self) -> Option<usize> {
        let is_inner = |c: char| c == ',' || c.is_ascii_digit() || c.is_whitespace();
        let len = self.rest[1..].find(|c| !is_inner(c))?;
        let inner = &self.rest[1..=len];
        let (min, max) = inner.split_once(',').unwrap_or((inner, ""));
        let is_number = |it: &str| it.trim().parse::<u32>().is_ok();
        let is_count = is_number(min) && (max.is_empty() || is_number(max));
        (is_count && self.rest[len + 1..].starts_with('}')).then_some(len + 2)
    }

    /// Reads a `(`, with its name or its flags.
    fn opener(&mut self) {
        let Some(inner) = self.rest.strip_prefix("(?") else { return self.copy(1) };
        let name = inner.strip_prefix('<').or_else(|| inner.strip_prefix("P<"));
        if let Some(name) = name.filter(|it| !it.starts_with(['=', '!'])) {
            let len = name.find(['>', '(', ')']).unwrap_or(0);
            return self.copy(self.rest.len() - name.len() + len);
        }
        let flags = &inner[..inner.bytes().take_while(|it| b"imx-".contains(it)).count()];
        // In Ruby, `m` lets a dot match a line feed.
        let meant = if self.is_definition { flags.replace('m', "s") } else { flags.into() };
        self.replace(2 + flags.len(), &format!("(?{meant}"));
    }

    fn escape(&mut self, in_class: bool) {
        let Some(c) = self.rest[1..].chars().next() else { return self.copy(1) };
        let is_braced = self.rest[1 + c.len_utf8()..].starts_with('{');
        match c {
            'h' => self.replace(2, "[0-9A-Fa-f]"),
            'H' => self.replace(2, "[^0-9A-Fa-f]"),
            'e' => self.replace(2, r"\x1B"),
            'Z' => self.replace(2, r"(?=\n?\z)"),
            '<' | '>' if self.is_definition || in_class => self.replace(2, &self.rest[1..2]),
            'p' | 'P' | 'x' | 'u' | 'b' if is_braced => {
                self.copy(self.rest.find('}').map_or(2, |end| end + 1));
            }
            'p' | 'P' | 'x' | 'u' => {
                let most = if c == 'u' { 4 } else { 1 + usize::from(c == 'x') };
                self.copy(
                    2 + self.rest[2..]
                        .bytes()
                        .take(most)
                        .take_while(u8::is_ascii_alphanumeric)
                        .count(),
                );
            }
            _ if c.is_ascii() => self.copy(2),
            _ => self.replace(1 + c.len_utf8(), &self.rest[1..=c.len_utf8()]),
        }
    }

    /// Reads a class. A `[` within it opens another if all of them get closed, and is a member if not.
    fn class(&mut self) {
        let (rest, len) = (self.rest, self.pieces.len());
        if !self.members(true) {
            (self.rest, self.may_be_default) = (rest, false);
            self.pieces.truncate(len);
            self.members(false);
        }
    }

    /// Returns whether the class is closed.
    fn members(&mut self, nests: bool) -> bool {
        /// Beyond this depth Ruby's brackets are surely members, and the rest need not be read.
        const DEEPEST: usize = 4;
        let (mut depth, mut follows_class) = (0, false);
        while let Some(c) =
            self.rest.chars().next().filter(|_| depth < DEEPEST || self.may_be_default)
        {
            let is_first = matches!(self.pieces.last().map(Piece::as_str), Some("[" | "[^"));
            let named_len = if depth > 0 { named_class_len(self.rest) } else { 0 };
            let is_class =
                matches!(self.rest.as_bytes(), [b'\\', it, ..] if b"dDhHsSwW".contains(it));
            match c {
                '[' if named_len > 0 => {
                    self.copy(named_len);
                }
                '[' if nests || depth == 0 => {
                    let opener =
                        ["[^]", "[]", "[^", "["].into_iter().find(|it| self.rest.starts_with(it));
                    self.copy(opener.map_or(1, str::len));
                    depth += 1;
                }
                ']' => {
                    self.copy(1);
                    depth -= 1;
                    if depth == 0 {
                        return true;
                    }
                }
                '\\' => self.escape(true),
                '[' => self.replace(1, r"\["),
                '~' if self.is_definition => self.replace(1, r"\~"),
                '-' if self.is_definition
                    && is_first
                    && self.rest.starts_with("--")
                    && !self.rest.starts_with("--]") =>
                {
                    self.replace(1, r"\-")
                }
                '-' if self.is_definition && self.rest.starts_with("--") => self.replace(2, r"-\-"),
                '-' if follows_class && !self.rest.starts_with("--") => self.replace(1, r"\-"),
                _ => self.copy(c.len_utf8()),
            }
            follows_class = is_class;
        }
        false
    }
}
