//! LIBSVM and SVMlight text: `label [qid:n] index:value ... [# comment]`.

use crate::classes::{self, Label};
use crate::error::{Cause, Result, quote};
use crate::examples::Training;
use crate::{Csr, Data, ExampleOptions, Examples, IndexBase, Limit, Limits, number, text};

/// Whether most of the first lines are `index:value` pairs. One with a label alone says nothing.
pub(crate) fn recognise(text: &str) -> bool {
    let votes = rows(text).take(10_000).filter_map(|(_, row)| {
        let words: Vec<_> = row.split_ascii_whitespace().take(16).collect();
        let labelled = number::parse(words.first()?).is_some();
        // A time of day in a table has a second colon, or a delimiter after it.
        let foreign: &[char] = if labelled { &[':'] } else { &[':', ',', ';'] };
        let pairs = words.iter().filter_map(|word| word.split_once(':'));
        let pairs = pairs.filter(|(key, value)| {
            let is_index = number::whole(key.trim_start_matches('-')).is_some();
            (is_index || *key == "qid") && !value.contains(foreign)
        });
        let is_libsvm = 2 * pairs.count() >= (words.len() - 1).max(1);
        (words.len() > 1 || !labelled).then_some(is_libsvm)
    });
    let votes: Vec<bool> = votes.take(100).collect();
    !votes.is_empty() && 2 * votes.iter().filter(|&&vote| vote).count() >= votes.len()
}

/// The base that a comment at the top states, as scikit-learn's `dump_svmlight_file` writes it.
pub(crate) fn stated_base(text: &str) -> Option<IndexBase> {
    let lines = text.lines().map(str::trim).filter(|line| !line.is_empty());
    let mut comments = lines.map_while(|line| line.strip_prefix('#'));
    comments.find_map(|comment| match comment.trim() {
        "Column indices are zero-based" => Some(IndexBase::Zero),
        "Column indices are one-based" => Some(IndexBase::One),
        _ => None,
    })
}

/// The lines that hold an example, without their comments.
fn rows(text: &str) -> impl Iterator<Item = (usize, &str)> {
    text::lines(text).filter_map(|(number, line)| {
        let row = line.split_once('#').map_or(line, |(row, _)| row).trim();
        (!row.is_empty()).then_some((number, row))
    })
}

/// Reads the examples, with the classes of `training` if they are held out from that.
pub(crate) fn read(
    text: &str,
    options: &ExampleOptions,
    training: Option<Training>,
    limits: &Limits,
) -> Result<Examples> {
    if options.label.is_some() || !options.dropped.is_empty() {
        return Err(Cause::Setting(
            "is a LIBSVM file, whose lines start with their label; --label and --drop are for \
             tables, so leave them out"
                .into(),
        )
        .into());
    }
    let mut parser = Parser {
        limits,
        base: options.index_base,
        labels: Vec::new(),
        offsets: vec![0],
        indices: Vec::new(),
        values: Vec::new(),
    };
    for (line, row) in rows(text) {
        parser.row(row).map_err(|cause| cause.on_line(line))?;
    }
    parser.finish(stated_base(text), options, training)
}

struct Parser<'a> {
    limits: &'a Limits,
    base: Option<IndexBase>,
    labels: Vec<f64>,
    offsets: Vec<usize>,
    /// As written, until the base is known.
    indices: Vec<u32>,
    values: Vec<f64>,
}

