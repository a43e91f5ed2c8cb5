//! Look-around for one character, as an assertion that an automaton can test.

use std::sync::LazyLock;

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir};

use super::framing::Framing;
use super::look::{Look, Neighbour, Side};
use crate::syntax::{self, ByteSet};

/// Whether the character on one side of a position is in a class.
///
/// Beyond ASCII most classes have all of a [`Side`] or none of it, and for those nothing is looked up.
/// The others are kept as the nearest such class, with its exceptions.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Peek {
    /// It looks against the direction of reading.
    pub is_behind: bool,
    is_negated: bool,
    ascii: ByteSet,
    /// Whether [`Side::Broken`], [`Side::Word`] and [`Side::Other`] are members, as a rule.
    wide: [bool; 3],
    exceptions: Box<[ClassUnicodeRange]>,
}

/// The characters beyond ASCII that make [`Side::Word`], and [`Side::Other`].
static WIDE: LazyLock<[ClassUnicode; 2]> = LazyLock::new(|| {
    [r"[\w--[:ascii:]]", r"[\W--[:ascii:]]"].map(|it| syntax::members(it).expect("it is a class"))
});

impl Peek {
    /// The peek that `hir` is, if any, for a reader that goes forwards.
    pub fn of(hir: &Hir) -> Option<Self> {
        let peek = syntax::Peek::of(hir)?;
        let (mut ascii, mut wide, mut exceptions) =
            (ByteSet::EMPTY, [false; 3], ClassUnicode::empty());
        syntax::add_ascii(&peek.class, &mut ascii);
        match &peek.class {
            Class::Bytes(class) => wide = [!class.is_ascii(); 3],
            Class::Unicode(class) if class.is_ascii() => {}
            Class::Unicode(class) => {
                for (side, is_member) in WIDE.iter().zip(&mut wide[1..]) {
                    let (mut inside, mut outside) = (side.clone(), side.clone());
                    inside.intersect(class);
                    outside.difference(class);
                    let size =
                        |it: &ClassUnicode| it.iter().map(|range| range.len()).sum::<usize>();
                    *is_member = size(&inside) > size(&outside);
                    exceptions.union(if *is_member { &outside } else { &inside });
                }
            }
        }
        let syntax::Around { is_behind, is_negated } = peek.around;
        Some(Self { is_behind, is_negated, ascii, wide, exceptions: exceptions.ranges().into() })
    }

    /// The same assertion for a reader that goes the other way.
    pub(super) fn reversed(self) -> Self {
        Self { is_behind: !self.is_behind, ..self }
    }

    /// Whether the assertion holds between these neighbours.
    #[inline]
    pub fn holds(&self, (behind, ahead): (Neighbour, Neighbour)) -> bool {
        self.accepts(if self.is_behind { behind } else { ahead })
    }

    /// Whether it holds with this neighbour on its side.
    pub fn accepts(&self, Neighbour { side, code }: Neighbour) -> bool {
        let is_member = match side {
            Side::Edge => false,
            Side::Broken => self.wide[0],
            Side::Word | Side::Other => {
                self.wide[side as usize - Side::Broken as usize] != self.is_exception(code)
            }
            _ => self.ascii.contains(code as u8),
        };
        is_member != self.is_negated
    }

    /// The bytes beside which it is sure to hold, or with `may` beside which it can. A byte beyond
    /// ASCII does not show its character.
    pub fn accepted_bytes(&self, framing: Framing, may: bool) -> ByteSet {
        let accepts = |&byte: &u8| match byte >= 0x80 && self.needs_decoding() {
            true => may,
            false => self.accepts(framing.neighbour_of(byte)),
        };
        (0..=255).filter(accepts).collect()
    }

    /// Whether the character with this code differs from the others of its side.
    pub fn is_exception(&self, code: u32) -> bool {
        let after = self.exceptions.partition_point(|range| u32::from(range.end()) < code);
        self.exceptions.get(after).is_some_and(|range| u32::from(range.start()) <= code)
    }

    /// The characters that do.
    pub fn exceptions(&self) -> &[ClassUnicodeRange] {
        &self.exceptions
    }

    /// The bytes that those begin with.
    pub fn exception_leads(&self) -> ByteSet {
        let lead = |c: char| c.encode_utf8(&mut [0; 4]).as_bytes()[0];
        self.exceptions.iter().flat_map(|range| lead(range.start())..=lead(range.end())).collect()
    }

    /// Whether characters beyond ASCII have to be decoded to test it.
    pub fn needs_decoding(&self) -> bool {
        !self.exceptions.is_empty() || self.wide.contains(&!self.wide[0])
    }
}

/// An assertion of either kind.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Assertion {
    /// One that the sides decide.
    Look(Look),
    /// One for a class.
    Peek(Peek),
}

impl Assertion {
    /// Whether it holds between these neighbours.
    #[inline]
    pub fn holds(&self, neighbours: (Neighbour, Neighbour)) -> bool {
        match self {
            Self::Look(look) => look.holds(neighbours.0.side, neighbours.1.side),
            Self::Peek(peek) => peek.holds(neighbours),
        }
    }
}
