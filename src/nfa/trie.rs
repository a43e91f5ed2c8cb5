//! Alternatives with their common prefixes merged.
//!
//! Under plain Thompson, a list of 100,000 words starts 100,000 threads at every byte. In a trie it
//! starts one. For leftmost-first matching the order of the alternatives must survive, so a new
//! one joins an older branch only if nothing between the two could match the same text.

use regex_syntax::hir::{Class, ClassUnicode, Hir, HirKind};
use rustc_hash::FxHashMap;

use super::StateId;
use super::assembler::{Assembler, Built, TooLarge};
use crate::syntax::text::{self, Unit};
use crate::syntax::{ByteSet, MatchRule, ParseOptions};

/// A class up to this size, such as the cases of a letter, can label a branch.
const SMALL_CLASS: usize = 4;

/// What leads to a node.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Label {
    Byte(u8),
    /// Any character of the class with this index.
    Class(u32),
    /// Nothing: the alternative leaves the trie here and goes on in this state.
    Leave(StateId),
}

/// Links are node indices. The root, 0, is nobody's child, so 0 means none.
struct Node {
    label: Label,
    newest_child: u32,
    older_sibling: u32,
}

pub(super) struct Trie {
    nodes: Vec<Node>,
    classes: Vec<Vec<char>>,
    class_indices: FxHashMap<Vec<char>, u32>,
    case_labels: FxHashMap<char, Label>,
    /// The labels of the alternative being added, in the order of the text.
    path: Vec<Label>,
    reverse: bool,
    keep_order: bool,
}

impl Trie {
    pub fn new(out: &Assembler) -> Self {
        Self {
            nodes: vec![Node { label: Label::Byte(0), newest_child: 0, older_sibling: 0 }],
            classes: Vec::new(),
            class_indices: FxHashMap::default(),
            case_labels: FxHashMap::default(),
            path: Vec::new(),
            reverse: out.is_reverse(),
            keep_order: out.rule == MatchRule::LeftmostFirst && !out.is_reverse(),
        }
    }

    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    /// Adds plain text, followed by `next`.
    pub fn add_text(&mut self, bytes: &[u8], syntax: ParseOptions, next: StateId) {
        if syntax.ignore_case {
            text::for_each_unit(bytes, syntax.unicode, |unit| match unit {
                Unit::Char(c) => self.push_cases(c, syntax.unicode),
                Unit::Byte(byte) => self.path.push(Label::Byte(byte)),
            });
        } else {
            self.path.extend(bytes.iter().map(|&byte| Label::Byte(byte)));
        }
        self.insert_path(next);
    }

    fn push_cases(&mut self, c: char, unicode: bool) {
        let label = self.case_labels.get(&c).copied().unwrap_or_else(|| {
            let cases = text::cases(c, unicode);
            let caseless_ascii = c.is_ascii() && !c.is_ascii_alphabetic();
            let label = if caseless_ascii { Label::Byte(c as u8) } else { self.label(&cases) };
            self.case_labels.insert(c, label);
            label
        });
        self.path.push(label);
    }

    fn label(&mut self, class: &ClassUnicode) -> Label {
        let members = text::members(class).collect();
        Label::Class(*self.class_indices.entry(members).or_insert_with_key(|members| {
            self.classes.push(members.clone());
            self.classes.len() as u32 - 1
        }))
    }

