//! Compiling a pattern into the graph of each pass: Thompson's construction, over whole characters.

use regex_syntax::hir::{Capture, Class, Hir, HirKind, Repetition};
use regex_syntax::utf8::Utf8Sequences;
use rustc_hash::FxHashMap;

use super::graph::{Action, Fact, Graph, NOWHERE, Node, ordered};
use crate::nfa::{Assertion, Framing, Look, Peek, Reach, TooLarge};
use crate::syntax::{ByteSet, Marker, ParseOptions, Shape, Units, has_groups, measure};

/// Roughly the bytes that a node takes, with its copy and its share of the tables.
const NODE_SIZE: usize = 64;
/// A node's id shares a word with its value.
const MOST_NODES: usize = 1 << 24;

/// A compiled pattern. Threads share one.
#[derive(Debug)]
pub struct Bimachine {
    pub(super) passes: Vec<Graph>,
    pub(super) units: Units,
    pub(super) framing: Framing,
    /// How far the look-behinds can reach.
    pub(super) behind: Reach,
    /// Some look-behind has groups, so a walk may go that far back.
    pub(super) walks_back: bool,
    /// A match may be reported from after where it was tried, as with `\K`.
    pub moves_start: bool,
}

impl Bimachine {
    /// Compiles `hir` into at most `limit` bytes. `framing` must have no lines.
    pub fn new(
        hir: &Hir,
        syntax: ParseOptions,
        framing: Framing,
        limit: usize,
    ) -> Result<Self, TooLarge> {
        let units = Units::of(hir, syntax);
        let room = (limit / NODE_SIZE).min(MOST_NODES);
        let mut compiler = Compiler {
            drafts: vec![Draft::default()],
            pass: 0,
            units,
            has_order: true,
            room,
            limit,
        };
        let mut node = compiler.push(Action::Accept, NOWHERE, NOWHERE)?;
        let entry = Look::before_match(syntax);
        node = entry.map_or(Ok(node), |look| compiler.look(look.reversed(), node))?;
        node = compiler.tree(hir, node)?;
        node = entry.map_or(Ok(node), |look| compiler.look(look, node))?;
        compiler.drafts[0].graph.roots.push(node);

        let (mut used, mut walks_back) = (ByteSet::EMPTY, false);
        let max_len = look_behinds(hir, &mut used, &mut walks_back);
        let shape =
            Shape { barriers: ByteSet::ASCII & !used, may_be_empty: true, min_len: 0, max_len };
        let passes = compiler.drafts.into_iter().map(|draft| ordered(draft.graph, room));
        Ok(Self {
            passes: passes.collect::<Option<_>>().ok_or(TooLarge { limit })?,
            units,
            framing,
            behind: Reach::new(shape, framing),
            walks_back,
            moves_start: Marker::occurs(hir, &|marker, _| marker == Marker::Keep),
        })
    }

    /// The offset from `floor` on before which no look-behind at `at` can begin.
    pub fn reach_back(&self, text: &[u8], floor: usize, at: usize) -> usize {
        self.behind.segment_start(text, floor.max(at.saturating_sub(self.behind.max_len))..at)
    }
}

/// The most bytes that a look-behind reads. Adds them to `used`, and notes whether any has groups.
fn look_behinds(hir: &Hir, used: &mut ByteSet, have_groups: &mut bool) -> usize {
    match Marker::of(hir) {
        Some((Marker::Around(around), body)) if around.is_behind => {
            *have_groups |= has_groups(body);
            measure(body, used).1
        }
        _ => hir
            .kind()
            .subs()
            .iter()
            .map(|it| look_behinds(it, used, have_groups))
            .max()
            .unwrap_or(0),
    }
}

#[derive(Default)]
struct Draft<'a> {
    graph: Graph,
    members: FxHashMap<Box<[(u32, u32)]>, u32>,
    /// The fact or the body that each tree has become, for the copies that a repeat makes.
    known: FxHashMap<*const Hir, u32>,
    peeks: FxHashMap<&'a str, u32>,
    looks: Vec<(Look, u32)>,
}

type Built = Result<u32, TooLarge>;

struct Compiler<'a> {
    drafts: Vec<Draft<'a>>,
    pass: usize,
    units: Units,
    /// It makes a difference here which of two ways succeeds.
    has_order: bool,
    /// How many more nodes fit.
    room: usize,
    limit: usize,
}

