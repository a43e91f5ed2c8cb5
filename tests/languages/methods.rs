//! The methods of the books, against the ones that answer questions.

use fastrand::Rng;
use kleene::grammar::{Grammar, Parse};
use kleene::lang::{Error, Form, MinimizeMethod, Notation, PatternMethod, Reader};

use crate::random::{self, pick};
use crate::{with_data, words};

/// A table whose states are `s0` and so on.
pub fn random_table(rng: &mut Rng, states: usize, is_deterministic: bool) -> String {
    let mut table = if is_deterministic { "a b\n" } else { "a b ε\n" }.to_owned();
    for state in 0..states {
        let starts = state == 0 || (!is_deterministic && rng.u8(..8) == 0);
        table +=
            &format!("{} {} s{state}", if starts { "->" } else { "" }, pick(rng, &["", "", "*"]));
        for column in 0..if is_deterministic { 2 } else { 3 } {
            let count = if is_deterministic { 1 } else { rng.usize(..3 - column / 2) };
            let targets = Vec::from_iter((0..count).map(|_| format!("s{}", rng.usize(..states))));
            table += &format!(" {{{}}}", targets.join(","));
        }
        table += "\n";
    }
    println!("{table}");
    table
}

#[test]
fn every_method_gives_a_pattern_for_the_language() {
    use PatternMethod::{Arden, ArdenIncoming, Elimination, Paths};
    for seed in random::seeds(150) {
        let rng = &mut Rng::with_seed(seed);
        let (states, notation) =
            (rng.usize(1..5), pick(rng, &[Notation::Textbook, Notation::Standard]));
        let language = Reader::new().read(random_table(rng, states, seed % 2 == 0)).unwrap();
        for method in [Elimination, Arden, ArdenIncoming, Paths] {
            let (pattern, steps) = language.pattern_by(method, notation).unwrap();
            let again = Reader::new().with_notation(notation).pattern(&pattern).unwrap();
            assert_eq!(again.word_in_just_one(&language), Ok(None), "{method:?} {steps:#?}");
        }
    }
}

#[test]
fn marked_pairs_are_separated_by_their_words() {
    for seed in random::seeds(100) {
        let table = random_table(&mut Rng::with_seed(seed), 7, true);
        let from = |state: &str| {
            let moved = table
                .replace("->", "")
                .replace(&format!(" {state} {{"), &format!(" -> {state} {{"));
            Reader::new().read(moved).unwrap()
        };
        let language = from("s0");
        let [pairs, partitions] = [MinimizeMethod::Pairs, MinimizeMethod::Partitions]
            .map(|method| language.steps_by(Form::Minimal, method).unwrap());
        for line in pairs.iter().filter_map(|line| line.strip_prefix("  (")) {
            let word = line[10..].split(',').next().unwrap().replace('ε', "");
            let witness = from(&line[..2]).word_in_just_one(&from(&line[3..5])).unwrap();
            assert_eq!(witness, Some(word), "{line}");
        }
        assert_eq!(pairs.last(), partitions.last());
        // Each block is the state of the result that has its number.
        let result = language.automaton(Form::Minimal).unwrap().to_string().replace("->", "");
        let blocks = Vec::from_iter(pairs.last().unwrap().split(" = {").skip(1));
        assert_eq!(blocks.len(), language.min_states().unwrap());
        for (number, block) in blocks.iter().enumerate() {
            let mut rows = Vec::from_iter(result.lines().map(str::to_owned));
            rows[number + 1].insert_str(0, "-> ");
            let merged = Reader::new().read(rows.join("\n")).unwrap();
            assert_eq!(merged.word_in_just_one(&from(&block[..2])), Ok(None), "{block}");
        }
    }
}

#[test]
fn some_computation_accepts_just_the_words() {
    for seed in random::seeds(100) {
        let language =
            Reader::new().read(random_table(&mut Rng::with_seed(seed), 3, false)).unwrap();
        let automaton = language.automaton(Form::Enfa).unwrap();
        for word in words("ab", 3) {
            let tree = automaton.computations(&word).unwrap().to_string();
            assert_eq!(tree.contains("accepts"), language.accepts(&word), "{word}\n{tree}");
        }
    }
}

#[test]
fn huge_steps_stop_at_the_budget() {
    let table = random_table(&mut Rng::with_seed(1), 400, true);
    let language = Reader::new().with_budget(1 << 20).read(table).unwrap();
    for method in [PatternMethod::Arden, PatternMethod::Paths, PatternMethod::Elimination] {
        assert!(matches!(
            language.pattern_by(method, Notation::Textbook),
            Err(Error::OverBudget(_))
        ));
    }
    assert!(matches!(
        language.steps_by(Form::Minimal, MinimizeMethod::Pairs),
        Err(Error::OverBudget(_))
    ));
    let script =
        format!("printf 'a\\n->p p,q\\nq p,q' | kleene lang accepts @- {} --tree", "a".repeat(60));
    with_data().refuses(&script, "the tree of computations is over the budget");
}

#[test]
fn grammars_combine_and_list_their_words() {
    let texts = [
        "S -> aSb | ε",
        "S -> aA | b\nA -> S1S1\nS1 -> a | Sb",
        "S -> SS | a | B",
        "<s> ::= b | ab<s>",
        "S -> aS",
    ];
    let derives =
        |grammar: &Grammar, word: &str| !matches!(grammar.parse(word).unwrap(), Parse::Rejected(_));
    let check = |grammar: &Grammar, is_word: &dyn Fn(&str) -> bool| {
        let again = Grammar::new(grammar.to_string()).unwrap();
        let expected = Vec::from_iter(words("ab", 6).into_iter().filter(|word| is_word(word)));
        assert!(
            words("ab", 6).iter().all(|word| derives(&again, word) == is_word(word)),
            "{again}"
        );
        if !again.to_string().contains("ab") {
            let listed = again.first_words(expected.len().min(9)).unwrap();
            assert_eq!(listed, expected[..expected.len().min(9)], "{again}");
        }
    };
    for a in texts.map(|text| Grammar::new(text).unwrap()) {
        let star = a.star().unwrap();
        check(&star, &|word| {
            word.is_empty()
                || (1..=word.len())
                    .any(|at| derives(&a, &word[..at]) && derives(&star, &word[at..]))
        });
        for b in texts.map(|text| Grammar::new(text).unwrap()) {
            check(&a.union(&b), &|word| derives(&a, word) || derives(&b, word));
            check(&a.concat(&b).unwrap(), &|word| {
                (0..=word.len()).any(|at| derives(&a, &word[..at]) && derives(&b, &word[at..]))
            });
        }
    }
    assert_eq!(Grammar::new("S -> if ' ' x").unwrap().first_words(1).unwrap(), ["if x"]);
    let sandbox = with_data();
    sandbox.prints("kleene grammar examples three-counts.grammar -n 3", "012\n001122\n000111222\n");
    sandbox
        .prints("echo 'S -> AAAA | b, A -> aaa' | kleene grammar examples -", "b\naaaaaaaaaaaa\n");
}
