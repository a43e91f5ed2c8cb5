//! Saying how an input would be searched.

use std::io::{self, Cursor, Read};

use super::driver::Driver;
use crate::input::{Feed, Layer, MOST_LAYERS};

/// This much of the input is really searched, which is enough for the ranking to settle.
const HEAD: u64 = 8 << 20;
/// Beyond this length, more input changes no plan.
const LONG: u64 = 96 << 20;

impl Driver {
    /// How `input` is searched, as `name: value` lines. The text is decompressed and decoded as in
    /// a search. If it is empty, the lines are about a large input of typical text. `name` tells a
    /// pattern from its index.
    pub fn explain(&self, input: impl Feed, name: &dyn Fn(u32) -> String) -> io::Result<String> {
        let mut reader: Box<dyn Feed> = Box::new(input);
        let (mut head, mut is_text) = (Vec::new(), !self.config.decode);
        for depth in 0..=MOST_LAYERS {
            reader.by_ref().take(HEAD).read_to_end(&mut head)?;
            let layer = Layer::of(&head, self.config.encoding);
            let Some(layer) = layer.filter(|_| !is_text && depth < MOST_LAYERS) else { break };
            is_text = layer.is_text();
            reader = layer.open(Cursor::new(std::mem::take(&mut head)).chain(reader), false);
        }
        let len = head.len() as u64 + io::copy(&mut reader.take(LONG), &mut io::sink())?;
        Ok(self.query.explain(
            &head,
            len,
            self.lists_spans_alone() || self.query.is_multiline(),
            name,
        ))
    }
}
