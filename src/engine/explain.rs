//! Searching the head of an input, in order to say how it is searched.

use std::fmt::Write;

use super::pass::Goal;
use super::query::Query;
use super::scan::PartCache;
use crate::plan::thresholds::LARGEST_BLOCK;
use crate::plan::{Join, Rows};
use crate::syntax::MatchRule;

impl Query {
    /// How an input of `len` bytes that begins with `head` is searched, as `name: value` lines.
    /// With `spans`, the search is for the matches themselves and not for their lines. `name`
    /// tells a pattern from its index.
    pub fn explain(
        &self,
        head: &[u8],
        len: u64,
        spans: bool,
        name: &dyn Fn(u32) -> String,
    ) -> String {
        let (mut cache, mut lines, mut start) = (self.cache(), Vec::new(), 0);
        let goal = if spans && !self.has_conditions() { Goal::Windows } else { Goal::Lines };
        self.hint_input_len(len);
        while start < head.len() {
            let middle = head.len().min(start + LARGEST_BLOCK);
            let end = head.len().min(self.framing().line_end(head, middle..head.len()) + 1);
            // The main term may not lead, so it is also run alone. Errors are for the real search.
            self.main().scan(cache.main(), goal, head, start..end);
            if self.terms.len() > 1 {
                let _ = self.lines(&mut cache, head, start..end, &mut lines);
            }
            start = end;
        }

        let (planner, patterns) = (&*self.main().planner, self.main().program().patterns());
        let rule = match patterns.rule {
            MatchRule::LeftmostFirst => "leftmost-first",
            MatchRule::LeftmostLongest => "leftmost-longest",
        };
        let mut rows: Rows = vec![("patterns", format!("{}, {rule}", patterns.items.len()))];
        if !patterns.backtracking.is_empty() {
            rows.push(("PCRE2", "checks each line that the regular stand-in below selects".into()));
        }
        let looking = patterns.extended.iter().filter(|(_, it)| it.exact.is_some()).count();
        if looking > 0 {
            let which = if patterns.items.len() > 1 {
                format!("for {looking} of the patterns, ")
            } else {
                String::new()
            };
            let work = if patterns.select_exactly() { "finds the spans in" } else { "checks" };
            rows.push((
                "bimachine",
                format!("{which}{work} each line that the stand-in below selects"),
            ));
        }
        if self.main().views.is_some() {
            let note =
                "only some patterns name \\r, so text with a CR is searched once for each kind";
            rows.push(("CRLF", note.into()));
        }
        let (parts, caches) = (planner.parts(), &mut cache.main().parts);
        caches.resize_with(parts.len(), || PartCache::new(&planner.tuning));
        for (part, cache) in parts.iter().zip(caches) {
            if parts.len() > 1 {
                rows.push(("group", format!("{} patterns", part.pattern_count())));
            }
            cache.explain((planner, part), goal, head, name, &mut rows);
        }
        if self.terms.len() > 1 {
            let way = match self.planner.choose(&mut cache.ranking, head) {
                Join::Product(product) if !self.has_records() => {
                    let states = product.source().table.state_count();
                    format!("none is rare, so a product of {states} states on {}", product.kernel())
                }
                _ => "the rarest first, and each other on what is left".into(),
            };
            rows.push(("conditions", way));
        }
        rows.into_iter().fold(String::new(), |mut text, (name, value)| {
            let _ = writeln!(text, "{:<13}{value}", format!("{name}:"));
            text
        })
    }
}
