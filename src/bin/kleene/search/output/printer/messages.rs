//! The messages of --json for lines, which are ripgrep's with fields for rules and named groups.

use std::ops::Range;

use kleene::internal::{BacktrackError, FieldType, OutputLine};

use super::{Batch, Printer, Space};
use crate::json::Json;
use crate::search::output::details::{Details, Hit};

impl Printer<'_> {
    /// Writes the message for a unit, or under --excerpt one for each match.
    pub(super) fn message(
        &self,
        batch: &mut Batch,
        unit: &OutputLine<'_>,
        space: &mut Space,
    ) -> Result<(), BacktrackError> {
        let (mut spans, mut lines) = (unit.spans, 0);
        if self.style.excerpt.is_none() {
            self.label(unit, space)?;
        }
        let Space { finding, rules, draft, patterns: own_rules } = space;
        let json = &mut Json(&mut batch.bytes);
        if self.style.excerpt.is_none() {
            self.open(json, unit, unit.start..unit.start + unit.text.len(), 0);
        }
        for row in self.rows(unit) {
            let before = spans.len();
            Details::each_hit(self.details, unit, &row, &mut spans, finding, |hit| {
                self.details.inspect(|details| details.rules_of(hit, own_rules));
                let Some(excerpt) = self.style.excerpt else {
                    return self.submatch(
                        json.comma(),
                        unit,
                        unit.start,
                        hit,
                        own_rules,
                        &mut draft.text,
                    );
                };
                let shown = excerpt.around(self.framing, unit, hit.span.clone());
                self.open(json, unit, shown.clone(), lines);
                self.submatch(json, unit, shown.start, hit, own_rules, &mut draft.text);
                self.close(json, unit, own_rules);
            })?;
            if let Some(excerpt) = self.style.excerpt.filter(|_| spans.len() == before) {
                self.open(json, unit, excerpt.front(self.framing, unit, row.whole.start), lines);
                self.close(json, unit, &[]);
            }
            lines += 1;
        }
        if self.style.excerpt.is_none() {
            self.close(json, unit, rules);
        }
        Ok(())
    }

    /// Begins a message for `shown` of the unit's surroundings, which is in its line `row`.
    fn open(&self, json: &mut Json<'_>, unit: &OutputLine<'_>, shown: Range<usize>, row: u64) {
        let offset = unit.offset + shown.start as u64 - unit.start as u64;
        json.raw(if unit.selected {
            r#"{"type":"match","data":{"#
        } else {
            r#"{"type":"context","data":{"#
        });
        json.raw(&self.path_field).raw(r#","lines":"#).text(&unit.surroundings[shown]);
        json.raw(r#","line_number":"#);
        if self.style.line_numbers {
            json.number(unit.number + row)
        } else {
            json.raw("null")
        };
        json.raw(r#","absolute_offset":"#).number(offset).raw(r#","submatches":["#);
    }

    fn close(&self, json: &mut Json<'_>, unit: &OutputLine<'_>, rules: &[u32]) {
        json.raw("]");
        if unit.selected {
            self.rule_names(json, rules);
        }
        json.raw("}}\n");
    }

    fn rule_names(&self, json: &mut Json<'_>, rules: &[u32]) {
        if let Some(details) = self.details.filter(|_| self.style.labels) {
            json.raw(r#","rules":["#);
            for &rule in rules {
                json.comma().string(&details.rule_names[rule as usize]);
            }
            json.raw("]");
        }
    }

    /// `origin` is where the message's text starts in the unit's surroundings.
    fn submatch(
        &self,
        json: &mut Json<'_>,
        unit: &OutputLine<'_>,
        origin: usize,
        hit: &Hit<'_>,
        rules: &[u32],
        replacement: &mut Vec<u8>,
    ) {
        let place = |at: usize| (unit.start + at).saturating_sub(origin) as u64;
        let offsets = |json: &mut Json<'_>, span: &Range<usize>| {
            json.raw(r#","start":"#)
                .number(place(span.start))
                .raw(r#","end":"#)
                .number(place(span.end));
        };
        json.raw(r#"{"match":"#).text(&unit.text[hit.span.clone()]);
        if self.details.is_some_and(Details::replaces) {
            replacement.clear();
            Details::write_match(self.details, unit.text, hit, replacement);
            json.raw(r#","replacement":"#).text(replacement);
        }
        offsets(json, &hit.span);
        self.rule_names(json, rules);
        let mut groups =
            self.details.iter().flat_map(|details| details.named_groups(hit)).peekable();
        if groups.peek().is_some() {
            json.raw(r#","captures":{"#);
            for (name, field_type, span) in groups {
                json.comma().string(name).raw(":");
                let Some(span) = span else {
                    json.raw("null");
                    continue;
                };
                offsets(json.raw("{").text_field(&unit.text[span.clone()]), &span);
                if field_type != FieldType::Text {
                    json.raw(r#","value":"#)
                        .decimal(&unit.text[span], field_type == FieldType::Int);
                }
                json.raw("}");
            }
            json.raw("}");
        }
        json.raw("}");
    }
}
