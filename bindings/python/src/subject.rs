//! The text of a search: its bytes, without a copy, and the way between their offsets and Python's.

use std::ops::Range;
use std::sync::Arc;

use pyo3::buffer::PyUntypedBuffer;
use pyo3::exceptions::PyTypeError;
use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyMemoryView, PyString};

use crate::shadows::{self, Shadow};
use crate::surrogates::{self, Home};
use crate::syntax::Alphabet;
use crate::waiting::SHORT;

/// So many characters lie between two marks of a shadow.
const STRIDE: usize = 64;
/// Up to this offset, a character is found by counting from the start.
const COUNTED: usize = 4 * STRIDE;

/// What keeps the bytes in place.
#[derive(Clone)]
enum Keeper {
    /// A `bytes`, or a `str`. One that is ASCII is its own UTF-8, and any other keeps that once asked.
    Object,
    Buffer(Arc<PyUntypedBuffer>),
    Shadow(Arc<Shadow>),
}

pub struct Subject {
    pub object: Py<PyAny>,
    bytes: *const [u8],
    keeper: Keeper,
    /// Its length as Python counts.
    pub len: usize,
    pub alphabet: Alphabet,
    pub is_text: bool,
}

// SAFETY: the bytes are only read, and live as long as the object and the keeper, which are `Send`.
unsafe impl Send for Subject {}
// SAFETY: as above.
unsafe impl Sync for Subject {}

/// One place by both counts, from which a nearby one is quickly found.
#[derive(Clone, Copy, Default)]
pub struct Place {
    pub bytes: usize,
    pub chars: usize,
}

impl Subject {
    /// The subject of a pattern that `is_text`, or else is bytes.
    #[inline(always)]
    pub fn new(object: &Bound<'_, PyAny>, is_text: bool, home: Home) -> PyResult<Self> {
        let (bytes, keeper, len) = match (object.cast::<PyString>(), is_text) {
            (Ok(text), true) => {
                // SAFETY: the object is a `str`.
                let len = unsafe { ffi::PyUnicode_GetLength(text.as_ptr()) } as usize;
                let shadow =
                    (!is_latin(text)).then(|| shadows::get(object.as_unbound(), Some(home)));
                let shadow = shadow.flatten();
                match shadow.is_none().then(|| text.to_str().ok()).flatten() {
                    Some(utf8) => (utf8.as_bytes() as *const [u8], Keeper::Object, len),
                    None => {
                        let shadow = shadow.map_or_else(|| move_surrogates(text, home), Ok)?;
                        (&shadow.moved[..] as *const [u8], Keeper::Shadow(shadow), len)
                    }
                }
            }
            _ => match object.cast::<PyBytes>() {
                Ok(bytes) if !is_text => {
                    let bytes = bytes.as_bytes();
                    (bytes as *const [u8], Keeper::Object, bytes.len())
                }
                _ => {
                    let buffer = buffer_of(object, is_text)?;
                    let bytes = bytes_of(&buffer) as *const [u8];
                    (bytes, Keeper::Buffer(buffer), bytes.len())
                }
            },
        };
        let alphabet = match keeper {
            Keeper::Shadow(_) => Alphabet::Moved,
            _ if bytes.len() == len => Alphabet::Narrow,
            _ => Alphabet::Utf8,
        };
        Ok(Self { object: object.clone().unbind(), bytes, keeper, len, alphabet, is_text })
    }

    pub fn clone_ref(&self, py: Python<'_>) -> Self {
        Self { object: self.object.clone_ref(py), keeper: self.keeper.clone(), ..*self }
    }

    #[inline]
    pub fn bytes(&self) -> &[u8] {
        // SAFETY: the object or the keeper holds them.
        unsafe { &*self.bytes }
    }

    /// Whether it may be another text by the next call.
    #[inline]
    pub fn is_mutable(&self) -> bool {
        matches!(self.keeper, Keeper::Buffer(_))
    }

    /// Whether Python code may well change it between two matches, which are then found one by one.
    #[inline]
    pub fn is_writable(&self) -> bool {
        matches!(&self.keeper, Keeper::Buffer(buffer) if !buffer.readonly())
    }

