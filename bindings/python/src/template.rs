//! The templates of `sub` and `expand`, and the text that is made from them.

use std::ops::Range;

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyString};
use smallvec::SmallVec;

use crate::faults::ask_re;
use crate::listing::UNSET;
use crate::pattern::Pattern;
use crate::subject::{Place, Subject, buffer_of, bytes_of};
use crate::surrogates::{codes, decode, encode, encoded};
use crate::syntax::{Alphabet, Fault, control};

pub struct Template {
    /// All but the references. A `str` is in the form of [`encoded`].
    text: SmallVec<[u8; 32]>,
    /// The offset in the text at which each group goes, and its number.
    references: SmallVec<[(usize, usize); 4]>,
    /// How many groups it needs, with group 0.
    pub groups: usize,
}

/// Shows `read` the bytes of something that is to go into the text of a pattern that `is_text`.
#[inline]
fn with_bytes<T>(
    object: &Bound<'_, PyAny>,
    is_text: bool,
    read: impl FnOnce(&[u8]) -> T,
) -> PyResult<T> {
    let wanted = match (object.cast::<PyString>(), is_text) {
        (Ok(text), true) => return Ok(read(&encoded(text)?)),
        (Err(_), true) => "str instance",
        _ => match object.cast::<PyBytes>().map_err(|_| buffer_of(object, false)) {
            Ok(bytes) => return Ok(read(bytes.as_bytes())),
            Err(Ok(buffer)) => return Ok(read(bytes_of(&buffer))),
            Err(Err(_)) => "a bytes-like object",
        },
    };
    Err(PyTypeError::new_err(format!("expected {wanted}, {} found", object.get_type().name()?)))
}

impl Template {
    #[inline]
    pub fn new(pattern: &Pattern, source: &Bound<'_, PyAny>) -> PyResult<Self> {
        let mut template = Self { text: SmallVec::new(), references: SmallVec::new(), groups: 1 };
        with_bytes(source, pattern.programs.is_text, |mut rest| {
            while let Some(at) = rest.iter().position(|&byte| byte == b'\\') {
                template.text.extend_from_slice(&rest[..at]);
                rest = &rest[at + 1..];
                if template.escape(source, pattern, &mut rest).is_none() {
                    ask_re(pattern.pattern.bind(source.py()), pattern.flags, Some(source))?;
                    return Err(Fault::Invalid.into_error(source.py(), Some(source)));
                }
            }
            template.text.extend_from_slice(rest);
            Ok(())
        })??;
        Ok(template)
    }

    /// Whether its text has no surrogate.
    pub fn is_utf8(&self) -> bool {
        str::from_utf8(&self.text).is_ok()
    }

    /// Reads what follows a backslash. `None` if that is a fault.
    fn escape(
        &mut self,
        source: &Bound<'_, PyAny>,
        pattern: &Pattern,
        rest: &mut &[u8],
    ) -> Option<()> {
        let ahead = *rest;
        let mut number = |radix: u8, most: usize| {
            let digits = rest.iter().take(most).take_while(|it| (b'0'..b'0' + radix).contains(it));
            let digits = rest.split_off(..digits.count()).unwrap_or_default();
            digits
                .iter()
                .fold(0, |value, digit| value * usize::from(radix) + usize::from(digit - b'0'))
        };
        let group = match ahead {
            [b'0', ..] | [b'1'..=b'7', b'0'..=b'7', b'0'..=b'7', ..] => {
                let code = u8::try_from(number(8, 3)).ok()?;
                match pattern.programs.is_text {
                    true => self.text.extend(char::from(code).encode_utf8(&mut [0; 4]).bytes()),
                    false => self.text.push(code),
                }
                return Some(());
            }
            [b'1'..=b'9', ..] => number(10, 2),
            [b'g', b'<', ..] => {
                let end = rest.iter().position(|&byte| byte == b'>')?;
                group_named(source, pattern, &rest.split_off(..=end)?[2..end])?
            }
            _ => {
                match *rest.split_off_first()? {
                    letter if letter.is_ascii_alphabetic() => self.text.push(control(letter)?),
                    b'\\' => self.text.push(b'\\'),
                    other => self.text.extend([b'\\', other]),
                }
                return Some(());
            }
        };
        self.references.push((self.text.len(), group));
        self.groups = self.groups.max(group.saturating_add(1));
        (group <= pattern.groups).then_some(())
    }

