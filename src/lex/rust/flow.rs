//! A graph of jumps as nested blocks and loops, since Rust has no `goto`.
//!
//! This is Ramsey's method ("Beyond Relooper", 2022). A node with one way in is written where it is
//! jumped to. One with several is written after a block that its jumps `break` out of, within its
//! *dominator*: the last node that all ways to it pass. A jump back to a dominator is a `continue`.

/// How one edge is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Jump {
    Inline,
    Break,
    Continue,
    /// It goes back into a loop that has another way in, which blocks cannot say.
    Irreducible,
}

#[derive(Debug)]
pub(super) struct Flow {
    /// Each node's place in reverse postorder, where only the edges that close a loop lead back.
    ranks: Vec<usize>,
    dominators: Vec<usize>,
    ways_in: Vec<usize>,
    /// Whether any edge to a node is a `continue`.
    pub is_loop: Vec<bool>,
    /// For each node, those that are written after blocks within it, in order.
    pub followers: Vec<Vec<usize>>,
}

impl Flow {
    /// `edges` has each node's targets. Node 0 leads to all the others.
    pub fn new(edges: &[Vec<usize>]) -> Self {
        let (order, count) = (reverse_postorder(edges), edges.len());
        let mut flow = Self {
            ranks: vec![0; count],
            dominators: vec![0; count],
            ways_in: vec![0; count],
            is_loop: vec![false; count],
            followers: vec![Vec::new(); count],
        };
        order.iter().enumerate().for_each(|(rank, &node)| flow.ranks[node] = rank);
        for &node in &order {
            if flow.ways_in[node] > 1 {
                flow.followers[flow.dominators[node]].push(node);
            }
            for &target in &edges[node] {
                if flow.ranks[target] <= flow.ranks[node] {
                    flow.is_loop[target] |= flow.jump(node, target) == Jump::Continue;
                    continue;
                }
                let known = if flow.ways_in[target] == 0 { node } else { flow.dominators[target] };
                flow.dominators[target] = flow.common_dominator(node, known);
                flow.ways_in[target] += 1;
            }
        }
        flow
    }

    pub fn jump(&self, from: usize, to: usize) -> Jump {
        match self.ranks[to] > self.ranks[from] {
            true if self.ways_in[to] == 1 => Jump::Inline,
            true => Jump::Break,
            false if self.common_dominator(from, to) == to => Jump::Continue,
            false => Jump::Irreducible,
        }
    }

    fn common_dominator(&self, mut one: usize, mut other: usize) -> usize {
        while one != other {
            let later = if self.ranks[one] > self.ranks[other] { &mut one } else { &mut other };
            *later = self.dominators[*later];
        }
        one
    }
}

/// The search takes a node's last edge first, so a loop is entered by its likeliest way.
fn reverse_postorder(edges: &[Vec<usize>]) -> Vec<usize> {
    let (mut order, mut is_seen) = (Vec::new(), vec![false; edges.len()]);
    let mut path = vec![(0, edges[0].iter())];
    while let Some((node, rest)) = path.last_mut() {
        match rest.rfind(|&&next| !std::mem::replace(&mut is_seen[next], true)) {
            Some(&next) => path.push((next, edges[next].iter())),
            None => {
                order.push(*node);
                path.pop();
            }
        }
    }
    order.reverse();
    order
}
