//! Seeded patterns and texts over a few letters, so that matches are common.

use fastrand::Rng;

const LETTERS: &[&str] =
    &["a", "a", "b", "b", "c", "k", "S", "1", " ", "-", "é", "ж", "Ж", "☃", "𝒜"];
/// Long enough for the shortcuts that look for literals, and so few that texts hold them.
const WORDS: &[&str] = &["abba", "back", "cab", "1 Sk", "жab", "abbak"];
const CLASSES: &[&str] = &[
    ".",
    "[ab]",
    "[^a]",
    "[a-c1]",
    r"\w",
    r"\W",
    r"\s",
    r"\d",
    "[а-я]",
    "[é☃b]",
    r"\pL",
    "(?i:k)",
    "(?i:ж)",
    "(?i:as)",
    r"(?-u:\w)",
];
const ASSERTIONS: &[&str] = &[
    "^",
    "$",
    r"\b",
    r"\b",
    r"\B",
    "(?m:^)",
    "(?m:$)",
    "(?Rm:^)",
    "(?Rm:$)",
    r"(?-u:\b)",
    r"\<",
    r"\>",
    r"\b{start-half}",
    r"\b{end-half}",
];
const REPEATS: &[&str] = &["*", "+", "?", "*?", "+?", "??", "{2}", "{1,3}", "{0,2}?", "{2,}"];

/// How many cases a property test tries, times `KLEENE_TEST_SCALE` for a longer hunt.
pub fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("KLEENE_TEST_SCALE").map_or(1, |scale| scale.parse().unwrap())
}

pub fn pick<T: Copy>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())]
}

pub fn word(rng: &mut Rng, len: usize) -> String {
    (0..len).map(|_| pick(rng, LETTERS)).collect()
}

pub fn pattern(rng: &mut Rng) -> String {
    if rng.u32(..5) == 0 { phrase(rng, 0) } else { alternation(rng, 0) }
}

/// A pattern that is nearly all literals.
pub fn phrase(rng: &mut Rng, depth: u32) -> String {
    let part = |rng: &mut Rng| match rng.u32(..12) {
        0..4 if depth < 2 => {
            let opening = pick(rng, &["?:", "?:", "?:", "?i:", ""]);
            let branches = [phrase(rng, depth + 1), phrase(rng, depth + 2)].join("|");
            format!("({opening}{branches}){}", pick(rng, &["", "", "", "", "?", "+"]))
        }
        4 => piece(rng, 2),
        _ => pick(rng, WORDS).into(),
    };
    (0..pick(rng, &[1, 1, 2, 2, 3])).map(|_| part(rng)).collect()
}

fn alternation(rng: &mut Rng, depth: u32) -> String {
    let branch = |rng: &mut Rng| {
        (0..rng.usize(usize::from(depth == 0)..5)).map(|_| piece(rng, depth)).collect()
    };
    let count = pick(rng, &[1, 1, 1, 2, 2, 5]);
    (0..count).map(|_| branch(rng)).collect::<Vec<String>>().join("|")
}

fn piece(rng: &mut Rng, depth: u32) -> String {
    let atom = match rng.u32(..20) {
        0..2 => return pick(rng, ASSERTIONS).into(),
        2..5 if depth < 2 => {
            format!("({}{})", pick(rng, &["", "", "?:"]), alternation(rng, depth + 1))
        }
        5..10 => pick(rng, CLASSES).into(),
        _ => {
            let len = pick(rng, &[1, 1, 2, 4]);
            word(rng, len)
        }
    };
    atom + if rng.u32(..3) == 0 { pick(rng, REPEATS) } else { "" }
}

/// Text with the odd line break, and with characters that are cases of ASCII letters.
pub fn text(rng: &mut Rng, len: usize) -> String {
    let rare = ["\n", "\n", "\r", "\r\n", "\u{212A}", "\u{17F}", "K", "s", "_"];
    let is_wordy = rng.u32(..3) == 0;
    let piece = || match rng.u32(..8) {
        0 => pick(rng, &rare),
        1..6 if is_wordy => pick(rng, WORDS),
        _ => pick(rng, LETTERS),
    };
    std::iter::repeat_with(piece).flat_map(str::chars).take(len).collect()
}