    /// The pieces of its text, each with the span of the group that follows it, which may be empty.
    #[inline]
    pub fn pieces(&self, spans: &[[usize; 2]]) -> impl Iterator<Item = (&[u8], Range<usize>)> {
        let references = self.references.iter().map(|&(at, group)| (at, spans[group]));
        references.chain([(self.text.len(), [UNSET; 2])]).scan(0, |done, (at, [start, end])| {
            let text = &self.text[std::mem::replace(done, at)..at];
            Some((text, if start == UNSET { 0..0 } else { start..end }))
        })
    }
}

/// The group in `\g<name>`.
fn group_named(source: &Bound<'_, PyAny>, pattern: &Pattern, name: &[u8]) -> Option<usize> {
    let py = source.py();
    if name.iter().all(u8::is_ascii_digit) {
        return str::from_utf8(name).ok()?.parse().ok();
    }
    let is_plain = pattern.programs.is_text || name.is_ascii();
    let name = match is_plain {
        true => decode(py, name).ok()?,
        false => PyBytes::new(py, name).call_method1("decode", ("latin-1",)).ok()?,
    };
    let known = pattern.numbers.bind(py).get_item(&name).ok()?;
    if known.is_none() || !is_plain {
        // Python 3.11 takes some other spellings, with a warning.
        ask_re(pattern.pattern.bind(source.py()), pattern.flags, Some(source)).ok()?;
    }
    known.or_else(|| py.get_type::<pyo3::types::PyInt>().call1((name,)).ok())?.extract().ok()
}

/// A `str` or `bytes` that is being made from a subject.
pub struct Output<'a, 'py> {
    py: Python<'py>,
    subject: &'a Subject,
    place: Place,
    bytes: SmallVec<[u8; 256]>,
}

impl<'a, 'py> Output<'a, 'py> {
    #[inline]
    pub fn new(py: Python<'py>, subject: &'a Subject) -> Self {
        Self { py, subject, place: Place::default(), bytes: SmallVec::new() }
    }

    /// Adds a range of the subject's bytes.
    #[inline]
    pub fn copy(&mut self, range: Range<usize>) -> PyResult<()> {
        if self.subject.alphabet == Alphabet::Moved
            && !self.subject.bytes()[range.clone()].is_ascii()
        {
            let part = self.subject.part(self.py, range, &mut self.place)?;
            self.bytes.extend_from_slice(&encode(codes(part.cast()?)?.into_iter()));
            return Ok(());
        }
        self.bytes.extend_from_slice(&self.subject.bytes()[range]);
        Ok(())
    }

    /// Adds what a function has returned.
    pub fn add(&mut self, text: &Bound<'_, PyAny>) -> PyResult<()> {
        if text.is_none() {
            return Ok(());
        }
        with_bytes(text, self.subject.is_text, |bytes| self.bytes.extend_from_slice(bytes))
    }

    #[inline]
    pub fn expand(&mut self, template: &Template, spans: &[[usize; 2]]) -> PyResult<()> {
        template.pieces(spans).try_for_each(|(text, group)| {
            self.bytes.extend_from_slice(text);
            if group.is_empty() { Ok(()) } else { self.copy(group) }
        })
    }

    pub fn finish(&self) -> PyResult<Bound<'py, PyAny>> {
        match self.subject.is_text {
            true => decode(self.py, &self.bytes),
            false => Ok(PyBytes::new(self.py, &self.bytes).into_any()),
        }
    }
}
