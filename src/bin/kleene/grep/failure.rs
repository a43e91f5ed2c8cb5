//! The error of `kleene grep` as a whole. Those of one file are events of the transcript.

/// What keeps a search from starting.
#[derive(Debug)]
pub struct Failure {
    pub message: String,
    pub shows_usage: bool,
}

impl Failure {
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), shows_usage: false }
    }

    pub fn usage(message: impl Into<String>) -> Self {
        Self { message: message.into(), shows_usage: true }
    }
}
