//! Gathering the patterns from arguments and files, and compiling them.

use std::ffi::{OsStr, OsString};

use kleene::internal::{
    Dialect, Framing, Grok, Kernel, Matcher, ParseOptions, Patterns, Query, Tuning,
};

use super::args::{Args, PatternSource};
use super::lines::read_lines;
use super::settings::Settings;
use super::{grok, hints};
use crate::grep::failure::Failure;
use crate::grep::persona::Persona;
use crate::rules::{self, Rule};

/// The most patterns.
const COUNT_LIMIT: usize = 5_000_000;
/// Only so many patterns are looked at for a hint. Longer lists are not typed by hand.
const HINTED: usize = 100;

/// The patterns of one argument or file, with a newline between them.
struct Listing<'a> {
    /// What a fault in them is blamed on: a file, or else an option if it is not the usual one.
    file: Option<&'a OsStr>,
    option: &'static str,
    text: Vec<u8>,
}

/// One pattern, and where it comes from.
#[derive(Clone, Copy)]
struct Entry<'a> {
    text: &'a [u8],
    listing: &'a Listing<'a>,
    line: usize,
}

/// All the patterns, as text.
pub struct PatternTexts<'a> {
    main: Vec<Listing<'a>>,
    rules: Vec<Listing<'a>>,
    required: Vec<Listing<'a>>,
    forbidden: Vec<Listing<'a>>,
    record_start: Vec<Listing<'a>>,
    grok: Option<Grok>,
}

impl<'a> Listing<'a> {
    fn of_argument(option: &'static str, text: &OsStr) -> Self {
        Self { file: None, option, text: text.as_encoded_bytes().to_vec() }
    }

    fn of_file(path: &'a OsStr, settings: &Settings) -> Result<Option<Self>, Failure> {
        let Some(text) = read_lines(path, settings)? else { return Ok(None) };
        if settings.config.decode && (text.contains(&0) || str::from_utf8(&text).is_err()) {
            settings.persona.warn(&format!(
                "{}: not UTF-8 text; if it has another encoding, name it with --encoding",
                path.display()
            ));
        }
        Ok(Some(Self { file: Some(path), option: "", text }))
    }

    fn place(&self, line: usize) -> String {
        self.file.map_or(self.option.into(), |path| format!("{}:{line}: ", path.display()))
    }
}

