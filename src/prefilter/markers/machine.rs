//! Running the steps of a rule.

use std::ops::Range;

use super::code::{Code, MarkerProgram, Shared, Source, Step};
use super::positions::Positions;
use super::window::{MOST_WORDS, Window};
use crate::kernel::{ByteTest, Kernel};
use crate::nfa::utf8::is_continuation;
use crate::nfa::{Framing, Input};
use crate::prefilter::rules::{low_bytes, word_at};

/// A run is abandoned after this many steps. Nested repeats could take far longer than a DFA does.
const MOST_STEPS: usize = 40_000;

/// For each set of a word's bytes, their case bits.
static CASE_BITS: [u64; 256] = {
    let (mut table, mut set) = ([0; 256], 1_usize);
    while set < 256 {
        table[set] = table[set & (set - 1)] | 0x20 << (8 * set.trailing_zeros());
        set += 1;
    }
    table
};

/// One thread's window, with the streams that rules have asked for so far.
#[derive(Debug)]
pub struct Machine {
    window: Window,
    /// Matches end only between characters.
    is_utf8: bool,
    /// The words of each stream, one stream after another.
    streams: Vec<u64>,
    /// For each stream, the number of the window that it describes.
    stamps: Vec<u64>,
    stamp: u64,
    /// The steps of the latest run.
    steps: usize,
}

impl Machine {
    /// A machine for texts whose lines end as `framing` says.
    pub fn new(kernel: Kernel, framing: Framing, is_utf8: bool) -> Self {
        let (window, streams, stamps) = (Window::new(kernel, framing), Vec::new(), Vec::new());
        Self { window, is_utf8, streams, stamps, stamp: 0, steps: 0 }
    }

    /// Makes `input` the window. It is no longer than [`super::LONGEST_WINDOW`], and holds no
    /// terminator.
    #[inline]
    pub fn load(&mut self, input: Input<'_>) {
        self.window.load(&input.text[input.start..input.end]);
        self.stamp += 1;
    }

    /// Whether the window is ASCII.
    #[inline]
    pub fn is_ascii(&self) -> bool {
        self.window.is_ascii
    }

    /// The work of the latest run, in steps of a single marker. One of a set counts twice.
    #[inline]
    pub fn work(&self) -> usize {
        self.steps * (1 + self.window.len / 512)
    }

    /// Whether a rule matches in `input`, which has been loaded. `None` if that takes too long.
    #[inline]
    pub fn matches(&mut self, code: &Code, rule: &MarkerProgram, input: Input<'_>) -> Option<bool> {
        if self.stamps.len() < code.sources.len() {
            self.stamps.resize(code.sources.len(), 0);
            self.streams.resize(code.sources.len() * MOST_WORDS, 0);
        }
        self.steps = 0;
        let matches = match self.window.len / 64 {
            ..2 => Run::<2> { machine: self, code, input }.matches(rule),
            2..4 => Run::<4> { machine: self, code, input }.matches(rule),
            4..8 => Run::<8> { machine: self, code, input }.matches(rule),
            _ => Run::<MOST_WORDS> { machine: self, code, input }.matches(rule),
        };
        (self.steps < MOST_STEPS).then_some(matches)
    }

    /// Whether some shared steps may match in `input`, which has been loaded.
    #[inline]
    pub fn may_contain(&mut self, code: &Code, clause: &Shared, input: Input<'_>) -> bool {
        let stream = clause.stream as usize;
        if self.stamps.get(stream) == Some(&self.stamp) && self.window.len < 256 {
            let words = if self.window.len < 128 { 2 } else { 4 };
            self.steps = 0;
            return self.streams[stream * words..][..words].iter().fold(0, |any, it| any | it) != 0;
        }
        let alone = MarkerProgram { head: Some(clause.clone()), body: 0..0, is_guard: true };
        self.matches(code, &alone, input) != Some(false)
    }
}

/// A run over a window of fewer than `64 * N` bytes.
struct Run<'a, const N: usize> {
    machine: &'a mut Machine,
    code: &'a Code,
    input: Input<'a>,
}

impl<'a, const N: usize> Run<'a, N> {
    #[inline(never)]
    fn matches(&mut self, rule: &MarkerProgram) -> bool {
        // A guard may begin inside a character, and shares its stream with any rule that has its steps.
        let starts = Positions::below(self.machine.window.len + 1);
        let markers = match &rule.head {
            None => starts,
            Some(head) if self.is_known(head.stream) => self.recall(head.stream),
            Some(head) => {
                let markers = self.run(self.steps(&head.steps), starts);
                if self.machine.steps < MOST_STEPS {
                    self.remember(head.stream, markers);
                }
                markers
            }
        };
        let ends = self.run(self.steps(&rule.body), markers);
        !ends.is_empty() && (rule.is_guard || !self.between_chars(ends).is_empty())
    }

