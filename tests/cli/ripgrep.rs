//! `kleene rg`. The output that is expected is ripgrep 15's, except where our own options are used.

use crate::sandbox::{Ran, Sandbox};

fn tree() -> Sandbox {
    let sandbox = Sandbox::new();
    for (name, text) in [
        (".git/info/exclude", "excluded\n"),
        (".gitignore", "*.log\nbuild/\n"),
        (".ignore", "!kept.log\n*.tmp\n"),
        (".hidden", "hit\n"),
        ("a.rs", "one\n  two hit Hit\nthree\nfour\nhit\n"),
        ("blob", "hit\0hit\n"),
        ("build/out.rs", "hit\n"),
        ("excluded", "hit\n"),
        ("kept.log", "hit\n"),
        ("lost.log", "hit\n"),
        ("sub/.rgignore", "!b.tmp\n"),
        ("sub/b.tmp", "hit\n"),
        ("sub/c.tmp", "hit\n"),
        ("sub/d.py", "miss\n"),
    ] {
        sandbox.write(name, text);
    }
    sandbox
}

#[track_caller]
fn check(sandbox: &Sandbox, cases: &[(&str, &str)]) {
    for (script, stdout) in cases {
        let expected = Ran { stdout: (*stdout).into(), stderr: String::new(), status: 0 };
        assert_eq!(sandbox.run(script), expected, "{script}");
    }
}

#[test]
fn the_walk_heeds_ignore_files_globs_and_types() {
    let sandbox = tree();
    let names = |flags: &str| sandbox.run(&format!("rg {flags}")).stdout.replace('\n', " ");
    for (flags, expected) in [
        ("-l hit", "a.rs kept.log sub/b.tmp "),
        ("-l hit .", "./a.rs ./kept.log ./sub/b.tmp "),
        ("-l hit lost.log blob", "lost.log blob "),
        ("--files", "a.rs blob kept.log sub/b.tmp sub/d.py "),
        ("--files sub", "sub/b.tmp sub/d.py "),
        ("--files --no-ignore-parent sub", "sub/b.tmp sub/c.tmp sub/d.py "),
        ("-l -u hit", "a.rs build/out.rs excluded kept.log lost.log sub/b.tmp sub/c.tmp "),
        ("-l -uuu -d1 hit", ".hidden a.rs blob excluded kept.log lost.log "),
        ("-l -u --ignore --no-ignore-dot hit", "a.rs sub/b.tmp sub/c.tmp "),
        ("-l -g '*.log' hit", "kept.log lost.log "),
        ("--files -t rust -t py", "a.rs sub/d.py "),
        ("--files --type-add 'x:*.{log,py}' -T x", "a.rs blob sub/b.tmp "),
        ("--files --max-filesize 4 --sortr path", "sub/b.tmp kept.log "),
        ("--files-without-match hit", "sub/d.py "),
    ] {
        assert_eq!(names(flags), expected, "{flags}");
    }
    sandbox.run("rm -r .git; touch -d 2001-01-01 lost.log; touch -d 2002-01-01 excluded");
    assert!(names("--files --sort modified").starts_with("lost.log excluded "));
    assert!(!names("--files --no-require-git").contains("lost.log"));
    sandbox.refuses("rg -g nothing hit", "no file was searched");
    assert!(sandbox.run("rg --debug --files").stderr.contains("sub/c.tmp: '*.tmp' in "));
}

#[test]
fn lines_are_laid_out() {
    check(
        &tree(),
        &[
            ("rg hit a.rs", "  two hit Hit\nhit\n"),
            (
                "rg -S --vimgrep hit a.rs",
                "a.rs:2:7:  two hit Hit\na.rs:2:11:  two hit Hit\na.rs:5:1:hit\n",
            ),
            ("rg -S --column -b -o Hit a.rs", "2:11:14:Hit\n"),
            (
                "rg --heading -n -B1 hit a.rs sub",
                "a.rs\n1-one\n2:  two hit Hit\n--\n4-four\n5:hit\n\nsub/b.tmp\n1:hit\n",
            ),
            ("rg --heading --no-heading -0 --path-separator : hit sub", "sub:b.tmp\0hit\n"),
            ("rg --trim -r '<$1$9>' '(h)it' a.rs", "two <h> Hit\n<h>\n"),
            ("rg -M5 hit a.rs", "[Omitted long matching line]\nhit\n"),
            ("rg -M5 --max-columns-preview --column two a.rs", "2:3:  two [... 0 more matches]\n"),
            ("rg -n --passthru three a.rs", "1-one\n2-  two hit Hit\n3:three\n4-four\n5-hit\n"),
            ("rg -n -m1 -A2 o a.rs", "1:one\n2:  two hit Hit\n3-three\n"),
            ("rg --stop-on-nonmatch o a.rs", "one\n  two hit Hit\n"),
            ("rg -i --count-matches hit a.rs", "3\n"),
            ("rg -c --include-zero hit sub", "sub/b.tmp:1\nsub/d.py:0\n"),
            (
                "rg --stats -q hit | head -n 5",
                "\n4 matches\n4 matched lines\n3 files contained matches\n5 files searched\n",
            ),
            ("rg hit blob", "binary file matches (found \"\\0\" byte around offset 3)\n"),
            ("rg -U --vimgrep 'Hit\\nthree' a.rs", "a.rs:2:11:  two hit Hit\n"),
            ("echo piped | rg -H pipe", "<stdin>:piped\n"),
            (
                "rg --color=always --colors match:bg:0,0,9 --hyperlink-format=x:{path}#{line} -Hn miss sub/d.py | sed \"s|$(pwd -P)||\"",
                "\x1b]8;;x:/sub/d.py#1\x1b\\\x1b[0m\x1b[35msub/d.py\x1b[0m:\x1b[0m\x1b[32m1\x1b[0m\x1b]8;;\x1b\\:\
                 \x1b[0m\x1b[1m\x1b[31m\x1b[48;2;0;0;9mmiss\x1b[0m\n",
            ),
        ],
    );
}

