//! Finding the files to search, and searching them.

pub mod filters;
pub mod gitignore;
pub mod globs;
pub mod ignore_files;
pub mod inputs;
pub mod many_files;
pub mod one_file;
pub mod opener;
pub mod preprocessor;
pub mod report;
pub mod selection;
pub mod walk;
