//! How -E, -G and -P read patterns.

use crate::sandbox::Sandbox;

/// Flags, a pattern, a line, and the matches that -o prints with spaces between them.
#[rustfmt::skip]
const MATCHES: &[(&str, &str, &str, &str)] = &[
    // The longest match wins.
    ("-E", "a|ab|abc", "abcab", "abc ab"),
    ("-E", "xa+?", "xaa", "xaa"),
    ("-E", "x(a{2}){2}", "xaaaaa", "xaaaa"),
    ("-F -e a", "ab", "ab", "ab"),
    // Brackets know no escapes and no set operations.
    ("-E", r"[\d]+", r"7d\", r"d\"),
    ("-E", "[a&&b]+", "a&b", "a&b"),
    ("-E", "[]a]+[^]a]", "a]b", "a]b"),
    ("-E", "[+--]+", "+,-.", "+,-"),
    ("-E", "[[.-.][=a=]]+", "a-b", "a-"),
    ("-E", "[[:alpha:]]+", "naïve 7", "naïve"),
    ("-E", "[[:punct:]]+", "a«+»", "«+»"),
    ("-Ei", "[[:upper:]]+", "aB", "aB"),
    ("-Ei", "[^a]", "aAb", "b"),
    ("-E", "[à-ü]", "aéz", "é"),
    // What is no operator stands for itself.
    ("-E", r"\d\n", "7 dn", "dn"),
    ("-E", "a{1", "a{1", "a{1"),
    ("-E", "^{", "{", "{"),
    ("-E", r"\b{2x", "a{2x", "2x"),
    ("-Ew", r"\B{2x", "- {2x", "{2x"),
    ("-E", "a)", "a)", "a)"),
    ("-E", "xa{,2}", "xaaa", "xaa"),
    ("-G", "a+|b{1}", "a+|b{1}", "a+|b{1}"),
    ("-G", r"*a\|\(*b\)\|^*c", "*c*a*b", "*c *a *b"),
    ("-G", "a^b$c", "a^b$c", "a^b$c"),
    ("-G", r"\(a\|b\)\{2\}c\+", "abcc", "abcc"),
    ("-G", r"\<\w\>", "ab é c", "é c"),
    // Back-references, with the longest match too.
    ("-G", r"\([0-9]\)\1\+", "12223", "222"),
    ("-E", r"(a|ab)(c|bcd)?\1?", "abcab", "abcab"),
    ("-Ei", r"(é)\1", "éÉ", "éÉ"),
    ("-E", r"(^a)b\1", "aba", "aba"),
    ("-Ew", r"(.)\1", "aab bb", "bb"),
    ("-E -e a+b", r"(a)\1", "aab aa", "aab aa"),
    // Perl syntax on our engine.
    ("-P", "a|ab", "ab", "a"),
    ("-P", "<.*?>", "<a><b>", "<a> <b>"),
    ("-P", r"\w+", "naïve", "na ve"),
    ("-P", r"a(?i)b(?-i:c)[\x41-\x{42}]", "aBCa aBca", "aBca"),
    ("-Pw", "na", "naïve", "na"),
    // Perl syntax on PCRE2.
    ("-P", r"id=\K\d+", "id=42 7", "42"),
    ("-P", r"(?<=a)\d(?!x)", "a1x a2", "2"),
    ("-P", r"(\w)\1", "abba", "bb"),
    ("-P", "a++a|b", "aab", "b"),
    ("-P", r"\p{Cyrillic}+\Q.\E", "жук.", "жук."),
    ("-Px", "(?!b).+", "ab", "ab"),
    ("-Px", r"(*UCP)\w", "é", "é"),
    ("-Px", "(?x)a #c", "a", "a"),
    ("-Ex", r"(a)\1|(a)\2b", "aab", "aab"),
    // Some versions of PCRE2 lose members of such classes.
    ("-P", r"([À-ſ😀😂😍🙏👍🔥🎉💯])\1", "ŁŁ éé 👍👍 aa", "ŁŁ éé 👍👍"),
    ("-Pi", r"([^À-ſ😀😂😍🙏👍🔥🎉💯 ])\1", "ŁŁ жЖ 👍👍", "жЖ"),
    ("-E", r"([^😀😂😍🙏👍🔥🎉💯 ])\1", "ŁŁ aa 👍👍 가가", "ŁŁ aa 가가"),
];

#[test]
fn matches() {
    let sandbox = Sandbox::new();
    for (flags, pattern, line, expected) in MATCHES {
        sandbox.write("pattern", pattern).write("line", line);
        let ran = sandbox.run(&format!("grep -o {flags} -f pattern line"));
        assert_eq!(
            (ran.stdout.trim_end().replace('\n', " "), ran.stderr),
            (expected.to_string(), String::new()),
            "{flags} {pattern}"
        );
    }
}

#[test]
fn ranges_that_meet_at_the_surrogates_have_a_true_complement() {
    let sandbox = Sandbox::new();
    sandbox.write("f", "a\u{D7FF}\u{E000}😀\n");
    for (flag, pattern) in [
        ("", r"[^\x00-\x{D7FF}\x{E000}-\x{FFFF}]"),
        ("-i", r"[😀[^\x00-\x{D7FF}~~\x{E000}-\x{10FFFF}]]"),
        ("", r"[^\p{Cn}\p{Co}\w]"),
        ("", r"[\P{Other}--\w]"),
        ("-P", r"[^\x00-\x{D7FF}\x{E000}-\x{FFFF}]"),
        ("-E", "[^a-\u{D7FF}\u{E000}-\u{FFFF}]"),
    ] {
        sandbox.prints(&format!("kleene grep -o {flag} '{pattern}' f"), "😀\n");
    }
    sandbox.write(
        "r.l",
        "%option unicode\n%%\n[^a-\u{D7FF}\u{E000}-\u{FFFF}\\n] return FAR;\n.|\\n ;",
    );
    sandbox.prints("kleene tokenize -c r.l f", "FAR\t1\n");
}

#[test]
fn a_stray_byte_beside_a_back_reference_is_refused_by_name() {
    Sandbox::new().write("p", b"(a)\\1\xFF").refuses("kleene grep -Ef p p", "not UTF-8");
}

#[test]
fn a_longer_match_starts_at_the_same_place() {
    Sandbox::new().write("f", b"aa\xFFbb\n").prints(r"grep -aoE '([a-z])\1' f", "aa\nbb\n");
}

#[test]
fn parts_that_never_match_change_nothing_else() {
    let sandbox = Sandbox::new();
    sandbox.check(r"echo aéa | grep -cPw '[^\s\S]|'", "0\n", "", 1);
    sandbox.prints("echo bc | kleene grep -P 'b(a){0}' --replace '<$1>'", "<>c\n");
}

#[test]
fn faults_are_worded_as_gnu_greps() {
    let sandbox = Sandbox::new();
    for (arguments, message) in [
        ("-E '(a'", r"Unmatched ( or \("),
        (r"'a\)'", r"Unmatched ) or \)"),
        ("'[a'", "Unmatched [, [^, [:, [., or [="),
        (r"'a\{1'", r"Unmatched \{"),
        ("-E 'a{2,1}'", r"Invalid content of \{\}"),
        ("-E 'a{32768}'", "Regular expression too big"),
        ("'[a-c-e]'", "Invalid range end"),
        ("'[[:word:]]'", "Invalid character class name"),
        ("'[[.hyphen.]]'", "Invalid collation character"),
        ("'[:space:]'", "character class syntax is [[:space:]], not [:space:]"),
        (r"-E '(a)|\1'", "Invalid back reference"),
        (r"'a\'", "Trailing backslash"),
        ("-P '(a'", "missing closing parenthesis"),
        ("-Pw 'a)(b'", "unmatched closing parenthesis"),
        ("-P -e a -e b", "the -P option only supports a single pattern"),
    ] {
        sandbox.refuses(&format!("grep {arguments}"), &format!("grep: {message}\n"));
    }
    sandbox.refuses(r"kleene grep '(a)\1'", "-P takes back-references");
    sandbox.check("echo a | grep -E '*a'", "a\n", "grep: warning: * at start of expression\n", 0);
}

#[test]
fn the_name_chooses_the_dialect() {
    let sandbox = Sandbox::new();
    sandbox.write("f", "aa\na+\n");
    sandbox.prints("grep -x a+ f", "a+\n");
    sandbox.prints("egrep -x a+ f", "aa\n");
    sandbox.prints("kleene grep -x a+ f", "aa\n");
    sandbox.check("fgrep a. f", "", "", 1);
}

#[test]
fn only_what_is_not_regular_goes_to_pcre2() {
    let uses_pcre2 = |pattern| {
        Sandbox::new()
            .run(&format!("kleene grep --explain -P '{pattern}'"))
            .stdout
            .contains("PCRE2")
    };
    assert_eq!(
        [r"^\d+?(?:x|[^\s])$", "a(?=b)", "(a*)*", r"a++\K\p{Lu}"].map(uses_pcre2),
        [false; 4]
    );
    assert_eq!([r"(a)\1", "(a|b(?1))", "(?C)a", "(?<=(?>a|ab)b)c"].map(uses_pcre2), [true; 4]);
}

/// `(?C)` changes nothing, but sends a pattern to PCRE2, and without a filter.
#[test]
fn perl_patterns_mean_the_same_on_both_engines() {
    let sandbox = Sandbox::new();
    let pieces = [
        "a",
        "b",
        "é",
        "k",
        ".",
        r"\w",
        r"\W",
        r"\s",
        r"\b",
        "^",
        "$",
        "[^a]",
        r"[\d\-é]",
        "[[:alpha:]]",
        "(?i)",
        "(a|ab|)",
        "(?:b.)",
        "|",
        "(?<=a)",
    ];
    for seed in crate::random::seeds(120) {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let piece = |_| {
            [
                crate::random::pick(rng, &pieces),
                crate::random::pick(rng, &["", "", "", "*", "+?", "{1,2}"]),
            ]
            .concat()
        };
        let pattern: String = (0..1 + seed % 4).map(piece).collect();
        sandbox.write("text", crate::random::text(rng, 200));
        let flags = crate::random::pick(rng, &["-nbo", "-n", "-nw", "-nboi"]);
        let [ours, theirs] = ["", "(?C)"]
            .map(|comment| sandbox.run(&format!("grep {flags} -P '{comment}{pattern}' text")));
        assert_eq!(ours, theirs, "seed {seed}: {flags} {pattern}");
    }
}

#[test]
fn odd_bytes_change_no_answer() {
    let sandbox = Sandbox::new();
    sandbox.write("latin", b"\xA9 2020\n").write("inner", "a\rX\n");
    sandbox.write("long", ["a".repeat(4_456_548), "\r\n".into()].concat());
    sandbox.prints("kleene grep -c '^(?!.*foo)' latin", "1\n");
    sandbox.prints(r"kleene grep -o 'x|a\r|a' inner", "a\r\n");
    sandbox.check(r"kleene grep -cP '^(a|\r)*+[^X]' inner", "0\n", "", 1);
    sandbox.prints(r"printf 'a\r\n' | kleene grep -o 'a\r|a'", "a\r\n");
    // Chunks of one byte would take a minute here.
    for split in ["--threads=1", "--threads=3", "--threads=2 --chunk-size=100"] {
        for pattern in [r"q\Sz|(?<!a)$", r"q[^\r]z|(?<!a)$"] {
            let ran = sandbox.run(&format!("kleene grep {split} -cP '{pattern}' long"));
            assert_eq!(
                (&*ran.stdout, &*ran.stderr, ran.status),
                ("0\n", "", 1),
                "{split} {pattern}"
            );
        }
    }
}

#[test]
fn a_part_that_gets_no_line_is_explained() {
    let sandbox = Sandbox::new();
    let words = String::from_iter((0..100).map(|number| format!("word{number:03}\n")));
    sandbox
        .write("patterns", words + "x[0-9]+y\n")
        .write("all", "some word001 and more\n".repeat(10));
    assert_eq!(sandbox.run("kleene grep -E --explain -f patterns all").status, 0);
}

#[test]
fn a_long_line_that_a_nul_ends_has_its_matches_counted() {
    let sandbox = Sandbox::new();
    sandbox.write("f", ["ab ".repeat(30_000), "\0".into()].concat().repeat(2));
    sandbox.prints("kleene rg --count-matches ab -j2 --chunk-size=64 <f", "60000\n");
}
