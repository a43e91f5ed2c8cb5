//! Which files are searched, and in what order.

use std::os::unix::fs::symlink;

use crate::sandbox::Sandbox;

fn tree() -> Sandbox {
    let sandbox = Sandbox::new();
    for name in ["d/b.log", "d/a.txt", "d/sub/c.log", "d/skip/e.log", "d/.hidden", "outside"] {
        sandbox.write(name, "hit\n");
    }
    symlink("../outside", sandbox.path("d/link")).unwrap();
    sandbox
}

#[test]
fn recursion() {
    let sandbox = tree();
    sandbox.prints(
        "kleene grep -rl hit d",
        "d/.hidden\nd/a.txt\nd/b.log\nd/skip/e.log\nd/sub/c.log\n",
    );
    sandbox.prints("cd d/sub && kleene grep -r hit", "c.log:hit\n");
    sandbox.prints("kleene grep -r hit d/sub///", "d/sub/c.log:hit\n");
    sandbox.prints("kleene grep -r hit d/link", "hit\n");
    sandbox.prints("kleene grep -Rl --include=link hit d/", "d/link\n");
    sandbox.prints("kleene grep -d skip hit d outside", "outside:hit\n");
    sandbox.check("kleene grep hit d outside", "outside:hit\n", "kleene: d: Is a directory\n", 2);
    sandbox.check("kleene grep -s hit missing outside", "outside:hit\n", "", 2);
    assert_eq!(sandbox.run("mkfifo d/sub/pipe").status, 0);
    sandbox.prints("kleene grep -rh hit d/sub", "hit\n");
    sandbox.prints("kleene grep -D skip -h hit d/sub/pipe outside", "hit\n");
}

#[test]
fn globs() {
    let sandbox = tree();
    sandbox.prints(
        "kleene grep -rl --include='*.log' --exclude-dir=skip/ hit d",
        "d/b.log\nd/sub/c.log\n",
    );
    sandbox.prints("kleene grep -rl --include='*.log' --exclude='[!b]*' hit d", "d/b.log\n");
    sandbox.prints(
        "kleene grep -rl --exclude='*.???' --include='[[:lower:]].txt' hit d",
        "d/.hidden\nd/a.txt\n",
    );
    sandbox.prints("kleene grep -l --exclude='sub/*' hit d/sub/c.log d/b.log", "d/b.log\n");
    sandbox
        .write("globs", "*.log\r\n.*\r\n")
        .prints("kleene grep -rl --exclude-from=globs hit d", "d/a.txt\n");
    sandbox
        .write("odd/a+[", "hit\n")
        .prints("kleene grep -rl --include='a+[' hit odd", "odd/a+[\n");
}

#[test]
fn gitignore() {
    let sandbox = tree();
    sandbox
        .write(".git/info/exclude", "a.txt\n")
        .write(".gitignore", "*.log\n/d/skip/\n")
        .write("d/sub/.gitignore", "!c.log\n");
    sandbox.write("d/skip/kept", "hit\n").write("d/kept", "hit\n");
    sandbox.prints("kleene grep -rl --gitignore hit d", "d/kept\nd/sub/c.log\n");
    sandbox.prints("kleene grep -l --gitignore hit d/b.log", "d/b.log\n");
}

#[test]
fn many_files_come_out_in_order() {
    let sandbox = Sandbox::new();
    let (mut expected, mut counts) = (Vec::new(), String::new());
    for n in 0..300 {
        let (name, padding) =
            (format!("t/{:02}/{n:03}", n / 13), if n % 100 == 50 { 1_200_000 } else { n });
        sandbox.write(&name, format!("{}hit\n", "pad\n".repeat(padding)));
        expected.push(format!("{name}:{}:hit\n", padding + 1));
        counts += &format!("{name}:1\n");
    }
    for threads in [1, 2, 7] {
        let run = |flags| {
            sandbox.run(&format!("kleene grep --threads={threads} -r {flags} hit t")).stdout
        };
        assert_eq!((run("-n -C0"), run("-c")), (expected.join("--\n"), counts.clone()));
    }
}

#[test]
fn standard_input_is_read_from_its_position_and_left_after_the_last_line() {
    let sandbox = Sandbox::new();
    sandbox.write("f", "skipped hit\nhit 1\nrest\nhit 2\n");
    sandbox.prints("{ read first; kleene grep -b -m1 hit; cat; } <f", "0:hit 1\nrest\nhit 2\n");
}

#[test]
#[cfg(target_os = "linux")]
fn files_that_misstate_their_size() {
    Sandbox::new().prints("kleene grep -c ^Pid: /proc/self/status", "1\n");
}
