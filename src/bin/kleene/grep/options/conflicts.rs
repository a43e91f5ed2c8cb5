//! Options that make no sense together.

use super::args::Args;
use super::flags::Id;
use crate::grep::failure::Failure;

pub fn check(args: &Args) -> Result<(), Failure> {
    let raw = (args.has(Id::Raw), "-U");
    let encoding = (args.encoding.is_some(), "--encoding");
    let count = (args.has(Id::Count), "-c");
    let with = (args.list_files == Some(true), "-l");
    let without = (args.list_files == Some(false), "-L");
    let only = (args.has(Id::OnlyMatching), "-o");
    let invert = (args.has(Id::Invert), "-v");
    let patterns = (!args.patterns.is_empty(), "-e or -f");
    let rules = (!args.rules.is_empty(), "--rules");
    let json = (args.has(Id::Json), "--json");
    let replace = (args.replace.is_some(), "--replace");
    let excerpt = (args.excerpt.is_some(), "--excerpt");
    let tail = (args.has(Id::Tail), "--tail");
    let range = args.byte_range.as_ref();
    let ending_range = (range.is_some_and(|range| range.end < u64::MAX), "an end in --byte-range");

    let conflicts: [(_, &[_], &str); 10] = [
        (raw, &[encoding], "it turns decoding off"),
        (rules, &[patterns], "each pattern needs a name, so put it in the rule file"),
        (
            json,
            &[count, with, without],
            "its messages are lines, and their counts come in each 'end'",
        ),
        (json, &[only], "its messages list the matches as 'submatches'"),
        (replace, &[count, with, without], "no lines are printed then"),
        (replace, &[invert], "the selected lines have no match to replace then"),
        (excerpt, &[count, with, without], "no lines are printed then"),
        (excerpt, &[only, invert], "it prints the text around each match"),
        (tail, &[count, without], "a file that is followed has no end to report at"),
        (tail, &[ending_range], "it reads on for ever"),
    ];
    for ((_, one), others, reason) in conflicts.iter().filter(|((is_given, _), ..)| *is_given) {
        if let Some((_, other)) = others.iter().find(|(is_given, _)| *is_given) {
            return Err(Failure::new(format!("{one} cannot go with {other}: {reason}")));
        }
    }
    Ok(())
}
