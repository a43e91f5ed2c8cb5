//! Options that make no sense together.

use super::args::Args;
use super::flags::Id;
use crate::search::failure::{Failure, refuse_conflicts};
use crate::search::own::Rivals;

pub fn check(args: &Args) -> Result<(), Failure> {
    let raw = (args.has(Id::Raw), "-U");
    let encoding = (args.encoding.is_some(), "--encoding");
    let count = (args.has(Id::Count), "-c");
    let with = (args.list_files == Some(true), "-l");
    let without = (args.list_files == Some(false), "-L");
    let only = (args.has(Id::OnlyMatching), "-o");
    let invert = (args.has(Id::Invert), "-v");
    let patterns = (!args.patterns.is_empty(), "-e or -f");
    let json = (args.has(Id::Json), "--json");
    let replace = (args.replace.is_some(), "--replace");
    refuse_conflicts(&[
        (raw, &[encoding], "it turns decoding off"),
        (
            json,
            &[count, with, without],
            "its messages are lines, and their counts come in each 'end'",
        ),
        (json, &[only], "its messages list the matches as 'submatches'"),
        (replace, &[count, with, without], "no lines are printed then"),
        (replace, &[invert], "the selected lines have no match to replace then"),
    ])?;
    args.own.check(&Rivals { patterns, count, with, without, only, invert })
}
