//! The colours of the output, as `GREP_COLORS` sets them.

/// The parameters of one escape sequence. Empty means no colour.
#[derive(Clone, Debug, Default)]
pub struct Color {
    parameters: String,
    /// Do not clear to the end of the line after each sequence.
    no_erase: bool,
}

impl Color {
    pub fn is_set(&self) -> bool {
        !self.parameters.is_empty()
    }

    /// Switches to this colour.
    #[inline]
    pub fn start(&self, out: &mut Vec<u8>) {
        if self.is_set() {
            self.sequence(out, &self.parameters);
        }
    }

    /// Writes `text` in this colour, and switches back.
    #[inline]
    pub fn paint(&self, out: &mut Vec<u8>, text: &[u8]) {
        self.start(out);
        out.extend_from_slice(text);
        if self.is_set() {
            self.sequence(out, "");
        }
    }

    fn sequence(&self, out: &mut Vec<u8>, parameters: &str) {
        for part in ["\x1b[", parameters, if self.no_erase { "m" } else { "m\x1b[K" }] {
            out.extend_from_slice(part.as_bytes());
        }
    }
}

/// A colour for each part of the output. The default has none.
#[derive(Clone, Debug, Default)]
pub struct Palette {
    pub selected_match: Color,
    pub context_match: Color,
    pub selected_line: Color,
    pub context_line: Color,
    pub file_name: Color,
    pub line_number: Color,
    pub byte_offset: Color,
    pub separator: Color,
}

impl Palette {
    /// The usual colours, changed by `GREP_COLOR` and then by `GREP_COLORS`. `invert` is -v.
    /// Also says whether the first of these, which is deprecated, had an effect.
    pub fn new(legacy: Option<&str>, settings: Option<&str>, invert: bool) -> (Palette, bool) {
        const NAMES: [&str; 8] = ["ms", "mc", "sl", "cx", "fn", "ln", "bn", "se"];
        let is_valid =
            |value: &str| value.bytes().all(|byte| byte == b';' || byte.is_ascii_digit());
        let legacy = legacy.filter(|value| !value.is_empty() && is_valid(value));
        let mut values = [None; 8];
        let (mut no_erase, mut reverse) = (false, false);
        for setting in settings.unwrap_or_default().split(':') {
            let (name, value) = setting
                .split_once('=')
                .map_or((setting, None), |(name, value)| (name, Some(value)));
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
        let color = |index: usize| Color {
            parameters: values[index].unwrap_or(defaults[index]).into(),
            no_erase,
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
}
