//! A minimal DFA, packed for the fastest kernel that it fits.

#[cfg(avx2)]
use super::avx512::Avx512;
use super::{Kernel, Level, Marks, Streams};
#[cfg(vector)]
use super::{isa::PackedTable, shuffles::ByteTable};
use crate::dfa::{HIT, Rows, SegmentTable};
use crate::nfa::Side;

#[derive(Clone, Debug)]
enum Packed {
    /// The rows, and the id of each state.
    Streams(Rows, Vec<u32>),
    #[cfg(vector)]
    Vector(Box<PackedTable>),
    #[cfg(avx2)]
    Avx512(Box<Avx512>),
}

/// A [`SegmentTable`] that is ready to scan.
#[derive(Clone, Debug)]
pub struct Dense {
    source: SegmentTable,
    packed: Packed,
}

impl Dense {
    /// Packs `source` for `kernel` if it fits, and for the portable kernel if not.
    pub fn new(source: SegmentTable, kernel: Kernel) -> Self {
        let vector = match kernel.0 {
            Level::Portable => None,
            #[cfg(vector)]
            Level::Vector => ByteTable::new(&source).and_then(|table| {
                // SAFETY: a `Kernel` of this level is made only after its instructions are
                // detected.
                unsafe { PackedTable::new(table) }.map(|packed| Packed::Vector(Box::new(packed)))
            }),
            #[cfg(avx2)]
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
            #[cfg(vector)]
            Packed::Vector(_) => Level::Vector,
            #[cfg(avx2)]
            Packed::Avx512(_) => Level::Avx512,
        })
    }

    /// Roughly the cycles that a byte takes.
    pub fn cost(&self) -> f32 {
        match &self.packed {
            Packed::Streams(..) => Streams::COST,
            #[cfg(vector)]
            Packed::Vector(packed) => {
                0.2 + self.kernel().costs().table_page * packed.page_count() as f32
            }
            #[cfg(avx2)]
            Packed::Avx512(packed) => {
                0.2 + self.kernel().costs().table_page * packed.page_count() as f32
            }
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
            #[cfg(vector)]
            Packed::Vector(packed) => {
                packed.table.original
                    [usize::from(packed.scan(text, packed.table.renamed[entry], marks))]
            }
            #[cfg(avx2)]
            Packed::Avx512(packed) => {
                packed.table.original
                    [usize::from(packed.scan(text, packed.table.renamed[entry], marks))]
            }
        }
    }
}
