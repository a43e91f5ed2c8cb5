//! A set of rules, under every plan, against its members run one by one on the NFA.

use fastrand::Rng;
use kleene::internal::*;

use crate::members::check;
use crate::{engines, random};

/// Rules with heads and tails in common, counted gaps, and now and then no literal at all.
fn random_rule(rng: &mut Rng) -> String {
    const HEADS: &[&str] = &["", "", "", r"^\w+ [ab]* ?", r"\b[^ ]{1,3}(a|b+)-?"];
    const GAPS: &[&str] =
        &[".*", ".{0,20}", "[^a]{2,70}?", r"\w{3}", "[a-c]+", "(?-u:[^b]){0,65}", "(ab|a)*", " ?"];
    const TAILS: &[&str] = &["", "", "$", r"\d+ ", r"[bc]{1,2}\b"];
    let body = match rng.u32(..6) {
        0 => random::pattern(rng),
        1 | 2 => random::phrase(rng, 0),
        _ => [random::phrase(rng, 1), random::pick(rng, GAPS).into(), random::phrase(rng, 1)]
            .concat(),
    };
    format!("{}(?:{body}){}", random::pick(rng, HEADS), random::pick(rng, TAILS))
}

/// Lines on both sides of each width of markers.
fn random_lines(rng: &mut Rng, count: usize) -> Vec<Vec<u8>> {
    let line = |rng: &mut Rng| {
        let len = match rng.u32(..40) {
            0 => random::pick(rng, &[511, 512, 2047, 2048, 3000]),
            1..12 => random::pick(rng, &[63, 64, 127, 128, 255, 256]),
            _ => rng.usize(..100),
        };
        let (mut line, is_ascii) = (random::text(rng, 2 * len).into_bytes(), rng.bool());
        line.retain(|&byte| byte != b'\n' && (byte.is_ascii() || !is_ascii));
        line.truncate(len);
        line
    };
    (0..count).map(|_| line(rng)).collect()
}

fn random_set(rng: &mut Rng, count: usize) -> (Vec<String>, Patterns) {
    let texts: Vec<_> = (0..count).map(|_| random_rule(rng)).collect();
    let boundary = if rng.u32(..6) == 0 { Boundary::Word } else { Boundary::None };
    let syntax = ParseOptions { boundary, ignore_case: rng.u32(..4) == 0, ..Default::default() };
    let patterns = Patterns::parse(&texts, syntax).unwrap();
    (texts, patterns)
}

#[test]
fn a_set_agrees_with_its_members() {
    let mut tunings = engines::tunings();
    tunings.retain(|tuning| tuning.forced.is_none_or(|forced| forced.index));
    for seed in random::seeds(30) {
        let rng = &mut Rng::with_seed(seed);
        let count = random::pick(rng, &[2, 12, 30]);
        let (texts, patterns) = random_set(rng, count);
        check(&patterns, &random_lines(rng, 40), &tunings, 1, &format!("seed {seed}: {texts:?}"));
    }
}

/// The first rule reads to the end of the line for each match, so merging gives way to one automaton.
#[test]
fn listing_the_matches_of_several_rules_is_linear() {
    let patterns = Patterns::parse([".*[^A-Z]|[A-M]", "[N-Z]"], ParseOptions::default()).unwrap();
    let matcher = Matcher::new(patterns, Framing::lines(b'\n'), engines::as_list(None)).unwrap();
    let (text, mut spans) = ("AZ".repeat(200_000), Vec::new());
    let report = |span| {
        spans.push(span);
        true
    };
    matcher.spans(&mut matcher.cache(), text.as_bytes(), 0..text.len(), report).unwrap();
    assert!(spans.into_iter().eq((0..text.len()).map(|at| at..at + 1)));
}

