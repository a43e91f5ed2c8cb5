//! The order in which a node tests its byte.

use crate::syntax::ByteSet;

/// A jump through a table costs as much as about this many tests.
const MOST_TESTS: usize = 4;

/// The arms of a node, each with its bytes, in the order of the code.
#[derive(Debug)]
pub(in crate::lex) struct Branch<T> {
    /// These are tested one by one.
    pub tests: Vec<(T, ByteSet)>,
    /// Then a jump table tells these apart.
    pub cases: Vec<(T, ByteSet)>,
    /// The widest is what remains. Its set may hold bytes of the earlier arms.
    pub last: Option<(T, ByteSet)>,
}

impl<T> Branch<T> {
    /// For a token's first byte. Tests are predicted much better than a jump table, so the usual
    /// beginnings get one each.
    pub fn at_start(mut arms: Vec<(T, ByteSet)>) -> Self {
        const USUAL: u32 = 8;
        let share = |bytes: &ByteSet| bytes.iter().map(share_of_starts).sum::<u32>();
        arms.sort_by_key(|(_, bytes)| bytes.len());
        // That is mostly what no rule takes.
        let last = arms.pop_if(|(_, bytes)| bytes.len() > 64);
        arms.sort_by_key(|(_, bytes)| !share(bytes));
        let last = last.or_else(|| arms.pop());
        let usual = arms.iter().take(MOST_TESTS + 1).filter(|(_, bytes)| share(bytes) >= USUAL);
        let cases =
            arms.split_off(if arms.len() <= MOST_TESTS { arms.len() } else { usual.count() });
        Self { tests: arms, cases, last }
    }

    /// For any later byte.
    pub fn within(mut arms: Vec<(T, ByteSet)>) -> Self {
        arms.sort_by_key(|(_, bytes)| bytes.len());
        // With the bytes of the earlier arms, it is often a set that other nodes test too.
        let all = arms.iter().fold(ByteSet::EMPTY, |all, &(_, bytes)| all | bytes);
        let last = arms.pop_if(|(_, bytes)| bytes.len() > MOST_TESTS).map(|(arm, _)| (arm, all));
        let cases = if arms.len() > MOST_TESTS { std::mem::take(&mut arms) } else { Vec::new() };
        Self { tests: arms, cases, last }
    }
}

/// Roughly how many of 200 matches begin with a byte, in programs and data.
fn share_of_starts(byte: u8) -> u32 {
    match byte {
        b' ' => 30,
        b',' => 16,
        b'\n' | b'"' | b'(' | b')' => 8,
        b':' | b';' | b'\t' => 4,
        b'!'..=b'~' => 1,
        _ => 0,
    }
}
