//! Everything that a search prints.

pub mod details;
pub mod excerpt;
pub mod hyperlinks;
pub mod printer;
pub mod progress;
pub mod stats;
pub mod style;
pub mod transcript;