#[test]
fn letters_beyond_ascii_are_found_in_either_case() {
    let words = ["привет", "ошибка", "δοκιμή", "étéàç", "ĳsÿµå", "ᲀодаж"];
    let pairs = words.iter().flat_map(|a| words.map(|b| format!(r"(?i)\b{a}\B?\s+\w*{b}\b")));
    let patterns = Patterns::parse(pairs.collect::<Vec<_>>(), ParseOptions::default()).unwrap();
    let rng = &mut Rng::with_seed(1);
    let line = |_| {
        let text =
            [(); 3].map(|()| random::pick(rng, &words)).join(random::pick(rng, &[" ", "— "]));
        let either = |c: char| if rng.bool() { c.to_uppercase().collect() } else { c.to_string() };
        text.chars().map(either).collect::<String>().into_bytes()
    };
    check(&patterns, &(0..200).map(line).collect::<Vec<_>>(), &[Tuning::default()], 1, "cases");
}

/// Over enough input there are new schedules, leaders, guards and DFAs, and small caches overflow.
#[test]
fn a_set_that_adapts_keeps_its_answers() {
    let tunings = [Tuning::default(), Tuning { cache_limit: 40_000, ..engines::as_list(None) }];
    for seed in random::seeds(3) {
        let rng = &mut Rng::with_seed(seed);
        let (texts, patterns) = random_set(rng, 90);
        check(&patterns, &random_lines(rng, 150), &tunings, 8, &format!("seed {seed}: {texts:?}"));
    }
}

#[test]
fn a_class_with_all_cases_is_what_folding_makes_of_it() {
    for class in
        [r"[\w-]", r"[^\w.]", r"[\Sa]", r"[^\D\s]", r"[\w[^a]]", r"[\Wa]", r"[\da]", r"(?-u:[\w-])"]
    {
        let pattern = format!("(?i)k{class}+s");
        let patterns = Patterns::parse([&pattern], ParseOptions::default()).unwrap();
        assert_eq!(
            *patterns.tree(&patterns.items[0]),
            regex_syntax::parse(&pattern).unwrap(),
            "{class}"
        );
    }
}

fn explained(rules: &[String], text: &str) -> String {
    let patterns = Patterns::parse(rules, ParseOptions::default()).unwrap();
    let tuning = Tuning { is_timed: false, ..Tuning::default() };
    let query = Query::from(Matcher::new(patterns, Framing::lines(b'\n'), tuning).unwrap());
    query.explain(text.as_bytes(), text.len() as u64, false, &|id| format!("<{id}>"))
}

#[test]
fn a_trigger_is_what_the_input_lacks() {
    let rules: Vec<_> = (0..100).map(|n| format!("a long and common head.{{0,50}}q{n}z")).collect();
    let text =
        "a long and common head, and no more\n".repeat(3000) + "a long and common head q7z\n";
    let plan = explained(&rules, &text);
    assert!(plan.contains("100% of the rules' work: <7>, run 1 times"), "{plan}");
}

#[test]
fn a_rule_that_blows_up_its_group_ends_up_alone() {
    let rng = &mut Rng::with_seed(1);
    let mut rules: Vec<_> = (0..70).map(|n| format!(r"[c-z]{{{}}}\d", n % 9 + 1)).collect();
    rules[40] = r"[0-9A-Za]\w{10}\w{10}\s".into();
    let text: String = (0..3000)
        .map(|_| (0..200).map(|_| random::pick(rng, &['a', 'b'])).chain(['\n']).collect::<String>())
        .collect();
    let patterns = Patterns::parse(&rules, ParseOptions::default()).unwrap();
    let tuning = Tuning { cache_limit: 200_000, ..engines::as_list(None) };
    let query = Query::from(Matcher::new(patterns, Framing::lines(b'\n'), tuning).unwrap());
    let plan = query.explain(text.as_bytes(), 0, false, &|id| format!("<{id}>"));
    let alone = plan.lines().find(|line| line.starts_with("every line")).unwrap_or_default();
    assert!(alone.contains("<40>") && !alone.contains("more"), "{plan}");
}

#[test]
fn a_rule_that_matches_all_over_is_reported_once() {
    let mut rules: Vec<_> = (1..20).map(|n| format!(r"[c-z]{{{}}}\d", n % 9 + 1)).collect();
    rules.push(r"\S".into());
    let patterns = Patterns::parse(&rules, ParseOptions::default()).unwrap();
    let lines = vec![b"a line with many letters, and x1".to_vec(); 300];
    check(&patterns, &lines, &[Tuning::default()], 1, "noisy");
}
