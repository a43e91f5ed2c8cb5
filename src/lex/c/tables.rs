//! The DFA as C arrays.
//!
//! A large table is packed. Most rows are nearly that of one *model* state, as a keyword's are
//! nearly the identifier's. Only the differences are kept, and the rows are laid over each other
//! wherever their gaps allow. A second array says whose cell each is.

use super::Generator;
use super::array::array;
use crate::dfa::Table;
use crate::lex::findings::DEAD;

impl Generator<'_> {
    pub(super) fn tables(&self) -> String {
        let (automaton, conditions) = (&self.automaton, self.file.conditions.len());
        let table = &automaton.table;
        let mut code = format!(
            "#define YYKL_CLASS_COUNT {}\n#define YYKL_CONDITION_COUNT {conditions}\n",
            table.columns
        );
        code += &array("yykl_classes", automaton.classes.map(u32::from));
        code += &array("yykl_starts", table.starts[1..][..2 * conditions].iter().copied());
        // For each label its rule, or under REJECT where its list of rules starts.
        let (mut accepts, mut lists) = (Vec::new(), Vec::new());
        for rules in &automaton.choices {
            let numbers = rules.iter().map(|&rule| self.numbers[rule as usize]);
            accepts.push(if self.holds("reject") {
                lists.len() as u32
            } else {
                numbers.clone().next().unwrap_or(0)
            });
            lists.extend(numbers.chain([0]));
        }
        code += &array("yykl_accepts", table.labels.iter().map(|&label| accepts[label as usize]));
        if self.holds("reject") {
            code += &array("yykl_choices", lists);
        }
        code + &if self.holds("packed") {
            packed(table)
        } else {
            array("yykl_next", table.next.iter().copied())
        }
    }
}

fn packed(table: &Table) -> String {
    let states = 0..table.state_count() as u32;
    let differences = |state: u32, model: u32| -> Vec<usize> {
        (0..table.columns)
            .filter(|&column| table.row(state)[column] != table.row(model)[column])
            .collect()
    };
    let commonest_target = |state: u32| {
        let mut targets: Vec<u32> =
            table.row(state).iter().copied().filter(|&next| next != DEAD).collect();
        targets.sort_unstable();
        targets.chunk_by(u32::eq).max_by_key(|run| run.len()).map_or(DEAD, |run| run[0])
    };
    // A model is a state that mostly stays, and has no model itself.
    let commonest: Vec<u32> = states.clone().map(commonest_target).collect();
    let model_of = |state: u32| {
        let model = commonest[state as usize];
        let fits = model != state && commonest[model as usize] == model;
        if fits && differences(state, model).len() < differences(state, DEAD).len() {
            model
        } else {
            DEAD
        }
    };
    let models: Vec<u32> = states.clone().map(model_of).collect();

    let (mut rows, mut next, mut owners) = (Vec::new(), Vec::new(), Vec::new());
    let mut latest: usize = 0;
    for state in states {
        let own = differences(state, models[state as usize]);
        let is_free = |&row: &usize| {
            own.iter().all(|column| owners.get(row + column).is_none_or(|&owner| owner == DEAD))
        };
        // Holes far back are given up, which keeps this linear.
        let row =
            (latest.saturating_sub(2 * table.columns)..).find(is_free).unwrap_or(owners.len());
        latest = latest.max(row);
        owners.resize(latest + table.columns, DEAD);
        next.resize(latest + table.columns, DEAD);
        for column in own {
            (owners[row + column], next[row + column]) = (state, table.row(state)[column]);
        }
        rows.push(row as u32);
    }
    [
        array("yykl_models", models),
        array("yykl_rows", rows),
        array("yykl_owners", owners),
        array("yykl_next", next),
    ]
    .concat()
}
