//! What the planner chooses, and that a change of plan in the middle of an input loses nothing.

use fastrand::Rng;
use kleene::internal::*;

use crate::{engines, lines};

fn query(pattern: &str) -> Query {
    let patterns = engines::parse(&[pattern], MatchRule::LeftmostFirst);
    Matcher::new(patterns, Framing::lines(b'\n'), Tuning { is_timed: false, ..Tuning::default() })
        .unwrap()
        .into()
}

/// One row of `--explain`, after a search of all of `text`.
fn row(pattern: &str, text: &str, name: &str) -> String {
    let rows = query(pattern).explain(text.as_bytes(), 1 << 30, false, &|id| id.to_string());
    let value = rows.lines().find_map(|row| row.strip_prefix(&format!("{name}:")));
    value.unwrap().trim().to_owned()
}

#[test]
fn the_filter_is_the_piece_that_is_rare_in_the_input() {
    let [left, right] = ["a left side 123\n", "a right side 123\n"].map(|line| line.repeat(30_000));
    assert_eq!(row("left.*right", &left, "literals"), "right");
    assert_eq!(row("left.*right", &right, "literals"), "left");
    assert!(row("left.*right", &right, "filter").contains("letting 0.0% of 30000"));
}

#[test]
fn a_second_half_that_differs_gets_a_new_filter() {
    let text = "a left side 123\n".repeat(60_000) + &"a right side 123\n".repeat(200_000);
    assert_eq!(row("left.*right", &text, "literals"), "left");
    assert!(row("left.*right", &text, "engine").starts_with("filter"));
}

#[test]
fn without_a_rare_piece_every_byte_is_read_in_bulk() {
    let text = "abab baba aabb\n".repeat(60_000);
    let engine = row("[a-z]+ [a-z]+ [a-z]{5}", &text, "engine");
    assert!(["bit streams", "minimal table"].contains(&&*engine), "{engine}");
    assert_eq!(row("[a-z]+ [a-z]+ [a-z]{5}", &text[..100], "engine"), "lazy DFA");
}

#[test]
fn stretches_that_favour_different_plans_give_the_same_lines() {
    let words = ["key=", "key=12;", "key=1;", "end", "é", "12;", "x", " ", " ", "\n"];
    for seed in 0..4 {
        let (mut rng, mut text) = (Rng::with_seed(seed), String::new());
        for _ in 0..12 {
            let few: Vec<_> = (0..4).map(|_| rng.choice(words).unwrap()).collect();
            (0..rng.usize(100..20_000)).for_each(|_| text += rng.choice(&few).unwrap());
            text.push('\n');
        }
        for pattern in [r"key=\d{2};.*end", r"\w+ key=\d+;", r"(x|end).*12; \w", r"é\S*key=1;"] {
            let (oracle, mut at) = (regex::Regex::new(pattern).unwrap(), 0);
            let (mut matching, mut spans) = (Vec::new(), Vec::new());
            for line in text.lines() {
                matching.extend(oracle.is_match(line).then_some(at..at + line.len()));
                spans.extend(oracle.find_iter(line).map(|it| at + it.start()..at + it.end()));
                at += line.len() + 1;
            }
            let case = format!("seed {seed}: {pattern}");
            lines::check(query(pattern).main(), text.as_bytes(), &matching, &spans, &case);
        }
    }
}

#[test]
fn spans_after_a_counted_gap_take_few_states() {
    let mut rng = Rng::with_seed(1);
    let mut words = |len| (0..len).map(|_| *rng.choice(&['e', 'x', ' ', 'é']).unwrap()).collect();
    let lines = (0..4000).map(|_| [words(60), words(25), String::new()].join("took") + "\n");
    let text: String = lines.collect();
    for pattern in [r"e.{0,30}took", r"e.{0,30}?took\w?", r"\be.{20}took"] {
        let oracle = regex::Regex::new(pattern).unwrap();
        let wanted: Vec<_> = oracle.find_iter(&text).map(|it| it.range()).collect();
        let query = query(pattern);
        let (matcher, mut spans) = (query.main(), Vec::new());
        let cache = &mut matcher.cache();
        let keep = |span| {
            spans.push(span);
            true
        };
        matcher.spans(cache, text.as_bytes(), 0..text.len(), keep).unwrap();
        assert!(spans == wanted, "{pattern}");
        assert!(cache.transitions_built() < 20_000, "{pattern}: {}", cache.transitions_built());
    }
}

#[test]
fn a_search_costs_the_distance_to_its_match() {
    for pattern in [r"\w+|\s+", "[a-z]+", r#""[^"]*"|\w+"#, r"(?s)a.*?b"] {
        for gap in [1, 700, 5000] {
            let patterns = Patterns::parse([pattern], ParseOptions::default()).unwrap();
            let matcher = Matcher::new(patterns, Framing::WHOLE, Tuning::default()).unwrap();
            let text = ("ab".to_owned() + &"-".repeat(gap)).repeat(400_000 / gap);
            let (cache, mut at) = (&mut matcher.cache(), 0);
            while let Some(found) = matcher.first_match(cache, text.as_bytes(), at) {
                at = found.end;
            }
            assert!(cache.bytes_read() < 6 * text.len() as u64, "{pattern}, {gap}");
        }
    }
}
