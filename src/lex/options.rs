//! What `%option` can set.

use std::collections::HashMap;

/// The options that are on or off. `no` before a name turns it off.
const SWITCHES: &str = "\
    7bit 8bit align always-interactive ansi-definitions ansi-prototypes array backup bison-bridge \
    bison-locations c++ caseless debug default direct ecs fast full input interactive lex-compat line \
    main meta-ecs never-interactive perf-report posix-compat read reentrant reject stack stdinit stdout \
    tables-verify unicode unistd unput verbose warn yylineno yymore yywrap \
    yy_push_state yy_pop_state yy_top_state yy_scan_buffer yy_scan_bytes yy_scan_string \
    yyalloc yyrealloc yyfree yyget_column yyset_column yyget_debug yyset_debug yyget_extra \
    yyset_extra yyget_in yyset_in yyget_leng yyget_lineno yyset_lineno yyget_lloc yyset_lloc \
    yyget_lval yyset_lval yyget_out yyset_out yyget_text";

/// Other names, each with whether it means the same or the opposite.
const ALIASES: [(&str, &str, bool); 9] = [
    ("batch", "interactive", false),
    ("case-insensitive", "caseless", true),
    ("case-sensitive", "caseless", false),
    ("caseful", "caseless", false),
    ("header", "header-file", true),
    ("pointer", "array", false),
    ("posix", "posix-compat", true),
    ("yyinput", "input", true),
    ("yyunput", "unput", true),
];

/// The options that take a text.
const TEXTS: [&str; 8] = [
    "error-type",
    "extra-type",
    "header-file",
    "outfile",
    "prefix",
    "tables-file",
    "token-type",
    "yyclass",
];

/// The options of one rule file. A later setting replaces an earlier one.
#[derive(Clone, Debug, Default)]
pub struct Options {
    switches: HashMap<&'static str, bool>,
    texts: HashMap<&'static str, Vec<u8>>,
    /// Where in the file each was set.
    offsets: HashMap<&'static str, usize>,
}

impl Options {
    /// Those that the environment sets, as it does for flex.
    pub fn from_environment() -> Self {
        let mut options = Self::default();
        options
            .switches
            .extend(std::env::var_os("POSIXLY_CORRECT").map(|_| ("posix-compat", true)));
        options
    }

    /// Applies `name` or `name="text"`, written at `offset` if it is from the file.
    pub fn set(
        &mut self,
        name: &str,
        text: Option<&[u8]>,
        offset: Option<usize>,
    ) -> Result<(), String> {
        let lower = name.to_ascii_lowercase();
        let plain = lower.trim_start_matches("no");
        let is_on = (lower.len() - plain.len()).is_multiple_of(4);
        let alias = ALIASES.iter().find(|(alias, ..)| *alias == plain);
        let (plain, is_on) =
            alias.map_or((plain, is_on), |&(_, known, agrees)| (known, is_on == agrees));
        let known = SWITCHES.split(' ').chain(TEXTS).find(|known| *known == plain);
        let known = known.ok_or_else(|| format!("unknown option '{name}'"))?;
        match (TEXTS.contains(&known), text) {
            (true, Some(text)) if is_on => drop(self.texts.insert(known, text.to_vec())),
            (false, None) => drop(self.switches.insert(known, is_on)),
            (true, _) => return Err(format!("expected {known}=\"…\"")),
            (false, Some(_)) => return Err(format!("option '{name}' takes no value")),
        }
        self.offsets.extend(offset.map(|offset| (known, offset)));
        Ok(())
    }

    /// The names of all that is on or off.
    pub fn switches() -> impl Iterator<Item = &'static str> {
        let aliases = ALIASES.iter().filter(|(_, known, _)| !TEXTS.contains(known));
        SWITCHES.split(' ').chain(aliases.map(|&(alias, ..)| alias))
    }

    /// Whether a switch has been turned on.
    pub fn is_on(&self, name: &str) -> bool {
        self.switch(name) == Some(true)
    }

    /// Whether it has been turned off.
    pub fn is_off(&self, name: &str) -> bool {
        self.switch(name) == Some(false)
    }

    fn switch(&self, name: &str) -> Option<bool> {
        debug_assert!(SWITCHES.split(' ').any(|known| known == name), "{name} is no option");
        self.switches.get(name).copied()
    }

    /// The text of an option that takes one.
    pub fn text(&self, name: &str) -> Option<&[u8]> {
        self.texts.get(name).map(Vec::as_slice)
    }

    /// Where an option was set, or 0 if not in the file.
    pub(super) fn offset(&self, name: &str) -> usize {
        self.offsets.get(name).copied().unwrap_or(0)
    }
}
