//! The help, the completions and the manual page.

use crate::sandbox::Sandbox;

/// Every command, nested ones too, as it is typed.
fn commands(sandbox: &Sandbox, command: &str) -> Vec<String> {
    let help = sandbox.run(&format!("{command} --help")).stdout;
    let listed = help.split_once("Commands:\n").map_or("", |(_, rest)| rest).lines();
    let names =
        listed.map_while(|line| line.split_whitespace().next()).filter(|name| *name != "help");
    let nested = names.flat_map(|name| commands(sandbox, &format!("{command} {name}")));
    nested.chain([command.to_owned()]).collect()
}

#[test]
fn every_help_opens_with_examples_and_is_in_the_manual() {
    let sandbox = Sandbox::with_samples();
    let (commands, page) = (commands(&sandbox, "kleene"), sandbox.run("kleene man").stdout);
    assert!(
        commands.len() > 30 && page.contains(".TH KLEENE 1") && page.contains(r"\-\-record\-start")
    );
    for command in commands {
        let help = sandbox.run(&format!("{command} --help")).stdout;
        let (heading, rest) = help.split_once(":\n  ").unwrap();
        assert!(heading.starts_with("Example") && rest.starts_with(&command), "{help}");
        assert!(page.contains(&command), "{command}");
        // These need no files of the user's.
        if command.split(' ').count() == 3 {
            let ran = sandbox.run(rest.lines().next().unwrap());
            assert!(
                ran.status < 2 && !ran.stdout.is_empty() && ran.stderr.is_empty(),
                "{command}: {ran:?}"
            );
        }
    }
}

#[test]
fn completions_complete() {
    let sandbox = Sandbox::new();
    for shell in ["bash", "elvish", "fish", "powershell", "zsh"] {
        assert!(
            sandbox.run(&format!("kleene completions {shell}")).stdout.contains("record-start")
        );
    }
    let script = r#"source <(kleene completions bash); COMP_WORDS=(kleene grep --record) COMP_CWORD=2
        _kleene kleene --record grep; echo "${COMPREPLY[@]}""#;
    assert_eq!(sandbox.write("try", script).run("bash try").stdout, "--record-start\n");
    sandbox.refuses("kleene completions csh", "possible values: bash");
}
