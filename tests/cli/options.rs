//! Each option's output, messages and exit status.

use crate::sandbox::Sandbox;

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox
        .write("a", "red fox\nRed hen\n\nold red barn\nbored\nend")
        .write("b", "hen\n")
        .write("empty", "");
    sandbox
}

#[test]
fn selection() {
    let sandbox = sandbox();
    sandbox.prints("kleene grep red a", "red fox\nold red barn\nbored\n");
    sandbox.prints("kleene grep -iw red a", "red fox\nRed hen\nold red barn\n");
    sandbox.prints("kleene grep -i --no-ignore-case Red a", "Red hen\n");
    sandbox.prints("kleene grep -xe end -e red a", "end\n");
    sandbox.prints("kleene grep -vn ed a", "3:\n6:end\n");
    sandbox.prints("kleene grep -f b a", "Red hen\n");
    sandbox.prints("printf 'fox\\nend\\n' | kleene grep -f - a", "red fox\nend\n");
    sandbox.prints("echo 'a.c abc' | kleene grep -oF a.c", "a.c\n");
    sandbox.prints("kleene grep -m2 red a", "red fox\nold red barn\n");
    sandbox.prints("kleene grep -m -1 -c red a", "3\n");
    sandbox.prints("kleene grep -vc -f empty a", "6\n");
    sandbox.check("kleene grep -c -m0 red a", "", "", 1);
    sandbox.check("kleene grep blue a empty", "", "", 1);
}

#[test]
fn summaries() {
    let sandbox = sandbox();
    sandbox.prints("kleene grep -c hen a b empty", "a:1\nb:1\nempty:0\n");
    sandbox.prints("kleene grep -l fox a b", "a\n");
    sandbox.prints("kleene grep -LZ fox a b empty", "b\0empty\0");
    sandbox.prints("kleene grep -q fox a missing", "");
    sandbox.check(
        "kleene grep -q fox missing a",
        "",
        "kleene: missing: No such file or directory\n",
        0,
    );
}

#[test]
fn prefixes() {
    let sandbox = sandbox();
    sandbox.prints("kleene grep hen a b", "a:Red hen\nb:hen\n");
    sandbox.prints("kleene grep -h hen a b", "Red hen\nhen\n");
    sandbox.prints("kleene grep -Hnb barn a", "a:4:17:old red barn\n");
    sandbox.prints("kleene grep -nbo 'r[a-z]d' a", "1:0:red\n4:21:red\n5:32:red\n");
    sandbox.prints("kleene grep -nT fox a", " 1:\tred fox\n");
    sandbox.prints("kleene grep -HZ fox a", "a\0red fox\n");
    sandbox.prints("kleene grep hen - b <b", "(standard input):hen\nb:hen\n");
    sandbox.prints("kleene grep -H --label=in hen <b", "in:hen\n");
    sandbox.prints("printf 'a\\nb\\0c\\0' | kleene grep -zE '^a.b$'", "a\nb\0");
}

#[test]
fn context() {
    let sandbox = sandbox();
    sandbox
        .prints("kleene grep -nA1 -e fox -e bored a", "1:red fox\n2-Red hen\n--\n5:bored\n6-end\n");
    sandbox.prints("kleene grep -B1 hen a b", "a-red fox\na:Red hen\n--\nb:hen\n");
    sandbox.prints("kleene grep -n -1 barn a", "3-\n4:old red barn\n5-bored\n");
    sandbox.prints("kleene grep -c -10 barn a; kleene grep -1 -0 barn a", "1\nold red barn\n");
    sandbox.prints("kleene grep -C0 --group-separator=@ -w red a", "red fox\n@\nold red barn\n");
    sandbox.prints("kleene grep -C0 --no-group-separator -w red a", "red fox\nold red barn\n");
    sandbox.prints("kleene grep -n -m1 -A1 -i red a", "1:red fox\n2-Red hen\n");
    sandbox.prints("kleene grep -B 99999999999999999999 hen a", "red fox\nRed hen\n");
}

#[test]
fn colours() {
    let sandbox = sandbox();
    let expected = "\x1b[32m\x1b[K1\x1b[m\x1b[K\x1b[36m\x1b[K:\x1b[m\x1b[Kred \x1b[01;31m\x1b[Kfox\x1b[m\x1b[K\n";
    sandbox.prints("kleene grep --color=always -n fox a", expected);
    sandbox.prints(
        "GREP_COLORS='mt=4:sl=2:ne' kleene grep --colour=always fo a",
        "\x1b[2mred \x1b[4mfo\x1b[m\x1b[2mx\x1b[m\n",
    );
    sandbox.prints("kleene grep --color fox a", "red fox\n");
}

