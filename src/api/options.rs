//! The builders' settings, and parsing under them.

use std::sync::Arc;

use super::Error;
use crate::engine::Engine;
use crate::nfa::Framing;
use crate::plan::Tuning;
use crate::syntax::{Dialect, Grok, MatchRule, NativeFlags, ParseOptions, Patterns};

/// The language that a pattern is written in.
///
/// ```
/// use kleene::{RegexBuilder, Syntax};
/// let regex = RegexBuilder::new(r"a\{2\}+").syntax(Syntax::PosixBasic).build()?;
/// assert!(regex.is_match("aa+"));
/// # Ok::<(), kleene::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Syntax {
    /// The regex crate's, with look-around and atomic groups.
    #[default]
    Standard,
    /// POSIX basic, as `grep -G` reads it, without back-references.
    PosixBasic,
    /// POSIX extended, as `grep -E` reads it, without back-references.
    PosixExtended,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Options {
    pub language: Syntax,
    pub syntax: ParseOptions,
    pub longest: Option<bool>,
    pub tuning: Tuning,
    /// The texts with grok definitions, if that notation is on.
    pub grok: Option<Vec<String>>,
}

impl Options {
    /// With `utf8`, a pattern may match nothing but whole characters.
    pub fn new(utf8: bool) -> Self {
        let flags = NativeFlags { utf8, any_length: true, ..NativeFlags::default() };
        Self { syntax: ParseOptions { flags, ..ParseOptions::default() }, ..Self::default() }
    }

    pub fn compile(&self, texts: Vec<String>) -> Result<Arc<Engine>, Error> {
        let patterns = self.parse(&texts)?;
        let clash = "the line terminator cannot be combined with the pattern's other assertions";
        let framing = Framing::whole(&patterns).ok_or_else(|| Error::Syntax(clash.into()))?;
        let engine = Engine::new(texts, patterns, framing, self.tuning);
        engine.map(Arc::new).map_err(|error| Error::CompiledTooBig(error.limit))
    }

    fn parse(&self, texts: &[String]) -> Result<Patterns, Error> {
        let dialect = match self.language {
            Syntax::Standard => Dialect::Native,
            Syntax::PosixBasic => Dialect::Basic,
            Syntax::PosixExtended => Dialect::Extended,
        };
        let (mut syntax, grok) = (ParseOptions { dialect, ..self.syntax }, self.definitions()?);
        syntax.flags.any_names = grok.is_some();
        let fault = |index: usize, message: String| match texts.len() {
            1 => Error::Syntax(message),
            _ => Error::Syntax(format!("pattern {index}: {message}")),
        };
        let mut expanded = Vec::new();
        for (index, (grok, text)) in grok.iter().cycle().zip(texts).enumerate() {
            expanded.push(grok.expand(text).map_err(|error| fault(index, error.to_string()))?);
        }
        let parsed = if grok.is_some() { &expanded } else { texts };
        let mut patterns = Patterns::parse(parsed, syntax).map_err(|error| {
            let (text, explained) =
                (&texts[error.pattern], error.explained(parsed[error.pattern].as_bytes()));
            fault(
                error.pattern,
                match &grok {
                    Some(grok) => grok.blame(text, syntax).map_or(explained, |it| it.to_string()),
                    None if Grok::is_used_in(text.as_bytes()) => {
                        explained
                            + "\n%{NAME} is grok's notation, which the builder's `grok` turns on"
                    }
                    None => explained,
                },
            )
        })?;
        if let Some(longest) = self.longest {
            patterns.rule =
                if longest { MatchRule::LeftmostLongest } else { MatchRule::LeftmostFirst };
        }
        let mut unfit = patterns.extended.iter().filter(|(_, it)| !it.allows_longest());
        match unfit.next().filter(|_| patterns.rule == MatchRule::LeftmostLongest) {
            Some(&(index, _)) => Err(fault(index, NEEDS_PREFERENCES.into())),
            None => Ok(patterns),
        }
    }

    fn definitions(&self) -> Result<Option<Grok>, Error> {
        let Some(texts) = &self.grok else { return Ok(None) };
        if self.language != Syntax::Standard {
            return Err(Error::Syntax("grok's notation needs the standard syntax".into()));
        }
        let mut grok = Grok::builtin();
        for (text, number) in texts.iter().zip(1..) {
            let file = if texts.len() > 1 {
                format!("definitions {number}")
            } else {
                "definitions".into()
            };
            grok.read(&file, text).map_err(|error| Error::Syntax(error.to_string()))?;
        }
        Ok(Some(grok))
    }
}

const NEEDS_PREFERENCES: &str = "the longest match cannot be preferred with an atomic group, \
    or with look-around beyond one character";
