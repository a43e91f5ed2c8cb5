//! POSIX bracket expressions. A backslash is an ordinary character in them.

use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};

use super::reader::PatternReader;
use super::text::Unit;
use super::{ParseOptions, SyntaxError, classes};

const UNMATCHED: &str = "Unmatched [, [^, [:, [., or [=";

enum Element {
    Char(char),
    /// A named class or an equivalence class. Neither can be the end of a range.
    Class(ClassUnicode),
}

/// Reads what follows a `[`.
pub(super) fn parse(
    cursor: &mut PatternReader<'_>,
    syntax: ParseOptions,
) -> Result<ClassUnicode, SyntaxError> {
    let opening = cursor.at - 1;
    let negated = cursor.eat(b"^");
    if cursor.rest().is_empty() {
        return Err(cursor.error(opening, "Invalid regular expression"));
    }
    let (first, mut ranges, mut named, mut is_plain) =
        (cursor.at, Vec::new(), ClassUnicode::empty(), true);
    while cursor.at == first || !cursor.eat(b"]") {
        let start = cursor.at;
        let starts_range =
            |cursor: &PatternReader<'_>| matches!(cursor.rest(), [b'-', next, ..] if *next != b']');
        if start > first && starts_range(cursor) {
            return Err(SyntaxError::new(start..start + 1, "Invalid range end"));
        }
        match element(cursor, syntax, opening)? {
            Element::Char(low) if starts_range(cursor) => {
                cursor.eat(b"-");
                match element(cursor, syntax, opening)? {
                    Element::Char(high) if low <= high => {
                        ranges.push(ClassUnicodeRange::new(low, high))
                    }
                    _ => return Err(cursor.error(start, "Invalid range end")),
                }
                is_plain = false;
            }
            Element::Char(c) => ranges.push(ClassUnicodeRange::new(c, c)),
            Element::Class(class) => {
                named.union(&class);
                is_plain = false;
            }
        }
    }
    if let [b':', inner @ .., b':', b']'] = &cursor.text[first..cursor.at]
        && is_plain
        && inner.iter().any(|&byte| byte != b':')
    {
        return Err(cursor.error(opening, "character class syntax is [[:space:]], not [:space:]"));
    }
    let mut class = ClassUnicode::new(ranges);
    classes::fold(&mut class, syntax);
    class.union(&named);
    if negated {
        classes::negate(&mut class);
    }
    Ok(class)
}

fn element(
    cursor: &mut PatternReader<'_>,
    syntax: ParseOptions,
    opening: usize,
) -> Result<Element, SyntaxError> {
    let start = cursor.at;
    let unmatched = || SyntaxError::new(opening..opening + 1, UNMATCHED);
    let whole = |cursor: &mut PatternReader<'_>| match cursor.unit().ok_or_else(unmatched)? {
        Unit::Byte(_) if syntax.unicode => Err(cursor.error(start, "Invalid collation character")),
        unit => Ok(unit.as_char()),
    };
    let &[b'[', kind @ (b':' | b'.' | b'='), ref rest @ ..] = cursor.rest() else {
        return whole(cursor).map(Element::Char);
    };
    let name =
        &rest[..rest.windows(2).position(|pair| pair == [kind, b']']).ok_or_else(unmatched)?];
    let end = start + name.len() + 4;
    cursor.at += 2;
    let element = if kind == b':' {
        let name = match str::from_utf8(name).unwrap_or_default() {
            "upper" | "lower" if syntax.ignore_case => "alpha",
            "word" => "",
            name => name,
        };
        classes::named(name, syntax.unicode)
            .map(Element::Class)
            .ok_or("Invalid character class name")
    } else {
        match whole(cursor)? {
            _ if cursor.at + 2 != end => Err("Invalid collation character"),
            c if kind == b'.' => Ok(Element::Char(c)),
            c => Ok(Element::Class(classes::of_char(c, syntax))),
        }
    };
    cursor.at = end;
    element.map_err(|message| cursor.error(start, message))
}
