//! No label of a drawing covers another, or a state.

use fastrand::Rng;
use kleene::lang::{Diagram, Form, Reader, Transducer};

use crate::methods::random_table;
use crate::random::{self, pick};

#[track_caller]
fn is_legible(diagram: &Diagram) {
    let svg = diagram.to_svg().unwrap();
    let all = |pattern: &str| {
        let parts = |it: regex::Captures<'_>| {
            (it[1].parse().unwrap(), it[2].parse().unwrap(), it[3].to_owned())
        };
        Vec::<(f64, f64, String)>::from_iter(
            regex::Regex::new(pattern).unwrap().captures_iter(&svg).map(parts),
        )
    };
    let circles = all(r#"<circle cx="(.*?)" cy="(.*?)" r="(.*?)""#);
    // The middle of each text, and half its width in a monospace font of 14 pixels.
    let texts = all(r#"<text x="(.*?)" y="(.*?)">(.*?)<"#);
    let boxes = Vec::from_iter(
        texts.iter().map(|(x, y, text)| (*x, y - 5.0, text.chars().count() as f64 * 4.2)),
    );
    assert!(!boxes.is_empty());
    for (index, &(x, y, half)) in boxes.iter().enumerate() {
        let covers = |other: &(f64, f64, f64)| {
            (x - other.0).abs() < half + other.2 && (y - other.1).abs() < 14.0
        };
        assert!(!boxes[..index].iter().any(covers), "{:?}\n{svg}", texts[index]);
        for (cx, cy, radius) in &circles {
            let gap = ((x - cx).abs() - half).max(0.0).hypot(((y - cy).abs() - 7.0).max(0.0));
            let is_its_name = (x - cx).hypot(y - cy) < 1.0;
            assert!(is_its_name || gap > radius.parse().unwrap(), "{:?}\n{svg}", texts[index]);
        }
    }
}

#[test]
fn no_two_labels_overlap() {
    for seed in random::seeds(20) {
        let rng = &mut Rng::with_seed(seed);
        let states = rng.usize(1..9);
        let nfa = Reader::new()
            .read(random_table(rng, states, seed % 2 == 0))
            .unwrap()
            .automaton(Form::Enfa)
            .unwrap();
        is_legible(&nfa.diagram());
        is_legible(&nfa.computations("ab").unwrap().diagram());
        let mut table = "0 1 2 3\n->".to_owned();
        for state in 0..states.min(4) {
            let mut cell =
                |_| format!(" s{}/{}", rng.usize(..states.min(4)), pick(rng, &["0", "1", "carry"]));
            table += &format!("s{state}{}\n", String::from_iter((0..4).map(&mut cell)));
        }
        let mealy = Transducer::new(table).unwrap();
        is_legible(&mealy.diagram());
        is_legible(&mealy.converted().diagram());
    }
}
