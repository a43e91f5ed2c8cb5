//! --gitignore against git itself.

use fastrand::Rng;

use crate::random::{pick, seeds};
use crate::sandbox::Sandbox;

const NAMES: &[&str] =
    &["a", "b", "ab", "A", "a.js", ".h", "{a,b}", "a b", "c ", "#a", "!a", "[a]", "é", "1"];
/// `a**/b` is left out: git 2.47 reads its stars as `**/`, against its own manual.
const GLOBS: &[&str] = &[
    "a",
    "b",
    "*",
    "**",
    "a*",
    "*b",
    "?",
    "??",
    "*.js",
    "*.{js,b}",
    "{a,b}",
    "[ab]",
    "[!a]",
    "[^b]*",
    "[a",
    r"\[a]",
    "[[:upper:]]",
    "[[:digit:]a]",
    "[a-c]?",
    ".*",
    "a b",
    r"c\ ",
    "c ",
    r"\#a",
    "#a",
    r"\!a",
    "é",
    "**b",
    "a\\",
];

fn path(rng: &mut Rng, parts: &[&str]) -> String {
    (0..pick(rng, &[1, 1, 2, 3])).map(|_| pick(rng, parts)).collect::<Vec<_>>().join("/")
}

fn rules(rng: &mut Rng) -> String {
    let rule = |rng: &mut Rng| {
        let (before, after) = (
            pick(rng, &["", "", "", "!", "/", "!/", "**/"]),
            pick(rng, &["", "", "", "/", "/**", " ", "\r"]),
        );
        format!("{before}{}{after}\n", path(rng, GLOBS))
    };
    (0..rng.usize(..6)).map(|_| rule(rng)).collect()
}

#[track_caller]
fn agrees(sandbox: &Sandbox, directory: &str, case: &str) {
    let listed = |command: &str| {
        let ran = sandbox.run(&format!("cd '{directory}' && {command}"));
        let mut names: Vec<_> = ran.stdout.split_terminator('\0').map(String::from).collect();
        names.sort();
        (names, ran.stderr)
    };
    let ours = listed("kleene grep -rLZ --gitignore --hidden 'found nowhere'");
    assert_eq!(ours, listed("git ls-files -zco --exclude-standard"), "{case}");
}

#[test]
fn random_trees_and_rules() {
    for seed in seeds(120) {
        let (rng, sandbox) = (&mut Rng::with_seed(seed), Sandbox::new());
        let version = pick(rng, &[2, 4]);
        sandbox.run(&format!(
            "git init -q; git config index.version {version}; git config core.ignoreCase {}",
            seed % 9 == 0
        ));
        let mut written =
            vec![(".git/info/exclude".to_owned(), rules(rng)), (".gitignore".into(), rules(rng))];
        written.push(("../.config/git/ignore".into(), rules(rng)));
        for _ in 0..40 {
            let file = sandbox.path(&path(rng, NAMES));
            let is_made = std::fs::create_dir_all(file.parent().unwrap())
                .and_then(|()| std::fs::write(&file, ""))
                .is_ok();
            if is_made && rng.u32(..8) == 0 {
                written
                    .push((file.with_file_name(".gitignore").to_str().unwrap().into(), rules(rng)));
            }
        }
        written.iter().for_each(|(name, rules)| _ = sandbox.write(name, rules));
        if seed % 4 == 1 {
            sandbox.run("git add -f '*b'; git add -fN '*1'");
        } else if seed % 8 == 2 {
            let split =
                "git config splitIndex.maxPercentChange 100; git update-index --split-index";
            sandbox.run(&format!("git add -f .; {split}; git rm -qrf --cached '*b'"));
        }
        agrees(&sandbox, ".", &format!("seed {seed}: {written:?}"));
    }
}

#[test]
fn configuration_worktrees_and_subdirectories() {
    let sandbox = Sandbox::new();
    sandbox.write("../.gitconfig", "[includeIf \"gitdir:work/a/\"]\n\tpath = more # why\n[includeIf \"gitdir:/x/\"]\npath=no\n");
    sandbox.write(
        "../more",
        "[CORE] excludesFile = \"~/my \"rules ; why\n[core \"x\"]\nexcludesFile = no\n",
    );
    sandbox.write("../no", "[core]\nexcludesFile = no\n").write("../my rules", "*.x\n");
    let ran = sandbox.run(
        "git init -q a; cd a; git -c user.name=n -c user.email=n@example.org commit -q --allow-empty -m m
        git worktree add -q ../b; echo '/d/*.y' >.git/info/exclude; echo '*.z' >own
        for top in . ../b; do mkdir $top/d; touch $top/d/f.x $top/d/f.y $top/d/f.z; done",
    );
    assert_eq!(ran.stderr, "");
    sandbox.prints("cd b; kleene grep -rL --gitignore x; true", "d/f.z\n");
    for directory in ["a", "a/d", "b", "b/d"] {
        agrees(&sandbox, directory, directory);
    }
    sandbox.run("cd a; git config core.excludesFile own");
    agrees(&sandbox, "a/d", "its own file");
    sandbox.prints("cd a/d; kleene grep -rL --gitignore x; true", "f.x\n");
    let variables = "GIT_CONFIG_COUNT=1 GIT_CONFIG_KEY_0=core.excludesFile GIT_CONFIG_VALUE_0=none";
    sandbox
        .prints(&format!("cd a/d; {variables} kleene grep -rL --gitignore x; true"), "f.x\nf.z\n");
    sandbox.write(
        "a/.git/config",
        "[core]\nignoreCase=2\n[include]\n".to_owned() + &"path=config\n".repeat(9),
    );
    sandbox.write("a/.git/info/exclude", "*.Y\n");
    sandbox.prints("cd a/d; kleene grep -rL --gitignore x; true", "f.z\n");
}
