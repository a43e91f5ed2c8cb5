//! --tail, and records on a pipe that stays open. Each step waits for the output that it should give.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use crate::sandbox::{KLEENE, Sandbox};

struct Tail<'a> {
    sandbox: &'a Sandbox,
    child: Child,
    lines: Receiver<String>,
}

impl Tail<'_> {
    #[track_caller]
    fn expect(&self, lines: &[&str]) {
        for line in lines {
            assert_eq!(self.lines.recv_timeout(Duration::from_secs(60)).as_deref(), Ok(*line));
        }
    }

    fn append(&self, name: &str, bytes: impl AsRef<[u8]>) {
        let file = File::options().append(true).create(true).open(self.sandbox.path(name));
        file.unwrap().write_all(bytes.as_ref()).unwrap();
    }

    /// Runs a script that the search cannot see the steps of.
    fn unseen(&self, script: &str) {
        let id = self.child.id();
        let stop = format!("kill -STOP {id}; until ps -o stat= -p {id} | grep -q T; do :; done");
        assert_eq!(self.sandbox.run(&format!("{stop}; {script}; kill -CONT {id}")).stderr, "");
    }
}

impl Drop for Tail<'_> {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// Runs `steps` at the usual chunk size and at a tiny one, on a file `log` with this text.
fn following(text: &[u8], arguments: &str, steps: impl Fn(&mut Tail<'_>)) {
    for split in ["--threads=1", "--threads=3 --chunk-size=3"] {
        let sandbox = Sandbox::new();
        sandbox.write("log", text);
        let mut command = sandbox.command(KLEENE);
        command.arg("grep").args(split.split(' ')).args(arguments.split(' '));
        let mut child = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let ((sender, lines), output) = (channel(), BufReader::new(child.stdout.take().unwrap()));
        std::thread::spawn(move || output.lines().try_for_each(|line| sender.send(line.unwrap())));
        steps(&mut Tail { sandbox: &sandbox, child, lines });
    }
}

#[test]
fn a_match_across_lines_is_printed_once_it_is_whole() {
    following(b"x\nbegin\n", r"--tail -n --multiline (?s)begin.*?end log", |tail| {
        tail.append("log", "middle\n");
        tail.append("log", "end\ny\nbegin end\n");
        tail.expect(&["2:begin", "3:middle", "4:end", "6:begin end"]);
    });
    following(b"a\n", r"--tail --multiline (?<=a\n)b log", |tail| {
        tail.append("log", "b 1\nb 2\na\nb 3\n");
        tail.expect(&["b 1", "b 3"]);
    });
    following(b"", r"-n --multiline a\nb", |tail| {
        tail.child.stdin.as_mut().unwrap().write_all(b"x\na\nb\n").unwrap();
        tail.expect(&["2:a", "3:b"]);
    });
}

#[test]
fn appended_lines_keep_their_numbers_and_context() {
    following(b"hit 1\nmiss\nbefore\nhi", "--tail -n -C1 hit log", |tail| {
        tail.expect(&["1:hit 1", "2-miss"]);
        tail.append("log", "t 2\nhit, half");
        tail.expect(&["3-before", "4:hit 2"]);
        tail.append("log", " and whole\n\0\nhit 3\n");
        tail.expect(&["5:hit, half and whole", "6-\0", "7-", "8:hit 3"]);
    });
}

#[test]
fn a_renamed_file_is_read_to_its_end_and_beyond() {
    following(b"hit 1\n", "--tail hit log", |tail| {
        tail.expect(&["hit 1"]);
        tail.unseen("echo hit 2 >>log; mv log log.1; echo hit 1 >log");
        tail.expect(&["hit 2", "hit 1"]);
        tail.append("log.1", "hit 3\nhit 4, cut short");
        tail.expect(&["hit 3", "hit 4, cut short"]);
        tail.unseen("mv log.1 log.3; mv log log.2; echo hit 5 >log.1; echo hit 6 >log");
        tail.expect(&["hit 5", "hit 6"]);
        fs::remove_file(tail.sandbox.path("log")).unwrap();
        tail.append("log", "hit 7\n");
        tail.expect(&["hit 7"]);
    });
}

#[test]
fn a_truncated_file_goes_on_in_its_copy() {
    following(b"hit 1\n", "--tail hit log", |tail| {
        tail.expect(&["hit 1"]);
        tail.unseen("echo hit 2 >>log; cp log log.1; echo hit 3, which is longer than before >log");
        tail.expect(&["hit 2", "hit 3, which is longer than before"]);
        assert_eq!(tail.sandbox.run("mv log.1 log.2; cp log log.1; echo hit 4 >>log").status, 0);
        tail.expect(&["hit 4"]);
        tail.unseen("echo hit 5 >log");
        tail.expect(&["hit 5"]);
        tail.unseen(": >log; truncate -s 6 log; echo hit 6 >>log");
        tail.expect(&["hit 6"]);
    });
}

#[test]
fn several_files_and_one_that_comes_later() {
    following(b"hit 1\n", "--tail hit log later", |tail| {
        tail.expect(&["log:hit 1"]);
        tail.append("later", b"\xFF\xFEh\0i\0t\0\n\0h\0i\0t\0\xE9");
        tail.expect(&["later:hit"]);
        tail.append("log", "hit 2\n");
        tail.expect(&["log:hit 2"]);
        tail.append("later", b"\0\n\0");
        tail.expect(&["later:hité"]);
    });
}

#[test]
fn a_range_resumes_and_a_count_ends() {
    following(b"hit 1\nhit 2\nhit", "--tail -n -m2 --byte-range 3.. hit log", |tail| {
        tail.expect(&["2:hit 2"]);
        tail.unseen("printf ' not\\n' >>log; mv log old; echo hit >log");
        tail.expect(&["3:hit not"]);
        assert!(tail.child.wait().unwrap().success());
        assert!(tail.lines.recv().is_err());
    });
}

#[test]
fn a_record_is_printed_as_soon_as_it_matches() {
    following(b"#1\n", "--tail -n --record-start ^# hit --and too log", |tail| {
        tail.append("log", " too\n hit\n");
        tail.expect(&["1:#1", "2: too", "3: hit"]);
        tail.append("log", " more\n");
        tail.expect(&["4: more"]);
        tail.append("log", " last\n#2 hit\n#3 hit too\n");
        tail.expect(&["5: last", "7:#3 hit too"]);
    });
    following(b"", "--record-start ^# hit", |tail| {
        for (written, printed) in [
            ("#1\n#2\nhit\n", &["#2", "hit"][..]),
            ("more\n#3\n", &["more"]),
            ("hit\n", &["#3", "hit"]),
        ] {
            tail.child.stdin.as_ref().unwrap().write_all(written.as_bytes()).unwrap();
            tail.expect(printed);
        }
    });
}

#[test]
fn it_ends_when_there_is_nothing_to_follow() {
    let sandbox = Sandbox::new();
    sandbox.write("log", "hit\n");
    sandbox.refuses("kleene grep --tail hit missing", "missing: No such file");
    sandbox.refuses("echo | kleene grep --tail hit log -", "only by itself");
    sandbox.prints("cat log | kleene grep --tail hit", "hit\n");
    sandbox.prints("gzip <log >z; kleene grep --tail hit z", "hit\n");
    sandbox.prints("kleene grep --tail -l hit log", "log\n");
    #[cfg(target_os = "linux")]
    sandbox.prints("kleene grep --tail hit log | head -1", "hit\n");
}

#[test]
fn the_last_record_is_released_once_the_writer_is_quiet() {
    let text = b"1 FATAL\n at a\n";
    for selection in ["FATAL --not health", "-v health", "-m2 FATAL"] {
        following(text, &format!("--tail --record-start ^[0-9] {selection} log"), |tail| {
            tail.expect(&["1 FATAL", " at a"]);
            tail.append("log", " late health\n2 health\n3 FATAL\n4 health\n");
            tail.expect(&[" late health", "3 FATAL"]);
        });
    }
    following(b"", "--tail --encoding=latin1 --record-start ^[0-9] -v health", |tail| {
        tail.child.stdin.as_ref().unwrap().write_all(text).unwrap();
        tail.expect(&["1 FATAL", " at a"]);
    });
}

#[test]
fn a_name_that_looks_rotated_is_followed_too() {
    following(b"hit 1\n", "--tail -h hit log log-2", |tail| {
        tail.expect(&["hit 1"]);
        tail.append("log-2", "hit 2\n");
        tail.expect(&["hit 2"]);
        tail.unseen("rm log-2; cp log log-2");
        tail.append("log", "hit 3\n");
        tail.expect(&["hit 3"]);
    });
}

#[test]
#[ignore = "needs logrotate"]
fn no_setting_of_logrotate_loses_or_repeats_a_line() {
    let extras = [
        "",
        "compress",
        "compress\ndelaycompress",
        "compress\nolddir old",
        "dateext\ndateformat -%s\ncompress",
    ];
    for (way, extra) in
        ["create", "copytruncate"].into_iter().flat_map(|way| extras.map(|it| (way, it)))
    {
        following(b"hit 0\n", "--tail hit log", |tail| {
            let log = tail.sandbox.path("log");
            tail.sandbox
                .write("conf", format!("{} {{\nrotate 9\n{way}\n{extra}\n}}\n", log.display()));
            tail.expect(&["hit 0"]);
            // A name with the date in it changes once a second.
            let pause = if extra.contains("dateext") { "sleep 1" } else { ":" };
            let rotate = format!("PATH=$PATH:/usr/sbin logrotate -fs state conf; {pause}");
            tail.unseen(&format!(
                "mkdir old; for n in 1 2 3; do echo hit $n >>log; {rotate}; done; echo hit 4 >>log"
            ));
            tail.expect(&["hit 1", "hit 2", "hit 3", "hit 4"]);
            tail.unseen(&format!("echo hit 5 >>log; {rotate}"));
            tail.expect(&["hit 5"]);
            tail.unseen(&format!("echo hit 6 >>log; {rotate}; echo hit 7 >>log"));
            tail.expect(&["hit 6", "hit 7"]);
        });
    }
}
