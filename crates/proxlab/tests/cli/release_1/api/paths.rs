//! The items that release 1 offers under a second path, and the prelude's own trait. NEVER EDIT
//! THIS FILE to let a change pass.

use proxlab::proxlab_core::{self, kernel, loss};
use proxlab::{ndarray, plot, plotly, polars, prelude, proxlab_problems};

/// Implements `Show` with its required method alone.
struct Bare;

same!(kernel::Domain, proxlab_core::Domain);
same!(kernel::Geometry, proxlab_core::Geometry);
same!(dyn kernel::Kernel, dyn proxlab_core::Kernel);
same!(dyn loss::Loss, dyn proxlab_core::Loss);

same!(proxlab_core::Arguments, proxlab_reducer::Arguments);
same!(proxlab_core::Description, proxlab_reducer::Description);
same!(proxlab_core::Parameter, proxlab_reducer::Parameter);
same!(proxlab_core::Step<'static>, proxlab_reducer::Step<'static>);
same!(proxlab_core::Table, proxlab_reducer::Table);
same!(proxlab_core::Values, proxlab_reducer::Values);
same!(dyn proxlab_core::Host, dyn proxlab_reducer::Host);
same!(dyn proxlab_core::Oracle, dyn proxlab_reducer::Oracle);
same!(dyn proxlab_core::Reducer, dyn proxlab_reducer::Reducer);

same!(proxlab::Record, proxlab_core::Record);
same!(proxlab::Status, proxlab_core::Status);
same!(proxlab::spec::RunSpec, proxlab::RunSpec);

same!(prelude::Arguments, proxlab_core::Arguments);
same!(prelude::Description, proxlab_core::Description);
same!(prelude::Domain, proxlab_core::Domain);
same!(prelude::Matrix, proxlab_core::Matrix);
same!(prelude::Method, proxlab_core::Method);
same!(prelude::Parameter, proxlab_core::Parameter);
same!(prelude::Problem, proxlab_core::Problem);
same!(prelude::Projector, proxlab_core::Projector);
same!(prelude::Status, proxlab_core::Status);
same!(prelude::Step<'static>, proxlab_core::Step<'static>);
same!(prelude::Table, proxlab_core::Table);
same!(prelude::loss::Squared, proxlab_core::loss::Squared);
same!(dyn prelude::Host, dyn proxlab_core::Host);
same!(dyn prelude::Kernel, dyn proxlab_core::Kernel);
same!(dyn prelude::Loss, dyn proxlab_core::Loss);
same!(dyn prelude::Oracle, dyn proxlab_core::Oracle);
same!(dyn prelude::Reducer, dyn proxlab_core::Reducer);
same!(dyn prelude::Terms, dyn proxlab_core::Terms);
same!(prelude::Instance, proxlab::Instance);
same!(prelude::Outcome, proxlab::Outcome);
same!(prelude::Results, proxlab::Results);
same!(prelude::RunSpec, proxlab::RunSpec);
same!(prelude::Solution, proxlab::Solution);
same!(prelude::Sweep, proxlab::Sweep);
same!(prelude::plot::Curve, proxlab::plot::Curve);
same!(prelude::theory::Constants, proxlab::theory::Constants);
same!(prelude::Against, plot::Against);
same!(prelude::Measure, plot::Measure);
same!(prelude::generate::Scan, proxlab_problems::generate::Scan);
same!(prelude::Array1<f64>, ndarray::Array1<f64>);
same!(prelude::Array2<f64>, prelude::ndarray::Array2<f64>);
same!(prelude::Plot, plotly::Plot);
same!(prelude::Plot, prelude::plotly::Plot);
same!(prelude::DataFrame, polars::prelude::DataFrame);
same!(prelude::Column, prelude::polars::prelude::Column);
const _: fn(&proxlab::RunSpec) -> proxlab::Result<proxlab::Solution> = prelude::solve;

implements!(polars::prelude::DataFrame: prelude::Show);
implements!(proxlab::Instance: prelude::Show);
implements!(proxlab::Outcome: prelude::Show);
implements!(proxlab::Results: prelude::Show);
implements!(proxlab::RunSpec: prelude::Show);
implements!(proxlab::Solution: prelude::Show);
implements!(proxlab_core::Problem: prelude::Show);
implements!(ndarray::Array2<f64>: prelude::Show);
implements!(ndarray::ArrayView2<'static, f64>: prelude::Show);

fn _show<T: prelude::Show>() {
    let _: fn(&T) -> (&'static str, String) = T::content;
    let _: fn(&T) = T::evcxr_display;
}

impl prelude::Show for Bare {
    fn content(&self) -> (&'static str, String) {
        unimplemented!()
    }
}

fn _macros() -> ndarray::Array1<f64> {
    prelude::array![1.0, 2.0].slice_move(prelude::s![1..])
}
