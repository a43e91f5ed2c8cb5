//! What the regex crate does not have.

use fastrand::Rng;
use kleene::{Regex, RegexBuilder, RegexSet, Syntax};

use crate::random;

#[test]
fn anchored_searches_agree_with_anchored_patterns() {
    for seed in random::seeds(400) {
        let rng = &mut Rng::with_seed(seed);
        let pattern = random::pattern(rng);
        let (ours, theirs) = (Regex::new(&pattern).unwrap(), regex::Regex::new(&pattern).unwrap());
        let whole = regex::Regex::new(&format!(r"\A(?:{pattern})\z")).unwrap();
        for len in [0, 1, 2, 3, 5, 9] {
            let text = random::text(rng, len);
            let start = text.floor_char_boundary(rng.usize(..=text.len()));
            let our_spans = |c: kleene::Captures<'_>| {
                c.iter().map(|m| m.map(|m| m.range())).collect::<Vec<_>>()
            };
            let their_spans =
                |c: regex::Captures<'_>| c.iter().map(|m| m.map(|m| m.range())).collect::<Vec<_>>();
            let expected =
                theirs.captures_at(&text, start).filter(|c| c.get_match().start() == start);
            assert_eq!(
                ours.captures_anchored(&text, start).map(our_spans),
                expected.map(their_spans),
                "seed {seed}: {pattern:?} {text:?}"
            );
            assert_eq!(
                ours.captures_full(&text).map(our_spans),
                whole.captures(&text).map(their_spans),
                "seed {seed}: {pattern:?} {text:?}"
            );
        }
    }
}

#[test]
fn posix_syntax_matches_the_longest() {
    let regex =
        RegexBuilder::new(r"(a|ab)(c|bcd)?[\d]?").syntax(Syntax::PosixExtended).build().unwrap();
    assert_eq!(regex.replace("xabcd\\7", "[$1,$2]"), "x[a,bcd]7");
    let set =
        kleene::RegexSetBuilder::new(["if", "[a-z]+"]).leftmost_longest(true).build().unwrap();
    assert!(set.captures_iter("if iffy").map(|(pattern, _)| pattern).eq([0, 1]));
}

#[test]
fn threads_share_one_regex_and_a_search_may_nest_in_another() {
    fn is_shareable<T: Send + Sync + Clone + std::panic::RefUnwindSafe>(_: &T) {}
    let regex = Regex::new(r"(\d)(\d*)").unwrap();
    is_shareable(&regex);
    is_shareable(&RegexSet::empty());
    std::thread::scope(|scope| {
        for _ in 0..4 {
            let nested =
                |captures: &kleene::Captures<'_>| regex.replace(&captures[2], "$2").into_owned();
            let regex = &regex;
            scope.spawn(move || {
                assert_eq!(regex.replace_all(&"1234 ".repeat(500), nested), "34 ".repeat(500))
            });
        }
    });
}

#[test]
fn public_types_can_cross_threads() {
    use kleene::{grammar, lang, lex};
    fn is_shareable<T: Send + Sync + std::fmt::Debug>() {}
    fn is_error<T: Send + Sync + std::error::Error + 'static>() {}
    fn is_sendable<T: Send>() {}
    is_shareable::<(kleene::Searcher, kleene::SearcherBuilder, lex::Lexer, grammar::Grammar)>();
    is_shareable::<(lang::Language, lang::Reader, lang::Transducer, lang::TwoWay)>();
    is_sendable::<(kleene::Scratch, kleene::bytes::Stream)>();
    is_error::<kleene::Error>();
    is_error::<lang::Error>();
    is_error::<lex::RuleError>();
    is_error::<lex::LexError>();
}

#[test]
fn a_scratch_from_another_regex_gives_right_answers() {
    let (one, other) = (Regex::new("a+").unwrap(), Regex::new("b+").unwrap());
    let mut scratch = one.scratch();
    assert!(one.is_match_with(&mut scratch, "a", 0) && !other.is_match_with(&mut scratch, "a", 0));
}

/// Quadratic time would take hours.
#[test]
fn listing_is_linear() {
    assert_eq!(
        Regex::new(".*[^A-Z]|[A-Z]").unwrap().find_iter(&"A".repeat(1_000_000)).count(),
        1_000_000
    );
}

#[test]
fn a_rule_whose_guard_begins_inside_a_character_still_matches() {
    let fillers = (0..8).map(|number| format!("filler{number}"));
    let set = RegexSet::new(["Timeout:.*сервер".into()].into_iter().chain(fillers)).unwrap();
    assert!(!set.matches(&("серв".repeat(3) + &" ".repeat(30))).matched_any());
    for _ in 0..40 {
        assert!(set.matches("Timeout: сервер").matched(0));
        assert!(!set.matches("Timeout: é, and then some other long text").matched_any());
    }
}

#[test]
fn a_thread_can_search_while_it_ends() {
    struct Last(Regex, std::sync::mpsc::Sender<usize>);
    impl Drop for Last {
        fn drop(&mut self) {
            self.1.send(self.0.captures("ab12").unwrap()[1].len()).unwrap();
        }
    }
    thread_local!(static LAST: std::cell::OnceCell<Last> = const { std::cell::OnceCell::new() });
    let (regex, (sender, receiver)) =
        (Regex::new("[a-z]+([0-9]+)").unwrap(), std::sync::mpsc::channel());
    std::thread::spawn(move || {
        LAST.with(|last| last.get_or_init(|| Last(regex, sender)).0.is_match("a1"))
    });
    assert_eq!(receiver.recv(), Ok(2));
}
