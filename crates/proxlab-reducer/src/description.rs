/// What a reducer says about itself before a run.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Description {
    /// The name by which a run asks for the reducer.
    pub name: String,
    /// One line on what it does.
    pub about: String,
    /// The parameters that `NAME:key=value` may set.
    pub parameters: Vec<Parameter>,
    /// Whether it reads [`Step::before`](crate::Step::before).
    pub reads_before: bool,
    /// Whether it reads [`Step::after`](crate::Step::after).
    pub reads_after: bool,
    /// Whether it has a [`dense_correction`](crate::Reducer::dense_correction).
    pub dense: bool,
    /// Whether its correction may have a mean over the blocks other than zero.
    pub biased: bool,
    /// Whether it corrects with gradients at other points than the new iterate. A loss that is
    /// not smooth is then refused.
    pub needs_smoothness: bool,
    /// Whether it ever asks for slopes. If not, it also runs on terms given by their prox alone.
    pub needs_slopes: bool,
    /// Whether it makes a correction. If not, the automatic step falls as `1/√epoch`.
    pub corrects: bool,
    /// Whether its name alone stands for the explicit step.
    pub explicit: bool,
}

impl Description {
    /// A reducer with no parameters that sees the slopes before and after each step.
    pub fn new(name: &str, about: &str) -> Self {
        Self {
            name: name.into(),
            about: about.into(),
            parameters: Vec::new(),
            reads_before: true,
            reads_after: true,
            dense: false,
            biased: false,
            needs_smoothness: false,
            needs_slopes: true,
            corrects: true,
            explicit: false,
        }
    }

    /// Declares a parameter.
    #[must_use]
    pub fn parameter(mut self, parameter: Parameter) -> Self {
        self.parameters.push(parameter);
        self
    }

    /// Declares a correction that is not of the form `A_iᵀ t − drift` alone.
    #[must_use]
    pub fn with_dense_correction(mut self) -> Self {
        self.dense = true;
        self
    }

    /// Declares a correction that need not average to zero, which the paper's theory leaves out.
    #[must_use]
    pub fn biased(mut self) -> Self {
        self.biased = true;
        self
    }

    /// Spares an implicit step the work of finding the slopes at `x_k`.
    #[must_use]
    pub fn without_before(mut self) -> Self {
        self.reads_before = false;
        self
    }

    /// Spares an explicit step the work of finding the slopes at `x_{k+1}`.
    #[must_use]
    pub fn without_after(mut self) -> Self {
        self.reads_after = false;
        self
    }

    /// Declares that it corrects with gradients at other points than the new iterate, which
    /// reduces the variance only if the loss is smooth. Any other loss is refused.
    #[must_use]
    pub fn needing_smoothness(mut self) -> Self {
        self.needs_smoothness = true;
        self
    }

    /// Declares that it never asks for slopes, so that it runs on terms given by their prox alone.
    ///
    /// This implies [`without_before`](Self::without_before). It may still read the slopes after
    /// a step, which follow from the prox.
    #[must_use]
    pub fn without_slopes(mut self) -> Self {
        self.needs_slopes = false;
        self.without_before()
    }

    /// Declares that `e = 0`. The noise then never dies out, so the automatic step falls as
    /// `1/√epoch`.
    #[must_use]
    pub fn without_correction(mut self) -> Self {
        self.corrects = false;
        self
    }

    /// Makes its name alone stand for the explicit step; `NAME:step=implicit` gives the other.
    #[must_use]
    pub fn with_explicit_step(mut self) -> Self {
        self.explicit = true;
        self
    }
}

/// A parameter that `NAME:key=value` may set.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Parameter {
    /// The key.
    pub name: String,
    /// One line on what it means, with its default if that depends on the problem.
    pub about: String,
    /// The values that it may take.
    pub values: Values,
    /// Its value when none is given; `None` leaves the choice to the reducer.
    pub default: Option<f64>,
}

/// The values that a [`Parameter`] may take.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Values {
    /// Any finite number between these two, inclusive.
    Real(f64, f64),
    /// Any whole number between these two, inclusive.
    Integer(f64, f64),
    /// One of these words. The reducer receives its position in the list.
    Choice(Vec<String>),
}

impl Parameter {
    /// A number from `least` to `most`.
    pub fn real(name: &str, about: &str, least: f64, most: f64) -> Self {
        Self::new(name, about, Values::Real(least, most))
    }

    /// A whole number from `least` to `most`.
    pub fn integer(name: &str, about: &str, least: f64, most: f64) -> Self {
        Self::new(name, about, Values::Integer(least, most))
    }

    /// One of `words`; the first is the default.
    pub fn choice(name: &str, about: &str, words: &[&str]) -> Self {
        let words = words.iter().map(|&word| word.into()).collect();
        Self::new(name, about, Values::Choice(words)).or(0.0)
    }

    /// Sets the default.
    #[must_use]
    pub fn or(mut self, default: f64) -> Self {
        self.default = Some(default);
        self
    }

    fn new(name: &str, about: &str, values: Values) -> Self {
        Self {
            name: name.into(),
            about: about.into(),
            values,
            default: None,
        }
    }
}

/// The values of a reducer's parameters in one run, checked against their ranges.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Arguments(Vec<(String, f64)>);

impl Arguments {
    /// The value given for `name`, or else its declared default.
    pub fn get(&self, name: &str) -> Option<f64> {
        let found = self.0.iter().find(|(key, _)| key == name);
        found.map(|&(_, value)| value)
    }
}

impl FromIterator<(String, f64)> for Arguments {
    fn from_iter<I: IntoIterator<Item = (String, f64)>>(pairs: I) -> Self {
        Self(pairs.into_iter().collect())
    }
}
