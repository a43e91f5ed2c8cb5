//! Seeded rule sets, and their tokens by trying every rule at every length with the regex crate.

use fastrand::Rng;
use regex::bytes::Regex;

use crate::random::pick;

const CONDITIONS: [&str; 3] = ["INITIAL", "SHARED", "ALONE"];

#[derive(Clone, Copy)]
enum Step {
    Begin(usize),
    Push(usize),
    Pop,
}

struct Rule {
    conditions: Vec<usize>,
    at_line_start: bool,
    /// Empty for `<<EOF>>`.
    head: String,
    tail: Option<String>,
    step: Option<Step>,
    returns: bool,
    keeps: bool,
}

pub struct Case {
    rules: Vec<Rule>,
    pub input: Vec<u8>,
}

/// A pattern that lex and the regex crate read alike. None matches `#`.
pub fn pattern(rng: &mut Rng, depth: u32) -> String {
    let piece = |rng: &mut Rng| {
        let atom = match rng.u32(..8) {
            0 if depth < 2 => format!("({}|{})", pattern(rng, depth + 1), pattern(rng, depth + 1)),
            _ => pick(
                rng,
                &["a", "a", "b", "b", "c", r"\n", "[ab]", "[^c#]", r"[^a\n#]", r"\xE9", r"\x00"],
            )
            .into(),
        };
        atom + pick(rng, &["", "", "", "*", "+", "?", "{2}", "{1,3}"])
    };
    (0..rng.usize(1..4)).map(|_| piece(rng)).collect()
}

impl Case {
    /// A `tame` case has no empty token, and never pops an empty stack.
    pub fn new(rng: &mut Rng, tame: bool) -> Self {
        let (has_conditions, has_contexts) = (rng.bool(), rng.bool());
        let has_more = rng.u32(..3) == 0;
        let rule = |rng: &mut Rng| {
            let tail = (has_contexts && rng.u32(..3) == 0).then(|| pattern(rng, 1));
            let step = [Step::Begin(rng.usize(..3)), Step::Push(rng.usize(..3)), Step::Pop]
                [rng.usize(..3 - usize::from(tame))];
            Rule {
                conditions: (0..3).filter(|_| has_conditions && rng.u32(..3) == 0).collect(),
                at_line_start: has_contexts && rng.u32(..6) == 0,
                head: pattern(rng, 0) + if tame && tail.is_some() { "[abc]" } else { "" },
                tail,
                step: Some(step).filter(|_| has_conditions && rng.u32(..3) == 0),
                returns: rng.u32(..4) > 0,
                keeps: has_more && rng.u32(..3) == 0,
            }
        };
        let mut rules: Vec<Rule> = (0..rng.usize(1..8)).map(|_| rule(rng)).collect();
        let plain = |head: &str, conditions, step| Rule {
            conditions,
            at_line_start: false,
            head: head.into(),
            tail: None,
            step,
            returns: true,
            keeps: false,
        };
        if rng.u32(..4) > 0 {
            rules.push(plain(r"[\x00-\xFF]", vec![0, 1, 2], None));
        }
        if !tame && rng.bool() {
            rules.extend([plain("", vec![2], Some(Step::Begin(0))), plain("", vec![0], None)]);
        }
        let mut input = Vec::new();
        for _ in 0..pick(rng, &[0, 2, 20, 260]) {
            let letters = pick(rng, &[&b"aaabbc\n\xE9\0"[..], b"ab", b"aaaaaaaaaaab", b"abc"]);
            input.push(b'#');
            input.extend((0..rng.usize(..90)).map(|_| pick(rng, letters)));
        }
        Self { rules, input: input.into_iter().skip(1).collect() }
    }

