//! From a block of lines to streams, and from the last markers back to lines.

use std::ops::Range;

use super::machine::{Machine, Registers};
use super::program::{BitProgram, LINE_ENDS, NON_ASCII, RETURNS, Step};
use crate::kernel::{BitStream, Letter};

/// The kernels read this far beyond the bytes that a stream stands for.
const OVERREAD: usize = 320;
/// Setting a block up and calling its steps, in cycles.
const BLOCK_COST: f32 = 300.0;
/// The bytes of later input that are asked for before each step. More would make the step wait.
const FETCHED: usize = 1024;

/// One thread's buffers for bit streams.
#[derive(Debug, Default)]
pub struct BitCache {
    registers: Registers,
    /// A block that is too near the end of its text, with room after it.
    padded: Vec<u8>,
}

/// What a program has found in some lines.
pub struct Block<'a> {
    machine: Machine<'a>,
    /// The offset in the text that the first bit stands for.
    base: usize,
    /// Where the sure matches end.
    markers: Option<BitStream>,
    /// The ends of the lines that a DFA has to decide.
    doubtful: Option<BitStream>,
}

impl BitProgram {
    /// Runs the program on `range`, which is not empty and has fewer than 2^31 bytes. It may begin
    /// and end within lines. With `wants_all`, a line is in doubt if it may have more matches than
    /// the sure ones.
    pub fn run<'a>(
        &'a self,
        BitCache { registers, padded }: &'a mut BitCache,
        text: &'a [u8],
        range: Range<usize>,
        wants_all: bool,
    ) -> Block<'a> {
        let framing = self.framing;
        let last = range.end - usize::from(framing.is_terminator(text[range.end - 1]));
        // Streams begin at a cache line, so that no load of text straddles two.
        let base = range.start.saturating_sub(text[range.start..].as_ptr().addr() % 64);
        let words = ((last - base) / 64 + 1).next_multiple_of(BitStream::GRAIN);
        let bytes = text.get(base..base + 64 * words + OVERREAD).unwrap_or_else(|| {
            padded.clear();
            padded.extend_from_slice(&text[base..]);
            padded.resize(64 * words + OVERREAD, b' ');
            padded
        });
        registers.classes.resize_with(self.classes.len(), Default::default);
        registers.classes.iter_mut().for_each(|(_, is_current)| *is_current = false);
        let upcoming = &text[range.end..text.len().min(range.end + range.len())];
        let machine = Machine {
            program: self,
            registers,
            text: bytes,
            words,
            edges: [range.start, last].map(|at| (at - base, framing.neighbours(text, at))),
            sighted: Default::default(),
            upcoming: upcoming.chunks(FETCHED),
            is_unsure: false,
            cycles: BLOCK_COST,
        };
        let mut block = Block { machine, base, markers: None, doubtful: None };
        block.find_line_ends();
        block.search(wants_all);
        block.machine.upcoming.by_ref().for_each(|part| self.kernel.fetch(part));
        block
    }
}

