//! Finding the files to search, and searching them.

pub mod gitignore;
pub mod globs;
pub mod inputs;
pub mod many_files;
pub mod one_file;
pub mod opener;
pub mod selection;
pub mod walk;
