//! As much of C and Rust as it takes to find the end of an action, and the words in it.

use std::ops::Range;

/// What a rule file's code is written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Language {
    C,
    Rust,
}

/// A token, or a comment or blank, with its length.
#[derive(Clone, Copy, Debug)]
pub(super) enum Piece {
    Token(usize),
    Space(usize),
    UnclosedComment,
}

impl Language {
    /// What `code` begins with. A quote without its partner stands alone.
    pub fn next_piece(self, code: &[u8]) -> Piece {
        let is_word =
            |byte: &&u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$' | 0x80..);
        let word = code.iter().take_while(is_word).count().max(1);
        let is_rust = self == Self::Rust;
        match code {
            [b'/', b'*', ..] => {
                comment_len(code, is_rust).map_or(Piece::UnclosedComment, Piece::Space)
            }
            [b'/', b'/', ..] => Piece::Space(memchr::memchr(b'\n', code).unwrap_or(code.len())),
            [b'\\', b'\n', ..] => Piece::Space(2),
            [first, ..] if first.is_ascii_whitespace() || *first == 0x0B => Piece::Space(1),
            [b'\'', rest @ ..] if is_rust => {
                // A lifetime is a name with no quote after it.
                let name = rest.iter().take_while(is_word).count();
                let is_lifetime = name > 0 && rest.get(name) != Some(&b'\'');
                Piece::Token(if is_lifetime { 1 + name } else { quoted_len(code, false) })
            }
            [b'"' | b'\'', ..] => Piece::Token(quoted_len(code, is_rust)),
            _ if is_rust && matches!(&code[..word], b"r" | b"br" | b"cr") => {
                Piece::Token(word + raw_string_len(&code[word..]).unwrap_or(0))
            }
            _ => Piece::Token(word),
        }
    }

    /// The tokens within `range` of `text`.
    pub fn tokens(
        self,
        text: &[u8],
        mut range: Range<usize>,
    ) -> impl Iterator<Item = Range<usize>> {
        std::iter::from_fn(move || {
            while !range.is_empty() {
                match self.next_piece(&text[range.clone()]) {
                    Piece::Token(len) => {
                        range.start += len;
                        return Some(range.start - len..range.start);
                    }
                    Piece::Space(len) => range.start += len,
                    Piece::UnclosedComment => break,
                }
            }
            None
        })
    }
}

fn comment_len(code: &[u8], nests: bool) -> Option<usize> {
    let (mut at, mut depth) = (2, 1);
    while depth > 0 {
        (at, depth) = match code.get(at..at + 2)? {
            b"*/" => (at + 2, depth - 1),
            b"/*" if nests => (at + 2, depth + 1),
            _ => (at + 1, depth),
        };
    }
    Some(at)
}

fn quoted_len(code: &[u8], spans_lines: bool) -> usize {
    let mut at = 1;
    loop {
        match code.get(at) {
            None => return 1,
            Some(b'\n') if !spans_lines => return 1,
            Some(b'\\') => at += 2,
            Some(&byte) if byte == code[0] => return at + 1,
            Some(_) => at += 1,
        }
    }
}

/// `code` follows the `r`.
fn raw_string_len(code: &[u8]) -> Option<usize> {
    let hashes = code.iter().take_while(|&&byte| byte == b'#').count();
    let (inside, end) = (code[hashes..].strip_prefix(b"\"")?, [b"\"", &code[..hashes]].concat());
    Some(memchr::memmem::find(inside, &end)? + 2 * end.len())
}
