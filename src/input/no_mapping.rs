//! What stands in for `mapping` without the `mmap` feature: every file is read.

use std::convert::Infallible;
use std::fs::File;
use std::io;

/// Cannot be made without the `mmap` feature.
#[derive(Clone, Copy, Debug)]
pub struct MappingPermit(Infallible);

impl MappingPermit {
    /// Always `None`.
    pub fn by_handling_sigbus() -> Option<Self> {
        None
    }
}

pub struct Mapping<'a>(&'a Infallible);

impl<'a> Mapping<'a> {
    pub fn new(_: &'a File, _: u64, permit: MappingPermit) -> Option<Self> {
        match permit.0 {}
    }

    pub fn bytes(&self) -> &[u8] {
        match *self.0 {}
    }

    pub fn check(&self, _: u64) -> io::Result<()> {
        match *self.0 {}
    }

    pub fn populate(&self, _: &[u8]) {}

    pub fn pass(&self, _: usize) {}

    pub fn release(&self) {}
}
