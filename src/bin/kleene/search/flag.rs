//! The rows of a table of flags, which serves both for parsing and for help.

use clap::{Arg, ArgAction};

/// Whether a flag takes a value, and its name in the help.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Value {
    None,
    Required(&'static str),
    /// Only after `=`.
    Optional(&'static str),
}

/// A flag whose effect `Id` stands for.
#[derive(Debug)]
pub struct Flag<Id> {
    pub id: Id,
    pub shorts: &'static str,
    pub longs: &'static [&'static str],
    pub value: Value,
    /// Empty for a flag that the help leaves out.
    pub help: &'static str,
}

pub const fn switch<Id>(
    id: Id,
    shorts: &'static str,
    longs: &'static [&'static str],
    help: &'static str,
) -> Flag<Id> {
    Flag { id, shorts, longs, value: Value::None, help }
}

pub const fn valued<Id>(
    id: Id,
    shorts: &'static str,
    longs: &'static [&'static str],
    name: &'static str,
    help: &'static str,
) -> Flag<Id> {
    Flag { id, shorts, longs, value: Value::Required(name), help }
}

impl<Id> Flag<Id> {
    /// The flag as clap sees it, for help, the manual and completions.
    pub fn describe(&self, heading: &'static str) -> Arg {
        let name = self.longs.first().copied();
        let arg =
            Arg::new(name.unwrap_or(self.shorts)).short(self.shorts.chars().next()).long(name);
        let arg = arg.help(self.help).hide(self.help.is_empty()).help_heading(heading);
        let arg = match name {
            Some("color") => {
                arg.value_parser(["always", "never", "auto"]).hide_possible_values(true)
            }
            _ => arg,
        };
        match self.value {
            Value::None => arg.action(ArgAction::SetTrue),
            Value::Required(name) => arg.value_name(name),
            Value::Optional(name) => arg.value_name(name).num_args(0..=1).require_equals(true),
        }
    }
}
