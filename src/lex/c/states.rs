//! The plan for direct code, written as C: a label for each node, and a `goto` for each move.
//!
//! A NUL may be the end of the buffer, so the code leaves any match that meets one to the tables.

use std::fmt::Write;

use super::array::array;
use crate::lex::direct::{
    Branch, Direct, Node, Ranges, Run, Sets, ShiftDfa, Target, Test, Winner, Words,
};
use crate::lex::template::wrapped;
use crate::syntax::ByteSet;

/// The direct code of a scanner.
#[derive(Debug, Default)]
pub(super) struct States {
    pub code: String,
    /// The tables and functions that it uses.
    pub helpers: String,
    /// Whether it jumps to each rule.
    pub reaches: Vec<bool>,
    pub has_marks: bool,
    pub has_words: bool,
}

impl States {
    /// `numbers` are the rules' in C.
    pub fn new(direct: &Direct, numbers: &[u32]) -> Self {
        let states = Self {
            reaches: vec![false; numbers.len()],
            has_marks: direct.nodes.iter().enumerate().any(|(index, _)| backs_up(direct, index)),
            has_words: !direct.words.is_empty(),
            helpers: direct.words.iter().enumerate().map(|it| word_table(it, numbers)).collect(),
            ..Self::default()
        };
        let mut writer = Writer {
            direct,
            numbers,
            targets: direct.nodes.iter().flat_map(arms).map(|(target, _)| target).collect(),
            states,
            sets: Sets::default(),
            runs: Vec::new(),
            shift_dfas: Vec::new(),
        };
        writer.choose_start();
        direct.nodes.iter().enumerate().for_each(|(index, node)| writer.node(index, node));
        let tables = writer.sets.tables().enumerate();
        let sets: String =
            tables.map(|(index, bits)| array(&format!("yykl_sets_{index}"), bits)).collect();
        Self { helpers: sets + &writer.states.helpers, ..writer.states }
    }
}

fn is_start(direct: &Direct, node: usize) -> bool {
    direct.starts.as_flattened().contains(&node)
}

fn backs_up(direct: &Direct, node: usize) -> bool {
    direct.nodes[node].winner.is_none() && !is_start(direct, node)
}

/// A node's moves, but for those on a NUL.
fn arms(node: &Node) -> Vec<(Target, ByteSet)> {
    let without_nul = |&(to, bytes): &(Target, ByteSet)| (to, bytes & !ByteSet::single(0));
    node.moves.iter().map(without_nul).filter(|(_, bytes)| !bytes.is_empty()).collect()
}

struct Writer<'a> {
    direct: &'a Direct,
    numbers: &'a [u32],
    /// Only these get a label, since a compiler warns of one that is not used.
    targets: Vec<Target>,
    states: States,
    sets: Sets,
    runs: Vec<ByteSet>,
    shift_dfas: Vec<&'a ShiftDfa>,
}

impl<'a> Writer<'a> {
    fn line(&mut self, text: impl AsRef<str>) {
        let indent =
            if text.as_ref().starts_with("yykl_") && text.as_ref().ends_with(':') { 4 } else { 8 };
        let _ = writeln!(self.states.code, "{:indent$}{}", "", text.as_ref());
    }

    fn choose_start(&mut self) {
        let starts = &self.direct.starts;
        if starts.as_flattened().iter().all(|&start| start == starts[0][0]) {
            return self.line(format!("goto yykl_in_{};", starts[0][0]));
        }
        // At a NUL there may be no buffer to ask about the line's start.
        let jump = |[within, first]: [usize; 2]| match within == first {
            true => format!("goto yykl_in_{within};"),
            false => format!(
                "{{ if (yykl_ch && YY_AT_BOL()) goto yykl_in_{first}; goto yykl_in_{within}; }}"
            ),
        };
        self.line(format!("if (YYKL_START == 1) {}", jump(starts[0])));
        self.line("switch (YY_START) {");
        for (condition, &pair) in starts.iter().enumerate().skip(1) {
            self.line(format!("case {condition}: {}", jump(pair)));
        }
        self.line("default: goto yykl_by_table;");
        self.line("}");
    }

