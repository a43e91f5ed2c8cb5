//! The lists of names in a scanner: its state, its accessors, and what a prefix renames.

use super::Generator;

/// What a scanner remembers: static variables, or members of `struct yyguts_t`. All start as 0.
/// Each has its type, its name, the flag of the scanners that need it, and a comment.
const FIELDS: [(&str, &str, &str, &str); 24] = [
    ("char *", "yy_c_buf_p", "", "the next byte to scan"),
    ("char ", "yy_hold_char", "", "that byte, in whose place a NUL may end the token"),
    ("int ", "yy_n_chars", "", "the bytes in the current buffer"),
    ("int ", "yy_init", "", ""),
    ("int ", "yy_start", "", "1 plus twice the start condition"),
    ("int ", "yy_did_buffer_switch_on_eof", "", ""),
    ("YY_BUFFER_STATE *", "yy_buffer_stack", "", ""),
    ("size_t ", "yy_buffer_stack_top", "", ""),
    ("size_t ", "yy_buffer_stack_max", "", ""),
    ("int *", "yy_start_stack", "stack", ""),
    ("int ", "yy_start_stack_ptr", "stack", ""),
    ("int ", "yy_start_stack_depth", "stack", ""),
    ("int ", "yy_more_flag", "more", ""),
    ("int ", "yy_more_len", "more", "how much of the token yymore has kept"),
    ("char *", "yytext_ptr", "array", "the token in the buffer"),
    ("char *", "yykl_token_start", "", "for yyless, since an action may move yytext"),
    ("char *", "yykl_covered", "", "the NUL that ends yytext, once input has gone past it"),
    ("int ", "yykl_covered_byte", "", "the byte under that"),
    (
        "int ",
        "yykl_was_bol",
        "bol",
        "bits: the token starts a line; yy_set_bol; all given back; yy_start of a ^ rule",
    ),
    ("int ", "yykl_match_len", "", "the token and its trailing context"),
    ("int *", "yykl_visited", "reject", "the state after each byte"),
    ("int ", "yykl_visited_max", "reject", ""),
    ("int ", "yykl_choice", "reject", "the next of yykl_choices"),
    ("int ", "yykl_nothing", "", "a NUL, the input while there is no buffer"),
];

/// The C++ class has no room for our own fields, so each borrows a member that only flex uses.
const BORROWED: [(&str, &str); 9] = [
    ("yykl_token_start", "yy_full_match"),
    ("yykl_covered", "yy_last_accepting_cpos"),
    ("yykl_covered_byte", "yy_last_accepting_state"),
    ("yykl_was_bol", "yy_more_offset"),
    ("yykl_match_len", "yy_full_lp"),
    ("yykl_visited", "yy_state_buf"),
    ("yykl_visited_max", "yy_lp"),
    ("yykl_choice", "yy_looking_for_trail_begin"),
    ("yykl_nothing", "yy_prev_more_offset"),
];

/// The members of the class that are variables in C.
const MEMBERS: [(&str, &str); 5] = [
    ("std::istream ", "yyin"),
    ("char *", "yytext"),
    ("int ", "yyleng"),
    ("int ", "yylineno"),
    ("int ", "yy_flex_debug"),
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
    /// The text of a gap that lists the fields.
    pub(super) fn fields(&self, gap: &str) -> String {
        // Users reach into `struct yyguts_t`, where flex always has these.
        let is_needed = |flag: &str| {
            flag.is_empty() || self.holds(flag) || (self.holds("reentrant") && flag != "array")
        };
        let own = FIELDS.into_iter().filter(|(_, _, flag, _)| is_needed(flag));
        let members = MEMBERS.map(|(c_type, name)| (c_type, name, "", ""));
        let members =
            members.into_iter().filter(|_| matches!(gap, "REFERENCE_FIELDS" | "BOUND_FIELDS"));
        let line = |(c_type, name, _, comment): (&str, &str, &str, &str)| {
            let comment =
                if comment.is_empty() { String::new() } else { format!(" /* {comment} */") };
            let member = BORROWED.iter().find(|(own, _)| *own == name).map_or(name, |it| it.1);
            match gap {
                "STATIC_FIELDS" => format!("static {c_type}{name};{comment}\n"),
                "MEMBER_FIELDS" => format!("    {c_type}{name};{comment}\n"),
                "RESET_FIELDS" => format!("    {name} = 0;\n"),
                "BORROWED_FIELDS" if member != name => {
                    format!("#define {name} {member}{comment}\n")
                }
                "REFERENCE_FIELDS" => format!("{c_type}&{member};\n"),
                "BOUND_FIELDS" => format!("    , {member}(yykl_lexer->*&yykl_access::{member})\n"),
                _ => String::new(),
            }
        };
        own.chain(members).map(line).collect()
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
                (format!("return {variable};"), format!("{variable} = yykl_value;"));
            if self.holds("reentrant") && matches!(name, "lineno" | "column") {
                get = format!("return YY_CURRENT_BUFFER ? {variable} : 0;");
                set = format!(
                    "if (YY_CURRENT_BUFFER)\n        {set}\n    else\n        YY_FATAL_ERROR(\"yyset_{name} needs a buffer\");"
                );
            }
            let getter = ("get", format!("{c_type}{prefix}get_{name}({only})"), get);
            let setter = has_setter.then(|| {
                ("set", format!("void {prefix}set_{name}({c_type}yykl_value{last})"), set)
            });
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
        if self.holds("c++") {
            names = ["alloc", "realloc", "free"].map(str::to_owned).into();
        }
        let rename = |name: &String| {
            format!("#ifndef yy{name}\n#define yy{name} {}{name}\n#endif\n", self.prefix)
        };
        names.iter().filter(|_| self.prefix != "yy").map(rename).collect()
    }
}
