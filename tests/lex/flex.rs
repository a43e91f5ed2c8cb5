//! The generated C beside flex's, and in the builds that flex is part of. `.ci/run` has the tools.

use std::collections::BTreeSet;

use fastrand::Rng;

use crate::c::{BUFFERS, BUFFERS_OUTPUT, PLAIN, REENTRANT, SANITIZED, STRICT, write_buffer_inputs};
use crate::random::{self, pick};
use crate::reference::{assert_same, pattern};
use crate::sandbox::{KLEENE, Sandbox};

#[track_caller]
pub fn succeeds(sandbox: &Sandbox, script: &str) -> String {
    let ran = sandbox.run(script);
    assert_eq!(ran.status, 0, "{script}\n{}{}", ran.stdout, ran.stderr);
    ran.stdout
}

/// Rules whose actions use all that actions can, within what flex gets right.
fn random_rules(rng: &mut Rng) -> String {
    // Each group is sound together. The fuel ends what would go on for ever.
    let actions: &[&str] = pick(
        rng,
        &[
            &["REJECT;", "REJECT;", "yymore();", "BEGIN(S);", "BEGIN(0);"][..],
            &[
                "yymore();",
                "if (yyleng > 1) yyless(yyleng - 1);",
                "if (fuel-- > 0) { yyless(0); BEGIN(YY_START ? 0 : X); }",
            ],
            &[
                "if (fuel-- > 0) { unput('b'); unput('\\n'); }",
                "{ int c = input(G); printf(\"%d\", c); if (!c) return 0; }",
                "yy_set_bol(1);",
                "return 1;",
            ],
            &[
                "yy_push_state(X GG); depth++;",
                "if (depth) { depth--; yy_pop_state(G); }",
                "yytext[0] = 'Y'; ECHO;",
                "BEGIN S;",
            ],
        ],
    );
    let rejects = actions[0] == "REJECT;";
    // After `yyless`, flex has the wrong idea of where a line starts.
    let anchor = if actions[1].contains("yyless") { "" } else { "^" };
    let mut text = format!(
        "%option noyywrap stack {} {}\n%s S\n%x X\n%{{\nint fuel = 300, depth;\n\
         #define SHOW(n) printf(\"\\n%d %d %d %d:\", n, YY_START, yylineno, yyleng); ECHO;\n%}}\n%%\n",
        if rejects { "" } else { "yylineno" },
        pick(rng, &["", "", "caseless", if rejects { "" } else { "array" }]),
    );
    for index in 0..rng.usize(2..8) {
        let tail = pick(rng, &["", "", "", "", "$", "/[ab]c"]);
        text += &format!(
            "{}{}{}{}{tail} {{ SHOW({index}) {} }}\n",
            pick(rng, &["", "", "<S>", "<X>", "<*>"]),
            pick(rng, &["", "", "", anchor]),
            pattern(rng, 0).replace(r"\x00", "c"),
            if tail.is_empty() { "" } else { "[ab]" },
            if rng.bool() { pick(rng, actions) } else { "" },
        );
    }
    text + "<*>.|\\n { SHOW(-1) }\n%%\nint main(void) { INIT while (yylex(G)) puts(\"back\"); return yylex_destroy(G); }\n"
}

#[test]
#[ignore = "needs flex and the sanitizers"]
fn random_scanners_print_what_flexs_do() {
    let sandbox = Sandbox::new();
    for seed in random::seeds(40) {
        let rng = &mut Rng::with_seed(seed);
        let (rules, flags) = (random_rules(rng), pick(rng, &[PLAIN, REENTRANT]));
        let input: Vec<u8> = (0..2000).map(|_| pick(rng, b"aaaabbbccA\n\n#\xE9")).collect();
        sandbox.write("r.l", &rules).write("in", input);
        let (mode, macros) = flags.strip_prefix("-R").map_or(("", flags), |macros| ("-R", macros));
        let theirs = succeeds(
            &sandbox,
            &format!("flex -w {mode} r.l && cc -w {macros} lex.yy.c && ./a.out <in"),
        );
        let size = pick(rng, &[1, 7, 65536]);
        let script = format!(
            "lex -w {flags} -DYY_BUF_SIZE={size} r.l && cc -std=c99 {STRICT} {SANITIZED} lex.yy.c && ./a.out <in"
        );
        assert_same(&succeeds(&sandbox, &script), &theirs, &format!("seed {seed}\n{rules}"));
    }
}

#[test]
#[ignore = "needs a C++ compiler and the sanitizers"]
fn buffers_are_clean_in_c_and_in_cpp() {
    let sandbox = Sandbox::new();
    write_buffer_inputs(sandbox.write("r.l", BUFFERS));
    for flags in [PLAIN, REENTRANT] {
        for compiler in ["cc -std=c89 -pedantic", "c++ -O2 -x c++"] {
            let script = format!(
                "lex {flags} r.l && {compiler} {STRICT} {SANITIZED} lex.yy.c && ./a.out <in"
            );
            assert_eq!(succeeds(&sandbox, &script), BUFFERS_OUTPUT);
        }
    }
}

