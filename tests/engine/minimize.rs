//! Hopcroft's algorithm against the table-filling one.

use fastrand::Rng;
use kleene::internal::Table;

use crate::random;

/// For each pair of states, whether some input tells them apart.
fn distinguishable(table: &Table) -> Vec<Vec<bool>> {
    let states = 0..table.state_count();
    let by_label = |a: usize| states.clone().map(|b| table.labels[a] != table.labels[b]).collect();
    let mut apart: Vec<Vec<bool>> = states.clone().map(by_label).collect();
    loop {
        let before = apart.clone();
        for (a, b) in states.clone().flat_map(|a| states.clone().map(move |b| (a, b))) {
            let mut successors = table.row(a as u32).iter().zip(table.row(b as u32));
            apart[a][b] |= successors.any(|(&a, &b)| before[a as usize][b as usize]);
        }
        if apart == before {
            return apart;
        }
    }
}

/// Copies of a small table's states, so that there is something to merge.
fn random_table(rng: &mut Rng) -> Table {
    let (core, copies, columns) = (rng.u32(1..12), rng.u32(1..4), rng.usize(1..4));
    let next: Vec<u32> = (0..core as usize * columns).map(|_| rng.u32(..core)).collect();
    let labels: Vec<u32> = (0..core).map(|_| random::pick(rng, &[0, 0, 0, 1, 7])).collect();
    let mut next: Vec<u32> =
        next.repeat(copies as usize).iter().map(|to| to + core * rng.u32(..copies)).collect();
    let changed = rng.usize(..next.len());
    next[changed] = rng.u32(..core * copies);
    Table {
        columns,
        next,
        labels: labels.repeat(copies as usize),
        starts: vec![0, rng.u32(..core * copies)],
    }
}

#[test]
fn the_result_is_equivalent_and_has_no_two_states_alike() {
    for seed in random::seeds(1500) {
        let table = random_table(&mut Rng::with_seed(seed));
        let minimal = table.minimize();
        let offset = table.state_count();
        let both = Table {
            next: table
                .next
                .iter()
                .copied()
                .chain(minimal.next.iter().map(|to| to + offset as u32))
                .collect(),
            labels: [&table.labels[..], &minimal.labels].concat(),
            ..table.clone()
        };
        let apart = distinguishable(&both);
        for (&old, &new) in table.starts.iter().zip(&minimal.starts) {
            assert!(
                !apart[old as usize][offset + new as usize],
                "seed {seed}: the language changed"
            );
        }
        for (state, row) in apart.iter().enumerate().skip(offset) {
            assert!(
                row[offset..state].iter().all(|&apart| apart),
                "seed {seed}: two states are alike"
            );
        }
        let mut reached: std::collections::BTreeSet<u32> = minimal.starts.iter().copied().collect();
        for _ in 0..minimal.state_count() {
            reached.extend(reached.clone().into_iter().flat_map(|state| minimal.row(state)));
        }
        assert_eq!(reached.len(), minimal.state_count(), "seed {seed}: a state cannot be reached");
        assert_eq!(minimal.minimize(), minimal, "seed {seed}: the numbering is not canonical");
    }
}
