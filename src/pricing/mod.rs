//! Energy prices, with one file for each rule.

pub mod convex_hull;
pub mod convexified;
pub mod join;
mod lowest;
pub mod make_whole;
pub mod marginal;
mod rule;

pub use rule::Rule;
