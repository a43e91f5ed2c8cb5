//! Laws of regular languages, with the regex crate on every short word as the judge.

use std::collections::BTreeSet;

use fastrand::Rng;
use kleene::lang::{Form, Halt, Language, Notation, Reader, TwoWay};

use crate::random::{self, pick};
use crate::words;

const LONGEST: usize = 5;

fn pattern(rng: &mut Rng, depth: u32) -> String {
    match rng.u32(..if depth < 4 { 8 } else { 2 }) {
        0 | 1 => pick(
            rng,
            &["a", "a", "b", "b", "-", "[ab]", "[^a]", ".", "()", r"\b", "^", r"(?:\B|$)", r"\w"],
        )
        .into(),
        2..5 => pattern(rng, depth + 1) + &pattern(rng, depth + 1),
        5 => format!("({}|{})", pattern(rng, depth + 1), pattern(rng, depth + 1)),
        _ => format!(
            "({}){}",
            pattern(rng, depth + 1),
            pick(rng, &["*", "*", "+", "?", "{2}", "{0,2}", "{2,}"])
        ),
    }
}

fn reader() -> Reader {
    Reader::new().with_alphabet("-ab").unwrap()
}

/// A language, and its short words.
fn case(rng: &mut Rng, reader: &Reader) -> (Language, BTreeSet<String>) {
    let pattern = pattern(rng, 0);
    println!("{pattern}");
    let regex = regex::Regex::new(&format!(r"\A(?:{pattern})\z")).unwrap();
    (
        reader.pattern(&pattern).unwrap(),
        words("-ab", LONGEST).into_iter().filter(|word| regex.is_match(word)).collect(),
    )
}

#[track_caller]
fn has_words(language: &Language, expected: impl Fn(&str) -> bool) {
    let all = words("-ab", LONGEST);
    let listed =
        language.words().unwrap().map(Result::unwrap).take_while(|word| word.len() <= LONGEST);
    assert_eq!(
        listed.collect::<Vec<_>>(),
        all.into_iter().filter(|word| expected(word)).collect::<Vec<_>>()
    );
}

#[track_caller]
fn are_equal(one: &Language, other: &Language) {
    assert_eq!(one.word_in_just_one(other), Ok(None));
}

#[test]
fn operations_have_their_words() {
    for seed in random::seeds(150) {
        let rng = &mut Rng::with_seed(seed);
        let ((a, in_a), (b, in_b)) = (case(rng, &reader()), case(rng, &reader()));
        assert!(words("-ab", 4).iter().all(|word| a.accepts(word) == in_a.contains(word)));
        has_words(&a, |word| in_a.contains(word));
        has_words(&a.union(&b).unwrap(), |word| in_a.contains(word) || in_b.contains(word));
        has_words(&a.intersection(&b).unwrap(), |word| in_a.contains(word) && in_b.contains(word));
        has_words(&a.minus(&b).unwrap(), |word| in_a.contains(word) && !in_b.contains(word));
        has_words(&a.complement().unwrap(), |word| !in_a.contains(word));
        has_words(&a.concat(&b), |word| {
            (0..=word.len()).any(|at| in_a.contains(&word[..at]) && in_b.contains(&word[at..]))
        });
        has_words(&a.reverse(), |word| in_a.contains(&word.chars().rev().collect::<String>()));
        fn is_starred(word: &str, parts: &BTreeSet<String>) -> bool {
            word.is_empty()
                || (1..=word.len())
                    .any(|at| parts.contains(&word[..at]) && is_starred(&word[at..], parts))
        }
        has_words(&a.star(), |word| is_starred(word, &in_a));
        let quotient = a.quotient(&b).unwrap();
        for word in words("-ab", 2) {
            assert_eq!(
                quotient.accepts(&word),
                reader().pattern(&word).unwrap().concat(&b).word_in_both(&a).unwrap().is_some()
            );
        }
        let doubled = |word: &str| word.replace('a', "a-").replace('b', "");
        has_words(&a.preimage(&[('a', "a-"), ('b', ""), ('-', "-")]).unwrap(), |word| {
            a.accepts(&doubled(word))
        });
        let swaps = [('a', reader().pattern("b").unwrap()), ('b', reader().pattern("a").unwrap())];
        has_words(&a.substitute(&swaps).unwrap(), |word| {
            in_a.contains(&word.replace('a', "x").replace('b', "a").replace('x', "b"))
        });
        let first = words("-ab", LONGEST)
            .into_iter()
            .find(|word| in_a.contains(word) != in_b.contains(word));
        assert_eq!(a.word_in_just_one(&b).unwrap().filter(|word| word.len() <= LONGEST), first);
    }
}

