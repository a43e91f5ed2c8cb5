//! Scanners in C++, compiled and run. `.ci/run` has the tools.

use crate::c::{SANITIZED, STRICT};
use crate::flex::succeeds;
use crate::sandbox::{KLEENE, Sandbox};

/// A class of the user's, with its own output and a file that it includes.
const WORDS: &str = r#"%option c++ prefix="word" yyclass="Words" yylineno stack
%x QUOTED
%{
#include <sstream>
#include "words.h"
static std::istringstream included("inner\n12");
%}
%%
[a-z]+          { count++; return 1; }
\"              { yy_push_state(QUOTED); yymore(); }
<QUOTED>[^"]*\" { yy_pop_state(); return 2; }
#               { int c = yyinput(); unput(c + 1); }
[0-9]{2}        { yyless(1); ECHO; }
@               yypush_buffer_state(yy_create_buffer(included, 2));
[ \n]
<<EOF>>         { yypop_buffer_state(); if (!YY_CURRENT_BUFFER) yyterminate(); }
%%
int wordFlexLexer::yywrap() { return 1; }
"#;

const WORDS_CLASS: &str = r#"struct Words : wordFlexLexer {
    explicit Words(std::istream &in) : wordFlexLexer(&in), count(0) {}
    int yylex();
    void LexerOutput(const char *bytes, int len) { std::cout << '{' << std::string(bytes, len) << '}'; }
    int count;
};
"#;

const NUMBERS: &str =
    "%option noyywrap\n%%\n[0-9]+ { yyout << '<' << yytext << '>'; }\n; return 1;\n";

const MAIN: &str = r#"#include <sstream>
#include <FlexLexer.h>
#define yyFlexLexer wordFlexLexer
#include <FlexLexer.h>
#undef yyFlexLexer
#include "words.h"
int main() {
    std::istringstream text("ab \"c\nd\" #x @ end"), first("1 x;2"), second("33");
    std::ostringstream out;
    Words words(text);
    yyFlexLexer numbers(first, out), standard;
    for (int kind; (kind = words.yylex());)
        std::cout << kind << ' ' << words.YYText() << ' ' << words.YYLeng() << ' ' << words.lineno() << '|';
    FlexLexer &any = numbers;
    any.yylex();
    any.yylex(&second);
    while (standard.yylex()) continue;
    std::cout << words.count << out.str() << '\n';
}
"#;

#[test]
#[ignore = "needs flex, a C++ compiler and the sanitizers"]
fn several_classes_work_with_either_header() {
    let sandbox = Sandbox::new();
    sandbox.write("words.l", WORDS).write("words.h", WORDS_CLASS);
    sandbox.write("numbers.l", NUMBERS).write("main.cc", MAIN);
    succeeds(&sandbox, "mkdir own && lex --class-header >own/FlexLexer.h");
    for (generator, options) in [
        ("flex", "-w".to_owned()),
        ("lex", format!("-std=c++98 -pedantic {STRICT}")),
        ("lex", format!("-std=c++20 -Iown {STRICT} {SANITIZED}")),
    ] {
        let script = format!(
            "{generator} words.l && {generator} -+ numbers.l && \
             c++ {options} main.cc lex.word.cc lex.yy.cc && printf '7;8' | ./a.out"
        );
        assert_eq!(
            succeeds(&sandbox, &script),
            "1 ab 2 1|2 \"c\nd\" 5 2|1 y 1 2|1 inner 5 2|{1}{2}1 end 3 3|<7><8>4<1> x<33>\n",
            "{script}"
        );
    }
}

#[test]
#[ignore = "needs a C++ compiler"]
fn a_class_takes_every_feature_and_needs_no_header() {
    let sandbox = Sandbox::new();
    std::os::unix::fs::symlink(KLEENE, sandbox.path("../bin/flex++")).unwrap();
    let rules = "%option main yylineno\n%%\n^ab/c+d { ECHO; REJECT; }\nb+/c+d yymore();\n";
    // A macro cannot hide the system's header, so the test takes the branch by hand.
    let script = format!(
        "flex++ -d r.l && sed -i 's|__has_include(<FlexLexer.h>)|0|' lex.yy.cc && \
         c++ -M lex.yy.cc | grep -c FlexLexer; c++ {STRICT} lex.yy.cc && echo abcd | ./a.out"
    );
    assert_eq!(succeeds(sandbox.write("r.l", rules), &script), "0\nababcd\n");
}

#[test]
#[ignore = "needs a C++ compiler"]
fn yylex_may_return_any_type() {
    let rules = r#"%option noyywrap nounput noinput
%{
#include <string>
struct Token { explicit Token(std::string from) : text(from) {} std::string text; };
#define YY_DECL static Token next()
%}
%%
[a-z]+  { std::string word(yytext); return Token(word); }
.|\n
<<EOF>> return Token("");
%%
int main() { for (Token t = next(); t.text != ""; t = next()) puts(t.text.c_str()); }
"#;
    let script = format!("lex -o r.cc r.l && c++ {STRICT} r.cc && echo 'ab, c' | ./a.out");
    assert_eq!(succeeds(Sandbox::new().write("r.l", rules), &script), "ab\nc\n");
}

#[test]
#[ignore = "needs a C++ compiler"]
fn a_class_leaves_the_rest_of_its_stream() {
    let rules = r#"%option c++ noyywrap
%%
[a-z]+  ECHO;
\n      return 1;
%%
int main() {
    std::string rest;
    yyFlexLexer().yylex();
    std::getline(std::cin, rest);
    std::cout << '|' << rest;
}
"#;
    let script = "printf 'head\nbody\n' >in; \
        for flag in '' -B -Cf; do lex $flag r.l && c++ lex.yy.cc && ./a.out <in; echo; done";
    assert_eq!(succeeds(Sandbox::new().write("r.l", rules), script), "head|body\nhead|\nhead|\n");
}

#[test]
#[ignore = "needs a C++ compiler"]
fn a_fatal_error_may_use_the_class_and_limits_are_the_users() {
    let rules = r#"%option c++ main
%{
enum { PATH_MAX = 3 };
#define YY_FATAL_ERROR(text) (yyout << YYText() << ": " << (text) << std::endl, exit(PATH_MAX - 3))
%}
%%
[a-z]+  yy_pop_state();
"#;
    let script = format!("lex r.l && c++ {STRICT} lex.yy.cc && echo ab | ./a.out");
    let said = succeeds(Sandbox::new().write("r.l", rules), &script);
    assert_eq!(said, "ab: start-condition stack underflow\n");
    let rules = "%option main\n%{\n#define LINE_MAX 80\n%}\n%%\na printf(\"%d\", CHAR_BIT);\n";
    let script = "lex r.l && cc lex.yy.c && printf a | ./a.out";
    assert_eq!(succeeds(Sandbox::new().write("r.l", rules), script), "8");
}
