//! The generated C, compiled and run.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use fastrand::Rng;

use crate::random;
use crate::reference::{Case, assert_same};
use crate::sandbox::Sandbox;

pub const STRICT: &str = "-Wall -Wextra -Wmissing-declarations -Wshadow -Werror";
pub const SANITIZED: &str = "-g -fsanitize=address,undefined -fno-sanitize-recover=all";

/// Generates `r.l` and compiles it to `scan`.
#[track_caller]
pub fn build(rules: &str, flags: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let script = format!("lex -w {flags} r.l && cc -std=c99 -pedantic {STRICT} -o scan lex.*.c");
    let ran = sandbox.write("r.l", rules).run(&script);
    assert_eq!((ran.stderr.as_str(), ran.status), ("", 0), "{rules}");
    sandbox
}

/// The code before and after some rules that makes a scanner list its tokens.
pub const LISTING: (&str, &str) = (
    "%option noyywrap\n%{\nenum { K0 = 1, K1, K2, K3, K4, K5, K6, K7 };\nstatic int start, end;\n\
    #define YY_USER_ACTION start = end - YY_MORE_ADJ; end = start + yyleng;\n\
    #define ECHO printf(\"<error> %d %d\\n\", start, end)\n%}\n",
    "%%\nint main(void) { int k; while ((k = yylex())) printf(\"K%d %d %d\\n\", k - 1, start, end); return yylex_destroy(); }",
);

#[test]
fn it_agrees_with_the_reference() {
    let (top, main) = LISTING;
    for seed in random::seeds(24) {
        let case = Case::new(&mut Rng::with_seed(3000 + seed), true);
        let flags =
            ["", "-DYY_BUF_SIZE=1", "--reject", "--array -DYY_READ_BUF_SIZE=3"][seed as usize % 4];
        let sandbox = build(&format!("{top}{}{main}", case.file()), flags);
        assert_same(
            &sandbox.write("in", &case.input).run("./scan <in").stdout,
            &case.tokens(),
            &case.file(),
        );
    }
}

#[test]
fn a_large_lexer_runs_on_packed_tables() {
    let rng = &mut Rng::with_seed(1);
    let words: Vec<String> = (0..1000)
        .map(|n| (0..9).map(|_| rng.alphanumeric()).collect::<String>() + &format!("_{n}"))
        .collect();
    let rules: String =
        words.iter().enumerate().map(|(n, word)| format!("{word} printf(\"{n} \");\n")).collect();
    let sandbox =
        build(&format!("%option main\n%%\n{rules}[A-Za-z0-9_]+ printf(\"- \");\n\\n"), "");
    assert!(sandbox.run("grep -q yykl_owners lex.yy.c").status == 0);
    sandbox.write(
        "in",
        words.iter().map(|word| format!("{word}\n{word}x\n{}\n", &word[..5])).collect::<String>(),
    );
    assert_eq!(
        sandbox.run("./scan <in").stdout,
        (0..1000).map(|n| format!("{n} - - ")).collect::<String>()
    );
}

/// A scanner that uses every kind of buffer. `G` and `GG` pass the scanner if there is one.
pub const BUFFERS: &str = r#"%option yylineno noyywrap stack
%x INNER
%{
static int depth;
%}
%%
"<"[a-z]+">"  { char *name = (char *) malloc(yyleng); YY_BUFFER_STATE b;
                memcpy(name, yytext + 1, yyleng - 2); name[yyleng - 2] = 0;
                b = yy_create_buffer(fopen(name, "r"), 2 GG); free(name); yypush_buffer_state(b GG); depth++; }
