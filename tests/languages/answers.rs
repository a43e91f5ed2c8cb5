//! Worked examples whose answers are known.

use crate::with_data;

#[track_caller]
fn answers(cases: &[(&str, &str, i32)]) {
    let sandbox = with_data();
    for &(script, part, status) in cases {
        let ran = sandbox.run(&script.replace("LANG", "kleene lang --textbook"));
        assert!(ran.stdout.contains(part) && ran.status == status, "{script}: {ran:?}");
    }
}

#[test]
fn about_patterns() {
    answers(&[
        ("LANG equal '(10+1)*' '((10)*1*)*'", "equal", 0),
        ("LANG equal '(1+011)*' 'ε+1*(011)*(1*(011)*)*'", "equal", 0),
        (
            "LANG equal '(aa+bb)*+((ab+ba)(aa+bb)*(ab+ba))*' '(aa+bb+(ab+ba)(aa+bb)*(ab+ba))*'",
            "\"aaabab\" is only in B",
            1,
        ),
        ("LANG info --json '(a+b)*abb'", "\"min_states\":4,", 0),
        ("LANG quotient '0*10*' '10*' | LANG equal @- '0*'", "equal", 0),
    ]);
}

#[test]
fn about_tables() {
    answers(&[
        ("LANG info @eleven-states.fa", "minimal states: 5\n", 0),
        ("LANG show @eleven-states.fa --steps", "# unreachable: {q9,q10}\n", 0),
        ("LANG show @with-epsilon.fa --as nfa --steps", "# ε-closure of q0: {q0,q4}\n", 0),
        ("LANG equal @with-epsilon.fa 'ab*+a*b+ab*a*(a+b)'", "equal", 0),
        ("LANG accepts @two-way.fa 10011", "accepted", 0),
        ("LANG run @two-way.fa 1101", "rejected", 1),
        ("LANG equal @two-way.fa '1*(000*11*)*0*'", "equal", 0),
        ("LANG run @finds-ab.fa baababa", "0001010\n", 0),
        ("LANG convert @finds-ab.fa | LANG convert @- | LANG run @- baababa", "0001010\n", 0),
    ]);
}

#[test]
fn about_grammars() {
    answers(&[
        ("kleene grammar classify even-as.grammar", "type 3", 0),
        ("LANG equal @even-as.grammar 'b*(ab*ab*)*'", "equal", 0),
        ("kleene grammar parse arithmetic.grammar 'a+b*a'", "tree 2:", 0),
        ("kleene grammar simplify useless.grammar | paste -sd,", "S -> C A,A -> a,C -> b\n", 0),
        ("kleene grammar classify three-counts.grammar", "type 1", 0),
        ("kleene grammar parse three-counts.grammar 001122", "=> 0 0 1 1 2 2\n", 0),
        ("kleene grammar parse three-counts.grammar 00112", "rejected", 1),
    ]);
}
