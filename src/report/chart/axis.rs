//! An axis: its range, its scale, its ticks and its unit.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};
use plotters::coord::types::RangedCoordf64;

use crate::report::numbers::grouped;

#[derive(Clone, Debug)]
pub struct Axis {
    pub title: String,
    /// The values at the start and at the end.
    pub ends: (f64, f64),
    pub ticks: Vec<(f64, String)>,
    /// Whether the ticks name rows or columns, and need no grid.
    pub is_nominal: bool,
    /// If there is one, the scale is linear up to about here and logarithmic beyond.
    knee: Option<f64>,
}

impl Axis {
    /// A linear axis over exactly `low..high`, with at most `most` ticks. Large numbers are counted
    /// in thousands, millions or billions of `unit`.
    pub fn over(what: &str, unit: &str, (low, high): (f64, f64), most: usize) -> Self {
        let size = low.abs().max(high.abs());
        // A range that is a point, or lost in rounding, gets some width.
        let (low, high) = match high - low > 1e-9 * size + 1e-12 {
            true => (low, high),
            false if size < 1e-9 => (0.0, 1.0),
            false => (low - 0.01 * size, high + 0.01 * size),
        };
        // Small panels have few ticks, and little room for digits.
        let thousands = if most <= 5 { 2e3 } else { 1e5 };
        let scales =
            [(1e9, "billion ", 2e9), (1e6, "million ", 2e6), (1e3, "thousand ", thousands)];
        let (scale, word, _) =
            scales.into_iter().find(|(.., from)| size >= *from).unwrap_or((1.0, "", 0.0));
        let values = RangedCoordf64::from(low / scale..high / scale).key_points(most);
        let step = if let [a, b, ..] = values[..] { b - a } else { (high - low) / scale };
        let decimals = (-step.log10() - 1e-9).ceil().max(0.0) as usize;
        let ticks =
            values.iter().map(|value| (value * scale, grouped(*value, decimals).text)).collect();
        let unit = match (word, unit) {
            ("thousand ", "MW") => "GW".into(),
            _ => format!("{word}{unit}"),
        };
        Self { title: titled(what, &unit), ends: (low, high), ticks, is_nominal: false, knee: None }
    }

    /// As [`Axis::over`], around all `values` with some room, and never below zero unless they are.
    pub fn around(
        what: &str,
        unit: &str,
        values: impl IntoIterator<Item = f64>,
        most: usize,
    ) -> Self {
        let (low, high) = extent(values);
        let room = 0.12 * (high - low);
        Self::over(
            what,
            unit,
            (if low < 0.0 { low - room } else { (low - room).max(0.0) }, high + room),
            most,
        )
    }

    /// An axis from zero to `high`, logarithmic above `knee`.
    pub fn compressed(what: &str, unit: &str, high: f64, knee: f64) -> Self {
        let knee = 10f64.powf(knee.max(high / 1e5).log10().floor());
        let decades = std::iter::successors(Some(knee), |tick| Some(tick * 10.0))
            .take_while(|tick| *tick <= 1.3 * high);
        let label = |tick: f64| {
            grouped(
                tick,
                (-tick.max(knee).log10()).round().max(0.0) as usize * usize::from(tick > 0.0),
            )
            .text
        };
        let ticks = [0.0].into_iter().chain(decades).map(|tick| (tick, label(tick))).collect();
        Self {
            title: titled(what, &format!("{unit}, log")),
            ends: (0.0, 1.3 * high),
            ticks,
            is_nominal: false,
            knee: Some(knee),
        }
    }

    /// A place for each name, at 0, 1, 2 and so on.
    pub fn of_names(title: &str, names: impl IntoIterator<Item = String>) -> Self {
        let ticks: Vec<_> =
            names.into_iter().enumerate().map(|(i, name)| (i as f64, name)).collect();
        Self {
            title: title.into(),
            ends: (-0.5, ticks.len().max(1) as f64 - 0.5),
            ticks,
            is_nominal: true,
            knee: None,
        }
    }

    /// The axis the other way round, so that rows read from the top.
    pub fn reversed(self) -> Self {
        Self { ends: (self.ends.1, self.ends.0), ..self }
    }

    /// The axis with some room before its start, so that a line along that stands clear of the frame.
    pub fn with_foot(self) -> Self {
        Self { ends: (self.ends.0 - 0.04 * (self.ends.1 - self.ends.0), self.ends.1), ..self }
    }

    /// The axis with only every second, third or further tick, so that labels which need this much
    /// `room` stay apart on this `length`.
    pub fn thinned(mut self, length: f64, room: f64) -> Self {
        let steps =
            self.ticks.windows(2).map(|pair| (self.share(pair[1].0) - self.share(pair[0].0)).abs());
        let every = steps
            .reduce(f64::min)
            .map_or(1, |step| (room / (step * length.max(1.0))).ceil().max(1.0) as usize);
        let zero = self.ticks.iter().position(|(value, _)| *value == 0.0).unwrap_or(0);
        self.ticks = self.ticks.into_iter().skip(zero % every).step_by(every).collect();
        self
    }

    /// Where `value` lies, from 0 at the start to 1 at the end.
    pub fn share(&self, value: f64) -> f64 {
        let scaled = |value: f64| self.knee.map_or(value, |knee| (value / knee).asinh());
        (scaled(value) - scaled(self.ends.0)) / (scaled(self.ends.1) - scaled(self.ends.0))
    }
}

fn titled(what: &str, unit: &str) -> String {
    if what.is_empty() { unit.into() } else { format!("{what} ({unit})") }
}

/// The least and the greatest of some values; zero if there are none.
pub fn extent(values: impl IntoIterator<Item = f64>) -> (f64, f64) {
    let ends = values.into_iter().filter(|value| value.is_finite()).map(|value| (value, value));
    ends.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or_default()
}

impl Ranged for Axis {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (start, end): (i32, i32)) -> i32 {
        start + (self.share(*value).clamp(0.0, 1.0) * f64::from(end - start)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        self.ticks.iter().map(|(value, _)| *value).take(hint.max_num_points()).collect()
    }

    fn range(&self) -> Range<f64> {
        self.ends.0..self.ends.1
    }
}

impl ValueFormatter<f64> for Axis {
    fn format_ext(&self, value: &f64) -> String {
        self.ticks
            .iter()
            .find(|(tick, _)| tick == value)
            .map(|(_, label)| label.clone())
            .unwrap_or_default()
    }
}
