//! The colours of the output, as `GREP_COLORS` sets them.

use crate::search::output::style::{Color, Palette};

/// The usual colours, changed by `GREP_COLOR` and then by `GREP_COLORS`. `invert` is -v.
/// Also says whether the first of these, which is deprecated, had an effect.
pub fn palette(legacy: Option<&str>, settings: Option<&str>, invert: bool) -> (Palette, bool) {
    const NAMES: [&str; 8] = ["ms", "mc", "sl", "cx", "fn", "ln", "bn", "se"];
    let is_valid = |value: &str| value.bytes().all(|byte| byte == b';' || byte.is_ascii_digit());
    let legacy = legacy.filter(|value| !value.is_empty() && is_valid(value));
    let mut values = [None; 8];
    let (mut no_erase, mut reverse) = (false, false);
    for setting in settings.unwrap_or_default().split(':') {
        let (name, value) =
            setting.split_once('=').map_or((setting, None), |(name, value)| (name, Some(value)));
        if value.is_some_and(|value| name.is_empty() || !is_valid(value)) {
            break;
        }
        (no_erase, reverse) = (no_erase || name == "ne", reverse || name == "rv");
        let is_named = |index: usize| NAMES[index] == name || (name == "mt" && index < 2);
        (0..8)
            .filter(|&index| is_named(index))
            .for_each(|index| values[index] = value.or(values[index]));
    }
    let matched = legacy.unwrap_or("01;31");
    let defaults = [matched, matched, "", "", "35", "32", "32", "36"];
    // Each sequence also clears to the end of the line, unless that is turned off.
    let sequence =
        |parameters: &str| format!("\x1b[{parameters}m{}", if no_erase { "" } else { "\x1b[K" });
    let color = |index: usize| match values[index].unwrap_or(defaults[index]) {
        "" => Color::default(),
        parameters => Color { on: sequence(parameters), off: sequence("") },
    };
    let swap = usize::from(reverse && invert);
    let palette = Palette {
        selected_match: color(0),
        context_match: color(1),
        selected_line: color(2 + swap),
        context_line: color(3 - swap),
        file_name: color(4),
        line_number: color(5),
        byte_offset: color(6),
        separator: color(7),
    };
    (palette, legacy.is_some() && values[..2].contains(&None))
}
