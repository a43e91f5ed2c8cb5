//! PCRE2 as the judge of look-around and atomic groups.

use std::ops::Range;

use kleene::bytes::Regex;
use kleene::internal::*;

pub type Groups = Vec<Option<Range<usize>>>;

pub fn perl(boundary: Boundary) -> ParseOptions {
    ParseOptions { dialect: Dialect::Perl, backtracking: true, boundary, ..ParseOptions::default() }
}

/// PCRE2 without its shortcuts, which have faults of their own. Our parser leaves the prefix to it.
pub struct Reference(Patterns);

impl Reference {
    pub fn new(pattern: &str) -> Option<Self> {
        // From an offset, PCRE2 sees back only as far as its longest look-behind, even if they nest.
        let far = "(?!)(?<=.{250})";
        let plain = format!(
            "(*NO_JIT)(*NO_START_OPT)(*NO_AUTO_POSSESS)(*LIMIT_MATCH=50000){far}|{pattern}"
        );
        Patterns::parse([plain], perl(Boundary::None)).ok().map(Self)
    }

    /// `None` if it gives up.
    pub fn first(&self, text: &[u8], from: usize) -> Option<Option<Groups>> {
        let (pcre2, space) = (&self.0.backtracking[0].1, &mut BacktrackSpace::default());
        let Some((_, span)) = pcre2.find(space, text, from).ok()? else { return Some(None) };
        let mut groups = vec![Some(span.clone())];
        assert!(pcre2.groups(space, text, from, span, &mut groups).ok()?);
        Some(Some(groups))
    }

    pub fn listing(&self, text: &str) -> Option<Vec<Groups>> {
        let (mut all, mut at, mut latest_end) = (Vec::new(), 0, None);
        while at <= text.len()
            && let Some(groups) = self.first(text.as_bytes(), at)?
        {
            let span = groups[0].clone()?;
            let next_len = text[span.end..].chars().next().map_or(1, char::len_utf8);
            at = span.end + if span.end == at || span.is_empty() { next_len } else { 0 };
            all.extend((latest_end.replace(span.end) != Some(span.end)).then_some(groups));
        }
        Some(all)
    }
}

pub fn spans(all: &[Groups]) -> Vec<Range<usize>> {
    all.iter().map(|groups| groups[0].clone().unwrap()).collect()
}

pub fn groups_of(captures: kleene::bytes::Captures<'_>) -> Groups {
    captures.iter().map(|group| group.map(|it| it.range())).collect()
}

pub fn streamed(regex: &Regex, text: &[u8], piece: usize) -> Vec<Range<usize>> {
    let (mut stream, mut found) = (regex.stream(), Vec::new());
    let mut report = |it: kleene::bytes::StreamMatch<'_>| {
        found.push(it.range().start as usize..it.range().end as usize)
    };
    text.chunks(piece).for_each(|bytes| stream.feed(bytes, &mut report).unwrap());
    stream.finish(&mut report).unwrap();
    found
}
