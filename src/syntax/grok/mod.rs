//! Grok, Logstash's notation for patterns that name other patterns.
//!
//! `%{NAME}` stands for a definition, and `%{NAME:field}` for a group around it. Expansion goes from
//! text to text, so the result is an ordinary pattern in the default syntax. A field's type stays in
//! its group's name, as in `(?<bytes:int>…)`.

mod notation;

use rustc_hash::FxHashMap;

use self::notation::{Piece, pieces};
use super::limits::{LENGTH_LIMIT, NEST_LIMIT};
use super::{ParseOptions, native};

/// Why definitions could not be read, or a pattern could not be expanded.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct GrokError {
    /// The file and line of the definition at fault. `None` if it is the pattern itself.
    pub place: Option<String>,
    /// What is wrong.
    pub message: String,
}

impl std::fmt::Display for GrokError {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.place.iter().try_for_each(|place| write!(f, "{place}: "))?;
        f.write_str(&self.message)
    }
}

impl std::error::Error for GrokError {}

/// What a field is converted to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum FieldType {
    /// Nothing.
    #[default]
    Text,
    /// A whole number.
    Int,
    /// A number with a fraction.
    Float,
}

impl FieldType {
    /// Splits the name of a group into the field and its type. As in Logstash, an unknown type is text.
    pub fn split(name: &str) -> (&str, Self) {
        match name.split_once(':') {
            Some((field, "int" | "long")) => (field, Self::Int),
            Some((field, "float" | "double")) => (field, Self::Float),
            other => (other.map_or(name, |(field, _)| field), Self::Text),
        }
    }
}

#[derive(Clone, Debug)]
struct Definition {
    pieces: Vec<Piece>,
    place: String,
}

/// Named patterns.
#[derive(Clone, Debug)]
pub struct Grok(FxHashMap<String, Definition>);

impl Grok {
    /// The definitions that are built in.
    pub fn builtin() -> Self {
        let mut grok = Self(FxHashMap::default());
        grok.read("built-in", include_str!("builtin.grok")).expect("each line has a pattern");
        grok
    }

    /// Adds the definitions in `text`, which replace any of the same names. Errors name `file`.
    pub fn read(&mut self, file: &str, text: &str) -> Result<(), GrokError> {
        for (line, number) in
            text.trim_start_matches('\u{feff}').lines().map(str::trim_start).zip(1..)
        {
            if line.is_empty() || line.starts_with('#') {
                continue;
            }
            let place = format!("{file}:{number}");
            let halves = line.split_once([' ', '\t']).map(|(name, rest)| (name, rest.trim_start()));
            let Some((name, pattern)) = halves.filter(|(_, pattern)| !pattern.is_empty()) else {
                let message = "a definition is a name, a blank and a pattern".into();
                return Err(GrokError { place: Some(place), message });
            };
            self.0.insert(name.into(), Definition { pieces: pieces(pattern, true), place });
        }
        Ok(())
    }

    /// Whether `pattern` looks as if it names a definition.
    pub fn is_used_in(pattern: &[u8]) -> bool {
        pattern.windows(3).any(|it| it.starts_with(b"%{") && it[2].is_ascii_alphabetic())
    }

    /// `pattern` in the default syntax, whose groups may have any names.
    pub fn expand(&self, pattern: &str) -> Result<String, GrokError> {
        let (own, mut text) = (pieces(pattern, false), String::new());
        self.write(&own, &mut Vec::new(), &mut text)?;
        Ok(text)
    }

    /// `open` has the names that are being expanded. Each name adds to the text, so the limit on its
    /// length bounds the time too.
    fn write<'a>(
        &'a self,
        pieces: &'a [Piece],
        open: &mut Vec<&'a str>,
        text: &mut String,
    ) -> Result<(), GrokError> {
        let fault = |within: Option<&&str>, message| GrokError {
            place: within.map(|&name| self.0[name].place.clone()),
            message,
        };
        for piece in pieces {
            let Piece::Name(name) = piece else {
                text.push_str(piece.as_str());
                continue;
            };
            let Some(definition) = self.0.get(name) else {
                return Err(fault(open.last(), format!("%{{{name}}} is not defined")));
            };
            if let Some(first) = open.iter().position(|other| other == name) {
                let circle = open[first..].join(" -> ");
                return Err(fault(
                    open.last(),
                    format!("definitions form a circle: {circle} -> {name}"),
                ));
            }
            open.push(name);
            if text.len() > LENGTH_LIMIT {
                let message = format!(
                    "%{{{}}} expands beyond the size limit of {LENGTH_LIMIT} bytes",
                    open[0]
                );
                return Err(fault(open.first(), message));
            }
            if open.len() > NEST_LIMIT as usize {
                return Err(fault(
                    open.first(),
                    format!("definitions nest more than {NEST_LIMIT} deep"),
                ));
            }
            self.write(&definition.pieces, open, text)?;
            open.pop();
        }
        Ok(())
    }

    /// The fault in `pattern` or in a definition that it uses, for when its expansion does not parse.
    pub fn blame(&self, pattern: &str, syntax: ParseOptions) -> Option<GrokError> {
        let own = pieces(pattern, false);
        let (mut waiting, mut seen) = (vec![(None, &own)], Vec::new());
        while let Some((place, pieces)) = waiting.pop() {
            let text: String = pieces.iter().map(Piece::as_str).collect();
            if let Err(error) = native::parse(text.as_bytes(), syntax) {
                return Some(GrokError { place, message: error.explained(text.as_bytes()) });
            }
            for piece in pieces.iter().rev() {
                if let Piece::Name(name) = piece
                    && let Err(at) = seen.binary_search(&name)
                {
                    seen.insert(at, name);
                    waiting.extend(self.0.get(name).map(|it| (Some(it.place.clone()), &it.pieces)));
                }
            }
        }
        None
    }
}
