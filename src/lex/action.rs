//! The part of an action that needs no compiler: changes of start condition, `yymore` and `return`.

use std::ops::Range;

use super::file::RuleFile;
use crate::syntax::escaped;

/// A change of start condition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Step {
    Begin(usize),
    Push(usize),
    Pop,
}

/// How an action ends.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) enum Ending {
    /// Scanning goes on.
    #[default]
    Skip,
    /// With a token of the kind that has this name.
    Return(String),
    /// `return 0` or `yyterminate()`: there are no more tokens.
    Stop,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Action {
    pub steps: Vec<Step>,
    pub ending: Ending,
    /// `yymore()`: the next token begins with this one's text.
    pub keeps: bool,
    /// The first statement that is other code.
    pub foreign: Option<Range<usize>>,
}

impl Action {
    /// Reads `code` of the file. Statements that depend on a test are never followed.
    pub fn read(file: &RuleFile, code: Range<usize>) -> Self {
        if file.has_values() {
            return RustAction::read(file, code).without_compiler(file);
        }
        let spans: Vec<Range<usize>> = file.tokens(code).collect();
        let words: Vec<&[u8]> = spans.iter().map(|span| &file.text[span.clone()]).collect();
        let (mut action, mut at, mut possible) = (Self::default(), 0, Vec::new());
        while at < words.len() && action.ending == Ending::Skip {
            if matches!(words[at], b"{" | b"}" | b";") {
                at += 1;
                continue;
            }
            let statement = at..at + statement_len(&words[at..]);
            let (own, source) =
                (&words[statement.clone()], spans[at].start..spans[statement.end - 1].end);
            if !action.follow(file, own.strip_suffix(&[&b";"[..]]).unwrap_or(own)) {
                action.foreign.get_or_insert(source);
                for (index, _) in own.iter().enumerate().filter(|&(_, word)| *word == b"return") {
                    let value = &own[index + 1..]
                        [..own[index + 1..].iter().take_while(|&word| *word != b";").count()];
                    let name = kind_name(unwrapped(value))
                        .unwrap_or_else(|| escaped(&unwrapped(value).concat()));
                    possible.retain(|known| index > 0 && *known != name);
                    possible.push(name);
                }
                if own[0] == b"return" {
                    break;
                }
            }
            at = statement.end;
        }
        // Which of these is returned only C could tell, but there is a token.
        possible.retain(|name| !name.is_empty());
        if action.ending == Ending::Skip && !possible.is_empty() {
            action.ending = Ending::Return(possible.join("|"));
        }
        action
    }

    /// Takes in one statement, if it is of a known form.
    fn follow(&mut self, file: &RuleFile, statement: &[&[u8]]) -> bool {
        let condition = |words: &[&[u8]]| match words {
            [b"0"] => Some(0),
            [name] => file.conditions.iter().position(|known| known.name.as_bytes() == *name),
            _ => None,
        };
        let Some((&first, rest)) = statement.split_first() else { return true };
        let step = match (first, unwrapped(rest)) {
            (b"BEGIN", name) => condition(name).map(Step::Begin),
            (b"yy_push_state", [name] | [name, b",", b"yyscanner"]) => {
                condition(&[name]).map(Step::Push)
            }
            (b"yy_pop_state", [] | [b"yyscanner"]) => Some(Step::Pop),
            (b"yymore", []) => {
                self.keeps = true;
                return true;
            }
            (b"yyterminate", []) | (b"return", [b"0" | b"YY_NULL" | br"'\0'"]) => {
                self.ending = Ending::Stop;
                return true;
            }
            (b"return", value) => {
                return kind_name(value).map(|name| self.ending = Ending::Return(name)).is_some();
            }
            _ => None,
        };
        self.steps.extend(step);
        step.is_some()
    }
}

/// An action in Rust, as the tokens of its parts.
#[derive(Debug, Default)]
pub(super) struct RustAction {
    /// What ends with a semicolon, without it, and blocks that stand alone.
    pub statements: Vec<Vec<Range<usize>>>,
    /// What follows the last of those, and gives the token.
    pub value: Vec<Range<usize>>,
}

