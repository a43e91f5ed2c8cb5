//! Sets of characters, and how they are written.

use std::sync::LazyLock;

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir, HirKind};

use crate::theory::{EMPTY_WORD_SIGNS, escape_char};

/// A set of characters.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Chars(Vec<(char, char)>);

/// The classes that a large set is written by, if that is shorter.
static NAMED: LazyLock<Vec<(&str, Chars)>> = LazyLock::new(|| {
    let names = [
        r"\w",
        r"\d",
        r"\s",
        r"\W",
        r"\D",
        r"\S",
        r"\p{L}",
        r"\P{L}",
        r"[\w--\d]",
        r"[^\w\s]",
        r"[^\d\s]",
    ];
    names.into_iter().filter_map(|name| Some((name, Chars::parse(name)?))).collect()
});

impl Chars {
    pub fn all() -> Self {
        Self(vec![('\0', char::MAX)])
    }

    pub fn single(c: char) -> Self {
        Self(vec![(c, c)])
    }

    pub fn from_ranges(ranges: impl IntoIterator<Item = (char, char)>) -> Self {
        let mut ranges: Vec<_> = ranges.into_iter().collect();
        ranges.sort_unstable();
        ranges.dedup_by(|next, kept| {
            let touches = (kept.1..=char::MAX).nth(1).is_none_or(|after| next.0 <= after);
            kept.1 = if touches { kept.1.max(next.1) } else { kept.1 };
            touches
        });
        Self(ranges)
    }

    /// The set that a tree of one character matches.
    pub fn of_tree(tree: &Hir) -> Option<Self> {
        match tree.kind() {
            HirKind::Class(Class::Unicode(class)) => Some(Self::of_class(class)),
            HirKind::Class(Class::Bytes(class)) => {
                class.to_unicode_class().as_ref().map(Self::of_class)
            }
            HirKind::Literal(literal) => {
                str::from_utf8(&literal.0).ok()?.parse().ok().map(Self::single)
            }
            _ => None,
        }
    }

    /// Reads a class in the regex crate's syntax.
    pub fn parse(class: &str) -> Option<Self> {
        Self::of_tree(&regex_syntax::parse(class).ok()?)
    }

    fn of_class(class: &ClassUnicode) -> Self {
        Self::from_ranges(class.iter().map(|range| (range.start(), range.end())))
    }

    pub fn ranges(&self) -> &[(char, char)] {
        &self.0
    }

    pub fn iter(&self) -> impl Iterator<Item = char> {
        self.0.iter().flat_map(|&(low, high)| low..=high)
    }

    pub fn len(&self) -> usize {
        self.0.iter().map(|&(low, high)| (low..=high).size_hint().0).sum()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Its member, if it has just one.
    pub fn only(&self) -> Option<char> {
        if let [(low, high)] = self.0[..] { (low == high).then_some(low) } else { None }
    }

    pub fn contains(&self, c: char) -> bool {
        self.0.get(self.0.partition_point(|&(_, high)| high < c)).is_some_and(|&(low, _)| low <= c)
    }

    pub fn union(&self, other: &Self) -> Self {
        Self::from_ranges(self.0.iter().chain(&other.0).copied())
    }

    pub fn minus(&self, other: &Self) -> Self {
        let class = |set: &Self| {
            ClassUnicode::new(set.0.iter().map(|&(low, high)| ClassUnicodeRange::new(low, high)))
        };
        let mut rest = class(self);
        rest.difference(&class(other));
        Self::of_class(&rest)
    }

    pub fn intersection(&self, other: &Self) -> Self {
        self.minus(&self.minus(other))
    }

    /// The set as a class in the regex crate's syntax, which holds no white space.
    pub fn to_class(&self) -> String {
        let outside = Self::all().minus(self);
        if self.is_empty() || outside.is_empty() {
            return if self.is_empty() { r"[^\s\S]" } else { r"[\s\S]" }.into();
        }
        // Each form is a start, the characters to add to it, and those to take away.
        let mut forms = vec![("", self.clone(), Self::default()), ("^", outside, Self::default())];
        let named = NAMED.iter().filter(|_| self.0.len() > 6);
        forms.extend(named.map(|(name, base)| (*name, self.minus(base), base.minus(self))));
        let size = |(_, added, removed): &(&str, Self, Self)| added.0.len() + removed.0.len();
        let least = forms.iter().map(size).min().unwrap_or(0);
        let spell = |(name, added, removed): &(&str, Self, Self)| match removed.is_empty() {
            true if added.is_empty() && name.starts_with('[') => name.to_string(),
            true => format!("[{name}{}]", added.members()),
            false => format!("[{name}{}--[{}]]", added.members(), removed.members()),
        };
        // Spelling hundreds of ranges is slow, and would not be shortest.
        let likely = forms.iter().filter(|form| size(form) <= 2 * least + 8);
        likely.map(spell).min_by_key(String::len).unwrap_or_default()
    }

    fn members(&self) -> String {
        const SPECIAL: &str = "[]^-&~#|";
        let mut text = String::new();
        for &(low, high) in &self.0 {
            escape_char(low, SPECIAL, &mut text);
            text.extend((low..=high).nth(2).map(|_| '-'));
            if high > low {
                escape_char(high, SPECIAL, &mut text);
            }
        }
        text
    }

    /// The set as the head of a table's column.
    pub fn to_head(&self) -> String {
        let Some(only) = self.only() else { return self.to_class() };
        let mut text = String::new();
        escape_char(only, &format!("#|[{{\"'-+=:→⇒⟶↔ΣΔ│║{EMPTY_WORD_SIGNS}"), &mut text);
        text
    }
}

/// An alphabet, in groups that some automata do not tell apart. Each is a column of their tables.
#[derive(Clone, Debug)]
pub(super) struct Columns {
    /// In the order of their first characters.
    pub sets: Vec<Chars>,
    /// All the ranges of the sets in order, each with its column.
    pub ranges: Vec<(char, char, usize)>,
}

impl Columns {
    pub fn new(sets: Vec<Chars>) -> Self {
        let of_column = |(column, set): (usize, &Chars)| {
            set.0.iter().map(|&(low, high)| (low, high, column)).collect::<Vec<_>>()
        };
        let mut ranges: Vec<_> = sets.iter().enumerate().flat_map(of_column).collect();
        ranges.sort_unstable();
        Self { sets, ranges }
    }

