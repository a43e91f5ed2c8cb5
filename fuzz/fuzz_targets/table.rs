//! The readers of transition tables and of `lang`'s patterns. Whatever is read must come back the
//! same from each form that it can be shown in.

#![no_main]

use kleene::lang::MinimizeMethod::{Pairs, Partitions};
use kleene::lang::PatternMethod::{Arden, ArdenIncoming, Elimination, Paths};
use kleene::lang::{Error, Form, Halt, Language, Notation, Reader, Transducer, TwoWay};
use kleene_fuzz::{Case, has_large_count};

/// Fails only for a budget, or for a form that the language does not have.
fn check(
    reader: &Reader,
    language: &Language,
    word: &str,
    case: &mut Case<'_>,
) -> Result<(), Error> {
    let form = case.pick(&[Form::Enfa, Form::Nfa, Form::Dfa, Form::Minimal]);
    let notation = case.pick(&[Notation::Standard, Notation::Textbook]);
    let (text, again) = match case.rng.u32(..4) {
        0 => language
            .pattern_by(case.pick(&[Elimination, Arden, ArdenIncoming, Paths]), notation)
            .map(|(text, _)| {
                (text.clone(), reader.clone().with_notation(notation).pattern(&text))
            })?,
        1 => language.to_grammar().map(|it| (it.to_string(), reader.read(it.to_string())))?,
        _ => language.automaton(form).map(|it| (it.to_string(), reader.read(it.to_string())))?,
    };
    assert!(matches!(again, Ok(_) | Err(Error::OverBudget(_))), "{text}\n{again:?}");
    assert_eq!(language.word_in_just_one(&again?)?, None, "{text}");
    if let Some(word) = language.shortest()? {
        assert!(
            language.accepts(&word)
                && language.reverse().accepts(&word.chars().rev().collect::<String>())
        );
    }
    match case.rng.u32(..6) {
        0 => language.steps(form).map(drop),
        1 => language.steps_by(Form::Minimal, case.pick(&[Pairs, Partitions])).map(drop),
        2 => language.classes().map(drop),
        3 => language.automaton(form)?.computations(word).map(drop),
        4 => Some(language.automaton(form)?.diagram())
            .filter(|it| it.to_dot().len() < 600)
            .map_or(Ok(()), |it| it.to_svg().map(drop)),
        _ => Ok(()),
    }
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut case = Case::new(input);
    let (reader, word) = (Reader::new().with_budget(20_000), String::from_utf8_lossy(case.subject));
    let pattern = String::from_utf8_lossy(case.source);
    let textbook = reader.clone().with_notation(Notation::Textbook);
    // Large counts and Unicode's classes would take most of the time.
    let is_light =
        !has_large_count(case.source) && (!pattern.contains('\\') || case.rng.u8(..16) == 0);
    let patterns =
        [&reader, &textbook].into_iter().filter(|_| is_light).map(|it| it.pattern(&pattern));
    for language in patterns.chain([reader.read(case.source)]) {
        let result = language.and_then(|language| check(&reader, &language, &word, &mut case));
        assert!(result.err().is_none_or(|error| !error.to_string().is_empty()));
    }
    if let (Ok(machine), Ok(language)) = (TwoWay::new(case.source), reader.read(case.source)) {
        assert_eq!(machine.run(&word).halt == Halt::Accepted, language.accepts(&word));
    }
    if let Ok(machine) = Transducer::new(case.source) {
        let again = Transducer::new(machine.to_string()).expect("a table reads back");
        assert_eq!(again.run(&word).ok(), machine.run(&word).ok());
        let twice = Transducer::new(machine.converted().to_string()).expect("a table reads back");
        assert_eq!(twice.run(&word).is_ok(), machine.run(&word).is_ok());
    }
});
