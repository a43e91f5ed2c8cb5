//! Sets of characters as automata over UTF-8.
//!
//! regex-syntax cuts a range of characters into sequences of byte ranges, in sorted order. Sorted
//! input lets the minimal acyclic automaton be built in one pass (Daciuk, Mihov, Watson and
//! Watson, 2000): once no later sequence can extend a node, it is merged with any equal node.

use std::sync::LazyLock;

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, HirKind};
use regex_syntax::utf8::Utf8Sequences;
use rustc_hash::FxHashMap;

use super::look::{Neighbour, Side};
use crate::syntax::ByteSet;

/// A move on a byte in `low..=high` to the node with index `to`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Arrow {
    pub low: u8,
    pub high: u8,
    pub to: u32,
}

/// An acyclic automaton that reads one character.
///
/// Node 0 accepts, the last node starts, and every arrow leads to a lower index.
#[derive(Debug)]
pub struct CharAutomaton {
    pub nodes: Vec<Vec<Arrow>>,
}

impl CharAutomaton {
    /// The minimal deterministic automaton of a class.
    pub fn new(class: &ClassUnicode) -> Self {
        let mut builder = Builder { nodes: vec![Vec::new()], ..Builder::default() };
        builder.open.push(Vec::new());
        for range in class.iter() {
            for sequence in Utf8Sequences::new(range.start(), range.end()) {
                let ranges = sequence.as_slice();
                let last_arrows = builder.open.iter().map(|node| node.last());
                let shared = last_arrows
                    .zip(ranges)
                    .take_while(|(a, r)| a.is_some_and(|a| (a.low, a.high) == (r.start, r.end)))
                    .count();
                builder.close_below(shared);
                builder.open.resize_with(ranges.len(), Vec::new);
                for (node, range) in builder.open.iter_mut().zip(ranges).skip(shared) {
                    node.push(Arrow { low: range.start, high: range.end, to: 0 });
                }
            }
        }
        builder.close_below(0);
        builder.nodes.append(&mut builder.open);
        Self { nodes: builder.nodes }
    }

    /// The automaton that reads the same bytes backwards. It is not deterministic.
    pub fn reversed(&self) -> Self {
        let last = self.start();
        let mut nodes = vec![Vec::new(); self.nodes.len()];
        for (from, arrows) in (0..).zip(&self.nodes) {
            for arrow in arrows {
                nodes[(last - arrow.to) as usize].push(Arrow { to: last - from, ..*arrow });
            }
        }
        nodes.iter_mut().for_each(|arrows| arrows.sort_by_key(|arrow| arrow.low));
        Self { nodes }
    }

    /// The node in which reading begins.
    pub fn start(&self) -> u32 {
        self.nodes.len() as u32 - 1
    }

    /// The node that follows `node` on `byte`.
    pub fn next(&self, node: u32, byte: u8) -> Option<u32> {
        let mut arrows = self.nodes[node as usize].iter();
        arrows.find(|arrow| (arrow.low..=arrow.high).contains(&byte)).map(|arrow| arrow.to)
    }

    /// Visits, for each pair of nodes, the bytes that lead from one to the other.
    pub fn for_each_byte_set(&self, mut visit: impl FnMut(ByteSet)) {
        let mut by_target = vec![ByteSet::EMPTY; self.nodes.len()];
        for arrows in &self.nodes {
            for arrow in arrows {
                by_target[arrow.to as usize] |= ByteSet::range(arrow.low, arrow.high);
            }
            let sets = arrows.iter().map(|arrow| std::mem::take(&mut by_target[arrow.to as usize]));
            sets.filter(|set| !set.is_empty()).for_each(&mut visit);
        }
    }
}

#[derive(Default)]
struct Builder {
    nodes: Vec<Vec<Arrow>>,
    known: FxHashMap<Vec<Arrow>, u32>,
    /// The nodes along the latest sequence, from the start. They may still gain arrows.
    open: Vec<Vec<Arrow>>,
}

impl Builder {
    fn close_below(&mut self, depth: usize) {
        while self.open.len() > depth + 1 {
            let node = self.open.pop().expect("the length was checked");
            let id = *self.known.entry(node).or_insert_with_key(|node| {
                self.nodes.push(node.clone());
                self.nodes.len() as u32 - 1
            });
            let parent = self.open.last_mut().and_then(|arrows| arrows.last_mut());
            parent.expect("an arrow leads to every open node but the first").to = id;
        }
    }
}

