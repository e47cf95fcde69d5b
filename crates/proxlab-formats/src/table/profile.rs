//! What a table's data looks like further down, and how its first rows compare with that.

use super::records::{Record, commonest};
use super::{Purpose, cell};

mod numbered;

pub(super) struct Profile<'a> {
    pub sample: &'a [Record],
    /// The line of a row that has the usual number of cells.
    pub typical_line: usize,
    /// For each column, whether it mostly holds numbers.
    numeric: Vec<bool>,
    /// The columns that the user named, folded.
    wanted: Vec<String>,
    /// Whether a column of labels is expected.
    labelled: bool,
    spaces: bool,
}

/// Rows that are surely data: the later half of those that hold a number.
fn body(sample: &[Record]) -> Vec<&Record> {
    let mut rows = Vec::from_iter(sample);
    let tests: [fn(&Record) -> bool; 2] = [
        |row| !row.starts_like_comment(),
        |row| row.values().next().is_some(),
    ];
    for test in tests {
        if rows.iter().any(|row| test(row)) {
            rows.retain(|row| test(row));
        }
    }
    rows.split_off(rows.len() / 2)
}

impl<'a> Profile<'a> {
    pub fn new(sample: &'a [Record], delimiter: u8, purpose: Purpose) -> Self {
        let mut typical = body(sample);
        let length = commonest(typical.iter().map(|row| row.len()));
        typical.retain(|row| row.len() == length);
        let width = typical.iter().map(|row| row.width()).fold(1, usize::max);
        let numeric = (0..width).map(|at| {
            let cells = typical.iter().map(|row| row.cell(at));
            let cells = cells.filter(|cell| !cell::is_missing(cell));
            2 * cells.clone().filter_map(cell::value).count() > cells.count()
        });
        let wanted = match purpose {
            Purpose::Examples(options) => options.label.iter().chain(&options.dropped).collect(),
            _ => Vec::new(),
        };
        Self {
            sample,
            typical_line: typical.first().map_or(1, |row| row.line),
            numeric: numeric.collect(),
            wanted: wanted.iter().map(|name| cell::fold(name)).collect(),
            labelled: matches!(purpose, Purpose::Examples(_)),
            spaces: delimiter == b' ',
        }
    }

    pub fn width(&self) -> usize {
        self.numeric.len()
    }

    /// Whether an option names a column so.
    pub fn is_wanted(&self, name: &str) -> bool {
        !self.wanted.is_empty() && cell::is_name(name) && self.wanted.contains(&cell::fold(name))
    }

    /// How many cells pass `test`, of those that are numbers in a row of data.
    fn count(&self, row: &Record, test: impl Fn(&str) -> bool) -> usize {
        let cells = row.cells().zip(&self.numeric);
        cells
            .filter(|&(cell, &numeric)| numeric && test(cell))
            .count()
    }

    fn numbers(&self, row: &Record) -> usize {
        self.count(row, |cell| cell::value(cell).is_some())
    }

    fn below(&self, at: usize) -> impl Iterator<Item = &Record> + Clone {
        self.sample[at + 1..]
            .iter()
            .filter(|row| !row.starts_like_comment())
    }

    /// Whether the row has a word, such as a label, that comes again below it in a column of text.
    fn has_recurring_word(&self, at: usize) -> bool {
        let row = &self.sample[at];
        let mut text = (0..self.width().min(row.len())).filter(|&column| !self.numeric[column]);
        text.any(|column| {
            let word = row.cell(column);
            // Files that were joined repeat their header whole.
            let is_header =
                |other: &Record| self.numbers(row) == 0 && other.cells().eq(row.cells());
            let mut others = self.below(at).filter(|other| !is_header(other));
            cell::is_word(word) && others.any(|other| other.cell(column) == word)
        })
    }

    fn is_comment(&self, row: &Record) -> bool {
        row.is_comment(row.len() == self.width() && self.numbers(row) > 0)
    }

    /// Whether the row is as wide as the data, with numbers or gaps where the data has numbers.
    pub fn is_data(&self, at: usize) -> bool {
        let row = &self.sample[at];
        let fitting = self.count(row, |cell| {
            cell::is_missing(cell) || cell::value(cell).is_some()
        });
        self.numbers(row) > 0
            && fitting == self.numeric.iter().filter(|&&numeric| numeric).count()
            && !self.is_comment(row)
            && !self.is_setting(at)
            && !self.has_numbers_for_names(at)
    }

