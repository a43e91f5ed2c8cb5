//! The options for logs, but for --tail.

use fastrand::Rng;
use regex::Regex;
use serde_json::{Value, json};

use crate::random;
use crate::sandbox::{SPLITS, Sandbox};

const TRACES: &str = "intro\n1 ok\n2 fail\n  at a\n  at b\n3 ok\n  note\n4 fail\n  at b";

fn with(name: &str, text: impl AsRef<[u8]>) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write(name, text);
    sandbox
}

/// The messages that every split gives, without the times.
fn messages(sandbox: &Sandbox, arguments: &str) -> Vec<Value> {
    let mut all = SPLITS.map(|split| {
        let ran = sandbox.run(&format!("kleene grep {split} --json {arguments}"));
        assert_eq!(ran.stderr, "");
        let parse = |line| {
            let mut message: Value = serde_json::from_str(line).unwrap();
            let data = message["data"].as_object_mut().unwrap();
            data.remove("elapsed_total");
            data.get_mut("stats").map(|stats| stats.as_object_mut().unwrap().remove("elapsed"));
            message
        };
        ran.stdout.lines().map(parse).collect::<Vec<_>>()
    });
    assert!(all.iter().all(|messages| *messages == all[0]));
    std::mem::take(&mut all[0])
}

#[test]
fn conditions_keep_context_colour_and_counts() {
    let sandbox = with("f", "a b\na\nb c\nA B c\na b c\n");
    sandbox.prints("kleene grep -n a --and b --not c -A1 f", "1:a b\n2-a\n");
    sandbox.prints("kleene grep -ic a --and b --and c f", "2\n");
    sandbox.prints("kleene grep -vc a --not b --not c f", "4\n");
    sandbox.prints("kleene grep -o a --and c f", "a\n");
    sandbox.prints("kleene grep -v '' --not c f", "b c\nA B c\na b c\n");
    sandbox.prints(r"kleene grep -P '(?<= )b' --not '(?<!b) ?b c' f", "a b\n");
    sandbox.prints(
        "GREP_COLORS=ms=1:ne kleene grep --color=always -m1 b --and a --and 'a ' f",
        "\x1b[1ma \x1b[m\x1b[1mb\x1b[m\n",
    );
    sandbox.refuses("kleene grep a --not '(' f", "--not: unclosed group");
    sandbox.refuses("kleene grep --and a", "need a main pattern");
}

#[test]
fn a_condition_that_pcre2_gives_up_on_is_an_error() {
    let sandbox = with("f", format!("a ok\n{}b c\na ok\n", "a".repeat(60)));
    let message = "kleene: f: exceeded PCRE's backtracking limit\n";
    sandbox.check(r"kleene grep -P a --not '^(a+)+\1c' f", "a ok\n", message, 2);
}

/// Selection, context and numbers against a direct reading of the manual.
#[test]
fn random_conditions_and_records() {
    for seed in random::seeds(40) {
        let rng = &mut Rng::with_seed(seed);
        let line = |rng: &mut Rng| {
            (0..rng.usize(..5)).map(|_| random::pick(rng, &["a", "b", "c", "é", "#"])).collect()
        };
        let lines: Vec<String> = (0..rng.usize(1..60)).map(|_| line(rng)).collect();
        let patterns = ["a", "b+c", "^c", "é|ab", r"\w{3}", "[ab]$", ""];
        let [main, and, not] = [(); 3].map(|()| random::pick(rng, &patterns));
        let (has_records, has_not, invert) = (rng.bool(), rng.bool(), rng.bool());
        let (before, after, most) = (rng.usize(..3), rng.usize(..3), random::pick(rng, &[2, 1000]));

        let numbered: Vec<(usize, &String)> = (1..).zip(&lines).collect();
        let units: Vec<_> =
            numbered.chunk_by(|_, next| has_records && !next.1.starts_with('#')).collect();
        let [main_regex, and_regex, not_regex] =
            [main, and, not].map(|text| Regex::new(text).unwrap());
        let selects = |&index: &usize| {
            let has = |regex: &Regex| units[index].iter().any(|(_, line)| regex.is_match(line));
            (has(&main_regex) && has(&and_regex) && !(has_not && has(&not_regex))) != invert
        };
        let selected: Vec<usize> = (0..units.len()).filter(selects).take(most).collect();
        let (mut expected, mut latest) = (String::new(), None);
        for (index, unit) in units.iter().enumerate() {
            if selected.iter().any(|&hit| hit <= index + before && index <= hit + after) {
                if latest.replace(index).is_some_and(|latest| latest + 1 < index) {
                    expected += "--\n";
                }
                let mark = if selected.contains(&index) { ':' } else { '-' };
                expected
                    .extend(unit.iter().map(|(number, line)| format!("{number}{mark}{line}\n")));
            }
        }

        let sandbox = with("f", lines.join("\n") + "\n");
        let option = |is_given, text: &str| if is_given { text.to_owned() } else { String::new() };
        let search = format!(
            "kleene grep '{main}' --and '{and}' {} {} {} {}",
            option(has_not, &format!("--not '{not}'")),
            option(has_records, "--record-start '^#'"),
            option(invert, "-v"),
            option(most < 1000, "-m2"),
        );
        // A text without any record start gets a warning.
        let search = if has_records { search + " 2>/dev/null" } else { search };
        let status = selected.is_empty().into();
        sandbox.check(&format!("{search} -n -B{before} -A{after} f"), &expected, "", status);
        sandbox.check(&format!("cat f | {search} -n -B{before} -A{after}"), &expected, "", status);
        sandbox.check(&format!("{search} -c f"), &format!("{}\n", selected.len()), "", status);
    }
}

