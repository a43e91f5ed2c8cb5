//! Writing JSON values that are valid whatever bytes they stand for.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

/// Appends to a buffer, piece by piece.
pub struct Json<'a>(pub &'a mut Vec<u8>);

impl Json<'_> {
    /// Punctuation and keys, as they are.
    #[inline]
    pub fn raw(&mut self, json: &str) -> &mut Self {
        self.0.extend_from_slice(json.as_bytes());
        self
    }

    #[inline]
    pub fn number(&mut self, number: u64) -> &mut Self {
        self.raw(itoa::Buffer::new().format(number))
    }

    pub fn string(&mut self, text: &str) -> &mut Self {
        serde_json::to_writer(&mut *self.0, text).expect("a vector takes any string");
        self
    }

    /// The field `"text"`, or `"bytes"` in base64 if they are not UTF-8.
    pub fn text_field(&mut self, bytes: &[u8]) -> &mut Self {
        match simdutf8::basic::from_utf8(bytes) {
            Ok(text) => self.raw(r#""text":"#).string(text),
            Err(_) => self.raw(r#""bytes":""#).raw(&STANDARD.encode(bytes)).raw("\""),
        }
    }

    /// An object with just that field.
    pub fn text(&mut self, bytes: &[u8]) -> &mut Self {
        self.raw("{").text_field(bytes).raw("}")
    }

    /// A comma, unless the array or object has just been opened.
    pub fn comma(&mut self) -> &mut Self {
        if matches!(self.0.last(), Some(b'[' | b'{')) { self } else { self.raw(",") }
    }
}
