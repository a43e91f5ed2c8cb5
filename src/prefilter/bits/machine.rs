//! Running steps on the streams of one block.

use super::program::{BitProgram, ClassId, RETURNS, Step, WITHIN_LINES};
use super::strings::Words;
use crate::kernel::{BitStream, Sighted};
use crate::nfa::Neighbour;

/// A repeated group is followed for so many rounds. After that the markers are only an upper bound.
const MOST_ROUNDS: usize = 32;
/// Comparing words with the text at one marker, in cycles.
const WORD_COST: f32 = 30.0;
/// A long addition takes as long as so many other steps.
const ADDITION: usize = 3;

/// Up to this many bytes of a class are passed one at a time, and more by doubling.
const SINGLE_STEPS: usize = 4;

/// The streams that one thread reuses from block to block.
#[derive(Debug, Default)]
pub struct Registers {
    /// Each class's stream, and whether it is that of the current block.
    pub classes: Vec<(BitStream, bool)>,
    pub spare: Vec<BitStream>,
    pub offsets: Vec<u32>,
}

/// One block on its way through a program.
pub struct Machine<'a> {
    pub program: &'a BitProgram,
    pub registers: &'a mut Registers,
    /// The bytes that the streams stand for, and some more.
    pub text: &'a [u8],
    pub words: usize,
    /// The first and last place of the block, each with what stands on its two sides.
    pub edges: [(usize, (Neighbour, Neighbour)); 2],
    pub sighted: Sighted,
    /// Input that comes later. It is fetched bit by bit, so that memory works while the steps do.
    pub upcoming: std::slice::Chunks<'a, u8>,
    /// Some markers may stand where no match reaches.
    pub is_unsure: bool,
    pub cycles: f32,
}

