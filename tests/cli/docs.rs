//! The examples in the manual print what it says that they print.

use std::path::Path;

use crate::sandbox::Sandbox;

/// In a `console` block, a line that starts with `$ ` is a command and the rest are its output.
#[test]
fn console_blocks_are_true() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let pages = std::fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    // rustup's own `rustc` would look for its settings in the sandbox's home.
    let toolchain = Path::new(env!("CARGO")).parent().unwrap();
    let mut commands = 0;
    for page in pages
        .filter(|page| page.extension().is_some_and(|kind| kind == "md"))
        .chain([root.join("README.md")])
    {
        let sandbox = Sandbox::with_samples();
        let text = std::fs::read_to_string(&page).unwrap();
        for block in
            text.split("```console").skip(1).map(|rest| rest.split("\n```").next().unwrap())
        {
            for example in block.split("\n$ ").skip(1) {
                let (command, expected) = example.split_once('\n').unwrap_or((example, ""));
                let ran = sandbox
                    .run(&format!("PATH='{}':$PATH; {{ {command}\n}} 2>&1", toolchain.display()));
                assert_eq!(
                    ran.stdout.trim_end(),
                    expected.trim_end(),
                    "{}: {command}",
                    page.display()
                );
                commands += 1;
            }
        }
    }
    assert!(commands > 0);
}
