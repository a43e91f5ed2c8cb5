//! Gathering the patterns from arguments and files, and compiling them.

mod compiler;
mod grok;
mod hints;
pub mod lines;
mod listing;

use std::ffi::OsString;

use kleene::internal::rule_list::{self, Rule};
use kleene::internal::{Dialect, Framing, Grok, Query};

use self::compiler::Compiler;
use self::listing::{Entry, Listing, entries};
use super::failure::Failure;
use super::persona::Persona;
use super::settings::{PatternSource, Settings};

/// The most patterns.
const COUNT_LIMIT: usize = 5_000_000;
/// Only so many patterns are looked at for a hint. Longer lists are not typed by hand.
const HINTED: usize = 100;

/// All the patterns, as text.
pub struct PatternTexts<'a> {
    main: Vec<Listing<'a>>,
    rules: Vec<Listing<'a>>,
    required: Vec<Listing<'a>>,
    forbidden: Vec<Listing<'a>>,
    record_start: Vec<Listing<'a>>,
    grok: Option<Grok>,
}

impl<'a> PatternTexts<'a> {
    pub fn gather(settings: &'a Settings) -> Result<Self, Failure> {
        let is_one = settings.persona == Persona::Ripgrep;
        let (mut main, mut rules) = (Vec::new(), Vec::new());
        for source in &settings.patterns.sources {
            main.extend(match source {
                PatternSource::Argument(text) => Some(Listing::of_argument("", text, is_one)),
                PatternSource::File(path) => Listing::of_file(path, settings)?,
            });
        }
        for path in &settings.own.rules {
            rules.extend(Listing::of_file(path, settings)?);
        }
        let given = |option, texts: &[OsString]| {
            texts.iter().map(|text| Listing::of_argument(option, text, is_one)).collect()
        };
        Ok(Self {
            main,
            rules,
            required: given("--and: ", &settings.own.required),
            forbidden: given("--not: ", &settings.own.forbidden),
            record_start: given("--record-start: ", &settings.own.record_start),
            grok: grok::definitions(settings)?,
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
        let is_by_lines = settings.framing.is_terminator(b'\n') && !settings.patterns.multiline;
        let typed = entries(&self.main)
            .chain(entries(&self.required))
            .take(if self.grok.is_some() { 0 } else { HINTED });
        typed
            .into_iter()
            .find_map(|it| hints::after_no_match(it.text, settings.patterns.syntax, is_by_lines))
    }

    /// Also returns the name of each pattern, under --rules.
    pub fn compile(&self, settings: &Settings) -> Result<(Query, Vec<&str>), Failure> {
        let (mut names, mut named, mut faults) = (Vec::new(), Vec::new(), Vec::new());
        for listing in &self.rules {
            let (good, bad) = rule_list::parse(&listing.text);
            for (line, fault) in bad {
                faults.push((listing.file, line, format!("{}{fault}", listing.place(line))));
            }
            for Rule { name, pattern, line } in good {
                if !settings.persona.is_gnu() && rule_list::ends_in_blank(pattern) {
                    settings.persona.warn(&format!(
                        "{}rule '{name}' ends in a blank, which is part of its pattern",
                        listing.place(line)
                    ));
                }
                if let Some(blank) = rule_list::odd_blank(name) {
                    settings.persona.warn(&format!(
                        "{}the name '{name}' has U+{:04X}; only a space or a tab ends a name",
                        listing.place(line),
                        u32::from(blank)
                    ));
                }
                names.push(name);
                named.push(Entry { text: pattern, listing, line });
            }
        }
        let syntax = settings.patterns.syntax;
        let mut plain = entries(&self.main).map(|entry| entry.text);
        if syntax.dialect == Dialect::Perl
            && settings.persona.is_gnu()
            && plain.next().is_some_and(|first| plain.any(|other| other != first))
        {
            return Err(Failure::new("the -P option only supports a single pattern"));
        }
        let lines = |listing: &Listing<'_>| memchr::memchr_iter(b'\n', &listing.text).count() + 1;
        if self.main.iter().map(lines).sum::<usize>() + named.len() > COUNT_LIMIT {
            return Err(Failure::new(format!("more patterns than the limit of {COUNT_LIMIT}")));
        }

        let compiler = Compiler::new(settings, self.grok.as_ref())?;
        let main = compiler.term(entries(&self.main).chain(named.iter().copied()));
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
                let all =
                    || Failure::new(messages.join(&format!("\n{}: ", settings.persona.program())));
                return Err(main.err().filter(|_| messages.is_empty()).unwrap_or_else(all));
            }
        };
        let required = self.required.chunks(1).map(|one| compiler.term(entries(one)));
        let required: Vec<_> = required.collect::<Result<_, _>>()?;
        let forbidden = (!self.forbidden.is_empty())
            .then(|| compiler.term(entries(&self.forbidden)))
            .transpose()?;
        if [&main]
            .into_iter()
            .chain(&required)
            .chain(&forbidden)
            .any(|it| it.framing() == Framing::WHOLE)
        {
            settings.own.check_multiline()?;
            if settings.own.tail && !main.decides_early() {
                return Err(Failure::new(
                    "--tail cannot go with --multiline here: a pattern for PCRE2, or look-around in a list \
                     of patterns, needs the end of the input",
                ));
            }
            return Ok((Query::multiline(main, Framing::lines(settings.style.terminator)), names));
        }
        let starts =
            || compiler.matcher(entries(&self.record_start), settings.record_syntax(), false);
        let query = Query::new(
            main,
            required,
            forbidden,
            (!self.record_start.is_empty()).then(starts).transpose()?,
        );
        Ok((query, names))
    }
}
