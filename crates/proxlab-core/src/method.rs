//! What `--method` names: a reducer for the paper's step, or a whole algorithm.

use std::{fmt, str::FromStr, sync::Arc};

use proxlab_reducer::{Arguments, Description, Host, Parameter, Reducer};

use crate::algorithm::{Algorithm, Context, Lbfgs, Mlem, NewtonAlone};
use crate::error::{Error, Result};
use crate::reducer::{self, Factory, Loopless, PointSaga, Running, Saga, Svrg, Uncorrected};
use crate::syntax;

/// An algorithm at `x_0`, or its refusal of the problem.
type Started<'a> = Result<Box<dyn Algorithm + 'a>>;

/// What starts one.
type Start = dyn for<'a> Fn(&mut Context<'a>, &Arguments, &[f64]) -> Started<'a> + Send + Sync;

#[derive(Clone)]
pub(crate) enum Kind {
    Reducer(Arc<Factory>),
    Algorithm(Arc<Start>),
}

/// Where a method's code is.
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

/// A variance reducer with an implicit or explicit step, or a whole [`Algorithm`], with its arguments.
///
/// The built-in methods parse from their names, as in `"blsvrp:p=0.01".parse()`. Every reducer
/// also takes `step=implicit` or `step=explicit` among its arguments.
#[derive(Clone)]
pub struct Method {
    description: Description,
    arguments: Arguments,
    kind: Kind,
    explicit: bool,
    /// Whether the name alone stands for the explicit step.
    named_explicit: bool,
    origin: Origin,
}

