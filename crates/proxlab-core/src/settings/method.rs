use std::{fmt, str::FromStr, sync::Arc};

use super::arguments;
use crate::{
    Arguments, Description, Error, Host, Oracle, Parameter, Reducer, Result, Step,
    reducer::{Loopless, PointSaga, Saga, Svrg, Uncorrected},
};

/// A reducer in the middle of a run.
pub(crate) type Running = Box<dyn proxlab_reducer::Running>;

struct Started<R>(R);

impl<R: Reducer> proxlab_reducer::Running for Started<R> {
    fn correction(&self, oracle: &mut dyn Oracle, block: usize, slopes: &mut [f64]) {
        self.0.correction(oracle, block, slopes);
    }

    fn dense_correction(&self, oracle: &mut dyn Oracle, block: usize, extra: &mut [f64]) {
        self.0.dense_correction(oracle, block, extra);
    }

    fn update(&mut self, host: &mut dyn Host, step: &Step<'_>) {
        self.0.update(host, step);
    }

    fn stored(&self) -> &[f64] {
        self.0.stored()
    }
}

type Factory = dyn Fn(&mut dyn Host, &Arguments) -> Running + Send + Sync;

/// Where a reducer's code is.
#[derive(Clone)]
enum Origin {
    BuiltIn,
    /// What the user wrote to name it, and the hash of its library.
    Plugin {
        source: String,
        hash: String,
    },
    /// In the calling program, wholly or in part.
    Caller,
}

/// A variance reducer with its arguments, and an implicit or explicit step.
///
/// The built-in methods parse from their names, as in `"blsvrp:p=0.01".parse()`. Every method
/// also takes `step=implicit` or `step=explicit` among its arguments.
#[derive(Clone)]
pub struct Method {
    description: Description,
    arguments: Arguments,
    factory: Arc<Factory>,
    explicit: bool,
    /// Whether the name alone stands for the explicit step.
    named_explicit: bool,
    origin: Origin,
    /// Whether it is built on gradients at other points than the new iterate.
    pub(crate) needs_smoothness: bool,
    /// Whether it ever asks for slopes.
    pub(crate) needs_slopes: bool,
    /// False if it is known to make no correction.
    pub(crate) corrects: bool,
}

