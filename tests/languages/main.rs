//! Questions about regular languages and grammars.

#![cfg(unix)]

mod answers;
mod commands;
mod drawings;
mod grammars;
mod laws;
mod methods;
mod notation;
#[allow(dead_code, reason = "the tests of patterns use the rest")]
#[path = "../support/random.rs"]
mod random;
#[path = "../support/sandbox.rs"]
mod sandbox;

/// Every word of up to `longest` of the letters, by length and then in their order.
fn words(letters: &str, longest: usize) -> Vec<String> {
    let longer = |level: &Vec<String>| {
        Some(
            level
                .iter()
                .flat_map(|word| letters.chars().map(move |c| format!("{word}{c}")))
                .collect(),
        )
    };
    std::iter::successors(Some(vec![String::new()]), longer).take(longest + 1).flatten().collect()
}

/// A sandbox with the files of `data` in it, and `examples`.
fn with_data() -> sandbox::Sandbox {
    let (sandbox, root) =
        (sandbox::Sandbox::with_samples(), std::path::Path::new(env!("CARGO_MANIFEST_DIR")));
    for path in std::fs::read_dir(root.join("tests/languages/data"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
    {
        sandbox.write(path.file_name().unwrap().to_str().unwrap(), std::fs::read(&path).unwrap());
    }
    sandbox
}