    /// Splits a tree into the letters that are read first, and the rest.
    pub fn split_letters<'a>(&self, hir: &'a Hir) -> (&'a [Hir], &'a [Hir]) {
        let parts = match hir.kind() {
            HirKind::Concat(parts) => parts,
            _ => std::slice::from_ref(hir),
        };
        let is_letters = |part: &&Hir| match part.kind() {
            HirKind::Class(Class::Unicode(class)) => {
                text::members(class).nth(SMALL_CLASS).is_none()
            }
            kind => matches!(kind, HirKind::Literal(_)),
        };
        if self.reverse {
            let count = parts.iter().rev().take_while(is_letters).count();
            (&parts[parts.len() - count..], &parts[..parts.len() - count])
        } else {
            parts.split_at(parts.iter().take_while(is_letters).count())
        }
    }

    /// Adds letters from [`Self::split_letters`], followed by `next`.
    pub fn add_letters(&mut self, letters: &[Hir], next: StateId) {
        for part in letters {
            if let HirKind::Class(Class::Unicode(class)) = part.kind() {
                let label = self.label(class);
                self.path.push(label);
            } else if let HirKind::Literal(literal) = part.kind() {
                self.path.extend(literal.0.iter().map(|&byte| Label::Byte(byte)));
            }
        }
        self.insert_path(next);
    }

    fn insert_path(&mut self, next: StateId) {
        let mut path = std::mem::take(&mut self.path);
        if self.reverse {
            path.reverse();
        }
        let mut parent = 0;
        for label in path.drain(..) {
            parent = self.joinable(parent, label).unwrap_or_else(|| self.add_child(parent, label));
        }
        self.add_child(parent, Label::Leave(next));
        self.path = path;
    }

    /// The children of a node, newest first.
    fn children(&self, parent: u32) -> impl Iterator<Item = u32> + '_ {
        let link = |index: u32| (index != 0).then_some(index);
        let newest = link(self.nodes[parent as usize].newest_child);
        std::iter::successors(newest, move |&child| link(self.nodes[child as usize].older_sibling))
    }

    fn joinable(&self, parent: u32, label: Label) -> Option<u32> {
        // A node has few distinct labels, but any number of alternatives may leave there.
        const LOOK_BACK: usize = 1 << 14;
        for child in self.children(parent).take(LOOK_BACK) {
            let other = self.nodes[child as usize].label;
            if other == label {
                return Some(child);
            }
            if self.keep_order && self.may_overlap(label, other) {
                break;
            }
        }
        None
    }

    fn may_overlap(&self, one: Label, other: Label) -> bool {
        let members = |class: u32| self.classes[class as usize].iter();
        match (one, other) {
            (Label::Leave(_), _) | (_, Label::Leave(_)) => true,
            (Label::Byte(a), Label::Byte(b)) => a == b,
            (Label::Class(a), Label::Class(b)) => members(a).any(|c| members(b).any(|d| c == d)),
            (Label::Byte(byte), Label::Class(class)) | (Label::Class(class), Label::Byte(byte)) => {
                members(class).any(|c| c.encode_utf8(&mut [0; 4]).as_bytes()[0] == byte)
            }
        }
    }

    fn add_child(&mut self, parent: u32, label: Label) -> u32 {
        let child = self.nodes.len() as u32;
        let older_sibling = std::mem::replace(&mut self.nodes[parent as usize].newest_child, child);
        self.nodes.push(Node { label, newest_child: 0, older_sibling });
        child
    }

    /// Turns the nodes into states, children first, and returns the root's.
    pub fn finish(self, out: &mut Assembler) -> Built {
        // More moves than this go into a further state.
        const MOST_MOVES: usize = 4096;
        let mut states = vec![StateId(0); self.nodes.len()];
        let (mut children, mut moves, mut branches) = (Vec::new(), Vec::new(), Vec::new());
        let mut single_bytes = ByteSet::EMPTY;
        for (index, node) in self.nodes.iter().enumerate().rev() {
            if let Label::Leave(next) = node.label {
                states[index] = next;
                continue;
            }
            children.extend(self.children(index as u32));
            while let Some(child) = children.pop() {
                let (label, target) = (self.nodes[child as usize].label, states[child as usize]);
                if !moves.is_empty()
                    && (moves.len() > MOST_MOVES || matches!(label, Label::Leave(_)))
                {
                    branches.push(out.switch(&mut moves)?);
                    moves.clear();
                }
                match label {
                    Label::Leave(_) => branches.push(target),
                    Label::Byte(byte) => {
                        single_bytes.insert(byte);
                        moves.push((byte, target));
                    }
                    Label::Class(class) => {
                        for &c in &self.classes[class as usize] {
                            moves.push(self.char_move(out, c, target)?);
                        }
                    }
                }
            }
            if !moves.is_empty() {
                branches.push(out.switch(&mut moves)?);
                moves.clear();
            }
            states[index] = out.any_of(&branches)?;
            branches.clear();
        }
        for class in &self.classes {
            out.distinguish(class.iter().filter(|c| c.is_ascii()).map(|&c| c as u8).collect());
            for c in class.iter().filter(|c| !c.is_ascii()) {
                single_bytes |= c.encode_utf8(&mut [0; 4]).bytes().collect();
            }
        }
        single_bytes.iter().for_each(|byte| out.distinguish(ByteSet::single(byte)));
        Ok(states[0])
    }

    /// The move on the first byte read of `c`, with states for its other bytes.
    fn char_move(
        &self,
        out: &mut Assembler,
        c: char,
        target: StateId,
    ) -> Result<(u8, StateId), TooLarge> {
        let mut buffer = [0; 4];
        let bytes = c.encode_utf8(&mut buffer).as_bytes();
        let split = if self.reverse { bytes.split_last() } else { bytes.split_first() };
        let (&first, rest) = split.expect("a character has a byte");
        Ok((first, out.literal(rest, target)?))
    }
}