#[test]
fn de_morgan_and_double_reversal() {
    for seed in random::seeds(100) {
        let (rng, reader) =
            (&mut Rng::with_seed(seed), if seed % 2 == 0 { reader() } else { Reader::new() });
        let ((a, _), (b, _)) = (case(rng, &reader), case(rng, &reader));
        let not = |language: &Language| language.complement().unwrap();
        are_equal(&not(&a.union(&b).unwrap()), &not(&a).intersection(&not(&b)).unwrap());
        are_equal(&not(&a.intersection(&b).unwrap()), &not(&a).union(&not(&b)).unwrap());
        // Brzozowski's way to the minimal DFA.
        let turned = |language: &Language| {
            reader.read(language.reverse().automaton(Form::Dfa).unwrap().to_string()).unwrap()
        };
        are_equal(&turned(&turned(&a)), &a);
    }
}

#[test]
fn every_form_reads_back() {
    for seed in random::seeds(150) {
        let (rng, reader) =
            (&mut Rng::with_seed(seed), if seed % 3 > 0 { reader() } else { Reader::new() });
        let (given, members) = case(rng, &reader);
        for form in [Form::Enfa, Form::Nfa, Form::Dfa, Form::Minimal] {
            let read = Reader::new().read(given.automaton(form).unwrap().to_string()).unwrap();
            // The alphabet must come through too.
            are_equal(&read.complement().unwrap(), &given.complement().unwrap());
            let pattern = read.to_pattern(Notation::Standard).unwrap();
            are_equal(&Language::new(&pattern).unwrap(), &given);
            if seed % 3 > 0 {
                let textbook = read.to_pattern(Notation::Textbook).unwrap();
                has_words(
                    &reader.clone().with_notation(Notation::Textbook).pattern(&textbook).unwrap(),
                    |word| members.contains(word),
                );
            }
        }
        if seed % 3 > 0 {
            has_words(&reader.read(given.to_grammar().unwrap().to_string()).unwrap(), |word| {
                members.contains(word)
            });
        }
    }
}

#[test]
fn awkward_symbols_read_back() {
    let symbols = "#|[]{}\"'-+=:*/\\,@ \t\n\0ε→∅Aé\u{301}\u{D7FF}\u{E000}\u{10FFFF}";
    let given = Language::new(&format!("({})+", regex::escape(symbols))).unwrap();
    for text in [
        given.automaton(Form::Minimal).unwrap().to_string(),
        given.to_grammar().unwrap().to_string(),
    ] {
        let read = Reader::new().read(text).unwrap();
        for notation in [Notation::Standard, Notation::Textbook] {
            are_equal(
                &Reader::new()
                    .with_notation(notation)
                    .pattern(&read.to_pattern(notation).unwrap())
                    .unwrap(),
                &given,
            );
        }
    }
    assert_eq!(Language::new("(?s).").unwrap().count().unwrap().to_string(), "1112064");
}

#[test]
fn classes_pumping_counts_and_examples() {
    for seed in random::seeds(150) {
        let (language, members) = case(&mut Rng::with_seed(seed), &reader());
        let classes = language.classes().unwrap();
        let row = |word: &String| {
            classes
                .suffixes
                .iter()
                .map(|suffix| language.accepts(&format!("{word}{suffix}")))
                .collect::<Vec<_>>()
        };
        assert_eq!(
            classes.words.iter().map(row).collect::<BTreeSet<_>>().len(),
            language.min_states().unwrap()
        );
        let length = language.pumping_length().unwrap();
        for word in members.iter().filter(|word| word.len() >= length) {
            let [x, y, z] = language.pump(word).unwrap().unwrap();
            assert!(
                !y.is_empty()
                    && x.len() + y.len() <= length
                    && (0..4).all(|n| language.accepts(&format!("{x}{}{z}", y.repeat(n))))
            );
        }
        assert!(language.accepts("aaaaab") || language.pump("aaaaab").unwrap().is_none());
        let listed = language.words().unwrap().take(2000).count();
        assert_eq!(
            language.count().unwrap().to_u128().filter(|&count| count < 1000),
            (listed < 1000).then_some(listed as u128)
        );
        assert!(language.random_words(seed).unwrap().take(20).all(|word| language.accepts(&word)));
    }
}

#[test]
fn a_two_way_machine_and_its_dfa_agree() {
    for seed in random::seeds(200) {
        let rng = &mut Rng::with_seed(seed);
        let states = 1 + seed as u32 % 4;
        let mut row = |state| {
            let cells = [(); 3].map(|()| {
                if rng.u32(..12) == 0 {
                    "-".into()
                } else {
                    format!("q{}:{}", rng.u32(..states), pick(rng, &["L", "R", "R"]))
                }
            });
            format!("{} q{state} {}\n", pick(rng, &["*", ""]), cells.join(" "))
        };
        let table = format!("\\- a b\n->{}", (0..states).map(&mut row).collect::<String>());
        let machine = TwoWay::new(&table).unwrap();
        has_words(&Reader::new().read(&table).unwrap(), |word| {
            machine.run(word).halt == Halt::Accepted
        });
    }
}
