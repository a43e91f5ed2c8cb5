//! Replacement templates: `$1`, `$name`, `${name}` and `$$`.

use std::ops::Range;

/// A part of a template.
pub enum Part<'t> {
    /// These bytes of the template, as they are.
    Verbatim(Range<usize>),
    /// The group with this number.
    Number(usize),
    /// The group with this name.
    Name(&'t str),
}

/// The parts of `template`. A `$` that begins no reference stands for itself.
pub fn parts(template: &[u8]) -> impl Iterator<Item = Part<'_>> {
    let mut at = 0;
    std::iter::from_fn(move || {
        let (start, rest) = (at, template.get(at..).filter(|rest| !rest.is_empty())?);
        let (part, len) = match rest {
            [b'$', b'$', ..] => (Part::Verbatim(start..start + 1), 2),
            [b'$', after @ ..] => reference(after)
                .map_or((Part::Verbatim(start..start + 1), 1), |(part, len)| (part, len + 1)),
            _ => {
                let len = memchr::memchr(b'$', rest).unwrap_or(rest.len());
                (Part::Verbatim(start..start + len), len)
            }
        };
        at += len;
        Some(part)
    })
}

/// The reference that follows a `$`, and its length.
fn reference(text: &[u8]) -> Option<(Part<'_>, usize)> {
    let (name, len) = match text.strip_prefix(b"{") {
        Some(braced) => memchr::memchr(b'}', braced).map(|end| (&braced[..end], end + 2))?,
        None => match text
            .iter()
            .take_while(|&&byte| byte == b'_' || byte.is_ascii_alphanumeric())
            .count()
        {
            0 => return None,
            len => (&text[..len], len),
        },
    };
    let name = str::from_utf8(name).ok()?;
    Some((name.parse().map_or(Part::Name(name), Part::Number), len))
}
