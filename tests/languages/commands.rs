//! What the two commands print, and what they refuse.

use serde_json::{Value, json};

use crate::with_data;

#[test]
fn decisions_give_witnesses() {
    let sandbox = with_data();
    sandbox.check("kleene lang subset 'a*' 'a+'", "not a subset: ε is only in A\n", "", 1);
    sandbox.check(r"kleene lang overlap '\d+' '[a-z]+'", "disjoint\n", "", 1);
    sandbox.prints(r"kleene lang overlap '.\n' '[^\x00]+'", "overlap: \"\\x01\\n\" is in both\n");
    sandbox.check("kleene lang equal '[^a]' b", "differ: \"\\x00\" is only in A\n", "", 1);
    sandbox.prints("kleene lang equal '[^a]' b --alphabet '{a, b}'", "equal\n");
    sandbox.prints(
        "kleene lang accepts @with-epsilon.fa ab --trace",
        "start\t{q0,q4}\na\t{q1,q2,q4}\nb\t{q1,q2,q3}\naccepted\n",
    );
    sandbox.prints("kleene lang pump 'a(bc)*' abc", "x = \"a\", y = \"bc\", z = ε\n");
    sandbox.prints(
        "kleene lang --textbook classes 'a*b'",
        "class\tword\t+ε\t+b\nq0\tε\tno\tyes\nq1\tb\tyes\tno\nq2\tba\tno\tno\n",
    );
    sandbox.prints(r"kleene lang show '\@\w{1,100}(ab){0,2}' --alphabet '[@0-9ab]' | kleene lang intersect @- '\@[0-9]*' | kleene lang show @- --as regex", "\\@[0-9]{1,100}\n");
    let info: Value =
        serde_json::from_str(&sandbox.run("kleene lang info --json '\"[ab]{1,3}'").stdout).unwrap();
    assert_eq!(
        info,
        json!({"min_states": 6, "empty": false, "finite": true, "count": 14, "shortest": "\"a", "pumping_length": 5})
    );
}

#[test]
fn overlaps_compares_the_lines_that_rules_find() {
    let sandbox = with_data();
    sandbox.write(
        "r",
        "any (?i)error\r\ndb ERROR.*db\nword \\berror\\b\nsame (?i)ERROR.*\nnever a^b\nfree ok$\n",
    );
    let report = sandbox.run("kleene lang overlaps r | cut -d';' -f1").stdout;
    let expected = [
        "r:2: db is covered by any (line 1)",
        "r:2: db is covered by same (line 4)",
        "r:3: word is covered by any (line 1)",
        "r:3: word is covered by same (line 4)",
        "r:4: same matches the same lines as any (line 1)",
        "r:5: never matches no line",
    ];
    assert!(report.lines().eq(expected), "{report}");
    sandbox.check(
        "echo 'only a' | kleene lang overlaps -",
        "no rule is covered by another\n",
        "",
        1,
    );
}

#[test]
fn tables_are_read_as_people_type_them() {
    let sandbox = with_data();
    let typed = "\u{FEFF}δ | [0-9] | ab | Λ  # a comment\r\n--+---+--\r\n→p\t| { p , q } | ∅ | -\r\n*→ q | {} | p | r\r\nr | - | - | -\r\n";
    sandbox
        .write("t.fa", typed)
        .prints("kleene lang equal @t.fa '(ab)?([0-9]+ab)*[0-9]+|'", "equal\n");
    sandbox
        .write("sets.fa", "a\n-> {p,q} {q}\n* {q} {p, q}\n")
        .prints("kleene lang equal @sets.fa 'a(aa)*'", "equal\n");
    sandbox
        .write("moore.fa", "a b\n-> e/0 o e\no/1 e o\n")
        .prints("kleene lang run @moore.fa aba", "0110\n");
    sandbox.write("loop.fa", "a\n-> p q:R\n* q p:L\n").check(
        "kleene lang run @loop.fa aa",
        "rejected: the machine loops\n",
        "",
        1,
    );
}

#[test]
fn faults_are_placed() {
    let sandbox = with_data();
    let cases = [
        ("a b\n-> p p q\n", "f:2:8: error: no row is for the state q"),
        ("a b\n-> p p\n", "f:2:6: error: expected 2 cells"),
        ("a\np p\n", "f:2:1: error: no state starts"),
        ("a\n-> p {p\n", "f:2:6: error: unclosed set"),
        ("[z-a]\n-> p p\n", "f:1:1: error: malformed class"),
        ("S -> a\nb\n", "f:2:1: error: expected a rule"),
        ("S -> 'a\n", "f:1:6: error: unclosed quote"),
        ("S -> a S b\n", "not regular: S -> a S b on line 1"),
    ];
    for (text, message) in cases {
        sandbox.write("f", text).refuses("kleene lang info @f", message);
    }
    sandbox.refuses("kleene lang equal a 'b('", "B:1:2: error: unclosed group");
    sandbox.refuses("kleene lang info --textbook 'a+'", "A:1:3: error: expected a symbol");
    sandbox.refuses("kleene lang info --alphabet ab c", "the symbol c is not in the alphabet");
    sandbox.refuses("kleene lang info @finds-ab.fa", "has output");
    sandbox
        .refuses("kleene lang run @finds-ab.fa abc", "q2 has no move on \"c\", which is symbol 3");
    sandbox.refuses("kleene lang info --budget 4M '(a|b)*a(a|b){40}'", "--budget raises");
    sandbox.refuses("kleene lang info '((a{999}){999}){999}'", "--budget raises");
}

