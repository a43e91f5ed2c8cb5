//! Parsing a list of patterns, each by the parser of its dialect.

use std::borrow::Cow;
use std::sync::Arc;

use regex_syntax::hir::Hir;

use super::error::{NOT_REGULAR, SyntaxError};
use super::extended::{Extended, has_empty_round};
use super::limits::NEST_LIMIT;
use super::marker::Marker;
use super::options::{Boundary, Dialect, MatchRule, ParseOptions};
use super::pattern::{Extension, Parsed, Pattern};
use super::pcre2::Backtracker;
use super::returns::Sight;
use super::stand_in::stand_in;
use super::{limits, native, perl, posix, text, trim};

/// Patterns that are searched for together. A pattern's id is its index.
#[derive(Clone, Debug)]
pub struct Patterns {
    /// The patterns, in order of priority.
    pub items: Vec<Pattern>,
    /// The settings that they were read with.
    pub syntax: ParseOptions,
    /// Which match wins.
    pub rule: MatchRule,
    /// The patterns that are not regular, by index. Their items match at least as much as they do.
    pub backtracking: Vec<(usize, Arc<Backtracker>)>,
    /// The patterns with look-around and the like that our own engine runs, by index.
    pub extended: Vec<(usize, Arc<Extended>)>,
    /// What is allowed in the texts, but probably not meant.
    pub warnings: Vec<String>,
}

/// What some patterns are to see of a line that ends in CRLF.
pub enum Views {
    /// All of them see it without the CR.
    Clean,
    /// All of them see the CR.
    Raw,
    /// The patterns for the clean line, and for the raw one. Both lists keep every id.
    /// The flags say which patterns prefer their match in the raw line.
    Both(Box<[Patterns; 2]>, Vec<bool>),
}

impl Patterns {
    /// Parses every text, stopping at the first fault.
    pub fn parse<T: AsRef<[u8]>>(
        texts: impl IntoIterator<Item = T>,
        syntax: ParseOptions,
    ) -> Result<Self, SyntaxError> {
        Self::gather(texts, syntax, |text| {
            let text = text.as_ref();
            let parsed = match syntax.dialect {
                Dialect::Fixed => Pattern::Text(text.into()).into(),
                Dialect::Native => native::parse(text, syntax)?,
                Dialect::Basic | Dialect::Extended => posix::parse(text, syntax)?,
                Dialect::Perl => perl::parse(text, syntax)?,
            };
            Ok((parsed, text.len()))
        })
    }

    /// Patterns that another parser has read. They may hold markers, and match as in a backtracker.
    pub fn of_trees(trees: Vec<Hir>, syntax: ParseOptions) -> Result<Self, SyntaxError> {
        fn atomic_depth(hir: &Hir) -> u32 {
            let inner = hir.kind().subs().iter().map(atomic_depth).max().unwrap_or(0);
            inner + u32::from(matches!(Marker::of(hir), Some((Marker::Atomic, _))))
        }
        Self::gather(trees, syntax, |hir| {
            // A bimachine counts them in a byte.
            if atomic_depth(&hir) > NEST_LIMIT {
                let message = format!("atomic groups more than {NEST_LIMIT} deep");
                return Err(SyntaxError::new(0..0, message));
            }
            let extension = (Marker::occurs(&hir, &|_, _| true) || has_empty_round(&hir))
                .then_some(Extension { needs_chars: false, source: None });
            Ok((Parsed { extension, ..Pattern::from(hir).into() }, 0))
        })
    }

