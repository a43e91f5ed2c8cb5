//! `kleene lang overlaps`: the rules of a file whose every line another rule matches too.

use kleene::internal::rule_list::{self, Rule};
use kleene::lang::{Error, Language, Reader};

use crate::answer::{Answer, quoted};
use crate::command::{Source, Trouble};

/// Says whether it has found any.
pub fn report(reader: &Reader, source: &Source, answer: &mut Answer) -> Result<bool, Trouble> {
    let text = kleene::internal::normalized(&source.text);
    let (rules, mut faults) = rule_list::parse(&text);
    let mut all: Vec<(Rule<'_>, Language, Option<String>)> = Vec::new();
    for rule in rules {
        let Ok(pattern) = str::from_utf8(rule.pattern) else {
            faults.push((rule.line, "the pattern is not UTF-8".into()));
            continue;
        };
        match reader.lines_with(pattern).and_then(|language| Ok((language.shortest()?, language))) {
            Ok((example, language)) => all.push((rule, language, example)),
            Err(Error::Syntax(diagnostic)) => faults.push((rule.line, diagnostic.message().into())),
            Err(other) => faults.push((rule.line, format!("{other}; --budget raises the limit"))),
        }
    }
    if !faults.is_empty() {
        faults.sort();
        let placed = faults.iter().map(|(line, fault)| format!("{}:{line}: {fault}", source.name));
        return Err(Trouble::new(placed.collect::<Vec<_>>().join("\nkleene: ")));
    }
    let mut has_found = false;
    for (index, (rule, language, example)) in all.iter().enumerate() {
        let place = format!("{}:{}: {}", source.name, rule.line, rule.name);
        let Some(example) = example else {
            answer.line(format!("{place} matches no line"))?;
            has_found = true;
            continue;
        };
        // One example rules out nearly every pair before a product is built.
        for (other_index, (other, wider, _)) in all
            .iter()
            .enumerate()
            .filter(|&(at, (_, wider, _))| at != index && wider.accepts(example))
        {
            if language.word_not_in(wider)?.is_some() {
                continue;
            }
            let relation = match wider.word_not_in(language)? {
                None if other_index > index => continue,
                None => "matches the same lines as",
                Some(_) => "is covered by",
            };
            answer.line(format!(
                "{place} {relation} {} (line {}); both match {}",
                other.name,
                other.line,
                quoted(example)
            ))?;
            has_found = true;
        }
    }
    if !has_found {
        answer.line("no rule is covered by another")?;
    }
    Ok(has_found)
}
