//! Searching a file by lines.

use std::ffi::{CStr, c_char, c_void};
use std::mem::MaybeUninit;
use std::ops::ControlFlow;
use std::path::PathBuf;

use kleene::{Line, SearcherBuilder};

use crate::boundary::{KleeneError, KleeneStatus, guarded, required};
use crate::regex::KleeneRegex;

/// Select the lines that do not match.
pub const KLEENE_SEARCH_INVERT: u32 = 1 << 16;
/// Search the bytes as they are: no decompressing, no byte-order marks, and no CRLF.
pub const KLEENE_SEARCH_RAW: u32 = 1 << 17;
/// Map a large file into memory, which is faster. This takes over SIGBUS for the process.
pub const KLEENE_SEARCH_MAP: u32 = 1 << 18;

/// A selected line.
#[repr(C)]
pub struct KleeneLine {
    /// Its bytes, without the line's end and with no NUL after them.
    pub text: *const c_char,
    pub len: usize,
    /// Its number, from 1.
    pub number: u64,
    /// The offset of its first byte.
    pub offset: u64,
}

/// Gets a line, which lasts only for the call, and returns whether to go on. Calls come in order
/// and one at a time, but from any thread unless there is only one.
pub type KleeneLineCallback =
    Option<unsafe extern "C" fn(context: *mut c_void, line: *const KleeneLine) -> bool>;

struct Context(*mut c_void);

// SAFETY: the header tells callers that their callback may run on another thread.
unsafe impl Send for Context {}

/// Searches a file on `threads` threads, or with 0 on every core. `flags` is 0, or some of
/// `KLEENE_SEARCH_…`. `context` may be NULL. The status says whether any line was selected.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn kleene_search_file(
    regex: Option<&KleeneRegex>,
    path: *const c_char,
    flags: u32,
    threads: usize,
    callback: KleeneLineCallback,
    context: *mut c_void,
    error: Option<&mut MaybeUninit<*mut KleeneError>>,
) -> KleeneStatus {
    guarded(error, || {
        let (regex, callback, context) =
            (required(regex, "regex")?, required(callback, "callback")?, Context(context));
        // SAFETY: the caller gives a C string, and the pointer is not NULL.
        let path =
            path_of(required((!path.is_null()).then(|| unsafe { CStr::from_ptr(path) }), "path")?);
        if flags & !(KLEENE_SEARCH_INVERT | KLEENE_SEARCH_RAW | KLEENE_SEARCH_MAP) != 0 {
            return Err(KleeneError::new(KleeneStatus::BadArgument, "`flags` has an unknown bit"));
        }
        let (mut builder, decodes) =
            (SearcherBuilder::new(&regex.0), flags & KLEENE_SEARCH_RAW == 0);
        builder
            .invert(flags & KLEENE_SEARCH_INVERT != 0)
            .decode(decodes)
            .crlf(decodes)
            .spans(false)
            .threads(threads);
        if flags & KLEENE_SEARCH_MAP != 0 {
            builder.map_files_and_handle_sigbus();
        }
        let visit = move |line: Line<'_>| {
            let (context, text) = (&context, line.bytes());
            let line = KleeneLine {
                text: text.as_ptr().cast(),
                len: text.len(),
                number: line.number(),
                offset: line.offset(),
            };
            // SAFETY: the callback is the caller's, and the line outlives the call.
            if unsafe { callback(context.0, &raw const line) } {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        };
        let failed =
            |error| KleeneError::new(KleeneStatus::Io, format!("{}: {error}", path.display()));
        builder.build().search_path(&path, visit).map(|selected| selected > 0).map_err(failed)
    })
}

#[cfg(unix)]
fn path_of(path: &CStr) -> PathBuf {
    <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(path.to_bytes()).into()
}

#[cfg(not(unix))]
fn path_of(path: &CStr) -> PathBuf {
    path.to_string_lossy().into_owned().into()
}
