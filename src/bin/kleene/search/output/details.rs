//! What is worked out for a selected line beyond its matches: rules, groups and replacements.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use kleene::internal::template::{self, Part};
use kleene::internal::{
    BacktrackError, FieldType, Finding, Framing, Inspector, OutputLine, Query, group_named,
};

use crate::search::failure::Failure;
use crate::search::persona::Persona;
use crate::search::settings::Settings;

/// What --rules, --replace and --json need to know of the patterns.
pub struct Details {
    inspector: Inspector,
    framing: Framing,
    /// The distinct names of the rules, in the file's order.
    pub rule_names: Vec<String>,
    /// The rule of each pattern. Several may share a name.
    rule_of: Vec<u32>,
    template: Option<Vec<u8>>,
    /// Each match has to be looked at, if only its text is printed.
    examines: bool,
    lists_groups: bool,
    /// Some pattern has one name on several groups.
    repeats_names: bool,
}

/// One line of a unit.
pub struct Row {
    /// With its terminator.
    pub whole: Range<usize>,
    /// Without that, and without the `\r` of a CRLF.
    pub content: Range<usize>,
    is_crlf: bool,
}

/// The lines of a unit. Without lines in `framing`, it is all one.
pub fn rows(framing: Framing, text: &[u8]) -> impl Iterator<Item = Row> {
    let mut start = 0;
    std::iter::from_fn(move || {
        let end = (start < text.len()).then(|| framing.line_end(text, start..text.len()))?;
        let content = framing.without_return(text, start..end);
        start = text.len().min(end + 1);
        Some(Row {
            whole: content.start..start,
            content,
            is_crlf: text[..start].ends_with(b"\r\n"),
        })
    })
}

/// One match, with offsets in its unit.
pub struct Hit<'a> {
    pub span: Range<usize>,
    finding: &'a Finding,
}

impl Details {
    /// `None` if no option needs any. `names` has the name of each pattern, under --rules.
    pub fn new(
        settings: &Settings,
        query: &Query,
        names: &[&str],
    ) -> Result<Option<Self>, Failure> {
        let (style, matcher, is_ripgrep) =
            (&settings.style, query.main(), settings.persona == Persona::Ripgrep);
        // ripgrep's own messages have no groups.
        let lists_groups =
            style.json && (!is_ripgrep || settings.own.uses_grok || !names.is_empty());
        if settings.replace.is_none() && settings.own.rules.is_empty() && !lists_groups {
            return Ok(None);
        }
        let (mut rule_names, mut numbers) = (Vec::new(), HashMap::new());
        let mut number = |name: &&str| {
            *numbers.entry(name.to_string()).or_insert_with(|| {
                rule_names.push(name.to_string());
                rule_names.len() as u32 - 1
            })
        };
        let rule_of = names.iter().map(&mut number).collect();
        let mut details = Self {
            inspector: Inspector::new(matcher),
            framing: matcher.framing(),
            rule_names,
            rule_of,
            template: settings.replace.as_ref().map(|text| text.as_encoded_bytes().to_vec()),
            examines: false,
            lists_groups,
            repeats_names: false,
        };
        let mut refers_to_groups = false;
        for part in template::parts(details.template.as_deref().unwrap_or_default()) {
            refers_to_groups |= !matches!(part, Part::Verbatim(_) | Part::Number(0));
            // For ripgrep, a group that there is not is empty.
            if is_ripgrep {
                continue;
            }
            details.check_reference(&part)?;
            let template = details.template.as_deref().unwrap_or_default();
            if matches!(&part, Part::Verbatim(range) if template[range.start..].starts_with(b"${"))
            {
                return Err(Failure::new(
                    "--replace: a ${ is never closed; write $$ for a dollar sign",
                ));
            }
        }
        let repeats_names = details.all_group_names().any(|names| {
            let mut seen = HashSet::new();
            !names.iter().flatten().all(|name| seen.insert(name))
        });
        details.repeats_names = repeats_names;
        let has_names = details.all_group_names().flatten().any(Option::is_some);
        let labels_matches = !names.is_empty()
            && (style.json
                || style.only_matching
                || style.excerpt.is_some()
                || query.is_multiline());
        details.examines = refers_to_groups || labels_matches || (has_names && lists_groups);
        Ok(Some(details))
    }

    fn all_group_names(&self) -> impl Iterator<Item = &[Option<Box<str>>]> {
        (0..self.inspector.pattern_count()).map(|pattern| self.inspector.group_names(pattern))
    }

    fn check_reference(&self, part: &Part<'_>) -> Result<(), Failure> {
        let fault = match *part {
            Part::Verbatim(_) | Part::Number(0) => return Ok(()),
            _ if self.all_group_names().any(|names| group_of(names, part, |_| true).is_some()) => {
                return Ok(());
            }
            Part::Number(number) => format!("{number}"),
            Part::Name(name) => format!("named '{name}'"),
        };
        let hint = "write ${1}x to end a reference, and $$ for a dollar sign";
        Err(Failure::new(format!("--replace: no pattern has a group {fault}; {hint}")))
    }

    pub fn replaces(&self) -> bool {
        self.template.is_some()
    }

