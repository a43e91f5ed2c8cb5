//! Lexers from rule files in lex's format: run at once, or generated as Rust.
//!
//! [`Lexer`] is built at run time from a rule file's text. [`build`] is for a build script. In the
//! repository, `docs/lex.md` describes the format.

// A rule file is read (`reader`), and its rules become one DFA (`automaton`). With the simple
// actions (`action`) that makes a `lexicon`, which `scanner` runs and `rust` writes out. `c` copies
// the actions as they are. Both generators turn the DFA into code by one plan (`direct`).
mod action;
mod automaton;
mod c;
mod chunk;
mod code;
mod direct;
mod effect;
mod file;
mod findings;
mod folded;
mod lexer;
mod lexicon;
mod munch;
mod options;
mod place;
mod reader;
mod rust;
mod scanner;
mod template;
mod tokenizer;
mod warnings;

use std::path::Path;
use std::{env, fmt, fs};

pub use lexer::{LexError, Lexer, Token, Tokens};

use crate::syntax::Diagnostic;

pub(crate) mod internal {
    pub use super::automaton::LexAutomaton;
    pub use super::c::{CFiles, CLASS_HEADER, CScanner};
    pub use super::effect::{KindId, SKIPPED, UNMATCHED};
    pub use super::file::RuleFile;
    pub use super::lexicon::Lexicon;
    pub use super::options::Options as LexOptions;
    pub use super::place::Place;
    pub use super::tokenizer::{FirstError, PlacedToken, Tally, TokenOutput, Tokenizer};
}

/// The errors in a rule file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RuleError(Vec<Diagnostic>);

impl RuleError {
    /// Each error with its place. There is at least one.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.0
    }
}

impl fmt::Display for RuleError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.iter().map(Diagnostic::to_string).collect::<Vec<_>>().join("\n"))
    }
}

impl std::error::Error for RuleError {}

/// For `build.rs`: generates the Rust lexer of a rule file, as `kleene lex --rust` does.
///
/// `src/tokens.l` becomes `tokens.rs` in `OUT_DIR`, so two rule files need different names. Errors
/// and warnings go to Cargo, with their places, and an error fails the build.
///
/// ```no_run
/// kleene::lex::build("src/tokens.l");
/// ```
///
/// The crate then takes the lexer in with `include!(concat!(env!("OUT_DIR"), "/tokens.rs"));`.
pub fn build(rules: impl AsRef<Path>) {
    let path = rules.as_ref();
    let name = crate::syntax::escaped(path.as_os_str().as_encoded_bytes());
    let tell =
        |level: &str, text: &str| text.lines().for_each(|line| println!("cargo::{level}={line}"));
    let placed =
        |all: Vec<Diagnostic>| all.iter().map(|one| format!("{name}:{one}\n")).collect::<String>();
    tell("rerun-if-changed", &path.to_string_lossy());
    let generate = || {
        let text = fs::read(path).map_err(|error| format!("{name}: {error}"))?;
        let lexicon = lexicon::Lexicon::new(&text, options::Options::default()).map_err(placed)?;
        let source = lexicon.to_rust(path.as_os_str().as_encoded_bytes()).map_err(placed)?;
        tell("warning", &placed(lexicon.pattern_warnings(false)));
        let directory =
            env::var_os("OUT_DIR").ok_or("OUT_DIR is not set; call this from build.rs")?;
        let target =
            Path::new(&directory).join(path.with_extension("rs").file_name().unwrap_or_default());
        fs::write(&target, source).map_err(|error| format!("{}: {error}", target.display()))
    };
    generate().unwrap_or_else(|errors: String| tell("error", &errors));
}
