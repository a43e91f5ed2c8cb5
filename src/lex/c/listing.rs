//! Copying users' code into the output, with `#line` directives on both sides.

use std::cell::Cell;
use std::io::Write;
use std::ops::Range;

use crate::lex::file::RuleFile;

pub(super) struct Listing<'a> {
    file: &'a RuleFile,
    /// The names of the rule file and of the output, as C strings. `None` for no directives.
    names: Option<[String; 2]>,
    /// How much of the output has been counted, and the lines in that.
    counted: Cell<(usize, usize)>,
}

fn c_string(bytes: &[u8]) -> String {
    let spell = |&byte: &u8| match byte {
        // Two question marks could begin a trigraph.
        b'"' | b'\\' | b'?' => format!("\\{}", char::from(byte)),
        b' '..=b'~' => char::from(byte).into(),
        _ => format!("\\{byte:03o}"),
    };
    format!("\"{}\"", bytes.iter().map(spell).collect::<String>())
}

impl<'a> Listing<'a> {
    pub fn new(file: &'a RuleFile, rules_name: &[u8], output_name: &[u8]) -> Self {
        let names = (!file.options.is_off("line")).then(|| [rules_name, output_name].map(c_string));
        Self { file, names, counted: Cell::default() }
    }

    /// Appends `code` of the rule file to `out`, which is all the output so far.
    pub fn copy(&self, code: Range<usize>, out: &mut Vec<u8>) {
        let (text, line) = (&self.file.text[code.clone()], self.file.line_of(code.start));
        if text.trim_ascii().is_empty() {
            return;
        }
        if let Some([rules, _]) = &self.names {
            let _ = writeln!(out, "#line {line} {rules}");
        }
        // The compiler's columns are then the rule file's too.
        if !text.starts_with(b"\n") {
            out.extend(std::iter::repeat_n(b' ', code.start - self.file.line_starts[line - 1]));
        }
        out.extend_from_slice(text.strip_suffix(b"\n").unwrap_or(text));
        out.extend_from_slice(if out.ends_with(b"\\") { b"\n\n" } else { b"\n" });
        if let Some([_, output]) = &self.names {
            let (from, lines) = self.counted.get();
            let lines = lines + memchr::memchr_iter(b'\n', &out[from..]).count();
            self.counted.set((out.len(), lines));
            let _ = writeln!(out, "#line {} {output}", lines + 2);
        }
    }

    /// Pieces on adjoining lines go as one, since a macro or comment may run through them.
    pub fn copy_all(&self, pieces: &[Range<usize>], out: &mut Vec<u8>) {
        let adjoins = |one: &Range<usize>, next: &Range<usize>| {
            self.file.text[one.end..next.start].trim_ascii().is_empty()
        };
        pieces
            .chunk_by(adjoins)
            .for_each(|run| self.copy(run[0].start..run[run.len() - 1].end, out));
    }
}
