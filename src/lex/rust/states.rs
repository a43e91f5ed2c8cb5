//! The plan for direct code, written as Rust. `direct.rs.in` has what surrounds it.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use super::flow::{Flow, Jump};
use super::writer::Writer;
use crate::lex::action::Step;
use crate::lex::automaton::Context;
use crate::lex::direct::{
    Branch, Direct, Ranges, Run, Sets, ShiftDfa, Target, Test, Winner, Words,
};
use crate::lex::effect::{KindId, SKIPPED, UNMATCHED};
use crate::lex::template::wrapped;
use crate::syntax::{ByteSet, may_be_empty};

const UNSURE: &str = "break 'unsure;";

/// The body of the function, and the tables that it reads.
pub(super) fn write(writer: &Writer<'_>, direct: &Direct) -> (String, String) {
    let (copies, edges) = copies(direct);
    let mut states = States {
        writer,
        direct,
        flow: Flow::new(&edges),
        copies,
        edges,
        code: String::new(),
        depth: 0,
        sets: Sets::default(),
        shift_dfas: Vec::new(),
        tables: direct.words.iter().enumerate().map(word_table).collect(),
    };
    states.piece(0);
    for (index, bits) in states.sets.tables().enumerate() {
        let _ =
            writeln!(states.tables, "static SETS_{index}: [u8; 256] = [\n{}];", wrapped(bits, 4));
    }
    (states.code, states.tables)
}

/// The pieces of code, each a copy of a node, and their edges. Piece 0 chooses the start.
///
/// A string's loop may be entered at a plain byte or at an escape, and blocks cannot say that. So
/// the nodes after each run get copies of their own, which only that run leads to.
fn copies(direct: &Direct) -> (Vec<usize>, Vec<Vec<usize>>) {
    let (mut pieces, mut numbers) = (vec![(0, None)], FxHashMap::default());
    let mut edges: Vec<Vec<usize>> = Vec::new();
    while let Some(&(node, run)) = pieces.get(edges.len()) {
        let targets: Vec<usize> = match (edges.is_empty(), &direct.nodes[node]) {
            (true, _) => direct.starts.concat(),
            (false, node) => {
                let moved = node.moves.iter().filter_map(|(target, _)| match target {
                    Target::Node(next) => Some(*next),
                    _ => None,
                });
                moved.chain(node.twin).collect()
            }
        };
        let mut piece_of = |next: usize| {
            let has_room = pieces.len() < direct.nodes.len() * 3 / 2 + 64;
            let key = (next, direct.nodes[next].run.as_ref().map(|_| next).or(run));
            let key = if has_room || numbers.contains_key(&key) || key.1 == Some(next) {
                key
            } else {
                (next, None)
            };
            *numbers.entry(key).or_insert_with(|| {
                pieces.push(key);
                pieces.len() - 1
            })
        };
        edges.push(targets.into_iter().map(&mut piece_of).collect());
    }
    (pieces.into_iter().map(|(node, _)| node).collect(), edges)
}

fn word_table((index, words): (usize, &Words)) -> String {
    let Words { other, start, fold, longest, factors, displacements, slots, .. } = words;
    format!(
        "static WORDS_{index}: Words<{}, {}> = Words {{\n    start: {start}, fold: {fold}, \
        longest: {longest}, shifts: {:?}, factors: {factors:?},\n    displacements: [\n{}    ],\n    \
        keys: [\n{}    ],\n    rules: [\n{}    ],\n}};\n",
        displacements.len(),
        slots.len(),
        words.shifts(),
        wrapped(displacements, 8),
        wrapped(slots.iter().map(|(key, _)| format!("{key:#x}")), 8),
        wrapped(slots.iter().map(|(_, rule)| format!("[{other}, {rule}]")), 8),
    )
}

/// What the code does on some bytes.
#[derive(Clone, Copy)]
enum Arm {
    Move(Target),
    /// It gives a token of one byte, with the kind from a table. One arm for all of those is
    /// mispredicted less often than one for each.
    Single,
}

