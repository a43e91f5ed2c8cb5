//! Writing a scanner as C, with flex's interface.
//!
//! The fixed parts are the templates beside this file. Every scanner has its DFA as `tables`, which
//! one function walks, and which serves for refilling, NUL bytes and `REJECT`. It also has it as
//! direct code (`states`), for all the tokens that need none of that. A C++ scanner is the same
//! text within a struct. The names that are not flex's begin with `yykl_` or `YYKL_`.

mod actions;
mod array;
mod listing;
mod names;
mod states;
mod tables;

use std::collections::BTreeSet;

use self::listing::Listing;
use self::states::States;
use super::automaton::LexAutomaton;
use super::direct::{Budget, Direct};
use super::file::RuleFile;
use super::template::expand;
use crate::syntax::{Diagnostic, escaped};

/// `FlexLexer.h`, for machines without flex.
pub const CLASS_HEADER: &str = include_str!("FlexLexer.h");

const BUDGET: Budget = Budget { moves: 2500, beyond_ascii: 100 };
/// A table with more cells is packed.
const MOST_PLAIN_CELLS: usize = 256 << 10;

/// The names of the files that take part, and macros to define.
#[derive(Clone, Copy, Debug)]
pub struct CFiles<'a> {
    /// The rule file.
    pub rules: &'a [u8],
    /// The scanner.
    pub source: &'a [u8],
    /// Its header, if one is wanted.
    pub header: Option<&'a [u8]>,
    /// Each `NAME` or `NAME=VALUE`.
    pub defines: &'a [String],
}

/// A generated scanner.
#[derive(Debug)]
pub struct CScanner {
    /// The C file.
    pub source: Vec<u8>,
    /// Its header, if one was wanted.
    pub header: Option<Vec<u8>>,
    /// What it was made from.
    pub automaton: LexAutomaton,
}

struct Generator<'a> {
    file: &'a RuleFile,
    automaton: LexAutomaton,
    prefix: String,
    /// `yy_act` for each rule, and last for the default one. `<<EOF>>` rules are not counted.
    numbers: Vec<u32>,
    direct: Option<States>,
    rejects: bool,
    uses_more: bool,
    uses_stack: bool,
    /// An action may come back to the token's start, which must then be remembered.
    rereads: bool,
}

impl RuleFile {
    /// The C scanner for this file.
    pub fn to_c(&self, files: CFiles<'_>) -> Result<CScanner, Vec<Diagnostic>> {
        let errors = self.unsupported();
        if !errors.is_empty() {
            return Err(errors);
        }
        let uses = |option, word| {
            self.options.is_on(option) || (!self.options.is_off(option) && self.mentions(word))
        };
        let rejects = uses("reject", "REJECT");
        let automaton = LexAutomaton::new(self, rejects).map_err(|error| vec![error])?;
        let counts = self.rules.iter().map(|rule| u32::from(rule.pattern.is_some())).chain([1]);
        let numbers: Vec<u32> = counts
            .scan(0, |total, count| Some(std::mem::replace(total, *total + count) + 1))
            .collect();
        let generator = Generator {
            file: self,
            prefix: escaped(self.options.text("prefix").unwrap_or(b"yy")),
            direct: (!rejects)
                .then(|| Direct::new(self, &automaton, BUDGET))
                .flatten()
                .map(|plan| States::new(&plan, &numbers)),
            automaton,
            numbers,
            rejects,
            uses_more: uses("yymore", "yymore"),
            uses_stack: uses("stack", "yy_push_state") || self.options.is_on("c++"),
            rereads: rejects
                || ["yyless", "input", "yyinput"].iter().any(|word| self.mentions(word)),
        };
        let write = |template, name, is_header| {
            let mut out = Vec::new();
            generator.write(
                template,
                &Target {
                    listing: Listing::new(self, files.rules, name),
                    defines: files.defines,
                    is_header,
                },
                &mut out,
            );
            out
        };
        let source = write(include_str!("scanner.c.in"), files.source, false);
        let header = files.header.map(|name| write(include_str!("header.h.in"), name, true));
        Ok(CScanner { source, header, automaton: generator.automaton })
    }

    /// Whether the code uses names of `<limits.h>`, and defines each of them itself. Flex leaves that
    /// header out, so its users may have a `PATH_MAX` of their own.
    fn has_own_limits(&self) -> bool {
        const STEMS: &str = "CHAR SCHAR UCHAR SHRT USHRT INT UINT LONG ULONG LLONG ULLONG SSIZE \
            MB_LEN PATH NAME HOST_NAME LINE LINK ARG";
        let is_limit = |word: &[u8]| {
            let stem = [b"_MAX", b"_MIN", b"_BIT"].iter().find_map(|end| word.strip_suffix(*end));
            matches!(word, b"MAX_INPUT" | b"MAX_CANON" | b"PIPE_BUF")
                || stem.is_some_and(|stem| STEMS.split(' ').any(|it| it.as_bytes() == stem))
        };
        let words = Vec::from_iter(self.words(true));
        let (mut used, mut defined) = (BTreeSet::new(), BTreeSet::new());
        for at in (0..words.len()).filter(|&at| is_limit(words[at])) {
            used.insert(words[at]);
            match (&words[..at], &words[at + 1..]) {
                // It takes the system's where there is one.
                ([.., b"ifndef"], _) => return false,
                (_, [b"=", b"=", ..]) => {}
                ([.., b"define"], _) | (_, [b"=", ..]) => _ = defined.insert(words[at]),
                _ => {}
            }
        }
        !used.is_empty() && used == defined
    }

