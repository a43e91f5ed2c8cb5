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

    /// The decimal number that `text` spells, or null. With `is_whole`, a fraction is cut off. Digits
    /// are copied, so none is lost.
    pub fn decimal(&mut self, text: &[u8], is_whole: bool) -> &mut Self {
        let text = str::from_utf8(text).unwrap_or_default().trim();
        let value = text.parse::<f64>().ok().filter(|value| value.is_finite());
        let Some(value) = value else { return self.raw("null") };
        if text.contains(['e', 'E']) {
            return self.raw(&if is_whole {
                format!("{value:.0}", value = value.trunc())
            } else {
                format!("{value:?}")
            });
        }
        let digits = text.trim_start_matches(['+', '-', '0']);
        let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
        let or_zero = |digits| Some(digits).filter(|it: &&str| !it.is_empty()).unwrap_or("0");
        self.raw(if value < 0.0 && !(is_whole && whole.is_empty()) { "-" } else { "" })
            .raw(or_zero(whole));
        if is_whole { self } else { self.raw(".").raw(or_zero(fraction)) }
    }

    /// A comma, unless the array or object has just been opened.
    pub fn comma(&mut self) -> &mut Self {
        if matches!(self.0.last(), Some(b'[' | b'{')) { self } else { self.raw(",") }
    }
}
