//! Taking columns from Python and giving tables back, through Arrow's C interface.

use std::ffi::CStr;
use std::sync::Arc;

use arrow_array::ffi::{FFI_ArrowArray, FFI_ArrowSchema, from_ffi_and_data_type};
use arrow_array::ffi_stream::FFI_ArrowArrayStream;
use arrow_array::{ArrayRef, RecordBatch, RecordBatchIterator, make_array};
use arrow_schema::{ArrowError, DataType, Field, Schema};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyCapsule;

const STREAM: &CStr = c"arrow_array_stream";

pub fn failure(error: ArrowError) -> PyErr {
    PyValueError::new_err(error.to_string())
}

pub struct Column {
    /// One of the six types of strings and bytes.
    pub data_type: DataType,
    /// The chunks, as arrays of bytes whatever the type.
    pub chunks: Vec<ArrayRef>,
}

impl Column {
    /// The column of a pattern that `is_text`, or else is bytes. Without a pattern, either will do.
    pub fn new(object: &Bound<'_, PyAny>, is_text: Option<bool>) -> PyResult<Self> {
        if let Some(export) = object.getattr_opt("__arrow_c_array__")? {
            let (schema, array): (Bound<'_, PyCapsule>, Bound<'_, PyCapsule>) =
                export.call0()?.extract()?;
            let schema = schema.pointer_checked(Some(c"arrow_schema"))?.cast::<FFI_ArrowSchema>();
            let array = array.pointer_checked(Some(c"arrow_array"))?.cast();
            // SAFETY: capsules with these names hold these structures, and the array may be moved out.
            let (schema, array) =
                unsafe { (schema.as_ref(), FFI_ArrowArray::from_raw(array.as_ptr())) };
            if array.is_released() || schema.release().is_none() {
                return Err(PyValueError::new_err("the column's array is used up"));
            }
            let mut column = Self::empty(schema, is_text)?;
            return column.add(array).map(|()| column);
        }
        let Some(export) = object.getattr_opt("__arrow_c_stream__")? else {
            let kind = object.get_type().name()?;
            return Err(PyTypeError::new_err(format!(
                "expected a column of pyarrow, polars or pandas, got '{kind}'"
            )));
        };
        let capsule = export.call0()?.cast_into::<PyCapsule>()?;
        let stream = capsule.pointer_checked(Some(STREAM))?.cast();
        // SAFETY: a capsule with this name holds a stream, which may be moved out.
        Self::of_stream(unsafe { FFI_ArrowArrayStream::from_raw(stream.as_ptr()) }, is_text)
    }

    /// The crate's own reader takes only streams of tables.
    fn of_stream(mut stream: FFI_ArrowArrayStream, is_text: Option<bool>) -> PyResult<Self> {
        let failed = |code| {
            PyValueError::new_err(format!("the column's stream has failed, with code {code}"))
        };
        let check = |code| if code == 0 { Ok(()) } else { Err(failed(code)) };
        let callbacks = stream.release().and(stream.get_schema().zip(stream.get_next()));
        let (get_schema, get_next) =
            callbacks.ok_or_else(|| PyValueError::new_err("the column's stream is used up"))?;
        let mut schema = FFI_ArrowSchema::empty();
        // SAFETY: the stream is live, and the callback is its own.
        check(unsafe { get_schema(&mut stream, &mut schema) })?;
        let mut column = Self::empty(&schema, is_text)?;
        loop {
            let mut array = FFI_ArrowArray::empty();
            // SAFETY: as above.
            check(unsafe { get_next(&mut stream, &mut array) })?;
            if array.is_released() {
                return Ok(column);
            }
            column.add(array)?;
        }
    }

    fn empty(schema: &FFI_ArrowSchema, is_text: Option<bool>) -> PyResult<Self> {
        let data_type = DataType::try_from(schema).map_err(failure)?;
        let message = match (data_type.is_string(), bytes_type(&data_type).is_some()) {
            (has_text, true) if is_text.is_none_or(|it| it == has_text) => {
                return Ok(Self { data_type, chunks: Vec::new() });
            }
            (true, _) => "cannot use a bytes pattern on a column of strings".into(),
            (_, true) => "cannot use a string pattern on a column of bytes".into(),
            _ => format!("expected a column of strings or bytes, got {data_type}; cast it first"),
        };
        Err(PyTypeError::new_err(message))
    }

    fn add(&mut self, array: FFI_ArrowArray) -> PyResult<()> {
        let data_type = bytes_type(&self.data_type).expect("the type was checked");
        // SAFETY: the array has the type of its schema, and strings are laid out as bytes are.
        let data = unsafe { from_ffi_and_data_type(array, data_type) }.map_err(failure)?;
        self.chunks.push(make_array(data));
        Ok(())
    }
}

/// The type of bytes that is laid out as this one is.
fn bytes_type(data_type: &DataType) -> Option<DataType> {
    match data_type {
        DataType::Utf8 | DataType::Binary => Some(DataType::Binary),
        DataType::LargeUtf8 | DataType::LargeBinary => Some(DataType::LargeBinary),
        DataType::Utf8View | DataType::BinaryView => Some(DataType::BinaryView),
        _ => None,
    }
}

/// Columns that any library can take through `__arrow_c_stream__`.
#[pyclass(frozen, module = "kleene.columns")]
pub struct Table(Vec<RecordBatch>);

impl Table {
    /// There must be a piece, and each has an array for each name.
    pub fn new(names: &[String], pieces: Vec<Vec<ArrayRef>>) -> PyResult<Self> {
        let field =
            |(name, array): (&String, &ArrayRef)| Field::new(name, array.data_type().clone(), true);
        let schema = Arc::new(Schema::new(Vec::from_iter(names.iter().zip(&pieces[0]).map(field))));
        let batches =
            pieces.into_iter().map(|arrays| RecordBatch::try_new(Arc::clone(&schema), arrays));
        batches.collect::<Result<_, _>>().map(Self).map_err(failure)
    }
}

#[pymethods]
impl Table {
    /// The interface lets a producer disregard the schema that is asked for.
    #[pyo3(signature = (requested_schema = None))]
    fn __arrow_c_stream__<'py>(
        &self,
        py: Python<'py>,
        requested_schema: Option<Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyCapsule>> {
        drop(requested_schema);
        let reader =
            RecordBatchIterator::new(self.0.clone().into_iter().map(Ok), self.0[0].schema());
        PyCapsule::new_with_value(py, FFI_ArrowArrayStream::new(Box::new(reader)), STREAM)
    }
}
