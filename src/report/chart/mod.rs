//! Pictures as SVG that needs no script. Nothing here knows what they show.

mod axis;
pub mod bars;
mod layout;
pub mod map;
pub mod palette;
mod plot;

pub use axis::{Axis, extent};
use palette::Colour;
pub use plot::{Mark, Plot, Point};
use serde::Serialize;

use crate::Error;

/// The width of a page's text.
pub const WIDTH: u32 = 1400;

/// One or more panels under one legend.
#[derive(Clone, Debug, Serialize)]
pub struct Picture {
    /// What it shows, for a reader who cannot see it.
    description: String,
    legend: Vec<Key>,
    /// The panels in a row.
    columns: u32,
    panels: Vec<Panel>,
}

#[derive(Clone, Debug, Serialize)]
struct Panel {
    title: String,
    svg: String,
}

#[derive(Clone, Debug, Serialize)]
struct Key {
    shape: Shape,
    /// Those of a ramp's two ends, or the same twice.
    colours: [String; 2],
    label: String,
}

/// How a colour stands in a legend.
#[derive(Clone, Copy, Debug, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Shape {
    Box,
    Line,
    Dot,
    Tick,
    Ramp,
}

impl Picture {
    /// A picture with room for about `panels`: the more there are, the smaller each is.
    pub fn new(description: &str, panels: usize) -> Self {
        let columns = match panels {
            ..=1 => 1,
            2 | 4 => 2,
            3..=12 => 3,
            _ => 4,
        };
        Self::in_columns(description, columns)
    }

    pub fn in_columns(description: &str, columns: u32) -> Self {
        Self { description: description.into(), legend: Vec::new(), columns, panels: Vec::new() }
    }

    pub fn is_empty(&self) -> bool {
        self.panels.is_empty()
    }

    /// The size of a panel.
    pub fn size(&self) -> (u32, u32) {
        (WIDTH / self.columns, [480, 400, 330, 270][self.columns as usize - 1])
    }

    /// How many ticks fit along and up a panel.
    pub fn ticks(&self) -> (usize, usize) {
        [(11, 8), (7, 6), (5, 6), (4, 5)][self.columns as usize - 1]
    }

    pub fn key(&mut self, shape: Shape, colour: Colour, label: impl Into<String>) -> &mut Self {
        self.legend.push(Key {
            shape,
            colours: [colour; 2].map(palette::css),
            label: label.into(),
        });
        self
    }

    /// A key for the colours between two.
    pub fn ramp(&mut self, ends: [Colour; 2], label: String) -> &mut Self {
        self.legend.push(Key { shape: Shape::Ramp, colours: ends.map(palette::css), label });
        self
    }

    /// Adds a panel of the usual size.
    pub fn plot(
        &mut self,
        title: impl Into<String>,
        x: Axis,
        y: Axis,
        marks: Vec<Mark>,
    ) -> Result<(), Error> {
        let svg = Plot { size: self.size(), x, y, marks }.svg()?;
        self.panel(title, svg);
        Ok(())
    }

    pub fn panel(&mut self, title: impl Into<String>, svg: String) {
        self.panels.push(Panel { title: title.into(), svg });
    }
}
