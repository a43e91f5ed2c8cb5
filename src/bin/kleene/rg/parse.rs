//! Reading ripgrep's command line, and the file of flags that `RIPGREP_CONFIG_PATH` names.

use std::ffi::OsString;

use bstr::ByteSlice;
use kleene::internal::decode_lines;
use lexopt::{Arg, Parser};

use super::args::{Args, Inquiry};
use super::flags::{self, Effect};
use crate::diagnostic;
use crate::named_file::{self, LIST_LIMIT};
use crate::search::failure::Failure;
use crate::search::flag::Value;
use crate::search::own;
use crate::search::persona::Persona;

/// The flags of the file come first, so that those which are typed override them.
pub fn with_config(typed: &[OsString]) -> Result<Args, Failure> {
    let args = parse(typed)?;
    let path = std::env::var_os("RIPGREP_CONFIG_PATH").filter(|path| !path.is_empty());
    let Some(path) = path.filter(|_| !args.no_config && args.inquiry.is_none()) else {
        return Ok(args);
    };
    let decode = |bytes| decode_lines(bytes, None, LIST_LIMIT as u64);
    let text = named_file::read(&path, LIST_LIMIT).and_then(decode).unwrap_or_else(|error| {
        let message =
            format!("RIPGREP_CONFIG_PATH: {}: {}", path.display(), diagnostic::reason(&error));
        Persona::Ripgrep.report(&[message.as_bytes()]);
        Vec::new()
    });
    let lines = text.lines().map(<[u8]>::trim_ascii);
    let stored = lines
        .filter(|line| !matches!(line, [] | [b'#', ..]))
        .map(|line| line.to_os_str_lossy().into_owned());
    parse(&stored.chain(typed.iter().cloned()).collect::<Vec<_>>())
        .map_err(|failure| Failure::new(format!("{}: {}", path.display(), failure.message)))
}

fn parse(typed: &[OsString]) -> Result<Args, Failure> {
    let (mut args, mut parser) = (Args::default(), Parser::from_args(typed));
    while let Some(arg) = parser.next().map_err(|error| Failure::usage(error.to_string()))? {
        let (name, found) = match arg {
            Arg::Value(operand) => {
                args.operands.push(operand);
                continue;
            }
            Arg::Short('V') => {
                args.inquiry = Some(Inquiry::ShortVersion);
                continue;
            }
            Arg::Short(letter) => (format!("-{letter}"), flags::by_letter(letter)),
            Arg::Long(name) => (format!("--{name}"), flags::by_name(name)),
        };
        let mut value =
            || parser.value().map_err(|_| Failure::usage(format!("{name} needs a value")));
        match (found, name.strip_prefix("--").and_then(own::find)) {
            (Some((Effect::Switch(set, _), is_on)), _) => set(&mut args, is_on),
            (Some((Effect::Value(set), _)), _) => {
                let value = value()?;
                let blamed = |fault| Failure::new(format!("{name} {}: {fault}", value.display()));
                set(&mut args, &value).map_err(blamed)?;
            }
            (None, Some(own)) if own.value == Value::None => {
                args.own.apply(own.id, OsString::new())?
            }
            (None, Some(own)) => args.own.apply(own.id, value()?)?,
            (None, None) => return Err(Failure::usage(format!("unrecognized flag {name}"))),
        }
    }
    match args.unrestricted {
        ..=3 => Ok(args),
        _ => Err(Failure::new("-u can be given three times at most")),
    }
}
