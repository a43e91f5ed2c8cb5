//! The reader of grammars. A grammar must read back from its text, and keep its words when it is
//! simplified.

#![no_main]

use kleene::grammar::{Grammar, Order, Parse};
use kleene_fuzz::Case;

const BUDGET: usize = 50_000;

/// `None` if that is not known.
fn derives(grammar: &Grammar, word: &[u8]) -> Option<bool> {
    Some(match grammar.parse(word).ok()? {
        Parse::Rejected(rejection) => rejection.diagnostic.to_string().is_empty(),
        Parse::Tree(tree) | Parse::Ambiguous([tree, _]) => {
            !tree.to_string().is_empty() && tree.derivation(Order::Rightmost).take(50).count() > 0
        }
        _ => true,
    })
}

fn assert_alike(one: Option<bool>, other: Option<bool>, grammar: &Grammar) {
    assert!(
        one.zip(other).is_none_or(|(one, other)| one == other),
        "{one:?}, but not by\n{grammar}"
    );
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Case { source, subject, .. } = Case::new(input);
    let grammar = match Grammar::new(source) {
        Ok(grammar) => grammar.with_budget(BUDGET),
        Err(error) => return assert!(!error.to_string().is_empty()),
    };
    let word = &subject[..subject.len().min(30)];
    let (answer, text) = (derives(&grammar, word), grammar.to_string());
    let again = Grammar::new(&text).unwrap_or_else(|error| panic!("{text}\n{error}"));
    assert_eq!(again.classify().chomsky_type, grammar.classify().chomsky_type, "{text}");
    assert_alike(answer, derives(&again.with_budget(BUDGET), word), &grammar);
    if let Ok(simple) = grammar.simplify() {
        assert_alike(answer, derives(&simple, word), &simple);
        Grammar::new(simple.to_string()).unwrap_or_else(|error| panic!("{simple}\n{error}"));
    }
    for word in grammar.first_words(3).unwrap_or_default() {
        assert_alike(Some(true), derives(&grammar, word.as_bytes()), &grammar);
    }
    for twice in [Ok(grammar.union(&grammar)), grammar.star()].into_iter().flatten() {
        let again =
            Grammar::new(twice.to_string()).unwrap_or_else(|error| panic!("{twice}\n{error}"));
        assert_alike(answer.filter(|&it| it), derives(&again.with_budget(BUDGET), word), &twice);
    }
    if let Ok(Some(kleene::grammar::Ambiguity { trees: [one, other], .. })) =
        grammar.find_ambiguity(4)
    {
        assert_ne!(one.to_string(), other.to_string());
    }
});
