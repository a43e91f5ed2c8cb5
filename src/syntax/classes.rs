//! The classes that POSIX and Perl patterns have names for.
//!
//! Without Unicode, the characters up to U+00FF stand for bytes until [`for_syntax`] converts them.

use std::sync::OnceLock;

use regex_syntax::hir::{
    Class, ClassBytes, ClassBytesRange, ClassUnicode, ClassUnicodeRange, Dot, Hir, HirKind,
    Repetition,
};

use super::{ParseOptions, text};

/// Each name with its members beyond ASCII, as glibc has them in a UTF-8 locale.
const NAMED: [(&str, &str); 13] = [
    ("alpha", r"\p{Alphabetic}\p{Nd}"),
    ("alnum", r"\p{Alphabetic}\p{Nd}"),
    ("word", r"\p{Alphabetic}\p{Nd}"),
    ("upper", r"\p{Uppercase}\p{Lt}"),
    ("lower", r"\p{Lowercase}"),
    ("digit", "0"),
    ("xdigit", "0"),
    ("space", r"\p{Z}--[\xA0\u2007\u202F]"),
    ("blank", r"\p{Zs}--[\xA0\u2007\u202F]"),
    ("cntrl", r"\p{Cc}\p{Zl}\p{Zp}"),
    ("print", r"^\p{Cc}\p{Zl}\p{Zp}\p{Cn}"),
    ("graph", r"[^\p{Cc}\p{Z}\p{Cn}]\xA0\u2007\u202F"),
    ("punct", r"[^\p{Cc}\p{Z}\p{Cn}\p{Alphabetic}\p{Nd}]\xA0\u2007\u202F"),
];

/// The class `[:name:]`. `word` is one too, though brackets may not name it.
pub(super) fn named(name: &str, unicode: bool) -> Option<ClassUnicode> {
    static BUILT: [[OnceLock<ClassUnicode>; 2]; NAMED.len()] =
        [const { [const { OnceLock::new() }; 2] }; NAMED.len()];
    let index = NAMED.iter().position(|&(known, _)| known == name)?;
    let build = || {
        let beyond =
            if unicode { format!("[[{}]--[:ascii:]]", NAMED[index].1) } else { String::new() };
        members(&format!("[[:{name}:]{beyond}]")).expect("each name has a class")
    };
    Some(BUILT[index][usize::from(unicode)].get_or_init(build).clone())
}

/// The class that `text` spells in the default syntax, if it spells one of several characters.
pub fn members(text: &str) -> Option<ClassUnicode> {
    match regex_syntax::parse(text).ok()?.into_kind() {
        HirKind::Class(Class::Unicode(class)) => Some(class),
        _ => None,
    }
}

pub(super) fn range(low: char, high: char) -> ClassUnicode {
    ClassUnicode::new([ClassUnicodeRange::new(low, high)])
}

/// Every character.
pub(super) fn everything() -> ClassUnicode {
    range('\0', char::MAX)
}

/// The characters on either side of the surrogates.
pub(super) const GAP: [char; 2] = ['\u{D7FF}', '\u{E000}'];

pub(super) fn contains(class: &ClassUnicode, c: char) -> bool {
    let ranges = class.ranges();
    ranges.get(ranges.partition_point(|it| it.end() < c)).is_some_and(|it| it.start() <= c)
}

/// Turns `class` into its complement. regex-syntax sees a hole between two ranges that meet at the
/// surrogates, and would fill it with both neighbours. So those ranges are joined first.
pub fn negate(class: &mut ClassUnicode) {
    if GAP.iter().all(|&c| contains(class, c)) {
        class.union(&range(GAP[0], GAP[1]));
    }
    class.negate();
}

/// Whether PCRE2 10.45 to 10.47 may lose members of `class`. They do if one range crosses from U+00FF to
/// U+0100, and the next of several more begins after U+7FFF.
pub(super) fn trips_pcre2(class: &ClassUnicode) -> bool {
    match &class.ranges()[class.ranges().partition_point(|it| it.end() < '\u{100}')..] {
        [first, next, ..] => first.start() < '\u{100}' && next.start() > '\u{7FFF}',
        _ => false,
    }
}

/// `class` in PCRE2's syntax, for a place where case is not ignored.
pub(super) fn spell_for_pcre2(class: &ClassUnicode) -> String {
    if trips_pcre2(class) {
        let [low, high] = [range('\0', '\u{FF}'), range('\u{100}', char::MAX)].map(|mut half| {
            half.intersect(class);
            spell_for_pcre2(&half)
        });
        return format!("(?:{low}|{high})");
    }
    let spell = |it: &ClassUnicodeRange| {
        format!(r"\x{{{:x}}}-\x{{{:x}}}", u32::from(it.start()), u32::from(it.end()))
    };
    match String::from_iter(class.iter().map(spell)) {
        listed if listed.is_empty() => "(?!)".into(),
        listed => format!("[{listed}]"),
    }
}

/// What `.` matches where a text has many lines.
pub(super) fn within_line(syntax: ParseOptions) -> ClassUnicode {
    let mut class = range('\n', '\n');
    if syntax.flags.crlf {
        class.union(&range('\r', '\r'));
    }
    negate(&mut class);
    class
}

/// Any run of bytes.
pub(super) fn anything() -> Hir {
    Hir::repetition(Repetition {
        min: 0,
        max: None,
        greedy: true,
        sub: Box::new(Hir::dot(Dot::AnyByte)),
    })
}

/// `c`, and its other cases if case is ignored.
pub(super) fn of_char(c: char, syntax: ParseOptions) -> ClassUnicode {
    if syntax.ignore_case { text::cases(c, syntax.unicode) } else { range(c, c) }
}

/// Adds the other cases of the members, if case is ignored.
pub(super) fn fold(class: &mut ClassUnicode, syntax: ParseOptions) {
    if syntax.ignore_case && syntax.unicode {
        class.case_fold_simple();
    } else if syntax.ignore_case {
        let letters: Vec<char> = text::members(class).take_while(char::is_ascii).collect();
        letters.into_iter().for_each(|letter| class.union(&text::cases(letter, false)));
    }
}

/// The class over characters, or over bytes without Unicode.
pub(super) fn for_syntax(class: ClassUnicode, syntax: ParseOptions) -> Class {
    if syntax.unicode {
        return Class::Unicode(class);
    }
    let bytes = |range: &ClassUnicodeRange| {
        Some(ClassBytesRange::new(
            range.start().try_into().ok()?,
            range.end().try_into().unwrap_or(u8::MAX),
        ))
    };
    Class::Bytes(ClassBytes::new(class.iter().map_while(bytes)))
}