#[test]
fn likely_slips_get_a_warning() {
    let sandbox = with_data();
    for (script, warning) in [
        ("kleene lang accepts 'a|ε' a", "A: without --textbook, ε is a character"),
        ("kleene lang --textbook info 'a?'", "? is a symbol and no operator"),
        ("kleene lang info two-way.fa", "write @two-way.fa"),
        ("echo 'S -> aS | b S' | kleene lang info @-", "aS is read as a S; --symbols words"),
        ("kleene lang info '(0+1)*00'", "give --textbook"),
        ("kleene lang info 'a[:digit:]'", "the named class is [[:digit:]]"),
        ("echo 'S -> a S | aa' | kleene grammar classify -", "aa is one terminal; put spaces"),
        ("echo 'S -> ID' | kleene grammar classify -", "it needs a lexer"),
    ] {
        let ran = sandbox.run(script);
        assert!(ran.status == 0 && ran.stderr.contains(warning), "{script}: {ran:?}");
    }
    sandbox.prints(r"kleene lang --textbook accepts 'a\?' 'a?'", "accepted\n");
    sandbox.prints("kleene lang accepts 'ένα|εν|-5' -5", "accepted\n");
    sandbox.prints("kleene lang run finds-ab.fa ab", "01\n");
    sandbox.refuses("kleene lang info --alphabet a-c a", "expected an alphabet");
    assert_eq!(sandbox.run("kleene grammar parse examples/sums.grammar a+ --json").stdout, "");
}

#[test]
fn random_examples_favour_no_letter() {
    let words = with_data().run("kleene lang examples '[a-z]{100}x' --seed 1").stdout;
    assert!((20..100).contains(&words.matches('x').count()), "{words}");
}

#[test]
fn labels_are_escaped() {
    let sandbox = with_data();
    sandbox.write("t.fa", "< \\\" \\x01\n-> a\"&\\b a\"&\\b <text> <text>\n* <text> - - -\n");
    let dot = sandbox.run("kleene lang show @t.fa --as enfa --format dot").stdout;
    assert!(dot.contains(r#"label="a\"&amp;\\b""#) && dot.contains(r#"label="\\x01,\"""#), "{dot}");
    let svg = sandbox.run("kleene lang show @t.fa --as enfa --format svg").stdout;
    assert!(
        svg.contains(">&lt;text&gt;<") && svg.contains(">a\"&amp;\\b<") && !svg.contains('\x01'),
        "{svg}"
    );
}

#[test]
fn grammars_are_classified() {
    let sandbox = with_data();
    let cases = [
        ("S -> S a | ε", "type 3 (regular, left-linear)\n"),
        (
            "S -> a A\nA -> S b | b",
            "type 2 (context-free)\nno higher, since A -> S b on line 2 is left-linear, but S -> a A on line 1 is right-linear\n",
        ),
        (
            "S -> ε | a A\na A -> A a",
            "type 1 (context-sensitive)\nno higher, since a A -> A a on line 2 has several symbols on its left\n",
        ),
        (
            "S -> a A\na A -> a",
            "type 0 (unrestricted)\nno higher, since a A -> a on line 2 shrinks\n",
        ),
        (
            "S -> ε | a A S\na A -> A a",
            "type 0 (unrestricted)\nno higher, since S -> ε on line 1 shrinks\n",
        ),
    ];
    for (text, answer) in cases {
        sandbox.write("g", text).prints("kleene grammar classify g", answer);
    }
    sandbox.write("g", "S -> A S | S B | b\nA B -> ε\nA b B -> a");
    sandbox.prints("kleene grammar parse -q g a", "");
    let ran = sandbox.run("kleene grammar parse g aa --budget 1M");
    assert!(
        ran.stdout == "unknown\n" && ran.status == 2 && ran.stderr.contains("--budget"),
        "{ran:?}"
    );
}

#[test]
fn a_lexer_gives_the_terminals() {
    let sandbox = with_data();
    let parse = "kleene grammar parse examples/json.grammar --lexer examples/json.l --file in";
    let tree: Value = serde_json::from_str(
        &sandbox.write("in", "[\"\\\"\"]").run(&format!("{parse} --json")).stdout,
    )
    .unwrap();
    let array = &tree["children"][0]["children"];
    assert_eq!(array[0], json!({"symbol": "[", "offset": 0, "text": "["}));
    assert_eq!(
        array[1]["children"][0]["children"][0],
        json!({"symbol": "STRING", "offset": 1, "text": "\"\\\"\""})
    );
    let message = "in:2:4: error: expected \"}\" or \",\", found \"2\"\n     1 2}\n       ^\n";
    sandbox.write("in", "{\"a\":\n 1 2}").check(parse, "rejected\n", message, 1);
}
