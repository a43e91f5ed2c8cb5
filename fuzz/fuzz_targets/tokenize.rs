//! Tokenizing in chunks on several threads, mapped or read, against the lexer's plain iterator.

#![no_main]

use std::io::{Seek, Write};

use kleene::internal::*;
use kleene_fuzz::{Case, POOL};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut case = Case::new(input);
    if kleene_fuzz::has_large_count(case.source) {
        return;
    }
    let Ok(lexicon) = Lexicon::new(case.source, LexOptions::default()) else { return };
    let len = case.pick(&[0, 200, 5000]);
    // After a newline, no text looks compressed.
    let text = [b"\n", &case.stretched(len)[..]].concat();
    let lexer = kleene::lex::Lexer::new(case.source).unwrap();
    let expected: String = (lexer.tokens(&text))
        .map(|token| token.map_or_else(|error| (None, error.span), |it| (Some(it.kind), it.span)))
        .map(|token| format!("{token:?}\n"))
        .collect();

    let mut file = tempfile::tempfile().unwrap();
    file.write_all(&text).unwrap();
    let tokenizer = Tokenizer {
        lexicon: &lexicon,
        workers: Workers::on(POOL.clone()),
        chunk_size: case.pick(&[3, 17, 100, 2000]),
        token_limit: 1 << 20,
        encoding: None,
        mapping: MappingPermit::by_handling_sigbus().filter(|_| case.rng.bool()),
    };
    let format = |batch: &mut Vec<u8>, token: PlacedToken<'_>| {
        let kind = (token.kind != UNMATCHED).then(|| &lexicon.kinds[token.kind as usize]);
        let start = token.offset as usize;
        writeln!(batch, "{:?}", (kind, start..start + token.text.len())).unwrap();
    };
    let mut listed = Vec::new();
    let mut deliver = |batch: &[u8]| listed.write_all(batch).is_ok();
    let [listing, counting] = [Some(TokenOutput { format: &format, deliver: &mut deliver }), None]
        .map(|output| {
            file.rewind().unwrap();
            tokenizer.run(&file, output)
        });
    assert_eq!(String::from_utf8(listed).unwrap(), expected, "chunks of {}", tokenizer.chunk_size);
    assert!(listing.fault.is_none() && counting.fault.is_none());
    assert_eq!(listing.counts, counting.counts);
});
