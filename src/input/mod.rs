//! Getting at the bytes of an input: mapping, reading, decompressing, unpacking and transcoding.

#[cfg(feature = "decode")]
mod archive;
mod buffer;
#[cfg(feature = "decode")]
mod compressed;
mod contents;
#[cfg_attr(not(feature = "decode"), path = "no_decode.rs")]
mod decode;
#[cfg(feature = "decode")]
mod encoding;
mod feed;
mod head;
#[cfg(feature = "decode")]
mod lz4;
#[cfg_attr(not(feature = "mmap"), path = "no_mapping.rs")]
mod mapping;
mod parts;
#[cfg(feature = "decode")]
mod peeker;
mod read_ahead;
mod regular;
mod sniff;
#[cfg(feature = "decode")]
mod transcode;

pub use buffer::ReadBuffer;
pub use contents::{Contents, decode_lines, decode_whole, decompressed, is_splittable};
pub use decode::{Archive, Layer, TextEncoding, Transcoder};
pub use feed::{Feed, READ_SIZE, read_at, read_part};
pub use head::{BINARY_HEAD, MAP_FROM, MOST_LAYERS, MOST_NESTING, Nature, read_head};
pub use mapping::{Mapping, MappingPermit};
pub use parts::{CAN_READ_AT_OFFSET, PartCutter, check_not_truncated, read_exactly};
pub use read_ahead::read_ahead;
pub use regular::regular_metadata;
pub use sniff::{Suspicion, UTF8_MARK};