struct States<'a> {
    writer: &'a Writer<'a>,
    direct: &'a Direct,
    copies: Vec<usize>,
    edges: Vec<Vec<usize>>,
    flow: Flow,
    code: String,
    depth: usize,
    sets: Sets,
    shift_dfas: Vec<&'a ShiftDfa>,
    tables: String,
}

impl<'a> States<'a> {
    /// Appends a line, indented by its braces.
    fn line(&mut self, text: impl AsRef<str>) {
        const MOST_INDENT: usize = 40;
        let text = text.as_ref();
        self.depth -= usize::from(text.starts_with('}'));
        let _ = writeln!(self.code, "{:1$}{text}", "", 20 + (2 * self.depth).min(MOST_INDENT));
        self.depth += usize::from(text.ends_with('{'));
    }

    /// Writes a piece with all that it dominates. Every way through that ends in a jump.
    fn piece(&mut self, piece: usize) {
        let followers = self.flow.followers[piece].clone();
        if self.flow.is_loop[piece] {
            self.line(format!("'again_{piece}: loop {{"));
        }
        followers.iter().rev().for_each(|follower| self.line(format!("'to_{follower}: {{")));
        if piece == 0 {
            self.choose_start()
        } else {
            self.node(piece)
        }
        for follower in followers {
            self.line("}");
            self.piece(follower);
        }
        if self.flow.is_loop[piece] {
            self.line("}");
        }
    }

    fn choose_start(&mut self) {
        self.line("match self.condition {");
        for (condition, pair) in self.edges[0].clone().chunks(2).enumerate() {
            let name = &self.writer.conditions[condition];
            if pair[0] != pair[1] {
                self.line(format!("Condition::{name} if self.at_line_start() => {{"));
                self.jump(0, self.copies[pair[1]], "");
                self.line("}");
            }
            self.line(format!("Condition::{name} => {{"));
            self.jump(0, self.copies[pair[0]], "");
            self.line("}");
        }
        self.line("}");
    }

    /// Goes to a node, after `step` unless the table must take over.
    fn jump(&mut self, from: usize, node: usize, step: &str) {
        let to = self.edges[from].iter().copied().find(|&to| self.copies[to] == node);
        let to = to.expect("each move has its edge");
        match self.flow.jump(from, to) {
            Jump::Inline => {
                if !step.is_empty() {
                    self.line(step);
                }
                self.piece(to);
            }
            Jump::Break => self.line(format!("{step} break 'to_{to};").trim_start()),
            Jump::Continue => self.line(format!("{step} continue 'again_{to};").trim_start()),
            Jump::Irreducible => self.leave_to_table(from),
        }
    }

    fn leave_to_table(&mut self, piece: usize) {
        self.line(format!("break 'table {};", self.direct.nodes[self.copies[piece]].state));
    }

    fn node(&mut self, piece: usize) {
        let node = &self.direct.nodes[self.copies[piece]];
        if let Some(run) = &node.run {
            self.run(run);
        }
        let is_irreducible = |&to: &usize| self.flow.jump(piece, to) == Jump::Irreducible;
        let marks = self.direct.marks(node) || self.edges[piece].iter().any(is_irreducible);
        match node.winner {
            Some(Winner::Word(index)) => {
                self.line(format!("best = (WORDS_{index}.rule(input, start, at), at);"));
            }
            Some(Winner::Rule(rule)) if marks => self.line(format!("best = ({rule}, at);")),
            _ => {}
        }
        if let Some(twin) = node.twin {
            return self.jump(piece, twin, "");
        } else if self.edges[0].contains(&piece) {
            let arms = self.first_arms(piece);
            return self.branch(piece, Branch::at_start(arms), true);
        }
        if !node.moves.is_empty() {
            self.line("if let Some(&byte) = input.get(at) {");
            let arms = node.moves.iter().map(|&(to, on)| (Arm::Move(to), on)).collect();
            self.branch(piece, Branch::within(arms), false);
            self.line("}");
        }
        match node.winner {
            Some(Winner::Rule(rule)) => self.accept(rule),
            Some(Winner::Word(index)) => {
                self.line(
                    "if let Some(kind) = PLAIN[best.0] { return self.token(kind, start, at); }",
                );
                self.line(format!(
                    "if best.0 != {} {{ break 'matched; }}",
                    self.direct.words[index].other
                ));
                self.accept(self.direct.words[index].other);
            }
            None => self.line("break 'matched;"),
        }
    }