    /// A line such as `Year:,2024,,,`, much narrower than the data.
    fn is_setting(&self, at: usize) -> bool {
        let row = &self.sample[at];
        cell::is_name(row.cell(0))
            && 2 * row.width() <= self.width()
            && !self.has_recurring_word(at)
    }

    /// Whether the row may be skipped under a header: a comment, a rule, or units.
    pub fn is_subheading(&self, at: usize) -> bool {
        let row = &self.sample[at];
        let drawn = |cell: &str| cell.chars().all(|c| "-=_*+|".contains(c));
        let is_rule = row.cells().all(drawn) && row.cells().any(|cell| cell.len() > 2);
        let is_units = || {
            self.count(row, cell::is_name) > 0
                && row.values().next().is_none()
                && !row.cells().any(cell::is_annotated_number)
                && !self.has_recurring_word(at)
        };
        let is_signs = self.width() > 1
            && self.count(row, cell::is_sign) > 0
            && row
                .cells()
                .all(|cell| cell.is_empty() || cell::is_sign(cell));
        // An empty row of a table of one column comes as "".
        let is_below_title = at > 0 && (is_signs || row.width() == 0);
        self.is_comment(row) || is_rule || is_units() || is_below_title
    }

    /// Whether the row has a cell for each column, and is no comment.
    pub fn is_full(&self, at: usize) -> bool {
        let row = &self.sample[at];
        !self.is_comment(row) && row.width() >= self.width()
    }

    /// Whether the row may be skipped above data that has no header.
    pub fn is_title(&self, at: usize) -> bool {
        let row = &self.sample[at];
        let fits = row.len() >= self.width() && row.width() == self.width();
        let is_prose =
            cell::is_name(row.cell(0)) && !fits && (self.numeric[0] || self.is_wordy(at));
        is_prose || self.is_subheading(at) || self.is_setting(at)
    }

    /// Whether the row is the first full one, and has a name wherever the data has a number.
    fn is_plain_header(&self, at: usize) -> bool {
        let row = &self.sample[at];
        let numeric = self.numeric.iter().filter(|&&numeric| numeric).count();
        let is_wanted = row.cells().any(|name| self.is_wanted(name));
        numeric > usize::from(!is_wanted)
            && self.count(row, cell::is_name) == numeric
            && !(0..at).any(|above| self.is_full(above))
    }

    fn is_wordy(&self, at: usize) -> bool {
        let row = &self.sample[at];
        if self.width() == 1 && at > 0 && cell::is_annotated_number(row.cell(0)) {
            return false;
        }
        let numbers = self.numbers(row);
        let has_words = self.count(row, cell::is_name) > numbers
            || numbers == 0 && self.count(row, cell::is_word) > 1;
        (has_words || !self.numeric.contains(&true)) && !self.has_recurring_word(at)
            || self.has_numbers_for_names(at)
            || self.is_plain_header(at)
    }

    /// The names in the row `at`, if it could be the header.
    pub fn header(&self, at: usize) -> Option<Vec<String>> {
        let (row, width) = (&self.sample[at], self.width());
        let mut names: Vec<String> = row.cells().take(row.width()).map(String::from).collect();
        let names_an_index = names.len() == width && row.cell(0) == "#" && !self.spaces;
        if row.starts_like_comment() && !names_an_index {
            // NumPy's savetxt writes its header as a comment.
            names[0] = names[0].trim_start_matches(['#', '%']).trim().into();
            if self.spaces && names[0].is_empty() {
                names.remove(0);
            }
            let fits = names.len() == width && names.iter().all(|name| cell::is_name(name));
            return fits.then_some(names);
        }
        if !self.is_wordy(at) {
            return None;
        }
        if row.len() + 1 == width && width > 2 && self.first_is_index(at) {
            // R gives no name to its row names.
            names.insert(0, String::new());
        } else if row.len() >= width && names.len() < width {
            names.resize(width, String::new());
        }
        // A header of the wrong length is kept, so that the rows are refused against it. Between
        // spaces, though, it cannot be told from a title.
        let named = names.iter().filter(|name| !name.is_empty()).count();
        let enough = 2 * named > width || width == 2 && names.first().is_some_and(String::is_empty);
        (enough && (names.len() == width || !self.spaces)).then_some(names)
    }
}
