//! --grok and --grok-builtin.

use serde_json::{Value, json};

use crate::sandbox::Sandbox;

#[test]
fn definitions_come_from_files_and_folders_and_the_last_wins() {
    let sandbox = Sandbox::new();
    sandbox
        .write("defs/a", "LEVEL INFO\r\nHEAD %{LEVEL:level} %{IP:ip}\r\n")
        .write("defs/.b.swp", "x");
    sandbox
        .write("defs/a~", "LEVEL x")
        .write("own", b"# caf\xE9\nLEVEL %{MY-OWN}\nMY-OWN WARN")
        .write("rules", "slow %{HEAD} took %{INT:ms}\nany %{WORD}$\n");
    sandbox.write("log", "INFO ::1 took 3\nWARN 10.0.0.7 took 12\n");
    let ran = sandbox.run("kleene grep --grok defs -o '%{HEAD}' --replace '$ip $level' log");
    assert_eq!(ran.stdout, "::1 INFO\n");
    let ran = sandbox.run(
        "kleene grep --grok defs --grok own --rules rules --not '%{IPV6}' -o --replace '$ms' log",
    );
    assert_eq!(ran.stdout, "slow:12\n");
}

#[test]
fn typed_fields_are_json_numbers() {
    let pattern = "%{NOTSPACE:a:int} %{NOTSPACE:b:float} (?:x%{INT:c}|%{INT:c:int})";
    for (line, expected) in [
        ("+007 .50 x1", json!([7, 0.5, null])),
        ("-12.9 -3 9007199254740993", json!([-12, -3.0, 9007199254740993u64])),
        ("-0.5 1e3 0", json!([0, 1000.0, 0])),
        ("- inf x1", json!([null, null, null])),
    ] {
        let ran = Sandbox::new()
            .run(&format!("echo '{line}' | kleene grep --grok-builtin --json '{pattern}'"));
        let message: Value = serde_json::from_str(ran.stdout.lines().nth(1).unwrap()).unwrap();
        let fields = &message["data"]["submatches"][0]["captures"];
        assert_eq!(json!(["a", "b", "c"].map(|name| &fields[name]["value"])), expected);
        assert_eq!(ran.stdout.matches(r#""c":"#).count(), 1);
    }
}

#[test]
fn faults_name_the_file_and_line_or_the_option() {
    let sandbox = Sandbox::new();
    sandbox.write("defs", "A %{B}\nB (x\nC %{D}\n").write("rules", "one x\ntwo %{C}\n");
    for (options, message) in [
        ("--grok defs '%{A}'", "defs:2: unclosed group"),
        ("--grok defs --rules rules", "rules:2: defs:3: %{D} is not defined"),
        ("--grok nowhere x", "nowhere: No such file"),
        ("--grok-builtin -E x", "--grok needs the default syntax"),
        ("'%{INT}'", "--grok FILE or --grok-builtin turns on"),
    ] {
        let ran = sandbox.run(&format!("kleene grep {options} defs"));
        assert!(ran.status == 2 && ran.stderr.contains(message), "{options}: {}", ran.stderr);
    }
}
