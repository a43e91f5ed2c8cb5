//! Building a column of strings or bytes.

use arrow_array::{ArrayRef, make_array};
use arrow_buffer::{Buffer, NullBufferBuilder};
use arrow_data::ArrayData;
use arrow_schema::{ArrowError, DataType};

pub struct Texts {
    /// The bytes of all rows. Those after the last end belong to the next row.
    pub bytes: Vec<u8>,
    ends: Vec<i64>,
    nulls: NullBufferBuilder,
}

impl Texts {
    pub fn new(rows: usize) -> Self {
        let mut ends = Vec::with_capacity(rows + 1);
        ends.push(0);
        Self { bytes: Vec::new(), ends, nulls: NullBufferBuilder::new(rows) }
    }

    #[inline]
    pub fn end_row(&mut self, is_valid: bool) {
        self.ends.push(self.bytes.len() as i64);
        self.nulls.append(is_valid);
    }

    pub fn finish(mut self, data_type: &DataType) -> Result<ArrayRef, ArrowError> {
        let is_large = matches!(data_type, DataType::LargeUtf8 | DataType::LargeBinary);
        if !is_large && i32::try_from(self.bytes.len()).is_err() {
            let advice = "the result is too long for the column's type; cast it to a large one";
            return Err(ArrowError::ComputeError(advice.into()));
        }
        let (len, nulls) = (self.ends.len() - 1, self.nulls.finish());
        let places = match data_type {
            _ if is_large => Buffer::from_vec(self.ends),
            DataType::Utf8 | DataType::Binary => self.ends.iter().map(|&end| end as i32).collect(),
            _ => self.views(),
        };
        self.bytes.shrink_to_fit();
        let data = ArrayData::builder(data_type.clone()).len(len).nulls(nulls);
        // SAFETY: the offsets or views were made for these bytes. Strings are cut from strings, and
        // only between characters.
        Ok(make_array(unsafe { data.buffers(vec![places, self.bytes.into()]).build_unchecked() }))
    }

    /// A view is a length, and then a short text itself, or a long one's start and its offset.
    fn views(&mut self) -> Buffer {
        const INLINE: usize = 12;
        let real_len = self.bytes.len();
        self.bytes.extend([0; 16]);
        let views = self.ends.windows(2).map(|ends| {
            let (start, len) = (ends[0] as usize, (ends[1] - ends[0]) as usize);
            let head = self.bytes[start..].first_chunk().map_or(0, |&it| u128::from_le_bytes(it));
            let (kept, offset) = if len <= INLINE { (len, 0) } else { (4, start) };
            len as u128 | (head & ((1 << (8 * kept)) - 1)) << 32 | (offset as u128) << 96
        });
        let views = Buffer::from_vec(views.collect());
        self.bytes.truncate(real_len);
        views
    }
}
