//! From the text of patterns to matchers, with each fault blamed on its place.

use kleene::internal::{
    Binary, Boundary, Dialect, Framing, Grok, Kernel, MatchRule, Matcher, ParseOptions, Patterns,
    Tuning, are_lower_case,
};

use super::listing::Entry;
use crate::search::failure::Failure;
use crate::search::persona::Persona;
use crate::search::settings::{Returns, Settings};

/// What all the matchers of one search have in common.
pub struct Compiler<'a> {
    grok: Option<&'a Grok>,
    settings: &'a Settings,
    tuning: Tuning,
}

impl<'c> Compiler<'c> {
    pub fn new(settings: &'c Settings, grok: Option<&'c Grok>) -> Result<Self, Failure> {
        let forced = Kernel::forced().map_err(|error| Failure::new(error.to_string()))?;
        Ok(Self {
            grok,
            settings,
            tuning: Tuning { kernel: forced.unwrap_or_else(Kernel::best), ..Tuning::default() },
        })
    }

    /// A matcher for patterns that select. Under --multiline its framing has no lines, unless it makes no
    /// difference to search them one by one.
    pub fn term<'a>(
        &self,
        entries: impl Iterator<Item = Entry<'a>> + Clone,
    ) -> Result<Matcher, Failure> {
        let options = &self.settings.patterns;
        let mut syntax = options.syntax;
        let texts = entries.clone().map(|entry| entry.text);
        syntax.ignore_case |= options.smart_case && are_lower_case(texts, syntax.dialect);
        syntax.flags.multi_line |= options.multiline;
        if options.multiline && syntax.boundary == Boundary::Line {
            syntax.boundary = Boundary::Lines;
        }
        let matcher = |syntax| self.matcher(entries.clone(), syntax, options.multiline);
        match matcher(syntax) {
            Err(fault)
                if options.falls_back_to_perl
                    && syntax.dialect == Dialect::Native
                    && self.grok.is_none() =>
            {
                matcher(ParseOptions { dialect: Dialect::Perl, ..syntax }).map_err(|_| fault)
            }
            other => other,
        }
    }

    pub fn matcher<'a>(
        &self,
        entries: impl Iterator<Item = Entry<'a>> + Clone,
        syntax: ParseOptions,
        multiline: bool,
    ) -> Result<Matcher, Failure> {
        let (settings, mut expanded) = (self.settings, Vec::new());
        let mut patterns = self.parse(entries.clone(), syntax, &mut expanded)?;
        patterns.warnings.iter().for_each(|warning| settings.persona.warn(warning));
        if settings.persona == Persona::Ripgrep {
            patterns.rule = MatchRule::LeftmostFirst;
            self.refuse_hopeless(&patterns, entries.clone(), multiline)?;
        }
        let framing = settings.framing;
        let matcher = match settings.patterns.returns {
            _ if multiline && !patterns.stay_within_lines(settings.style.terminator) => {
                Matcher::new(patterns, Framing::WHOLE, self.tuning)
            }
            Returns::UnlessNamed => Matcher::with_crlf(
                patterns,
                texts(entries.clone(), &expanded),
                framing,
                self.tuning,
            ),
            Returns::EndLines if !multiline => {
                Matcher::new(patterns, framing.or_crlf(), self.tuning)
            }
            _ => Matcher::new(patterns, framing, self.tuning),
        };
        matcher.map_err(|error| {
            let is_too_large = |entry: &Entry<'_>| {
                let alone = self.parse([*entry].into_iter(), syntax, &mut Vec::new());
                alone.is_ok_and(|it| Matcher::new(it, framing, self.tuning).is_err())
            };
            Failure::new(match entries.clone().find(is_too_large) {
                Some(Entry { listing, line, .. }) => format!("{}{error}", listing.place(line)),
                None => format!("with all {} patterns together, {error}", entries.count()),
            })
        })
    }

    /// Like ripgrep, refuses a pattern that spells out a byte which is in no line.
    fn refuse_hopeless<'a>(
        &self,
        patterns: &Patterns,
        mut entries: impl Iterator<Item = Entry<'a>>,
        multiline: bool,
    ) -> Result<(), Failure> {
        let (settings, crosses) = (self.settings, "a line's end, which only -U lets a match have");
        let bytes = [
            (!multiline, settings.style.terminator, crosses),
            (!multiline && settings.patterns.returns == Returns::EndLines, b'\r', crosses),
            (
                settings.config.binary != Binary::Text,
                0,
                "a NUL, which makes a file binary unless -a is given",
            ),
        ];
        for (_, byte, what) in
            bytes.into_iter().filter(|it| it.0 && patterns.syntax.dialect != Dialect::Perl)
        {
            if let Some(Entry { listing, line, .. }) =
                patterns.spelling(byte).and_then(|index| entries.nth(index))
            {
                return Err(Failure::new(format!("{}the pattern has {what}", listing.place(line))));
            }
        }
        Ok(())
    }

    /// Under --grok, sets `expanded` to the texts that were parsed.
    pub fn parse<'a>(
        &self,
        mut entries: impl Iterator<Item = Entry<'a>> + Clone,
        mut syntax: ParseOptions,
        expanded: &mut Vec<String>,
    ) -> Result<Patterns, Failure> {
        let grok = self.grok.filter(|_| syntax.dialect == Dialect::Native);
        (syntax.flags.any_names, syntax.backtracking) = (grok.is_some(), true);
        for (grok, Entry { text, listing, line }) in grok.iter().cycle().zip(entries.clone()) {
            let fault = |message: String| Failure::new(listing.place(line) + &message);
            let text =
                str::from_utf8(text).map_err(|_| fault("the pattern is not valid UTF-8".into()))?;
            expanded.push(grok.expand(text).map_err(|error| fault(error.to_string()))?);
        }
        Patterns::parse(texts(entries.clone(), expanded), syntax).map_err(|error| {
            let Entry { text, listing, line } =
                entries.nth(error.pattern).expect("the fault is in one of the patterns");
            let blamed = grok.and_then(|it| it.blame(&String::from_utf8_lossy(text), syntax));
            let message = match blamed {
                Some(blamed) => blamed.to_string(),
                None if self.settings.persona.is_gnu() => error.to_string(),
                None => error.explained(expanded.get(error.pattern).map_or(text, String::as_bytes)),
            };
            let hint = match syntax.dialect {
                Dialect::Native if grok.is_some() => "",
                Dialect::Native if Grok::is_used_in(text) => {
                    "\n%{NAME} is grok's notation, which --grok FILE or --grok-builtin turns on"
                }
                Dialect::Native if error.message.ends_with("not supported") => {
                    "\n-P takes back-references"
                }
                _ => "",
            };
            Failure::new(format!("{}{message}{hint}", listing.place(line)))
        })
    }
}

/// The text of each entry, or what it was `expanded` to.
fn texts<'a: 'b, 'b>(
    entries: impl Iterator<Item = Entry<'a>>,
    expanded: &'b [String],
) -> impl Iterator<Item = &'b [u8]> {
    entries
        .enumerate()
        .map(|(index, entry)| expanded.get(index).map_or(entry.text, String::as_bytes))
}
