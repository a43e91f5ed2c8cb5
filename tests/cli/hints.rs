//! Messages about a search that cannot have been meant. They change neither output nor status.

use crate::sandbox::Sandbox;

#[test]
fn a_slip_that_finds_nothing_gets_a_hint() {
    let sandbox = Sandbox::new();
    sandbox.write("f", "foo\nlibstdc++.a main(x) a[0]\n");
    for (pattern, part) in [
        (r"foo\|bar", "-G"),
        (r"o\{2\}", "-G"),
        (r"[f-o]\+", "-G"),
        (r"libstdc++\.a", "-F"),
        ("main(x)", "-F"),
        ("a[0]", "-F"),
        (r"foo\nlib", "within one line"),
    ] {
        let ran = sandbox.run(&format!("kleene grep '{pattern}' f"));
        assert!(ran.stderr.contains(part), "{pattern}: {}", ran.stderr);
        assert_eq!((&*ran.stdout, ran.status), ("", 1));
    }
    for script in [
        r"kleene grep '^(bar|baz)+\d*$' f",
        r"kleene grep 'x[^\n]*y[0-9]' f",
        r"kleene grep -F 'c++ b' f",
        r"kleene grep '(a*)(b)$' f",
        r"egrep 'foo\|bar' f",
    ] {
        sandbox.check(script, "", "", 1);
    }
    sandbox.prints(r"kleene grep -e 'a\|b' -e foo f", "foo\n");
}

#[test]
fn rules_and_records_that_look_wrong_say_so() {
    let sandbox = Sandbox::new();
    sandbox.write("f", "a b\n").write("blank", "one a \n").write("bad", "a (\nb ok\nc\nd [\n");
    let blank =
        "kleene: warning: blank:1: rule 'one' ends in a blank, which is part of its pattern\n";
    sandbox.check("kleene grep --rules blank f", "one:a b\n", blank, 0);
    sandbox.write("glued", "one\u{A0}a b\n");
    let glued = "kleene: warning: glued:1: the name 'one\u{A0}a' has U+00A0; only a space or a tab ends a name\n";
    sandbox.check("kleene grep --rules glued f", "one\u{A0}a:a b\n", glued, 0);
    sandbox.refuses("rg --tail --count-matches a f", "--count-matches");
    let start =
        "kleene: warning: --record-start has matched no line, so each input is one record\n";
    sandbox.check("kleene grep --record-start ^9 a f", "a b\n", start, 0);
    for script in ["kleene grep --rules bad f", "kleene lang overlaps bad"] {
        let places = format!("{script} 2>&1 | grep -o 'bad:.'");
        assert_eq!(sandbox.run(&places).stdout, "bad:1\nbad:3\nbad:4\n");
    }
}

#[test]
fn files_and_names_as_people_have_them() {
    let sandbox = Sandbox::new();
    sandbox.write("f", "a\nb\nc\n").write("mac", "a\rb\r").write("dos", b"caf\x82\n");
    sandbox.prints("kleene grep -f mac f", "a\nb\n");
    assert!(sandbox.run("kleene grep -x b mac").stderr.contains("carriage return"));
    sandbox.prints("kleene grep --encoding=CP437 é dos", "café\n");
    sandbox.refuses("kleene grep --encoding=latni1 a f", "nearest known one is latin1");
    sandbox.write("d/f", "a\n").write("d/.ignore", b"\xFF\xFEf\0\n\0");
    let ran = sandbox.run("rg a d");
    assert!(ran.stdout == "d/f:a\n" && ran.stderr.contains("is UTF-16"), "{ran:?}");
}

#[test]
#[cfg(target_os = "linux")]
fn globs_tell_apart_names_that_are_not_utf8() {
    let script = r#"e=$(printf '\351'); echo one >"a$e"; echo two >"a$(printf '\350')""#;
    let sandbox = Sandbox::new();
    sandbox.prints(&format!(r#"{script}; kleene grep -rh --include="*$e" ."#), "one\n");
    sandbox.prints(&format!(r#"{script}; kleene grep -rh --exclude="a$e" ."#), "two\n");
}
