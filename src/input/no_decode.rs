//! What stands in for `decode` without that feature: no input has a layer around it.

use super::feed::{Feed, VisitMember};

/// Cannot be made without the `decode` feature.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TextEncoding {}

#[derive(Clone, Copy, Debug)]
pub enum Layer {}

#[derive(Debug)]
pub enum Transcoder {}

impl Transcoder {
    pub fn decode(&mut self, _: &[u8], _: bool) -> Vec<u8> {
        match *self {}
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Archive {}

impl Archive {
    pub fn of(_: &[u8]) -> Option<Archive> {
        None
    }

    pub fn may_follow(_: &[u8]) -> bool {
        false
    }

    pub fn for_each_member(
        self,
        _: &mut dyn Feed,
        _: bool,
        _: VisitMember<'_>,
    ) -> std::io::Result<()> {
        match self {}
    }
}

impl Layer {
    pub fn transcoder(self) -> Option<Transcoder> {
        match self {}
    }

    pub fn of(_: &[u8], _: Option<TextEncoding>) -> Option<Layer> {
        None
    }

    pub fn may_follow(_: &[u8]) -> bool {
        false
    }

    pub fn is_text(self) -> bool {
        match self {}
    }

    pub fn open<'a>(self, _: impl Feed + 'a, _: bool) -> Box<dyn Feed + 'a> {
        match self {}
    }
}
