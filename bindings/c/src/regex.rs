//! Patterns and sets of them.

use std::ffi::{CStr, c_char};
use std::mem::MaybeUninit;

use kleene::Syntax;
use kleene::bytes::{Match, Regex, RegexBuilder, RegexSet, RegexSetBuilder};

use crate::boundary::{KleeneError, KleeneStatus, guarded, required, slice};

/// Letters match in either case.
pub const KLEENE_IGNORE_CASE: u32 = 1;
/// `^` and `$` match at each line.
pub const KLEENE_MULTI_LINE: u32 = 2;
/// `.` matches `\n` too.
pub const KLEENE_DOT_ALL: u32 = 4;
/// Each byte is a character.
pub const KLEENE_NO_UNICODE: u32 = 8;
/// The syntax is that of `grep -E`, and matches are leftmost-longest.
pub const KLEENE_POSIX_EXTENDED: u32 = 16;
/// The same for `grep -G`.
pub const KLEENE_POSIX_BASIC: u32 = 32;

/// A compiled pattern.
pub struct KleeneRegex(pub(crate) Regex);

/// Several compiled patterns.
pub struct KleeneSet(RegexSet);

/// The offsets of a first byte, and after a last one. Both are `SIZE_MAX` for a group that took no
/// part in a match.
#[repr(C)]
pub struct KleeneSpan {
    pub start: usize,
    pub end: usize,
}

impl From<Option<Match<'_>>> for KleeneSpan {
    fn from(found: Option<Match<'_>>) -> Self {
        let (start, end) =
            found.map_or((usize::MAX, usize::MAX), |found| (found.start(), found.end()));
        Self { start, end }
    }
}

fn bad_argument(message: &str) -> KleeneError {
    KleeneError::new(KleeneStatus::BadArgument, message)
}

/// Applies the flags to either kind of builder, and builds.
macro_rules! build {
    ($builder:expr, $flags:expr) => {
        $builder
            .syntax(match $flags & !(KLEENE_POSIX_EXTENDED - 1) {
                0 => Syntax::Standard,
                KLEENE_POSIX_EXTENDED => Syntax::PosixExtended,
                KLEENE_POSIX_BASIC => Syntax::PosixBasic,
                _ => return Err(bad_argument("`flags` has an unknown bit, or two syntaxes")),
            })
            .case_insensitive($flags & KLEENE_IGNORE_CASE != 0)
            .multi_line($flags & KLEENE_MULTI_LINE != 0)
            .dot_matches_new_line($flags & KLEENE_DOT_ALL != 0)
            .unicode($flags & KLEENE_NO_UNICODE == 0)
            .build()?
    };
}

/// `text` must be NULL or a C string.
unsafe fn string<'a>(text: *const c_char, name: &str) -> Result<&'a str, KleeneError> {
    // SAFETY: the caller has promised this, and the pointer is not NULL.
    let text = required((!text.is_null()).then(|| unsafe { CStr::from_ptr(text) }), name)?;
    text.to_str()
        .map_err(|_| KleeneError::new(KleeneStatus::Syntax, format!("`{name}` is not UTF-8")))
}

/// Compiles a pattern, which is a C string in UTF-8. `flags` is 0, or some of those above.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn kleene_regex_new(
    pattern: *const c_char,
    flags: u32,
    regex: Option<&mut MaybeUninit<*mut KleeneRegex>>,
    error: Option<&mut MaybeUninit<*mut KleeneError>>,
) -> KleeneStatus {
    guarded(error, || {
        let out = required(regex, "regex")?.write(std::ptr::null_mut());
        // SAFETY: this is the caller's part.
        let pattern = unsafe { string(pattern, "pattern") }?;
        *out = Box::into_raw(Box::new(KleeneRegex(build!(RegexBuilder::new(pattern), flags))));
        Ok(true)
    })
}

/// Frees a regex. NULL is allowed, and its streams stay usable.
#[unsafe(no_mangle)]
pub extern "C" fn kleene_regex_free(regex: Option<Box<KleeneRegex>>) {
    drop(regex);
}

/// The number of groups, with group 0 for the whole match. For NULL it is 0.
#[unsafe(no_mangle)]
pub extern "C" fn kleene_regex_group_count(regex: Option<&KleeneRegex>) -> usize {
    regex.map_or(0, |regex| regex.0.captures_len())
}

/// Finds the number of the first group with a name.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn kleene_regex_group_index(
    regex: Option<&KleeneRegex>,
    name: *const c_char,
    index: Option<&mut MaybeUninit<usize>>,
    error: Option<&mut MaybeUninit<*mut KleeneError>>,
) -> KleeneStatus {
    guarded(error, || {
        // SAFETY: this is the caller's part.
        let (name, out) = (unsafe { string(name, "name") }?, required(index, "index")?);
        let found =
            required(regex, "regex")?.0.capture_names().position(|known| known == Some(name));
        Ok(found.map(|index| out.write(index)).is_some())
    })
}

