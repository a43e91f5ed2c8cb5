//! What each kernel's loops cost, which is all that the planner knows of an instruction set.

/// Roughly the cycles for one byte, unless a field says otherwise.
#[derive(Clone, Copy, Debug)]
pub struct Costs {
    /// For one word of a bit stream: to classify its 64 bytes.
    pub class_word: f32,
    /// To test them for one letter.
    pub letter_word: f32,
    /// For one step of arithmetic.
    pub step_word: f32,
    /// One probe that looks up.
    pub probe: f32,
    /// One that compares.
    pub letter_probe: f32,
    /// What one more probe adds. It is less, since part of the work hides behind the wait for memory.
    pub added_probe: f32,
    /// A table of a few states.
    pub least_table: f32,
    /// Each page of a table.
    pub table_page: f32,
    /// The sieve for grams, as a multiple of AVX2's.
    pub sieve: f32,
}
