//! A scratch directory in which shell commands find `kleene`, and `grep`, `egrep`, `fgrep`, `rg`
//! and `lex` as links to it.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use tempfile::TempDir;

pub const KLEENE: &str = env!("CARGO_BIN_EXE_kleene");

/// Settings under which no answer may change.
pub const SPLITS: [&str; 5] = [
    "",
    "--threads=1 --chunk-size=1",
    "--threads=2 --chunk-size=1",
    "--threads=5 --chunk-size=7",
    "--threads=3 --chunk-size=4K",
];

#[derive(Debug, PartialEq)]
pub struct Ran {
    pub stdout: String,
    pub stderr: String,
    pub status: i32,
}

pub struct Sandbox(TempDir);

impl Sandbox {
    pub fn new() -> Self {
        let sandbox = Self(tempfile::tempdir().unwrap());
        let bin = sandbox.0.path().join("bin");
        std::fs::create_dir(&bin).unwrap();
        std::fs::create_dir(sandbox.path("")).unwrap();
        for name in ["kleene", "grep", "egrep", "fgrep", "rg", "lex"] {
            std::os::unix::fs::symlink(KLEENE, bin.join(name)).unwrap();
        }
        sandbox
    }

    /// One that has the repository's `samples` and `examples`.
    pub fn with_samples() -> Self {
        let (sandbox, root) = (Self::new(), Path::new(env!("CARGO_MANIFEST_DIR")));
        for folder in ["samples", "examples"] {
            std::os::unix::fs::symlink(root.join(folder), sandbox.path(folder)).unwrap();
        }
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join("work").join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, contents).unwrap();
        self
    }

    pub fn command(&self, program: impl AsRef<Path>) -> Command {
        let mut command = Command::new(program.as_ref());
        let path =
            format!("{}:{}", self.0.path().join("bin").display(), std::env::var("PATH").unwrap());
        command.env_clear().env("PATH", path).env("LC_ALL", "C.UTF-8").env("HOME", self.0.path());
        command.current_dir(self.path("")).stdin(Stdio::null());
        command
    }

    /// Runs a line of `sh`. Bytes that are not UTF-8 come back as U+FFFD.
    pub fn run(&self, script: &str) -> Ran {
        let output = self.command("sh").args(["-c", script]).output().unwrap();
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Ran {
            stdout: text(&output.stdout),
            stderr: text(&output.stderr),
            status: output.status.code().unwrap(),
        }
    }

    /// What `script` shows with both of its outputs on a pseudo-terminal. It must succeed.
    #[cfg(target_os = "linux")]
    #[allow(dead_code, reason = "only some of the test crates need a terminal")]
    pub fn on_terminal(&self, script: &str) -> String {
        use std::fs::File;
        use std::io::Read;

        use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};

        let controller = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
        grantpt(&controller).and_then(|()| unlockpt(&controller)).unwrap();
        let name = ptsname(&controller, Vec::new()).unwrap();
        let terminal = File::options().write(true).open(name.to_str().unwrap()).unwrap();
        let status = self
            .command("sh")
            .args(["-c", script])
            .env("TERM", "xterm")
            .stdout(terminal.try_clone().unwrap())
            .stderr(terminal)
            .status();
        assert!(status.unwrap().success(), "{script}");
        let mut screen = Vec::new();
        // Reading ends with an error once the other side is closed.
        File::from(controller).read_to_end(&mut screen).unwrap_err();
        String::from_utf8_lossy(&screen).into()
    }

    /// Checks everything that `script` gives, with each of [`SPLITS`] after `grep` or `tokenize`.
    #[track_caller]
    pub fn check(&self, script: &str, stdout: &str, stderr: &str, status: i32) {
        for split in SPLITS {
            let with_split =
                |script: String, word| script.replace(word, &format!("{word}{split} "));
            let script = ["grep ", "tokenize "].into_iter().fold(script.to_owned(), with_split);
            assert_eq!(
                self.run(&script),
                Ran { stdout: stdout.into(), stderr: stderr.into(), status },
                "{script}"
            );
        }
    }

    /// Checks that `script` prints this, and succeeds without a message.
    #[track_caller]
    pub fn prints(&self, script: &str, stdout: &str) {
        self.check(script, stdout, "", 0);
    }

    /// Checks that `script` ends with status 2 and a message that holds `part`.
    #[track_caller]
    pub fn refuses(&self, script: &str, part: &str) {
        let ran = self.run(script);
        assert!(
            ran.status == 2 && ran.stderr.contains(part) && ran.stdout.is_empty(),
            "{script}: {ran:?}"
        );
    }
}