"("           yy_push_state(INNER GG);
<INNER>")"    { printf("[top %d]", yy_top_state(G)); yy_pop_state(G); }
x+            printf("[%d x]", yyleng);
^!            printf("[first]");
"+"           { yy_set_bol(1); }
u             { int i; for (i = 0; i < 100; i++) unput('x'); }
<<EOF>>       { if (!depth) return 0; depth--; fclose(yyin); yypop_buffer_state(G); }
%%
int main(void) {
    char place[] = "xx!u\0", bytes[] = "x\0x";
    YY_BUFFER_STATE b;
    INIT
    yylex(G); yypop_buffer_state(G);
    b = yy_scan_string("!(x)+!" GG); yylex(G); yy_delete_buffer(b GG);
    b = yy_scan_bytes(bytes, 3 GG); yylex(G); yy_delete_buffer(b GG);
    b = yy_scan_buffer(place, sizeof place GG); yylex(G); yy_delete_buffer(b GG);
    printf("%d", yy_scan_buffer(bytes, 3 GG) == NULL);
    yyrestart(fopen("two", "r") GG); yylex(G); fclose(yyget_in(G));
    return yylex_destroy(G);
}
"#;
pub const BUFFERS_OUTPUT: &str =
    "a[1 x][300000 x]b[first]2\nc\n[first]x[top 0][first][1 x]\0[1 x][2 x]![100 x]1[first]2\n";
pub const PLAIN: &str = "-DG= -DGG= -DINIT=";
pub const REENTRANT: &str =
    "-R -DG=yyscanner -DGG=,yyscanner '-DINIT=yyscan_t yyscanner; yylex_init(&yyscanner);'";

pub fn write_buffer_inputs(sandbox: &Sandbox) {
    sandbox
        .write("in", "ax<one>c\n")
        .write("one", "x".repeat(300_000) + "b<two>")
        .write("two", "!2\n");
}

#[test]
fn buffers_of_every_kind() {
    for flags in [PLAIN, REENTRANT, &format!("{REENTRANT} -Pother")] {
        let sandbox = build(BUFFERS, flags);
        write_buffer_inputs(&sandbox);
        assert_eq!(sandbox.run("./scan <in").stdout, BUFFERS_OUTPUT);
    }
}

#[test]
fn hooks_and_inner_names() {
    let rules = r#"%option reentrant noyywrap noyyalloc noyyrealloc noyyfree nodefault yylineno extra-type="const char *"
%{
#define YY_DECL static int next(int *count, yyscan_t yyscanner)
#define YY_INPUT(to, result, most) { result = *yyextra && most > 0; if (result) *to = *yyextra++; }
#define YY_USER_INIT printf("init ");
#define YY_USER_ACTION ++*count;
#define YY_FATAL_ERROR(message) { printf("fatal at line %d", yylineno); exit(3); }
#define YY_NO_INPUT
static int input, blocks;
%}
%%
    printf("(");
[a-z]+  { yytext[0] = 'X'; printf("%s %d %c %d %d", yyg->yytext_r, yyg->yyleng_r, yyg->yy_hold_char, yyg->yy_start,
            (int) (yyg->yy_c_buf_p - yy_bp) + (yy_bp >= YY_CURRENT_BUFFER_LVALUE->yy_ch_buf) + (yyg->yy_n_chars > 0)); return 1; }
[ \n]
%%
void *yyalloc(yy_size_t size, yyscan_t s) { blocks += yyget_extra(s) != NULL; return malloc(size); }
void *yyrealloc(void *block, yy_size_t size, yyscan_t s) { (void) s; return realloc(block, size); }
void yyfree(void *block, yyscan_t s) { (void) s; free(block); }
int main(void) {
    yyscan_t s;
    yylex_init_extra("abc \n?", &s);
    while (next(&input, s)) printf(" %d %d)", input, blocks);
    return 0;
}
"#;
    build(rules, "").check("./scan", "init (Xbc 3   1 5 1 4)(fatal at line 2", "", 3);
}

#[test]
fn faults_of_flex_are_not_copied() {
    let rules = "%option main yylineno\n%%\n[0-9]+/[0-9]+% printf(\"<%s %d>\", yytext, yylineno);\nx+ printf(\"%d\", yyleng);\n";
    let sandbox = build(rules, "");
    sandbox.write("in", "\n\n123%".to_owned() + &"x".repeat(20_000));
    sandbox.prints("./scan <in", "\n\n<12 3>3%20000");
}

