//! The steps of a program over bit streams.

use super::strings::{Literal, Words};
use crate::kernel::{ClassTest, Kernel};
use crate::nfa::{Assertion, Framing};
use crate::syntax::ByteSet;

/// Patterns that are compiled for bit streams.
#[derive(Debug)]
pub struct BitProgram {
    /// Every match of these steps is one of the patterns. In a line of ASCII they find them all.
    pub(super) sure: Vec<Step>,
    /// Steps that match at least wherever the patterns do. `None` if `sure` already does.
    pub(super) loose: Option<Vec<Step>>,
    pub(super) classes: Vec<Class>,
    /// A match may have no bytes.
    pub may_be_empty: bool,
    /// Lines may end in CRLF, and a match could depend on the CR.
    pub(super) minds_return: bool,
    pub(super) framing: Framing,
    pub(super) kernel: Kernel,
}

/// An index into [`BitProgram::classes`].
pub(super) type ClassId = usize;
/// The classes that every program has.
pub(super) const LINE_ENDS: ClassId = 0;
pub(super) const NON_ASCII: ClassId = 1;
pub(super) const RETURNS: ClassId = 2;
pub(super) const WITHIN_LINES: ClassId = 3;

#[derive(Debug)]
pub(super) struct Class {
    pub set: ByteSet,
    pub test: ClassTest,
    /// An earlier class with the same ASCII members, or with just the other ones if the flag is
    /// set. In a block of ASCII, its stream saves reading the text again.
    pub twin: Option<(ClassId, bool)>,
}

/// One way to move the markers on.
#[derive(Debug)]
pub(super) enum Step {
    /// Over `min` to `max` bytes of a class.
    Class {
        class: ClassId,
        min: usize,
        max: Option<usize>,
    },
    Literal(Literal),
    Words(Box<Words>),
    /// Keeps those that stand between one of these pairs of classes. `None` allows any byte.
    Look(Assertion, Vec<[Option<ClassId>; 2]>),
    Either(Vec<Vec<Step>>),
    Repeat {
        steps: Vec<Step>,
        min: usize,
        max: Option<usize>,
    },
}

impl BitProgram {
    /// Whether the streams decide every line without a DFA, whatever its script.
    pub fn is_bytewise(&self) -> bool {
        self.loose.is_none()
    }

    /// The number of steps, with those within others.
    pub fn step_count(&self) -> usize {
        fn count(steps: &[Step]) -> usize {
            let of = |step: &Step| match step {
                Step::Either(branches) => branches.iter().map(|branch| count(branch)).sum(),
                Step::Repeat { steps, .. } => count(steps),
                _ => 1,
            };
            steps.iter().map(of).sum()
        }
        count(&self.sure)
    }

    /// The cycles for a byte if the first step leaves no marker.
    pub fn least_cost(kernel: Kernel) -> f32 {
        let costs = kernel.costs();
        (2.0 * costs.class_word + 4.0 * costs.step_word) / 64.0
    }

    /// A hopeful guess at the cycles for a byte.
    pub fn cost(&self) -> f32 {
        let costs = self.kernel.costs();
        Self::least_cost(self.kernel)
            + self.step_count().min(8) as f32 * (costs.class_word / 2.0 + costs.step_word) / 64.0
    }
}