#[test]
#[ignore = "needs flex"]
fn every_name_is_flexs_or_has_our_prefix() {
    let sandbox = Sandbox::new();
    let keywords = String::from_iter(('a'..='z').map(|letter| format!("{letter}key return 1;\n")));
    let rules =
        format!("%%\n{keywords}^[a-z]+ yymore();\n[a-z]+ ;\n1+/1*2 yyless(0);\n[^a-z12]+ ;\n");
    sandbox.write("r.l", &rules).write("reject.l", rules + "3 REJECT;\n");
    let names = |generator: &str| {
        let script = format!(
            "for flags in '' '-R --bison-bridge --bison-locations' '--array -d' -+; do \
               for file in r.l reject.l; do {generator} -w -t --stack --yylineno $flags $file; done; \
             done | cat - /usr/include/FlexLexer.h | grep -oiE '\\byy\\w*'"
        );
        BTreeSet::from_iter(succeeds(&sandbox, &script).lines().map(str::to_owned))
    };
    let (theirs, ours) = (names("flex"), names("lex"));
    // The scanner only asks whether the user has defined these, as flex's manual allows.
    let is_switch = |name: &str| name.starts_with("YY_NO_") || name.ends_with("_INTERACTIVE");
    let is_stray = |name: &&String| !name.to_lowercase().starts_with("yykl_") && !is_switch(name);
    assert!(ours.contains("yykl_match") && ours.contains("yykl_make_key"));
    assert_eq!(Vec::from_iter(ours.difference(&theirs).filter(is_stray)), [""; 0]);
}

/// A calculator with a pure parser and a reentrant scanner, and a `flex` that is kleene.
fn calculator() -> Sandbox {
    let sandbox = Sandbox::new();
    std::os::unix::fs::symlink(KLEENE, sandbox.path("../bin/flex")).unwrap();
    let scanner = r#"%option reentrant bison-bridge bison-locations prefix="calc_" noyywrap yylineno
%{
#include "parse.h"
#define YYSTYPE CALC_STYPE
#define YYLTYPE CALC_LTYPE
#define YY_USER_ACTION yylloc->first_line = yylineno;
%}
%%
[0-9]+  { *yylval = atoi(yytext); return NUMBER; }
[ \n]
.       return *yytext;
"#;
    let parser = r#"%define api.pure full
%define api.prefix {calc_}
%locations
%param {void *scanner}
%code {
#include "scan.h"
static void calc_error(YYLTYPE *at, void *scanner, const char *message) {
    printf("line %d at %s: %s\n", at->first_line, calc_get_text(scanner), message);
}
}
%token NUMBER
%left '+'
%left '*'
%%
all: %empty | all sum ';' { printf("%d\n", $2); } ;
sum: NUMBER | sum '+' sum { $$ = $1 + $3; } | sum '*' sum { $$ = $1 * $3; } ;
%%
int main(void) {
    yyscan_t scanner;
    calc_lex_init(&scanner);
    calc__scan_string("1 + 2 * 3;\n4 +\n;", scanner);
    calc_parse(scanner);
    return calc_lex_destroy(scanner);
}
"#;
    sandbox.write("scan.l", scanner).write("parse.y", parser);
    sandbox
}

const CALCULATED: &str = "7\nline 3 at ;: syntax error\n";

#[test]
#[ignore = "needs bison"]
fn a_bison_parser() {
    let script = format!(
        "bison -d -o parse.c parse.y && flex --header=scan.h -o scan.c scan.l && cc {STRICT} {SANITIZED} *.c && ./a.out"
    );
    assert_eq!(succeeds(&calculator(), &script), CALCULATED);
}

#[test]
#[ignore = "needs bison and cmake"]
fn a_cmake_project() {
    let project = "cmake_minimum_required(VERSION 3.10)\nproject(calc C)\nfind_package(FLEX 2.6 REQUIRED)\nfind_package(BISON REQUIRED)\n\
        FLEX_TARGET(scan scan.l ${CMAKE_BINARY_DIR}/scan.c DEFINES_FILE ${CMAKE_BINARY_DIR}/scan.h)\n\
        BISON_TARGET(parse parse.y ${CMAKE_BINARY_DIR}/parse.c)\nADD_FLEX_BISON_DEPENDENCY(scan parse)\n\
        add_executable(calc ${FLEX_scan_OUTPUTS} ${BISON_parse_OUTPUTS})\n";
    let sandbox = calculator();
    let log = succeeds(
        sandbox.write("CMakeLists.txt", project),
        "cmake -B out && cmake --build out && head -3 out/scan.c && out/calc",
    );
    assert!(
        log.contains("\"2.6.4\"") && log.contains("kleene generated") && log.ends_with(CALCULATED),
        "{log}"
    );
}

#[test]
#[ignore = "needs autoconf"]
fn an_autoconf_project() {
    let sandbox = calculator();
    sandbox.write("configure.ac", "AC_INIT([words], [1])\nAC_PROG_CC\nAC_PROG_LEX([noyywrap])\nAC_CONFIG_FILES([Makefile])\nAC_OUTPUT\n");
    sandbox.write("Makefile.in", "LEX = @LEX@\nLDLIBS = @LEXLIB@\nwords: words.o\n");
    sandbox.write("words.l", "%option main\n%%\n[a-z]+ printf(\"%d\", yyleng);\n");
    let log = succeeds(
        &sandbox,
        "autoconf && ./configure && make words.c words && head -1 words.c && echo ab cde | ./words",
    );
    assert!(
        log.contains("yytext is a pointer... yes")
            && log.contains("kleene generated")
            && log.ends_with("2 3\n"),
        "{log}"
    );
}
