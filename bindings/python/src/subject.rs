//! The text of a search, as bytes and without a copy.

use pyo3::buffer::PyBuffer;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::pybacked::{PyBackedBytes, PyBackedStr};
use pyo3::types::{PyBytes, PyString};

pub enum Subject {
    /// Python keeps the UTF-8 of a `str` with it. The number is its length in characters.
    Text(PyBackedStr, usize),
    Bytes(PyBackedBytes),
    Buffer(PyBuffer<u8>),
}

impl Subject {
    pub fn new(object: &Bound<'_, PyAny>) -> PyResult<Self> {
        if let Ok(text) = object.cast::<PyString>() {
            return Ok(Self::Text(text.clone().try_into()?, text.len()?));
        } else if let Ok(bytes) = object.cast::<PyBytes>() {
            return Ok(Self::Bytes(bytes.clone().into()));
        }
        let buffer = PyBuffer::get(object)?;
        if buffer.is_c_contiguous() {
            Ok(Self::Buffer(buffer))
        } else {
            Err(PyTypeError::new_err("expected contiguous bytes"))
        }
    }

    pub fn bytes(&self) -> &[u8] {
        match self {
            Self::Text(text, _) => text.as_bytes(),
            Self::Bytes(bytes) => bytes,
            Self::Buffer(buffer) if buffer.len_bytes() == 0 => &[],
            // SAFETY: the memory is contiguous, and stays while the buffer is held. Another thread
            // may write to it, as to a mapped file, which can only give wrong matches.
            Self::Buffer(buffer) => unsafe {
                std::slice::from_raw_parts(buffer.buf_ptr().cast(), buffer.len_bytes())
            },
        }
    }

    /// Whether Python's offsets differ from those of the bytes.
    fn is_wide(&self) -> bool {
        matches!(self, Self::Text(text, chars) if text.len() != *chars)
    }

    /// Whether a byte's offset is one of Python's.
    pub fn is_boundary(&self, at: usize) -> bool {
        !matches!(self, Self::Text(text, _) if !text.is_char_boundary(at))
    }

    /// The offset in bytes of one of Python's.
    pub fn byte_offset(&self, offset: usize, place: &mut Place) -> usize {
        let Self::Text(text, chars) = self else { return offset.min(self.bytes().len()) };
        if !self.is_wide() || offset >= *chars {
            return if offset >= *chars { text.len() } else { offset };
        }
        let bytes = match offset.checked_sub(place.chars) {
            Some(ahead) => {
                text[place.bytes..].char_indices().nth(ahead).map(|(at, _)| place.bytes + at)
            }
            None => text[..place.bytes]
                .char_indices()
                .nth_back(place.chars - offset - 1)
                .map(|(at, _)| at),
        };
        *place = Place { bytes: bytes.unwrap_or(text.len()), chars: offset };
        place.bytes
    }

    /// The reverse.
    pub fn python_offset(&self, at: usize, place: &mut Place) -> usize {
        let Self::Text(text, _) = self else { return at };
        if !self.is_wide() {
            return at;
        }
        let between = text[at.min(place.bytes)..at.max(place.bytes)].chars().count();
        *place = Place {
            bytes: at,
            chars: if at < place.bytes { place.chars - between } else { place.chars + between },
        };
        place.chars
    }
}

/// One place by both counts, from which a nearby one is quickly found.
#[derive(Clone, Copy, Default)]
pub struct Place {
    bytes: usize,
    chars: usize,
}
