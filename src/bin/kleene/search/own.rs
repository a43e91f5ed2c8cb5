//! The options that neither GNU grep nor ripgrep has, and that both front ends take.

use std::ffi::OsString;
use std::ops::Range;

use super::failure::{Failure, Given, parsed, refuse_conflicts};
use super::flag::{Flag, switch, valued};
use crate::values;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Id {
    And,
    Not,
    Grok,
    GrokBuiltin,
    Rules,
    RecordStart,
    Excerpt,
    Tail,
    ByteRange,
    Memory,
    ChunkSize,
    Explain,
}

#[rustfmt::skip]
pub const LOGS: &[Flag<Id>] = &[
    valued(Id::And, "", &["and"], "PATTERN", "Select only lines that match this too; repeatable"),
    valued(Id::Not, "", &["not"], "PATTERN", "Select no line that matches this; repeatable"),
    valued(Id::Grok, "", &["grok"], "FILE", "Take %{NAME:field}, with the definitions in FILE or a folder"),
    switch(Id::GrokBuiltin, "", &["grok-builtin"], "Take %{NAME:field}, with only the built-in definitions"),
    valued(Id::Rules, "", &["rules"], "FILE", "Read a name and a pattern from each line, and label the hits"),
    valued(Id::RecordStart, "", &["record-start"], "PATTERN", "Select whole records, each from a line that matches this"),
    valued(Id::Excerpt, "", &["excerpt"], "NUM", "Print each match with NUM characters on either side"),
    switch(Id::Tail, "", &["tail"], "Go on searching what is appended, across rotation"),
    valued(Id::ByteRange, "", &["byte-range"], "START..END", "Search only the lines that start at these offsets"),
];

#[rustfmt::skip]
pub const ENGINE: &[Flag<Id>] = &[
    valued(Id::Memory, "", &["memory"], "BYTES", "Keep caches, buffers and waiting output within this [default: 320M]"),
    valued(Id::ChunkSize, "", &["chunk-size"], "BYTES", "Hand the threads this much at a time [default: 2M]"),
    switch(Id::Explain, "", &["explain"], "Print how the patterns would be searched for, and exit"),
];

/// The flag with just this long name.
pub fn find(name: &str) -> Option<&'static Flag<Id>> {
    LOGS.iter().chain(ENGINE).find(|flag| flag.longs.contains(&name))
}

/// All of them, as clap sees them.
pub fn describe() -> impl Iterator<Item = clap::Arg> {
    let logs = LOGS.iter().map(|flag| flag.describe("Logs"));
    logs.chain(ENGINE.iter().map(|flag| flag.describe("Engine")))
}

#[derive(Clone, Debug, Default)]
pub struct OwnOptions {
    /// --and and --not.
    pub required: Vec<OsString>,
    pub forbidden: Vec<OsString>,
    pub grok: Vec<OsString>,
    pub uses_grok: bool,
    pub rules: Vec<OsString>,
    pub record_start: Vec<OsString>,
    pub excerpt: Option<usize>,
    pub tail: bool,
    pub byte_range: Option<Range<u64>>,
    pub memory: Option<usize>,
    pub chunk_size: Option<usize>,
    pub explain: bool,
}

/// The flags of a front end that some of ours cannot go with.
pub struct Rivals {
    pub patterns: Given,
    pub count: Given,
    pub with: Given,
    pub without: Given,
    pub only: Given,
    pub invert: Given,
}

impl OwnOptions {
    pub fn apply(&mut self, id: Id, value: OsString) -> Result<(), Failure> {
        let text = value.to_string_lossy();
        self.uses_grok |= matches!(id, Id::Grok | Id::GrokBuiltin);
        match id {
            Id::And => self.required.push(value),
            Id::Not => self.forbidden.push(value),
            Id::Grok => self.grok.push(value),
            Id::GrokBuiltin => {}
            Id::Rules => self.rules.push(value),
            Id::RecordStart => self.record_start.push(value),
            Id::Excerpt => {
                let count =
                    |text: &str| text.parse().map_err(|_| "expected a number of characters".into());
                self.excerpt = Some(parsed("excerpt", &text, count)?);
            }
            Id::Tail => self.tail = true,
            Id::ByteRange => {
                self.byte_range = Some(parsed("byte-range", &text, values::byte_range)?)
            }
            Id::Memory => self.memory = Some(parsed("memory", &text, values::memory)?),
            Id::ChunkSize => self.chunk_size = Some(parsed("chunk-size", &text, values::size)?),
            Id::Explain => self.explain = true,
        }
        Ok(())
    }

    pub fn check(&self, rivals: &Rivals) -> Result<(), Failure> {
        let Rivals { patterns, count, with, without, only, invert } = *rivals;
        let rules = (!self.rules.is_empty(), "--rules");
        let (excerpt, tail) = ((self.excerpt.is_some(), "--excerpt"), (self.tail, "--tail"));
        let has_end = self.byte_range.as_ref().is_some_and(|range| range.end < u64::MAX);
        refuse_conflicts(&[
            (rules, &[patterns], "each pattern needs a name, so put it in the rule file"),
            (excerpt, &[count, with, without], "no lines are printed then"),
            (excerpt, &[only, invert], "it prints the text around each match"),
            (tail, &[count, without], "a file that is followed has no end to report at"),
            (tail, &[(has_end, "an end in --byte-range")], "it reads on for ever"),
        ])
    }

    /// Fails if an option needs each match to lie in one line.
    pub fn check_multiline(&self) -> Result<(), Failure> {
        let others = [
            (!self.required.is_empty(), "--and"),
            (!self.forbidden.is_empty(), "--not"),
            (!self.record_start.is_empty(), "--record-start"),
            (self.excerpt.is_some(), "--excerpt"),
            (self.byte_range.is_some(), "--byte-range"),
        ];
        refuse_conflicts(&[((true, "--multiline"), &others, "that takes the lines one by one")])
    }

    /// What to say if no main pattern is given.
    pub fn hint_without_pattern(&self) -> Option<&'static str> {
        (!self.required.is_empty() || !self.forbidden.is_empty())
            .then_some("--and and --not need a main pattern; '' matches every line")
    }
}