impl Machine<'_> {
    /// A stream with any contents.
    #[inline]
    pub fn take(&mut self) -> BitStream {
        let mut stream = self.registers.spare.pop().unwrap_or_default();
        stream.set_len(self.words);
        stream
    }

    pub fn copy(&mut self, source: &BitStream) -> BitStream {
        let mut stream = self.take();
        stream.copy_from_slice(source);
        stream
    }

    #[inline]
    pub fn free(&mut self, stream: BitStream) {
        self.registers.spare.push(stream);
    }

    /// Counts `steps` passes over a stream.
    pub fn charge(&mut self, steps: usize) {
        self.cycles += (steps * self.words) as f32 * self.program.kernel.costs().step_word;
        self.upcoming.next().inspect(|part| self.program.kernel.fetch(part));
    }

    /// The stream of a class. It is computed when it is first needed.
    #[inline]
    pub fn class(&mut self, id: ClassId) -> &BitStream {
        if !self.registers.classes[id].1 {
            self.classify(id);
        }
        &self.registers.classes[id].0
    }

    fn classify(&mut self, id: ClassId) {
        let (class, kernel) = (&self.program.classes[id], self.program.kernel);
        let mut stream = std::mem::take(&mut self.registers.classes[id].0);
        stream.set_len(self.words);
        let is_plain = !self.sighted.non_ascii && !self.sighted.carriage_return;
        if let Some((twin, flips)) = class.twin.filter(|_| is_plain) {
            let flip = if flips { !0 } else { 0 };
            kernel.combine(&mut stream, self.class(twin), |_, twin| twin ^ flip);
        } else {
            kernel.classify(self.text, &class.test, &mut stream);
            self.cycles += self.words as f32 * kernel.costs().class_word;
        }
        if self.sighted.carriage_return {
            // The CR of a CRLF counts as a line end.
            let as_end = if class.set.contains(b'\n') { !0 } else { 0 };
            kernel.combine(&mut stream, self.class(RETURNS), |class, cr| class & !cr | cr & as_end);
        }
        self.charge(1);
        self.registers.classes[id] = (stream, true);
    }

    /// Moves the markers through `steps`. If none is left, returns false and leaves any contents.
    pub fn run(&mut self, steps: &[Step], markers: &mut BitStream) -> bool {
        steps.iter().all(|step| match *step {
            Step::Class { class, min, max } => self.repeat_class(class, min, max, markers),
            Step::Literal(ref literal) => {
                let kernel = self.program.kernel;
                let (any, tests) = kernel.keep_at_letters(self.text, &literal.0, markers);
                self.cycles += tests as f32 * kernel.costs().letter_word;
                self.charge(1);
                any && self.advance(markers, literal.0.len())
            }
            Step::Words(ref words) => self.words(words, markers),
            Step::Look(ref assertion, ref pairs) => {
                let edges = self
                    .edges
                    .map(|(at, neighbours)| (at, markers.get(at) && assertion.holds(neighbours)));
                let any = self.between(pairs, markers);
                edges.iter().for_each(|&(at, holds)| markers.put(at, holds));
                any || edges.iter().any(|&(_, holds)| holds)
            }
            Step::Either(ref branches) => self.either(branches, markers),
            Step::Repeat { ref steps, min, max } => self.repeat(steps, min, max, markers),
        })
    }

    /// Replaces `stream` by `f` of the stream moved `by` places, and of the stream as it is.
    pub fn fold(&mut self, stream: &mut BitStream, by: usize, f: impl Fn(u64, u64) -> u64) -> bool {
        let mut out = self.take();
        let any = self.program.kernel.shift(&mut out, (stream, by), stream, f);
        self.free(std::mem::replace(stream, out));
        self.charge(1);
        any
    }

    fn advance(&mut self, markers: &mut BitStream, by: usize) -> bool {
        let mut starts = (0..by).step_by(BitStream::LONGEST_SHIFT);
        starts.all(|done| {
            self.fold(markers, BitStream::LONGEST_SHIFT.min(by - done), |moved, _| moved)
        })
    }

    /// Joins each bit with the `count - 1` before it by `f`, doubling the span with each step.
    fn spread(
        &mut self,
        stream: &mut BitStream,
        count: usize,
        f: impl Fn(u64, u64) -> u64,
    ) -> bool {
        let (mut span, mut any) = (1, true);
        while span < count && any {
            let by = span.min(count - span).min(BitStream::LONGEST_SHIFT);
            any = self.fold(stream, by, &f);
            span += by;
        }
        any
    }

    fn repeat_class(
        &mut self,
        class: ClassId,
        min: usize,
        max: Option<usize>,
        markers: &mut BitStream,
    ) -> bool {
        match (min, max) {
            (1.., None) => {
                self.charge(ADDITION);
                self.exactly(class, min - 1, markers)
                    && self.program.kernel.run_into(markers, self.class(class))
            }
            _ => {
                let any = self.exactly(class, min, markers);
                if any {
                    self.at_most(class, max.map(|max| max - min), markers);
                }
                any
            }
        }
    }

    fn step_over(&mut self, class: ClassId, markers: &mut BitStream) -> bool {
        let mut out = self.take();
        let any = self.program.kernel.step_over(&mut out, markers, self.class(class));
        self.free(std::mem::replace(markers, out));
        self.charge(1);
        any
    }

    fn exactly(&mut self, class: ClassId, count: usize, markers: &mut BitStream) -> bool {
        let kernel = self.program.kernel;
        if count <= SINGLE_STEPS {
            return (0..count).all(|_| self.step_over(class, markers));
        }
        self.charge(2);
        // The last bytes of the runs that are long enough.
        let mut runs = self.take();
        runs.copy_from_slice(self.class(class));
        let any = self.spread(&mut runs, count, |a, b| a & b)
            && self.advance(markers, count - 1)
            && kernel.combine(markers, &runs, |a, b| a & b);
        self.free(runs);
        any && self.advance(markers, 1)
    }

    fn at_most(&mut self, class: ClassId, count: Option<usize>, markers: &mut BitStream) {
        let kernel = self.program.kernel;
        if count == Some(0) {
            return;
        }
        // A place that any marker reaches is also reached by the nearest one before it. So it is
        // enough to ask that some marker be near.
        let near = count.filter(|&count| count < 64 * self.words).map(|count| {
            let mut near = self.copy(markers);
            self.spread(&mut near, count + 1, |a, b| a | b);
            near
        });
        kernel.run_over(markers, self.class(class));
        self.charge(ADDITION);
        if let Some(near) = near {
            kernel.combine(markers, &near, |a, b| a & b);
            self.free(near);
        }
    }

    fn words(&mut self, words: &Words, markers: &mut BitStream) -> bool {
        let (kernel, mut out, mut any) = (self.program.kernel, self.take(), false);
        let probing = words.probes.cost() * 64.0 * self.words as f32;
        if kernel.count_ones(markers) as f32 * WORD_COST > 2.0 * probing {
            for (masks, start) in out.chunks_mut(64).zip((0..).step_by(64 * 64)) {
                words.probes.fill(self.text, start, masks);
            }
            kernel.combine(markers, &out, |a, b| a & b);
            self.cycles += probing;
        }
        kernel.list_ones(markers, &mut self.registers.offsets);
        markers.fill(0);
        let ends = &mut **markers;
        for &at in &self.registers.offsets {
            words.compare(&self.text[at as usize..], |len, fits| {
                if let Some(word) = ends.get_mut((at as usize + len) / 64) {
                    *word |= u64::from(fits) << ((at as usize + len) % 64);
                    any |= fits;
                }
            });
        }
        self.cycles += self.registers.offsets.len() as f32 * WORD_COST;
        self.charge(4);
        self.free(out);
        any
    }

    /// Keeps the markers that stand between one of the pairs of classes.
    fn between(&mut self, pairs: &[[Option<ClassId>; 2]], markers: &mut BitStream) -> bool {
        let kernel = self.program.kernel;
        let mut any = false;
        let mut kept: Option<BitStream> = None;
        for &[behind, ahead] in pairs {
            let mut one = self.take();
            any |= match (behind, ahead) {
                (Some(behind), _) => {
                    let any =
                        kernel.shift(&mut one, (self.class(behind), 1), markers, |a, b| a & b);
                    ahead.map_or(any, |ahead| {
                        kernel.combine(&mut one, self.class(ahead), |a, b| a & b)
                    })
                }
                (None, _) => {
                    one.copy_from_slice(markers);
                    ahead.is_none_or(|ahead| {
                        kernel.combine(&mut one, self.class(ahead), |a, b| a & b)
                    })
                }
            };
            if let Some(earlier) = kept.take() {
                kernel.combine(&mut one, &earlier, |a, b| a | b);
                self.free(earlier);
            }
            kept = Some(one);
            self.charge(2);
        }
        match kept {
            Some(kept) => self.free(std::mem::replace(markers, kept)),
            None => markers.fill(0),
        }
        any
    }

    fn either(&mut self, branches: &[Vec<Step>], markers: &mut BitStream) -> bool {
        let (mut all, mut any) = (self.take(), false);
        all.fill(0);
        for branch in branches {
            let mut own = self.copy(markers);
            if self.run(branch, &mut own) {
                any = self.program.kernel.combine(&mut all, &own, |a, b| a | b);
            }
            self.free(own);
            self.charge(2);
        }
        self.free(std::mem::replace(markers, all));
        any
    }

    fn repeat(
        &mut self,
        steps: &[Step],
        min: usize,
        max: Option<usize>,
        markers: &mut BitStream,
    ) -> bool {
        if !(0..min.min(MOST_ROUNDS)).all(|_| self.is_spent() || self.run(steps, markers)) {
            return false;
        }
        let kernel = self.program.kernel;
        let (mut fresh, mut rounds, mut is_done) = (self.copy(markers), 0, false);
        while !is_done && min <= MOST_ROUNDS && rounds <= MOST_ROUNDS && !self.is_spent() {
            is_done = max == Some(min + rounds)
                || !self.run(steps, &mut fresh)
                || !kernel.combine(&mut fresh, markers, |fresh, known| fresh & !known)
                || !kernel.combine(markers, &fresh, |a, b| a | b);
            rounds += 1;
            self.charge(2);
        }
        self.free(fresh);
        if !is_done {
            self.is_unsure = true;
            self.at_most(WITHIN_LINES, None, markers);
        }
        true
    }

    /// Whether the block has cost more than a DFA would. This bounds repeats within repeats.
    fn is_spent(&self) -> bool {
        const DEAREST_BYTE: usize = 16;
        self.cycles > (DEAREST_BYTE * 64 * self.words) as f32
    }
}