    /// `parse` gives each pattern, and the length of its text.
    fn gather<T>(
        sources: impl IntoIterator<Item = T>,
        syntax: ParseOptions,
        parse: impl Fn(T) -> Result<(Parsed, usize), SyntaxError>,
    ) -> Result<Self, SyntaxError> {
        let rule = match syntax.dialect {
            Dialect::Native | Dialect::Perl => MatchRule::LeftmostFirst,
            Dialect::Fixed | Dialect::Basic | Dialect::Extended => MatchRule::LeftmostLongest,
        };
        let mut patterns = Self {
            items: Vec::new(),
            syntax,
            rule,
            backtracking: Vec::new(),
            extended: Vec::new(),
            warnings: Vec::new(),
        };
        let mut tree_size = 0;
        for (index, source) in sources.into_iter().enumerate() {
            parse(source)
                .and_then(|(parsed, len)| patterns.add(parsed, len, &mut tree_size))
                .map_err(|error| SyntaxError { pattern: index, ..error })?;
        }
        Ok(patterns)
    }

    fn add(
        &mut self,
        parsed: Parsed,
        len: usize,
        tree_size: &mut usize,
    ) -> Result<(), SyntaxError> {
        let syntax = self.syntax;
        let Parsed { mut pattern, mut backtracking, extension, warnings } = parsed;
        if let Pattern::Tree(hir) = &pattern {
            if syntax.flags.utf8 && !hir.properties().is_utf8() {
                return Err(SyntaxError::new(0..len, "pattern can match invalid UTF-8"));
            }
            *tree_size += limits::tree_size(hir);
            limits::check_tree_size(*tree_size, 0..len)?;
        }
        if let (Pattern::Tree(hir), Some(Extension { needs_chars, source })) = (&pattern, extension)
        {
            pattern = match Extended::new(Hir::clone(hir), syntax, needs_chars) {
                Ok((extended, tree)) => {
                    self.extended.push((self.items.len(), Arc::new(extended)));
                    tree.into()
                }
                Err(reason) => {
                    backtracking = Some(source.ok_or(SyntaxError::new(0..len, reason))?);
                    stand_in(hir, syntax.boundary == Boundary::None).0.into()
                }
            };
        }
        if let Some(source) = backtracking {
            if !syntax.backtracking {
                return Err(SyntaxError::new(0..len, NOT_REGULAR));
            }
            // PCRE2's offsets are the user's only where the text is.
            let is_same =
                syntax.dialect == Dialect::Perl && (source.len() == len || !syntax.unicode);
            let is_verbatim = |error: &SyntaxError| is_same && error.span.end <= len;
            let located = |error| {
                if is_verbatim(&error) { error } else { SyntaxError { span: 0..len, ..error } }
            };
            self.backtracking.push((
                self.items.len(),
                Arc::new(Backtracker::new(&source, syntax).map_err(located)?),
            ));
        }
        self.items.push(pattern);
        self.warnings.extend(warnings);
        Ok(())
    }

    /// Sorts the patterns, which were parsed from `texts`, by whether they name CR.
    pub fn views<T: AsRef<[u8]>>(&self, texts: impl Iterator<Item = T>) -> Views {
        let sights: Vec<_> = texts.map(|it| Sight::of(it.as_ref(), self.syntax.dialect)).collect();
        if sights.iter().all(|sight| *sight == Sight::Clean) {
            return Views::Clean;
        }
        if sights.iter().all(|sight| *sight == Sight::Raw) {
            return Views::Raw;
        }
        let mut both = [(); 2].map(|()| self.with_items(Vec::new()));
        for (index, sight) in sights.iter().enumerate() {
            let parsed = match sight {
                Sight::Both { clean, raw, .. } => Self::parse([clean, raw], self.syntax).ok(),
                _ => None,
            };
            let sources = match (&parsed, sight) {
                (Some(halves), _) => [Some((halves, 0)), Some((halves, 1))],
                (None, Sight::Clean) => [Some((self, index)), None],
                (None, _) => [None, Some((self, index))],
            };
            both.iter_mut().zip(sources).for_each(|(view, source)| view.push_from(source));
        }
        let prefers_raw =
            sights.iter().map(|it| matches!(it, Sight::Both { prefers_raw: true, .. }));
        Views::Both(Box::new(both), prefers_raw.collect())
    }