    fn node(&mut self, index: usize, node: &'a Node) {
        let nodes = &self.direct.nodes;
        if is_start(self.direct, index) {
            self.line(format!("yykl_in_{index}:"));
            self.branch(Branch::at_start(arms(node)));
            return self.line("goto yykl_by_table;");
        }
        if self.targets.contains(&Target::Node(index)) {
            self.line(format!("yykl_to_{index}:"));
            self.line("yy_cp++;");
        }
        if nodes.iter().any(|other| other.twin == Some(index)) {
            self.line(format!("yykl_in_{index}:"));
        }
        if let Some(run) = &node.run {
            self.run(run);
        }
        let marks = self.states.has_marks && self.direct.marks(node);
        match node.winner {
            Some(Winner::Word(words)) => {
                self.line(format!("yy_act = yykl_word_{words}(yy_bp, yy_cp, YYKL_END);"))
            }
            Some(Winner::Rule(rule)) if marks => {
                self.line(format!("yy_act = {};", self.numbers[rule]))
            }
            _ => {}
        }
        if marks {
            self.line("yykl_mark = yy_cp;");
        }
        if let Some(twin) = node.twin {
            return self.line(format!("goto yykl_in_{twin};"));
        }
        self.line("yykl_ch = (unsigned char) *yy_cp;");
        self.branch(Branch::within(arms(node)));
        // The buffer may also end within a character.
        let has_characters = node.run.as_ref().is_some_and(|run| run.characters.is_some());
        self.line(format!(
            "if (!yykl_ch{}) goto yykl_by_table;",
            if has_characters { " || yykl_ch > 127" } else { "" }
        ));
        let exit = match node.winner {
            Some(Winner::Rule(rule)) => self.accept(rule),
            Some(Winner::Word(words)) => {
                let other = self.direct.words[words].other;
                self.line(format!("if (yy_act != {}) goto yykl_act;", self.numbers[other]));
                self.accept(other)
            }
            None => "goto yykl_back_up;".into(),
        };
        self.line(exit);
    }

    fn accept(&mut self, rule: usize) -> String {
        self.states.reaches[rule] = true;
        format!("goto yykl_rule_{};", self.numbers[rule])
    }

    fn jump(&mut self, target: Target) -> String {
        match target {
            Target::Node(node) => format!("goto yykl_to_{node};"),
            Target::Rule(rule) => format!("{{ yy_cp++; {} }}", self.accept(rule)),
            Target::Table => "goto yykl_by_table;".into(),
        }
    }

    fn branch(&mut self, Branch { tests, cases, last }: Branch<Target>) {
        tests.into_iter().for_each(|arm| self.tested_arm(arm));
        if !cases.is_empty() {
            self.line("switch (yykl_ch) {");
            for (target, bytes) in cases {
                let labels = Vec::from_iter(bytes.iter().map(|byte| format!("case {byte}:")));
                let lines = Vec::from_iter(labels.chunks(8).map(|line| line.join(" ")));
                let jump = self.jump(target);
                self.line(format!("{} {jump}", lines.join("\n        ")));
            }
            self.line("default: break;");
            self.line("}");
        }
        last.into_iter().for_each(|arm| self.tested_arm(arm));
    }

    fn tested_arm(&mut self, (target, bytes): (Target, ByteSet)) {
        let (test, jump) = (self.test(bytes, "yykl_ch"), self.jump(target));
        self.line(format!("if ({test}) {jump}"));
    }

    fn test(&mut self, bytes: ByteSet, byte: &str) -> String {
        match self.sets.test(bytes) {
            Test::Is(only) => format!("{byte} == {only}"),
            Test::Within(low, high) => format!("(unsigned) ({byte} - {low}) <= {}u", high - low),
            Test::Bit { table, mask } => format!("yykl_sets_{table}[{byte}] & {mask}"),
        }
    }

