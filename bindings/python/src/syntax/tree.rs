//! A parsed pattern. Its flags are already applied to its nodes.

use kleene::internal::Around;

use super::class::Class;

/// An assertion about a position.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Position {
    Start,
    End,
    LineStart,
    LineEnd,
    /// The end, or before a last newline.
    Dollar,
    Boundary {
        is_negated: bool,
        is_unicode: bool,
    },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Count {
    pub min: u32,
    pub max: Option<u32>,
    pub is_greedy: bool,
}

#[derive(Clone)]
pub enum Node {
    /// A code point or a byte, in this case alone.
    Char(u32),
    Class(Class),
    At(Position),
    Group(u32, Box<Node>),
    Repeat(Count, Box<Node>),
    Sequence(Vec<Node>),
    Choice(Vec<Node>),
    Around(Around, Box<Node>),
    Atomic(Box<Node>),
}

impl Node {
    pub const EMPTY: Node = Node::Sequence(Vec::new());

    pub fn children(&self) -> &[Node] {
        match self {
            Node::Char(_) | Node::Class(_) | Node::At(_) => &[],
            Node::Sequence(all) | Node::Choice(all) => all,
            Node::Group(_, body)
            | Node::Repeat(_, body)
            | Node::Around(_, body)
            | Node::Atomic(body) => std::slice::from_ref(body),
        }
    }

    /// Visits this node and all below it.
    pub fn for_each(&self, visit: &mut impl FnMut(&Node)) {
        visit(self);
        self.children().iter().for_each(|child| child.for_each(visit));
    }

    /// Whether this node or one below it passes `test`.
    pub fn has(&self, test: &impl Fn(&Node) -> bool) -> bool {
        test(self) || self.children().iter().any(|child| child.has(test))
    }

    /// The fewest and the most characters in a match.
    pub fn widths(&self) -> (u64, u64) {
        let each = self.children().iter().map(Node::widths);
        match self {
            Node::Char(_) | Node::Class(_) => (1, 1),
            Node::Around(..) => (0, 0),
            Node::Choice(_) => each.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or((0, 0)),
            Node::Repeat(count, body) => {
                let ((min, max), rounds) = (body.widths(), count.max.map_or(u64::MAX, u64::from));
                (min.saturating_mul(count.min.into()), max.saturating_mul(rounds))
            }
            _ => each.fold((0, 0), |a, b| (a.0.saturating_add(b.0), a.1.saturating_add(b.1))),
        }
    }

    pub fn may_be_empty(&self) -> bool {
        self.widths().0 == 0
    }

    /// The number of nodes, were every repeat written out.
    pub fn size(&self) -> u64 {
        let inner = self.children().iter().map(Node::size).fold(1, u64::saturating_add);
        match self {
            Node::Repeat(count, _) => {
                inner.saturating_mul(count.max.unwrap_or(count.min).max(1).into())
            }
            _ => inner,
        }
    }

    /// Adds the groups in the order in which they close.
    pub fn closing_order(
        &self,
        loop_rank: Option<usize>,
        is_ahead: bool,
        order: &mut Vec<Closing>,
    ) {
        let is_loop = matches!(self, Node::Repeat(count, _) if count.max != Some(1));
        let loop_rank = loop_rank.or(is_loop.then_some(order.len()));
        let looks_ahead = matches!(self, Node::Around(around, _) if !around.is_behind);
        let is_ahead = is_ahead || (looks_ahead && loop_rank.is_some());
        self.children().iter().for_each(|child| child.closing_order(loop_rank, is_ahead, order));
        if let Node::Group(number, _) = *self {
            order.push(Closing { number, rank: loop_rank.unwrap_or(order.len()), is_ahead });
        }
    }
}

/// When a group closes.
#[derive(Clone, Copy)]
pub struct Closing {
    pub number: u32,
    /// The groups of one loop share a rank, since any of them may have closed last.
    rank: usize,
    /// It is in a look-ahead within a loop, so its end lies beyond where the loop had got to.
    is_ahead: bool,
}

impl Closing {
    /// Of this group and one that closes `later` in the pattern, whether this has closed last in a match.
    pub fn outlasts(self, span: [usize; 2], later: Closing, later_span: [usize; 2]) -> bool {
        let reach = |it: Closing, span: [usize; 2]| (it.rank, span[usize::from(!it.is_ahead)]);
        // An empty group at the end of one that is not around it is from a later round.
        let is_next_round = span[0] == span[1]
            && later_span[0] < later_span[1]
            && self.number < later.number
            && !later.is_ahead;
        (reach(self, span), is_next_round) > (reach(later, later_span), false)
    }
}
