//! Pattern text to syntax trees.
//!
//! Every dialect ends as a regex-syntax `Hir`, or as plain text where the pattern has no operator.

mod ascii;
mod ast_classes;
mod brackets;
mod byte_set;
mod classes;
mod diagnostic;
mod error;
mod extended;
mod frame;
mod grok;
mod lengths;
mod lex;
mod limits;
mod marker;
mod native;
mod openers;
mod options;
mod outline;
mod pattern;
mod patterns;
#[cfg_attr(not(feature = "pcre2"), path = "no_pcre2.rs")]
mod pcre2;
mod perl;
mod posix;
mod reader;
mod reduce;
mod returns;
pub mod rule_list;
mod shape;
mod stand_in;
mod survey;
pub(crate) mod text;
mod trim;
mod visible;

pub use byte_set::ByteSet;
pub use classes::negate;
pub use diagnostic::Diagnostic;
pub use error::SyntaxError;
pub use grok::{FieldType, Grok};
pub use lengths::may_be_empty;
pub use marker::{Around, Marker};
pub use options::{Boundary, Dialect, MatchRule, NativeFlags, ParseOptions};
pub use pattern::Pattern;
pub use patterns::{Patterns, Views};
pub use pcre2::{BacktrackError, BacktrackSpace, Backtracker};
pub use shape::Shape;
pub use survey::are_lower_case;
pub use text::first_char;
pub use visible::{escaped, normalized, write_escaped};

pub(crate) use classes::members;
pub(crate) use extended::has_empty_round;
pub(crate) use frame::Frame;
pub(crate) use lengths::{add_ascii, measure};
pub(crate) use lex::{LexPattern, LexSyntax, lex_name_len};
pub(crate) use marker::{Peek, has_groups};
pub(crate) use outline::Units;
pub(crate) use stand_in::{Margins, elements};
