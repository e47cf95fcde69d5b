//! What a reader has to say about a file that it accepts.

/// What was assumed or left out.
#[derive(Clone, Debug, Default)]
pub(crate) struct Notes {
    pub all: Vec<String>,
    /// Those of `all` that tell of a guess which may well be wrong.
    pub warnings: Vec<String>,
    /// Whether release 1 read the same bytes as other numbers.
    pub corrected: bool,
}

impl Notes {
    pub fn push(&mut self, note: String) {
        self.all.push(note);
    }

    pub fn warn(&mut self, note: String) {
        self.warnings.push(note.clone());
        self.all.push(note);
    }

    pub fn append(&mut self, later: Self) {
        self.all.extend(later.all);
        self.warnings.extend(later.warnings);
        self.corrected |= later.corrected;
    }
}
