//! Files, pipes and patterns that misbehave.

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Stdio};

use crate::sandbox::{KLEENE, Sandbox};

fn spawn(sandbox: &Sandbox, arguments: &str) -> Child {
    let mut command = sandbox.command(KLEENE);
    command.arg("grep").args(arguments.split(' '));
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

/// The search is held up by its unread output until the file has been cut.
#[test]
fn a_file_cut_short_is_an_error_and_invents_no_lines() {
    let sandbox = Sandbox::new();
    let text: String = (0..1_500_000).map(|n| format!("line {n}\n")).collect();
    for (flags, kept) in [
        ("--threads=1", 0),
        ("--threads=3 -a", 0),
        ("--threads=3", 9_000_001),
        ("--threads=2 -a", text.len() - 5),
    ] {
        sandbox.write("log", &text);
        let mut child = spawn(&sandbox, &format!("{flags} --chunk-size=64K -v nothing log"));
        let mut stdout = BufReader::new(child.stdout.take().unwrap());
        stdout.fill_buf().unwrap();
        File::options()
            .write(true)
            .open(sandbox.path("log"))
            .unwrap()
            .set_len(kept as u64)
            .unwrap();
        let mut printed = String::new();
        stdout.read_to_string(&mut printed).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!(
            (output.status.code(), &output.stderr[..]),
            (Some(2), &b"kleene: log: file was truncated during the search\n"[..]),
            "{flags}"
        );
        assert!(text.starts_with(&printed) && printed.ends_with('\n'), "{flags}");
    }
}

#[test]
fn a_closed_pipe_ends_the_search_quietly() {
    let mut child = spawn(&Sandbox::new(), "row");
    drop(child.stdout.take());
    let mut stdin = child.stdin.take().unwrap();
    // A process that another test is starting may hold the pipe open for a moment.
    let has_ended = (0..400).any(|_| {
        std::thread::sleep(std::time::Duration::from_millis(50));
        stdin.write_all(b"row\n").is_err()
    });
    assert!(has_ended, "the search goes on while its input is open");
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.signal(), output.stderr), (Some(libc::SIGPIPE), Vec::new()));
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    let sandbox = Sandbox::new();
    sandbox.refuses(
        "echo a | kleene grep -c a >/dev/full",
        "kleene: write error: No space left on device\n",
    );
    sandbox.refuses(
        "yes | kleene grep y >/dev/full",
        "kleene: write error: No space left on device\n",
    );
}