impl Block<'_> {
    fn find_line_ends(&mut self) {
        let machine = &mut self.machine;
        let BitProgram { framing, kernel, minds_return, .. } = *machine.program;
        let terminator = framing.terminator().unwrap_or_default();
        let terminators = [terminator, if framing.splits_at_nul() { 0 } else { terminator }];
        let mut ends = machine.take();
        machine.charge(1);
        machine.sighted = kernel.find_line_ends(machine.text, terminators, minds_return, &mut ends);
        machine.cycles += machine.words as f32 * kernel.costs().class_word;
        if machine.sighted.carriage_return {
            let mut returns = machine.take();
            returns.fill(!0);
            let letter = |distance, value| Letter { distance, value, ignored: 0 };
            kernel.keep_at_letters(
                machine.text,
                &[letter(0, b'\r'), letter(1, b'\n')],
                &mut returns,
            );
            kernel.combine(&mut ends, &returns, |a, b| a | b);
            machine.cycles += machine.words as f32 * kernel.costs().class_word;
            self.set_class(RETURNS, returns);
        }
        self.set_class(LINE_ENDS, ends);
    }

    fn set_class(&mut self, id: usize, stream: BitStream) {
        let (old, _) = std::mem::replace(&mut self.machine.registers.classes[id], (stream, true));
        self.machine.free(old);
    }

    fn search(&mut self, wants_all: bool) {
        let program = self.machine.program;
        let mut everywhere = self.machine.take();
        everywhere.fill(!0);
        self.markers = self.ends_of(&program.sure, everywhere);
        if self.machine.is_unsure {
            self.doubtful = self.markers.take().map(|markers| self.lines_of(markers));
        }
        let Some(loose) = program.loose.as_ref().filter(|_| self.machine.sighted.non_ascii) else {
            return;
        };
        // Matches end after their last byte beyond ASCII, but start before it. So the loose steps
        // start everywhere, and their lines are narrowed afterwards.
        let mut foreign = self.machine.take();
        foreign.copy_from_slice(self.machine.class(NON_ASCII));
        self.keep_inside(&mut foreign);
        let (kernel, mut foreign) = (program.kernel, self.lines_of(foreign));
        if let Some(markers) = self.markers.as_ref().filter(|_| !wants_all) {
            let copy = self.machine.copy(markers);
            let sure = self.lines_of(copy);
            kernel.combine(&mut foreign, &sure, |foreign, sure| foreign & !sure);
            self.machine.free(sure);
        }
        let mut everywhere = self.machine.take();
        everywhere.fill(!0);
        match kernel.count_ones(&foreign) {
            // One line is decided sooner than the loose steps have run.
            0 | 1 => self.machine.free(everywhere),
            _ => match self.ends_of(loose, everywhere).map(|markers| self.lines_of(markers)) {
                Some(possible) => {
                    kernel.combine(&mut foreign, &possible, |a, b| a & b);
                    self.machine.free(possible);
                }
                None => foreign.fill(0),
            },
        }
        if let Some(earlier) = self.doubtful.take() {
            kernel.combine(&mut foreign, &earlier, |a, b| a | b);
            self.machine.free(earlier);
        }
        self.doubtful = Some(foreign);
    }

    /// Where the matches of `steps` end, if they start at `markers`.
    fn ends_of(&mut self, steps: &[Step], mut markers: BitStream) -> Option<BitStream> {
        self.keep_inside(&mut markers);
        let machine = &mut self.machine;
        if machine.sighted.carriage_return {
            // No match lies between a CR and its LF.
            let mut outside = machine.take();
            let kernel = machine.program.kernel;
            kernel.shift(&mut outside, (machine.class(RETURNS), 1), &markers, |inside, all| {
                all & !inside
            });
            machine.free(std::mem::replace(&mut markers, outside));
        }
        if !machine.run(steps, &mut markers) {
            machine.free(markers);
            return None;
        }
        self.keep_inside(&mut markers);
        Some(markers)
    }

    fn keep_inside(&self, stream: &mut BitStream) {
        stream.keep_within(self.machine.edges[0].0, self.machine.edges[1].0);
    }

    /// The terminators of the block's lines, or for the last line its end.
    fn stops(&mut self) -> BitStream {
        let machine = &mut self.machine;
        let mut stops = machine.take();
        stops.copy_from_slice(machine.class(LINE_ENDS));
        if machine.sighted.carriage_return {
            machine.program.kernel.combine(&mut stops, machine.class(RETURNS), |end, cr| end & !cr);
        }
        stops.put(machine.edges[1].0, true);
        stops
    }

    /// The ends of the lines that have a marker.
    fn lines_of(&mut self, mut markers: BitStream) -> BitStream {
        let stops = self.stops();
        self.machine.program.kernel.run_to(&mut markers, &stops);
        self.machine.charge(4);
        self.machine.free(stops);
        markers
    }

    /// The cycles spent so far.
    pub fn cycles(&self) -> usize {
        self.machine.cycles as usize
    }

    /// Whether a DFA may have lines to decide.
    pub fn has_doubt(&self) -> bool {
        self.doubtful.is_some()
    }

    /// How many lines are sure to match. They are not visited afterwards.
    pub fn take_count(&mut self) -> usize {
        let Some(markers) = self.markers.take() else { return 0 };
        let lines = self.lines_of(markers);
        let count = self.machine.program.kernel.count_ones(&lines);
        self.machine.free(lines);
        count
    }

    /// Visits the offsets at which a match ends.
    pub fn for_each_end(&mut self, mut visit: impl FnMut(usize)) {
        let Machine { program, registers, .. } = &mut self.machine;
        if let Some(markers) = &self.markers {
            program.kernel.list_ones(markers, &mut registers.offsets);
            registers.offsets.iter().for_each(|&at| visit(self.base + at as usize));
        }
    }

    /// Visits the lines that may match, each without its terminator, and says which are sure to.
    #[inline]
    pub fn for_each_line(&mut self, mut visit: impl FnMut(Range<usize>, bool)) {
        let kernel = self.machine.program.kernel;
        let mut lines = self.markers.take().map(|markers| self.lines_of(markers));
        if let Some(doubtful) = &self.doubtful {
            match &mut lines {
                Some(lines) => _ = kernel.combine(lines, doubtful, |a, b| a | b),
                None => lines = Some(self.machine.copy(doubtful)),
            }
        }
        let Some(lines) = lines else { return };
        let (stops, first) = (self.stops(), self.machine.edges[0].0);
        kernel.list_ones(&lines, &mut self.machine.registers.offsets);
        for &end in &self.machine.registers.offsets {
            let start = stops.last_before(end as usize).map_or(first, |stop| first.max(stop + 1));
            let is_sure = self.doubtful.as_ref().is_none_or(|it| !it.get(end as usize));
            visit(self.base + start..self.base + end as usize, is_sure);
        }
        self.machine.free(stops);
        self.machine.free(lines);
    }
}

impl Drop for Block<'_> {
    fn drop(&mut self) {
        self.machine
            .registers
            .spare
            .extend(self.markers.take().into_iter().chain(self.doubtful.take()));
    }
}
