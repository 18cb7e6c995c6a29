//! Energy prices, with one file for each rule.

pub mod convex_hull;
mod lowest;
pub mod marginal;