    /// The fewest groups of `alphabet` such that each lies inside or outside each of `labels`.
    pub fn refine<'a>(
        alphabet: &'a Chars,
        labels: impl Iterator<Item = &'a Chars> + Clone,
    ) -> Self {
        let bounds = |&(low, high): &(char, char)| [Some(low), (high..=char::MAX).nth(1)];
        let mut cuts: Vec<char> = labels
            .clone()
            .chain([alphabet])
            .flat_map(|set| set.0.iter().flat_map(bounds))
            .flatten()
            .collect();
        cuts.sort_unstable();
        cuts.dedup();
        // The stretches between cuts start as one group, and each label gives its own new groups.
        let (mut groups, mut count) = (vec![0; cuts.len()], 0);
        for label in labels {
            let mut renamed = rustc_hash::FxHashMap::default();
            for &(low, high) in &label.0 {
                for group in &mut groups[cuts.partition_point(|&cut| cut < low)
                    ..cuts.partition_point(|&cut| cut <= high)]
                {
                    count += usize::from(!renamed.contains_key(group));
                    *group = *renamed.entry(*group).or_insert(count);
                }
            }
        }
        let (mut columns, mut sets) = (rustc_hash::FxHashMap::default(), Vec::<Vec<_>>::new());
        for (index, &low) in cuts.iter().enumerate().filter(|&(_, &low)| alphabet.contains(low)) {
            let high =
                cuts.get(index + 1).and_then(|&next| (low..next).next_back()).unwrap_or(char::MAX);
            let column = *columns.entry(groups[index]).or_insert(sets.len());
            sets.resize(sets.len().max(column + 1), Vec::new());
            sets[column].push((low, high));
        }
        Self::new(sets.into_iter().map(Chars::from_ranges).collect())
    }

    pub fn of(&self, c: char) -> Option<usize> {
        let &(low, _, column) =
            self.ranges.get(self.ranges.partition_point(|&(_, high, _)| high < c))?;
        (low <= c).then_some(column)
    }

    pub fn first(&self, column: usize) -> char {
        self.sets[column].0[0].0
    }

    /// The columns within a label that they were refined by.
    pub fn within(&self, label: &Chars) -> Vec<usize> {
        let starts_below = |c: char| self.sets.partition_point(|set| set.0[0].0 < c);
        label
            .0
            .iter()
            .flat_map(|&(low, high)| {
                (starts_below(low)..self.sets.len())
                    .take_while(move |&column| self.first(column) <= high)
            })
            .collect()
    }

    pub fn alphabet(&self) -> Chars {
        Chars::from_ranges(self.ranges.iter().map(|&(low, high, _)| (low, high)))
    }
}