impl RustAction {
    pub fn read(file: &RuleFile, code: Range<usize>) -> Self {
        let mut depth = 0;
        let with_depth = |span: Range<usize>| {
            let first = file.text[span.start];
            depth += i32::from(b"([{".contains(&first)) - i32::from(b")]}".contains(&first));
            (span, first, depth)
        };
        let all = Vec::from_iter(file.tokens(code).map(with_depth));
        let (tokens, top) = match &all[..] {
            [(_, b'{', _), inner @ .., (_, b'}', _)] if inner.iter().all(|it| it.2 > 0) => {
                (inner, 1)
            }
            all => (all, 0),
        };
        let (mut statements, mut open) = (Vec::new(), Vec::<Range<usize>>::new());
        for (index, (span, first, depth)) in tokens.iter().enumerate() {
            open.extend((*first != b';' || *depth != top).then(|| span.clone()));
            let next = tokens.get(index + 1).map(|it| &file.text[it.0.clone()]);
            let ends = *depth == top
                && match (first, next) {
                    (b';', _) => true,
                    (b'}', _) if !BLOCKS.contains(&&file.text[open[0].clone()]) => false,
                    (b'}', None) => !may_give_value(file, &open),
                    (b'}', Some(b"else" | b"in" | b"as")) => false,
                    (b'}', Some(word)) => {
                        word[0].is_ascii_alphanumeric() || b"_\"'(&*".contains(&word[0])
                    }
                    _ => false,
                };
            statements.extend(ends.then(|| std::mem::take(&mut open)));
        }
        if gives_nothing(file, &open) {
            statements.push(std::mem::take(&mut open));
        }
        Self { statements, value: open }
    }

    /// A last statement such as `Token::Name(text);`, whose semicolon throws the token away.
    pub fn dropped_token(&self, file: &RuleFile) -> Option<Range<usize>> {
        let last = self.statements.last().filter(|_| self.value.is_empty())?;
        let words = Vec::from_iter(last.iter().take(5).map(|it| &file.text[it.clone()]));
        let is_capital = |word: &[u8]| word[0].is_ascii_uppercase();
        matches!(words[..], [of, b":", b":", name] | [of, b":", b":", name, b"(" | b"{"]
            if is_capital(of) && is_capital(name))
        .then(|| last[0].start..last[3].end)
    }

    /// The kind is the name that the value begins with, as `Number` in `Token::Number(n)`.
    fn without_compiler(&self, file: &RuleFile) -> Action {
        let words =
            |part: &[Range<usize>]| Vec::from_iter(part.iter().map(|it| &file.text[it.clone()]));
        let whole = |part: &[Range<usize>]| Some(part.first()?.start..part.last()?.end);
        let mut action = Action::default();
        for statement in &self.statements {
            let in_c: &[&[u8]] = match words(statement)[..] {
                [] => &[],
                [b"self", b".", b"begin", b"(", b"Condition", b":", b":", to, b")"] => {
                    &[b"BEGIN", to]
                }
                [b"self", b".", b"push", b"(", b"Condition", b":", b":", to, b")"] => {
                    &[b"yy_push_state", to]
                }
                [b"self", b".", b"pop", b"(", b")"] => &[b"yy_pop_state"],
                [b"self", b".", b"more", b"(", b")"] => &[b"yymore"],
                _ => &[b"other"],
            };
            if !action.follow(file, in_c) {
                action.foreign = action.foreign.or(whole(statement));
            }
        }
        let Some(value) = whole(&self.value) else { return action };
        let path = words(&self.value);
        let mut path = &path[..];
        while let [_, b":", b":", rest @ ..] = path {
            path = rest;
        }
        let name = match path {
            [name] | [name, b"(" | b"{", ..] if name[0].is_ascii_uppercase() => escaped(name),
            _ => {
                action.foreign.get_or_insert(value.clone());
                format!("line_{}", file.line_of(value.start))
            }
        };
        Action { ending: Ending::Return(name), ..action }
    }
}

/// How the Rust statements begin that need no semicolon.
const BLOCKS: [&[u8]; 6] = [b"if", b"match", b"for", b"while", b"loop", b"{"];

/// Whether an expression plainly has no value, or never ends.
fn gives_nothing(file: &RuleFile, tokens: &[Range<usize>]) -> bool {
    let words = Vec::from_iter(tokens.iter().map(|it| &file.text[it.clone()]));
    match words[..] {
        [b"continue" | b"return", ..] | [b"(", b")"] => true,
        [b"self", b".", b"begin" | b"more", b"(", ref inner @ .., b")"] => {
            !inner.contains(&&b")"[..])
        }
        [b"print" | b"println" | b"eprint" | b"eprintln", b"!", ..] => true,
        _ => false,
    }
}

