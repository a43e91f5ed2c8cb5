//! The sieve for grams, 64 places at a time.

use std::arch::aarch64::*;
use std::mem::transmute;
use std::ops::Range;

use super::skip::prefixed;
use super::word::Word;
use crate::kernel::bits::ones;
use crate::kernel::cells::{Alarm, Cells, FACTORS, Table, hash_short, holds, raise};

/// The places of a word, and as far beyond as their grams reach.
type Stretch = [u8; 64 + 4];

#[target_feature(enable = "neon")]
pub fn sift(sieve: &Cells, text: &[u8], places: Range<usize>, found: &mut Vec<Alarm>) {
    let mut padded = [0; _];
    for start in places.clone().step_by(64) {
        let rest = &text[start..];
        let bytes: &Stretch = rest.first_chunk().unwrap_or_else(|| {
            padded = [0; _];
            padded[..rest.len()].copy_from_slice(rest);
            &padded
        });
        let (mut long, mut short) = (0, 0);
        let wanted = u64::MAX >> (64 - (places.end - start).min(64));
        if let Some(table) = &sieve.long {
            long =
                if sieve.stride == 1 { held::<1>(table, bytes) } else { held::<2>(table, bytes) };
        }
        if let Some((table, prefixes)) = &sieve.short {
            let mut likely = Word::all(0);
            unroll!(AT in 0..4 { likely.0[AT] = prefixed(prefixes, &bytes[16 * AT..]); });
            for at in ones(likely.rare_bits() & wanted).map(|at| at % 64) {
                short |=
                    u64::from(holds(table, hash_short([bytes[at], bytes[at + 1], bytes[at + 2]])))
                        << at;
            }
        }
        raise(start, long & wanted, short, found);
    }
}

/// A bit for each of every `STRIDE`th place whose long gram the table lets through.
#[inline]
#[target_feature(enable = "neon")]
fn held<const STRIDE: usize>(table: &Table, bytes: &Stretch) -> u64 {
    let folded = |at: usize| Word::of(&bytes[at..]).or(Word::all(0x20));
    let mut entries = [0; 64];
    for parity in (0..2).step_by(STRIDE) {
        // Read as pairs, the bytes are the halves of every second gram.
        let cells = folded(parity).zip(folded(parity + 2), |front, back| {
            let front = vmulq_n_u16(vreinterpretq_u16_u8(front), FACTORS[0]);
            vreinterpretq_u8_u16(vmlaq_n_u16(front, vreinterpretq_u16_u8(back), FACTORS[1]))
        });
        // SAFETY: the sizes agree, and any bits are valid numbers.
        let cells = unsafe { transmute::<Word, [u16; 32]>(cells) };
        for (index, cell) in cells.iter().enumerate() {
            // SAFETY: both are references. Plain ones would become moves from and to lanes, which
            // compete with the hashing for the vector units.
            unsafe {
                let entry = table[usize::from(std::ptr::read_volatile(cell))];
                std::ptr::write_volatile(&mut entries[2 * index + parity], entry);
            }
        }
    }
    // The tags of `hash_long`, a byte at a time. With their top bit, an entry of 0 holds none.
    let of_back = folded(2).zip(folded(3), |third, fourth| {
        vaddq_u8(vsriq_n_u8::<7>(vshlq_n_u8::<1>(fourth), third), vshlq_n_u8::<2>(third))
    });
    let tags = folded(1).zip(of_back, |a, b| vaddq_u8(a, b)).or(Word::all(0x80));
    tags.and(Word::of(&entries)).equals(tags).rare_bits()
}