    #[inline(always)]
    fn steps(&self, range: &Range<u32>) -> &'a [Step] {
        &self.code.steps[range.start as usize..range.end as usize]
    }

    /// Those of `all` at which a match can end.
    #[inline(always)]
    fn between_chars(&self, all: Positions<N>) -> Positions<N> {
        let (window, Input { text, start, .. }) = (&self.machine.window, self.input);
        let splits = |at: usize| text.get(start + at).is_some_and(|&byte| is_continuation(byte));
        match self.machine.is_utf8 && (!window.is_ascii || splits(window.len)) {
            true => all.filter(|at| !splits(at)),
            false => all,
        }
    }

    /// The markers that `steps` make of `markers`.
    fn run(&mut self, mut steps: &[Step], mut markers: Positions<N>) -> Positions<N> {
        while !steps.is_empty() && !markers.is_empty() {
            if let Some(at) = markers.only() {
                let Some(end) = self.walk(&mut steps, at) else { return Positions::NONE };
                markers = Positions::just(end);
            }
            let Some(step) = steps.split_off_first() else { break };
            let mut own = |len: u32| steps.split_off(..len as usize).unwrap_or_default();
            self.machine.steps += 2;
            markers = match *step {
                Step::Literal { bytes, len, folds } => self.literal((bytes, len, folds), markers),
                Step::Class { stream, min, max: 1, is_bytewise: false, .. }
                    if !self.machine.window.is_ascii && !self.is_known(stream) =>
                {
                    self.one_char(stream, min as usize, markers)
                }
                Step::Class { stream, min, max, is_bytewise, is_possessive } => {
                    let (class, counts) = (self.stream(stream), (min as usize, max as usize));
                    if !is_bytewise && !self.machine.window.is_ascii {
                        self.chars(class, counts, markers)
                    } else if is_possessive && min < max && self.machine.window.is_ascii {
                        self.bytes(class, counts, markers) & !class
                    } else {
                        self.bytes(class, counts, markers)
                    }
                }
                Step::Look { stream } => markers & self.stream(stream),
                Step::Either { len } => self.either(own(len), markers),
                Step::Repeat { len, min, max } => {
                    let body = own(len);
                    self.repeat((min as usize, max as usize), markers, |run, it| run.run(body, it))
                }
                Step::Branch { .. } => unreachable!("its choice passes it"),
            };
        }
        markers
    }

    /// Moves a single marker for as long as it stays single, which needs no streams. Takes those
    /// steps off the front of `steps`.
    #[inline(always)]
    fn walk(&mut self, steps: &mut &[Step], mut at: usize) -> Option<usize> {
        let window = &self.machine.window;
        while let [step, rest @ ..] = *steps {
            match *step {
                Step::Literal { bytes, len, folds } => {
                    at = has_literal(window, at, (bytes, len, folds))
                        .then_some(at + usize::from(len))?;
                }
                Step::Class { stream, min, max, is_possessive, .. }
                    if window.is_ascii && (is_possessive || min == max) =>
                {
                    let Source::Class(members, _) = &self.code.sources[stream as usize] else {
                        break;
                    };
                    let len = window.run_length(members, at).min(max as usize);
                    at = (len >= min as usize).then_some(at + len)?;
                }
                _ => break,
            }
            *steps = rest;
            self.machine.steps += 1;
        }
        Some(at)
    }

    #[inline(always)]
    fn literal(&mut self, literal: Word, mut markers: Positions<N>) -> Positions<N> {
        let (window, (bytes, len, folds)) = (&self.machine.window, literal);
        if markers.is_crowded() {
            let test = |distance: u8| {
                let (fold, byte) = ((folds >> distance & 1) << 5, bytes[usize::from(distance % 8)]);
                ByteTest { distance, fold, byte }
            };
            markers = markers & window.pairs([test(0), test(len - 1)]);
        }
        markers.filter(|at| has_literal(window, at, literal)) << len.into()
    }

    /// Passes from `min` to `max` bytes of `class`.
    #[inline(always)]
    fn bytes(
        &self,
        class: Positions<N>,
        (min, max): (usize, usize),
        markers: Positions<N>,
    ) -> Positions<N> {
        let len = self.machine.window.len;
        let markers = match min {
            0 => markers,
            1 => (markers & class) << 1,
            _ if min > len => return Positions::NONE,
            _ => (markers & class.runs_of(min)).moved(min),
        };
        match max - min {
            0 => markers,
            more if more >= len => markers.through(class),
            // Whatever marker is near enough, the nearest one has only members in between.
            more => markers.through(class) & markers.spread(more),
        }
    }

    /// Passes at most one character, in a window that is not ASCII. Only those at markers are decoded.
    #[inline(never)]
    fn one_char(&mut self, stream: u32, min: usize, markers: Positions<N>) -> Positions<N> {
        let Source::Class(ascii, beyond) = &self.code.sources[stream as usize] else {
            unreachable!("the stream of a class has its members")
        };
        self.chars(self.machine.window.members(ascii, beyond, markers), (min, 1), markers)
    }

    /// Passes from `min` to `max` characters of `class`, in a window that is not ASCII.
    #[inline(never)]
    fn chars(
        &mut self,
        class: Positions<N>,
        (min, max): (usize, usize),
        markers: Positions<N>,
    ) -> Positions<N> {
        let inner = self.machine.window.inner_bytes();
        let pass_one = |_: &mut Self, markers: Positions<N>| {
            ((markers & class & !inner) << 1).through(inner) & !inner
        };
        if max - min < self.machine.window.len {
            return self.repeat((min, max), markers, pass_one);
        }
        let markers = self.repeat((min, min), markers, pass_one);
        markers | (markers & !inner).through(class) & !inner
    }

    #[inline(always)]
    fn either(&mut self, mut branches: &[Step], markers: Positions<N>) -> Positions<N> {
        let mut reached = Positions::NONE;
        while let [Step::Branch { len }, rest @ ..] = branches {
            let own;
            (own, branches) = rest.split_at(*len as usize);
            self.machine.steps += 1;
            reached = reached | self.run(own, markers);
        }
        reached
    }

    #[inline(always)]
    fn repeat(
        &mut self,
        (min, max): (usize, usize),
        mut markers: Positions<N>,
        mut body: impl FnMut(&mut Self, Positions<N>) -> Positions<N>,
    ) -> Positions<N> {
        let mut reached = if min == 0 { markers } else { Positions::NONE };
        for count in 1..=max {
            if markers.is_empty() || self.machine.steps >= MOST_STEPS {
                break;
            }
            self.machine.steps += 1;
            // An offset that fewer copies have reached has had every chance already.
            markers = body(self, markers) & !reached;
            if count >= min {
                reached = reached | markers;
            }
        }
        reached
    }

    #[inline(always)]
    fn stream(&mut self, stream: u32) -> Positions<N> {
        if !self.is_known(stream) {
            self.compute(stream);
        }
        self.recall(stream)
    }

    #[inline(never)]
    fn compute(&mut self, stream: u32) {
        let window = &self.machine.window;
        let positions = match &self.code.sources[stream as usize] {
            Source::Class(ascii, beyond) => window.members(ascii, beyond, !Positions::NONE),
            Source::Look(assertion) => window.holding(*assertion, self.input),
            Source::Peek(peek, accepted) => window.peeking(peek, accepted, self.input),
            Source::Steps => unreachable!("no step names the result of shared steps"),
        };
        self.remember(stream, positions);
    }

    #[inline(always)]
    fn is_known(&self, stream: u32) -> bool {
        self.machine.stamps[stream as usize] == self.machine.stamp
    }

    #[inline(always)]
    fn recall(&self, stream: u32) -> Positions<N> {
        Positions(self.machine.streams.as_chunks().0[stream as usize])
    }

    #[inline(always)]
    fn remember(&mut self, stream: u32, positions: Positions<N>) {
        self.machine.stamps[stream as usize] = self.machine.stamp;
        self.machine.streams.as_chunks_mut().0[stream as usize] = positions.0;
    }
}

/// The fields of a [`Step::Literal`].
type Word = ([u8; 8], u8, u8);

#[inline(always)]
fn has_literal(window: &Window, at: usize, (bytes, len, folds): Word) -> bool {
    let seen = word_at(&window.bytes[..], at) | CASE_BITS[usize::from(folds)];
    (seen & low_bytes(len.into()) == u64::from_le_bytes(bytes))
        & (at + usize::from(len) <= window.len)
}
