//! The values of options that several commands take. An error says what was expected.

use std::num::NonZero;
use std::ops::Range;

use kleene::internal::{LEAST_MEMORY, MOST_THREADS, TextEncoding};

pub fn encoding(name: &str) -> Result<TextEncoding, String> {
    TextEncoding::named(name).ok_or_else(|| {
        format!("unknown encoding; the nearest known one is {}", TextEncoding::nearest_name(name))
    })
}

pub fn threads(text: &str) -> Result<NonZero<usize>, String> {
    let threads = text.parse::<NonZero<usize>>().ok().filter(|count| count.get() <= MOST_THREADS);
    threads.ok_or_else(|| format!("expected a number from 1 to {MOST_THREADS}"))
}

pub fn size(text: &str) -> Result<usize, String> {
    let size = byte_count(text).and_then(|count| count.try_into().ok()).filter(|&size| size > 0);
    size.ok_or_else(|| "expected a number of bytes above 0, such as 4096, 64K or 2M".into())
}

pub fn memory(text: &str) -> Result<usize, String> {
    let size = Some(size(text)?).filter(|&size| size >= LEAST_MEMORY);
    size.ok_or_else(|| {
        format!("expected a size of at least {}M, such as 64M or 2G", LEAST_MEMORY >> 20)
    })
}

pub fn byte_range(text: &str) -> Result<Range<u64>, String> {
    let side = |text: &str, default| if text.is_empty() { Some(default) } else { byte_count(text) };
    match text.split_once("..").and_then(|(start, end)| Some(side(start, 0)?..side(end, u64::MAX)?))
    {
        Some(range) if range.start <= range.end => Ok(range),
        Some(_) => Err("the range ends before it starts".into()),
        None => Err("expected START..END in bytes, such as 4096..8192, 64M.. or ..1G".into()),
    }
}

pub fn byte_count(text: &str) -> Option<u64> {
    let (digits, unit) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let power =
        ["", "K", "M", "G", "T"].iter().position(|known| known.eq_ignore_ascii_case(unit))?;
    digits.parse::<u64>().ok()?.checked_mul(1 << (10 * power))
}
