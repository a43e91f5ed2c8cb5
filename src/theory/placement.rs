//! Placing the states of an automaton on a grid, as one would on paper: from left to right, with short
//! arrows that cross few others.
//!
//! They begin in columns, by their distance from a start. Then one after another is moved at random,
//! and a move that makes things worse is kept less and less often (simulated annealing).

use fastrand::Rng;

use super::plane::{Point, cross, point};

const MOVES_PER_STATE: usize = 1500;
const MOST_MOVES: usize = 30_000;

/// A column, and a row in halves.
type Cell = (i32, i32);

struct Placement<'a> {
    cells: Vec<Cell>,
    /// The pairs of states that have an arrow either way, each with the nearer to a start first.
    pairs: &'a [(usize, usize)],
}

fn center((column, row): Cell) -> Point {
    point(column.into(), f64::from(row) / 2.0)
}

impl Placement<'_> {
    /// How bad all that has to do with these states looks.
    fn cost(&self, states: [usize; 2]) -> f64 {
        let line =
            |&(from, to): &(usize, usize)| [center(self.cells[from]), center(self.cells[to])];
        let runs_over = |pair: &(usize, usize), state: usize| {
            state != pair.0
                && state != pair.1
                && center(self.cells[state]).distance_to(line(pair)) < 0.3
        };
        let mut cost = 0.0;
        for pair in self.pairs {
            if !states.contains(&pair.0) && !states.contains(&pair.1) {
                cost += 1.2 * states.iter().filter(|&&state| runs_over(pair, state)).count() as f64;
                continue;
            }
            let [from, to] = line(pair);
            let backwardness = (from.x - to.x + 1.0).clamp(0.0, 3.0);
            cost += (to - from).len() + 0.25 * backwardness + 0.1 * (to.y - from.y).abs();
            cost +=
                1.2 * (0..self.cells.len()).filter(|&state| runs_over(pair, state)).count() as f64;
            cost += 2.0
                * self.pairs.iter().filter(|other| cross([from, to], line(other))).count() as f64;
        }
        cost
    }
}

/// The center of each state, at least 1 from any other. The starts are leftmost.
pub(super) fn place(count: usize, starts: &[usize], arrows: &[(usize, usize)]) -> Vec<Point> {
    let mut depths = vec![None; count];
    starts.iter().for_each(|&start| depths[start] = Some(0));
    for depth in 0..count as i32 {
        for &(from, to) in arrows {
            depths[to] = depths[to].or((depths[from] == Some(depth)).then_some(depth + 1));
        }
    }
    let mut heights = vec![0; count + 2];
    let cell = |depth: &Option<i32>| {
        let column = depth.unwrap_or(1);
        heights[column as usize] += 1;
        let height: i32 = heights[column as usize];
        (column, height / 2 * if height % 2 == 0 { 2 } else { -2 })
    };
    let cells = Vec::from_iter(depths.iter().map(cell));
    let ordered =
        |&(a, b): &(usize, usize)| if (cells[a].0, a) < (cells[b].0, b) { (a, b) } else { (b, a) };
    let mut pairs = Vec::from_iter(arrows.iter().filter(|(from, to)| from != to).map(ordered));
    pairs.sort_unstable();
    pairs.dedup();

    let (mut placement, mut rng) = (Placement { cells, pairs: &pairs }, Rng::with_seed(1));
    let moves = MOST_MOVES.min(MOVES_PER_STATE * count);
    // With few moves for each state, disorder could not be undone.
    let first_heat = 1.5 * (moves as f64 / (MOVES_PER_STATE * count) as f64).powi(2);
    for done in 0..moves {
        let (state, near) = (rng.u32(..count as u32) as usize, rng.u32(..count as u32) as usize);
        let (old, base) =
            (placement.cells[state], placement.cells[if rng.bool() { state } else { near }]);
        let new = (base.0 + rng.i32(-1..=1), base.1 + rng.i32(-2..=2));
        let is_close = |other: &usize| {
            *other != state && (center(placement.cells[*other]) - center(new)).len() < 1.0
        };
        // A state that is in the way changes places with this one.
        let other = (0..count).find(is_close).unwrap_or(state);
        let fits = |state, cell: Cell| cell.0 >= 0 && (cell.0 == 0 || !starts.contains(&state));
        if !fits(state, new)
            || !fits(other, old)
            || (other != state && placement.cells[other] != new)
        {
            continue;
        }
        let before = placement.cost([state, other]);
        (placement.cells[other], placement.cells[state]) = (old, new);
        let heat = first_heat * (1.0 - done as f64 / moves as f64).powi(2);
        if placement.cost([state, other]) - before >= heat * rng.f64() {
            (placement.cells[other], placement.cells[state]) = (new, old);
        }
    }
    placement.cells.into_iter().map(center).collect()
}
