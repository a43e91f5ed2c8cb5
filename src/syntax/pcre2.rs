//! Bindings to PCRE2, which runs the patterns that are not regular.
//!
//! The `pcre2` crate can allow invalid UTF-8 in a subject only together with Unicode `\w`, which is
//! not what `grep -P` means, and has no callouts, which leftmost-longest matching needs.

#![allow(unsafe_code)]

use std::ffi::{c_int, c_void};
use std::ops::Range;
use std::ptr::{self, NonNull};

use pcre2_sys::*;

use super::{Boundary, Dialect, ParseOptions, SyntaxError};

/// The most memory for backtracking within one line.
const MOST_STACK: usize = 256 << 20;

/// The front of PCRE2's `pcre2_callout_block`, which pcre2-sys does not declare.
#[repr(C)]
struct CalloutBlock {
    _numbers: [u32; 4],
    _pointers: [*const c_void; 3],
    _subject_length: usize,
    _start_match: usize,
    current_position: usize,
}

type Callout = unsafe extern "C" fn(*mut CalloutBlock, *mut c_void) -> c_int;

// SAFETY: this is the declaration in pcre2.h, and pcre2-sys links the library.
unsafe extern "C" {
    fn pcre2_set_callout_8(
        context: *mut pcre2_match_context_8,
        callout: Callout,
        data: *mut c_void,
    ) -> c_int;
}

/// PCRE2 gave up on a line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BacktrackError(String);

impl std::fmt::Display for BacktrackError {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for BacktrackError {}

/// A compiled pattern.
#[derive(Debug)]
pub struct Backtracker {
    code: Code,
    /// For a POSIX pattern, which wants the longest match: the same, anchored. To anchor a single
    /// search would turn the JIT off.
    anchored: Option<Code>,
    minds_start: bool,
}

#[derive(Debug)]
struct Code(NonNull<pcre2_code_8>);

// SAFETY: PCRE2 does not change compiled code, JIT code included, when it matches.
unsafe impl Send for Code {}
// SAFETY: as above.
unsafe impl Sync for Code {}

impl Code {
    fn new(
        source: &str,
        options: u32,
        extra_options: u32,
        newline: u32,
    ) -> Result<Self, SyntaxError> {
        let bytes: Vec<u8> = match options & PCRE2_UTF {
            0 => source.chars().map(|c| c as u8).collect(),
            _ => source.into(),
        };
        let (mut fault, mut offset) = (0, 0);
        // SAFETY: the pointer and length are a slice's, and the others are to live variables. The
        // context is valid, and the code does not keep it.
        let code = unsafe {
            let context = allocated(pcre2_compile_context_create_8(ptr::null_mut()));
            pcre2_set_compile_extra_options_8(context, extra_options);
            pcre2_set_newline_8(context, newline);
            let (start, len) = (bytes.as_ptr(), bytes.len());
            let code =
                pcre2_compile_8(start, len, options, &raw mut fault, &raw mut offset, context);
            pcre2_compile_context_free_8(context);
            code
        };
        let limit = match fault as u32 {
            PCRE2_ERROR_PARENTHESES_NEST_TOO_DEEP => "; the limit is 250",
            PCRE2_ERROR_QUANTIFIER_TOO_BIG => "; the limit is 65535",
            _ => "",
        };
        let error = || SyntaxError::new(offset..offset, message(fault) + limit);
        NonNull::new(code).map(Self).ok_or_else(error)
    }

    fn with_jit(self) -> Self {
        // SAFETY: the code is valid and not shared yet. If this fails, the interpreter runs it.
        unsafe { pcre2_jit_compile_8(self.0.as_ptr(), PCRE2_JIT_COMPLETE) };
        self
    }

