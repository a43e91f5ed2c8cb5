//! Input that arrives in pieces.

use std::ffi::{c_char, c_void};
use std::mem::MaybeUninit;

use kleene::bytes::{Stream, StreamMatch};

use crate::boundary::{KleeneError, KleeneStatus, guarded, required, slice};
use crate::regex::KleeneRegex;

/// A search of input that arrives in pieces. It finds what a search of the whole input would.
pub struct KleeneStream(Option<Stream>);

/// Gets a match: its offset in the whole input, and its bytes, which last only for the call. It
/// must return, and must not use the stream.
pub type KleeneMatchCallback = Option<
    unsafe extern "C" fn(context: *mut c_void, offset: u64, text: *const c_char, len: usize),
>;

fn reporter(
    callback: KleeneMatchCallback,
    context: *mut c_void,
) -> Result<impl FnMut(StreamMatch<'_>), KleeneError> {
    let callback = required(callback, "callback")?;
    // SAFETY: the callback is the caller's, and the pointer and length are a slice's.
    Ok(move |found: StreamMatch<'_>| unsafe {
        callback(
            context,
            found.range().start,
            found.as_bytes().as_ptr().cast(),
            found.as_bytes().len(),
        )
    })
}

fn finished() -> KleeneError {
    KleeneError::new(KleeneStatus::BadArgument, "the stream is finished")
}

/// Begins a stream that may hold back `limit` bytes of an undecided match, or with 0 the default.
#[unsafe(no_mangle)]
pub extern "C" fn kleene_stream_new(
    regex: Option<&KleeneRegex>,
    limit: usize,
    stream: Option<&mut MaybeUninit<*mut KleeneStream>>,
    error: Option<&mut MaybeUninit<*mut KleeneError>>,
) -> KleeneStatus {
    guarded(error, || {
        let out = required(stream, "stream")?.write(std::ptr::null_mut());
        let stream = required(regex, "regex")?.0.stream();
        *out = Box::into_raw(Box::new(KleeneStream(Some(if limit == 0 {
            stream
        } else {
            stream.with_limit(limit)
        }))));
        Ok(true)
    })
}

/// Takes the next piece, and reports the matches that are decided. `context` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn kleene_stream_feed(
    stream: Option<&mut KleeneStream>,
    text: *const c_char,
    len: usize,
    callback: KleeneMatchCallback,
    context: *mut c_void,
    error: Option<&mut MaybeUninit<*mut KleeneError>>,
) -> KleeneStatus {
    guarded(error, || {
        // SAFETY: this is the caller's part.
        let (piece, report) =
            (unsafe { slice(text.cast::<u8>(), len, "text") }?, reporter(callback, context)?);
        required(stream, "stream")?.0.as_mut().ok_or_else(finished)?.feed(piece, report)?;
        Ok(true)
    })
}

/// Ends the input, and reports the last matches. The stream must still be freed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn kleene_stream_finish(
    stream: Option<&mut KleeneStream>,
    callback: KleeneMatchCallback,
    context: *mut c_void,
    error: Option<&mut MaybeUninit<*mut KleeneError>>,
) -> KleeneStatus {
    guarded(error, || {
        let report = reporter(callback, context)?;
        required(stream, "stream")?.0.take().ok_or_else(finished)?.finish(report)?;
        Ok(true)
    })
}

/// Frees a stream. NULL is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn kleene_stream_free(stream: Option<Box<KleeneStream>>) {
    drop(stream);
}