impl Method {
    /// The reducer `R` with its default step and arguments.
    pub fn new<R: Reducer + 'static>() -> Self {
        Self::from_factory(R::describe(), reducer::start::<R>)
    }

    /// The same for a reducer that is known only at run time: `factory` starts it for each run.
    pub fn from_factory(
        description: Description,
        factory: impl Fn(&mut dyn Host, &Arguments) -> Running + Send + Sync + 'static,
    ) -> Self {
        Self::of(description, Kind::Reducer(Arc::new(factory)))
    }

    /// A whole algorithm, which takes its name and parameters from `description`. For each run,
    /// and each check of a run, `start` is given the arguments and `x_0`. It may refuse the problem.
    pub fn algorithm(
        description: Description,
        start: impl for<'a> Fn(&mut Context<'a>, &Arguments, &[f64]) -> Result<Box<dyn Algorithm + 'a>>
        + Send
        + Sync
        + 'static,
    ) -> Self {
        Self::of(description, Kind::Algorithm(Arc::new(start)))
    }

    fn of(description: Description, kind: Kind) -> Self {
        let defaults = description.parameters.iter();
        Self {
            arguments: defaults
                .filter_map(|p| Some((p.name.clone(), p.default?)))
                .collect(),
            explicit: description.explicit,
            named_explicit: description.explicit,
            description,
            kind,
            origin: Origin::Caller,
        }
    }

    /// The nine built-in methods that have a reducer.
    pub fn built_in() -> Vec<Self> {
        let methods = [
            Self::new::<Uncorrected>().named("bsppa"),
            Self::new::<Saga>().named("bsapa"),
            Self::new::<PointSaga>(),
            Self::new::<Svrg>().named("bsvrp"),
            Self::new::<Loopless>().named("blsvrp"),
            Self::new::<Uncorrected>().explicit().named("bsgd"),
            Self::new::<Saga>().explicit().named("bsaga"),
            Self::new::<Svrg>().explicit().named("bsvrg"),
            Self::new::<Loopless>().explicit().named("blsvrg"),
        ];
        methods.map(Self::marked_built_in).into()
    }

    /// The built-in methods that are whole algorithms.
    pub fn built_in_algorithms() -> Vec<Self> {
        let methods = [
            Self::without_step_size(
                "mlem",
                "expectation maximisation, for counts",
                |context, _| Ok(Box::new(Mlem::new(context)?)),
            ),
            Self::without_step_size("lbfgs", "limited-memory BFGS, with bounds", |context, x| {
                Ok(Box::new(Lbfgs::new(context, x)?))
            }),
            Self::without_step_size(
                "newton",
                "Newton's method with a line search",
                |context, x| Ok(Box::new(NewtonAlone::new(context, x)?)),
            ),
        ];
        methods.map(Self::marked_built_in).into()
    }

    /// An algorithm that chooses its own steps, and so refuses a given size.
    fn without_step_size(
        name: &'static str,
        about: &str,
        start: for<'a> fn(&mut Context<'a>, &[f64]) -> Started<'a>,
    ) -> Self {
        Self::algorithm(
            Description::new(name, about),
            move |context, _, x| match context.step_size() {
                None => start(context, x),
                Some(_) => Err(Error::Incompatible(format!(
                    "{name} takes no step size; leave it out, or in a sweep give each method its own under `variant`"
                ))),
            },
        )
    }

    fn marked_built_in(mut self) -> Self {
        self.origin = Origin::BuiltIn;
        self
    }

    /// The same reducer with the explicit step, which takes the slopes at `x_k`. A whole algorithm
    /// has no such choice, and stays as it is.
    #[must_use]
    pub fn explicit(self) -> Self {
        Self {
            explicit: !self.is_algorithm(),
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
    /// holds all of its code, so it has no [`fingerprint`](Self::fingerprint). A whole algorithm has
    /// no reducer, and stays as it is.
    #[must_use]
    pub fn wrapped(
        self,
        wrap: impl Fn(&mut dyn Host, Running) -> Running + Send + Sync + 'static,
    ) -> Self {
        let Kind::Reducer(inner) = self.kind.clone() else {
            return self;
        };
        let factory = Arc::new(move |host: &mut dyn Host, arguments: &Arguments| {
            let reducer = inner(host, arguments);
            wrap(host, reducer)
        });
        Self {
            kind: Kind::Reducer(factory),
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

    /// Sets its parameters from `key=value,...`; the rest take their defaults.
    pub fn with(mut self, list: &str) -> Result<Self> {
        let refuse = |cause| Error::setting("method", cause);
        let (step, own): (Vec<_>, Vec<_>) = list.split(',').partition(|pair| {
            !self.is_algorithm() && pair.split('=').next().map(str::trim) == Some("step")
        });
        let parameters = &self.description.parameters;
        self.arguments = syntax::parse(self.name(), &own.join(","), parameters).map_err(refuse)?;
        if step.is_empty() {
            return Ok(self);
        }
        let kinds = [Parameter::choice("step", "", &["implicit", "explicit"])];
        let kind = syntax::parse(self.name(), &step.join(","), &kinds).map_err(refuse)?;
        Ok(match kind.get("step") == Some(0.0) {
            true => self.implicit(),
            false => self.explicit(),
        })
    }

    /// The method's name, without its arguments.
    pub fn name(&self) -> &str {
        &self.description.name
    }

    /// What its reducer or algorithm says about itself.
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

    /// Whether it is one of proxlab's own, under its own name and with any arguments.
    pub fn is_built_in(&self) -> bool {
        matches!(self.origin, Origin::BuiltIn)
    }

    /// Whether it is a whole algorithm, and not a reducer for the paper's step.
    pub fn is_algorithm(&self) -> bool {
        matches!(self.kind, Kind::Algorithm(_))
    }

    pub(crate) fn kind(&self) -> &Kind {
        &self.kind
    }

    pub(crate) fn arguments(&self) -> &Arguments {
        &self.arguments
    }
}

impl Default for Method {
    /// Point-SAGA, which stays stable at the largest steps.
    fn default() -> Self {
        Self::new::<PointSaga>().marked_built_in()
    }
}

impl FromStr for Method {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (name, list) = syntax::split(text);
        let methods = [Self::built_in(), Self::built_in_algorithms()].concat();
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
        let list = fmt::from_fn(|f| syntax::write(f, parameters, &self.arguments)).to_string();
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
