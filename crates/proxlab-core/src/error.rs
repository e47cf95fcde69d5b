/// Why a run could not be set up. How a run that did start ended is its [`Status`](crate::Status).
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting is misspelt or out of range.
    #[error("{name}: {cause}")]
    Setting {
        /// The setting's name.
        name: &'static str,
        /// What was found, and what to do.
        cause: String,
    },
    /// The data do not define a problem.
    #[error("{0}")]
    Data(String),
    /// Parts that are each valid cannot work together.
    #[error("{0}")]
    Incompatible(String),
    /// A reducer broke its contract with the host.
    #[error("the reducer {name} {cause}")]
    Reducer {
        /// The reducer's name.
        name: String,
        /// What it did.
        cause: String,
    },
}

/// The result of setting something up.
pub type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    pub(crate) fn setting(name: &'static str, cause: impl Into<String>) -> Self {
        Self::Setting {
            name,
            cause: cause.into(),
        }
    }
}

/// Refuses the first of `values` that is not `valid`; `rule` says what it should have been.
pub(crate) fn require<'a>(
    what: &str,
    values: impl IntoIterator<Item = &'a f64>,
    rule: &str,
    valid: impl Fn(f64) -> bool,
) -> Result<()> {
    match values
        .into_iter()
        .enumerate()
        .find(|&(_, &value)| !valid(value))
    {
        Some((index, value)) => Err(Error::Data(format!(
            "entry {} of {what} is {value}, but must be {rule}",
            index + 1
        ))),
        None => Ok(()),
    }
}
