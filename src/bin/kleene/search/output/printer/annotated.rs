//! Text output that takes more than copying a line: records, labels, replacements and excerpts.

use std::ops::Range;

use kleene::internal::{BacktrackError, OutputLine};

use super::{Batch, Draft, Place, Printer, Space};
use crate::search::output::details::{Details, Hit, Row};
use crate::search::output::excerpt::Excerpt;

impl Draft {
    pub(super) fn clear(&mut self) {
        self.text.clear();
        self.spans.clear();
    }

    fn add_match(&mut self, details: Option<&Details>, text: &[u8], hit: &Hit<'_>) {
        let start = self.text.len();
        Details::write_match(details, text, hit, &mut self.text);
        self.spans.extend(Some(start..self.text.len()).filter(|span| !span.is_empty()));
    }
}

impl Printer<'_> {
    /// Counts a unit for each rule that matches in it.
    pub(super) fn tally(
        &self,
        batch: &mut Batch,
        unit: &OutputLine<'_>,
        space: &mut Space,
    ) -> Result<(), BacktrackError> {
        self.label(unit, space)?;
        batch.rules.extend(&space.rules);
        Ok(())
    }

    /// Leaves the rules that selected a unit in `space`.
    pub(super) fn label(
        &self,
        unit: &OutputLine<'_>,
        space: &mut Space,
    ) -> Result<(), BacktrackError> {
        space.rules.clear();
        match self.details.filter(|_| unit.selected && self.style.labels) {
            Some(details) => details.rules_in(unit, &mut space.patterns, &mut space.rules),
            None => Ok(()),
        }
    }

    pub(super) fn annotated(
        &self,
        batch: &mut Batch,
        unit: &OutputLine<'_>,
        space: &mut Space,
    ) -> Result<(), BacktrackError> {
        let by_matches = self.style.only_matching || self.style.excerpt.is_some();
        if !by_matches {
            self.label(unit, space)?;
        }
        let mut spans = unit.spans;
        for (row, number) in self.rows(unit).zip(0..) {
            let unit = OutputLine { number: unit.number.wrapping_add(number), ..*unit };
            match by_matches {
                true => self.each_match(batch, &unit, &row, &mut spans, space)?,
                false => self.whole_row(batch, &unit, &row, &mut spans, space)?,
            }
        }
        Ok(())
    }

    fn whole_row(
        &self,
        batch: &mut Batch,
        unit: &OutputLine<'_>,
        row: &Row,
        spans: &mut &[Range<usize>],
        Space { finding, rules, draft, .. }: &mut Space,
    ) -> Result<(), BacktrackError> {
        draft.clear();
        let mut at = row.whole.start;
        Details::each_hit(self.details, unit, row, spans, finding, |hit| {
            draft.text.extend_from_slice(&unit.text[at..hit.span.start]);
            draft.add_match(self.details, unit.text, hit);
            at = hit.span.end;
        })?;
        let rest = &unit.text[at..row.whole.end];
        draft.text.extend_from_slice(rest.strip_suffix(&[self.style.terminator]).unwrap_or(rest));
        self.draft(batch, unit, unit.start + row.whole.start, draft, rules);
        Ok(())
    }

    fn each_match(
        &self,
        batch: &mut Batch,
        unit: &OutputLine<'_>,
        row: &Row,
        spans: &mut &[Range<usize>],
        Space { finding, rules, draft, .. }: &mut Space,
    ) -> Result<(), BacktrackError> {
        let (text, mut has_match) = (unit.surroundings, false);
        Details::each_hit(self.details, unit, row, spans, finding, |hit| {
            if hit.span.is_empty() {
                return;
            }
            let span = unit.start + hit.span.start..unit.start + hit.span.end;
            let around = |excerpt: Excerpt| excerpt.around(self.framing, unit, hit.span.clone());
            let shown = self.style.excerpt.map_or(span.clone(), around);
            draft.clear();
            draft.text.extend_from_slice(&text[shown.start..span.start]);
            draft.add_match(self.details, unit.text, hit);
            draft.text.extend_from_slice(&text[span.end..shown.end]);
            rules.clear();
            self.details.filter(|_| unit.selected).inspect(|details| details.rules_of(hit, rules));
            self.draft(batch, unit, shown.start, draft, rules);
            has_match = true;
        })?;
        if let Some(excerpt) = self.style.excerpt.filter(|_| !has_match) {
            let shown = excerpt.front(self.framing, unit, row.whole.start);
            draft.clear();
            draft.text.extend_from_slice(&text[shown.clone()]);
            self.draft(batch, unit, shown.start, draft, &[]);
        }
        Ok(())
    }

    /// Prints a draft that stands for the unit's surroundings from `start` on.
    fn draft(
        &self,
        batch: &mut Batch,
        unit: &OutputLine<'_>,
        start: usize,
        draft: &Draft,
        rules: &[u32],
    ) {
        let offset = unit.offset + start as u64 - unit.start as u64;
        let line_start = self
            .style
            .layout
            .column
            .then(|| self.framing.line_start(unit.surroundings, unit.start.min(start)..start));
        let column = line_start.map(|line_start| (start - line_start) as u64 + 1);
        self.write_line(
            batch,
            Place { offset, column, rules, ..Place::of(unit) },
            &draft.text,
            &draft.spans,
        );
    }
}