    /// PCRE2's program for the pattern at `index`, if that is not regular.
    pub(crate) fn backtracker(&self, index: usize) -> Option<&Arc<Backtracker>> {
        let at = self.backtracking.binary_search_by_key(&index, |&(id, _)| id).ok()?;
        Some(&self.backtracking[at].1)
    }

    /// What else is known of the pattern at `index`, if it has look-around or the like.
    pub(crate) fn extension(&self, index: usize) -> Option<&Arc<Extended>> {
        let at = self.extended.binary_search_by_key(&index, |&(id, _)| id).ok()?;
        Some(&self.extended[at].1)
    }

    /// The tree of the pattern at `index` as it was written, unless it is plain text.
    pub(crate) fn written(&self, index: usize) -> Option<&Hir> {
        match (self.extension(index), &self.items[index]) {
            (Some(extension), _) => Some(&extension.written),
            (None, Pattern::Tree(hir)) => Some(hir),
            (None, Pattern::Text(_)) => None,
        }
    }

    /// Whether the item at `index` only stands in for its pattern.
    pub(crate) fn is_stand_in(&self, index: usize) -> bool {
        self.backtracker(index).is_some()
            || self.extension(index).is_some_and(|it| it.exact.is_some())
    }

    /// Whether any item does.
    pub fn has_stand_ins(&self) -> bool {
        !self.backtracking.is_empty() || self.extended.iter().any(|(_, it)| it.exact.is_some())
    }

    /// Whether the items match in just the texts in which the patterns do.
    pub fn select_exactly(&self) -> bool {
        self.backtracking.is_empty() && self.extended.iter().all(|(_, it)| it.selects_exactly)
    }

    /// The patterns as they match all of a text, if that takes more than a test of where they end:
    /// an atomic group at the end is dropped only because nothing follows it.
    pub(crate) fn for_whole_text(&self) -> Option<Self> {
        self.extended.first()?;
        let syntax = ParseOptions { boundary: Boundary::Line, ..self.syntax };
        let mut whole = Self { syntax, ..self.clone() };
        for (index, extension) in &mut whole.extended {
            let (bounded, tree) = Extended::new(extension.written.clone(), syntax, false).ok()?;
            (*extension, whole.items[*index]) = (Arc::new(bounded), tree.into());
        }
        Some(whole)
    }

    /// Adds the pattern with some index in another list, or else one that never matches.
    fn push_from(&mut self, source: Option<(&Self, usize)>) {
        let Some((other, index)) = source else {
            return self.items.push(Pattern::from(Hir::fail()));
        };
        if let Some(backtracker) = other.backtracker(index) {
            self.backtracking.push((self.items.len(), Arc::clone(backtracker)));
        }
        self.extended.extend(other.extension(index).map(|it| (self.items.len(), Arc::clone(it))));
        self.items.push(other.items[index].clone());
    }

    /// Other, regular patterns under the same settings.
    pub fn with_items(&self, items: Vec<Pattern>) -> Self {
        Self {
            items,
            syntax: self.syntax,
            rule: self.rule,
            backtracking: Vec::new(),
            extended: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// Patterns that select the same lines, with their loose ends cut off. `None` if there are none.
    pub fn trimmed(&self) -> Option<Patterns> {
        let trimmed =
            |item: &Pattern| if let Pattern::Tree(hir) = item { trim::trimmed(hir) } else { None };
        let first = self.items.iter().position(|item| trimmed(item).is_some());
        first.filter(|_| self.syntax.boundary == Boundary::None).map(|_| {
            let short = |item| trimmed(item).map_or_else(|| item.clone(), Pattern::from);
            self.with_items(self.items.iter().map(short).collect())
        })
    }

    /// The tree of one pattern, built on the spot for plain text.
    pub fn tree<'a>(&self, pattern: &'a Pattern) -> Cow<'a, Hir> {
        match pattern {
            Pattern::Text(bytes) => Cow::Owned(text::tree(bytes, self.syntax)),
            Pattern::Tree(hir) => Cow::Borrowed(hir),
        }
    }
}
