//! Pattern text to syntax trees.
//!
//! Every dialect ends as a regex-syntax [`Hir`], or as plain text where the pattern has no
//! operator. Plain text stays apart because lists hold up to millions of strings, and a tree for
//! each would cost more than the search.

mod ascii;
mod brackets;
mod byte_set;
mod classes;
mod cursor;
mod diagnostic;
mod error;
mod lex;
mod limits;
mod native;
#[cfg_attr(not(feature = "pcre2"), path = "no_pcre2.rs")]
mod pcre2;
mod perl;
mod posix;
mod shape;
pub(crate) mod text;
mod trim;
mod visible;

use std::borrow::Cow;
use std::sync::Arc;

use regex_syntax::hir::Hir;

pub use byte_set::ByteSet;
pub use diagnostic::Diagnostic;
pub use error::SyntaxError;
pub(crate) use lex::{LexPattern, LexSyntax, lex_name_len};
use limits::NEST_LIMIT;
pub use native::NativeFlags;
pub use pcre2::{BacktrackError, BacktrackSpace, Backtracker};
pub use shape::{Shape, may_be_empty};
pub use text::first_char;
pub use visible::{escaped, normalized, write_escaped};

const NOT_REGULAR: &str = "back-references and look-around are not regular, and are not supported";

/// The language that patterns are written in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Dialect {
    /// The syntax of regex-syntax.
    #[default]
    Native,
    /// Every byte stands for itself.
    Fixed,
    /// POSIX basic syntax, with GNU's extensions.
    Basic,
    /// POSIX extended syntax, with GNU's extensions.
    Extended,
    /// The syntax of PCRE2.
    Perl,
}

impl Dialect {
    /// Whether pattern text spells out a carriage return. Taking one in through `\s` does not
    /// count.
    pub fn names_return(self, text: &[u8]) -> bool {
        let spells_return = |escape: &[u8]| match escape {
            [b'r', ..] | [b'c', b'm' | b'M', ..] | [b'0', b'1', b'5', ..] => true,
            [kind @ (b'x' | b'u' | b'U'), digits @ ..] => {
                let digits = match digits {
                    [b'{', braced @ ..] => braced.split(|&byte| byte == b'}').next(),
                    _ => digits.get(
                        ..if *kind == b'x' {
                            2
                        } else if *kind == b'u' {
                            4
                        } else {
                            8
                        },
                    ),
                };
                digits.and_then(|digits| u32::from_str_radix(str::from_utf8(digits).ok()?, 16).ok())
                    == Some(0x0D)
            }
            _ => false,
        };
        let mut rest = if matches!(self, Dialect::Native | Dialect::Perl) { text } else { &[] };
        while let Some(backslash) = memchr::memchr(b'\\', rest) {
            if spells_return(&rest[backslash + 1..]) {
                return true;
            }
            rest = rest.get(backslash + 2..).unwrap_or_default();
        }
        text.contains(&b'\r')
    }
}

/// Which match wins among those that start leftmost.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum MatchRule {
    /// The one that a backtracking matcher would find first, as in Perl.
    #[default]
    LeftmostFirst,
    /// The longest, as in POSIX. The earliest pattern wins a tie.
    LeftmostLongest,
}

/// What must surround a match.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Boundary {
    /// Anything.
    #[default]
    None,
    /// No word character on either side (`-w`).
    Word,
    /// The ends of the line (`-x`).
    Line,
}

/// How to read pattern text.
#[derive(Clone, Copy, Debug)]
pub struct Syntax {
    /// The language of the patterns.
    pub dialect: Dialect,
    /// Letters match their other cases.
    pub ignore_case: bool,
    /// Patterns and input are UTF-8. Otherwise each byte is a character.
    pub unicode: bool,
    /// What must surround a match.
    pub boundary: Boundary,
    /// Patterns that are not regular go to PCRE2. Otherwise they are refused.
    pub backtracking: bool,
    /// Further settings, most of which only the native dialect has.
    pub flags: NativeFlags,
}

impl Default for Syntax {
    fn default() -> Self {
        Self {
            dialect: Dialect::Native,
            ignore_case: false,
            unicode: true,
            boundary: Boundary::None,
            backtracking: false,
            flags: NativeFlags::default(),
        }
    }
}

