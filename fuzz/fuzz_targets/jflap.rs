//! JFLAP's files. Whatever is read, from one or from a table or a grammar, must come back from its own.

#![no_main]

use kleene::grammar::{Grammar, Parse};
use kleene::lang::{Error, Form, Reader, Transducer};
use kleene_fuzz::Case;

const BUDGET: usize = 20_000;

fn check_automaton(source: &[u8]) -> Result<(), Error> {
    let reader = Reader::new().with_budget(BUDGET);
    let language = reader.read(source)?;
    let file = language.automaton(Form::Enfa)?.to_jflap()?;
    let again = reader.read(&file);
    assert!(matches!(again, Ok(_) | Err(Error::OverBudget(_))), "{file}\n{again:?}");
    assert_eq!(language.word_in_just_one(&again?)?, None, "{file}");
    let table = language.automaton(Form::Enfa)?.to_string();
    let again = reader.read(&table).unwrap_or_else(|error| panic!("{table}\n{error}"));
    assert_eq!(language.word_in_just_one(&again)?, None, "{table}");
    Ok(())
}

fn check_machine(source: &[u8], word: &str) -> Result<(), Error> {
    let machine = Transducer::new(source)?;
    for text in [machine.to_string(), machine.to_jflap()?] {
        let again = Transducer::new(&text).inspect_err(|error| {
            assert!(error.to_string().contains("no moves"), "{text}\n{error}");
        })?;
        assert_eq!(again.run(word).ok(), machine.run(word).ok(), "{text}");
    }
    Ok(())
}

fn check_grammar(source: &[u8], word: &str) -> Result<(), Error> {
    let grammar = Grammar::new(source)?.with_budget(BUDGET);
    let file = grammar.to_jflap()?;
    let again = Grammar::new(&file).unwrap_or_else(|error| panic!("{file}\n{error}"));
    let rejects = |it: &Grammar| it.parse(word).map(|parse| matches!(parse, Parse::Rejected(_)));
    assert_eq!(rejects(&again.with_budget(BUDGET))?, rejects(&grammar)?, "{file}");
    Ok(())
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Case { source, subject, .. } = Case::new(input);
    // Blanks keep terminals apart, and JFLAP spells those letter by letter.
    let word = String::from_iter(
        String::from_utf8_lossy(subject).chars().take(8).filter(|c| !c.is_whitespace()),
    );
    for result in
        [check_automaton(source), check_machine(source, &word), check_grammar(source, &word)]
    {
        assert!(result.err().is_none_or(|error| !error.to_string().is_empty()));
    }
});