    /// The place of one of Python's offsets, which is first brought within the text.
    #[inline]
    pub fn place(&self, py: Python<'_>, offset: isize) -> Place {
        let chars = (offset.max(0) as usize).min(self.len);
        let bytes = match chars {
            _ if self.alphabet == Alphabet::Narrow || chars == 0 => chars,
            _ if chars == self.len => self.bytes.len(),
            ..=COUNTED => skip_chars(self.bytes(), 0, chars),
            _ => self.with_marks(py, |marks| {
                skip_chars(self.bytes(), marks[chars / STRIDE], chars % STRIDE)
            }),
        };
        Place { bytes, chars }
    }

    /// [`Self::offset`] for a byte that may be far from `place`, which then stays where it is.
    pub fn far_offset(&self, py: Python<'_>, at: usize, place: &mut Place) -> usize {
        if at.abs_diff(place.bytes) <= COUNTED {
            return self.offset(at, place);
        }
        self.with_marks(py, |marks| {
            let index = marks.partition_point(|&mark| mark <= at) - 1;
            index * STRIDE + count_chars(&self.bytes()[marks[index]..at])
        })
    }

    /// Shows `read` the offset in bytes of every so many characters.
    #[inline(never)]
    fn with_marks(&self, py: Python<'_>, read: impl FnOnce(&[usize]) -> usize) -> usize {
        let text = self.bytes();
        let shadow = match &self.keeper {
            Keeper::Shadow(shadow) => Arc::clone(shadow),
            _ => shadows::get(&self.object, None).unwrap_or_else(|| {
                shadows::keep(self.object.bind(py), None, Shadow::default(), text.len())
            }),
        };
        let marks = shadow.marks.get_or_init(|| {
            let all = std::iter::successors(Some(0), |&at| Some(skip_chars(text, at, STRIDE)));
            all.take(self.len.div_ceil(STRIDE)).collect()
        });
        read(marks)
    }

    /// Python's offset for that of a byte. It is counted from `place`, which moves there.
    #[inline(always)]
    pub fn offset(&self, at: usize, place: &mut Place) -> usize {
        if self.alphabet == Alphabet::Narrow { at } else { self.counted_offset(at, place) }
    }

    fn counted_offset(&self, at: usize, place: &mut Place) -> usize {
        place.chars = match at < place.bytes {
            true => place.chars - count_chars(&self.bytes()[at..place.bytes]),
            false => place.chars + count_chars(&self.bytes()[place.bytes..at]),
        };
        place.bytes = at;
        place.chars
    }

    /// All of it, as a plain `str` or `bytes`.
    pub fn whole<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        match self.object.bind(py) {
            bytes if bytes.is_exact_instance_of::<PyBytes>() => Ok(bytes.clone()),
            object => slice(object, self.is_text, 0..self.len),
        }
    }

    /// The `str` or `bytes` for a range of the bytes.
    #[inline(always)]
    pub fn part<'py>(
        &self,
        py: Python<'py>,
        range: Range<usize>,
        place: &mut Place,
    ) -> PyResult<Bound<'py, PyAny>> {
        if !self.is_text {
            return Ok(PyBytes::new(py, &self.bytes()[range]).into_any());
        }
        let chars = self.offset(range.start, place)..self.offset(range.end, place);
        slice(self.object.bind(py), true, chars)
    }
}

/// Whether each character takes one byte, so that none is a surrogate.
#[inline(always)]
fn is_latin(text: &Bound<'_, PyString>) -> bool {
    // SAFETY: the object is a `str`.
    unsafe { ffi::PyUnicode_KIND(text.as_ptr()) == ffi::PyUnicode_1BYTE_KIND }
}

/// The bytes of a *line*: a short `str` of ASCII, or short `bytes`. Most calls are on one, and it needs
/// no [`Subject`], since its offsets are Python's and it cannot change.
#[inline(always)]
pub fn line<'a>(object: &'a Bound<'_, PyAny>, is_text: bool) -> Option<&'a [u8]> {
    let bytes = if is_text {
        let text = object.cast::<PyString>().ok().filter(|text| is_latin(text))?;
        // SAFETY: the object is a `str`, and has a kind, so its length is set.
        let len = unsafe { ffi::PyUnicode_GET_LENGTH(text.as_ptr()) } as usize;
        text.to_str().ok().filter(|utf8| utf8.len() == len)?.as_bytes()
    } else {
        object.cast::<PyBytes>().ok()?.as_bytes()
    };
    (bytes.len() < SHORT).then_some(bytes)
}

