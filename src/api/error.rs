/// Why a pattern could not be compiled, or a stream could not go on.
///
/// ```
/// let error = kleene::Regex::new("a(b").unwrap_err();
/// assert_eq!(error.to_string(), "unclosed group\n    a(b\n     ^");
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The pattern is not valid. The message names the fault and points at it.
    Syntax(String),
    /// The compiled pattern would be larger than this limit, in bytes.
    CompiledTooBig(usize),
    /// A stream would have to hold back more than this limit, in bytes.
    StreamLimit(usize),
}

impl std::fmt::Display for Error {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match *self {
            Self::Syntax(ref message) => f.write_str(message),
            Self::CompiledTooBig(limit) => crate::nfa::TooLarge { limit }.fmt(f),
            Self::StreamLimit(limit) => {
                write!(f, "an undecided match is longer than the stream's limit of {limit} bytes")
            }
        }
    }
}

impl std::error::Error for Error {}
