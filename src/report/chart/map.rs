//! A network, as labelled boxes joined by arrows.

use plotters::element::{PathElement, Polygon, Rectangle, Text};
use plotters::style::Color;
use plotters::style::text_anchor::HPos;

use super::palette::{self, Colour};
use super::plot::{FONT, font, svg, text_width};
use super::{Point, WIDTH, layout};
use crate::Error;

pub struct Node {
    /// Its name, and a figure below it.
    pub lines: [String; 2],
    pub colour: Colour,
    /// Latitude and longitude.
    pub position: Option<(f64, f64)>,
}

pub struct Edge {
    /// Positions among the nodes.
    pub ends: (usize, usize),
    pub width: u32,
    pub colour: Colour,
    pub has_arrow: bool,
}

/// The room between two boxes, which an arrow needs.
const GAP: f64 = 34.0;
/// Beyond this many nodes the page is full, and everything is drawn smaller.
const ROOMY_NODES: f64 = 70.0;

pub fn draw(nodes: &[Node], edges: &[Edge]) -> Result<String, Error> {
    let latitudes = super::extent(nodes.iter().filter_map(|node| Some(node.position?.0)));
    let narrowing = ((latitudes.0 + latitudes.1) / 2.0).to_radians().cos().max(0.1);
    let project = |(latitude, longitude): Point| (longitude * narrowing, -latitude);
    let given: Vec<_> = nodes.iter().map(|node| node.position.map(project)).collect();
    let mut places =
        layout::by_distance(&given, &edges.iter().map(|edge| edge.ends).collect::<Vec<_>>());
    let size_of = |node: &Node| {
        (node.lines.iter().map(|line| text_width(line)).fold(0.0, f64::max) + 14.0, 2.5 * FONT)
    };
    let sizes: Vec<Point> = nodes.iter().map(size_of).collect();
    let count = nodes.len() as f64;
    let zoom = (count / ROOMY_NODES).sqrt().max(1.0);
    let size = (f64::from(WIDTH) * zoom, (230.0 * count.sqrt()).min(1600.0 * zoom));
    let is_a_map = given.iter().any(Option::is_some);
    if !is_a_map && size.1 > size.0 {
        // The layout is longest across, and this page is not.
        places.iter_mut().for_each(|place| *place = (place.1, place.0));
    }
    layout::fit(&mut places, &sizes, size, GAP, is_a_map);

    let pixel = |(x, y): Point| (x.round() as i32, y.round() as i32);
    svg((size.0 as u32, size.1 as u32), |area| {
        for (index, edge) in edges.iter().enumerate() {
            let (a, b) = (places[edge.ends.0], places[edge.ends.1]);
            let length = (b.0 - a.0).hypot(b.1 - a.1).max(1.0);
            let along = ((b.0 - a.0) / length, (b.1 - a.1) / length);
            // Edges between the same two nodes lie side by side.
            let twins = edges[..index].iter().filter(|other| {
                other.ends == edge.ends || other.ends == (edge.ends.1, edge.ends.0)
            });
            let aside =
                16.0 * twins.count() as f64 * if edge.ends.0 < edge.ends.1 { 1.0 } else { -1.0 };
            let at = |ahead: f64, side: f64| {
                let side = side + aside;
                pixel((
                    a.0 + along.0 * ahead - along.1 * side,
                    a.1 + along.1 * ahead + along.0 * side,
                ))
            };
            area.draw(&PathElement::new(
                [at(0.0, 0.0), at(length, 0.0)],
                edge.colour.stroke_width(edge.width),
            ))?;
            if edge.has_arrow {
                let (middle, half) = (length / 2.0, 7.0 + f64::from(edge.width) / 2.0);
                let corners =
                    [at(middle + half, 0.0), at(middle - half, half), at(middle - half, -half)];
                area.draw(&Polygon::new(corners, edge.colour.filled()))?;
            }
        }
        for ((node, (x, y)), (width, height)) in nodes.iter().zip(places).zip(sizes) {
            let corners =
                [(x - width / 2.0, y - height / 2.0), (x + width / 2.0, y + height / 2.0)]
                    .map(pixel);
            area.draw(&Rectangle::new(corners, node.colour.filled()))?;
            area.draw(&Rectangle::new(corners, palette::INK))?;
            for (line, offset) in node.lines.iter().zip([-0.5 * FONT, 0.6 * FONT]) {
                area.draw(&Text::new(
                    line.as_str(),
                    pixel((x, y + offset)),
                    font(palette::on(node.colour), HPos::Center),
                ))?;
            }
        }
        Ok(())
    })
}
