//! The generated Rust, compiled and run.

use std::path::Path;
use std::process::Command;

use fastrand::Rng;

use crate::random;
use crate::reference::{Case, assert_same};
use crate::sandbox::Sandbox;
use crate::values::SETTINGS;

const AWKWARD: &str = "%option unicode\n%x self a-b\n%%\n\
    \"*/\\\"\u{202E}\" return type;\nb return type_;\nc return '\\'';\nd return '\"';\ne return '`';\n\
    f return Plus;\ng return '+';\nh return '\\377';\ni { BEGIN(self); return Self; }\n\
    [\\p{XID_Start}_]\\p{XID_Continue}* return NAME;\n";

/// Runs the toolchain that builds the tests, which needs the real environment.
pub fn try_compile(sandbox: &Sandbox, program: &str, arguments: &str) -> Result<(), String> {
    let program = Path::new(env!("CARGO")).with_file_name(program);
    let output = Command::new(program)
        .args(arguments.split(' '))
        .current_dir(sandbox.path(""))
        .output()
        .unwrap();
    output.status.success().then_some(()).ok_or(String::from_utf8_lossy(&output.stderr).into())
}

pub fn compile(sandbox: &Sandbox, program: &str, arguments: &str) {
    try_compile(sandbox, program, arguments).unwrap_or_else(|message| panic!("{message}"));
}

pub fn generate(sandbox: &Sandbox, name: &str, rules: &str) {
    let ran =
        sandbox.write("r\n.l", rules).run(&format!("kleene lex --rust -w -o {name}.rs 'r\n.l'"));
    assert_eq!((ran.stderr.as_str(), ran.status), ("", 0));
}

/// Builds a program that lists the tokens of a file by the lexer that it is told.
pub fn build(sandbox: &Sandbox, names: &[String]) {
    let modules: String = names.iter().map(|name| format!("mod {name};\n")).collect();
    let arms: String = names.iter().map(|name| format!("\"{name}\" => list!({name}),\n")).collect();
    let main = format!(
        r#"{modules}
        fn main() {{
            let args: Vec<String> = std::env::args().collect();
            let (input, mut out) = (std::fs::read(&args[2]).unwrap(), String::new());
            macro_rules! list {{ ($lexer:ident) => {{ for token in $lexer::Lexer::new(&input) {{
                let (kind, span) = token.map_or_else(|error| ("<error>", error.span), |token| (token.kind.name(), token.span));
                out += &format!("{{kind}} {{}} {{}}\n", span.start, span.end);
            }} }} }}
            match args[1].as_str() {{ {arms} _ => panic!() }}
            print!("{{out}}");
        }}"#
    );
    compile(sandbox.write("main.rs", main), "rustc", "--edition 2021 -D warnings main.rs");
}

#[test]
fn it_agrees_with_the_reference() {
    let sandbox = Sandbox::new();
    let cases: Vec<_> = random::seeds(40)
        .map(|seed| (format!("m{seed}"), Case::new(&mut Rng::with_seed(2000 + seed), false)))
        .collect();
    cases.iter().for_each(|(name, case)| generate(&sandbox, name, &case.file()));
    build(&sandbox, &cases.iter().map(|(name, _)| name.clone()).collect::<Vec<_>>());
    for (name, case) in &cases {
        let ran = sandbox.write("in", &case.input).run(&format!("./main {name} in"));
        assert_same(
            &ran.stdout,
            &case.tokens(),
            &format!("{name} {}\n{}", ran.stderr, case.file()),
        );
    }
}

#[test]
fn awkward_names_and_long_inputs_work_in_a_debug_build() {
    let sandbox = Sandbox::new();
    generate(&sandbox, "awkward", AWKWARD);
    generate(&sandbox, "tags", "%%\n\"<\"[^>]*\">\" return TAG;\n\"<\" ;\nx return X;\n");
    build(&sandbox, &["awkward".into(), "tags".into()]);
    sandbox.write("in", "c жук".repeat(2000)).write("open", "<".repeat(200_000) + "x");
    assert_eq!(
        sandbox.run("./main awkward in | sed -n '1,3p;$p'").stdout,
        "'\\'' 0 1\n<error> 1 2\nNAME 2 9\nNAME 15994 16000\n"
    );
    assert_eq!(sandbox.run("./main tags open").stdout, "X 200000 200001\n");
}

#[test]
fn keywords_of_mixed_case_and_empty_heads_keep_their_meaning() {
    let sandbox = Sandbox::new();
    generate(
        &sandbox,
        "mixed",
        "%%\n(?i:if) return IF;\n[dD]o return DO;\n[a-zA-Z]+ return NAME;\n\" \" ;\n",
    );
    generate(&sandbox, "empty", "%%\nb*/a return HEAD;\n");
    build(&sandbox, &["mixed".into(), "empty".into()]);
    sandbox.write("words", "iF Do dO".to_owned() + &" ".repeat(40)).write("heads", "bba");
    assert_eq!(sandbox.run("./main mixed words").stdout, "IF 0 2\nDO 3 5\nNAME 6 8\n");
    assert_eq!(sandbox.run("./main empty heads").stdout, "HEAD 0 2\n<error> 2 3\n");
}

#[test]
#[ignore = "needs clippy"]
fn it_is_clean_under_clippy_without_std() {
    let sandbox = Sandbox::new();
    let split = "%%\na+/a*b { yy_push_state(INITIAL); return A; }\nb yy_pop_state();";
    let all = [
        AWKWARD,
        "%%",
        "%%\na ;",
        split,
        "%option token-type=\"u8\"\n%%",
        "%option token-type=\"&'a [u8]\"\n%%\n[a-z]+ text\n",
        &SETTINGS
            .replace("Vec<&'a str>", "usize")
            .replace("self.extra.push(text)", "*self.extra += 1"),
        include_str!("../../examples/c.l"),
        include_str!("../../examples/json.l"),
    ];
    let mut root =
        "#![no_std]\n#![forbid(unsafe_code)]\n#![deny(missing_docs)]\n//! Lexers.\n".to_owned();
    for (index, rules) in all.into_iter().enumerate() {
        generate(&sandbox, &format!("open{index}"), rules);
        generate(&sandbox, &format!("shut{index}"), rules);
        root += &format!("/// One.\npub mod open{index};\nmod shut{index};\n");
    }
    for edition in [2015, 2021, 2024] {
        let arguments =
            format!("--edition {edition} --crate-type lib --emit metadata -D warnings lib.rs");
        compile(sandbox.write("lib.rs", &root), "clippy-driver", &arguments);
    }
}
