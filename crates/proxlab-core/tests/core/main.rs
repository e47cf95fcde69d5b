//! Holds the solver to references that share no code with it.

mod algorithms;
mod auto;
mod cases;
mod extensions;
mod failures;
mod layers;
mod losses;
mod naive;
mod operators;
mod penalties;
mod projector;
mod prox;
mod recursion;
mod regularisers;
mod settings;
mod stopping;
