//! Reading the characters of a pattern: plain, escaped, and in brackets.

use pyo3::prelude::*;

use super::class::{Category, Class};

/// Why a pattern was not read.
pub enum Fault {
    /// `re` is asked for the words, so that they are those of the user's Python.
    Invalid,
    /// It may be valid, but has the construct with this name.
    Unsupported(&'static str),
}

pub type Read<T> = Result<T, Fault>;

/// What a character or an escape stands for.
pub enum Member {
    Code(u32),
    Category(Category, bool),
}

pub struct Reader<'a> {
    pub py: Python<'a>,
    /// The code points or bytes that are left.
    pub rest: &'a [u32],
    pub is_text: bool,
    /// Something was read that `re` warns of, or takes only in some versions.
    pub is_doubtful: bool,
}

pub fn ensure(holds: bool) -> Read<()> {
    holds.then_some(()).ok_or(Fault::Invalid)
}

/// A code as a byte to compare with. All beyond ASCII are alike in the syntax.
pub fn sign(code: u32) -> u8 {
    code.min(0x80) as u8
}

impl Reader<'_> {
    pub fn peek(&self) -> Option<u8> {
        self.rest.first().map(|&code| sign(code))
    }

    pub fn next(&mut self) -> Read<u32> {
        self.rest.split_off_first().copied().ok_or(Fault::Invalid)
    }

    pub fn eat(&mut self, wanted: u8) -> bool {
        self.peek() == Some(wanted) && self.next().is_ok()
    }

    /// Up to `most` digits as a number, and how many there were.
    pub fn digits(&mut self, radix: u32, most: usize) -> (u64, usize) {
        let digit = |&code: &u32| char::from(sign(code)).to_digit(radix);
        let digits = self.rest.iter().take(most).map_while(digit);
        let (value, count) = digits.fold((0u64, 0), |(value, count), digit| {
            (value.saturating_mul(radix.into()).saturating_add(digit.into()), count + 1)
        });
        self.rest = &self.rest[count..];
        (value, count)
    }

    /// The text up to `end`, which is passed.
    pub fn name(&mut self, end: u8) -> Read<String> {
        let len = self.rest.iter().position(|&code| sign(code) == end).ok_or(Fault::Invalid)?;
        let name = self.rest[..len].iter().map(|&code| char::from_u32(code)).collect::<Option<_>>();
        self.rest = &self.rest[len + 1..];
        name.ok_or(Fault::Invalid)
    }

    /// Passes a comment and its `end`, and says whether there was one. An escaped end is none.
    pub fn comment(&mut self, end: u8) -> Read<bool> {
        while let Ok(code) = self.next() {
            if sign(code) == end {
                return Ok(true);
            } else if sign(code) == b'\\' {
                self.next()?;
            }
        }
        Ok(false)
    }

    /// What follows a backslash, if it is no assertion and no reference.
    pub fn escape(&mut self) -> Read<Member> {
        if matches!(self.peek(), Some(b'0'..=b'7')) {
            let (code, _) = self.digits(8, 3);
            return ensure(code <= 0xFF).map(|()| Member::Code(code as u32));
        }
        let code = self.next()?;
        let category = |category| Ok(Member::Category(category, sign(code).is_ascii_uppercase()));
        Ok(Member::Code(match sign(code) {
            b'd' | b'D' => return category(Category::Digit),
            b's' | b'S' => return category(Category::Space),
            b'w' | b'W' => return category(Category::Word),
            b'x' => self.hexadecimal(2)?,
            b'u' if self.is_text => self.hexadecimal(4)?,
            b'U' if self.is_text => self.hexadecimal(8)?,
            b'N' if self.is_text && self.eat(b'{') => self.named_character()?,
            letter if letter.is_ascii_alphanumeric() => {
                control(letter).ok_or(Fault::Invalid)?.into()
            }
            _ => code,
        }))
    }

    fn hexadecimal(&mut self, len: usize) -> Read<u32> {
        let (code, count) = self.digits(16, len);
        ensure(count == len && code <= u64::from(char::MAX)).map(|()| code as u32)
    }

    fn named_character(&mut self) -> Read<u32> {
        let name = self.name(b'}')?;
        let found = self.py.import("unicodedata").and_then(|it| it.call_method1("lookup", (name,)));
        found.and_then(|it| it.extract::<char>()).map(u32::from).map_err(|_| Fault::Invalid)
    }

    /// What follows a `[`.
    pub fn brackets(&mut self, flags: u32) -> Read<Class> {
        self.is_doubtful |= self.peek() == Some(b'[');
        let mut class = Class { is_negated: self.eat(b'^'), ..Class::new(flags) };
        let all = self.rest;
        while self.rest.len() == all.len() || !self.eat(b']') {
            let first = self.member()?;
            let is_range = self.peek() == Some(b'-') && self.rest.get(1) != Some(&b']'.into());
            match (first, (is_range && self.eat(b'-')).then(|| self.member()).transpose()?) {
                (Member::Code(code), None) => class.ranges.push((code, code)),
                (Member::Code(low), Some(Member::Code(high))) if low <= high => {
                    class.ranges.push((low, high));
                }
                (Member::Category(category, is_negated), None) => {
                    class.categories.push((category, is_negated));
                }
                _ => return Err(Fault::Invalid),
            }
        }
        // `re` warns that these may become operations on sets.
        let is_operator = |pair: &[u32]| pair[0] == pair[1] && b"-&~|".contains(&sign(pair[0]));
        self.is_doubtful |= all[..all.len() - self.rest.len()].windows(2).any(is_operator);
        Ok(class)
    }

    fn member(&mut self) -> Read<Member> {
        if self.eat(b'\\') { self.escape() } else { self.next().map(Member::Code) }
    }
}

/// The character that a letter stands for after a backslash, in patterns and in templates.
pub fn control(letter: u8) -> Option<u8> {
    b"abtnvfr".iter().position(|&known| known == letter).map(|index| 7 + index as u8)
}
