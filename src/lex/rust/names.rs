//! The names of kinds and start conditions, as variants of an enum.

use std::collections::HashSet;

const KEYWORDS: &str = "abstract as async await become box break const continue do dyn else enum extern \
    false final fn for gen if impl in let loop macro match mod move mut override priv pub ref return \
    static struct trait true try type typeof unsafe unsized use virtual where while yield \
    _ crate self Self super name";

const PUNCTUATION: &str = "!Bang \"Quote #Hash $Dollar %Percent &Ampersand (LeftParen )RightParen *Star \
    +Plus ,Comma -Minus .Dot /Slash :Colon ;Semicolon <Less =Equals >Greater ?Question @At [LeftBracket \
    ]RightBracket ^Caret _Underscore `Backtick {LeftBrace |Bar }RightBrace ~Tilde";

/// Distinct identifiers for the names of kinds or conditions. A name that is one stays as it is.
pub(super) fn variants<'a>(names: impl Iterator<Item = &'a String> + Clone) -> Vec<String> {
    let is_keyword = |name: &str| KEYWORDS.split(' ').any(|keyword| keyword == name);
    let is_fit = |name: &str| !name.contains(['\'', '-']) && !is_keyword(name);
    let mut taken: HashSet<String> = names.clone().filter(|name| is_fit(name)).cloned().collect();
    let variant = |name: &String| {
        let mut variant = match name.strip_prefix('\'').and_then(|rest| rest.strip_suffix('\'')) {
            None if is_fit(name) => return name.clone(),
            None => name.replace('-', "_"),
            Some(" ") => "Space".into(),
            Some(r"\n") => "Newline".into(),
            Some(r"\t") => "Tab".into(),
            Some(r"\r") => "Return".into(),
            Some(r"\\") => "Backslash".into(),
            Some(r"\'") => "Apostrophe".into(),
            Some(c) => {
                let named = PUNCTUATION.split(' ').find_map(|entry| entry.strip_prefix(c));
                named.map_or_else(|| format!("Char_{}", c.trim_start_matches('\\')), str::to_owned)
            }
        };
        while is_keyword(&variant) || !taken.insert(variant.clone()) {
            variant.push('_');
        }
        variant
    };
    names.map(variant).collect()
}
