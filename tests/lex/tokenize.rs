//! `kleene tokenize`, and the same lexer in the library.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use fastrand::Rng;
use kleene::lex::Lexer;
use serde_json::Value;

use crate::random;
use crate::reference::{Case, assert_same};
use crate::sandbox::{KLEENE, Sandbox};

const WORDS: &str =
    "%%\n[a-z]+ return WORD;\n\\\"[^\"]*\\\" return STRING;\n\"+\" return '+';\n[ \\n]\n";

fn with(rules: &str, input: impl AsRef<[u8]>) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("r.l", rules).write("in", input);
    sandbox
}

#[test]
fn the_library_agrees_with_the_reference() {
    for seed in random::seeds(150) {
        let case = Case::new(&mut Rng::with_seed(seed), false);
        let lexer = Lexer::new(case.file()).unwrap();
        let line = |(kind, span): (&str, std::ops::Range<usize>)| {
            format!("{kind} {} {}\n", span.start, span.end)
        };
        let tokens = lexer.tokens(&case.input).map(|token| {
            token.map_or_else(|error| ("<error>", error.span), |token| (token.kind, token.span))
        });
        assert_same(
            &tokens.map(line).collect::<String>(),
            &case.tokens(),
            &format!("seed {seed}\n{}", case.file()),
        );
    }
}

#[test]
fn every_chunk_size_agrees_with_the_reference() {
    for seed in random::seeds(40) {
        let case = Case::new(&mut Rng::with_seed(1000 + seed), false);
        let (sandbox, expected) = (with(&case.file(), &case.input), case.tokens());
        let mut counts = std::collections::BTreeMap::new();
        expected
            .lines()
            .for_each(|line| *counts.entry(line.split(' ').next().unwrap()).or_insert(0) += 1);
        for (threads, size) in [(1, 100_000), (3, 1), (2, 2), (3, 5), (2, 61), (3, 700), (2, 5000)]
        {
            let options = format!("-w --threads {threads} --chunk-size {size} r.l");
            let about = format!("seed {seed}, {options}\n{}", case.file());
            for feed in ["<in", "cat in |"] {
                let ran = sandbox.run(&format!("{feed} kleene tokenize --json {options}"));
                assert_same(&listing(&ran.stdout, &case.input), &expected, &about);
                assert_eq!(ran.status, i32::from(counts.contains_key("<error>")), "{about}");
            }
            let ran = sandbox.run(&format!("kleene tokenize --count {options} in"));
            let rows = ran
                .stdout
                .lines()
                .map(|line| line.split_once('\t').unwrap())
                .map(|(kind, count)| (kind, count.parse().unwrap()));
            assert!(
                rows.filter(|&(_, count)| count > 0).collect::<std::collections::BTreeMap<_, _>>()
                    == counts,
                "{about}"
            );
        }
    }
}

/// The reference's form of the output, whose lines and columns are checked on the way.
fn listing(json: &str, input: &[u8]) -> String {
    let starts: Vec<usize> =
        [0].into_iter().chain((1..=input.len()).filter(|&at| input[at - 1] == b'\n')).collect();
    let line = |line: &str| {
        let token: Value = serde_json::from_str(line).unwrap();
        let [line, column, start] =
            ["line", "column", "offset"].map(|key| token[key].as_u64().unwrap() as usize);
        assert_eq!(
            (starts.partition_point(|&at| at <= start), starts[line - 1] + column - 1),
            (line, start)
        );
        let decoded_len = || token["bytes"].as_str().unwrap().trim_end_matches('=').len() * 3 / 4;
        let len = token["text"].as_str().map_or_else(decoded_len, str::len);
        format!("{} {start} {}\n", token["kind"].as_str().unwrap(), start + len)
    };
    json.lines().map(line).collect()
}

#[test]
fn tokens_have_a_place_a_kind_and_escaped_text() {
    let sandbox = with(WORDS, b"ab +\n \"\t\\\n\xC3\xA9\xFF\" c?");
    let tokens = "1:1\tWORD\tab\n1:4\t'+'\t+\n2:2\tSTRING\t\"\\t\\\\\\né\\xff\"\n3:6\tWORD\tc\n3:7\t<error>\t?\n";
    sandbox.check("kleene tokenize r.l in", tokens, "kleene: in:3:7: no rule takes \"?\"\n", 1);
    sandbox.write("a", "x y").write("b", "+").write("empty", "");
    sandbox
        .prints("kleene tokenize r.l a empty b", "a:1:1\tWORD\tx\na:1:3\tWORD\ty\nb:1:1\t'+'\t+\n");
    sandbox.prints("kleene tokenize --count r.l a b", "WORD\t2\nSTRING\t0\n'+'\t1\n");
    sandbox.check(
        "kleene tokenize r.l no b",
        "b:1:1\t'+'\t+\n",
        "kleene: no: No such file or directory\n",
        2,
    );
    sandbox.refuses("kleene tokenize r.l a >>a", "input file is also the output");
}

