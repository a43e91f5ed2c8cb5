//! The header is what cbindgen makes of the source. `KLEENE_BLESS=1` writes it anew.

use std::path::Path;

#[test]
fn the_header_is_current() {
    let (root, mut generated) = (Path::new(env!("CARGO_MANIFEST_DIR")), Vec::new());
    let config = cbindgen::Config::from_file(root.join("cbindgen.toml")).unwrap();
    cbindgen::Builder::new()
        .with_config(config)
        .with_src(root.join("src/lib.rs"))
        .generate()
        .unwrap()
        .write(&mut generated);
    if std::env::var_os("KLEENE_BLESS").is_some() {
        std::fs::write(root.join("include/kleene.h"), &generated).unwrap();
    }
    assert!(
        std::fs::read(root.join("include/kleene.h")).unwrap() == generated,
        "run this with KLEENE_BLESS=1"
    );
}
