//! Random searches at every chunk size, thread count and kernel, against a plain loop over lines.

use std::fmt::Write;

use fastrand::Rng;
use kleene::internal::Kernel;
use regex::Regex;

use crate::random;
use crate::sandbox::Sandbox;

#[derive(Debug)]
struct Options {
    invert: bool,
    only_matching: bool,
    count: bool,
    context: Option<(usize, usize)>,
    max: usize,
}

impl Options {
    fn random(rng: &mut Rng) -> Self {
        let (only_matching, count) = (rng.u32(..3) == 0, rng.u32(..5) == 0);
        let context = (!only_matching && rng.bool()).then(|| (rng.usize(..4), rng.usize(..4)));
        Self {
            invert: rng.u32(..4) == 0,
            only_matching,
            count,
            context,
            max: random::pick(rng, &[1, 5, usize::MAX, usize::MAX, usize::MAX]),
        }
    }

    fn flags(&self) -> String {
        let switches = [(self.invert, " -v"), (self.only_matching, " -o"), (self.count, " -c")];
        let mut flags: String =
            switches.iter().filter(|(is_on, _)| *is_on).map(|(_, flag)| *flag).collect();
        flags.extend(self.context.map(|(before, after)| format!(" -B{before} -A{after}")));
        flags.extend((self.max < usize::MAX).then(|| format!(" -m{}", self.max)));
        flags
    }

    /// What -n -b prints with these options.
    fn output(&self, regex: &Regex, text: &str) -> String {
        let lines: Vec<&str> = text.split_terminator('\n').collect();
        let selected: Vec<usize> = (0..lines.len())
            .filter(|&n| regex.is_match(lines[n]) != self.invert)
            .take(self.max)
            .collect();
        if self.count {
            return format!("{}\n", selected.len());
        }
        let (before, after) = self.context.unwrap_or((0, 0));
        let (mut output, mut previous) = (String::new(), None);
        for (n, line) in lines
            .iter()
            .enumerate()
            .filter(|(n, _)| selected.iter().any(|s| n + before >= *s && *n <= s + after))
        {
            let offset = line.as_ptr().addr() - text.as_ptr().addr();
            if previous.replace(n).is_some_and(|previous| previous + 1 < n)
                && self.context.is_some()
            {
                output += "--\n";
            }
            let mark = if selected.contains(&n) { ':' } else { '-' };
            if !self.only_matching {
                writeln!(output, "{}{mark}{offset}{mark}{line}", n + 1).unwrap();
            }
            for found in
                regex.find_iter(line).filter(|found| self.only_matching && !found.is_empty())
            {
                writeln!(output, "{}:{}:{}", n + 1, offset + found.start(), found.as_str())
                    .unwrap();
            }
        }
        output
    }
}

#[test]
fn the_answer_never_depends_on_how_the_input_is_split() {
    let sandbox = Sandbox::new();
    for seed in random::seeds(300) {
        let rng = &mut Rng::with_seed(seed);
        // Some patterns have no byte at which a long line could be cut.
        let pattern = match rng.u32(..6) {
            0 => format!("{}.*{}", random::word(rng, 3), random::word(rng, 4)),
            1 => format!(".{{0,9}}{}.{{0,9}}", random::word(rng, 2)),
            _ => random::pattern(rng),
        };
        let (len, keeps_breaks) =
            (random::pick(rng, &[30, 400, 3000]), random::pick(rng, &[0, 3, 100, 100]));
        let mut text = random::text(rng, len);
        text.retain(|c| c != '\n' || rng.u32(..100) < keeps_breaks);
        let options = Options::random(rng);
        let expected = options.output(&Regex::new(&pattern).unwrap(), &text);
        sandbox.write("pattern", &pattern).write("text", &text);
        for feed in ["", "cat text |"] {
            let (threads, chunk_size) =
                (rng.u32(1..5), random::pick(rng, &[1, 2, 7, 64, 500, 1 << 20]));
            let (kernel, file) = (
                random::pick(rng, &Kernel::available()),
                if feed.is_empty() { "text" } else { "-" },
            );
            let script = format!(
                "{feed} KLEENE_KERNEL={kernel} kleene grep -Unb{} --threads={threads} --chunk-size={chunk_size} -f pattern {file}",
                options.flags()
            );
            let ran = sandbox.run(&script);
            assert_eq!(
                (&*ran.stdout, &*ran.stderr),
                (&*expected, ""),
                "seed {seed}: {pattern:?}: {script}"
            );
        }
    }
}

/// Large enough to be mapped, and to be given a minimal table without any forcing.
#[test]
fn a_large_file_gives_the_same_on_every_kernel() {
    let rng = &mut Rng::with_seed(7);
    let line = |n| match n % 1000 {
        999 => format!("é digest={:032x}\n", rng.u128(..)),
        _ => format!("took {} ms for {:016x}\n", rng.u32(..), rng.u64(..)),
    };
    let text: String = (0..150_000).map(line).collect();
    let sandbox = Sandbox::new();
    sandbox.write("log", &text).write("line", text.replace('\n', " "));
    for pattern in ["[0-9a-f]{32}", r"\b\w\s\w{6}\b"] {
        let (regex, plain) = (
            Regex::new(pattern).unwrap(),
            Options {
                invert: false,
                only_matching: false,
                count: false,
                context: None,
                max: usize::MAX,
            },
        );
        let (lines, matches) = (
            plain.output(&regex, &text),
            Options { only_matching: true, ..plain }.output(&regex, &text.replace('\n', " ")),
        );
        for kernel in Kernel::available() {
            let run = |rest| {
                sandbox.run(&format!("KLEENE_KERNEL={kernel} kleene grep --threads=3 --chunk-size=1M -nb '{pattern}' {rest}")).stdout
            };
            assert!(run("log") == lines && run("-o line") == matches, "{kernel}: {pattern}");
        }
    }
}

/// A quadratic listing would take hours.
#[test]
fn listing_all_matches_is_linear() {
    let sandbox = Sandbox::new();
    sandbox.write("capitals", "A".repeat(1_000_000));
    assert_eq!(sandbox.run("kleene grep -o '.*[^A-Z]|[A-Z]' capitals").stdout.len(), 2_000_000);
    assert_eq!(sandbox.run("kleene grep -oE 'A*B|A' capitals").stdout.len(), 2_000_000);
    sandbox.write("dos", "A".repeat(1_000_000) + "bb\r\n");
    for (patterns, last) in
        [(r"-e '(AA)+z|A' -e 'b\r'", "b\r\n"), (r"-e A -e '([bdx-z])\1'", "bb\n")]
    {
        let listed = sandbox.run(&format!("kleene grep -oP {patterns} dos")).stdout;
        assert!(listed == "A\n".repeat(1_000_000) + last, "{patterns}");
    }
}

#[test]
fn the_pattern_that_was_tried_first_wins_whatever_it_keeps() {
    let sandbox = Sandbox::new();
    for patterns in [r"-e '(a)\1b\Kc' -e ab", r"-e 'aa+b\Kc' -e ab", r"-e 'aa+b\Kc' -e 'ab\r?'"] {
        sandbox.prints(&format!(r"printf 'aabc\r\n' | kleene grep -oP {patterns}"), "c\n");
    }
    // `\G` is where the latest match of any pattern has ended.
    sandbox.prints(r"echo aXbb | kleene grep -oP -e a -e '\G(X)\1?'", "a\nX\n");
}
