//! Studies to and from other tools, and the examples.

mod examples;
mod mps;
mod new_files;
mod pypsa;
mod tables;
mod template;

pub use examples::Example;
pub use pypsa::{ImportOptions, Imported};