    /// A POSIX pattern's match must end at `least_end` or later.
    fn run(
        &self,
        space: &mut BacktrackSpace,
        line: &[u8],
        from: usize,
        mut least_end: usize,
    ) -> Result<Option<Range<usize>>, BacktrackError> {
        unsafe extern "C" fn reject_short(
            block: *mut CalloutBlock,
            least_end: *mut c_void,
        ) -> c_int {
            // SAFETY: PCRE2 passes a valid block, and the pointer that `run` gave it.
            unsafe { ((*block).current_position < *least_end.cast::<usize>()).into() }
        }
        // An empty slice may have the address 1, from which PCRE2 would subtract a character's length.
        let line = if line.is_empty() { c"".to_bytes() } else { line };
        // SAFETY: all handles are valid, the subject is a slice, and `least_end` outlives the
        // match. PCRE2 checks the offset itself. The match data has room for one pair of offsets.
        let (status, offsets) = unsafe {
            pcre2_set_callout_8(space.context, reject_short, (&raw mut least_end).cast());
            let status = pcre2_match_8(
                self.0.as_ptr(),
                line.as_ptr(),
                line.len(),
                from,
                0,
                space.data,
                space.context,
            );
            (status, pcre2_get_ovector_pointer_8(space.data).cast::<[usize; 2]>())
        };
        let limit = |name| Err(BacktrackError(format!("exceeded PCRE's {name}")));
        match status {
            0.. => {
                // SAFETY: a match has set both offsets.
                let [start, end] = unsafe { *offsets };
                Ok(Some(start.min(end)..end))
            }
            PCRE2_ERROR_NOMATCH => Ok(None),
            PCRE2_ERROR_MATCHLIMIT => limit("backtracking limit"),
            PCRE2_ERROR_DEPTHLIMIT => limit("nested backtracking limit"),
            PCRE2_ERROR_HEAPLIMIT => limit("heap limit"),
            PCRE2_ERROR_JIT_STACKLIMIT => limit("JIT stack limit"),
            other => Err(BacktrackError(message(other))),
        }
    }
}

impl Drop for Code {
    fn drop(&mut self) {
        // SAFETY: the code is ours, and nothing borrows it.
        unsafe { pcre2_code_free_8(self.0.as_ptr()) };
    }
}

impl Backtracker {
    /// Compiles `source`. Without Unicode its characters stand for bytes.
    pub(super) fn new(source: &str, syntax: ParseOptions) -> Result<Self, SyntaxError> {
        // A POSIX pattern comes with its cases spelled out.
        let is_posix = syntax.dialect != Dialect::Perl;
        let flag = |flag, is_set| if is_set { flag } else { 0 };
        let options = PCRE2_DOLLAR_ENDONLY
            | PCRE2_DUPNAMES
            | flag(PCRE2_CASELESS, syntax.ignore_case && !is_posix)
            | flag(PCRE2_UTF | PCRE2_MATCH_INVALID_UTF, syntax.unicode)
            | flag(PCRE2_UCP, syntax.has_wide_words())
            | flag(PCRE2_MULTILINE, syntax.flags.multi_line)
            | flag(PCRE2_DOTALL, syntax.flags.dot_all);
        let newline = if syntax.flags.crlf { PCRE2_NEWLINE_ANYCRLF } else { PCRE2_NEWLINE_LF };
        // On its own first, so that `a)(b` is not mended by the brackets around it.
        let bare = Code::new(source, options, 0, newline)?;
        let wrapped = match syntax.boundary {
            Boundary::Word => format!(r"(?<!\w)(?:{source}\E)(?!\w)"),
            _ if is_posix => format!("(?:{source})"),
            _ => source.into(),
        } + if is_posix { "(?C1)" } else { "" };
        let whole_line = flag(
            PCRE2_EXTRA_MATCH_LINE,
            matches!(syntax.boundary, Boundary::Line | Boundary::Lines),
        );
        let compile = |options| Code::new(&wrapped, options, whole_line, newline);
        let code = if wrapped == source && whole_line == 0 { bare } else { compile(options)? };
        let anchored = is_posix.then(|| compile(options | PCRE2_ANCHORED)).transpose()?;
        // In an older JIT these miss the characters beyond ASCII.
        let has_negations = [r"\D", r"\S", r"\W"].iter().any(|class| source.contains(class));
        let minds_start = source.contains(r"\G") || source.contains("(*");
        if has_negations && syntax.unicode && !is_posix && version() < [10, 43] {
            return Ok(Self { code, anchored, minds_start });
        }
        Ok(Self { code: code.with_jit(), anchored: anchored.map(Code::with_jit), minds_start })
    }