#[test]
fn a_slow_pipes_lines_come_out_as_they_arrive() {
    let sandbox = Sandbox::new();
    for flags in ["--threads=1", "--threads=4 --chunk-size=2"] {
        let mut child = spawn(&sandbox, &format!("{flags} -m5 hit"));
        let (mut stdin, mut lines) =
            (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
        for n in 0..5 {
            // Each write ends within a line.
            stdin.write_all(format!("ss\nhit {n}\nmi").as_bytes()).unwrap();
            assert_eq!(lines.next().unwrap().unwrap(), format!("hit {n}"));
        }
        // The pipe is still open: -m has ended the search.
        assert!(child.wait().unwrap().success());
    }
}

#[test]
fn link_loops_end() {
    let sandbox = Sandbox::new();
    sandbox.write("d/sub/f", "hit\n").run("ln -s .. d/sub/up");
    sandbox.check(
        "kleene grep -R hit d",
        "d/sub/f:hit\n",
        "kleene: d/sub/up: warning: recursive directory loop\n",
        0,
    );
    sandbox.run("rm d/sub/up; ln -s self d/self");
    sandbox.check(
        "kleene grep -R hit d",
        "d/sub/f:hit\n",
        "kleene: d/self: Too many levels of symbolic links\n",
        2,
    );
}

#[test]
fn the_output_is_not_searched() {
    Sandbox::new()
        .write("f", "a\n")
        .refuses("kleene grep a f >>f", "kleene: f: input file is also the output\n");
}

#[test]
fn a_limit_of_pcre2_is_an_error_and_no_miss() {
    let sandbox = Sandbox::new();
    sandbox.write("f", format!("aab\nnone\n{}c b\nab\n", "a".repeat(300)));
    let message = "kleene: f: exceeded PCRE's backtracking limit\n";
    sandbox.check("kleene grep -P '(?C)^(?:a|aa|a(?=.))+(?=b)' f", "aab\n", message, 2);
    sandbox.check("kleene grep -vcP '(?C)^(?:a|aa|a(?=.))+(?=b)' f", "1\n", message, 2);
    sandbox.prints("kleene grep -m1 -P '(?C)^(?:a|aa|a(?=.))+(?=b)' f", "aab\n");
}

#[test]
fn large_patterns_of_real_use_work() {
    let sandbox = Sandbox::new();
    let strings: String = (0..1_000_000).map(|n| format!("key{n}x\n")).collect();
    sandbox
        .write("strings", strings)
        .write("f", format!("{}\na word b\nkey777777x\n", "é".repeat(300)));
    assert_eq!(sandbox.run(r"kleene grep -c '^\w{300}$' f").stdout, "1\n");
    assert_eq!(sandbox.run("kleene grep -o '.{0,200}word.{0,200}' f").stdout, "a word b\n");
    assert_eq!(sandbox.run("kleene grep -Ff strings f").stdout, "key777777x\n");
    assert_eq!(sandbox.run("kleene grep -cE 'k{0,32767}e' f").stdout, "1\n");
}

#[test]
#[cfg(target_os = "linux")]
fn patterns_past_a_limit_are_refused_within_a_cap_on_memory() {
    let sandbox = Sandbox::new();
    let nested = format!("{}a{}", "(".repeat(50_000), ")".repeat(50_000));
    for (flags, pattern, message) in [
        ("", nested.clone(), "nested parentheses/brackets (250)"),
        ("-E", nested.clone(), "nest deeper than the limit of 250"),
        ("-P", nested, "too deeply nested; the limit is 250"),
        ("-P", "a{65536}".into(), "the limit is 65535"),
        ("-E", format!("a{}", "*".repeat(50_000)), "nest deeper than the limit of 250"),
        ("-E", "a{32768}".into(), "the limit for a repeat count is 32767"),
        ("", "((a{9999}){9999}){9999}".into(), "size limit of 268435456 bytes"),
        ("-E", r"(\w{32767}){32767}".into(), "size limit of 268435456 bytes"),
        ("", "a{4000000000}".into(), "size limit of 268435456 bytes"),
        ("", r"\w".repeat(200_000), "size limit of 134217728 bytes"),
        ("-G", r"\w".repeat(200_000), "size limit of 134217728 bytes"),
        ("", "\\w+\\w\n".repeat(50_000), "size limit of 134217728 bytes"),
        ("", "a|".repeat(300_000), "longer than the limit of 524288 bytes"),
        ("-F", "\n".repeat(6_000_000), "more patterns than the limit of 5000000"),
    ] {
        sandbox
            .write("pattern", pattern)
            .refuses(&format!("ulimit -v 600000; kleene grep {flags} -f pattern"), message);
    }
    sandbox.refuses(
        "ulimit -v 600000; kleene grep -f /dev/zero",
        "/dev/zero: larger than the limit of 134217728 bytes",
    );
}

#[test]
fn the_deepest_nesting_fits_the_stack() {
    let sandbox = Sandbox::new();
    sandbox
        .write("f", "b\n".repeat(50) + "ab\n")
        .write("pattern", format!("{}a{}", "(x|y?".repeat(120), "z?)+".repeat(120)));
    sandbox.prints("kleene grep -oEf pattern f", "a\n");
}

/// Both streams are on the terminal, and the search waits for a second file that comes late.
#[test]
#[cfg(target_os = "linux")]
fn a_slow_search_shows_progress_on_a_terminal_only() {
    let sandbox = Sandbox::new();
    sandbox.write("big", "pad\n".repeat(100_000) + "hit\n").run("mkfifo late");
    let script = "(sleep 1.2; : >late) & kleene grep --chunk-size=64K hit late big";
    let screen = sandbox.on_terminal(script);
    assert!(screen.contains("/390.63 KiB") && screen.ends_with("\x1b[2Kbig:hit\r\n"), "{screen:?}");
    assert_eq!(sandbox.run(script).stderr, "");
}
