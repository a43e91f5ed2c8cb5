//! What every call goes through: checking pointers, and turning failures into values.

use std::ffi::{CString, c_char};
use std::mem::MaybeUninit;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// How a call went. Failures are negative.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KleeneStatus {
    /// It is done, and any match that was asked for is found.
    Ok = 0,
    /// There is no match.
    NoMatch = 1,
    /// A pointer was NULL that must not be.
    NullPointer = -1,
    /// Another argument is out of range.
    BadArgument = -2,
    /// A pattern is not valid.
    Syntax = -3,
    /// A pattern is too large, or a stream would hold back too much.
    Limit = -4,
    /// A file could not be read to its end.
    Io = -5,
    /// A fault of kleene's own.
    Panic = -6,
}

/// Why a call failed.
#[derive(Debug)]
pub struct KleeneError {
    status: KleeneStatus,
    message: CString,
}

impl KleeneError {
    pub(crate) fn new(status: KleeneStatus, message: impl ToString) -> Self {
        Self {
            status,
            message: CString::new(message.to_string().replace('\0', r"\0")).unwrap_or_default(),
        }
    }
}

impl From<kleene::Error> for KleeneError {
    fn from(error: kleene::Error) -> Self {
        Self::new(
            if matches!(error, kleene::Error::Syntax(_)) {
                KleeneStatus::Syntax
            } else {
                KleeneStatus::Limit
            },
            error,
        )
    }
}

/// Runs the body of a call, which says whether it has found a match.
pub(crate) fn guarded(
    error: Option<&mut MaybeUninit<*mut KleeneError>>,
    body: impl FnOnce() -> Result<bool, KleeneError>,
) -> KleeneStatus {
    let result = catch_unwind(AssertUnwindSafe(body)).unwrap_or_else(|payload| {
        let message = payload
            .downcast_ref::<String>()
            .map(String::as_str)
            .or(payload.downcast_ref::<&str>().copied());
        Err(KleeneError::new(
            KleeneStatus::Panic,
            format!("internal error: {}", message.unwrap_or("unknown")),
        ))
    });
    match result {
        Ok(true) => KleeneStatus::Ok,
        Ok(false) => KleeneStatus::NoMatch,
        Err(failure) => {
            let status = failure.status;
            if let Some(out) = error {
                out.write(Box::into_raw(Box::new(failure)));
            }
            status
        }
    }
}

pub(crate) fn required<T>(pointer: Option<T>, name: &str) -> Result<T, KleeneError> {
    pointer.ok_or_else(|| KleeneError::new(KleeneStatus::NullPointer, format!("`{name}` is NULL")))
}

/// `pointer` must be NULL, or be to `len` values that stay as they are for `'a`.
pub(crate) unsafe fn slice<'a, T>(
    pointer: *const T,
    len: usize,
    name: &str,
) -> Result<&'a [T], KleeneError> {
    if len > isize::MAX as usize / size_of::<T>() {
        return Err(KleeneError::new(
            KleeneStatus::BadArgument,
            format!("the length of `{name}` is too large"),
        ));
    }
    // SAFETY: the caller has promised this, and the pointer is not NULL.
    let whole =
        || (!pointer.is_null()).then(|| unsafe { std::slice::from_raw_parts(pointer, len) });
    if len == 0 { Ok(&[]) } else { required(whole(), name) }
}

/// The message of an error, which lives as long as the error does. For NULL it is empty.
#[unsafe(no_mangle)]
pub extern "C" fn kleene_error_message(error: Option<&KleeneError>) -> *const c_char {
    error.map_or(c"".as_ptr(), |error| error.message.as_ptr())
}

/// Frees an error. NULL is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn kleene_error_free(error: Option<Box<KleeneError>>) {
    drop(error);
}

#[test]
fn a_panic_becomes_an_error() {
    let mut out = MaybeUninit::uninit();
    assert_eq!(guarded(Some(&mut out), || panic!("oh")), KleeneStatus::Panic);
    // SAFETY: a failure has put a box there.
    assert_eq!(unsafe { Box::from_raw(out.assume_init()) }.message, c"internal error: oh");
}
