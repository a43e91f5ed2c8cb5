//! A minimal DFA, packed for the fastest kernel that it fits.

use super::{Kernel, Level, Marks, Streams};
#[cfg(target_arch = "x86_64")]
use super::{avx2::Avx2, avx512::Avx512, shuffles::ByteTable};
use crate::dfa::{HIT, Rows, SegmentTable};
use crate::nfa::Side;

#[derive(Clone, Debug)]
enum Packed {
    /// The rows, and the id of each state.
    Streams(Rows, Vec<u32>),
    #[cfg(target_arch = "x86_64")]
    Avx2(Box<Avx2>),
    #[cfg(target_arch = "x86_64")]
    Avx512(Box<Avx512>),
}

/// A [`SegmentTable`] that is ready to scan.
#[derive(Clone, Debug)]
pub struct Dense {
    source: SegmentTable,
    packed: Packed,
}

impl Kernel {
    /// Roughly the cycles that a byte takes in a table of a few states.
    pub fn least_table_cost(self) -> f32 {
        match self.0 {
            Level::Portable => Streams::COST,
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => 0.5,
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 => 0.25,
        }
    }
}

impl Dense {
    /// Packs `source` for `kernel` if it fits, and for the portable kernel if not.
    pub fn new(source: SegmentTable, kernel: Kernel) -> Self {
        let vector = match kernel.0 {
            Level::Portable => None,
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => ByteTable::new(&source).and_then(|table| {
                // SAFETY: a `Kernel` of this level is made only after its instructions are
                // detected.
                unsafe { Avx2::new(table) }.map(|packed| Packed::Avx2(Box::new(packed)))
            }),
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 => ByteTable::new(&source).and_then(|table| {
                // SAFETY: a `Kernel` of this level is made only after its instructions are
                // detected.
                unsafe { Avx512::new(table) }.map(|packed| Packed::Avx512(Box::new(packed)))
            }),
        };
        let packed = vector.unwrap_or_else(|| {
            let (rows, ids) = Rows::from_table(&source.table);
            Packed::Streams(rows, ids)
        });
        Self { source, packed }
    }

    /// The table before packing.
    pub fn source(&self) -> &SegmentTable {
        &self.source
    }

    /// The kernel that runs the table.
    pub fn kernel(&self) -> Kernel {
        Kernel(match self.packed {
            Packed::Streams(..) => Level::Portable,
            #[cfg(target_arch = "x86_64")]
            Packed::Avx2(_) => Level::Avx2,
            #[cfg(target_arch = "x86_64")]
            Packed::Avx512(_) => Level::Avx512,
        })
    }

    /// Roughly the cycles that a byte takes.
    pub fn cost(&self) -> f32 {
        match &self.packed {
            Packed::Streams(..) => Streams::COST,
            #[cfg(target_arch = "x86_64")]
            Packed::Avx2(packed) => 0.2 + 0.03 * packed.page_count() as f32,
            #[cfg(target_arch = "x86_64")]
            Packed::Avx512(packed) => 0.2 + 0.04 * packed.page_count() as f32,
        }
    }

    /// The state at the start of a text with `behind` before it.
    pub fn start(&self, behind: Side) -> u32 {
        self.source.table.starts[behind as usize]
    }

    /// The tag of the last segment, should the input end in `state`.
    pub fn tag_at_end(&self, state: u32) -> u32 {
        self.source.at_end[state as usize]
    }

    /// Whether the segment has matched, whatever follows `state`.
    pub fn has_matched(&self, state: u32) -> bool {
        let table = &self.source.table;
        self.tag_at_end(state) == HIT
            && table
                .row(state)
                .iter()
                .all(|&next| next == state || table.labels[next as usize] == HIT)
    }

    /// Walks `text` from the state `entry`, fills `marks`, and returns the last state.
    pub fn scan(&self, text: &[u8], entry: u32, marks: &mut Marks) -> u32 {
        let entry = entry as usize;
        match &self.packed {
            Packed::Streams(rows, ids) => {
                rows.number(Streams::new(rows, &self.source.classes).scan(text, ids[entry], marks))
            }
            #[cfg(target_arch = "x86_64")]
            Packed::Avx2(packed) => {
                packed.table.original
                    [usize::from(packed.scan(text, packed.table.renamed[entry], marks))]
            }
            #[cfg(target_arch = "x86_64")]
            Packed::Avx512(packed) => {
                packed.table.original
                    [usize::from(packed.scan(text, packed.table.renamed[entry], marks))]
            }
        }
    }
}
