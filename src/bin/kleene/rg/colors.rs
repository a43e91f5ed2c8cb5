//! The colours of the output, as --colors sets them.

use std::fmt::Write;

use crate::search::output::style::{Color, Palette};

const PARTS: [&str; 5] = ["path", "line", "column", "match", "highlight"];
/// In the order of their numbers.
const NAMES: [&str; 8] = ["black", "red", "green", "yellow", "blue", "magenta", "cyan", "white"];
const STYLES: [&str; 4] = ["bold", "italic", "underline", "intense"];
const RESET: &str = "\x1b[0m";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Hue {
    Named(u8),
    Indexed(u8),
    Rgb([u8; 3]),
}

/// How one part of the output looks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Look {
    /// The foreground and the background.
    hues: [Option<Hue>; 2],
    styles: [bool; STYLES.len()],
}

#[derive(Debug)]
pub struct Colors([Look; PARTS.len()]);

impl Default for Colors {
    fn default() -> Self {
        let named = |number, is_bold| Look {
            hues: [Some(Hue::Named(number)), None],
            styles: [is_bold, false, false, false],
        };
        let path = named(if cfg!(windows) { 6 } else { 5 }, false);
        Self([path, named(2, false), Look::default(), named(1, true), Look::default()])
    }
}

fn position(word: &str, among: &[&str]) -> Result<usize, String> {
    let found = among.iter().position(|known| *known == word);
    found.ok_or_else(|| format!("'{word}' is none of {}", among.join(", ")))
}

fn hue(text: &str) -> Result<Hue, String> {
    let number = |text: &str| {
        text.strip_prefix("0x").map_or_else(|| text.parse(), |hex| u8::from_str_radix(hex, 16))
    };
    match text.split(',').map(number).collect::<Result<Vec<u8>, _>>().as_deref() {
        Ok(&[index]) => Ok(Hue::Indexed(index)),
        Ok(&[red, green, blue]) => Ok(Hue::Rgb([red, green, blue])),
        _ => match position(text, &NAMES) {
            Ok(number) => Ok(Hue::Named(number as u8)),
            Err(fault) => Err(fault + ", a number up to 255, or three such with commas"),
        },
    }
}

impl Colors {
    /// Applies a setting such as `match:fg:green` or `path:none`.
    pub fn set(&mut self, setting: &str) -> Result<(), String> {
        let setting = setting.to_ascii_lowercase();
        let words: Vec<&str> = setting.split(':').collect();
        let look = &mut self.0[position(words[0], &PARTS)?];
        match words[1..] {
            ["none"] | ["none", _] => *look = Look::default(),
            ["fg", value] => look.hues[0] = Some(hue(value)?),
            ["bg", value] => look.hues[1] = Some(hue(value)?),
            ["style", value] => {
                let negated = value.strip_prefix("no");
                look.styles[position(negated.unwrap_or(value), &STYLES)?] = negated.is_none();
            }
            _ => {
                return Err(
                    "expected PART:fg:COLOR, PART:bg:COLOR, PART:style:STYLE or PART:none".into()
                );
            }
        }
        Ok(())
    }

    pub fn palette(&self) -> Palette {
        let [path, line, column, matched, highlight] = self.0;
        let if_any =
            |look: Look| if look == Look::default() { Color::default() } else { look.color() };
        Palette {
            selected_match: if_any(matched),
            context_match: if_any(matched),
            selected_line: if_any(if matched == Look::default() { matched } else { highlight }),
            file_name: path.color(),
            line_number: line.color(),
            byte_offset: column.color(),
            ..Palette::default()
        }
    }
}

impl Look {
    fn color(self) -> Color {
        let (mut on, [bold, italic, underline, is_intense]) = (RESET.to_owned(), self.styles);
        for (is_set, sequence) in [(bold, "\x1b[1m"), (italic, "\x1b[3m"), (underline, "\x1b[4m")] {
            on += if is_set { sequence } else { "" };
        }
        for (hue, layer) in self.hues.into_iter().zip([3, 4]) {
            let _ = match hue {
                None => Ok(()),
                Some(Hue::Named(number)) if is_intense => {
                    write!(on, "\x1b[{layer}8;5;{}m", number + 8)
                }
                Some(Hue::Named(number)) => write!(on, "\x1b[{layer}{number}m"),
                Some(Hue::Indexed(index)) => write!(on, "\x1b[{layer}8;5;{index}m"),
                Some(Hue::Rgb([red, green, blue])) => {
                    write!(on, "\x1b[{layer}8;2;{red};{green};{blue}m")
                }
            };
        }
        Color { on, off: RESET.into() }
    }
}
