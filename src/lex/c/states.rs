//! The DFA as C code: a label for each state, and a `goto` for each move.
//!
//! The state is then the program counter, so no step waits for a load from a table.

use std::collections::BTreeMap;
use std::fmt::Write;

use super::array::array;
use crate::lex::automaton::LexAutomaton;
use crate::lex::findings::DEAD;
use crate::syntax::ByteSet;

/// With more moves than this, the C compiler takes longer than a few seconds.
const MOST_MOVES: usize = 2500;
/// A state with more targets gets a `switch`.
const MOST_TESTS: usize = 4;

#[derive(Debug, Default)]
pub(super) struct Direct {
    pub code: String,
    /// Whether the code jumps to each rule.
    pub reaches: Vec<bool>,
    /// The sets that are tested by a bit in a table.
    sets: Vec<ByteSet>,
}

/// The moves of a state on any byte but NUL, the one on most bytes last.
fn moves(automaton: &LexAutomaton, state: u32) -> Vec<(u32, ByteSet)> {
    let mut by_target: BTreeMap<u32, ByteSet> = BTreeMap::new();
    (1..=255)
        .for_each(|byte| by_target.entry(automaton.next(state, byte)).or_default().insert(byte));
    let mut moves: Vec<_> = by_target.into_iter().filter(|&(target, _)| target != DEAD).collect();
    moves.sort_by_key(|(_, bytes)| bytes.len());
    moves
}

impl Direct {
    /// `None` if the automaton is too large. `numbers` are the rules' in C.
    pub fn new(automaton: &LexAutomaton, conditions: usize, numbers: &[u32]) -> Option<Self> {
        let starts = &automaton.table.starts[1..][..2 * conditions];
        let states = Some(automaton.reachable(starts.iter().copied()))
            .filter(|all| all.len() <= MOST_MOVES)?;
        let all_moves: Vec<_> = states.iter().map(|&state| moves(automaton, state)).collect();
        (all_moves.iter().map(Vec::len).sum::<usize>() <= MOST_MOVES).then_some(())?;

        let mut direct = Self { reaches: vec![false; numbers.len()], ..Self::default() };
        direct.dispatch(starts);
        let mut is_target = vec![false; automaton.table.state_count()];
        all_moves.iter().flatten().for_each(|&(target, _)| is_target[target as usize] = true);
        for (&state, moves) in states.iter().zip(all_moves) {
            if is_target[state as usize] {
                let _ = writeln!(direct.code, "    yy_to_{state}:\n        yy_cp++;");
            }
            if starts.contains(&state) {
                let _ = writeln!(direct.code, "    yy_in_{state}:");
            }
            let is_final = automaton.is_final(state);
            if !is_final {
                direct.code += "        yy_ch = (unsigned char) *yy_cp;\n";
                direct.branch(state, moves);
            }
            let Some(rule) = automaton.winner(state) else {
                direct.code += "        goto yy_by_table;\n";
                continue;
            };
            if !is_final {
                direct.code += "        if (!yy_ch) goto yy_by_table;\n";
            }
            let _ = writeln!(direct.code, "        goto yy_rule_{};", numbers[rule]);
            direct.reaches[rule] = true;
        }
        Some(direct)
    }

    fn dispatch(&mut self, starts: &[u32]) {
        if starts.iter().all(|&start| start == starts[0]) {
            let _ = writeln!(self.code, "        goto yy_in_{};", starts[0]);
            return;
        }
        // At a NUL there may be no buffer to ask about the line's start.
        self.code += "        if (!*yy_cp) goto yy_by_table;\n        switch (YY_START) {\n";
        for (condition, pair) in starts.chunks(2).enumerate() {
            let at_start = if pair[0] == pair[1] {
                String::new()
            } else {
                format!("if (YY_AT_BOL()) goto yy_in_{}; else ", pair[1])
            };
            let _ =
                writeln!(self.code, "        case {condition}: {at_start}goto yy_in_{};", pair[0]);
        }
        self.code += "        default: goto yy_by_table;\n        }\n";
    }

    fn branch(&mut self, state: u32, mut moves: Vec<(u32, ByteSet)>) {
        if let Some(index) = moves.iter().position(|&(target, _)| target == state) {
            let test = self.test(moves.remove(index).1);
            let _ = writeln!(self.code, "        if ({test}) goto yy_to_{state};");
        }
        let all = moves.iter().fold(ByteSet::EMPTY, |all, &(_, bytes)| all | bytes);
        let widest = moves.pop_if(|(_, bytes)| bytes.len() > 4);
        if moves.len() > MOST_TESTS {
            self.code += "        switch (yy_ch) {\n";
            for (target, bytes) in moves.into_iter().chain(widest) {
                let cases: Vec<String> = bytes.iter().map(|byte| format!("case {byte}:")).collect();
                let lines: Vec<String> = cases.chunks(8).map(|line| line.join(" ")).collect();
                let _ = writeln!(
                    self.code,
                    "        {} goto yy_to_{target};",
                    lines.join("\n        ")
                );
            }
            self.code += "        default: break;\n        }\n";
            return;
        }
        // The last test may take in the bytes of the earlier ones, and so be one that states share.
        for (target, bytes) in moves.into_iter().chain(widest.map(|(target, _)| (target, all))) {
            let test = self.test(bytes);
            let _ = writeln!(self.code, "        if ({test}) goto yy_to_{target};");
        }
    }

    fn test(&mut self, bytes: ByteSet) -> String {
        let (low, high) = (bytes.iter().next().unwrap_or(0), bytes.iter().last().unwrap_or(0));
        if low == high {
            return format!("yy_ch == {low}");
        } else if bytes == ByteSet::range(low, high) {
            return format!("(unsigned) (yy_ch - {low}) <= {}u", high - low);
        }
        let index = self.sets.iter().position(|&known| known == bytes).unwrap_or_else(|| {
            self.sets.push(bytes);
            self.sets.len() - 1
        });
        format!("yy_sets_{}[yy_ch] & {}", index / 8, 1 << (index % 8))
    }

    /// The tables that the code tests bits in.
    pub fn set_tables(&self) -> String {
        let table = |(index, sets): (usize, &[ByteSet])| {
            let bits = |byte| {
                sets.iter().zip(0..).map(|(set, bit)| u32::from(set.contains(byte)) << bit).sum()
            };
            array(&format!("yy_sets_{index}"), (0..=255).map(bits))
        };
        self.sets.chunks(8).enumerate().map(table).collect()
    }
}