    fn first_arms(&mut self, piece: usize) -> Vec<(Arm, ByteSet)> {
        let moves = &self.direct.nodes[self.copies[piece]].moves;
        let kind = |target: Target| match target {
            // An action would branch on the kind at once.
            Target::Rule(rule) if !self.writer.has_values => self.writer.plain_kind(rule),
            _ => None,
        };
        let singles: Vec<(KindId, ByteSet)> =
            moves.iter().filter_map(|&(target, bytes)| Some((kind(target)?, bytes))).collect();
        let is_grouped = singles.len() > 2;
        let others = moves.iter().filter(|(target, _)| !is_grouped || kind(*target).is_none());
        let mut arms: Vec<_> = others.map(|&(target, bytes)| (Arm::Move(target), bytes)).collect();
        if is_grouped {
            arms.insert(
                0,
                (Arm::Single, singles.iter().fold(ByteSet::EMPTY, |all, it| all | it.1)),
            );
            let of_byte =
                |byte| singles.iter().find(|it| it.1.contains(byte)).unwrap_or(&singles[0]);
            let kinds = wrapped((0..=255).map(|byte| self.writer.kind(of_byte(byte).0)), 4);
            let _ = writeln!(self.tables, "static SINGLES_{piece}: [Kind; 256] = [\n{kinds}];");
        }
        arms
    }

    /// With `is_whole`, the arms cover every byte.
    fn branch(&mut self, piece: usize, Branch { tests, cases, last }: Branch<Arm>, is_whole: bool) {
        tests.into_iter().for_each(|arm| self.tested_arm(piece, arm));
        if !cases.is_empty() {
            self.line("match byte {");
            for (arm, bytes) in cases {
                // The compiler makes a jump table of single values, but tests ranges one by one.
                let values = Vec::from_iter(bytes.iter().map(literal));
                let lines = Vec::from_iter(values.chunks(12).map(|line| line.join(" | ")));
                lines[..lines.len() - 1].iter().for_each(|line| self.line(format!("{line} |")));
                self.line(format!("{} => {{", lines[lines.len() - 1]));
                self.arm(piece, arm);
                self.line("}");
            }
            self.line("_ => {}");
            self.line("}");
        }
        match last {
            Some((arm, _)) if is_whole => self.arm(piece, arm),
            _ => last.into_iter().for_each(|arm| self.tested_arm(piece, arm)),
        }
    }

    fn tested_arm(&mut self, piece: usize, (arm, bytes): (Arm, ByteSet)) {
        let test = self.test(bytes);
        self.line(format!("if {test} {{"));
        self.arm(piece, arm);
        self.line("}");
    }

    fn arm(&mut self, piece: usize, arm: Arm) {
        match arm {
            Arm::Move(Target::Node(node)) => self.jump(piece, node, "at += 1;"),
            Arm::Move(Target::Rule(rule)) => {
                self.line("at += 1;");
                self.accept(rule);
            }
            Arm::Move(Target::Table) => self.leave_to_table(piece),
            Arm::Single => self.line(format!(
                "return self.token(SINGLES_{piece}[usize::from(byte)], start, at + 1);"
            )),
        }
    }

    fn test(&mut self, bytes: ByteSet) -> String {
        match self.sets.test(bytes) {
            Test::Is(byte) => format!("byte == {}", literal(byte)),
            Test::Within(low, high) => {
                format!("matches!(byte, {}..={})", literal(low), literal(high))
            }
            Test::Bit { table, mask } => format!("SETS_{table}[usize::from(byte)] & {mask} != 0"),
        }
    }