/// One parsed pattern.
#[derive(Clone, Debug)]
pub enum Pattern {
    /// A string without operators. Case folding is still to be applied.
    Text(Box<[u8]>),
    /// Anything else.
    Tree(Hir),
}

/// What a parser makes of one pattern.
struct Parsed {
    pattern: Pattern,
    /// The pattern for PCRE2, if `pattern` is only a stand-in.
    backtracking: Option<String>,
    warnings: Vec<String>,
}

impl From<Pattern> for Parsed {
    fn from(pattern: Pattern) -> Self {
        Self { pattern, backtracking: None, warnings: Vec::new() }
    }
}

/// Patterns that are searched for together. A pattern's id is its index.
#[derive(Clone, Debug)]
pub struct Patterns {
    /// The patterns, in order of priority.
    pub items: Vec<Pattern>,
    /// The settings that they were read with.
    pub syntax: Syntax,
    /// Which match wins.
    pub rule: MatchRule,
    /// The patterns that are not regular, by index. Their items match at least as much as they do.
    pub irregular: Vec<(usize, Arc<Backtracker>)>,
    /// What is allowed in the texts, but probably not meant.
    pub warnings: Vec<String>,
}

impl Patterns {
    /// Parses every text, stopping at the first fault.
    pub fn parse<T: AsRef<[u8]>>(
        texts: impl IntoIterator<Item = T>,
        syntax: Syntax,
    ) -> Result<Self, SyntaxError> {
        let rule = match syntax.dialect {
            Dialect::Native | Dialect::Perl => MatchRule::LeftmostFirst,
            Dialect::Fixed | Dialect::Basic | Dialect::Extended => MatchRule::LeftmostLongest,
        };
        let mut patterns =
            Self { items: Vec::new(), syntax, rule, irregular: Vec::new(), warnings: Vec::new() };
        let mut tree_size = 0;
        for (index, text) in texts.into_iter().enumerate() {
            patterns
                .add(text.as_ref(), &mut tree_size)
                .map_err(|error| SyntaxError { pattern: index, ..error })?;
        }
        Ok(patterns)
    }

    fn add(&mut self, text: &[u8], tree_size: &mut usize) -> Result<(), SyntaxError> {
        let syntax = self.syntax;
        let Parsed { pattern, backtracking, warnings } = match syntax.dialect {
            Dialect::Fixed => Pattern::Text(text.into()).into(),
            Dialect::Native => native::parse(text, syntax)?.into(),
            Dialect::Basic | Dialect::Extended => posix::parse(text, syntax)?,
            Dialect::Perl => perl::parse(text, syntax)?,
        };
        if let Pattern::Tree(hir) = &pattern {
            if syntax.flags.utf8 && !hir.properties().is_utf8() {
                return Err(SyntaxError::new(0..text.len(), "pattern can match invalid UTF-8"));
            }
            *tree_size += limits::tree_size(hir);
            limits::check_tree_size(*tree_size, 0..text.len())?;
        }
        if let Some(source) = backtracking {
            if !syntax.backtracking {
                return Err(SyntaxError::new(0..text.len(), NOT_REGULAR));
            }
            // PCRE2's offsets are the user's only where the text is.
            let is_verbatim = |error: &SyntaxError| {
                syntax.dialect == Dialect::Perl && error.span.end <= text.len()
            };
            let located = |error| {
                if is_verbatim(&error) {
                    error
                } else {
                    SyntaxError { span: 0..text.len(), ..error }
                }
            };
            self.irregular.push((
                self.items.len(),
                Arc::new(Backtracker::new(&source, syntax).map_err(located)?),
            ));
        }
        self.items.push(pattern);
        self.warnings.extend(warnings);
        Ok(())
    }

    /// Other, regular patterns under the same settings.
    pub fn with_items(&self, items: Vec<Pattern>) -> Self {
        Self {
            items,
            syntax: self.syntax,
            rule: self.rule,
            irregular: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// The tree of one pattern, built on the spot for plain text.
    pub fn tree<'a>(&self, pattern: &'a Pattern) -> Cow<'a, Hir> {
        match pattern {
            Pattern::Text(bytes) => Cow::Owned(text::tree(bytes, self.syntax)),
            Pattern::Tree(hir) => Cow::Borrowed(hir),
        }
    }
}
