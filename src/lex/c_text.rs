//! As much of C as it takes to find the end of an action, and the words in it.

use std::ops::Range;

/// The length of the token, comment or blank that `code` begins with, and whether it is a token.
/// A quote without its partner in the line stands alone. An unclosed comment takes all the rest.
pub(super) fn next_piece(code: &[u8]) -> (usize, bool) {
    let is_word = |byte: &&u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$' | 0x80..);
    match code {
        [b'/', b'*', rest @ ..] => {
            (memchr::memmem::find(rest, b"*/").map_or(code.len(), |at| at + 4), false)
        }
        [b'/', b'/', ..] => (memchr::memchr(b'\n', code).unwrap_or(code.len()), false),
        [b'\\', b'\n', ..] => (2, false),
        [quote @ (b'"' | b'\''), ..] => {
            let mut at = 1;
            loop {
                match code.get(at) {
                    None | Some(b'\n') => return (1, true),
                    Some(b'\\') => at += 2,
                    Some(byte) if byte == quote => return (at + 1, true),
                    Some(_) => at += 1,
                }
            }
        }
        [first, ..] if first.is_ascii_whitespace() || *first == 0x0B => (1, false),
        _ => (code.iter().take_while(is_word).count().max(1), true),
    }
}

/// The tokens within `range` of `text`.
pub(super) fn tokens(text: &[u8], mut range: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    std::iter::from_fn(move || {
        while !range.is_empty() {
            let (len, is_token) = next_piece(&text[range.clone()]);
            range.start += len;
            if is_token {
                return Some(range.start - len..range.start);
            }
        }
        None
    })
}

/// Whether `piece` is a comment that never ends.
pub(super) fn is_unclosed_comment(piece: &[u8]) -> bool {
    piece.strip_prefix(b"/*").is_some_and(|rest| !rest.ends_with(b"*/"))
}