    fn run(&mut self, run: &'a Run) {
        let stays = format!("|byte| {}", self.test(run.bytes));
        let line = match word_stops(run.bytes) {
            Some(stops) => {
                format!("at = skip_words(input, at, {}, {stays}, |word| {stops});", run.peeks)
            }
            None => format!("at = skip_bytes(input, at, {stays});"),
        };
        self.line(line);
        if let Some(dfa) = &run.characters {
            let index =
                self.shift_dfas.iter().position(|known| *known == dfa).unwrap_or_else(|| {
                    let (index, rows) =
                        (self.shift_dfas.len(), dfa.0.map(|row| format!("{row:#x}")));
                    let _ = writeln!(
                        self.tables,
                        "static CHARACTERS_{index}: [u64; 256] = [\n{}];",
                        wrapped(rows, 4)
                    );
                    self.shift_dfas.push(dfa);
                    index
                });
            self.line(format!("at = skip_characters(input, at, &CHARACTERS_{index});"));
        }
    }

    /// Ends a match of `rule` at `at`. What is rare or could loop is left to `one_match`.
    fn accept(&mut self, rule: usize) {
        let Writer { lexicon, effects, conditions, .. } = self.writer;
        let (effect, context) = (&effects[rule], lexicon.automaton.contexts[rule]);
        let pattern = lexicon.file.rules.get(rule).and_then(|known| known.pattern.as_ref());
        let is_rare = effect.stops || (effect.keeps && effect.kind != SKIPPED);
        let end = match context {
            _ if is_rare => return self.line(UNSURE),
            Context::All => "at".into(),
            _ if pattern.is_some_and(|it| may_be_empty(&it.head)) => return self.line(UNSURE),
            Context::Tail(len) => format!("at - {len}"),
            Context::Head(len) => {
                self.line(format!("if at > start + {len} + HARMLESS {{ {UNSURE} }}"));
                format!("start + {len}")
            }
            Context::Split { .. } => return self.line(UNSURE),
        };
        match effect.steps[..] {
            [] => {}
            [Step::Begin(to)] => {
                self.line(format!("self.condition = Condition::{};", conditions[to]))
            }
            [Step::Push(to)] => {
                self.line(format!("if !self.push(Condition::{}) {{ {UNSURE} }}", conditions[to]))
            }
            [Step::Pop] => self.line(format!("if !self.pop() {{ {UNSURE} }}")),
            _ => return self.line(UNSURE),
        }
        self.line(match effect.kind {
            SKIPPED if effect.keeps => format!("self.at = {end}; continue 'token;"),
            SKIPPED => format!("self.take(start, {end}); continue 'token;"),
            UNMATCHED => format!("return Some(Err(self.take(start, {end})));"),
            kind => format!("return self.token({}, start, {end});", self.writer.kind(kind)),
        });
    }
}

fn literal(byte: u8) -> String {
    format!("b'{}'", byte.escape_ascii())
}

/// An expression in `word` that sets the top bit of each of its bytes that is not in `stays`.
fn word_stops(stays: ByteSet) -> Option<String> {
    let beyond_ascii = match (stays & !ByteSet::ASCII).len() {
        0 => "| word",
        128 => "& !word",
        _ => return None,
    };
    let Ranges { is_negated, plain, caseless } = Ranges::new(stays, ByteSet::ASCII)?;
    let term = |word: &str, (low, high): (u8, u8)| match low == high {
        true => format!("is({word}, {})", literal(low)),
        false => format!("within({word}, {}, {})", literal(low), literal(high)),
    };
    let terms = plain.into_iter().map(|range| term("word", range));
    let terms = terms.chain(caseless.into_iter().map(|range| term("word | each(0x20)", range)));
    let sign = if is_negated { "" } else { "!" };
    Some(format!("{sign}({}) {beyond_ascii}", Vec::from_iter(terms).join(" | ")))
}
