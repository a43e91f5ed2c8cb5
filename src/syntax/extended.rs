//! Patterns with look-around or atomic groups, and what is to run them.

use regex_syntax::hir::{Hir, HirKind, Look};

use super::marker::{Marker, Peek};
use super::outline::Units;
use super::reduce::Reducer;
use super::stand_in::{Margins, elements, stand_in, with_margins};
use super::{Boundary, ParseOptions};

/// A pattern that goes beyond what regex-syntax knows. Its matches and groups are PCRE2's.
#[derive(Debug)]
pub struct Extended {
    /// The tree as it was written.
    pub written: Hir,
    /// The tree for a bimachine, if the ordinary automata can only run a stand-in.
    pub exact: Option<Hir>,
    /// The tree for the automata matches in just the texts in which the pattern does.
    pub selects_exactly: bool,
    /// Its matches are the true ones, but for these.
    pub margins: Option<Margins>,
}

impl Extended {
    /// Also returns the tree for the automata. Fails with the reason if nothing can run the pattern in
    /// linear time. With `needs_chars`, the automata would be wrong inside a character.
    pub(super) fn new(
        written: Hir,
        syntax: ParseOptions,
        needs_chars: bool,
    ) -> Result<(Self, Hir), &'static str> {
        let (units, ends_are_free) =
            (Units::of(&written, syntax), syntax.boundary == Boundary::None);
        let allows_peeks = syntax.flags.line_feed.is_ascii();
        let mut reducer = Reducer { units, allows_peeks, refusal: None };
        let reduced = reducer.reduce(&written, ends_are_free);
        reducer.refusal.map_or(Ok(()), Err)?;
        let may_split_char = needs_chars
            || (units == Units::Chars && !syntax.flags.utf8 && may_hold_inside_char(&reduced));
        let suits_automata = !may_split_char && !has_empty_round(&reduced);
        if suits_automata && !Marker::occurs(&reduced, &|marker, _| marker != Marker::Peek) {
            return Ok((
                Self { written, exact: None, selects_exactly: true, margins: None },
                reduced,
            ));
        }
        let framed = (suits_automata && ends_are_free).then(|| with_margins(&reduced)).flatten();
        let ((tree, is_exact), margins) = match framed {
            Some((tree, margins)) => ((tree, true), Some(margins)),
            None => (stand_in(&reduced, ends_are_free), None),
        };
        let selects_exactly = is_exact && !may_split_char;
        Ok((Self { written, exact: Some(reduced), selects_exactly, margins }, tree))
    }

    /// Whether a match may be reported as empty, even if the stand-in's are not.
    pub fn may_be_empty(&self) -> bool {
        self.exact.as_ref().is_some_and(|exact| {
            let parts = elements(exact);
            let has_keep = |part: &&Hir| Marker::occurs(part, &|marker, _| marker == Marker::Keep);
            parts
                .iter()
                .rev()
                .take_while(|part| !has_keep(part))
                .all(|it| Units::Bytes.lengths(it).0 == 0)
        })
    }

    /// Whether the pattern means anything where the longest match wins, and can be run so.
    pub fn allows_longest(&self) -> bool {
        self.exact.is_none() && !Marker::occurs(&self.written, &|it, _| it == Marker::Atomic)
    }
}

impl Units {
    /// What a pattern reads.
    pub fn of(hir: &Hir, syntax: ParseOptions) -> Self {
        let reads_chars = hir.properties().is_utf8() && (syntax.unicode || syntax.flags.utf8);
        if reads_chars { Self::Chars } else { Self::Bytes }
    }
}

/// Whether an endless repeat can have a round that reads nothing. PCRE2 leaves the repeat after such
/// a round, where an automaton tries the round's other ways first.
pub fn has_empty_round(hir: &Hir) -> bool {
    matches!(hir.kind(), HirKind::Repetition(it) if it.max.is_none() && Units::Bytes.lengths(&it.sub).0 == 0)
        || hir.kind().subs().iter().any(has_empty_round)
}

/// Whether an automaton could find an empty match between two bytes of one character.
fn may_hold_inside_char(hir: &Hir) -> bool {
    let mut each = hir.kind().subs().iter().map(may_hold_inside_char);
    if let Some(peek) = Peek::of(hir) {
        return peek.around.is_negated || !peek.class.is_utf8();
    }
    if let Some((Marker::Around(around), _)) = Marker::of(hir) {
        return around.is_negated || each.all(|may| may);
    }
    match hir.kind() {
        HirKind::Literal(_) | HirKind::Class(_) => false,
        HirKind::Look(look) => {
            matches!(
                look,
                Look::WordAsciiNegate | Look::WordStartHalfAscii | Look::WordEndHalfAscii
            )
        }
        HirKind::Repetition(repeat) if repeat.min == 0 => true,
        HirKind::Alternation(_) => each.any(|may| may),
        _ => each.all(|may| may),
    }
}
