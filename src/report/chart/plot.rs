//! Marks between two axes, drawn by plotters as SVG.

use std::ops::Range;

use plotters::chart::ChartBuilder;
use plotters::coord::Shift;
use plotters::drawing::{DrawingArea, IntoDrawingArea};
use plotters::element::{Circle, PathElement, Polygon, Rectangle, Text};
use plotters::prelude::SVGBackend;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use plotters::style::{Color, IntoFont, TextStyle};
use unicode_width::UnicodeWidthStr;

use super::Axis;
use super::palette::{self, Colour, GRID, INK, NEUTRAL};
use crate::Error;

/// The height of text. Two units are a pixel on A4 paper.
pub const FONT: f64 = 21.0;

pub type Point = (f64, f64);
pub type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub type Drawn = Result<(), Box<dyn std::error::Error>>;

/// Something drawn at values of the axes. What lies beyond them is cut off.
#[derive(Clone, Debug)]
pub enum Mark {
    /// With its width.
    Line(Vec<Point>, Colour, u32),
    Shape(Vec<Point>, Colour),
    /// Between two opposite corners, behind the grid.
    Ground(Point, Point, Colour),
    /// Between two opposite corners, with a light edge, and with this text if it fits.
    Tile(Point, Point, Colour, String),
    Dot(Point, Colour),
    /// Text to the right of a point.
    Label(Point, String),
    /// Text near a point, wherever it is clear of earlier notes. It is left out if that is nowhere.
    Note(Point, String),
}

pub struct Plot {
    pub size: (u32, u32),
    pub x: Axis,
    pub y: Axis,
    pub marks: Vec<Mark>,
}

/// About how wide `text` is drawn.
pub fn text_width(text: &str) -> f64 {
    let wide = text.chars().filter(|c| c.is_uppercase() || matches!(c, 'm' | 'w' | '%')).count();
    FONT * (0.56 * text.width() as f64 + 0.17 * wide as f64)
}

pub fn font(colour: Colour, side: HPos) -> TextStyle<'static> {
    // plotters divides the size by this.
    ("sans-serif", FONT * 1.24).into_font().color(&colour).pos(Pos::new(side, VPos::Center))
}

/// The SVG of what `draw` puts on an area of `size`.
pub fn svg(size: (u32, u32), draw: impl FnOnce(&Area) -> Drawn) -> Result<String, Error> {
    let mut svg = String::new();
    let area = SVGBackend::with_string(&mut svg, size).into_drawing_area();
    let drawn = draw(&area).and_then(|()| Ok(area.present()?));
    drop(area);
    drawn.map_err(|error| Error::Report(error.to_string()))?;
    // What goes without saying in a page is a third of the bytes.
    let needless = [
        " opacity=\"1\"",
        " font-family=\"sans-serif\"",
        " stroke=\"none\"",
        " xmlns=\"http://www.w3.org/2000/svg\"",
    ];
    Ok(needless.iter().fold(svg, |svg, attribute| svg.replace(attribute, "")))
}

impl Plot {
    pub fn svg(&self) -> Result<String, Error> {
        svg(self.size, |area| self.draw(area))
    }

    fn draw(&self, area: &Area) -> Drawn {
        let widest =
            |axis: &Axis| axis.ticks.iter().map(|(_, label)| text_width(label)).fold(0.0, f64::max);
        let title = |axis: &Axis| if axis.title.is_empty() { 0.0 } else { 1.5 * FONT };
        let (left, bottom) = (widest(&self.y) + title(&self.y) + 16.0, 1.6 * FONT + title(&self.x));
        let right = widest(&self.x) / 2.0 + 8.0;
        let x =
            self.x.clone().thinned(f64::from(self.size.0) - left - right, widest(&self.x) + 10.0);
        let y = self.y.clone().thinned(f64::from(self.size.1) - bottom - 14.0, 1.1 * FONT);
        let mut chart = ChartBuilder::on(area)
            .margin_top(14)
            .margin_right(right as u32)
            .y_label_area_size(left as u32)
            .x_label_area_size(bottom as u32)
            .build_cartesian_2d(x.clone(), y.clone())?;
        let mut pen = Pen {
            area,
            at: &|point| chart.backend_coord(point),
            notes: Vec::new(),
            frame: chart.plotting_area().get_pixel_range(),
        };
        let is_ground = |mark: &&Mark| matches!(mark, Mark::Ground(..));
        let uprights = x
            .ticks
            .iter()
            .filter(|_| !x.is_nominal)
            .map(|(at, _)| vec![(*at, y.ends.0), (*at, y.ends.1)]);
        let levels = y
            .ticks
            .iter()
            .filter(|_| !y.is_nominal)
            .map(|(at, _)| vec![(x.ends.0, *at), (x.ends.1, *at)]);
        let grid: Vec<Mark> =
            uprights.chain(levels).map(|line| Mark::Line(line, GRID, 1)).collect();
        let (grounds, marks): (Vec<&Mark>, Vec<&Mark>) = self.marks.iter().partition(is_ground);
        grounds.into_iter().chain(&grid).chain(marks).try_for_each(|mark| pen.draw(mark))?;
        let text = ("sans-serif", FONT * 1.24).into_font().color(&INK);
        chart
            .configure_mesh()
            .disable_mesh()
            .max_light_lines(0)
            .x_labels(self.x.ticks.len())
            .y_labels(self.y.ticks.len())
            .x_desc(&self.x.title)
            .y_desc(&self.y.title)
            .label_style(text.clone())
            .axis_desc_style(text)
            .axis_style(NEUTRAL)
            .draw()?;
        Ok(())
    }
}

