//! What rule files can say, and what is said about them.

use kleene::Diagnostic;
use kleene::lex::Lexer;

use crate::sandbox::Sandbox;

/// The tokens as `KIND:text`, with `?` for an error. CRLF and a byte-order mark must change
/// nothing.
#[track_caller]
fn tokens(rules: &str, input: &str) -> String {
    let [clean, saved] = [rules.to_owned(), format!("\u{FEFF}{}", rules.replace('\n', "\r\n"))]
        .map(|rules| {
            let lexer = Lexer::new(rules).unwrap_or_else(|error| panic!("{error}"));
            let show = |kind: &str, span| {
                format!("{kind}:{}", String::from_utf8_lossy(&input.as_bytes()[span]))
            };
            let all = lexer.tokens(input.as_bytes()).map(|token| {
                token.map_or_else(
                    |error| show("?", error.span),
                    |token| show(token.kind, token.span),
                )
            });
            all.collect::<Vec<_>>().join(" ")
        });
    assert_eq!(clean, saved);
    clean
}

fn placed(all: &[Diagnostic]) -> Vec<String> {
    all.iter().map(|one| format!("{}:{} {}", one.line(), one.column(), one.message())).collect()
}

#[test]
fn patterns() {
    let cases = [
        (r#""a*\"\x41\102""#, "a*\"AB", "M:a*\"AB"),
        (r"[]a-]+", "]-ab", "M:]-a ?:b"),
        (r"[^[:alpha:]\n]+", "1 a", "M:1  ?:a"),
        (r"[[:^digit:]]{-}[a-c]{+}[7]", "a7d", "?:a M:7 M:d"),
        ("(?i:a(?-i:b)[c-d])", "AbDABD", "M:AbD ?:A ?:B ?:D"),
        ("(?s:.)(?# none ).", "\na\n\n", "M:\na ?:\n ?:\n"),
        ("(?x: a /* one */\n b+ \\  )", "abb ", "M:abb "),
        ("a{2}b{1,}c{0,1}", "aabb", "M:aabb"),
        ("a^b$c<", "a^b$c<", "M:a^b$c<"),
        ("^a|b", "b\nab", "M:b ?:\n M:a ?:b"),
        ("a|b$", "a\nb", "M:a ?:\n ?:b"),
        ("[0-9]+/[0-9]+%", "123%", "M:12 ?:3 ?:%"),
        ("zx*/xy*", "zxxxy", "M:zxx ?:x ?:y"),
        ("é+", "éé", "M:é M:é"),
    ];
    for (pattern, input, expected) in cases {
        assert_eq!(tokens(&format!("%%\n{pattern} return M;\n"), input), expected, "{pattern}");
    }
    assert_eq!(
        tokens("%option unicode caseless\n%%\né+|[\\u0436\\p{Nd}]\\x{2603}. return M;", "éÉЖ☃𝒜"),
        "M:éÉ M:Ж☃𝒜"
    );
    assert_eq!(tokens("%option posix-compat\n%%\nab{2} return M;", "abab"), "M:abab");
}

#[test]
fn definitions_code_and_scopes() {
    let rules = r#"%top{
  #include "top.h" /* } */
}
/* A comment,
%% and all. */
%{
int x = '%';
%}
  int indented;
%option noyywrap  prefix = "p_" 8bit
%e 2000
%x QUOTE
%s LOUD
PAIR    a|b   /* two */
RUN-1   {PAIR}+
FIRST   ^x
%%
    int local = 0;
{RUN-1}c    return RUN;
{FIRST}     return(FIRST);
\"          { BEGIN QUOTE; /* } */ }
!           BEGIN(LOUD);
    /* Between rules. */
<QUOTE>{
    \"      BEGIN(0);
    <LOUD>{
        q   |
        r   // either
    }
    s       %{ return '\x2b'; %}
    <<EOF>> { BEGIN(INITIAL); return OPEN; }
}
<*>\n
<<EOF>>     return END;
%%
( not a rule
"#;
    assert_eq!(
        tokens(rules, "xabcx\"qs\"q!r\nx\""),
        "FIRST:x RUN:abc ?:x '+':s ?:q FIRST:x OPEN: END:"
    );
    assert_eq!(tokens("%%\na return A;\nb yyterminate();\n", "aba"), "A:a");
    assert_eq!(tokens("%%", "a"), "?:a");
}

#[test]
fn several_errors_are_placed_in_one_run() {
    let rules = "%option nosuch\nD [0-9\nL {L}\n%%\n{D} ;\n{D}x ;\n{E} {\n  (;\n}\n<S>a ;\na{3,2} ;\n[z-a] ;\n(a/b) ;\n\"é\"{L} ;\n\\p{Ll} ;\n*a ;\nb { if (x) {\n";
    let expected = [
        "1:9 unknown option 'nosuch'",
        "2:3 unclosed class",
        "7:1 undefined name {E}",
        "10:2 undeclared start condition S",
        "11:2 expected {name}, {n}, {n,} or {n,m} with n up to m",
        "12:2 the range ends before it starts",
        "13:3 trailing context cannot stand within a group; quote a plain /",
        "3:3 {L} is defined by itself",
        r"15:3 undefined name {Ll}; \p{…} needs %option unicode",
        "16:1 nothing to repeat",
        "17:3 this brace is never closed",
    ];
    assert_eq!(placed(Lexer::new(rules).unwrap_err().diagnostics()), expected);
    let sandbox = Sandbox::new();
    sandbox.write("r.l", "%%\nab( return A;\n");
    sandbox.check(
        "kleene tokenize r.l",
        "",
        "r.l:2:3: error: unclosed group\n    ab( return A;\n      ^\n",
        2,
    );
}

#[test]
fn limits_are_errors() {
    let doubling: String = (0..40).map(|n| format!("D{} {{D{n}}}{{D{n}}}\n", n + 1)).collect();
    let cases = [
        (format!("D0 a\n{doubling}%%\n{{D40}} ;"), "size limit"),
        (format!("%%\n{}a{} ;", "(".repeat(300), ")".repeat(300)), "nest deeper"),
        (format!("%%\na{} ;", "+".repeat(300)), "nest deeper"),
        ("%%\n((a{1000}){1000}){1000} ;".into(), "this rule is too large"),
        ("a ;".into(), "expected a line with %%"),
        ("%%\na |".into(), "no rule follows"),
    ];
    for (rules, part) in cases {
        assert!(Lexer::new(&rules).unwrap_err().to_string().contains(part), "{part}");
    }
}

#[test]
fn warnings_come_from_the_automaton() {
    let rules = "%x S\n%%\n[a-z]+ return NAME;\nif|else return KEY;\n[0-9]* return N;\n! { n++; return BANG; }\n@ if (x) return A; else return B;\n<S>.|\\n ;\n";
    let expected = [
        "4:1 rule can never win: \"if\", for one, goes to [a-z]+ on line 3",
        "5:1 rule matches the empty string, which is never a token; is a * meant to be a +?",
        "6:5 this C code is not run; the rule gives BANG",
        "7:3 this C code is not run; the rule gives A|B",
    ];
    assert_eq!(placed(&Lexer::new(rules).unwrap().warnings()), expected);
    let sandbox = Sandbox::new();
    let stderr = sandbox.write("r.l", rules).run("kleene tokenize --gaps r.l").stderr;
    assert!(
        stderr.contains("no rule takes \"\"\" in INITIAL") && !stderr.contains(" in S"),
        "{stderr}"
    );
    sandbox.refuses("kleene lex --rust r.l", "r.l:6:5: error: C code cannot become Rust");
}

#[test]
fn faults_of_start_conditions_are_named() {
    let sandbox = Sandbox::new();
    sandbox
        .write("typo.l", "%x STR\n%%\na BEGIN(STRR);\n")
        .write("pop.l", "%%\na yy_pop_state();\n");
    sandbox.refuses("kleene lex --rust typo.l", "STRR is no declared start condition");
    sandbox.write("push.l", "%%\n// One for each byte.\na yy_push_state(INITIAL);\n");
    sandbox.write("stuck.l", "%%\nb*/a return A;\n").write("many", "a".repeat((1 << 20) + 1));
    for (script, message) in [
        ("printf a | kleene tokenize pop.l", "1:1: the rule on line 2 pops an empty stack\n"),
        ("kleene tokenize push.l many", "line 3 pushes more than 1048576 start conditions\n"),
        ("printf a | kleene tokenize stuck.l", "line 2 would match nothing for ever\n"),
    ] {
        let ran = sandbox.run(script);
        assert!(ran.stderr.ends_with(message) && ran.status == 1, "{script}: {ran:?}");
    }
}

#[test]
fn habits_from_other_dialects_get_the_spelling_that_works() {
    let warnings = |rules: &str| placed(&Lexer::new(rules).unwrap().warnings());
    let habits = [
        (r"\d+", r"2:1 \d is the letter d in lex; for a digit write [0-9]"),
        (r"[\w.]+", r"2:2 \w is the letter w in lex; for a word character write [[:alnum:]_]"),
        (r"\u00E9", "%option unicode"),
        (r"if\b", r"2:3 \b is a backspace"),
        ("x?a.*?b", "2:6 lex has no lazy repeats"),
        ("a{2,5}?b", "2:7 lex has no lazy repeats"),
        ("[a-zéü]+", "2:5 a class holds single bytes, and é is 2; add %option unicode"),
        ("[:alpha:]+", "2:1 this is a set of its letters; for the class write [[:alpha:]]"),
        (r"\x{41}", r"for a byte write \xE9"),
        ("[a-z&&[^b]]", "{-}"),
        ("é+", "2:1 only the last byte of é is repeated"),
    ];
    for (pattern, part) in habits {
        let found = warnings(&format!("%%\n{pattern} return A;"));
        assert!(matches!(&found[..], [only] if only.contains(part)), "{pattern}: {found:?}");
    }
    assert_eq!(warnings("D \\d\n%%\n{D}a return A;\n{D}b return B;").len(), 1);
    let idioms = [
        "%x S\n%%\n<S>[^\"]* return TEXT;",
        "%%\n[ \\t]* ;",
        "D [0-9]+\n%%\na{D}?(b+)?c{2}?\\\\d\"é\"+[\\b\\xE9]é return A;\n\\b return B;",
        "%option unicode\n%%\n[é]+é+\\u00E9\\p{L} return A;",
    ];
    idioms.into_iter().for_each(|rules| assert_eq!(warnings(rules), [""; 0], "{rules}"));
}

#[test]
fn posixly_correct_loosens_counts() {
    let sandbox = Sandbox::new();
    sandbox.write("r.l", "%option main\n%%\nab{2} return X;\n").write("in", "abab");
    sandbox.prints("POSIXLY_CORRECT= kleene tokenize r.l in", "1:1\tX\tabab\n");
    sandbox.prints("POSIXLY_CORRECT=1 lex -t r.l >one; lex -Xt r.l | cmp - one", "");
}