    /// Whether a search that starts later, but not past a match, may find another. `\G` and verbs do that.
    pub fn minds_start(&self) -> bool {
        self.minds_start
    }

    /// The major and minor version of PCRE2.
    pub fn version() -> [u32; 2] {
        version()
    }

    /// Whether `line` holds a match.
    pub fn is_match(
        &self,
        space: &mut BacktrackSpace,
        line: &[u8],
    ) -> Result<bool, BacktrackError> {
        Ok(self.code.run(space, line, 0, 0)?.is_some())
    }

    /// The first match in `line` from offset `from` on, after the offset at which it was tried.
    pub fn find(
        &self,
        space: &mut BacktrackSpace,
        line: &[u8],
        from: usize,
    ) -> Result<Option<(usize, Range<usize>)>, BacktrackError> {
        let Some(mut found) = self.code.run(space, line, from, 0)? else { return Ok(None) };
        // SAFETY: the match data is valid, and holds a match.
        let tried = unsafe { pcre2_get_startchar_8(space.data) }.max(from).min(found.start);
        while let Some(anchored) = &self.anchored
            && found.end < line.len()
            && let Some(longer) = anchored.run(space, line, found.start, found.end + 1)?
            // Even an anchored search starts anew after a byte that is not UTF-8.
            && longer.start == found.start
        {
            found = longer;
        }
        Ok(Some((tried, found)))
    }

    /// The name of each group, from group 0 on.
    pub fn group_names(&self) -> Vec<Option<Box<str>>> {
        let (mut numbers, mut table) = ([0u32; 3], ptr::null::<u8>());
        let asked = [PCRE2_INFO_CAPTURECOUNT, PCRE2_INFO_NAMECOUNT, PCRE2_INFO_NAMEENTRYSIZE];
        // SAFETY: each request writes a value of the type that it is given. The table has that many
        // entries of that size, and lives as long as the code.
        let entries = unsafe {
            for (what, number) in asked.into_iter().zip(&mut numbers) {
                pcre2_pattern_info_8(self.code.0.as_ptr(), what, ptr::from_mut(number).cast());
            }
            pcre2_pattern_info_8(
                self.code.0.as_ptr(),
                PCRE2_INFO_NAMETABLE,
                (&raw mut table).cast(),
            );
            std::slice::from_raw_parts(table, numbers[1] as usize * numbers[2] as usize)
        };
        let mut names = vec![None; numbers[0] as usize + 1];
        for entry in entries.chunks(numbers[2].max(1) as usize) {
            let name = entry[2..].split(|&byte| byte == 0).next().unwrap_or_default();
            names[usize::from(u16::from_be_bytes([entry[0], entry[1]]))] =
                Some(String::from_utf8_lossy(name).into());
        }
        names
    }

    /// Whether a search from `from` on comes to a match at `span`. If so, sets `groups` to its own.
    pub fn groups(
        &self,
        space: &mut BacktrackSpace,
        line: &[u8],
        mut from: usize,
        span: Range<usize>,
        groups: &mut Vec<Option<Range<usize>>>,
    ) -> Result<bool, BacktrackError> {
        space.make_room(self);
        loop {
            match self.find(space, line, from)?.map(|found| found.1) {
                Some(found) if found == span => break,
                Some(found) if found.start <= span.start && from < span.start => {
                    from = span.start.min(found.end.max(from + 1));
                }
                _ => return Ok(false),
            }
        }
        // The last try for a longer match has failed, and left no groups.
        if let Some(anchored) = &self.anchored {
            anchored.run(space, line, span.start, span.end)?;
        }
        // SAFETY: the match data has room for these pairs, and a match sets or unsets each group.
        let pairs = unsafe {
            let first = pcre2_get_ovector_pointer_8(space.data).cast::<[usize; 2]>();
            std::slice::from_raw_parts(first, self.group_count())
        };
        let group = |&[start, end]: &[usize; 2]| (start != usize::MAX).then(|| start.min(end)..end);
        groups.splice(.., pairs.iter().map(group));
        Ok(true)
    }

