//! The DFA as code, with its runs and its hashed keywords, against the same DFA as tables.

use fastrand::Rng;

use crate::random::{self, pick};
use crate::reference::assert_same;
use crate::sandbox::Sandbox;
use crate::{c, rust};

const PIECES: [&str; 22] = [
    " ", " ", "\n", "\"", "\\", "/*", "*/", "*", "//", "1", "0.", "e", "_", "x", "X", "é", "ж",
    "€", "😀", "\0", "-", "'",
];

/// The rules of a programming language, with keywords of every length, and a text for them.
fn language(rng: &mut Rng) -> (String, Vec<u8>) {
    let is_unicode = rng.bool();
    let mut rules = format!(
        "%option {} {}\n%%\n",
        if is_unicode { "unicode" } else { "8bit" },
        pick(rng, &["caseless", "caseful"])
    );
    let word = |rng: &mut Rng| {
        let len = pick(rng, &[1, 2, 3, 4, 7, 8, 9, 15, 16, 17]);
        String::from_iter((0..len).map(|_| pick(rng, &['a', 'b', 'e', 'x', 'B', '_'])))
    };
    let keywords = Vec::from_iter((0..pick(rng, &[3, 30, 100])).map(|_| word(rng)));
    for (index, keyword) in keywords.iter().enumerate() {
        rules += &format!("{keyword} return K{};\n", index % 4);
    }
    let name =
        if is_unicode { r"[\p{L}_][\p{L}0-9_]*" } else { r"[a-zA-Z_\x80-\xFF][a-zA-Z0-9_]*" };
    for rule in [
        &format!("{} return K4;", pick(rng, &[name, "[a-zA-Z_]+", "[a-z_][-a-z0-9_]*'?"])),
        r#"\"([^"\\\n]|\\.)*\" return K5;"#,
        r#""/*"([^*]|"*"+[^*/])*"*"+"/" return K6;"#,
        r"[0-9]+(\.[0-9]+)?(e-?[0-9]+)? return K7;",
        r#""//".* ;"#,
        r"[ \n]+ ;",
    ] {
        rules += if rng.u32(..6) > 0 { rule } else { "" };
        rules += "\n";
    }
    let mut text = Vec::new();
    for _ in 0..3000 {
        match rng.u32(..40) {
            0..12 => text.extend(rng.choice(&keywords).unwrap().bytes().chain([b' '])),
            12 => text.extend(rng.choice(&keywords).unwrap().to_uppercase().bytes()),
            13 | 14 => text.extend(word(rng).bytes()),
            15..18 => text.extend(pick(rng, &PIECES).repeat(rng.usize(..70)).bytes()),
            18 => text.push(rng.u8(..)),
            _ => text.extend(pick(rng, &PIECES).bytes()),
        }
    }
    (rules, text)
}

fn tokens_by_tables(sandbox: &Sandbox, rules: &str) -> String {
    let (top, main) = c::LISTING;
    let scanner = c::build(&format!("%option nodirect\n{top}{rules}{main}"), "");
    scanner.run(&format!("./scan <{}", sandbox.path("in").display())).stdout
}

#[test]
fn c_and_rust_give_the_tokens_of_the_tables() {
    let (sandbox, (top, main)) = (Sandbox::new(), c::LISTING);
    let cases =
        random::seeds(10).map(|seed| (format!("m{seed}"), language(&mut Rng::with_seed(seed))));
    let cases = Vec::from_iter(cases);
    cases.iter().for_each(|(name, (rules, _))| rust::generate(&sandbox, name, rules));
    rust::build(&sandbox, &Vec::from_iter(cases.iter().map(|(name, _)| name.clone())));
    for (index, (name, (rules, text))) in cases.iter().enumerate() {
        let expected = tokens_by_tables(sandbox.write("in", text), rules);
        assert!(expected.lines().count() > 500, "{rules}");
        assert_same(&sandbox.run(&format!("./main {name} in")).stdout, &expected, rules);
        let flags = ["", "-DYY_BUF_SIZE=100"][index % 2];
        let scanner = c::build(&format!("{top}{rules}{main}"), flags);
        assert_same(&scanner.write("in", text).run("./scan <in").stdout, &expected, rules);
    }
}

#[test]
fn only_whole_characters_are_skipped_without_a_count_of_the_waste() {
    let sandbox = Sandbox::new();
    for (rule, tables) in [("[a-z]([a-z]|«[a-z«]*»)*", "0\n"), ("[a-z]([a-z]|«|»)*", "1\n")] {
        sandbox.write("r.l", format!("%option unicode\n%%\n{rule} return WORD;\n"));
        let script =
            "kleene lex --rust -t r.l | grep -v 'fn ' | grep -m1 -c skip_characters || true";
        sandbox.prints(script, tables);
    }
}