impl Parser<'_> {
    fn row(&mut self, row: &str) -> std::result::Result<(), Cause> {
        let mut words = row.split_ascii_whitespace();
        self.labels.push(label(words.next().unwrap_or_default())?);
        let start = self.indices.len();
        for word in words {
            let colon = word.bytes().position(|byte| byte == b':');
            let (key, value) = colon.map_or(("", ""), |at| (&word[..at], &word[at + 1..]));
            match number::whole(key) {
                Some(index) if index as u64 > self.limits.get(Limit::Dimension) => {
                    let what = format_args!("the index {key:.40}");
                    return Err(self.limits.passed(Limit::Dimension, what));
                }
                Some(index) => {
                    self.indices.push(index as u32);
                    self.values.push(number::finite(value, "value")?);
                }
                None if key == "qid" && !value.contains(':') => {}
                None => {
                    return Err(Cause::Malformed(format!(
                        "found {} where index:value belongs, with an index of 0 or more, as in 3:0.5",
                        quote(word)
                    )));
                }
            }
        }
        if !self.indices[start..].is_sorted_by(|a, b| a < b) {
            self.sort_from(start)?;
        }
        if self.base == Some(IndexBase::One) && self.indices.get(start) == Some(&0) {
            return Err(Cause::Setting(
                "found the index 0, though --index-base is 1; use --index-base 0".into(),
            ));
        }
        if self.values.len() as u64 > self.limits.get(Limit::Entries) {
            return Err(self.limits.passed(Limit::Entries, "the number of entries"));
        }
        self.offsets.push(self.indices.len());
        Ok(())
    }

    fn sort_from(&mut self, start: usize) -> std::result::Result<(), Cause> {
        let row = self.indices.drain(start..).zip(self.values.drain(start..));
        let mut row: Vec<_> = row.collect();
        row.sort_unstable_by_key(|entry| entry.0);
        if let Some(pair) = row.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            return Err(Cause::Ambiguous(format!(
                "the index {} appears twice; keep one of its values",
                pair[0].0
            )));
        }
        self.indices.extend(row.iter().map(|entry| entry.0));
        self.values.extend(row.iter().map(|entry| entry.1));
        Ok(())
    }

    fn finish(
        mut self,
        stated: Option<IndexBase>,
        options: &ExampleOptions,
        training: Option<Training>,
    ) -> Result<Examples> {
        let Some(&largest) = self.indices.iter().max() else {
            return Err(Cause::Shape("has labels but no features".into()).into());
        };
        let mut notes = Vec::new();
        let base = self.base.unwrap_or_else(|| {
            if self.indices.contains(&0) {
                notes.push("indices taken as zero-based, since 0 is used".into());
                return IndexBase::Zero;
            }
            if let Some(base) = stated {
                let first = base as usize;
                notes.push(format!(
                    "indices start at {first}, as the comment at the top says"
                ));
                return base;
            }
            notes.push(
                "indices taken as one-based, since 0 is never used; --index-base 0 says otherwise"
                    .into(),
            );
            IndexBase::One
        });
        self.indices.iter_mut().for_each(|at| *at -= base as u32);
        let (rows, columns) = (self.labels.len(), largest as usize + 1 - base as usize);
        self.limits.check_shape(rows, columns)?;
        let labels = self.labels.iter().copied().map(Label::Number);
        let (labels, classes) = match training {
            None => classes::signs(labels, options.positive.as_deref(), &mut notes)?,
            Some(training) => {
                // The base that counts is the training data's.
                notes.clear();
                let signs = classes::signs_as_in(&training.examples.classes, labels, &mut notes)?;
                (signs, training.examples.classes.clone())
            }
        };
        Ok(Examples {
            features: Data::Sparse(Csr {
                rows,
                columns,
                offsets: self.offsets,
                indices: self.indices,
                values: self.values,
            }),
            labels,
            names: None,
            classes,
            label: None,
            index_base: Some(base),
            notes,
            warnings: Vec::new(),
            corrected: false,
            roles: None,
        })
    }
}

fn label(word: &str) -> std::result::Result<f64, Cause> {
    number::finite(word, "label").map_err(|cause| {
        let found = quote(word);
        if word.contains(':') {
            Cause::Malformed(format!("the line starts with {found}; put its label first, or if this is label:weight, remove the weight, since weighted examples are not read"))
        } else if word.contains(',') {
            Cause::Unsupported(format!(
                "found the labels {found}; multilabel files are not read, so keep one label a line"
            ))
        } else {
            cause
        }
    })
}
