//! The hot loops, and the choice among them.
//!
//! A step of a DFA must wait for the load of the step before it, so one walk leaves the processor
//! almost idle. The kernels walk one table at many places of the input at once: eight in scalar
//! registers, 32 in an AVX2 register, 64 in an AVX-512 one or in four of NEON's. `lanes` divides the input among them.
//!
//! Kernels for x86 are compiled for their own instruction set and chosen when the program runs.
//! `build.rs` says which are compiled.

#![allow(unsafe_code)]

/// Repeats a block for each of the listed values of a constant. A loop that is certain to be
/// unrolled keeps its arrays in registers.
macro_rules! unroll {
    ($name:ident in 0..4 $body:block) => { unroll!(@ $name [0 1 2 3] $body) };
    ($name:ident in 0..6 $body:block) => { unroll!(@ $name [0 1 2 3 4 5] $body) };
    ($name:ident in 0..8 $body:block) => { unroll!(@ $name [0 1 2 3 4 5 6 7] $body) };
    (@ $name:ident [$($value:literal)*] $body:block) => { $({ const $name: usize = $value; $body })* };
}

#[cfg(avx2)]
mod avx2;
#[cfg(avx2)]
mod avx512;
mod bits;
mod bitstream;
mod cells;
mod classify;
mod costs;
mod dense;
mod grams;
mod lanes;
mod marks;
mod members;
#[cfg(neon)]
mod neon;
mod portable;
mod probes;
#[cfg(vector)]
mod shuffles;
mod sieve;
mod skip;
mod survey;
#[cfg(vector)]
mod vector;

use std::fmt;
use std::sync::OnceLock;

// The instruction set behind `Level::Vector`.
#[cfg(avx2)]
use avx2 as isa;
#[cfg(neon)]
use neon as isa;

pub use bits::{ByteTest, Probe};
pub use bitstream::BitStream;
pub use cells::Alarm;
pub use classify::{ClassTest, Letter, Sighted};
pub use costs::Costs;
pub use dense::Dense;
pub use grams::{GramHasher, Grams};
pub use marks::Marks;
pub use portable::{Streams, TARGET, Tracer, high_bits};
pub use probes::{BUCKETS, MOST_PROBES, Probes};
pub use sieve::GramSieve;
pub use survey::Survey;

/// The environment variable that forces a kernel.
const FORCING_VARIABLE: &str = "KLEENE_KERNEL";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Portable,
    /// AVX2 or NEON.
    #[cfg(vector)]
    Vector,
    #[cfg(avx2)]
    Avx512,
}

/// A set of instructions that this processor is known to have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Kernel(Level);

/// `KLEENE_KERNEL` names no kernel that can run here.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NoSuchKernel {
    asked: String,
    available: String,
}

impl std::fmt::Display for NoSuchKernel {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { asked, available } = self;
        write!(f, "{FORCING_VARIABLE}={asked}: this processor can run only: {available}")
    }
}

impl std::error::Error for NoSuchKernel {}

impl Kernel {
    /// The kernel that runs everywhere.
    pub const PORTABLE: Kernel = Kernel(Level::Portable);

    /// Every kernel that this processor can run, the fastest last.
    pub fn available() -> Vec<Kernel> {
        let levels = [
            (Level::Portable, true),
            #[cfg(vector)]
            (Level::Vector, isa::is_detected()),
            #[cfg(avx2)]
            (Level::Avx512, avx512::is_detected()),
        ];
        levels.into_iter().map_while(|(level, runs)| runs.then_some(Kernel(level))).collect()
    }

    /// What its loops cost.
    #[inline]
    pub fn costs(self) -> &'static Costs {
        match self.0 {
            Level::Portable => &portable::COSTS,
            #[cfg(vector)]
            Level::Vector => &isa::COSTS,
            #[cfg(avx2)]
            Level::Avx512 => &avx512::COSTS,
        }
    }

    /// The fastest kernel that this processor can run.
    pub fn best() -> Kernel {
        static BEST: OnceLock<Kernel> = OnceLock::new();
        *BEST.get_or_init(|| Kernel::available().pop().unwrap_or(Kernel::PORTABLE))
    }

    /// The kernel that `KLEENE_KERNEL` names, if it is set.
    pub fn forced() -> Result<Option<Kernel>, NoSuchKernel> {
        let Some(asked) = std::env::var_os(FORCING_VARIABLE).filter(|name| !name.is_empty()) else {
            return Ok(None);
        };
        let kernels = Kernel::available();
        let names: Vec<String> = kernels.iter().map(Kernel::to_string).collect();
        match names.iter().position(|name| asked == **name) {
            Some(index) => Ok(Some(kernels[index])),
            None => Err(NoSuchKernel {
                asked: asked.display().to_string(),
                available: names.join(", "),
            }),
        }
    }
}

impl fmt::Display for Kernel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self.0 {
            Level::Portable => "portable",
            #[cfg(vector)]
            Level::Vector => isa::NAME,
            #[cfg(avx2)]
            Level::Avx512 => "avx512",
        })
    }
}

/// Asks for the cache line at `address` to be brought near. Any address is allowed.
#[inline(always)]
fn prefetch(address: *const u8) {
    #[cfg(avx2)]
    // SAFETY: a prefetch never faults and reads nothing, and SSE is part of x86-64.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T1 }>(address.cast());
    }
    #[cfg(neon)]
    // SAFETY: a prefetch never faults, and changes no register or memory.
    unsafe {
        std::arch::asm!("prfm pldl2keep, [{}]", in(reg) address, options(nostack, readonly, preserves_flags));
    }
    #[cfg(not(vector))]
    let _ = address;
}
