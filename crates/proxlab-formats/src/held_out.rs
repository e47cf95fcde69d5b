//! Examples for testing a fit, read with the columns and the classes of those that trained it.

use crate::error::{Cause, Error, Result};
use crate::examples::Training;
use crate::{Csr, Data, Examples, Limits, libsvm};

pub(crate) fn libsvm(text: &str, training: Training, limits: &Limits) -> Result<Examples> {
    let Some(base) = training.examples.index_base else {
        return Err(unlike("a LIBSVM file", "a table"));
    };
    let mut read = libsvm::read(text, training.options, Some(training), limits)?;
    let columns = training.examples.features.shape().1;
    let (first, last) = (base as usize, base as usize + columns - 1);
    let own_first = read.index_base.map_or(first, |own| own as usize);
    let own_last = own_first + read.features.shape().1 - 1;
    let is_shifted = own_first != first && own_last - own_first == last - first;
    if is_shifted && training.options.index_base.is_none() {
        let message = format!(
            "its indices run from {own_first} to {own_last} and the training data's from {first} \
             to {last}; save both from the same number, or if they do agree, give --index-base 0"
        );
        return Err(Cause::Ambiguous(message).into());
    }
    if own_first < first {
        read.notes.push(
            "the index 0 is left out, since the training data never uses it; check that both \
             files count their features from the same number"
                .into(),
        );
    }
    if own_last != last {
        let effect = match own_last > last {
            true => "the extra ones have no weight and are left out",
            false => "the others are 0",
        };
        read.notes.push(format!(
            "its features end at index {own_last} and the training data's at {last}; {effect}"
        ));
    }
    if let Data::Sparse(matrix) = &mut read.features {
        let place = |column: u32| (column as usize + own_first).checked_sub(first);
        *matrix = renumbered(matrix, columns, place);
    }
    read.index_base = Some(base);
    Ok(read)
}

/// `matrix` with each column moved to its `place`, if that is one of the first `columns`.
fn renumbered(matrix: &Csr, columns: usize, place: impl Fn(u32) -> Option<usize>) -> Csr {
    let entries = matrix.entries().filter_map(|((row, column), value)| {
        let column = place(column as u32).filter(|&column| column < columns)?;
        Some((row as u32, column as u32, value))
    });
    Csr::from_triplets(matrix.rows, columns, entries.collect())
}

pub(crate) fn unlike(this: &str, training: &str) -> Error {
    Cause::Ambiguous(format!(
        "is {this}, but the training data is {training}, so their columns cannot be matched; \
         save both in one form"
    ))
    .into()
}
