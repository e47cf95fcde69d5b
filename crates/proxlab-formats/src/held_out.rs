//! Examples for testing a fit, read with the columns and the classes of those that trained it.

use crate::error::{Cause, Error, Result};
use crate::examples::Training;
use crate::{Examples, Limits, libsvm};

pub(crate) fn libsvm(text: &str, training: Training, limits: &Limits) -> Result<Examples> {
    let Some(base) = training.examples.index_base else {
        return Err(unlike("a LIBSVM file", "a table"));
    };
    let mut read = libsvm::read(text, training.options, Some(training), limits)?;
    let columns = training.examples.features.shape().1;
    let (first, last) = (base as usize, base as usize + columns - 1);
    let own_first = read.index_base.map_or(first, |own| own as usize);
    let own_last = own_first + read.features.shape().1 - 1;
    let is_stated = libsvm::stated_base(text).is_some();
    let is_shifted = own_first != first && (is_stated || own_last - own_first == last - first);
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
    let place = |column: usize| (column + own_first).checked_sub(first);
    read.features = read.features.renumbered(columns, place, limits)?;
    read.index_base = Some(base);
    Ok(read)
}

pub(crate) fn unlike(this: &str, training: &str) -> Error {
    Cause::Ambiguous(format!(
        "is {this}, but the training data is {training}, so their columns cannot be matched; \
         save both in one form"
    ))
    .into()
}
