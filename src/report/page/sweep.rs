//! An auction's price and lost opportunity against its target, with the safe band.

use crate::Error;
use crate::report::chart::palette::{CAPACITY, INK, LOC, NEUTRAL, SAFE};
use crate::report::chart::{Axis, Mark, Picture, Point, Shape, extent};
use crate::report::numbers::Units;
use crate::stored::rows::{AuctionRow, BandRow, StepRow};

/// Lost opportunity is cut off at this many times what it is without a market, or at its own target.
const MOST_LOC: f64 = 4.0;

const FARTHEST_FACTOR: f64 = 2.0;

pub const TEXT: &str = "The lost opportunity of each auction's plants when its target, if it has one, is \
    scaled. Within the safe band the market does not raise it. Beyond, it may run off the \
    top.";

/// One auction over its targets.
pub struct Sweep<'a> {
    pub auction: &'a AuctionRow,
    /// The sweep of the study's target factors.
    pub points: Vec<&'a AuctionRow>,
    /// The exact steps and band, which only convex-hull prices have.
    pub steps: Vec<&'a StepRow>,
    pub band: Option<&'a BandRow>,
    pub loc_without_market: f64,
}

/// The pictures of lost opportunity and of price.
pub fn pictures(sweeps: &[Sweep], units: &Units) -> Result<[Picture; 2], Error> {
    let mut locs =
        Picture::new("Lost opportunity against the target of each auction", sweeps.len());
    let mut prices =
        Picture::new("The capacity price against the target of each auction", sweeps.len());
    locs.key(Shape::Line, LOC, format!("Lost opportunity ({})", units.yearly)).key(
        Shape::Line,
        NEUTRAL,
        "Without a capacity market",
    );
    prices.key(Shape::Line, CAPACITY, format!("Capacity price ({})", units.per_mw_year));
    for picture in [&mut locs, &mut prices] {
        picture.key(Shape::Dot, INK, "The design's own target");
        if sweeps.iter().any(|sweep| sweep.band.is_some()) {
            picture.key(Shape::Box, SAFE, "Safe band");
        }
    }
    for sweep in sweeps {
        let (from, to) =
            extent(sweep.points.iter().filter_map(|row| row.target_factor).chain([0.95, 1.05]));
        // Exact steps go on to the end of the band, if that is near.
        let edge = sweep
            .band
            .and_then(|band| band.safe_up_to_factor)
            .filter(|edge| *edge < FARTHEST_FACTOR);
        let to = edge.map_or(to, |edge| to.max(edge + 0.15 * (edge - from)));
        let x = Axis::over("Target", "%", (100.0 * from, 100.0 * to), locs.ticks().0);
        let safe = sweep
            .band
            .and_then(|band| band.safe_up_to_factor.or(band.is_always_safe.then_some(to)));
        let band = |y: &Axis| {
            safe.map(|safe| Mark::Ground((x.ends.0, y.ends.0), (100.0 * safe, y.ends.1), SAFE))
        };
        let highest = |curve: &[Point]| {
            extent(curve.iter().filter(|(at, _)| *at <= x.ends.1).map(|(_, figure)| *figure)).1
        };

        let (curve, without) =
            (sweep.curve((from, to), |step| step.loc, |row| row.loc), sweep.loc_without_market);
        let usual = without.max(sweep.auction.loc);
        let top = if usual > 0.0 {
            highest(&curve).clamp(usual, MOST_LOC * usual)
        } else {
            highest(&curve)
        };
        let y = Axis::over("", &units.money, (0.0, 1.1 * top), locs.ticks().1).with_foot();
        let level = Mark::Line(vec![(x.ends.0, without), (x.ends.1, without)], NEUTRAL, 2);
        let lines = runs_below(&curve, y.ends.1).into_iter().map(|line| Mark::Line(line, LOC, 4));
        let marks = band(&y)
            .into_iter()
            .chain([level])
            .chain(lines)
            .chain([Mark::Dot((100.0, sweep.auction.loc), INK)])
            .collect();
        locs.plot(&sweep.auction.zone, x.clone(), y, marks)?;

        let curve = sweep.curve((from, to), |step| step.price, |row| row.price);
        let y = Axis::over(
            "",
            &format!("{}/MW", units.money),
            (0.0, 1.1 * highest(&curve)),
            prices.ticks().1,
        )
        .with_foot();
        let marks = band(&y)
            .into_iter()
            .chain([Mark::Line(curve, CAPACITY, 4), Mark::Dot((100.0, sweep.auction.price), INK)])
            .collect();
        prices.plot(&sweep.auction.zone, x.clone(), y, marks)?;
    }
    Ok([locs, prices])
}

impl Sweep<'_> {
    /// A figure against the percentage of the target, between two factors.
    fn curve(
        &self,
        (from, to): (f64, f64),
        of_step: fn(&StepRow) -> f64,
        of_point: fn(&AuctionRow) -> f64,
    ) -> Vec<Point> {
        let spans = self.steps.iter().filter_map(|step| {
            Some((step.from_factor?, step.to_factor.unwrap_or(to), of_step(step)))
        });
        let spans = spans.filter(|(start, end, _)| *end >= from && *start <= to);
        let corners = spans
            .flat_map(|(start, end, figure)| [(start.max(from), figure), (end.min(to), figure)]);
        let points = self.points.iter().filter_map(|row| Some((row.target_factor?, of_point(row))));
        // Between its steps, sloped demand takes the price along lines that only the points trace.
        let mut curve: Vec<Point> = corners.collect();
        let on_a_step =
            |at: f64| curve.chunks(2).any(|step| step[0].0 - 1e-9 <= at && at <= step[1].0 + 1e-9);
        let between: Vec<Point> = points
            .chain([(1.0, of_point(self.auction))])
            .filter(|(at, _)| !on_a_step(*at))
            .collect();
        curve.extend(between);
        curve.sort_by(|a, b| a.0.total_cmp(&b.0));
        curve.into_iter().map(|(factor, figure)| (100.0 * factor, figure)).collect()
    }
}

/// The parts of `curve` below `top`, so that what is cut off is not drawn as level.
fn runs_below(curve: &[Point], top: f64) -> Vec<Vec<Point>> {
    let mut runs = vec![Vec::new()];
    for (index, &point) in curve.iter().enumerate() {
        let before = curve[index.saturating_sub(1)];
        if (before.1 > top) != (point.1 > top) {
            let crossing =
                (before.0 + (point.0 - before.0) * (top - before.1) / (point.1 - before.1), top);
            runs.extend((before.1 > top).then(Vec::new));
            runs.last_mut().into_iter().for_each(|run| run.push(crossing));
        }
        runs.last_mut().filter(|_| point.1 <= top).into_iter().for_each(|run| run.push(point));
    }
    runs
}