impl Method {
    /// The reducer `R` with the implicit step and its default arguments.
    pub fn new<R: Reducer + 'static>() -> Self {
        Self::from_factory(R::describe(), |host, arguments| {
            Box::new(Started(R::start(host, arguments)))
        })
    }

    /// The same for a reducer that is known only at run time: `factory` starts it for each run.
    pub fn from_factory(
        description: Description,
        factory: impl Fn(&mut dyn Host, &Arguments) -> Running + Send + Sync + 'static,
    ) -> Self {
        let defaults = description.parameters.iter();
        Self {
            arguments: defaults
                .filter_map(|p| Some((p.name.clone(), p.default?)))
                .collect(),
            factory: Arc::new(factory),
            explicit: description.explicit,
            named_explicit: description.explicit,
            origin: Origin::Caller,
            needs_smoothness: description.needs_smoothness,
            // An explicit step takes slopes, whatever the reducer does.
            needs_slopes: description.needs_slopes || description.explicit,
            corrects: description.corrects,
            description,
        }
    }

    /// The nine built-in methods.
    pub fn built_in() -> Vec<Self> {
        let uncorrected = Self {
            needs_slopes: false,
            corrects: false,
            ..Self::new::<Uncorrected>()
        };
        let smooth = |method| Self {
            needs_smoothness: true,
            ..method
        };
        let saga = smooth(Self::new::<Saga>());
        let svrg = smooth(Self::new::<Svrg>());
        let loopless = smooth(Self::new::<Loopless>());
        let methods = [
            uncorrected.clone().named("bsppa"),
            saga.clone().named("bsapa"),
            Self::new::<PointSaga>(),
            svrg.clone().named("bsvrp"),
            loopless.clone().named("blsvrp"),
            uncorrected.explicit().named("bsgd"),
            saga.explicit().named("bsaga"),
            svrg.explicit().named("bsvrg"),
            loopless.explicit().named("blsvrg"),
        ];
        let marked = |method| Self {
            origin: Origin::BuiltIn,
            ..method
        };
        methods.map(marked).into()
    }

    /// The same reducer with the explicit step, which takes the slopes at `x_k`.
    #[must_use]
    pub fn explicit(self) -> Self {
        Self {
            explicit: true,
            needs_slopes: true,
            ..self
        }
    }

    /// The same reducer with the implicit step, which takes the slopes at `x_{k+1}`.
    #[must_use]
    pub fn implicit(self) -> Self {
        Self {
            explicit: false,
            ..self
        }
    }

    /// The same method, with its reducer handed to `wrap` as each run starts it. No library
    /// holds all of its code, so it has no [`fingerprint`](Self::fingerprint).
    #[must_use]
    pub fn wrapped(
        self,
        wrap: impl Fn(&mut dyn Host, Running) -> Running + Send + Sync + 'static,
    ) -> Self {
        let inner = Arc::clone(&self.factory);
        let factory = Arc::new(move |host: &mut dyn Host, arguments: &Arguments| {
            let reducer = inner(host, arguments);
            wrap(host, reducer)
        });
        Self {
            factory,
            origin: Origin::Caller,
            ..self
        }
    }

    /// Marks it as the plugin that `source` names, whose library has the hash `fingerprint`.
    /// The method then prints as `source` with its arguments.
    #[must_use]
    pub fn loaded_from(mut self, source: &str, fingerprint: &str) -> Self {
        let (source, hash) = (source.into(), fingerprint.into());
        self.origin = Origin::Plugin { source, hash };
        self
    }

    /// The same method under another name, which stands for its step too.
    #[must_use]
    pub fn named(mut self, name: &str) -> Self {
        self.description.name = name.into();
        self.named_explicit = self.explicit;
        match &mut self.origin {
            Origin::Plugin { source, .. } => *source = name.into(),
            origin => *origin = Origin::Caller,
        }
        self
    }

    /// Sets the reducer's parameters from `key=value,...`; the rest take their defaults.
    pub fn with(mut self, list: &str) -> Result<Self> {
        let refuse = |cause| Error::setting("method", cause);
        let (step, own): (Vec<_>, Vec<_>) = list
            .split(',')
            .partition(|pair| pair.split('=').next().map(str::trim) == Some("step"));
        let parameters = &self.description.parameters;
        self.arguments =
            arguments::parse(self.name(), &own.join(","), parameters).map_err(refuse)?;
        if step.is_empty() {
            return Ok(self);
        }
        let kinds = [Parameter::choice("step", "", &["implicit", "explicit"])];
        let kind = arguments::parse(self.name(), &step.join(","), &kinds).map_err(refuse)?;
        Ok(match kind.get("step") == Some(0.0) {
            true => self.implicit(),
            false => self.explicit(),
        })
    }

    /// The method's name, without its arguments.
    pub fn name(&self) -> &str {
        &self.description.name
    }

    /// What its reducer says about itself.
    pub fn description(&self) -> &Description {
        &self.description
    }

    /// Whether the step is explicit.
    pub fn is_explicit(&self) -> bool {
        self.explicit
    }

    /// The BLAKE3 hash of its library, if the reducer is a plugin.
    pub fn fingerprint(&self) -> Option<&str> {
        match &self.origin {
            Origin::Plugin { hash, .. } => Some(hash),
            _ => None,
        }
    }

    /// Whether it is one of [`built_in`](Self::built_in), under its own name and with any arguments.
    pub fn is_built_in(&self) -> bool {
        matches!(self.origin, Origin::BuiltIn)
    }

    pub(crate) fn start(&self, host: &mut dyn Host) -> Running {
        (self.factory)(host, &self.arguments)
    }
}

impl Default for Method {
    /// Point-SAGA, which stays stable at the largest steps.
    fn default() -> Self {
        Self::built_in().swap_remove(2)
    }
}

impl FromStr for Method {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (name, list) = arguments::split(text);
        let methods = Self::built_in();
        match methods
            .iter()
            .find(|method| method.name().eq_ignore_ascii_case(name))
        {
            Some(method) => method.clone().with(list),
            None => {
                let names: Vec<_> = methods.iter().map(Self::name).collect();
                let cause = format!("found `{name}`; use one of {}", names.join(", "));
                Err(Error::setting("method", cause))
            }
        }
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let source = match &self.origin {
            Origin::Plugin { source, .. } => source,
            _ => self.name(),
        };
        let parameters = &self.description.parameters;
        let list = fmt::from_fn(|f| arguments::write(f, parameters, &self.arguments)).to_string();
        write!(f, "{source}{list}")?;
        if self.explicit != self.named_explicit {
            let separator = if list.is_empty() { ':' } else { ',' };
            let kind = if self.explicit {
                "explicit"
            } else {
                "implicit"
            };
            write!(f, "{separator}step={kind}")?;
        }
        Ok(())
    }
}

impl fmt::Debug for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Method({self})")
    }
}
