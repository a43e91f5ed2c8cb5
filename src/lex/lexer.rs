//! The public lexer.

use std::fmt;
use std::iter::FusedIterator;
use std::ops::Range;
use std::sync::Arc;

use super::effect::UNMATCHED;
use super::lexicon::Lexicon;
use super::options::Options;
use super::scanner::{Scanner, Text};
use super::{RuleError, chunk};
use crate::syntax::Diagnostic;

/// The lexer of a rule file, which gives the tokens that `kleene tokenize` does.
///
/// Cloning is cheap, and threads can share one.
///
/// ```
/// let lexer = kleene::lex::Lexer::new("%%\n[0-9]+ return NUMBER;\n[+*] return OPERATOR;\n\" \"")?;
/// let kinds: Vec<&str> = lexer.tokens(b"1 + 23").flatten().map(|token| token.kind).collect();
/// assert_eq!(kinds, ["NUMBER", "OPERATOR", "NUMBER"]);
/// # Ok::<(), kleene::lex::RuleError>(())
/// ```
#[derive(Clone)]
pub struct Lexer(Arc<Lexicon>);

impl Lexer {
    /// Compiles the text of a rule file. C code in it is not run, and gets a warning.
    ///
    /// ```
    /// let error = kleene::lex::Lexer::new("%%\n(a return A;").unwrap_err();
    /// assert_eq!(error.diagnostics()[0].message(), "unclosed group");
    /// ```
    pub fn new(rules: impl AsRef<[u8]>) -> Result<Self, RuleError> {
        Lexicon::new(rules.as_ref(), Options::default())
            .map(|lexicon| Self(Arc::new(lexicon)))
            .map_err(RuleError)
    }

    /// What is allowed in the rule file, but probably not meant.
    ///
    /// ```
    /// let lexer = kleene::lex::Lexer::new("%%\n[a-z]+ return NAME;\nif return IF;")?;
    /// assert_eq!(lexer.warnings()[0].line(), 3);
    /// # Ok::<(), kleene::lex::RuleError>(())
    /// ```
    pub fn warnings(&self) -> Vec<Diagnostic> {
        self.0.warnings(false)
    }

    /// The kinds of token, in the order of the file.
    ///
    /// ```
    /// let lexer = kleene::lex::Lexer::new("%%\na return A;\n\\+ return '+';")?;
    /// assert!(lexer.kinds().eq(["A", "'+'"]));
    /// # Ok::<(), kleene::lex::RuleError>(())
    /// ```
    pub fn kinds(&self) -> impl ExactSizeIterator<Item = &str> {
        self.0.kinds[2..].iter().map(String::as_str)
    }

    /// The tokens of `input`, on the calling thread. They go on after an error.
    ///
    /// ```
    /// let lexer = kleene::lex::Lexer::new("%%\na+ return A;")?;
    /// let mut tokens = lexer.tokens(b"aa?a");
    /// assert_eq!(tokens.next().unwrap().unwrap().span, 0..2);
    /// assert_eq!(tokens.next().unwrap().unwrap_err().span, 2..3);
    /// # Ok::<(), kleene::lex::RuleError>(())
    /// ```
    pub fn tokens<'l, 'i>(&'l self, input: &'i [u8]) -> Tokens<'l, 'i> {
        Tokens {
            lexicon: &self.0,
            input,
            scanner: Scanner::default(),
            batch: chunk::Tokens::default(),
            taken: 0,
        }
    }
}

impl fmt::Debug for Lexer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Lexer").finish_non_exhaustive()
    }
}

/// A token.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Token<'l> {
    /// What its action returns: a name, or a character in single quotes.
    pub kind: &'l str,
    /// Its bytes in the input.
    pub span: Range<usize>,
}

/// Input that no rule takes, or whose action cannot be done.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LexError {
    /// Its bytes in the input.
    pub span: Range<usize>,
}

impl std::fmt::Display for LexError {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "no token can be made at offset {}", self.span.start)
    }
}

impl std::error::Error for LexError {}

/// The iterator of [`Lexer::tokens`].
pub struct Tokens<'l, 'i> {
    lexicon: &'l Lexicon,
    input: &'i [u8],
    scanner: Scanner,
    batch: chunk::Tokens<true>,
    taken: usize,
}

impl Tokens<'_, '_> {
    fn refill(&mut self) {
        // Batches grow, so that a caller who wants few tokens pays for few.
        let at = self.scanner.cursor.at;
        let text = Text { bytes: self.input, is_whole: true };
        self.batch.clear(self.lexicon);
        self.scanner.scan(self.lexicon, text, at + at.clamp(64, 34 << 10), &mut self.batch);
        self.taken = 0;
    }
}

impl<'l> Iterator for Tokens<'l, '_> {
    type Item = Result<Token<'l>, LexError>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        while self.taken == self.batch.list.len() {
            (!self.scanner.cursor.is_done).then(|| self.refill())?;
        }
        self.taken += 1;
        Some(match self.batch.list[self.taken - 1].clone() {
            (UNMATCHED, span) => Err(LexError { span }),
            (kind, span) => Ok(Token { kind: &self.lexicon.kinds[kind as usize], span }),
        })
    }
}

impl FusedIterator for Tokens<'_, '_> {}

impl fmt::Debug for Tokens<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Tokens").finish_non_exhaustive()
    }
}
