//! Numbers as a C array.

use crate::lex::template::wrapped;

/// An array of the smallest type that holds the values, and that becomes `int` in expressions.
pub(super) fn array(name: &str, values: impl IntoIterator<Item = u32>) -> String {
    let values: Vec<u32> = values.into_iter().collect();
    let c_type = match values.iter().max() {
        Some(..256) | None => "unsigned char",
        Some(..65536) => "unsigned short",
        _ => "flex_int32_t",
    };
    format!("static const {c_type} {name}[] = {{\n{}}};\n", wrapped(values, 4))
}
