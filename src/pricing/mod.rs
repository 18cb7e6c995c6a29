//! Energy prices, with one file for each rule.

pub mod convex_hull;
pub mod marginal;
