//! Inputs past 4 GiB, and tight caps on memory and open files.

#![cfg(target_os = "linux")]

use std::os::unix::fs::FileExt;

use crate::sandbox::{Ran, Sandbox};

/// The file is sparse, and under `-z` each of its zeros ends a line.
#[test]
#[ignore = "reads 4 GiB several times"]
fn offsets_and_numbers_past_4_gib() {
    const FAR: u64 = (1 << 32) + 12_345;
    let sandbox = Sandbox::new();
    let file = std::fs::File::create(sandbox.path("big")).unwrap();
    file.write_all_at(b"a needle\n", FAR).unwrap();
    let (number, offset) = (FAR + 1, FAR + 2);
    for (script, expected) in [
        ("kleene grep -znbo needle big", format!("{number}:{offset}:needle\0")),
        ("kleene grep -znbo needle <(cat big)", format!("{number}:{offset}:needle\0")),
        ("kleene grep -zvc needle big", format!("{FAR}\n")),
        ("kleene grep -abo 'n[a-z]+e' big", format!("{offset}:needle\n")),
        ("kleene grep -zb --byte-range 4294967297.. needle big", format!("{FAR}:a needle\n\0")),
    ] {
        let output = sandbox.command("bash").args(["-c", script]).output().unwrap();
        assert_eq!(String::from_utf8_lossy(&output.stdout), expected, "{script}");
    }
    sandbox.write("rules.l", "%%\n\\0{1,64} ;\n[a-z]+ return WORD;\n[ \\n] ;\n");
    let last = sandbox.run("kleene tokenize --json rules.l big | tail -1").stdout;
    let token: serde_json::Value = serde_json::from_str(&last).unwrap();
    assert_eq!(
        (&token["offset"], &token["column"]),
        (&offset.into(), &(offset + 1).into()),
        "{last}"
    );
}

/// A descriptor that the test has inherited, as under `flock`, would count against a cap on files.
const CLOSE_INHERITED: &str = "exec 3>&- 4>&- 5>&- 6>&- 7>&- 8>&- 9>&-";

/// Under each cap, `script` gives what it gives without, or says what ran out. Both must occur.
fn check_caps(sandbox: &Sandbox, flag: &str, caps: &[u32], script: &str, causes: &[&str]) {
    let (free, mut successes) = (sandbox.run(script), 0);
    assert_eq!((free.status, &*free.stderr), (0, ""), "{script}");
    for cap in caps {
        let ran: Ran = sandbox.run(&format!("({CLOSE_INHERITED}; ulimit {flag} {cap}; {script})"));
        let is_clear = ran.status == 2 && causes.iter().any(|cause| ran.stderr.contains(cause));
        assert!(ran == free || is_clear, "{flag} {cap}, {script}: {} {}", ran.status, ran.stderr);
        successes += usize::from(ran == free);
    }
    assert!(successes > 0, "{script}");
}

#[test]
fn a_cap_on_memory_gives_the_result_or_an_error() {
    let sandbox = Sandbox::new();
    let log: String = (0..1_500_000).map(|n| format!("line {n} of the log\n")).collect();
    let keys: String = (0..200_000).map(|n| format!("e {n}7 o\n")).collect();
    sandbox.write("log", &log).write("line", log.replace('\n', " ")).write("keys", keys);
    sandbox.write("rules.l", "%%\n[a-z]+ return WORD;\n[0-9]+ return NUMBER;\n.|\\n ;\n");
    sandbox.write("g", "S -> S S | a").run("gzip -1 <log >log.gz");
    for script in [
        "kleene grep -c '7.*7.*7' log",
        "kleene grep --threads=40 -n 77777 log",
        "kleene grep -c 77 log.gz",
        "cat line 2>&- | kleene grep -c 77",
        "kleene grep -cFf keys log",
        r"kleene grep -c '\w{200}|7' log",
        r"kleene grep -cP '(7)\1\1\1' log",
        "kleene tokenize --count rules.l log",
        "kleene lang info '(a|b)*a(a|b){15}'",
        &format!("kleene grammar parse -q g {}", "a".repeat(200)),
    ] {
        check_caps(
            &sandbox,
            "-v",
            &[20_000, 26_000, 40_000, 70_000, 150_000, 4_000_000],
            script,
            &["memory"],
        );
    }
}

#[test]
fn a_cap_on_open_files_gives_the_result_or_an_error() {
    let sandbox = Sandbox::new();
    for n in 0..300 {
        sandbox.write(&format!("tree/{}{n}/f", "d/".repeat(n % 40)), "hit\n");
    }
    sandbox.write("tree/.gitignore", "7\n").write("rules.l", "%%\n.|\\n return ANY;\n");
    for script in [
        "kleene grep -r hit tree",
        "kleene grep -R --threads=16 hit tree",
        "kleene grep -r --gitignore hit tree",
        "kleene grep -c hit tree/*/f",
        "kleene tokenize --count rules.l tree/*/f",
        "kleene lex -o out.c rules.l",
    ] {
        check_caps(&sandbox, "-n", &[4, 5, 6, 8, 12, 24, 64], script, &["Too many open files"]);
    }
}