#[test]
fn contents_are_decoded_only_as_ripgrep_does() {
    let sandbox = Sandbox::new();
    sandbox
        .write("wide", b"\xFF\xFEh\0i\0\n\0")
        .write("marked", "\u{FEFF}hi\n")
        .write("dos", "hi\r\n")
        .write("old", b"caf\xE9\n");
    sandbox.write("late", format!("hi\n{}\0\nhi\n", "filler\n".repeat(20_000)));
    sandbox.run(
        "echo hi | gzip >p.gz; cp p.gz unnamed; printf '#!/bin/sh\\ntr a-z A-Z' >up; chmod +x up",
    );
    let stopped = "late: WARNING: stopped searching binary file after match (found \"\\0\" byte around offset 140003)\n";
    check(
        &sandbox,
        &[
            ("rg -b '^hi$' -g '!late'", "marked:0:hi\nwide:0:hi\n"),
            ("rg -lz --crlf '^hi$' -g '!late'", "dos\r\nmarked\r\np.gz\r\nwide\r\n"),
            ("rg -E latin1 é old", "café\n"),
            ("rg --pre ./up --pre-glob 'd*' -l HI", "dos\n"),
            ("rg hi late", "hi\nhi\n"),
            ("rg hi -g late", &format!("late:hi\n{stopped}")),
        ],
    );
    sandbox.refuses("rg --pre false hi dos", "dos: false: exit status: 1");
}

#[test]
fn patterns_are_read_as_ripgrep_reads_them() {
    let sandbox = Sandbox::new();
    sandbox
        .write("f", "Über abab\nab\n")
        .write("config", "# Mine\n--smart-case\n  --glob=!g\n-n\n");
    check(
        &sandbox,
        &[
            (r"rg -oS '\Sber|\p{Lu}b' f", "Über\nab\nab\nab\n"),
            ("rg -oF -e a -e ab -m1 f", "a\na\n"),
            (r"rg -oP '^\w+' f", "Über\nab\n"),
            (r"rg -o '(?<=b)a' f", "a\n"),
            (r"rg --engine auto -o '(ab)\1' f", "abab\n"),
            ("RIPGREP_CONFIG_PATH=config rg über f", "1:Über abab\n"),
            ("RIPGREP_CONFIG_PATH=config rg -N -s -c b f", "2\n"),
            (
                "iconv -f utf-8 -t utf-16 config >wide; RIPGREP_CONFIG_PATH=wide rg über f",
                "1:Über abab\n",
            ),
            (r"printf 'zz\n\357\273\277ab\n' | kleene grep -cf - f", "2\n"),
            (r"printf 'Über\n\357\273\277\n' | kleene grep -cf - f", "1\n"),
            ("rg ab --not Über -n f", "2:ab\n"),
            ("rg --grok-builtin -o '%{WORD:w} ' -r '$w' f", "Über\n"),
            ("rg --record-start Ü -o Ü f", "Ü\n"),
            ("rg --record-start Ü -n Ü f", "1:Über abab\n2:ab\n"),
        ],
    );
    sandbox.refuses(r"rg 'a\nb' f", "-U");
    sandbox.refuses(r"rg '(ab)\1' f", "-P takes back-references");
    sandbox.refuses("rg --no-such-flag a", "unrecognized flag --no-such-flag");
    sandbox.refuses("rg -A x a", "-A x: expected a number");
    sandbox.refuses("rg -t none a", "unrecognized file type: none");
    assert!(sandbox.run("rg --version").stdout.starts_with("ripgrep 15.2.0 (kleene "));
    assert!(sandbox.run("rg --generate complete-fish").stdout.contains("complete -c rg"));
}

#[test]
#[cfg(target_os = "linux")]
fn a_terminal_gets_headings_numbers_and_colour() {
    let sandbox = tree();
    let colored = "\x1b[0m\x1b[35msub/b.tmp\x1b[0m\r\n\x1b[0m\x1b[32m1\x1b[0m:\x1b[0m\x1b[1m\x1b[31mhit\x1b[0m\r\n";
    for (script, screen) in [
        ("rg hit sub", colored),
        ("NO_COLOR=1 rg hit sub kept.log", "sub/b.tmp\r\n1:hit\r\n\r\nkept.log\r\n1:hit\r\n"),
        ("echo hit | TERM=dumb rg hit", "hit\r\n"),
        ("rg --color=never --no-heading -N hit sub", "sub/b.tmp:hit\r\n"),
    ] {
        assert_eq!(sandbox.on_terminal(script), screen, "{script}");
    }
}
