//! The readers, through their public interface, on files that the tests write.

mod archives;
mod arrays;
mod fuzz;
mod held_out;
mod images;
mod libsvm;
mod limits;
mod market;
mod support;
mod tables;
mod text;
mod write;
