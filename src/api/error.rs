/// Why a pattern could not be compiled, or a stream could not go on.
///
/// ```
/// let error = kleene::Regex::new("a(b").unwrap_err();
/// assert_eq!(error.to_string(), "unclosed group\n    a(b\n     ^");
/// ```
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The pattern is not valid. The message names the fault and points at it.
    #[error("{0}")]
    Syntax(String),
    /// The compiled pattern would be larger than this limit, in bytes.
    #[error("the compiled pattern would exceed the size limit of {0} bytes")]
    CompiledTooBig(usize),
    /// A stream would have to hold back more than this limit, in bytes.
    #[error("an undecided match is longer than the stream's limit of {0} bytes")]
    StreamLimit(usize),
}
