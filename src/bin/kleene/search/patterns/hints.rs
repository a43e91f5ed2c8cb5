//! Guessing why a search that found nothing cannot have been meant.

use kleene::internal::{Dialect, ParseOptions};

/// A hint for a pattern that has matched nowhere. `is_by_lines` is false under -z.
pub fn after_no_match(text: &[u8], syntax: ParseOptions, is_by_lines: bool) -> Option<String> {
    let (escapes, operators) = sort_out(text);
    let shown = String::from_utf8_lossy(text);
    let escapes_all = |letters: &[u8]| letters.iter().all(|letter| escapes.contains(letter));
    if is_by_lines && syntax.dialect != Dialect::Fixed && escapes.contains(&b'n') {
        return Some(format!(
            "'{shown}' has \\n, but a match lies within one line; --multiline lets it cross lines"
        ));
    }
    if syntax.dialect != Dialect::Native {
        return None;
    }
    // Someone who escapes an operator and never uses it bare takes the backslash to make it one.
    let is_basic = |pair: &[u8]| escapes_all(pair) && !operators.contains(&pair[0]);
    let has_count = text.windows(3).any(|it| it.starts_with(br"\{") && it[2].is_ascii_digit());
    let has_repeat = text.windows(3).any(|it| it == br"]\+" || it == br".\+" || it == br")\+");
    let has_group = is_basic(b"()") && text.windows(3).any(|it| it == br"\)*" || it == br"\)\");
    if is_basic(b"|") || (has_count && is_basic(b"{}")) || has_repeat || has_group {
        return Some(format!("'{shown}' looks like GNU's basic syntax, which -G selects"));
    }
    let has_classes = escapes.iter().any(u8::is_ascii_alphanumeric);
    (!has_classes && looks_like_text(text, &operators))
        .then(|| format!("'{shown}' has regex operators; -F searches for plain text"))
}

/// The bytes that follow a backslash, and the operators, outside brackets.
fn sort_out(text: &[u8]) -> (Vec<u8>, Vec<u8>) {
    let (mut escapes, mut operators) = (Vec::new(), Vec::new());
    let (mut bytes, mut is_negated) = (text.iter().copied().peekable(), false);
    while let Some(byte) = bytes.next() {
        match byte {
            // `[^\n]` is a common way to say "within the line".
            b'\\' => escapes.extend(bytes.next().filter(|_| !is_negated)),
            b']' => is_negated = false,
            _ if b"[(){|+*?^$".contains(&byte) => {
                is_negated |= byte == b'[' && bytes.peek() == Some(&b'^');
                operators.push(byte);
            }
            _ => {}
        }
    }
    (escapes, operators)
}

/// Whether the operators stand where they would in source code, a price or a URL, and would be
/// pointless in a regex: `c++`, `main()`, `f(x)`, `a[0]`, `$HOME`, `1+1`, `page?id=`.
fn looks_like_text(text: &[u8], operators: &[u8]) -> bool {
    let is_word = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_';
    let is_bare =
        |at: usize| text[..at].iter().rev().take_while(|&&it| it == b'\\').count() % 2 == 0;
    let is_anchored = text.starts_with(b"^") || (text.ends_with(b"$") && is_bare(text.len() - 1));
    let has_structure = is_anchored || operators.iter().any(|operator| b"|{".contains(operator));
    let is_stray = |at: usize| {
        let follows_word = at > 0 && is_word(text[at - 1]);
        let enclosed = |close: u8| {
            let len = text[at..].iter().position(|&byte| byte == close)?;
            let is_repeated = text.get(at + len + 1).is_some_and(|next| b"*+?".contains(next));
            (!is_repeated).then(|| &text[at + 1..at + len])
        };
        match text[at..] {
            [b'+', b'+', ..] | [b'*', b'*', ..] => true,
            [b'$', next, ..] => is_word(next),
            [b'^', next, ..] => follows_word && is_word(next),
            [b'+' | b'*', next, ..] => at > 0 && text[at - 1].is_ascii_digit() && is_word(next),
            [b'?', ..] => follows_word && text[at..].contains(&b'='),
            [b'(', ..] => enclosed(b')').is_some_and(|inner| {
                inner.iter().all(|&byte| is_word(byte) || b" ,\"'".contains(&byte))
            }),
            [b'[', ..] => enclosed(b']').is_some_and(|inner| {
                // `[abcd]` lists its letters in order, and `[main]` is a word.
                inner.iter().all(|&byte| is_word(byte))
                    && (inner.len() == 1 || (inner.len() > 3 && !inner.is_sorted()))
            }),
            _ => false,
        }
    };
    !has_structure && (0..text.len()).any(|at| is_stray(at) && is_bare(at))
}