#[test]
fn records() {
    let sandbox = with("f", TRACES);
    let search = r"kleene grep --record-start '^\d'";
    sandbox.prints(
        &format!("{search} -b 'at b' f"),
        "11:2 fail\n18:  at a\n25:  at b\n44:4 fail\n51:  at b\n",
    );
    sandbox.prints(&format!("{search} fail --not 'at a' f"), "4 fail\n  at b\n");
    sandbox.prints(&format!("{search} -on 'at .' f"), "4:at a\n5:at b\n9:at b\n");
    sandbox.prints(&format!("{search} -Fiw INTRO f"), "intro\n");
    sandbox.prints(r"kleene grep -P --record-start '^(?!\s)' note f", "3 ok\n  note\n");
    sandbox.prints("kleene grep -c --record-start never b f 2>/dev/null", "1\n");
    sandbox.refuses("kleene grep --record-start '[' a f", "--record-start: unclosed");
}

#[test]
fn rules_label_and_count() {
    let sandbox = with(
        "rules",
        "\u{FEFF}# comment\r\n\r\nword\t [a-z]+ x\r\n  digit \\d\r\nnone zzz\r\nword ^y\r\n",
    );
    sandbox.write("f", "a x 1\n2\n-\ny\n").write("binary", "1\0 2\n");
    sandbox.prints(
        "kleene grep --rules rules -n -A1 f",
        "1:word,digit:a x 1\n2:digit:2\n3--\n4:word:y\n",
    );
    sandbox.prints("kleene grep --rules rules -c f", "word\t2\ndigit\t2\nnone\t0\n");
    sandbox.prints(
        "kleene grep --rules rules -cH binary",
        "binary:word\t0\nbinary:digit\t2\nbinary:none\t0\n",
    );
    sandbox.prints("kleene grep --rules rules -o -m1 f", "word:a x\ndigit:1\n");
    sandbox.prints("kleene grep --rules rules -v f", "-\n");
    sandbox.prints(
        "kleene grep --rules rules -c --record-start '[-a]' f",
        "word\t2\ndigit\t1\nnone\t0\n",
    );
    sandbox.write("perl", "twice (\\w)\\1\nafter (?<=a)b\nplain b\n").write("g", "ab\nbb\n");
    sandbox.prints("kleene grep -P --rules perl g", "after,plain:ab\ntwice,plain:bb\n");

    let many: String = (0..300).map(|n| format!("r{n} \\bword{n}\\b\n")).collect();
    sandbox.write("many", many + "short ^w\n").write("h", "word17 word299 word3000\n");
    sandbox.prints("kleene grep --rules many h", "r17,r299,short:word17 word299 word3000\n");
}

#[test]
fn bad_rules_are_placed() {
    let sandbox = with("open", "# first\ngood a\nbad (a\n");
    sandbox.write("bare", "good a\n\nlonely \n");
    sandbox.refuses("kleene grep --rules open", "open:3: unclosed group");
    sandbox.refuses("kleene grep --rules bare", "bare:3: rule 'lonely' has no pattern");
    sandbox.refuses("kleene grep --rules missing", "missing: No such file");
}

