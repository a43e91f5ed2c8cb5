//! The whole literals that a pattern requires, for looking it up in a long list.

use regex_syntax::hir::{Class, Hir, HirKind};

use crate::syntax::{Pattern, Patterns, text};

/// Shorter literals occur too often to be worth filing.
pub const SHORTEST_LITERAL: usize = 4;

/// The characters beyond ASCII that are cases of ASCII letters: the long s and the Kelvin sign.
pub const ODD_CASES: [&str; 2] = ["\u{17F}", "\u{212A}"];

/// Literals of which every match holds one, unless it holds one of [`ODD_CASES`].
#[derive(Clone, Debug, Default)]
pub struct Choice {
    pub literals: Vec<Vec<u8>>,
    /// ASCII letters may appear in either case.
    pub folded: bool,
}

impl Choice {
    /// The length of the shortest literal.
    pub fn strength(&self) -> usize {
        self.literals.iter().map(Vec::len).min().unwrap_or(0)
    }
}

/// The text of a pattern that matches just that, in any ASCII case if case is ignored.
pub fn plain_text<'a>(patterns: &Patterns, pattern: &'a Pattern) -> Option<&'a [u8]> {
    let folds_beyond_ascii = patterns.syntax.ignore_case && patterns.syntax.unicode;
    match pattern {
        Pattern::Text(text) if !folds_beyond_ascii || text.is_ascii() => Some(text),
        _ => None,
    }
}

/// The choices that every match of `hir` satisfies, the strongest first.
pub fn required(hir: &Hir) -> Vec<Choice> {
    let mut choices = vec![open_run()];
    collect(hir, &mut choices);
    choices.retain(|choice| choice.strength() > 0);
    choices.sort_by_key(|choice| std::cmp::Reverse(choice.strength()));
    choices
}

fn open_run() -> Choice {
    Choice { literals: vec![Vec::new()], folded: false }
}

/// The last of `choices` is the run of letters that is still growing.
fn collect(hir: &Hir, choices: &mut Vec<Choice>) {
    let run = choices.last_mut().expect("a run is open");
    match hir.kind() {
        HirKind::Empty | HirKind::Look(_) => return,
        HirKind::Literal(literal) => return run.literals[0].extend(&literal.0),
        HirKind::Capture(capture) => return collect(&capture.sub, choices),
        HirKind::Concat(parts) => return parts.iter().for_each(|part| collect(part, choices)),
        HirKind::Class(class) => {
            if let Some(letter) = folded_letter(class) {
                run.folded = true;
                return run.literals[0].push(letter);
            }
        }
        HirKind::Repetition(repeat) if repeat.min > 0 => choices.extend(required(&repeat.sub)),
        HirKind::Repetition(_) => {}
        HirKind::Alternation(branches) => {
            choices.extend(branches.iter().try_fold(Choice::default(), |mut all, branch| {
                let best = required(branch).into_iter().next()?;
                all.literals.extend(best.literals);
                all.folded |= best.folded;
                Some(all)
            }));
        }
    }
    choices.push(open_run());
}

/// The letter of which `class` holds nothing but cases.
fn folded_letter(class: &Class) -> Option<u8> {
    let members: Vec<char> = match class {
        Class::Unicode(class) => text::members(class).take(4).collect(),
        Class::Bytes(class) => {
            class.iter().flat_map(|r| r.start()..=r.end()).take(4).map(char::from).collect()
        }
    };
    let letter = members.first().filter(|c| c.is_ascii_alphabetic())?;
    let is_case = |c: &char| {
        c.eq_ignore_ascii_case(letter) || ODD_CASES.iter().any(|odd| odd.starts_with(*c))
    };
    (members.len() < 4 && members.iter().all(is_case)).then_some(*letter as u8)
}
