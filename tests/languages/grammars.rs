//! Context-free grammars, against counting their trees the slow way.

use std::collections::HashMap;

use fastrand::Rng;
use kleene::grammar::{Grammar, Order, Parse};
use kleene::lang::Reader;

use crate::random::{self, pick};
use crate::words;

const LONGEST: usize = 5;

/// Each symbol is one letter.
struct Rules(Vec<(char, String)>);

impl Rules {
    fn random(rng: &mut Rng, right: impl Fn(&mut Rng) -> String) -> Self {
        let mut rules: Vec<_> = (0..rng.usize(2..8))
            .map(|index| (if index == 0 { 'S' } else { pick(rng, &['S', 'A', 'B']) }, right(rng)))
            .collect();
        let mut seen = std::collections::HashSet::new();
        rules.retain(|rule| seen.insert(rule.clone()));
        Self(rules)
    }

    fn context_free(rng: &mut Rng) -> Self {
        Self::random(rng, |rng| {
            (0..rng.usize(..4)).map(|_| pick(rng, &['a', 'b', 'a', 'b', 'S', 'A', 'B'])).collect()
        })
    }

    fn text(&self) -> String {
        let text = self
            .0
            .iter()
            .map(|(left, right)| format!("{left} -> {}\n", right.replace("", " ")))
            .collect();
        println!("{text}");
        text
    }

    /// The number of trees of each short word, up to 2.
    fn trees(&self) -> HashMap<String, u32> {
        fn ways(right: &str, word: &str, known: &HashMap<(char, String), u32>) -> u32 {
            let Some(first) = right.chars().next() else { return word.is_empty().into() };
            let own = |part: &str| {
                if first.is_lowercase() {
                    (part == &right[..1]).into()
                } else {
                    known.get(&(first, part.into())).copied().unwrap_or(0)
                }
            };
            (0..=word.len())
                .filter(|&at| own(&word[..at]) > 0)
                .map(|at| own(&word[..at]) * ways(&right[1..], &word[at..], known))
                .sum()
        }
        let mut known = HashMap::new();
        for word in words("ab", LONGEST) {
            for symbol in "SAB".repeat(8).chars() {
                let count: u32 = self
                    .0
                    .iter()
                    .filter(|rule| rule.0 == symbol)
                    .map(|(_, right)| ways(right, &word, &known))
                    .sum();
                known.insert((symbol, word.clone()), count.min(2));
            }
        }
        known
            .into_iter()
            .filter(|((symbol, _), _)| *symbol == 'S')
            .map(|((_, word), count)| (word, count))
            .collect()
    }

    /// Checks that each form comes from the one before by a rule for its first nonterminal.
    fn check_derivation(&self, forms: &[String], word: &str) {
        let forms: Vec<String> = forms.iter().map(|form| form.replace([' ', 'ε'], "")).collect();
        assert_eq!((&*forms[0], &*forms[forms.len() - 1]), ("S", word));
        for pair in forms.windows(2) {
            let left = pair[0].chars().find(|c| c.is_uppercase()).unwrap();
            assert!(
                self.0
                    .iter()
                    .any(|rule| rule.0 == left && pair[0].replacen(left, &rule.1, 1) == pair[1]),
                "{forms:?}"
            );
        }
    }
}

fn derives(grammar: &Grammar, word: &str) -> bool {
    !matches!(grammar.parse(word).unwrap(), Parse::Rejected(_))
}

#[test]
fn parsing_finds_one_tree_or_two() {
    for seed in random::seeds(400) {
        let rules = Rules::context_free(&mut Rng::with_seed(seed));
        let (grammar, counts) = (Grammar::new(rules.text()).unwrap(), rules.trees());
        for (word, &count) in &counts {
            let trees = match grammar.parse(word).unwrap() {
                Parse::Tree(tree) => vec![tree],
                Parse::Ambiguous(trees) => trees.into(),
                _ => Vec::new(),
            };
            let mut derivations: Vec<Vec<String>> =
                trees.iter().map(|tree| tree.derivation(Order::Leftmost).collect()).collect();
            derivations.iter().for_each(|forms| rules.check_derivation(forms, word));
            derivations.dedup();
            assert_eq!(
                (trees.len(), derivations.len()),
                (count as usize, count as usize),
                "{word}"
            );
        }
        let first = words("ab", LONGEST).into_iter().find(|word| counts[word] > 1);
        assert_eq!(grammar.find_ambiguity(LONGEST).unwrap().map(|it| it.word), first);
    }
}

#[test]
fn simplifying_keeps_the_language() {
    for seed in random::seeds(300) {
        let rules = Rules::context_free(&mut Rng::with_seed(seed));
        let text = Grammar::new(rules.text()).unwrap().simplify().unwrap().to_string();
        let simple = Grammar::new(&text).unwrap();
        assert!(
            rules.trees().iter().all(|(word, &count)| derives(&simple, word) == (count > 0)),
            "{text}"
        );
        assert_eq!(simple.simplify().unwrap().to_string(), text);
        let rights = text.lines().enumerate().flat_map(|(line, text)| {
            text.split_once(" -> ").unwrap().1.split(" | ").map(move |right| (line, right))
        });
        assert!(
            rights.into_iter().all(|(line, right)| (right != "ε" || line == 0)
                && (right.contains(' ') || !right.starts_with(char::is_uppercase))),
            "{text}"
        );
    }
}

#[test]
fn a_linear_grammar_is_its_automaton() {
    for seed in random::seeds(200) {
        let rules = Rules::random(&mut Rng::with_seed(seed), |rng| {
            let (word, symbol) =
                (pick(rng, &["", "a", "b", "ab"]), pick(rng, &["", "S", "A", "B"]));
            if seed % 2 == 0 { format!("{word}{symbol}") } else { format!("{symbol}{word}") }
        });
        let language = Reader::new().read(rules.text()).unwrap();
        let again = language.to_grammar().unwrap();
        assert_eq!(again.classify().chomsky_type, 3);
        assert!(rules.trees().iter().all(|(word, &count)| language.accepts(word) == (count > 0)
            && derives(&again, word) == (count > 0)));
    }
}

/// The budget grows only in step with the input, so a quadratic parse would run out of it.
#[test]
fn long_lists_take_linear_time() {
    for text in ["S -> a S | a", "S -> S a | a", "S -> a T\nT -> a T | ε", "S -> A\nA -> a | a S"]
    {
        let grammar = Grammar::new(text).unwrap().with_budget(1 << 20);
        let Parse::Tree(tree) = grammar.parse("a".repeat(50_000)).unwrap() else {
            panic!("{text}")
        };
        assert_eq!(tree.nodes().filter(|node| node.text.is_some()).count(), 50_000);
    }
}