#[test]
fn replacements() {
    let sandbox = with("f", "k=v é=w\r\nnone\naab\n");
    sandbox
        .prints(r"kleene grep '(\w)=(?<v>\w)' --replace '${v}$$${1}x$0' f", "v$kxk=v w$éxé=w\r\n");
    sandbox.prints(r"kleene grep -ob '^(\w)=|(w)$' --replace '<$1$2>' f", "0:<k>\n7:<w>\n");
    sandbox.prints(r"kleene grep -m1 'k|' --replace . f", ".=.v. .é.=.w.\r\n");
    sandbox.prints(r"kleene grep -e '(n)o' -e 'a(b)' --replace '[$1]' f", "[n]ne\na[b]\n");
    sandbox.prints(r"kleene grep -G '\(a\)\1\(b*\)' --replace '$2$1' f", "ba\n");
    sandbox.prints(r"kleene grep -oP '(?<k>\w)=\K(\w)' --replace '$k$2' f", "kv\n");
    sandbox.prints(r"kleene grep -oP '(?<k>\w)=(?:(v)|w)' --replace '$2$k' f", "vk\n");
    sandbox.refuses("kleene grep '(a)' --replace '$1x' f", "no pattern has a group named '1x'");
    sandbox.refuses("kleene grep '(a)' --replace '${1' f", "never closed");
    sandbox.refuses("kleene grep '(a)' --replace '$2' f", "no pattern has a group 2");
}

#[test]
fn excerpts_count_characters() {
    let sandbox = with("f", b"ab\xC3\xA9\xE2\x98\x83X\xFF\xF0\x9D\x92\x9CcdX\r\nsecond line\n");
    sandbox.prints("kleene grep --excerpt 2 -nb X f", "1:2:é☃X\u{FFFD}𝒜\n1:13:cdX\n");
    sandbox.prints("kleene grep --excerpt 1 -A1 'd(X)' --replace '<$1>' f", "c<X>\nse\n");
    sandbox.prints("kleene grep --excerpt 0 'se|line' f", "se\nline\n");
    sandbox.write("long", format!("{0}<needle>{0}", "é".repeat(2000)));
    sandbox.prints("kleene grep --excerpt 3 needle long", "éé<needle>éé\n");
    sandbox.refuses("kleene grep --excerpt -1 a f", "expected a number of characters");
}

#[test]
fn json_has_ripgreps_messages() {
    let sandbox = with("f", "x\n\"a=1\" a=\n");
    sandbox.write("rules", "pair a=(?<n>\\d)?\nother x=\n").write("empty", "");
    let path = json!({"text": "f"});
    let stats = |searches, printed: &Value| json!({"searches": searches, "searches_with_match": 1, "bytes_searched": 11, "bytes_printed": printed, "matched_lines": 1, "matches": 2});
    let got = messages(&sandbox, "--rules rules -B1 --replace '$n' f empty");
    let printed = &got[3]["data"]["stats"]["bytes_printed"];
    let expected = json!([
        {"type": "begin", "data": {"path": path}},
        {"type": "context", "data": {"path": path, "lines": {"text": "x\n"}, "line_number": 1, "absolute_offset": 0, "submatches": []}},
        {"type": "match", "data": {"path": path, "lines": {"text": "\"a=1\" a=\n"}, "line_number": 2, "absolute_offset": 2, "rules": ["pair"], "submatches": [
            {"match": {"text": "a=1"}, "replacement": {"text": "1"}, "start": 1, "end": 4, "rules": ["pair"], "captures": {"n": {"text": "1", "start": 3, "end": 4}}},
            {"match": {"text": "a="}, "replacement": {"text": ""}, "start": 6, "end": 8, "rules": ["pair"], "captures": {"n": null}},
        ]}},
        {"type": "end", "data": {"path": path, "binary_offset": null, "stats": stats(1, printed)}},
        {"type": "summary", "data": {"stats": stats(2, printed)}},
    ]);
    assert_eq!(Value::from(got.clone()), expected);
}

