//! The lists of names in a scanner: its state, its accessors, and what a prefix renames.

use super::Generator;

/// What a scanner remembers: static variables, or members of `struct yyguts_t`. All start as 0.
const FIELDS: [(&str, &str, &str); 21] = [
    ("char *", "yy_c_buf_p", "the next byte to scan"),
    ("char ", "yy_hold_char", "that byte, in whose place a NUL may end the token"),
    ("int ", "yy_n_chars", "the bytes in the current buffer"),
    ("int ", "yy_init", ""),
    ("int ", "yy_start", "1 plus twice the start condition"),
    ("int ", "yy_did_buffer_switch_on_eof", ""),
    ("YY_BUFFER_STATE *", "yy_buffer_stack", ""),
    ("size_t ", "yy_buffer_stack_top", ""),
    ("size_t ", "yy_buffer_stack_max", ""),
    ("int *", "yy_start_stack", ""),
    ("int ", "yy_start_stack_ptr", ""),
    ("int ", "yy_start_stack_depth", ""),
    ("int ", "yy_more_flag", ""),
    ("int ", "yy_more_len", "how much of the token yymore has kept"),
    ("char *", "yy_token_start", "for yyless, since an action may move yytext"),
    ("int ", "yy_match_len", "the token and its trailing context"),
    ("int *", "yy_visited", "for REJECT, the state after each byte"),
    ("size_t ", "yy_visited_max", ""),
    ("int ", "yy_choice", "for REJECT, the next of yy_choices"),
    ("char ", "yy_nothing", "the input while there is no buffer"),
    ("char *", "yytext_ptr", "the token in the buffer"),
];

/// After `yy`, the functions that every scanner exports, and the variables of one that has any.
const FUNCTIONS: &str = "lex lex_init lex_init_extra lex_destroy restart wrap alloc realloc free \
    _create_buffer _switch_to_buffer _flush_buffer _delete_buffer push_buffer_state \
    pop_buffer_state _scan_buffer _scan_bytes _scan_string";
const VARIABLES: &str = "in out leng text lineno _flex_debug";

struct Accessor {
    name: &'static str,
    c_type: String,
    variable: &'static str,
    has_setter: bool,
}

impl Generator<'_> {
    /// A line for each field, from its type, its name and its comment.
    pub(super) fn fields(&self, line: impl Fn(&str, &str, String) -> String) -> String {
        let own = FIELDS.iter().filter(|(_, name, _)| *name != "yytext_ptr" || self.holds("array"));
        let comment =
            |text: &str| if text.is_empty() { String::new() } else { format!(" /* {text} */") };
        own.map(|(c_type, name, text)| line(c_type, name, comment(text)) + "\n").collect()
    }

    fn accessors(&self) -> Vec<Accessor> {
        let extra = format!("{} ", self.own_extra());
        let all = [
            ("text", "char *", "yytext", None),
            ("leng", "int ", "yyleng", None),
            ("in", "FILE *", "yyin", None),
            ("out", "FILE *", "yyout", None),
            ("debug", "int ", "yy_flex_debug", None),
            ("lineno", "int ", "yylineno", None),
            ("column", "int ", "yycolumn", Some("reentrant")),
            ("extra", &extra, "yyextra", Some("reentrant")),
            ("lval", "YYSTYPE *", "yylval", Some("bridge")),
            ("lloc", "YYLTYPE *", "yylloc", Some("locations")),
        ];
        let exists = |flag: &str| self.holds("reentrant") && self.holds(flag);
        let own = all.into_iter().filter(|(.., flag)| flag.is_none_or(exists));
        own.map(|(name, c_type, variable, _)| Accessor {
            name,
            c_type: c_type.into(),
            variable,
            has_setter: !matches!(name, "text" | "leng"),
        })
        .collect()
    }

    /// The accessors that are wanted, as prototypes with `prefix`, or as definitions.
    pub(super) fn accessor_code(&self, prefix: &str, with_bodies: bool) -> String {
        let (only, last, guts) = (self.word("ONLY"), self.word("LAST"), self.word("GUTS"));
        let mut code = String::new();
        for Accessor { name, c_type, variable, has_setter } in self.accessors() {
            let (mut get, mut set) =
                (format!("return {variable};"), format!("{variable} = yy_value;"));
            if self.holds("reentrant") && matches!(name, "lineno" | "column") {
                get = format!("return YY_CURRENT_BUFFER ? {variable} : 0;");
                set = format!(
                    "if (YY_CURRENT_BUFFER)\n        {set}\n    else\n        YY_FATAL_ERROR(\"yyset_{name} needs a buffer\");"
                );
            }
            let getter = ("get", format!("{c_type}{prefix}get_{name}({only})"), get);
            let setter = has_setter
                .then(|| ("set", format!("void {prefix}set_{name}({c_type}yy_value{last})"), set));
            for (verb, head, body) in [getter].into_iter().chain(setter) {
                let guard = format!("YY_NO_{verb}_{name}").to_uppercase();
                code += &match with_bodies {
                    _ if self.holds(&format!("noyy{verb}_{name}")) => continue,
                    true => {
                        format!("#ifndef {guard}\n{head}\n{{\n{guts}    {body}\n}}\n#endif\n\n")
                    }
                    false => format!("{head};\n"),
                };
            }
        }
        code
    }

    /// The macros that give the exported names their prefix.
    pub(super) fn renames(&self) -> String {
        let variables = VARIABLES.split(' ').filter(|_| !self.holds("reentrant"));
        let mut names: Vec<String> =
            FUNCTIONS.split(' ').chain(variables).map(str::to_owned).collect();
        for Accessor { name, has_setter, .. } in self.accessors() {
            names.extend(
                [format!("get_{name}")]
                    .into_iter()
                    .chain(has_setter.then(|| format!("set_{name}"))),
            );
        }
        let rename = |name: &String| {
            format!("#ifndef yy{name}\n#define yy{name} {}{name}\n#endif\n", self.prefix)
        };
        names.iter().filter(|_| self.prefix != "yy").map(rename).collect()
    }
}
