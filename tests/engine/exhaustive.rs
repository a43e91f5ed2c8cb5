//! Every small pattern, on every short string, through every engine, under both match rules.

use kleene::internal::*;

use crate::{brute_force, engines, lines};

const ATOMS: [&str; 8] = ["a", "é", "aé", "[^a]", r"\b", "^", "$", "(?:)"];
const REPEATS: [&str; 5] = ["*", "+", "?", "*?", "??"];
const LETTERS: [char; 3] = ['a', 'é', ' '];
const LONGEST: usize = 4;

/// The patterns with exactly so many atoms and operators.
fn patterns(size: usize) -> Vec<String> {
    if size == 1 {
        return ATOMS.map(String::from).into();
    }
    let mut all = Vec::new();
    for inner in patterns(size - 1) {
        all.extend(REPEATS.map(|repeat| format!("({inner}){repeat}")));
    }
    for left_size in 1..size - 1 {
        let rights = patterns(size - 1 - left_size);
        for left in patterns(left_size) {
            all.extend(
                rights
                    .iter()
                    .flat_map(|right| [format!("{left}{right}"), format!("(?:{left}|{right})")]),
            );
        }
    }
    all
}

fn strings() -> Vec<String> {
    let longer = |words: &Vec<String>| {
        Some(words.iter().flat_map(|word| LETTERS.map(|c| format!("{word}{c}"))).collect())
    };
    std::iter::successors(Some(vec![String::new()]), longer).take(LONGEST + 1).flatten().collect()
}

fn check(pattern: &str, rule: MatchRule, strings: &[String]) {
    let (oracle, tree) =
        (regex::bytes::Regex::new(pattern).unwrap(), [regex_syntax::parse(pattern).unwrap()]);
    let is_longest = rule == MatchRule::LeftmostLongest;
    let public =
        kleene::bytes::RegexBuilder::new(pattern).leftmost_longest(is_longest).build().unwrap();
    let patterns = engines::parse(&[pattern], rule);
    let program = engines::program(patterns.clone());
    let (mut all, mut lines, mut spans) = (String::new(), Vec::new(), Vec::new());
    for text in strings {
        let bytes = text.as_bytes();
        let expected: Vec<_> = match is_longest {
            true => engines::listing(text.len(), |at| brute_force::find(&tree, text, at)),
            false => oracle.find_iter(bytes).map(|m| (0, m.start(), m.end())).collect(),
        };
        let by_public =
            ("Regex", public.find_iter(bytes).map(|m| (0, m.start(), m.end())).collect());
        for (engine, found) in engines::listings(&program, bytes).into_iter().chain([by_public]) {
            assert_eq!(found, expected, "{engine}, {rule:?}: {pattern:?} on {text:?}");
        }
        if let Some(groups) = oracle.captures(bytes).filter(|_| !is_longest) {
            let ours = public.captures(bytes).unwrap();
            let ours = ours.iter().map(|group| group.map(|m| m.range()));
            assert!(
                ours.eq(groups.iter().map(|group| group.map(|m| m.range()))),
                "groups: {pattern:?} on {text:?}"
            );
        }
        let at = all.len();
        lines.extend((!expected.is_empty()).then_some(at..at + text.len()));
        spans.extend(expected.iter().filter(|m| m.1 < m.2).map(|m| at + m.1..at + m.2));
        all.extend([text, "\n"]);
    }
    // As the lines of one text, the strings go through the filters, the tables and the kernels.
    for tuning in engines::tunings() {
        let matcher = Matcher::new(patterns.clone(), Framing::lines(b'\n'), tuning).unwrap();
        lines::check(
            &matcher,
            all.as_bytes(),
            &lines,
            &spans,
            &format!("{pattern:?}, {rule:?}, {tuning:?}"),
        );
    }
}

fn check_size(size: usize, count: usize) {
    use rayon::prelude::*;

    let (patterns, strings) = (patterns(size), strings());
    assert_eq!((patterns.len(), strings.len()), (count, 121));
    patterns.par_iter().for_each(|pattern| {
        check(pattern, MatchRule::LeftmostFirst, &strings);
        check(pattern, MatchRule::LeftmostLongest, &strings);
    });
}

#[test]
fn patterns_up_to_size_3() {
    [(1, 8), (2, 40), (3, 328)].into_iter().for_each(|(size, count)| check_size(size, count));
}

#[test]
#[ignore = "takes a minute"]
fn patterns_of_size_4() {
    check_size(4, 2920);
}
