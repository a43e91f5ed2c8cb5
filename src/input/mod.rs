//! Getting at the bytes of an input: mapping, reading, decompressing and transcoding.

mod contents;
#[cfg_attr(not(feature = "decode"), path = "no_decode.rs")]
mod decode;
mod feed;
mod head;
mod mapping;
#[cfg(feature = "decode")]
mod members;
mod parts;
mod sniff;
pub use contents::{Contents, decode_whole};
pub use decode::{Layer, TextEncoding, Transcoder};
pub use feed::{Feed, READ_SIZE, read_at, read_part};
pub use head::{BINARY_HEAD, MAP_FROM, MOST_LAYERS, Nature, read_head};
pub use mapping::{Mapping, MappingPermit, check_not_truncated};
pub use parts::{CAN_READ_AT_OFFSET, PartCutter, read_exactly};
pub use sniff::{Suspicion, UTF8_MARK};
