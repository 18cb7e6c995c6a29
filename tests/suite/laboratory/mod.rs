//! The capacity market: its rules, its designs, and books of offers on their own.

mod book_command;
mod books;
mod designs;
mod paper_tables;
mod propositions;
mod redispatch;
mod rules;

use std::collections::HashMap;
use std::path::Path;

/// The rows of a result table, each by its column names.
fn rows(path: &Path) -> Vec<HashMap<String, String>> {
    csv::Reader::from_path(path).unwrap().deserialize().map(Result::unwrap).collect()
}

/// The price on straight lines through `points` just after `mw`: level before them, and zero after.
fn price_at(points: &[(f64, f64)], mw: f64) -> f64 {
    match points.iter().position(|point| point.0 > mw) {
        Some(0) => points[0].1,
        Some(i) => {
            let ((from, high), (to, low)) = (points[i - 1], points[i]);
            high + (low - high) * (mw - from) / (to - from)
        }
        None => 0.0,
    }
}