/// The characters of `\w`.
pub static WORD_CLASS: LazyLock<ClassUnicode> =
    LazyLock::new(|| match regex_syntax::parse(r"\w").map(|hir| hir.into_kind()) {
        Ok(HirKind::Class(Class::Unicode(class))) => class,
        other => unreachable!("\\w is a Unicode class, not {other:?}"),
    });

/// Reads one word character.
pub static WORD_CHAR: LazyLock<CharAutomaton> = LazyLock::new(|| CharAutomaton::new(&WORD_CLASS));

/// Reads any one character.
pub static ANY_CHAR: LazyLock<CharAutomaton> = LazyLock::new(|| {
    CharAutomaton::new(&ClassUnicode::new([ClassUnicodeRange::new('\0', char::MAX)]))
});

/// A bit for each character of the Basic Multilingual Plane: set for word characters.
static COMMON_WORD_BITS: LazyLock<Vec<u64>> = LazyLock::new(|| {
    let mut bits = vec![0; 0x1_0000 / 64];
    for range in WORD_CLASS.iter() {
        for code in range.start() as usize..=(range.end() as usize).min(0xFFFF) {
            bits[code / 64] |= 1 << (code % 64);
        }
    }
    bits
});

/// Whether `byte` goes on with a character that an earlier byte began.
#[inline]
pub fn is_continuation(byte: u8) -> bool {
    byte & 0xC0 == 0x80
}

/// Whether `at` lies between two bytes of a valid character.
#[inline]
pub fn is_inside_char(text: &[u8], at: usize) -> bool {
    let covers = |back: usize| decode_long(&text[at - back..]).is_some_and(|c| c.len_utf8() > back);
    text.get(at).is_some_and(|&byte| is_continuation(byte)) && (1..=at.min(3)).any(covers)
}

/// The character of two to four bytes that `text` begins with.
#[inline]
pub fn decode_long(text: &[u8]) -> Option<char> {
    if let &[lead @ 0xC2..=0xDF, last @ 0x80..=0xBF, ..] = text {
        return char::from_u32(u32::from(lead & 0x1F) << 6 | u32::from(last & 0x3F));
    }
    let len = text.first()?.leading_ones() as usize;
    let tail = text.get(1..len).filter(|_| (2..=4).contains(&len))?;
    let code = tail.iter().try_fold(u32::from(text[0]) & (0x7F >> len), |code, &byte| {
        is_continuation(byte).then_some(code << 6 | u32::from(byte & 0x3F))
    })?;
    char::from_u32(code).filter(|c| c.len_utf8() == len)
}

/// The side made by a character beyond ASCII, or by bytes that are none.
#[inline]
pub fn side_of(c: Option<char>) -> Side {
    let Some(c) = c else { return Side::Broken };
    let is_word = match COMMON_WORD_BITS.get(c as usize / 64) {
        Some(bits) => bits >> (c as usize % 64) & 1 != 0,
        None => regex_syntax::is_word_character(c),
    };
    if is_word { Side::Word } else { Side::Other }
}

/// The character beyond ASCII that `text` ends with.
#[inline]
pub fn decode_last(text: &[u8]) -> Option<char> {
    if let Some(pair @ [0xC2..=0xDF, _]) = text.last_chunk() {
        return decode_long(pair);
    }
    let len = text.iter().rev().take(4).position(|&byte| !is_continuation(byte)).map(|n| n + 1);
    let whole = |len| decode_long(&text[text.len() - len..]).filter(|c| c.len_utf8() == len);
    len.and_then(whole)
}

/// The neighbour that a character beyond ASCII is, or bytes that are none.
#[inline]
pub fn neighbour_of(c: Option<char>) -> Neighbour {
    Neighbour { side: side_of(c), code: c.map_or(0, u32::from) }
}

/// The length of `text` without a last character whose last bytes are still to come.
pub fn complete_len(text: &[u8]) -> usize {
    let is_cut_off = |&start: &usize| {
        str::from_utf8(&text[start..])
            .is_err_and(|e| e.valid_up_to() == 0 && e.error_len().is_none())
    };
    (text.len().saturating_sub(3)..text.len()).find(is_cut_off).unwrap_or(text.len())
}
