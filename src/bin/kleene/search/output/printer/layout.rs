//! Lines as ripgrep lays them out: with columns, once for each match, trimmed or cut short. Matches
//! across lines are laid out so for both front ends.

use std::ops::Range;

use bstr::ByteSlice;
use kleene::internal::{BacktrackError, OutputLine};

use super::{Batch, Place, Printer, Space};
use crate::search::output::details::Details;

type Span = Range<usize>;

/// A line or a block, after any replacement.
#[derive(Clone, Copy)]
struct Piece<'a> {
    /// With its terminator, if it has one.
    text: &'a [u8],
    spans: &'a [Span],
    /// Where it starts.
    place: Place<'a>,
}

impl Printer<'_> {
    pub(super) fn laid_out(
        &self,
        batch: &mut Batch,
        unit: &OutputLine<'_>,
        space: &mut Space,
    ) -> Result<(), BacktrackError> {
        let (replaces, mut ahead) = (self.details.is_some_and(Details::replaces), unit.spans);
        self.label(unit, space)?;
        let Space { finding, rules, draft, .. } = space;
        for (row, index) in self.rows(unit).zip(0..) {
            let (mut text, start) = (&unit.text[row.whole.clone()], row.whole.start);
            let mut spans = ahead;
            if replaces || text.len() < unit.text.len() {
                draft.clear();
                let mut at = start;
                Details::each_hit(self.details, unit, &row, &mut ahead, finding, |hit| {
                    draft.text.extend_from_slice(&unit.text[at..hit.span.start]);
                    let written = draft.text.len();
                    Details::write_match(self.details, unit.text, hit, &mut draft.text);
                    draft.spans.push(written..draft.text.len());
                    at = hit.span.end;
                })?;
                draft.text.extend_from_slice(&unit.text[at..row.whole.end]);
                (text, spans) = (&draft.text, &draft.spans);
            }
            let (number, offset) = (unit.number.wrapping_add(index), unit.offset + start as u64);
            let place = Place { number, offset, rules, ..Place::of(unit) };
            let by_matches = self.style.only_matching || self.style.layout.per_match;
            if by_matches && spans.is_empty() && !unit.spans.is_empty() {
                // Another line of the record has them.
                continue;
            }
            match self.is_multiline && unit.selected && !spans.is_empty() {
                true => self.block(batch, Piece { text, spans, place }),
                false => self.single(batch, Piece { text, spans, place }),
            }
        }
        Ok(())
    }

    fn single(&self, batch: &mut Batch, piece: Piece<'_>) {
        let Piece { text, spans, place } = piece;
        let (style, whole) = (self.style, 0..text.len());
        if spans.is_empty() || !(style.only_matching || style.layout.per_match) {
            let column = spans.first().map(|span| span.start as u64 + 1);
            return self.row(
                batch,
                Piece { place: Place { column, ..place }, ..piece },
                whole,
                spans,
            );
        }
        for span in spans {
            let start = span.start as u64;
            let place = Place { column: Some(start + 1), offset: place.offset + start, ..place };
            let shown = if style.only_matching { span.clone() } else { whole.clone() };
            self.row(batch, Piece { place, ..piece }, shown, std::slice::from_ref(span));
        }
    }

    /// In a block, ripgrep counts columns from the block's start, except under --vimgrep.
    fn block(&self, batch: &mut Batch, piece: Piece<'_>) {
        let (style, mut ahead, mut start) = (self.style, piece.spans, 0);
        for (line, index) in piece.text.split_inclusive(|&byte| byte == style.terminator).zip(0..) {
            let line = start..start + line.len();
            start = line.end;
            ahead = &ahead[ahead
                .iter()
                .take_while(|it| it.start < line.start && it.end <= line.start)
                .count()..];
            let own = &ahead[..ahead.iter().take_while(|span| span.start < line.end).count()];
            let at = |offset: usize, column: usize| {
                let (number, offset) =
                    (piece.place.number + index, piece.place.offset + offset as u64);
                Piece {
                    place: Place { number, offset, column: Some(column as u64 + 1), ..piece.place },
                    ..piece
                }
            };
            if style.only_matching {
                let content = self.without_end(piece.text, self.trimmed(piece.text, line));
                for span in own {
                    let shown = span.start.max(content.start)..span.end.min(content.end);
                    if shown.start < shown.end {
                        self.row(
                            batch,
                            at(span.start, span.start),
                            shown,
                            std::slice::from_ref(span),
                        );
                    }
                }
            } else if style.layout.per_match {
                for span in
                    own.iter().filter(|span| span.start >= line.start && span.end > line.start)
                {
                    self.row(
                        batch,
                        at(line.start, span.start - line.start),
                        line.clone(),
                        std::slice::from_ref(span),
                    );
                }
            } else {
                self.row(batch, at(line.start, piece.spans[0].start), line, own);
            }
        }
    }

    /// Writes `shown` of a piece as one line of output, with `spans` in colour.
    fn row(&self, batch: &mut Batch, piece: Piece<'_>, shown: Span, spans: &[Span]) {
        let (text, layout) = (piece.text, &self.style.layout);
        if !self.prefix(batch, piece.place, &text[shown.clone()]) {
            return;
        }
        let (out, shown) = (&mut batch.bytes, self.trimmed(text, shown));
        let is_painted = !piece.spans.is_empty()
            && (self.is_multiline || self.colors(piece.place.selected).0.is_set());
        match layout.max_columns.filter(|&most| shown.len() > most) {
            Some(most) if layout.preview => {
                let last = text[shown.clone()].grapheme_indices().take(most).last();
                let end = shown.start + last.map_or(0, |(_, end, _)| end);
                let kept = self.without_end(text, shown.start..end);
                self.paint(out, piece, kept.clone(), spans);
                let spans = if is_painted { spans } else { piece.spans };
                let more =
                    spans.iter().filter(|span| (end..shown.end).contains(&span.start)).count();
                out.extend(
                    match more {
                        _ if piece.spans.is_empty() => " [... omitted end of long line]".into(),
                        1 => " [... 1 more match]".into(),
                        _ => format!(" [... {more} more matches]"),
                    }
                    .into_bytes(),
                );
            }
            Some(_) => out.extend(
                match piece.spans.len() {
                    count @ 1.. if !self.style.only_matching => {
                        format!("[Omitted long line with {count} matches]")
                    }
                    _ if piece.place.selected => "[Omitted long matching line]".into(),
                    _ => "[Omitted long context line]".into(),
                }
                .into_bytes(),
            ),
            None if is_painted => self.paint(out, piece, self.without_end(text, shown), spans),
            None => {
                out.extend_from_slice(&text[shown.clone()]);
                if text[shown].last() == Some(&self.style.terminator) {
                    return;
                }
            }
        }
        out.extend_from_slice(self.line_end());
    }

    /// Matches that touch are painted as one.
    fn paint(&self, out: &mut Vec<u8>, piece: Piece<'_>, shown: Span, spans: &[Span]) {
        let ((match_color, line_color), text) = (self.colors(piece.place.selected), piece.text);
        if piece.spans.is_empty() {
            return out.extend_from_slice(&text[shown]);
        }
        let mut at = shown.start;
        line_color.start(out);
        for run in spans.chunk_by(|one, next| one.end == next.start) {
            let run = run[0].start.max(shown.start)..run[run.len() - 1].end.min(shown.end);
            if run.start < run.end {
                out.extend_from_slice(&text[at..run.start]);
                match_color.start(out);
                out.extend_from_slice(&text[run.clone()]);
                if !line_color.on.starts_with(&match_color.off) {
                    match_color.end(out);
                }
                line_color.start(out);
                at = run.end;
            }
        }
        out.extend_from_slice(&text[at..shown.end]);
        line_color.end(out);
    }

    fn trimmed(&self, text: &[u8], line: Span) -> Span {
        let is_blank =
            |byte: &&u8| matches!(byte, b' ' | b'\t'..=b'\r') && !self.line_end().contains(byte);
        let blanks =
            text[line.clone()].iter().take_while(|byte| self.style.layout.trim && is_blank(byte));
        line.start + blanks.count()..line.end
    }

    fn without_end(&self, text: &[u8], line: Span) -> Span {
        let len = match text[line.clone()] {
            [.., b'\r', b'\n'] if self.style.layout.crlf => 2,
            [.., last] => usize::from(last == self.style.terminator),
            [] => 0,
        };
        line.start..line.end - len
    }

    fn line_end(&self) -> &[u8] {
        if self.style.layout.crlf { b"\r\n" } else { std::slice::from_ref(&self.style.terminator) }
    }
}
