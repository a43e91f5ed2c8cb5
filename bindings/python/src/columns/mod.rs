//! The native part of `kleene.columns`.

mod arrow;
mod pieces;
mod sieve;
mod texts;

use std::sync::Arc;

use arrow_array::builder::{Int64Builder, ListBuilder};
use arrow_array::{Array, ArrayRef, BooleanArray, Int64Array};
use arrow_schema::{ArrowError, DataType};
use kleene::internal::{Framing, Matcher, Slots, Tuning};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

pub use self::arrow::Table;
use self::arrow::{Column, failure};
use self::sieve::{Sieve, next_block, prefetch};
use self::texts::Texts;
use crate::listing::{Lister, Offsets, Resume};
use crate::pattern::Pattern;
use crate::programs::{Goal, Programs, Variant};
use crate::set::Set;
use crate::template::Template;
use crate::window::LARGEST_BATCH;

/// A column of fewer bytes does not repay a sieve.
const SIFTED_FROM: usize = 1 << 20;
/// After a block in which many rows match, so many rows are searched without a sieve.
const UNSIFTED: usize = 8 << 10;

/// What a sieve is used for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sifting {
    Never,
    /// To spare the work on rows without a match.
    ToSkip,
    /// Its answer is the result.
    ToAnswer,
}

/// The rows of one piece.
struct Rows<'a> {
    piece: &'a dyn Array,
    texts: Vec<&'a [u8]>,
    /// False where there is no match. Under [`Sifting::ToAnswer`], true only where there is one.
    may_match: Vec<bool>,
}

impl<'a> Rows<'a> {
    /// Each text, with whether it is there and whether it may have a match.
    fn iter(&self) -> impl Iterator<Item = (&'a [u8], bool, bool)> {
        let nulls = self.piece.nulls();
        self.texts.iter().zip(&self.may_match).enumerate().map(move |(row, (&text, &may_match))| {
            prefetch(&self.texts, row);
            let is_valid = nulls.is_none_or(|nulls| nulls.is_valid(row));
            (text, is_valid, is_valid && may_match)
        })
    }
}

/// Some patterns, ready for a column.
struct Job<'a> {
    programs: &'a Programs,
    /// By the ending of a row.
    listers: [Option<Lister<'a>>; 4],
    data_type: DataType,
    chunks: Vec<ArrayRef>,
}

impl<'a> Job<'a> {
    /// With `groups`, it is for listing matches with so many of them.
    fn new(
        column: &Bound<'_, PyAny>,
        programs: &'a Programs,
        groups: Option<usize>,
    ) -> PyResult<Self> {
        let (py, mut listers) = (column.py(), [None; 4]);
        for ending in programs.endings() {
            let variant = Variant::new(Goal::Any, programs.widest(), ending);
            let solid = groups.map(|_| programs.solid_engine(py, variant)).transpose()?.flatten();
            let (any, solid) = (programs.engine(py, variant)?, solid.map(|it| &**it));
            listers[ending as usize] = Some(Lister { any, solid, groups: groups.unwrap_or(1) });
        }
        let Column { data_type, chunks } =
            Column::new(column, (!programs.trees.is_empty()).then_some(programs.is_text))?;
        Ok(Self { programs, listers, data_type, chunks })
    }

    #[inline]
    fn lister(&self, row: &[u8]) -> Lister<'a> {
        self.listers[self.programs.ending(row) as usize].expect("each ending has its engines")
    }

    /// Visits the offsets of each of the first `most` matches in a row.
    #[inline]
    fn for_each_match(&self, row: &[u8], mut most: usize, mut visit: impl FnMut(&[[usize; 2]])) {
        let (lister, mut found, mut next) = (self.lister(row), Offsets::new(), Some(Resume::at(0)));
        while let Some(from) = next.filter(|_| most > 0) {
            let batch = most.min(LARGEST_BATCH.max(row.len() >> 10));
            found.clear();
            (next, most) = (lister.list(row, from, batch, &mut found), most - batch);
            found.chunks(lister.groups).for_each(&mut visit);
        }
    }

    /// The table with these `names`, whose arrays for each piece come from `work`.
    fn run(
        &self,
        py: Python<'_>,
        names: &[String],
        sifting: Sifting,
        work: impl Fn(&Rows<'_>) -> Result<Vec<ArrayRef>, ArrowError> + Sync,
    ) -> PyResult<Table> {
        let (pieces, weight) = pieces::divide(&self.chunks);
        // Among lines, an empty match could stand inside a character.
        let sifts = sifting != Sifting::Never
            && weight >= SIFTED_FROM
            && !self.programs.trees[0].may_be_empty();
        let patterns = sifts.then(|| self.programs.for_lines(py)).transpose()?;
        let matcher =
            patterns.and_then(|it| Matcher::new(it, Framing::lines(b'\n'), Tuning::default()).ok());
        matcher.iter().for_each(|matcher| matcher.hint_input_len(weight as u64));
        let (work, matcher) = (&work, matcher.as_ref());
        let results = pieces::map(py, (&pieces, weight), || {
            let mut sieve = matcher.map(Sieve::new);
            move |piece: &dyn Array| {
                let texts = pieces::rows(piece);
                work(&Rows { piece, may_match: self.sift(&texts, sieve.as_mut(), sifting), texts })
            }
        })?;
        Table::new(names, results.into_iter().collect::<Result<_, _>>().map_err(failure)?)
    }

    fn sift(
        &self,
        mut rows: &[&[u8]],
        sieve: Option<&mut Sieve<'_>>,
        sifting: Sifting,
    ) -> Vec<bool> {
        let test = |row: &[u8]| sifting != Sifting::ToAnswer || self.lister(row).any.test(row, 0);
        let Some(sieve) = sieve else { return rows.iter().map(|row| test(row)).collect() };
        let mut found = Vec::with_capacity(rows.len());
        while !rows.is_empty() {
            let (before, (block, len)) = (found.len(), next_block(&mut rows));
            if sifting == Sifting::ToAnswer {
                sieve.decide(block, len, test, &mut found);
            } else if !sieve.sift(block, &mut found) {
                found.resize(before + block.len(), true);
            } else if 4 * found[before..].iter().filter(|&&it| it).count() > block.len() {
                let passed = rows.split_off(..rows.len().min(UNSIFTED)).unwrap_or_default();
                found.resize(found.len() + passed.len(), true);
            }
        }
        found
    }
}