struct Pen<'a, 'svg> {
    area: &'a Area<'svg>,
    at: &'a dyn Fn(&Point) -> (i32, i32),
    /// The pixels between the axes, across and down.
    frame: (Range<i32>, Range<i32>),
    /// The middle and half the width of each note so far.
    notes: Vec<((i32, i32), i32)>,
}

impl Pen<'_, '_> {
    fn draw(&mut self, mark: &Mark) -> Drawn {
        let (area, at) = (self.area, self.at);
        match mark {
            Mark::Line(points, colour, width) => area.draw(&PathElement::new(
                thinned(points.iter().map(at)),
                colour.stroke_width(*width),
            ))?,
            Mark::Shape(points, colour) => {
                area.draw(&Polygon::new(thinned(points.iter().map(at)), colour.filled()))?
            }
            Mark::Dot(point, colour) => area.draw(&Circle::new(at(point), 7, colour.filled()))?,
            Mark::Ground(a, b, colour) => {
                area.draw(&Rectangle::new([at(a), at(b)], colour.filled()))?
            }
            Mark::Tile(a, b, colour, text) => self.tile([at(a), at(b)], *colour, text)?,
            Mark::Label(point, text) => {
                let (x, y) = at(point);
                area.draw(&Text::new(text.as_str(), (x + 12, y), font(INK, HPos::Left)))?;
            }
            Mark::Note(point, text) => self.note(at(point), text)?,
        }
        Ok(())
    }

    fn tile(&self, [a, b]: [(i32, i32); 2], colour: Colour, text: &str) -> Drawn {
        let width = if a.1 == b.1 { 0 } else { (a.0 - b.0).abs() };
        if width > 0 {
            self.area.draw(&Rectangle::new([a, b], colour.filled()))?;
        }
        if width.min((a.1 - b.1).abs()) > 4 {
            self.area.draw(&Rectangle::new([a, b], palette::PAPER))?;
        }
        if !text.is_empty() && text_width(text) + 8.0 < f64::from(width) {
            let middle = ((a.0 + b.0) / 2, (a.1 + b.1) / 2);
            self.area.draw(&Text::new(text, middle, font(palette::on(colour), HPos::Center)))?;
        }
        Ok(())
    }

    fn note(&mut self, (x, y): (i32, i32), text: &str) -> Drawn {
        let (half, line) = (text_width(text) as i32 / 2, FONT as i32 + 3);
        let places = [
            (half + 4, -line),
            (-half - 4, -line),
            (half + 4, line),
            (-half - 4, line),
            (half + 4, -2 * line),
            (half + 12, 0),
        ];
        let is_clear = |&(x, y): &(i32, i32)| {
            let (across, down) = &self.frame;
            let mut others = self.notes.iter();
            across.contains(&(x - half))
                && across.contains(&(x + half))
                && down.contains(&y)
                && down.contains(&(y + line / 2))
                && others.all(|(other, reach)| {
                    (other.0 - x).abs() > half + reach || (other.1 - y).abs() >= line
                })
        };
        let Some(place) = places.into_iter().map(|(dx, dy)| (x + dx, y + dy)).find(is_clear) else {
            return Ok(());
        };
        self.notes.push((place, half));
        Ok(self.area.draw(&Text::new(text, place, font(INK, HPos::Center)))?)
    }
}

/// The same path without the points that add nothing at this size.
fn thinned(points: impl Iterator<Item = (i32, i32)>) -> Vec<(i32, i32)> {
    let mut path: Vec<(i32, i32)> = Vec::new();
    for c in points {
        if let [.., a, b] = path[..] {
            let is_between = |a: i32, b: i32, c: i32| (a.min(c)..=a.max(c)).contains(&b);
            if (a.0 == c.0 || a.1 == c.1) && is_between(a.0, b.0, c.0) && is_between(a.1, b.1, c.1)
            {
                path.pop();
            }
        }
        if path.last() != Some(&c) {
            path.push(c);
        }
    }
    path
}
