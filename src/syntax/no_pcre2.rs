//! What stands in for `pcre2` without that feature: a pattern that needs it is refused.

use std::ops::Range;

use super::{ParseOptions, SyntaxError};

/// Cannot occur without PCRE2.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum BacktrackError {}

impl std::fmt::Display for BacktrackError {
    fn fmt(&self, _: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match *self {}
    }
}

impl std::error::Error for BacktrackError {}

/// Cannot be made without PCRE2.
#[derive(Debug)]
pub enum Backtracker {}

/// Holds nothing without PCRE2.
#[derive(Debug, Default)]
pub struct BacktrackSpace(());

impl Backtracker {
    pub(super) fn new(_: &str, _: ParseOptions) -> Result<Self, SyntaxError> {
        Err(SyntaxError::new(0..0, super::error::NOT_REGULAR))
    }

    /// Cannot be called.
    pub fn is_match(&self, _: &mut BacktrackSpace, _: &[u8]) -> Result<bool, BacktrackError> {
        match *self {}
    }

    /// Cannot be called.
    pub fn minds_start(&self) -> bool {
        match *self {}
    }

    /// Cannot be called.
    pub fn group_names(&self) -> Vec<Option<Box<str>>> {
        match *self {}
    }

    /// Cannot be called.
    pub fn groups(
        &self,
        _: &mut BacktrackSpace,
        _: &[u8],
        _: usize,
        _: Range<usize>,
        _: &mut Vec<Option<Range<usize>>>,
    ) -> Result<bool, BacktrackError> {
        match *self {}
    }

    /// Cannot be called.
    pub fn find(
        &self,
        _: &mut BacktrackSpace,
        _: &[u8],
        _: usize,
    ) -> Result<Option<(usize, Range<usize>)>, BacktrackError> {
        match *self {}
    }
}