fn entries<'a>(listings: &'a [Listing<'a>]) -> impl Iterator<Item = Entry<'a>> + Clone {
    listings.iter().flat_map(|listing| {
        let lines = listing.text.split(|&byte| byte == b'\n').zip(1..);
        lines.map(move |(text, line)| Entry { text, listing, line })
    })
}

impl<'a> PatternTexts<'a> {
    pub fn gather(args: &'a Args, settings: &Settings) -> Result<Self, Failure> {
        let (mut main, mut rules) = (Vec::new(), Vec::new());
        for source in &args.patterns {
            main.extend(match source {
                PatternSource::Argument(text) => Some(Listing::of_argument("", text)),
                PatternSource::File(path) => Listing::of_file(path, settings)?,
            });
        }
        for path in &args.rules {
            rules.extend(Listing::of_file(path, settings)?);
        }
        let given = |option, texts: &[OsString]| {
            texts.iter().map(|text| Listing::of_argument(option, text)).collect()
        };
        Ok(Self {
            main,
            rules,
            required: given("--and: ", &args.required),
            forbidden: given("--not: ", &args.forbidden),
            record_start: given("--record-start: ", &args.record_start),
            grok: grok::definitions(args, settings)?,
        })
    }

    pub fn are_ascii(&self) -> bool {
        self.grok.is_none()
            && [&self.main, &self.rules, &self.required]
                .into_iter()
                .flatten()
                .all(|listing| listing.text.is_ascii())
    }

    /// Where the main pattern with this index was given.
    pub fn place_of(&self, index: usize) -> String {
        match entries(&self.main).nth(index).and_then(|it| Some((it.listing.file?, it.line))) {
            Some((path, line)) => format!("{}:{line}", path.display()),
            None => format!("pattern {}", index + 1),
        }
    }

    /// Why the patterns may have found nothing, if they look like a slip.
    pub fn hint(&self, settings: &Settings) -> Option<String> {
        let is_by_lines = settings.framing.is_terminator(b'\n');
        let typed = entries(&self.main)
            .chain(entries(&self.required))
            .take(if self.grok.is_some() { 0 } else { HINTED });
        typed
            .into_iter()
            .find_map(|it| hints::after_no_match(it.text, settings.syntax, is_by_lines))
    }

    /// Also returns the name of each pattern, under --rules.
    pub fn compile(&self, settings: &Settings) -> Result<(Query, Vec<&str>), Failure> {
        let (mut names, mut named, mut faults) = (Vec::new(), Vec::new(), Vec::new());
        for listing in &self.rules {
            let (good, bad) = rules::parse(&listing.text);
            for (line, fault) in bad {
                faults.push((listing.file, line, format!("{}{fault}", listing.place(line))));
            }
            for Rule { name, pattern, line } in good {
                if settings.persona == Persona::Kleene && rules::ends_in_blank(pattern) {
                    settings.persona.warn(&format!(
                        "{}rule '{name}' ends in a blank, which is part of its pattern",
                        listing.place(line)
                    ));
                }
                names.push(name);
                named.push(Entry { text: pattern, listing, line });
            }
        }
        let syntax = settings.syntax;
        let mut plain = entries(&self.main).map(|entry| entry.text);
        if syntax.dialect == Dialect::Perl
            && settings.persona != Persona::Kleene
            && plain.next().is_some_and(|first| plain.any(|other| other != first))
        {
            return Err(Failure::new("the -P option only supports a single pattern"));
        }
        let lines = |listing: &Listing<'_>| memchr::memchr_iter(b'\n', &listing.text).count() + 1;
        if self.main.iter().map(lines).sum::<usize>() + named.len() > COUNT_LIMIT {
            return Err(Failure::new(format!("more patterns than the limit of {COUNT_LIMIT}")));
        }

        let forced = Kernel::forced().map_err(|error| Failure::new(error.to_string()))?;
        let compiler = Compiler {
            grok: self.grok.as_ref(),
            persona: settings.persona,
            framing: settings.framing,
            allows_crlf: settings.config.decode,
            tuning: Tuning { kernel: forced.unwrap_or_else(Kernel::best), ..Tuning::default() },
        };
        let of = |listings: &[Listing<'_>], syntax| {
            (!listings.is_empty()).then(|| compiler.matcher(entries(listings), syntax)).transpose()
        };
        let main = compiler.matcher(entries(&self.main).chain(named.iter().copied()), syntax);
        let main = match (main, faults.is_empty()) {
            (Ok(main), true) => main,
            (main, _) => {
                let bad = named.iter().filter_map(|&entry| {
                    let fault =
                        compiler.parse([entry].into_iter(), syntax, &mut Vec::new()).err()?;
                    Some((entry.listing.file, entry.line, fault.message))
                });
                faults.extend(bad);
                faults.sort();
                let messages: Vec<_> = faults.into_iter().map(|(_, _, message)| message).collect();
                let all = || Failure::new(messages.join("\nkleene: "));
                return Err(main.err().filter(|_| messages.is_empty()).unwrap_or_else(all));
            }
        };
        let required = self.required.chunks(1).map(|one| compiler.matcher(entries(one), syntax));
        let query = Query::new(
            main,
            required.collect::<Result<_, _>>()?,
            of(&self.forbidden, syntax)?,
            of(&self.record_start, settings.record_syntax())?,
        );
        Ok((query, names))
    }
}

/// What all the matchers of one search have in common.
struct Compiler<'g> {
    grok: Option<&'g Grok>,
    persona: Persona,
    framing: Framing,
    allows_crlf: bool,
    tuning: Tuning,
}

impl Compiler<'_> {
    fn matcher<'a>(
        &self,
        entries: impl Iterator<Item = Entry<'a>> + Clone,
        syntax: ParseOptions,
    ) -> Result<Matcher, Failure> {
        let mut expanded = Vec::new();
        let patterns = self.parse(entries.clone(), syntax, &mut expanded)?;
        patterns.warnings.iter().for_each(|warning| self.persona.warn(warning));
        let matcher = match self.allows_crlf {
            true => Matcher::with_crlf(
                patterns,
                texts(entries.clone(), &expanded),
                self.framing,
                self.tuning,
            ),
            false => Matcher::new(patterns, self.framing, self.tuning),
        };
        matcher.map_err(|error| {
            let is_too_large = |entry: &Entry<'_>| {
                let alone = self.parse([*entry].into_iter(), syntax, &mut Vec::new());
                alone.is_ok_and(|it| Matcher::new(it, self.framing, self.tuning).is_err())
            };
            Failure::new(match entries.clone().find(is_too_large) {
                Some(Entry { listing, line, .. }) => format!("{}{error}", listing.place(line)),
                None => format!("with all {} patterns together, {error}", entries.count()),
            })
        })
    }

    /// Under --grok, sets `expanded` to the texts that were parsed.
    fn parse<'a>(
        &self,
        mut entries: impl Iterator<Item = Entry<'a>> + Clone,
        mut syntax: ParseOptions,
        expanded: &mut Vec<String>,
    ) -> Result<Patterns, Failure> {
        let grok = self.grok.filter(|_| syntax.dialect == Dialect::Native);
        syntax.flags.any_names = grok.is_some();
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
                None if self.persona != Persona::Kleene => error.to_string(),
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
