//! The reader of lex rule files, the warnings, and both generators.

#![no_main]

use kleene::Diagnostic;
use kleene::internal::{CFiles, LexOptions, Lexicon, RuleFile};

fn show(all: Vec<Diagnostic>) {
    assert!(all.iter().all(|one| one.to_string().contains(": ")));
}

fn refused(errors: Vec<Diagnostic>) {
    assert!(!errors.is_empty());
    show(errors);
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let file = match RuleFile::parse(input, LexOptions::default()) {
        Ok(file) => file,
        Err(errors) => return refused(errors),
    };
    if kleene_fuzz::has_large_count(input) {
        return;
    }
    let files = CFiles { rules: b"a.l", source: b"a.c", header: Some(b"a.h"), defines: &[] };
    file.to_c(files).map_or_else(refused, drop);
    let Ok(lexicon) = Lexicon::new(input, LexOptions::default()).map_err(refused) else { return };
    show(lexicon.warnings(true));
    lexicon.to_rust(b"a.l").map_or_else(refused, |source| drop(String::from_utf8(source).unwrap()));
});