    /// The rule file. Rule `n` returns `Kn`.
    pub fn file(&self) -> String {
        let mut text = "%option stack noyywrap\n%s SHARED\n%x ALONE\n%%\n".to_owned();
        for (index, rule) in self.rules.iter().enumerate() {
            let names: Vec<&str> = rule.conditions.iter().map(|&it| CONDITIONS[it]).collect();
            let scope =
                if names.is_empty() { String::new() } else { format!("<{}>", names.join(",")) };
            let step = match rule.step {
                Some(Step::Begin(to)) => format!("BEGIN({});", CONDITIONS[to]),
                Some(Step::Push(to)) => format!("yy_push_state({});", CONDITIONS[to]),
                Some(Step::Pop) => "yy_pop_state();".into(),
                None => String::new(),
            };
            text += &format!(
                "{scope}{}{}{} {{ {step} {} {} }}\n",
                if rule.at_line_start { "^" } else { "" },
                if rule.head.is_empty() { "<<EOF>>" } else { &rule.head },
                rule.tail.as_ref().map(|tail| format!("/{tail}")).unwrap_or_default(),
                if rule.keeps { "yymore();" } else { "" },
                if rule.returns { format!("return K{index};") } else { String::new() },
            );
        }
        text
    }

    /// A line for each token: its kind or `<error>`, its start and its end.
    pub fn tokens(&self) -> String {
        let whole = |pattern: &str| Regex::new(&format!(r"(?-u)\A(?:{pattern})\z")).unwrap();
        let compile = |rule: &Rule| {
            let tail = rule.tail.as_deref().unwrap_or_default();
            [whole(&format!("{}{tail}", rule.head)), whole(&rule.head), whole(tail)]
        };
        let (regexes, input): (Vec<_>, _) = (self.rules.iter().map(compile).collect(), &self.input);
        let (mut at, mut condition, mut stack, mut stalls, mut out) =
            (0, 0, Vec::new(), 0, String::new());
        let mut kept = None;
        loop {
            let is_end = at == input.len();
            let from = kept.take().filter(|_| !is_end).unwrap_or(at);
            let is_active = |rule: &Rule| {
                (rule.conditions.contains(&condition)
                    || (rule.conditions.is_empty() && condition != 2))
                    && (!rule.at_line_start || at == 0 || input[at - 1] == b'\n')
                    && rule.head.is_empty() == is_end
            };
            let reach = input[at..].iter().take_while(|&&byte| byte != b'#').count().max(1);
            let mut tries = (at + 1..=at + reach)
                .rev()
                .flat_map(|end| (0..self.rules.len()).map(move |index| (index, end)));
            let found = tries.find(|&(index, end)| {
                is_active(&self.rules[index])
                    && (is_end || regexes[index][0].is_match(&input[at..end]))
            });
            let Some((index, end)) = found else {
                if is_end {
                    return out;
                }
                out += &format!("<error> {from} {}\n", at + 1);
                (at, stalls) = (at + 1, 0);
                continue;
            };
            let ([_, head, tail], rule, depth) = (&regexes[index], &self.rules[index], stack.len());
            let splits =
                |&cut: &usize| head.is_match(&input[at..cut]) && tail.is_match(&input[cut..end]);
            let mut end = if is_end { at } else { (at..=end).rfind(splits).unwrap() };
            let is_stuck = end == at && !is_end && (rule.step.is_none() || stalls >= 256);
            if is_stuck || (matches!(rule.step, Some(Step::Pop)) && stack.is_empty()) {
                end = end.max(at + 1);
                out += &format!("<error> {from} {end}\n");
            } else {
                condition = match rule.step {
                    Some(Step::Begin(to)) => to,
                    Some(Step::Push(to)) => {
                        stack.push(condition);
                        to
                    }
                    Some(Step::Pop) => stack.pop().unwrap(),
                    None => condition,
                };
                out.extend(rule.returns.then(|| format!("K{index} {from} {end}\n")));
                kept = rule.keeps.then_some(from);
            }
            if is_end && rule.step.is_none() {
                return out;
            }
            (stalls, at) =
                (if end > at { 0 } else { stalls + u32::from(stack.len() >= depth) }, end);
        }
    }
}

/// Compares two long listings, and shows where they first differ.
#[track_caller]
pub fn assert_same(got: &str, expected: &str, case: &str) {
    let first =
        got.lines().zip(expected.lines()).enumerate().find(|(_, (one, other))| one != other);
    let counts = [got, expected].map(|text| text.lines().count());
    assert!(got == expected, "{first:?}, of {counts:?} lines\n{case}");
}
