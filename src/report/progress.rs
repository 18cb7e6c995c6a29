//! Progress as one line.

use std::fmt;

use super::numbers::{self, grouped};
use crate::Progress;
use crate::input::printable;

impl fmt::Display for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let year = self.weather_year.as_ref().map(|year| format!("{}  ", printable(year)));
        let mut line = format!("{}{:15}", year.unwrap_or_default(), self.phase);
        let figures = [
            self.best_cost.map(|cost| format!("  best {}", grouped(cost, 0))),
            self.lower_bound.map(|bound| format!("  bound {}", grouped(bound, 0))),
            self.gap.map(|gap| format!("  gap {}", numbers::gap(gap))),
            self.solved.map(|share| format!("  ({:.0}% done)", 100.0 * share)),
        ];
        line.extend(figures.into_iter().flatten());
        f.write_str(line.trim_end())
    }
}
