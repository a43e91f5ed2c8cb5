//! `kleene lang show` and `convert`, and printing an automaton.

use kleene::lang::{Content, Form, Language, MinimizeMethod, PatternMethod};

use super::operands::{Operands, content, transducer};
use crate::answer::{Answer, text};
use crate::command::Trouble;
use crate::diagnostic;

pub fn show(operands: &Operands<'_>, converts: bool, answer: &mut Answer) -> Result<(), Trouble> {
    let operand = if converts { operands.machine("A") } else { operands.get("A") }?;
    let (args, notation, format) =
        (operands.args, operands.notation, text(operands.args, "format"));
    let given = |name| args.try_get_one::<String>(name).ok().flatten().map(String::as_str);
    if given("as").or(given("method")).is_none() && content(&operand)? == Some(Content::Transducer)
    {
        let machine = transducer(&operand).map(|it| if converts { it.converted() } else { it })?;
        return match format {
            "jff" => answer.write(machine.to_jflap()?),
            _ if answer.picture(format, || machine.diagram())? => Ok(()),
            _ => answer.write(machine),
        };
    } else if converts {
        return Err(Trouble::new(
            "convert takes a Mealy or Moore machine; for other operands there is show --as",
        ));
    }
    let (to_pattern, to_minimal) = match given("method") {
        Some("elimination") => (Some(PatternMethod::Elimination), None),
        Some("arden") => (Some(PatternMethod::Arden), None),
        Some("arden-incoming") => (Some(PatternMethod::ArdenIncoming), None),
        Some("rijk") => (Some(PatternMethod::Paths), None),
        Some("pairs") => (None, Some(MinimizeMethod::Pairs)),
        other => (None, other.map(|_| MinimizeMethod::Partitions)),
    };
    let implied = if to_pattern.is_some() { "regex" } else { "min" };
    let (form, has_steps) =
        (given("as").unwrap_or(implied), args.get_flag("steps") || given("method").is_some());
    if let Some(method) = given("method").filter(|_| form != implied) {
        return Err(Trouble::new(format!("--method {method} is for --as {implied}")));
    } else if matches!((form, format), ("regex", "jff") | ("regex" | "grammar", "dot" | "svg")) {
        return Err(Trouble::new(format!("--format {format} is for automata")));
    }
    let language = operands.language_of(&operand)?;
    let mut comment = |steps: Vec<String>| {
        let comments = String::from_iter(steps.iter().map(|step| format!("# {step}\n")));
        if format == "table" {
            answer.write(comments)?
        } else {
            diagnostic::write(comments.as_bytes())
        }
        Ok::<_, Trouble>(())
    };
    if form == "regex" {
        let (pattern, steps) = match to_pattern {
            _ if !has_steps => (language.to_pattern(notation)?, Vec::new()),
            None if !operand.is_file => {
                (language.to_pattern(notation)?, language.pattern_steps(notation)?)
            }
            method => language.pattern_by(method.unwrap_or_default(), notation)?,
        };
        return comment(steps).and_then(|()| answer.line(pattern));
    }
    let automaton = match form {
        "enfa" => Form::Enfa,
        "nfa" => Form::Nfa,
        "dfa" => Form::Dfa,
        _ => Form::Minimal,
    };
    if has_steps {
        comment(language.steps_by(automaton, to_minimal.unwrap_or_default())?)?;
    }
    match (form, format) {
        ("grammar", "jff") => answer.write(language.to_grammar()?.to_jflap()?),
        ("grammar", _) => answer.write(language.to_grammar()?),
        _ => print(&language, automaton, format, answer),
    }
}

pub fn print(
    language: &Language,
    form: Form,
    format: &str,
    answer: &mut Answer,
) -> Result<(), Trouble> {
    let automaton = language.automaton(form)?;
    match format {
        "jff" => answer.write(automaton.to_jflap()?),
        _ if answer.picture(format, || automaton.diagram())? => Ok(()),
        _ => answer.write(automaton),
    }
}