    fn run(&mut self, run: &'a Run) {
        let bytes = run.bytes & !ByteSet::single(0);
        if !bytes.is_empty() {
            let index = self
                .runs
                .iter()
                .position(|&known| known == bytes)
                .unwrap_or_else(|| self.skipper(bytes));
            let test = self.test(bytes, "(unsigned char) *yy_cp");
            self.line(match run.peeks {
                true => format!("if ({test}) yy_cp = yykl_skip_{index}(yy_cp + 1, YYKL_END);"),
                false => format!("yy_cp = yykl_skip_{index}(yy_cp, YYKL_END);"),
            });
        }
        let Some(dfa) = &run.characters else { return };
        let index = self.shift_dfas.iter().position(|known| *known == dfa).unwrap_or_else(|| {
            let rows =
                wrapped((0..256).map(|byte| wide(if byte == 0 { 0 } else { dfa.0[byte] })), 4);
            let index = self.shift_dfas.len();
            let _ = writeln!(
                self.states.helpers,
                "static const uint64_t yykl_characters_{index}[] = {{\n{rows}}};"
            );
            self.shift_dfas.push(dfa);
            index
        });
        self.line(format!(
            "if (*yy_cp & 128) yy_cp = yykl_skip_characters(yy_cp, yykl_characters_{index});"
        ));
    }

    /// Defines the function that skips `bytes`, and returns its number.
    fn skipper(&mut self, bytes: ByteSet) -> usize {
        let (index, test) = (self.runs.len(), self.test(bytes, "(unsigned char) *yykl_at"));
        self.runs.push(bytes);
        let in_vectors =
            Ranges::new(bytes, ByteSet::ALL).map_or("(void) yykl_end;".into(), |ranges| {
                let term = |vector: &str, (low, high): (u8, u8)| match low == high {
                    true => format!("YYKL_IS({vector}, {low})"),
                    false => format!("YYKL_WITHIN({vector}, {low}, {high})"),
                };
                let terms = ranges.plain.into_iter().map(|range| term("yykl_v", range));
                let terms = terms
                    .chain(ranges.caseless.into_iter().map(|range| term("yykl_v | 32", range)));
                let sign = if ranges.is_negated { "" } else { "~" };
                format!("YYKL_SKIP_VECTORS({sign}({}))", Vec::from_iter(terms).join(" | "))
            });
        let _ = writeln!(
            self.states.helpers,
            "YYKL_INLINE char *yykl_skip_{index}(char *yykl_at, const char *yykl_end)\n{{\n    {in_vectors}\n    \
            while ({test})\n        yykl_at++;\n    return yykl_at;\n}}"
        );
        index
    }
}

/// C89 has no constants of 64 bits.
fn wide(value: u64) -> String {
    if value == 0 {
        "0".into()
    } else {
        format!("YYKL_WIDE({:#x}u, {:#x}u)", value >> 32, value as u32)
    }
}

fn word_table((index, words): (usize, &Words), numbers: &[u32]) -> String {
    let Words { other, start, fold, longest, factors, displacements, slots, .. } = words;
    let keys = slots.iter().flat_map(|(key, _)| [*key as u64, (key >> 64) as u64].map(wide));
    let [upper, lower] = words.shifts();
    format!(
        "{}{}static const uint64_t yykl_keys_{index}[] = {{\n{}}};
YYKL_INLINE int yykl_word_{index}(const char *yykl_from, const char *yykl_to, const char *yykl_end)
{{
    uint64_t yykl_key[2], yykl_hash;
    size_t yykl_slot;
    if (!yykl_make_key(yykl_key, yykl_from, yykl_to, yykl_end, {longest}, {fold}))
        return yykl_walk_word({start}, yykl_from, yykl_to);
    yykl_hash = yykl_key[0] * {} + yykl_key[1] * {};
    yykl_slot = (size_t) ((yykl_hash >> {lower}) ^ yykl_displacements_{index}[yykl_hash >> {upper}]) % {};
    if ((yykl_keys_{index}[2 * yykl_slot] ^ yykl_key[0]) | (yykl_keys_{index}[2 * yykl_slot + 1] ^ yykl_key[1]))
        return {};
    return yykl_word_rules_{index}[yykl_slot];
}}
",
        array(&format!("yykl_displacements_{index}"), displacements.iter().copied()),
        array(&format!("yykl_word_rules_{index}"), slots.iter().map(|&(_, rule)| numbers[rule])),
        wrapped(keys, 4),
        wide(factors[0]),
        wide(factors[1]),
        slots.len(),
        numbers[*other],
    )
}