    fn unsupported(&self) -> Vec<Diagnostic> {
        let options = &self.options;
        let is_identifier = |name: &[u8]| {
            name.first().is_some_and(|first| !first.is_ascii_digit())
                && name.iter().all(|&byte| byte == b'_' || byte.is_ascii_alphanumeric())
        };
        let (is_class, on) = (options.is_on("c++"), |name| options.is_on(name));
        let no_bridge = "a C++ scanner cannot have bison-bridge or bison-locations";
        let faults = [
            ("token-type", self.has_values(), "the actions are Rust, so this file needs --rust"),
            ("yyclass", !is_class && options.text("yyclass").is_some(), "this needs %option c++"),
            ("reentrant", is_class && on("reentrant"), "a C++ scanner needs no option reentrant"),
            ("bison-bridge", is_class && on("bison-bridge"), no_bridge),
            ("bison-locations", is_class && on("bison-locations"), no_bridge),
            (
                "tables-file",
                options.text("tables-file").is_some(),
                "serialized tables are not supported",
            ),
            (
                "tables-verify",
                options.is_on("tables-verify"),
                "serialized tables are not supported",
            ),
            (
                "prefix",
                !options.text("prefix").is_none_or(is_identifier),
                "the prefix must be a C identifier",
            ),
        ];
        let at = |name: &str| options.offset(name)..options.offset(name) + name.len();
        let mut errors: Vec<_> = faults
            .iter()
            .filter(|(_, is_fault, _)| *is_fault)
            .map(|&(name, _, message)| self.error(at(name), message))
            .collect();
        for condition in
            self.conditions.iter().filter(|condition| !is_identifier(condition.name.as_bytes()))
        {
            errors.push(
                self.error(
                    condition.span.clone(),
                    "in C, a start condition's name cannot hold a -",
                ),
            );
        }
        errors
    }
}

/// One file that is being written.
struct Target<'a> {
    listing: Listing<'a>,
    defines: &'a [String],
    is_header: bool,
}