/// The `str` or `bytes` for a range of Python's offsets. A buffer may have become shorter than that.
#[inline(always)]
pub fn slice<'py>(
    object: &Bound<'py, PyAny>,
    is_text: bool,
    Range { start, end }: Range<usize>,
) -> PyResult<Bound<'py, PyAny>> {
    let py = object.py();
    if is_text {
        let object = object.cast::<PyString>()?;
        // SAFETY: the object is a `str`, and the call returns a new reference or null.
        return unsafe {
            let part = ffi::PyUnicode_Substring(object.as_ptr(), start as isize, end as isize);
            Bound::from_owned_ptr_or_err(py, part)
        };
    }
    slice_of_bytes(object, start..end)
}

fn slice_of_bytes<'py>(
    object: &Bound<'py, PyAny>,
    Range { start, end }: Range<usize>,
) -> PyResult<Bound<'py, PyAny>> {
    let part =
        |all: &[u8]| PyBytes::new(object.py(), &all[start.min(all.len())..end.min(all.len())]);
    Ok(match object.cast::<PyBytes>() {
        Ok(bytes) => part(bytes.as_bytes()).into_any(),
        Err(_) => part(bytes_of(&*buffer_of(object, false)?)).into_any(),
    })
}

#[cold]
fn move_surrogates(text: &Bound<'_, PyString>, home: Home) -> PyResult<Arc<Shadow>> {
    let moved = surrogates::encode(surrogates::codes(text)?.into_iter().map(|it| home.moved(it)));
    let len = moved.len();
    Ok(shadows::keep(text, Some(home), Shadow { moved, ..Shadow::default() }, len))
}

/// The buffer of an object that is neither the `str` nor the `bytes` that its pattern wants.
pub fn buffer_of(object: &Bound<'_, PyAny>, is_text: bool) -> PyResult<Arc<PyUntypedBuffer>> {
    // The buffers of ctypes and of scalars lack a shape or strides, which a view of their bytes has.
    let flat = |_| PyUntypedBuffer::get(&PyMemoryView::from(object)?.call_method1("cast", ("B",))?);
    let message =
        match PyUntypedBuffer::get(object).or_else(flat).ok().filter(|it| it.is_c_contiguous()) {
            Some(buffer) if !is_text => return Ok(Arc::new(buffer)),
            Some(_) => "cannot use a string pattern on a bytes-like object".into(),
            None if object.is_instance_of::<PyString>() => {
                "cannot use a bytes pattern on a string-like object".into()
            }
            None => {
                format!("expected string or bytes-like object, got '{}'", object.get_type().name()?)
            }
        };
    Err(PyTypeError::new_err(message))
}

pub fn bytes_of(buffer: &PyUntypedBuffer) -> &[u8] {
    match buffer.len_bytes() {
        0 => &[],
        // SAFETY: the memory is contiguous, and stays while the buffer is held. Another thread may
        // write to it, as to a mapped file, which can only give wrong matches.
        len => unsafe { std::slice::from_raw_parts(buffer.buf_ptr().cast(), len) },
    }
}

fn begins_char(byte: u8) -> bool {
    byte & 0xC0 != 0x80
}

/// How many of eight bytes begin a character.
fn chars_in(word: [u8; 8]) -> usize {
    const ONES: u64 = u64::MAX / 0xFF;
    let word = u64::from_ne_bytes(word);
    (((!word >> 7 | word >> 6) & ONES).wrapping_mul(ONES) >> 56) as usize
}

fn count_chars(text: &[u8]) -> usize {
    let (words, rest) = text.as_chunks();
    words.iter().map(|&word| chars_in(word)).sum::<usize>()
        + rest.iter().filter(|&&byte| begins_char(byte)).count()
}

/// The offset of the character that is `chars` after the one at `at`, or else the end.
fn skip_chars(text: &[u8], mut at: usize, mut chars: usize) -> usize {
    while let Some(left) = text[at..].first_chunk().and_then(|&it| chars.checked_sub(chars_in(it)))
    {
        (at, chars) = (at + 8, left);
    }
    (at..text.len()).filter(|&at| begins_char(text[at])).nth(chars).unwrap_or(text.len())
}