/// Whether each row has a match.
#[pyfunction]
pub fn contains(column: &Bound<'_, PyAny>, pattern: &Pattern) -> PyResult<Table> {
    let job = Job::new(column, &pattern.programs, None)?;
    job.run(column.py(), &["contains".into()], Sifting::ToAnswer, |rows| {
        let found = arrow_buffer::BooleanBuffer::from(&rows.may_match[..]);
        Ok(vec![Arc::new(BooleanArray::new(found, rows.piece.nulls().cloned()))])
    })
}

/// How many matches each row has.
#[pyfunction]
pub fn count(column: &Bound<'_, PyAny>, pattern: &Pattern) -> PyResult<Table> {
    let job = Job::new(column, &pattern.programs, Some(1))?;
    job.run(column.py(), &["count".into()], Sifting::ToSkip, |rows| {
        let counts = rows.iter().map(|(row, _, may_match)| {
            let mut count = 0;
            job.for_each_match(row, if may_match { usize::MAX } else { 0 }, |_| count += 1);
            count
        });
        Ok(vec![Arc::new(Int64Array::try_new(counts.collect(), rows.piece.nulls().cloned())?)])
    })
}

/// Some groups of each row's first match. Each comes with the name of its column.
#[pyfunction]
pub fn extract(
    column: &Bound<'_, PyAny>,
    pattern: &Pattern,
    groups: Vec<(String, usize)>,
) -> PyResult<Table> {
    let job = Job::new(column, &pattern.programs, None)?;
    let (names, groups): (Vec<_>, Vec<_>) = groups.into_iter().unzip();
    job.run(column.py(), &names, Sifting::ToSkip, |rows| {
        let mut columns = Vec::from_iter(groups.iter().map(|_| Texts::new(rows.texts.len())));
        let mut slots = Slots::new(0);
        for (row, _, may_match) in rows.iter() {
            let has_match =
                may_match && job.lister(row).any.search_groups(row, 0, &mut slots).is_some();
            for (&group, texts) in groups.iter().zip(&mut columns) {
                let span = slots.get(group).filter(|_| has_match);
                texts.bytes.extend_from_slice(&row[span.clone().unwrap_or_default()]);
                texts.end_row(span.is_some());
            }
        }
        columns.into_iter().map(|texts| texts.finish(&job.data_type)).collect()
    })
}

/// Each row with its first `count` matches replaced, or with 0 all of them.
#[pyfunction]
pub fn replace(
    column: &Bound<'_, PyAny>,
    pattern: &Pattern,
    repl: &Bound<'_, PyAny>,
    count: usize,
) -> PyResult<Table> {
    let template = Template::new(pattern, repl)?;
    if pattern.programs.is_text && !template.is_utf8() {
        return Err(PyValueError::new_err(
            "the template has a surrogate, which no column can hold",
        ));
    }
    let job = Job::new(column, &pattern.programs, Some(template.groups))?;
    let most = if count == 0 { usize::MAX } else { count };
    job.run(column.py(), &["replace".into()], Sifting::ToSkip, |rows| {
        let mut texts = Texts::new(rows.texts.len());
        texts.bytes.reserve(rows.texts.iter().map(|row| row.len()).sum());
        for (row, is_valid, may_match) in rows.iter() {
            let mut at = 0;
            job.for_each_match(row, if may_match { most } else { 0 }, |spans| {
                texts.bytes.extend_from_slice(&row[at..spans[0][0]]);
                for (text, group) in template.pieces(spans) {
                    texts.bytes.extend_from_slice(text);
                    texts.bytes.extend_from_slice(&row[group]);
                }
                at = spans[0][1];
            });
            texts.bytes.extend_from_slice(&row[at..]);
            texts.end_row(is_valid);
        }
        Ok(vec![texts.finish(&job.data_type)?])
    })
}

/// The indices of the patterns that match in each row.
#[pyfunction]
pub fn matches(column: &Bound<'_, PyAny>, set: &Set) -> PyResult<Table> {
    let job = Job::new(column, &set.programs, None)?;
    job.run(column.py(), &["matches".into()], Sifting::Never, |rows| {
        let mut lists = ListBuilder::with_capacity(Int64Builder::new(), rows.texts.len());
        for (row, is_valid, _) in rows.iter() {
            if is_valid && !set.programs.trees.is_empty() {
                let add = |found: &[u32]| {
                    found.iter().for_each(|&it| lists.values().append_value(it.into()))
                };
                job.lister(row).any.with_matching(row, 0, false, add);
            }
            lists.append(is_valid);
        }
        Ok(vec![Arc::new(lists.finish())])
    })
}