    /// Sets `rules` to those that match in a unit, in order. `patterns` is space for work.
    pub fn rules_in(
        &self,
        unit: &OutputLine<'_>,
        patterns: &mut Vec<u32>,
        rules: &mut Vec<u32>,
    ) -> Result<(), BacktrackError> {
        rules.clear();
        if self.rule_names.len() <= 1 {
            rules.extend(self.rule_of.first());
            return Ok(());
        }
        if self.framing == Framing::WHOLE {
            let (mut spans, mut finding) = (unit.spans, Finding::default());
            return rows(self.framing, unit.text).try_for_each(|row| {
                Self::each_hit(Some(self), unit, &row, &mut spans, &mut finding, |hit| {
                    self.add_rules(&hit.finding.patterns, rules)
                })
            });
        }
        if !unit.patterns.is_empty() {
            self.add_rules(unit.patterns, rules);
            return Ok(());
        }
        for row in rows(self.framing, unit.text) {
            self.inspector.patterns_in(&unit.text[row.content], row.is_crlf, patterns)?;
            self.add_rules(patterns, rules);
        }
        Ok(())
    }

    /// Sets `rules` to those that match just this span.
    pub fn rules_of(&self, hit: &Hit<'_>, rules: &mut Vec<u32>) {
        rules.clear();
        self.add_rules(&hit.finding.patterns, rules);
    }

    fn add_rules(&self, patterns: &[u32], rules: &mut Vec<u32>) {
        rules.extend(patterns.iter().filter_map(|&pattern| self.rule_of.get(pattern as usize)));
        rules.sort_unstable();
        rules.dedup();
    }

    /// The names of a match's groups, each once, with its span if one of that name took part.
    pub fn named_groups<'a>(
        &'a self,
        hit: &'a Hit<'_>,
    ) -> impl Iterator<Item = (&'a str, FieldType, Option<Range<usize>>)> {
        let names = if self.lists_groups { self.group_names(hit) } else { &[] };
        names.iter().enumerate().filter_map(move |(first, name)| {
            let name = name
                .as_deref()
                .filter(|_| !self.repeats_names || !names[..first].contains(name))?;
            let group =
                first + group_named(&names[first..], name, |it| hit.group(first + it).is_some())?;
            Some((
                name,
                self.inspector.field_type(*hit.finding.patterns.first()?, group),
                hit.group(group),
            ))
        })
    }

    fn group_names(&self, hit: &Hit<'_>) -> &[Option<Box<str>>] {
        hit.finding.patterns.first().map_or(&[], |&pattern| self.inspector.group_names(pattern))
    }

    /// Writes what stands for a match in the output: its replacement, or itself.
    pub fn write_match(details: Option<&Self>, text: &[u8], hit: &Hit<'_>, out: &mut Vec<u8>) {
        let Some((details, template)) = details.and_then(|it| Some((it, it.template.as_ref()?)))
        else {
            return out.extend_from_slice(&text[hit.span.clone()]);
        };
        for part in template::parts(template) {
            out.extend_from_slice(match &part {
                Part::Verbatim(range) => &template[range.clone()],
                Part::Number(0) => &text[hit.span.clone()],
                part => {
                    let group =
                        group_of(details.group_names(hit), part, |it| hit.group(it).is_some());
                    &text[group.and_then(|group| hit.group(group)).unwrap_or_default()]
                }
            });
        }
    }

    /// Visits the matches of one line of a unit, which are the first of `spans`, and drops them.
    pub fn each_hit(
        details: Option<&Self>,
        unit: &OutputLine<'_>,
        row: &Row,
        spans: &mut &[Range<usize>],
        finding: &mut Finding,
        mut visit: impl FnMut(&Hit<'_>),
    ) -> Result<(), BacktrackError> {
        // A match across lines may depend on what lies outside its block.
        let (text, origin, start) = match details.is_some_and(|it| it.framing == Framing::WHOLE) {
            true => (unit.surroundings, 0, unit.start),
            false => (&unit.text[row.content.clone()], row.content.start, 0),
        };
        let (mut from, mut is_first) = (start, true);
        while let Some(span) = spans.first().filter(|span| span.start <= row.content.end) {
            if let Some(details) = details.filter(|details| details.examines) {
                let within = start + span.start - origin..start + span.end - origin;
                details.inspector.examine(
                    text,
                    row.is_crlf,
                    (from, is_first),
                    within.clone(),
                    finding,
                )?;
                (from, is_first) = (within.end, false);
                let in_unit = |at: usize| (origin + at).saturating_sub(start).min(unit.text.len());
                finding
                    .groups
                    .iter_mut()
                    .flatten()
                    .for_each(|it| *it = in_unit(it.start)..in_unit(it.end));
            }
            visit(&Hit { span: span.clone(), finding });
            *spans = &spans[1..];
        }
        Ok(())
    }
}

impl Hit<'_> {
    fn group(&self, group: usize) -> Option<Range<usize>> {
        self.finding.groups.get(group)?.clone()
    }
}

fn group_of(
    names: &[Option<Box<str>>],
    part: &Part<'_>,
    took_part: impl Fn(usize) -> bool,
) -> Option<usize> {
    match *part {
        Part::Verbatim(_) => None,
        Part::Number(number) => (number < names.len()).then_some(number),
        Part::Name(name) => group_named(names, name, took_part),
    }
}