    fn group_count(&self) -> usize {
        let mut count = 0u32;
        // SAFETY: this request writes a `u32`.
        unsafe {
            pcre2_pattern_info_8(
                self.code.0.as_ptr(),
                PCRE2_INFO_CAPTURECOUNT,
                (&raw mut count).cast(),
            )
        };
        count as usize + 1
    }
}

/// One thread's space for matching.
#[derive(Debug)]
pub struct BacktrackSpace {
    data: *mut pcre2_match_data_8,
    context: *mut pcre2_match_context_8,
    stack: *mut pcre2_jit_stack_8,
}

// SAFETY: none of the three is tied to a thread, and only `&mut self` uses them.
unsafe impl Send for BacktrackSpace {}

impl Default for BacktrackSpace {
    fn default() -> Self {
        // SAFETY: null selects the default allocator, and without a stack PCRE2 uses a small one.
        unsafe {
            let data = allocated(pcre2_match_data_create_8(1, ptr::null_mut()));
            let context = allocated(pcre2_match_context_create_8(ptr::null_mut()));
            let stack = pcre2_jit_stack_create_8(32 << 10, MOST_STACK, ptr::null_mut());
            pcre2_jit_stack_assign_8(context, None, stack.cast());
            pcre2_set_heap_limit_8(context, (MOST_STACK >> 10) as u32);
            Self { data, context, stack }
        }
    }
}

impl BacktrackSpace {
    /// Makes the match data large enough for the groups of `pattern`.
    fn make_room(&mut self, pattern: &Backtracker) {
        let pairs = pattern.group_count() as u32;
        // SAFETY: the match data is ours, and is replaced by another that is valid.
        unsafe {
            if pcre2_get_ovector_count_8(self.data) < pairs {
                let data = allocated(pcre2_match_data_create_8(pairs, ptr::null_mut()));
                pcre2_match_data_free_8(std::mem::replace(&mut self.data, data));
            }
        }
    }
}

impl Drop for BacktrackSpace {
    fn drop(&mut self) {
        // SAFETY: all three are ours, and freeing a null stack does nothing.
        unsafe {
            pcre2_match_data_free_8(self.data);
            pcre2_match_context_free_8(self.context);
            pcre2_jit_stack_free_8(self.stack);
        }
    }
}

fn message(code: c_int) -> String {
    let mut buffer = [0; 256];
    // SAFETY: the pointer and length are the buffer's.
    let len = unsafe { pcre2_get_error_message_8(code, buffer.as_mut_ptr(), buffer.len()) };
    String::from_utf8_lossy(&buffer[..usize::try_from(len).unwrap_or(0)]).into_owned()
}

/// The major and minor version of the library that is linked, which may be the system's.
fn version() -> [u32; 2] {
    let mut text = [0u8; 64];
    // SAFETY: PCRE2 asks for room for 24 bytes.
    unsafe { pcre2_config_8(PCRE2_CONFIG_VERSION, text.as_mut_ptr().cast()) };
    let text = String::from_utf8_lossy(&text);
    let mut numbers = text.split(|c: char| !c.is_ascii_digit()).flat_map(str::parse);
    [(); 2].map(|()| numbers.next().unwrap_or(0))
}

fn allocated<T>(pointer: *mut T) -> *mut T {
    if pointer.is_null() {
        std::alloc::handle_alloc_error(std::alloc::Layout::new::<usize>());
    }
    pointer
}
