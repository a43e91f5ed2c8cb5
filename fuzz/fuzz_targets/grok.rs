//! Grok. The source has a pattern, and on further lines definitions. A pattern of the default syntax
//! must keep its meaning, and one name for a definition must find what another does.

#![no_main]

use std::ops::Range;

use kleene::RegexBuilder;
use kleene_fuzz::Case;

fn matches(builder: &mut RegexBuilder, text: &str) -> Option<Vec<Range<usize>>> {
    let built = builder.size_limit(60_000).build();
    let regex = built.inspect_err(|error| assert!(!error.to_string().is_empty())).ok()?;
    Some(regex.captures_iter(text).map(|all| all.get_match().range()).collect())
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let case = Case::new(input);
    let [source, text] = [case.source, case.subject].map(String::from_utf8_lossy);
    let (pattern, definitions) = source.split_once('\n').unwrap_or((&source, ""));
    let grok = |pattern: &str, definitions: &str| {
        matches(RegexBuilder::new(pattern).grok_definitions(definitions), &text)
    };
    let found = grok(pattern, definitions);
    if let Some(plain) = matches(&mut RegexBuilder::new(pattern), &text)
        && !pattern.contains("%{")
        && grok("", definitions).is_some()
    {
        assert_eq!(found, Some(plain));
    }
    let named = format!("{definitions}\nINNER_ {pattern}\nOUTER_ %{{INNER_:field}}");
    if let (Some(inner), Some(outer)) = (grok("%{INNER_}", &named), grok("%{OUTER_}", &named)) {
        assert_eq!(inner, outer);
    }
});
