//! Filling in the fixed parts of generated code.
//!
//! A line `//#if a !b` keeps the lines up to its `//#else` or `//#end` if all its flags hold.
//! `@NAME@` is a gap. What fills a gap is not looked at again, so users' text stays as it is.

/// Appends `template` to `out`.
pub(super) fn expand(
    template: &str,
    out: &mut Vec<u8>,
    holds: impl Fn(&str) -> bool,
    mut fill: impl FnMut(&str, &mut Vec<u8>),
) {
    let mut branches: Vec<bool> = Vec::new();
    for line in template.split_inclusive('\n') {
        let mut words = line.split_whitespace();
        match words.next() {
            Some("//#if") => branches.push(words.all(|flag| {
                flag.strip_prefix('!').map_or_else(|| holds(flag), |flag| !holds(flag))
            })),
            Some("//#else") => {
                branches.last_mut().into_iter().for_each(|is_kept| *is_kept = !*is_kept)
            }
            Some("//#end") => drop(branches.pop()),
            _ if branches.contains(&false) => {}
            // A gap that is a line of its own brings its own line ends.
            Some(word)
                if line.trim_end() == word
                    && word.matches('@').count() == 2
                    && word.starts_with('@')
                    && word.ends_with('@') =>
            {
                fill(word.trim_matches('@'), out);
            }
            _ => {
                for (index, part) in line.split('@').enumerate() {
                    if index % 2 == 0 {
                        out.extend_from_slice(part.as_bytes())
                    } else {
                        fill(part, out)
                    }
                }
            }
        }
    }
}

/// The items with commas, on indented lines of at most 100 columns.
pub(super) fn wrapped<T: ToString>(items: impl IntoIterator<Item = T>, indent: usize) -> String {
    let (mut text, mut line_start) = (String::new(), 0);
    for item in items {
        let item = item.to_string();
        if text.len() > line_start && text.len() - line_start + item.len() + 2 > 100 {
            text.push('\n');
            line_start = text.len();
        }
        text.extend(std::iter::repeat_n(' ', if text.len() == line_start { indent } else { 1 }));
        text.extend([&item, ","]);
    }
    if text.is_empty() { text } else { text + "\n" }
}