/// Whether one of those can be other than `()`, going by how its blocks end.
fn may_give_value(file: &RuleFile, tokens: &[Range<usize>]) -> bool {
    let word = |at: usize| tokens.get(at).map_or(&[][..], |span| &file.text[span.clone()]);
    let top = match word(0) {
        b"for" | b"while" => return false,
        b"loop" => return true,
        first => usize::from(first == b"match"),
    };
    // The tokens from `start` on that are in no brackets, each with its index.
    let outer = |start: usize| {
        let with_depth = move |depth: &mut i32, at| {
            let before = *depth;
            *depth += i32::from(matches!(word(at), b"(" | b"[" | b"{"))
                - i32::from(matches!(word(at), b")" | b"]" | b"}"));
            (*depth >= 0).then_some((before == 0).then_some(at))
        };
        (start..tokens.len()).scan(0, with_depth).flatten()
    };
    if word(0) == b"if" && !outer(0).any(|at| word(at) == b"else" && word(at + 1) == b"{") {
        return false;
    }
    let (mut depth, mut opened) = (0, 0);
    (0..tokens.len()).any(|at| match word(at) {
        b"(" | b"[" | b"{" => {
            (opened, depth) = (if depth == top { at } else { opened }, depth + 1);
            false
        }
        close @ (b")" | b"]" | b"}") => {
            depth = depth.saturating_sub(1);
            // Braces before these are those of a pattern.
            let is_block = depth == top && close == b"}" && !matches!(word(at + 1), b"=" | b"|");
            is_block
                && !RustAction::read(file, tokens[opened].start..tokens[at].end).value.is_empty()
        }
        b"=" if depth == 1 && top == 1 && word(at + 1) == b">" && word(at + 2) != b"{" => {
            let end = outer(at + 2).find(|&it| word(it) == b",").unwrap_or(tokens.len() - 1);
            !gives_nothing(file, &tokens[(at + 2).min(end)..end])
        }
        _ => false,
    })
}

/// The tokens up to a semicolon or closing brace that is not nested, with any `else` after it.
fn statement_len(words: &[&[u8]]) -> usize {
    if words[0] == b"return" {
        return words.iter().position(|word| matches!(*word, b";" | b"}")).unwrap_or(words.len());
    }
    let mut depth = 0usize;
    for (index, word) in words.iter().enumerate() {
        match *word {
            b"}" if depth == 0 => return index.max(1),
            b"(" | b"{" => depth += 1,
            b")" | b"}" => depth = depth.saturating_sub(1),
            _ => {}
        }
        if depth == 0
            && matches!(*word, b";" | b"}")
            && words.get(index + 1).is_none_or(|next| *next != b"else")
        {
            return index + 1;
        }
    }
    words.len()
}

fn unwrapped<'a, 'w>(mut words: &'a [&'w [u8]]) -> &'a [&'w [u8]] {
    while let [b"(", inner @ .., b")"] = words
        && inner.iter().rposition(|word| *word == b"(")
            <= inner.iter().position(|word| *word == b")")
        && inner.contains(&&b"("[..]) == inner.contains(&&b")"[..])
    {
        words = inner;
    }
    words
}

/// The name of the kind for `NAME` or `'c'`. A character has one name, however it is spelled.
fn kind_name(value: &[&[u8]]) -> Option<String> {
    let number = |digits, radix| u8::from_str_radix(str::from_utf8(digits).ok()?, radix).ok();
    let byte = match value {
        [[b'\'', b'\\', b'x', digits @ .., b'\'']] => number(digits, 16)?,
        [[b'\'', b'\\', digits @ .., b'\'']] if digits.first()?.is_ascii_digit() => {
            number(digits, 8)?
        }
        [[b'\'', b'\\', letter, b'\'']] => b"abfnrtv"
            .iter()
            .position(|known| known == letter)
            .map_or(*letter, |at| b"\x07\x08\x0C\n\r\t\x0B"[at]),
        [[b'\'', byte, b'\'']] => *byte,
        [name @ [first, ..]] if !first.is_ascii_digit() => {
            let is_name = name.iter().all(|&byte| byte == b'_' || byte.is_ascii_alphanumeric());
            return is_name.then(|| escaped(name));
        }
        _ => return None,
    };
    Some(if byte == b'"' { "'\"'".into() } else { format!("'{}'", byte.escape_ascii()) })
}
