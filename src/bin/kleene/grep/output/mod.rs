//! Everything that grep prints.

pub mod colors;
pub mod details;
pub mod excerpt;
pub mod printer;
pub mod progress;
pub mod stats;
pub mod transcript;