impl<'a> Compiler<'a> {
    fn draft(&mut self) -> &mut Draft<'a> {
        &mut self.drafts[self.pass]
    }

    fn push(&mut self, action: Action, next: u32, other: u32) -> Built {
        self.room = self.room.checked_sub(1).ok_or(TooLarge { limit: self.limit })?;
        let nodes = &mut self.draft().graph.nodes;
        nodes.push(Node { action, next, other });
        Ok(nodes.len() as u32 - 1)
    }

    fn fact(&mut self, fact: Fact) -> u32 {
        let facts = &mut self.draft().graph.facts;
        facts.push(fact);
        facts.len() as u32 - 1
    }

    /// What `make` gives for `hir`, which it is asked only once.
    fn once(&mut self, hir: &Hir, make: impl FnOnce(&mut Self) -> Built) -> Built {
        if let Some(&known) = self.draft().known.get(&(hir as *const _)) {
            return Ok(known);
        }
        let made = make(self)?;
        self.draft().known.insert(hir, made);
        Ok(made)
    }

    fn member(&mut self, ranges: Box<[(u32, u32)]>) -> u32 {
        self.draft().members.get(&ranges).copied().unwrap_or_else(|| {
            let fact = self.fact(Fact::Member(ranges.clone()));
            self.draft().members.insert(ranges, fact);
            fact
        })
    }

    fn look(&mut self, look: Look, next: u32) -> Built {
        let known = self.draft().looks.iter().find(|it| it.0 == look).map(|it| it.1);
        let fact = known.unwrap_or_else(|| self.fact(Fact::Assertion(Assertion::Look(look))));
        self.draft().looks.extend(known.is_none().then_some((look, fact)));
        self.push(Action::Test { fact, is_negated: false }, next, NOWHERE)
    }

    /// Compiles parts that stand in this order in the text, from the one that is read last.
    fn sequence<T>(
        &mut self,
        parts: &mut dyn DoubleEndedIterator<Item = T>,
        mut next: u32,
        compile: impl Fn(&mut Self, T, u32) -> Built,
    ) -> Built {
        while let Some(part) =
            if self.pass.is_multiple_of(2) { parts.next_back() } else { parts.next() }
        {
            next = compile(self, part, next)?;
        }
        Ok(next)
    }

    fn ranges(
        &mut self,
        ranges: &mut dyn DoubleEndedIterator<Item = (u32, u32)>,
        next: u32,
    ) -> Built {
        self.sequence(ranges, next, |this, range, next| {
            let fact = this.member([range].into());
            this.push(Action::Read(fact), next, NOWHERE)
        })
    }

    /// A choice among `branches`, the first preferred. It is balanced, so that each is near its top.
    fn any_of(&mut self, branches: &[u32]) -> Built {
        if let [only] = branches {
            return Ok(*only);
        }
        let (earlier, later) = branches.split_at(branches.len() / 2);
        let (first, second) = (self.any_of(earlier)?, self.any_of(later)?);
        self.push(if self.has_order { Action::Prefer } else { Action::Either }, second, first)
    }

    fn tree(&mut self, hir: &'a Hir, next: u32) -> Built {
        let single = |unit: u32| (unit, unit);
        match hir.kind() {
            HirKind::Empty => Ok(next),
            HirKind::Literal(literal) => match str::from_utf8(&literal.0) {
                Ok(text) if self.units == Units::Chars => {
                    self.ranges(&mut text.chars().map(|c| single(c.into())), next)
                }
                _ => self.ranges(&mut literal.0.iter().map(|&byte| single(byte.into())), next),
            },
            HirKind::Class(Class::Unicode(class))
                if self.units == Units::Bytes && !class.is_ascii() =>
            {
                let mut branches = Vec::new();
                for bytes in class.iter().flat_map(|it| Utf8Sequences::new(it.start(), it.end())) {
                    let mut ranges =
                        bytes.as_slice().iter().map(|it| (it.start.into(), it.end.into()));
                    branches.push(self.ranges(&mut ranges, next)?);
                }
                self.any_of(&branches)
            }
            HirKind::Class(class) => {
                let fact = self.once(hir, |this| {
                    Ok(this.member(match class {
                        Class::Unicode(it) => {
                            it.iter().map(|it| (it.start().into(), it.end().into())).collect()
                        }
                        Class::Bytes(it) => {
                            it.iter().map(|it| (it.start().into(), it.end().into())).collect()
                        }
                    }))
                })?;
                self.push(Action::Read(fact), next, NOWHERE)
            }
            HirKind::Look(look) => self.look((*look).into(), next),
            HirKind::Capture(capture) => self.group(hir, capture, next),
            HirKind::Repetition(repeat) => self.repetition(repeat, next),
            HirKind::Concat(parts) => self.sequence(&mut parts.iter(), next, Self::tree),
            HirKind::Alternation(branches) => {
                let starts = branches.iter().map(|branch| self.tree(branch, next));
                let starts = starts.collect::<Result<Vec<_>, _>>()?;
                self.any_of(&starts)
            }
        }
    }

    fn group(&mut self, hir: &'a Hir, capture: &'a Capture, next: u32) -> Built {
        let Some((marker, body)) = Marker::of(hir) else {
            let (open, is_backwards) = (2 * capture.index, self.pass as u32 % 2);
            let last = self.push(Action::Save(open + 1 - is_backwards), next, NOWHERE)?;
            let body = self.tree(&capture.sub, last)?;
            return self.push(Action::Save(open + is_backwards), body, NOWHERE);
        };
        match marker {
            Marker::Branch(_) => Ok(next),
            Marker::Keep => self.push(Action::Save(0), next, NOWHERE),
            Marker::Peek => {
                let name = capture.name.as_deref().unwrap_or_default();
                let fact = self.draft().peeks.get(name).copied().unwrap_or_else(|| {
                    self.fact(Fact::Assertion(Assertion::Peek(
                        Peek::of(hir).expect("it is a peek"),
                    )))
                });
                self.draft().peeks.insert(name, fact);
                self.push(Action::Test { fact, is_negated: false }, next, NOWHERE)
            }
            Marker::Atomic => {
                let leave = self.push(Action::Leave, next, NOWHERE)?;
                let body = self.within(self.pass, true, |this| this.tree(body, leave))?;
                self.push(Action::Enter, body, NOWHERE)
            }
            Marker::Around(around) => {
                let (is_negated, saves) =
                    (around.is_negated, !around.is_negated && has_groups(body));
                let compile = |this: &mut Self| {
                    let accept = this.push(Action::Accept, NOWHERE, NOWHERE)?;
                    this.tree(body, accept)
                };
                if around.is_behind == (self.pass % 2 == 1) {
                    let body = self.once(hir, |this| this.within(this.pass, saves, compile))?;
                    return self.push(Action::Ask { is_negated, saves }, next, body);
                }
                let fact = self.once(hir, |this| {
                    let root = this.within(this.pass + 1, saves, compile)?;
                    let roots = &mut this.drafts[this.pass + 1].graph.roots;
                    roots.push(root);
                    let number = roots.len() as u32 - 1;
                    Ok(this.fact(Fact::Body(number)))
                })?;
                let next = match self.draft().graph.facts[fact as usize] {
                    Fact::Body(number) if saves => {
                        self.push(Action::Descend(number), next, NOWHERE)?
                    }
                    _ => next,
                };
                self.push(Action::Test { fact, is_negated }, next, NOWHERE)
            }
        }
    }

    fn within(
        &mut self,
        pass: usize,
        has_order: bool,
        compile: impl FnOnce(&mut Self) -> Built,
    ) -> Built {
        self.drafts.resize_with(self.drafts.len().max(pass + 1), Draft::default);
        let outer = (self.pass, self.has_order);
        (self.pass, self.has_order) = (pass, has_order);
        let built = compile(self);
        (self.pass, self.has_order) = outer;
        built
    }

    fn repetition(&mut self, repeat: &'a Repetition, next: u32) -> Built {
        let choice = |this: &mut Self, again| {
            this.any_of(&if repeat.greedy { [again, next] } else { [next, again] })
        };
        let (mut start, mut copies) = (next, repeat.min);
        if let Some(max) = repeat.max {
            for _ in repeat.min..max {
                let body = self.tree(&repeat.sub, start)?;
                start = choice(self, body)?;
            }
        } else {
            let may_be_empty = self.units.lengths(&repeat.sub).0 == 0;
            // The round's first node is not known yet, so this one holds its place.
            let round = self.push(Action::Round, NOWHERE, NOWHERE)?;
            let more = choice(self, round)?;
            let turn = if may_be_empty { self.push(Action::Turn, more, next)? } else { more };
            let body = self.tree(&repeat.sub, turn)?;
            let nodes = &mut self.draft().graph.nodes;
            nodes[round as usize] = match may_be_empty {
                true => Node { action: Action::Round, next: body, other: NOWHERE },
                false => nodes[body as usize],
            };
            start = if copies > 0 { round } else { more };
            copies = copies.saturating_sub(1);
        }
        for _ in 0..copies {
            self.room = self.room.checked_sub(1).ok_or(TooLarge { limit: self.limit })?;
            start = self.tree(&repeat.sub, start)?;
        }
        Ok(start)
    }
}