#[test]
fn json_holds_any_bytes() {
    let sandbox = with("f", b"a\xFF\na\x01\\\0a\n");
    let got = messages(&sandbox, "a <f");
    let lines: Vec<&Value> = got[1..4].iter().map(|message| &message["data"]["lines"]).collect();
    assert_eq!(json!(lines), json!([{"bytes": "Yf8K"}, {"text": "a\u{1}\\\0"}, {"text": "a\n"}]));
    assert_eq!(got[4]["data"]["binary_offset"], 6);
    assert_eq!(got[0]["data"]["path"]["text"], "<stdin>");

    sandbox.write("traces", TRACES);
    let record = &messages(&sandbox, r"--record-start '^\d' note traces")[1]["data"];
    assert_eq!(
        (&record["lines"]["text"], &record["line_number"]),
        (&json!("3 ok\n  note\n"), &json!(6))
    );
    let excerpt = &messages(&sandbox, "--excerpt 1 tr traces")[1]["data"];
    assert_eq!(
        (&excerpt["lines"]["text"], &excerpt["submatches"][0]["start"]),
        (&json!("ntro"), &json!(1))
    );
}

#[test]
fn adjoining_ranges_give_everything_once() {
    let sandbox = with("f", format!("\u{FEFF}{TRACES}"));
    for search in ["kleene grep -nb ''", r"kleene grep -nb --record-start '^\d' b"] {
        let whole = sandbox.run(&format!("{search} f")).stdout;
        for step in [1, 7, 25] {
            let ranges = format!(
                "for at in $(seq 0 {step} 70); do {search} --byte-range $at..$((at + {step})) f; done; true"
            );
            sandbox.prints(&ranges, &whole);
        }
    }
    sandbox.prints("kleene grep --byte-range 47.. '' <f", "4 fail\n  at b\n");
    sandbox.prints("kleene grep --byte-range ..4 '' f", "intro\n");
}

#[test]
fn ranges_are_refused_where_offsets_mean_nothing() {
    let sandbox = with("wide", b"\xFF\xFEa\0\n\0");
    sandbox.refuses("echo a | kleene grep --byte-range 0.. a", "cannot be taken of a pipe");
    sandbox.refuses("kleene grep --byte-range 0.. a wide", "UTF-16");
    sandbox.refuses("echo a | gzip >z; kleene grep --byte-range 1.. a z", "compressed");
    sandbox.refuses("kleene grep --byte-range 9..3 a wide", "ends before it starts");
    sandbox.refuses("kleene grep --byte-range 9 a wide", "expected START..END");
}

#[test]
fn senseless_pairs_are_refused() {
    let sandbox = Sandbox::new();
    let pairs = [
        "--json -c",
        "--json -o",
        "--replace=x -l",
        "--replace=x -v",
        "--excerpt=1 -o",
        "--tail -c",
        "--tail --byte-range=..9",
        "--rules=r -ex",
    ];
    for pair in pairs {
        sandbox.refuses(&format!("kleene grep {pair} a"), "cannot go with");
    }
}

#[test]
fn a_large_rule_set_labels_counts_and_explains() {
    let rules: String = (0..200).map(|n| format!("r{n} k{n}=.{{0,80}};\n")).collect();
    let sandbox = with("rules", rules + "long \\w{30}\n");
    let block = format!("k7=a k19=b;\nk7=\n{}\r\nnone\n", "é".repeat(30));
    sandbox.write("f", block.repeat(5000));
    sandbox.prints(
        "kleene grep --rules rules -c --chunk-size 4K f | grep -v '\t0'",
        "r7\t5000\nr19\t5000\nlong\t5000\n",
    );
    sandbox.prints("kleene grep --rules rules -n -A1 -m1 f", "1:r7,r19:k7=a k19=b;\n2-k7=\n");
    sandbox.prints("kleene grep --rules rules -vc f", "10000\n");
    let plan = sandbox.run("kleene grep --rules rules --explain f").stdout;
    assert!(plan.contains("200 rules run only where") && plan.contains("work: 'r19'"), "{plan}");
    sandbox.write("huge", "fine a\nvast ((\\w{1000}){1000}){1000}\n");
    sandbox.refuses("kleene grep --rules huge f", "huge:2: the compiled pattern would exceed");
}

#[test]
fn a_back_reference_may_stand_among_many_rules() {
    let rules: String = (0..100).map(|n| format!("k{n}=[a-z]{{1,30}};\n")).collect();
    let sandbox = with("rules", rules + "(k[0-9]+)=\\1\n");
    sandbox.write("f", "k7=a; k8=k8 k9=b;\nk1=k2\nk3=k3\n");
    sandbox.prints("kleene grep -E -n -f rules f", "1:k7=a; k8=k8 k9=b;\n3:k3=k3\n");
    sandbox.prints("kleene grep -E -o -f rules f", "k7=a;\nk8=k8\nk9=b;\nk3=k3\n");
}
