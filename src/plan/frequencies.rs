use crate::syntax::ByteSet;

/// How often each byte occurs in the input, judged from a sample.
#[derive(Clone, Debug)]
pub struct Frequencies([f32; 256]);

impl Frequencies {
    /// A sample of this size is enough.
    pub const SAMPLE: usize = 16 << 10;

    /// Counts bytes at places spread over `text`. A short text counts for little against a prior
    /// belief in English and program text.
    pub fn of(text: &[u8]) -> Self {
        const PIECE: usize = 256;
        let mut counts = [0u32; 256];
        let pieces = text.chunks(PIECE).step_by(text.len().div_ceil(Self::SAMPLE).max(1));
        pieces.flatten().for_each(|&byte| counts[usize::from(byte)] += 1);
        let weights: [f32; 256] = std::array::from_fn(|byte| {
            let prior = match byte as u8 {
                b' ' | b'e' | b't' | b'a' | b'o' | b'i' | b'n' | b's' | b'r' => 8.0,
                b'a'..=b'z' | b'0'..=b'9' | b'\n' => 2.0,
                b'!'..=b'~' | b'\t' => 0.5,
                _ => 0.0005,
            };
            counts[byte] as f32 + prior
        });
        let total: f32 = weights.iter().sum();
        Self(weights.map(|weight| weight / total))
    }

    /// The chance that a byte of the input is in `set`.
    pub fn chance(&self, set: ByteSet) -> f32 {
        set.iter().map(|byte| self.0[usize::from(byte)]).sum()
    }
}

/// A product of chances, raised because the bytes of real text are far from independent.
///
/// This is the power ¾. `powf` would load the maths library, a tenth of the time to start up.
pub fn raised(chance: f32) -> f32 {
    (chance * chance.sqrt()).sqrt()
}
