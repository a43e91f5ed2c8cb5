//! Lone surrogates, which a `str` may hold and UTF-8 may not.

use std::ops::Range;

use pyo3::prelude::*;
use pyo3::types::PyString;

use crate::syntax::Node;

pub const SURROGATES: Range<u32> = 0xD800..0xE000;
const COUNT: u32 = SURROGATES.end - SURROGATES.start;
/// Planes 4 to 13, in which Unicode has no characters.
const UNASSIGNED: Range<u32> = 0x4_0000..0xE_0000;

/// The first of the code points that stand for the surrogates in a search.
///
/// Those that a text has of its own make way, to as many right after them. The pattern cannot tell
/// the two stretches apart, so no match changes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Home(u32);

impl Home {
    /// `None` if the patterns name code points all over the unassigned planes.
    pub fn for_trees(trees: &[Node]) -> Option<Self> {
        let mut ends = Vec::new();
        let mut note = |(low, high): (u32, u32)| {
            ends.extend([low, high].into_iter().filter(|end| UNASSIGNED.contains(end)));
        };
        for tree in trees {
            tree.for_each(&mut |node| match node {
                Node::Char(code) => note((*code, *code)),
                Node::Class(class) => class.ranges.iter().copied().for_each(&mut note),
                _ => {}
            });
        }
        let is_free =
            |&first: &u32| !ends.iter().any(|end| (first..first + 2 * COUNT).contains(end));
        UNASSIGNED.step_by(2 * COUNT as usize).find(is_free).map(Self)
    }

    /// The code point that stands for this one.
    pub fn moved(self, code: u32) -> u32 {
        match code {
            _ if SURROGATES.contains(&code) => self.0 + (code - SURROGATES.start),
            _ if (self.0..self.0 + COUNT).contains(&code) => code + COUNT,
            _ => code,
        }
    }
}

/// The code points of a string.
pub fn codes(text: &Bound<'_, PyString>) -> PyResult<Vec<u32>> {
    // SAFETY: the object is a `str`, and the buffer has room for as many code points as it has.
    unsafe {
        let len = pyo3::ffi::PyUnicode_GetLength(text.as_ptr());
        let mut codes = vec![0; len.max(0) as usize];
        match pyo3::ffi::PyUnicode_AsUCS4(text.as_ptr(), codes.as_mut_ptr(), len, 0).is_null() {
            true => Err(PyErr::fetch(text.py())),
            false => Ok(codes),
        }
    }
}

/// UTF-8, in which a surrogate has three bytes as under Python's `surrogatepass`.
pub fn encode(codes: impl ExactSizeIterator<Item = u32>) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(codes.len() + 16);
    for code in codes {
        match char::from_u32(code) {
            _ if code < 0x80 => bytes.push(code as u8),
            Some(c) => bytes.extend(c.encode_utf8(&mut [0; 4]).bytes()),
            None => bytes.extend([0xED, 0x80 | (code >> 6) as u8 & 0x3F, 0x80 | code as u8 & 0x3F]),
        }
    }
    bytes
}

/// The bytes that [`encode`] gives for a string.
pub fn encoded<'a>(text: &'a Bound<'_, PyString>) -> PyResult<std::borrow::Cow<'a, [u8]>> {
    match text.to_str() {
        Ok(text) => Ok(text.as_bytes().into()),
        Err(_) => Ok(encode(codes(text)?.into_iter()).into()),
    }
}

/// The reverse.
pub fn decode<'py>(py: Python<'py>, bytes: &[u8]) -> PyResult<Bound<'py, PyAny>> {
    let (data, len, errors) = (bytes.as_ptr().cast(), bytes.len() as isize, c"surrogatepass");
    // SAFETY: the pointers are those of live slices, and the call returns a new reference or null.
    unsafe {
        Bound::from_owned_ptr_or_err(
            py,
            pyo3::ffi::PyUnicode_DecodeUTF8(data, len, errors.as_ptr()),
        )
    }
}
