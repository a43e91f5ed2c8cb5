//! Sets `cfg(vector)` for the processors that have a vector kernel, and `cfg(avx2)` or `cfg(neon)` for which.

fn main() {
    let target = |what| std::env::var(format!("CARGO_CFG_TARGET_{what}")).unwrap_or_default();
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(vector, avx2, neon)");
    let has_neon = target("FEATURE").split(',').any(|feature| feature == "neon");
    let kernel = match &*target("ARCH") {
        "x86_64" => "avx2",
        "aarch64" if has_neon && target("ENDIAN") == "little" => "neon",
        _ => return,
    };
    println!("cargo::rustc-cfg=vector\ncargo::rustc-cfg={kernel}");
}