#[test]
fn only_an_encoding_transcodes() {
    let sandbox = with(WORDS, "\u{FEFF}a");
    sandbox.write("wide", b"\xFF\xFEa\0").write("latin", b"\"\xE9\"");
    for (file, name) in [("in", "UTF-8"), ("wide", "UTF-16LE")] {
        let ran = sandbox.run(&format!("kleene tokenize r.l {file}"));
        assert!(
            ran.status == 1 && ran.stderr.contains(&format!("{name} byte-order mark")),
            "{ran:?}"
        );
        sandbox.prints(&format!("kleene tokenize --encoding {name} r.l {file}"), "1:1\tWORD\ta\n");
    }
    sandbox.prints("gzip <latin | kleene tokenize --encoding latin1 r.l", "1:1\tSTRING\t\"é\"\n");
    sandbox.prints("gzip <latin >z; kleene tokenize r.l z", "1:1\tSTRING\t\"\\xe9\"\n");
    sandbox.refuses("head -c 12 z | kleene tokenize r.l", "gzip data is cut off");
}

#[test]
fn unicode_rules_take_characters() {
    let sandbox =
        with("%option unicode\n%%\n\\p{Greek}+ return GREEK;\n[^☃] return ONE;\n", "αβ𝒜☃é");
    let tokens = "1:1\tGREEK\tαβ\n1:3\tONE\t𝒜\n1:4\t<error>\t☃\n1:5\tONE\té\n";
    sandbox.check("kleene tokenize r.l in", tokens, "kleene: in:1:4: no rule takes \"☃\"\n", 1);
}

#[test]
fn a_table_that_fits_only_for_ascii_leaves_other_tokens_to_the_dfa() {
    let conditions = String::from_iter((0..100).map(|number| format!(" C{number}")));
    let rules = "\\p{L}+ return WORD;\n\\p{Sm} return SIGN;\n[ \\n] ;";
    let sandbox =
        with(&format!("%option unicode\n%s{conditions}\n%%\n{rules}"), "ab ж×é x\n".repeat(9000));
    assert_eq!(sandbox.run("kleene tokenize -c r.l in").stdout, "WORD\t36000\nSIGN\t9000\n");
}

#[test]
fn what_is_known_of_a_vain_walk_outlives_the_bytes_that_a_pipe_drops() {
    let rules = "%%\na[abc]*x return A;\nc[abc\\n]*z return LONG;\n.|\\n return ONE;";
    let line = format!("{0}c{0}\n{0}\ny\n", "aab".repeat(40));
    let sandbox = with(rules, line.repeat(30));
    let whole = sandbox.run("kleene tokenize r.l in").stdout;
    assert_eq!(whole.matches("\tONE\t").count(), 30 * line.len());
    for size in [7, 100, 1000] {
        let ran = sandbox.run(&format!("cat in | kleene tokenize --chunk-size {size} r.l"));
        assert_same(&ran.stdout, &whole, &ran.stderr);
    }
}

/// Each of these would take hours if it were quadratic.
#[test]
fn reading_ahead_in_vain_is_done_once() {
    let cases = [
        ("\"<\"[^>]*\">\" return TAG;\n. return ONE;", "<", "TAG\t0\nONE\t1000000\n"),
        ("(<{5})*> return TAG;\n. return ONE;", "<", "TAG\t0\nONE\t1000000\n"),
        ("a+/[ab]* return A;\nb return B;", "ab", "A\t1000000\nB\t1000000\n"),
    ];
    for (rules, unit, counts) in cases {
        let sandbox = with(&format!("%%\n{rules}"), unit.repeat(1_000_000));
        for script in [
            "kleene tokenize -c r.l in",
            "kleene tokenize -c --threads 2 --chunk-size 100 r.l in",
            "cat in | kleene tokenize -c --chunk-size 1 r.l",
        ] {
            assert_eq!(sandbox.run(script).stdout, counts, "{script}");
        }
    }
}

#[test]
fn a_pipe_is_answered_at_once_and_has_a_limit() {
    let sandbox = with(WORDS, format!("a\n \"{}", "x".repeat(5000)));
    let ran = sandbox.run("cat in | kleene tokenize --token-limit 1K r.l");
    assert!(
        ran.status == 2 && ran.stderr.contains("the token at 2:2 is undecided after 1024 bytes"),
        "{ran:?}"
    );

    let mut command = sandbox.command(KLEENE);
    let mut child = command
        .args(["tokenize", "r.l"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    for (written, token) in
        [("ab c", "1:1\tWORD\tab"), ("d+", "1:4\tWORD\tcd"), ("", "1:6\t'+'\t+")]
    {
        child.stdin.as_ref().unwrap().write_all(written.as_bytes()).unwrap();
        assert_eq!(lines.next().unwrap().unwrap(), token);
    }
    assert!(child.wait().unwrap().success());
}
