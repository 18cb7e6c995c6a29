//! Named rows of horizontal bars.

use super::palette::{Colour, INK};
use super::plot::text_width;
use super::{Axis, Mark, Picture, Plot, extent};
use crate::Error;
use crate::report::words::shortened;

/// More rows than fit on a page go on to another panel.
const MOST_ROWS: usize = 54;

/// One row. Its parts are stacked outward from zero, each on the side of its sign.
#[derive(Default)]
pub struct Row {
    pub name: String,
    /// Each with its colour, and what is written in it if there is room.
    pub parts: Vec<(f64, Colour, String)>,
    /// What is written after the bar.
    pub label: String,
    /// A range that is drawn as a line.
    pub whisker: Option<(f64, f64)>,
    /// A value that is marked across the bar.
    pub tick: Option<f64>,
}

impl Row {
    /// A plain bar.
    pub fn of(name: &str, value: f64, colour: Colour, label: impl ToString) -> Self {
        Self {
            name: name.into(),
            parts: vec![(value, colour, String::new())],
            label: label.to_string(),
            ..Self::default()
        }
    }

    fn ends(&self) -> [f64; 2] {
        let side =
            |of: fn(f64, f64) -> f64| self.parts.iter().map(|(value, ..)| of(*value, 0.0)).sum();
        let others = self.whisker.into_iter().flat_map(<[f64; 2]>::from).chain(self.tick);
        extent([side(f64::min), side(f64::max)].into_iter().chain(others)).into()
    }
}

/// Adds a panel of `rows` along an axis of `what` in `unit`.
pub fn add(
    picture: &mut Picture,
    title: &str,
    (what, unit): (&str, &str),
    rows: &[Row],
) -> Result<(), Error> {
    let (width, (low, high)) = (picture.size().0, extent(rows.iter().flat_map(Row::ends)));
    let names: Vec<String> =
        rows.iter().map(|row| shortened(&row.name, width as usize / 36)).collect();
    // The axis goes on until each label fits beside its bar.
    let length = f64::from(width) - extent(names.iter().map(|name| text_width(name))).1 - 70.0;
    let reach = |row: &Row| {
        let label = if row.label.is_empty() { 0.0 } else { text_width(&row.label) + 16.0 };
        low + (row.ends()[1] - low) / (1.0 - label / length).max(0.3)
    };
    let ends = (1.03 * low, extent(rows.iter().map(reach)).1.max(high + 0.03 * (high - low)));
    let x = Axis::over(what, unit, ends, picture.ticks().0 - 2);
    let height = if rows.len() > 12 { 28 } else { 44 };
    for (rows, names) in rows.chunks(MOST_ROWS).zip(names.chunks(MOST_ROWS)) {
        let mut marks = Vec::new();
        for (y, row) in rows.iter().enumerate().map(|(y, row)| (y as f64, row)) {
            let mut reached = [0.0, 0.0];
            for (value, colour, text) in &row.parts {
                let from = &mut reached[usize::from(*value > 0.0)];
                marks.push(Mark::Tile(
                    (*from, y - 0.42),
                    (*from + value, y + 0.42),
                    *colour,
                    text.clone(),
                ));
                *from += value;
            }
            marks.extend(
                row.whisker.map(|(low, high)| Mark::Line(vec![(low, y), (high, y)], INK, 2)),
            );
            marks.extend(row.tick.map(|x| Mark::Line(vec![(x, y - 0.48), (x, y + 0.48)], INK, 6)));
            marks.extend(
                (!row.label.is_empty()).then(|| Mark::Label((row.ends()[1], y), row.label.clone())),
            );
        }
        let y = Axis::of_names("", names.to_vec()).reversed();
        marks.push(Mark::Line(vec![(0.0, y.ends.0), (0.0, y.ends.1)], INK, 1));
        let size = (width, 84 + height * rows.len() as u32);
        picture.panel(title, Plot { size, x: x.clone(), y, marks }.svg()?);
    }
    Ok(())
}