#[test]
fn an_interactive_scanner_waits_for_nothing() {
    let sandbox = build(
        "%option main\n%%\n[a-z]+|;|\\n { printf(\"%d\\n\", yyleng); fflush(stdout); }\n",
        "-I",
    );
    let mut child = sandbox
        .command(sandbox.path("scan"))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    for (written, len) in [("abc;", "3"), ("", "1"), ("\n", "1")] {
        child.stdin.as_ref().unwrap().write_all(written.as_bytes()).unwrap();
        assert_eq!(lines.next().unwrap().unwrap(), len);
    }
    assert!(child.wait().unwrap().success());
}

#[test]
fn line_directives_point_both_ways() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "a \"b.l",
        "%{\n#warning one\n%}\n%%\na {\n  ;\n#warning two\n}\n%%\n\n#warning three\n",
    );
    let stderr = sandbox.run("lex -o out.c a*.l && cc -fsyntax-only out.c").stderr;
    assert!(
        ["a \"b.l:2:", "a \"b.l:7:", "a \"b.l:11:"].iter().all(|place| stderr.contains(place)),
        "{stderr}"
    );
    let source = std::fs::read_to_string(sandbox.path("out.c")).unwrap();
    let own: Vec<_> =
        source.lines().zip(2..).filter(|(line, _)| line.ends_with("\"out.c\"")).collect();
    assert!(
        own.len() == 3 && own.iter().all(|(line, next)| *line == format!("#line {next} \"out.c\""))
    );
    sandbox.prints("lex -L -t a*.l >plain.c; lex --nolin --stdo a*.l | cmp - plain.c && ! egrep '^#line' plain.c", "");
}

#[test]
fn flags_and_outputs() {
    let sandbox = Sandbox::new();
    sandbox
        .write("r.l", "%%\nabc ;\n")
        .write("named.l", "%option outfile=\"won.c\" header-file=\"won.h\"\n%%\n.|\\n ;\n");
    sandbox.prints(
        "lex -b -CF -p -p -8 -B -olost.c named.l; cat lex.backup; ls *.[ch]",
        "No backing up.\nwon.c\nwon.h\n",
    );
    sandbox.prints(
        "lex -b -Cfe -Pp --header-file --nounput --nounistd <r.l; tail -1 lex.backup; ls lex.p.*",
        "  \"ab\"\nlex.p.c\nlex.p.h\n",
    );
    sandbox.prints("lex --version | cut -d' ' -f1,2", "lex 2.6.4\n");
    sandbox.refuses("kleene lex -o r.l r.l", "would replace the rule file");
    sandbox.prints("lex -+ r.l; lex --c++ -Pp r.l; ls *.cc", "lex.p.cc\nlex.yy.cc\n");
    sandbox.refuses("kleene lex -+ -R r.l", "reentrant");
    sandbox.refuses("kleene lex --tables-file r.l", "not supported");
    sandbox.refuses("kleene lex --no r.l", "ambiguous");
    sandbox.prints(
        "echo old >kept.c; echo bad | lex -o kept.c 2>/dev/null; echo $?; cat kept.c",
        "1\nold\n",
    );
    let debug = build("%option main\n%%\na ;\n", "-d").run("printf ab | ./scan").stderr;
    assert!(
        debug.contains("--accepting rule at line 3 (\"a\")\n--accepting default rule (\"b\")"),
        "{debug}"
    );
}

#[test]
fn actions_may_fall_through_and_move_yytext() {
    let rules = "%option main\n%{\n#define YY_BREAK\n%}\n%%\na printf(\"A\");\nb printf(\"B\"); break;\n\
        x[a-z]+ { yytext++; yyless(1); printf(\"(%s)\", yytext); break; }\n";
    build(rules, "").prints("printf ayxab | ./scan", "ABy(x)ABB");
}