/// Finds the number of the group with a name that took part in a match, where several have the name.
/// `spans` has the first `count` groups of that match.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn kleene_regex_matched_group_index(
    regex: Option<&KleeneRegex>,
    name: *const c_char,
    spans: *const KleeneSpan,
    count: usize,
    index: Option<&mut MaybeUninit<usize>>,
    error: Option<&mut MaybeUninit<*mut KleeneError>>,
) -> KleeneStatus {
    guarded(error, || {
        // SAFETY: this is the caller's part.
        let (name, spans) = unsafe { (string(name, "name")?, slice(spans, count, "spans")?) };
        let (out, mut groups) =
            (required(index, "index")?, required(regex, "regex")?.0.capture_names().zip(spans));
        let found =
            groups.position(|(known, span)| known == Some(name) && span.start != usize::MAX);
        Ok(found.map(|index| out.write(index)).is_some())
    })
}

/// Finds the first match from offset `start` on, and writes its first `count` groups to `spans`.
/// Assertions see what comes before `start`. A `count` of 0 or 1 is quickest.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn kleene_regex_captures(
    regex: Option<&KleeneRegex>,
    text: *const c_char,
    len: usize,
    start: usize,
    spans: *mut KleeneSpan,
    count: usize,
    error: Option<&mut MaybeUninit<*mut KleeneError>>,
) -> KleeneStatus {
    guarded(error, || {
        // SAFETY: this is the caller's part.
        let (regex, text) =
            (&required(regex, "regex")?.0, unsafe { slice(text.cast::<u8>(), len, "text") }?);
        required((count == 0 || !spans.is_null()).then_some(()), "spans")?;
        // SAFETY: the caller has room for `count` spans, and each index is less.
        let write = |index: usize, found: Option<Match<'_>>| unsafe {
            spans.add(index).write(found.into())
        };
        Ok(match count {
            _ if start > len => return Err(bad_argument("`start` is beyond the text")),
            0 => regex.is_match_at(text, start),
            1 => regex.find_at(text, start).map(|found| write(0, Some(found))).is_some(),
            _ => regex
                .captures_at(text, start)
                .map(|groups| (0..count).for_each(|index| write(index, groups.get(index))))
                .is_some(),
        })
    })
}

/// The same for the whole match alone. `span` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn kleene_regex_find(
    regex: Option<&KleeneRegex>,
    text: *const c_char,
    len: usize,
    start: usize,
    span: *mut KleeneSpan,
    error: Option<&mut MaybeUninit<*mut KleeneError>>,
) -> KleeneStatus {
    // SAFETY: the contract is the same.
    unsafe {
        kleene_regex_captures(regex, text, len, start, span, usize::from(!span.is_null()), error)
    }
}

/// Compiles `count` patterns into a set.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn kleene_set_new(
    patterns: *const *const c_char,
    count: usize,
    flags: u32,
    set: Option<&mut MaybeUninit<*mut KleeneSet>>,
    error: Option<&mut MaybeUninit<*mut KleeneError>>,
) -> KleeneStatus {
    guarded(error, || {
        let out = required(set, "set")?.write(std::ptr::null_mut());
        // SAFETY: this is the caller's part.
        let patterns = unsafe {
            slice(patterns, count, "patterns")?
                .iter()
                .map(|&pattern| string(pattern, "patterns[n]"))
        };
        *out = Box::into_raw(Box::new(KleeneSet(build!(
            RegexSetBuilder::new(patterns.collect::<Result<Vec<_>, _>>()?),
            flags
        ))));
        Ok(true)
    })
}

/// Frees a set. NULL is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn kleene_set_free(set: Option<Box<KleeneSet>>) {
    drop(set);
}

/// The number of patterns. For NULL it is 0.
#[unsafe(no_mangle)]
pub extern "C" fn kleene_set_len(set: Option<&KleeneSet>) -> usize {
    set.map_or(0, |set| set.0.len())
}

/// Finds whether any pattern matches. Unless `count` is 0 it must be the number of patterns, and
/// `matched` is set for each.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn kleene_set_matches(
    set: Option<&KleeneSet>,
    text: *const c_char,
    len: usize,
    matched: *mut bool,
    count: usize,
    error: Option<&mut MaybeUninit<*mut KleeneError>>,
) -> KleeneStatus {
    guarded(error, || {
        // SAFETY: this is the caller's part.
        let (set, text) =
            (&required(set, "set")?.0, unsafe { slice(text.cast::<u8>(), len, "text") }?);
        if count == 0 {
            return Ok(set.is_match(text));
        } else if count != set.len() {
            return Err(bad_argument("`count` is not the number of patterns"));
        }
        required((!matched.is_null()).then_some(()), "matched")?;
        let found = set.matches(text);
        // SAFETY: the caller has room for `count` flags.
        (0..count).for_each(|index| unsafe { matched.add(index).write(found.matched(index)) });
        Ok(found.matched_any())
    })
}