#[test]
fn getopt_rules() {
    let sandbox = sandbox();
    sandbox.prints("grep fox a --line-n --ignore", "1:red fox\n");
    sandbox.prints("echo a=-x | grep -oe=- -- - ", "=-\n");
    // `--th` would abbreviate one of ours, and `--t` would be ambiguous if ours took part.
    sandbox.prints("grep --t fox a", "red fox\n");
    sandbox.refuses(
        "grep --th=2 fox a",
        "grep: unrecognized option '--th=2'\nUsage: grep [OPTION]... PATTERNS [FILE]...\n",
    );
    sandbox.refuses("grep --co fox a", "grep: option '--co' is ambiguous; possibilities: ");
    sandbox.refuses("grep -j", "grep: invalid option -- 'j'");
    sandbox.refuses("grep -e", "grep: option requires an argument -- 'e'");
    sandbox.refuses("grep --count=1 a", "grep: option '--count' doesn't allow an argument");
    sandbox.refuses("grep -A x a", "grep: x: invalid context length argument");
    sandbox.refuses("egrep -F a", "grep: conflicting matchers specified");
    sandbox.refuses("kleene grep", "Usage: kleene grep");
    sandbox.refuses("kleene grep --threads=0 a", "--threads=0: expected a number from 1 to 1024");
    sandbox.refuses("kleene grep --chunk-size=0 a", "--chunk-size=0");
    sandbox.refuses(
        "KLEENE_KERNEL=fast kleene grep a",
        "KLEENE_KERNEL=fast: this processor can run only: portable",
    );
    assert!(sandbox.run("kleene grep --help").stdout.starts_with("Examples:"));
}

#[test]
fn a_bad_pattern_gets_a_caret() {
    let sandbox = sandbox();
    sandbox.refuses("kleene grep 'é(b' a", "kleene: unclosed group\n    é(b\n     ^\n");
    sandbox.write("list", "fine\nx[z-a]\n").refuses(
        "kleene grep -Ef list a",
        "kleene: list:2: Invalid range end\n    x[z-a]\n      ^^^\n",
    );
}

#[test]
fn explain_names_each_stage() {
    let ran = sandbox().run("KLEENE_KERNEL=portable kleene grep --explain 'id=[0-9a-f]{32}'");
    let expected = [
        "literals:    id=",
        "NFA:         36 states",
        "\nDFA:         ",
        "minimal DFA: 37 states x 6 classes",
        "kernel:      portable: ",
    ];
    assert!(ran.status == 0 && expected.iter().all(|part| ran.stdout.contains(part)), "{ran:?}");
}

#[test]
fn explain_samples_the_decoded_text() {
    let ran = Sandbox::new().run(
        "seq 200000 | sed 's/$/ took=5ms/' > log && gzip -k log
        kleene grep --explain '77777.*took=' log | grep ^literals > plain
        kleene grep --explain '77777.*took=' log.gz | grep ^literals | cmp - plain && cat plain",
    );
    assert!(ran.status == 0 && ran.stdout.contains("literals:    77777"), "{ran:?}");
}

#[test]
fn binary_files() {
    let sandbox = sandbox();
    let notice = |name| format!("kleene: {name}: binary file matches\n");
    sandbox
        .write("early", "hit 1\nx\0hit\0hit\n")
        .write("late", format!("hit 1\n{}hit\0\nhit 2\n", "pad\n".repeat(9000)));
    sandbox.check("kleene grep hit early", "", &notice("early"), 0);
    sandbox.check("kleene grep -n hit late", "1:hit 1\n", &notice("late"), 0);
    sandbox.check("kleene grep -o hit late", "hit\n", &notice("late"), 0);
    sandbox.check("cat late | kleene grep hit", "hit 1\n", &notice("(standard input)"), 0);
    sandbox.prints("grep hit early >/dev/null", "");
    sandbox.prints("kleene grep -c hit early late", "early:3\nlate:3\n");
    sandbox.check("kleene grep -Ic hit early late", "early:0\nlate:0\n", "", 1);
    sandbox.prints("kleene grep -a x early", "x\0hit\0hit\n");
    sandbox.write("latin", b"caf\xE9\ntea\n");
    sandbox.check("grep a latin", "tea\n", "grep: latin: binary file matches\n", 0);
    sandbox.prints("LC_ALL=C grep -c '^caf.$' latin", "1\n");
    sandbox.prints("kleene grep a latin", "caf\u{FFFD}\ntea\n");
}
