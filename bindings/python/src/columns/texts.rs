//! Building a column of strings or bytes.

use std::sync::Arc;

use arrow_array::{
    ArrayRef, BinaryArray, BinaryViewArray, LargeBinaryArray, LargeStringArray, StringArray,
};
use arrow_buffer::{NullBufferBuilder, OffsetBuffer};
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
        self.bytes.shrink_to_fit();
        let (bytes, nulls) = (self.bytes.into(), self.nulls.finish());
        if matches!(data_type, DataType::Utf8 | DataType::Binary) {
            let ends = OffsetBuffer::new(self.ends.iter().map(|&end| end as i32).collect());
            return Ok(match data_type {
                DataType::Utf8 => Arc::new(StringArray::try_new(ends, bytes, nulls)?),
                _ => Arc::new(BinaryArray::try_new(ends, bytes, nulls)?),
            });
        }
        let large = LargeBinaryArray::try_new(OffsetBuffer::new(self.ends.into()), bytes, nulls)?;
        Ok(match data_type {
            DataType::LargeBinary => Arc::new(large),
            DataType::BinaryView => Arc::new(BinaryViewArray::from(&large)),
            DataType::LargeUtf8 => Arc::new(LargeStringArray::try_from_binary(large)?),
            _ => Arc::new(arrow_array::StringViewArray::from(&LargeStringArray::try_from_binary(
                large,
            )?)),
        })
    }
}