impl Generator<'_> {
    fn holds(&self, flag: &str) -> bool {
        let (file, on) = (self.file, |name| self.file.options.is_on(name));
        match flag {
            // As in flex, the class has only a pointer.
            "array" => (on("array") || on("lex-compat")) && !on("c++"),
            "batch" => {
                file.options.is_off("interactive")
                    || ((on("full") || on("fast")) && !on("interactive"))
            }
            "limits" => !file.has_own_limits(),
            "prefix" => self.prefix != "yy",
            "yyclass" => file.options.text("yyclass").is_some(),
            "rereads" => self.rereads || self.holds("array"),
            "marks" => self.direct.as_ref().is_some_and(|direct| direct.has_marks),
            "words" => self.direct.as_ref().is_some_and(|direct| direct.has_words),
            "lines" => on("yylineno") || on("lex-compat"),
            "bridge" => on("bison-bridge") || on("bison-locations"),
            "locations" => on("bison-locations"),
            "noyywrap" => file.options.is_off("yywrap") || on("main"),
            "interactive" => on("interactive") || on("always-interactive"),
            "reject" => self.rejects,
            "more" => self.uses_more,
            "stack" => self.uses_stack,
            "direct" => self.direct.is_some(),
            "packed" => self.automaton.table.next.len() > MOST_PLAIN_CELLS,
            "split" => self.automaton.most_threads() > 0,
            "skips" => (0..file.rules.len()).any(|rule| self.is_skipped(rule)),
            "bol" => file
                .rules
                .iter()
                .flat_map(|rule| &rule.pattern)
                .any(|pattern| pattern.at_line_start),
            _ => flag.strip_prefix("no").map_or_else(|| on(flag), |name| file.options.is_off(name)),
        }
    }

    /// What sets the text of a reentrant or a C++ scanner apart from a plain one's.
    fn word(&self, gap: &str) -> &'static str {
        let is_class = self.holds("c++");
        let [plain, reentrant] = match gap {
            "FILE" => return if is_class { "std::streambuf" } else { "FILE" },
            "STATIC" => return if is_class { "" } else { "static " },
            "S" => return if is_class { "yykl_scanner(this)." } else { "" },
            "G" => ["", "yyg->"],
            "ONLY" => ["void", "yyscan_t yyscanner"],
            "LAST" => ["", ", yyscan_t yyscanner"],
            "CALL" => ["", "yyscanner"],
            "PASS" => ["", ", yyscanner"],
            "PASS_GUTS" => ["", ", yyg"],
            "GUTS" => {
                ["", "    struct yyguts_t *yyg YYKL_UNUSED = (struct yyguts_t *) yyscanner;\n"]
            }
            "TEXT_FIELD" => ["yytext", "yytext_r"],
            _ => unreachable!("the templates have no gap {gap}"),
        };
        if self.holds("reentrant") { reentrant } else { plain }
    }

    /// The type of `yyextra`. Another scanner's header may have taken the macro.
    fn own_extra(&self) -> String {
        String::from_utf8_lossy(self.file.options.text("extra-type").unwrap_or(b"YY_EXTRA_TYPE"))
            .into_owned()
    }

    fn write(&self, template: &str, target: &Target<'_>, out: &mut Vec<u8>) {
        let (file, listing) = (self.file, &target.listing);
        expand(
            template,
            out,
            |flag| self.holds(flag),
            |gap, out| match gap {
                "INTERFACE" => self.write(include_str!("interface.h.in"), target, out),
                "ACCESSORS" => self.write(include_str!("accessors.h.in"), target, out),
                "BUFFERS" => self.write(include_str!("buffers.c.in"), target, out),
                "STEP" => self.write(include_str!("step.c.in"), target, out),
                "DIRECT" => self.write(include_str!("direct.c.in"), target, out),
                "READING" => self.write(include_str!("reading.c.in"), target, out),
                "LIFETIME" => self.write(include_str!("lifetime.c.in"), target, out),
                "CLASS_METHODS" => self.write(include_str!("class.cc.in"), target, out),
                "MATCHING" => self.write(include_str!("matching.c.in"), target, out),
                "SERVICES" => self.write(include_str!("services.c.in"), target, out),
                "TOP" => listing.copy_all(&file.top, out),
                "PROLOGUE" => listing.copy_all(&file.prologue, out),
                "ENTRY" => listing.copy_all(&file.entry, out),
                "EPILOGUE" => listing.copy(file.epilogue.clone(), out),
                "ACTIONS" => self.actions(out, listing),
                _ => out.extend(self.text(gap, target).bytes()),
            },
        );
    }

    fn text(&self, gap: &str, target: &Target<'_>) -> String {
        // The scanner renames by macros, which a header must not leave behind.
        let prefix = if target.is_header { &self.prefix } else { "yy" };
        match gap {
            "P" => prefix.into(),
            "WRAP" => format!("{}wrap", self.prefix),
            "DEFINES" => {
                let parts =
                    target.defines.iter().map(|text| text.split_once('=').unwrap_or((text, "1")));
                parts.map(|(name, value)| format!("#define {name} {value}\n")).collect::<String>()
                    + &self.renames()
            }
            "CONDITIONS" => self
                .file
                .conditions
                .iter()
                .enumerate()
                .map(|(number, it)| format!("#define {} {number}\n", it.name))
                .collect(),
            "RULE_COUNT" => self.numbers[self.file.rules.len()].to_string(),
            "MOST_THREADS" => self.automaton.most_threads().to_string(),
            "EXTRA" => {
                self.file.options.text("extra-type").map_or("void *".into(), |_| self.own_extra())
            }
            "OWN_EXTRA" => self.own_extra(),
            "LEX_PARAMETERS" => {
                let all = [
                    ("bridge", "YYSTYPE *yylval_param"),
                    ("locations", "YYLTYPE *yylloc_param"),
                    ("reentrant", "yyscan_t yyscanner"),
                ];
                let own: Vec<&str> = all
                    .iter()
                    .filter(|(flag, _)| self.holds(flag))
                    .map(|&(_, text)| text)
                    .collect();
                if own.is_empty() { "void".into() } else { own.join(", ") }
            }
            "CLASS" => format!("{}FlexLexer", self.prefix),
            "YYCLASS" => self
                .file
                .options
                .text("yyclass")
                .map_or_else(|| self.text("CLASS", target), escaped),
            "CLASS_HEADER" => CLASS_HEADER.into(),
            _ if gap.ends_with("_FIELDS") => self.fields(gap),
            "ACCESSOR_DECLARATIONS" => self.accessor_code(prefix, false),
            "ACCESSOR_DEFINITIONS" => self.accessor_code(prefix, true),
            "TABLES" => self.tables(),
            "DIRECT_HELPERS" => self.direct.iter().map(|direct| direct.helpers.as_str()).collect(),
            "STATES" => self.direct.iter().map(|direct| direct.code.as_str()).collect(),
            _ => self.word(gap).into(),
        }
    }
}
