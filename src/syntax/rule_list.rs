//! Files of named patterns: on each line a name, blanks, and the pattern.

/// One line of such a file.
#[derive(Clone, Copy, Debug)]
pub struct Rule<'a> {
    /// Several rules may have the same.
    pub name: &'a str,
    /// The rest of the line.
    pub pattern: &'a [u8],
    /// Its number, from 1.
    pub line: usize,
}

/// The rules of `text`, and the number and fault of each line that is none.
pub fn parse(text: &[u8]) -> (Vec<Rule<'_>>, Vec<(usize, String)>) {
    let is_blank = |byte: &u8| matches!(byte, b' ' | b'\t');
    let after_blanks = |text: &'_ [u8]| text.iter().take_while(|byte| is_blank(byte)).count();
    let (mut rules, mut faults) = (Vec::new(), Vec::new());
    for (text, line) in text.split(|&byte| byte == b'\n').zip(1..) {
        let text = &text[after_blanks(text)..];
        if matches!(text, [] | [b'#', ..] | b"\r") {
            continue;
        }
        let (name, rest) = text.split_at(text.iter().position(is_blank).unwrap_or(text.len()));
        let name = str::from_utf8(name)
            .ok()
            .filter(|name| !name.contains(|c: char| c.is_control() || c == ','));
        let Some(name) = name else {
            faults.push((line, "a rule's name must be printable UTF-8, with no comma".into()));
            continue;
        };
        match &rest[after_blanks(rest)..] {
            [] => {
                let fault = "has no pattern; a rule is a name, blanks and a pattern";
                faults.push((line, format!("rule '{name}' {fault}")));
            }
            pattern => rules.push(Rule { name, pattern, line }),
        }
    }
    (rules, faults)
}

/// Whether a pattern ends in a blank that no backslash shows to be meant.
pub fn ends_in_blank(pattern: &[u8]) -> bool {
    matches!(pattern, [.., before, b' ' | b'\t'] if *before != b'\\')
}

/// A character of a name that looks like the blank after it, such as a no-break space.
pub fn odd_blank(name: &str) -> Option<char> {
    name.chars().find(|c| c.is_whitespace())
}
