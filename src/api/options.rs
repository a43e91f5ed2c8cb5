//! The builders' settings, and parsing under them.

use std::sync::Arc;

use super::Error;
use crate::engine::Engine;
use crate::nfa::Framing;
use crate::plan::Tuning;
use crate::syntax::{Dialect, MatchRule, NativeFlags, ParseOptions, Patterns};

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
    /// The regex crate's.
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
        let mut patterns = Patterns::parse(texts, ParseOptions { dialect, ..self.syntax })
            .map_err(|error| {
                let which = if texts.len() > 1 {
                    format!("pattern {}: ", error.pattern)
                } else {
                    String::new()
                };
                Error::Syntax(format!(
                    "{which}{}",
                    error.explained(texts[error.pattern].as_bytes())
                ))
            })?;
        if let Some(longest) = self.longest {
            patterns.rule =
                if longest { MatchRule::LeftmostLongest } else { MatchRule::LeftmostFirst };
        }
        Ok(patterns)
    }
}
