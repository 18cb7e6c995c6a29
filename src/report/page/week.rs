//! The dispatch of the tightest week.

use std::collections::HashMap;
use std::ops::Range;

use super::View;
use super::prices::Hourly;
use crate::Error;
use crate::report::chart::palette::{self, Colour, INK, LOST_LOAD, STORAGE, TRADE};
use crate::report::chart::{Axis, Mark, Picture, Point, Shape};
use crate::report::document::Document;
use crate::stored::rows::LinkRow;
use crate::tolerance::DUST_MW;

const WEEK_HOURS: f64 = 168.0;

/// What follows the technologies in a stack. Those below zero are demand of a kind.
const OTHERS: [(&str, Colour); 4] = [
    ("Storage", STORAGE),
    ("Imports and exports", TRADE),
    ("Lost load", LOST_LOAD),
    ("Dumped surplus", palette::GRID),
];

pub fn section(view: &View, hourly: &Hourly, f: &mut Document) -> Result<(), Error> {
    let (run, year, zones) = (view.run, view.shown.year(), view.run.zone_names());
    let demand_mwh: Vec<f64> = run
        .zones
        .iter()
        .filter(|row| row.weather_year == year)
        .map(|row| row.demand_mwh.max(1e-9))
        .collect();
    let bill = |z: usize, week: &Range<usize>| {
        let sum = week.clone().map(|t| hourly.hours[t] * hourly.prices.columns[z][t]).sum::<f64>();
        sum * demand_mwh.get(z).unwrap_or(&0.0) / hourly.hours[week.clone()].iter().sum::<f64>()
    };
    let periods =
        first_greatest(weeks(&hourly.hours), |week| (0..zones.len()).map(|z| bill(z, week)).sum())
            .unwrap_or(0..1);
    let reader = run.part.series("dispatch.csv.gz")?;
    let titles = reader.names().to_vec();
    let series = reader.find(view.horizon, periods.clone())?;
    let schedules: HashMap<&str, &Vec<f64>> =
        titles.iter().map(String::as_str).zip(&series.columns).collect();
    let week = Week {
        view,
        hours: &hourly.hours[periods.clone()],
        schedules,
        links: run.part.rows("links.csv")?,
    };

    let mut stacks =
        vec![(if zones.len() > 1 { "All zones".into() } else { String::new() }, week.stack(None))];
    if zones.len() > 1 {
        let lost = |z: &usize| week.of("unserved_mw", zones[*z]).sum::<f64>();
        let price = |z: &usize| hourly.prices.columns[*z][periods.clone()].iter().sum();
        let shortest = first_greatest(0..zones.len(), lost).filter(|z| lost(z) > DUST_MW);
        let (z, why) = shortest.map_or_else(
            || (first_greatest(0..zones.len(), price).unwrap_or(0), "has the highest prices"),
            |z| (z, "loses the most load"),
        );
        stacks.push((format!("{}, which {why}", zones[z]), week.stack(Some(zones[z]))));
    }
    let layers: Vec<(&str, Colour)> = view
        .technologies
        .groups
        .iter()
        .map(|(name, colour)| (name.as_str(), *colour))
        .chain(OTHERS)
        .collect();
    let mut picture = Picture::new("What meets demand in each hour of the tightest week", 1);
    picture.key(Shape::Line, INK, "Demand");
    for (l, (name, colour)) in layers.iter().enumerate() {
        if stacks.iter().any(|(_, stack)| stack[l].iter().any(|mw| mw.abs() > DUST_MW)) {
            picture.key(Shape::Box, *colour, *name);
        }
    }
    let (first, length) = (&series.periods[0].1, week.hours.iter().sum::<f64>());
    for (title, stack) in stacks {
        let (marks, ends) = week.marks(&stack, &layers);
        let mut x =
            Axis::over(&format!("Time from the start of period {first}"), "h", (0.0, length), 9);
        if (48.0..=2.0 * WEEK_HOURS).contains(&length) {
            x.ticks = (0..=(length / 24.0) as u32)
                .map(|day| (f64::from(24 * day), (24 * day).to_string()))
                .collect();
        }
        picture.plot(
            title,
            x,
            Axis::over("Power", "MW", (1.05 * ends.0, 1.05 * ends.1), 8),
            marks,
        )?;
    }
    let whole = series.periods.len() == hourly.hours.len();
    let text = if whole {
        "These are all the study's periods."
    } else {
        "This is the week with the highest prices, weighted by the zones' demand."
    };
    let of_year = if run.horizons().len() > 1 {
        format!(" (weather year {})", view.horizon)
    } else {
        String::new()
    };
    f.section(format!("The tightest week{of_year}"))
        .text(format!("{text} Charging and exports are below zero. Storage includes reservoirs."))
        .picture(picture);
    Ok(())
}

/// The horizon cut into weeks from its start. The last reaches back to be a whole one too.
fn weeks(hours: &[f64]) -> Vec<Range<usize>> {
    let length = |periods: &mut dyn Iterator<Item = &f64>| {
        let elapsed = periods.scan(0.0, |sum, hours| Some(std::mem::replace(sum, *sum + hours)));
        elapsed.take_while(|elapsed| *elapsed < WEEK_HOURS - 1e-6).count()
    };
    let (mut weeks, mut start) = (Vec::new(), 0);
    while start < hours.len() {
        let end = start + length(&mut hours[start..].iter());
        weeks.push(if end < hours.len() {
            start..end
        } else {
            hours.len() - length(&mut hours.iter().rev())..end
        });
        start = end;
    }
    weeks
}

fn first_greatest<T>(items: impl IntoIterator<Item = T>, figure: impl Fn(&T) -> f64) -> Option<T> {
    items
        .into_iter()
        .map(|item| (figure(&item), item))
        .min_by(|a, b| b.0.total_cmp(&a.0))
        .map(|(_, item)| item)
}

struct Week<'a> {
    view: &'a View<'a>,
    hours: &'a [f64],
    /// By the title of its column.
    schedules: HashMap<&'a str, &'a Vec<f64>>,
    links: Vec<LinkRow>,
}

impl Week<'_> {
    fn of(&self, quantity: &str, name: &str) -> impl Iterator<Item = f64> {
        self.schedules.get(&*format!("{quantity}:{name}")).copied().into_iter().flatten().copied()
    }

    /// By layer and period: the net supply to `zone`, or to all zones. The layers add up to demand.
    fn stack(&self, zone: Option<&str>) -> Vec<Vec<f64>> {
        let (run, year, groups) =
            (self.view.run, self.view.shown.year(), self.view.technologies.groups.len());
        let mut stack = vec![vec![0.0; self.hours.len()]; groups + OTHERS.len()];
        let mut add = |layer: usize, sign: f64, quantity: &str, name: &str| {
            stack[layer]
                .iter_mut()
                .zip(self.of(quantity, name))
                .for_each(|(sum, mw)| *sum += sign * mw);
        };
        let is_in = |other: &str| zone.is_none_or(|zone| zone == other);
        for row in run.plan.iter().filter(|row| row.weather_year == year && is_in(&row.zone)) {
            add(self.view.technologies.group(row.class()), 1.0, "output_mw", &row.plant);
        }
        for row in run
            .accounts_under("marginal")
            .filter(|row| row.weather_year == year && is_in(&row.zone))
        {
            if row.kind == "storage" {
                add(groups, 1.0, "discharge_mw", &row.participant);
                add(groups, -1.0, "charge_mw", &row.participant);
            } else if row.kind == "demand" {
                add(groups + 2, 1.0, "unserved_mw", &row.participant);
                add(groups + 3, -1.0, "dumped_mw", &row.participant);
            }
        }
        for row in self.links.iter().filter(|row| row.weather_year == year) {
            add(
                groups + 1,
                f64::from(is_in(&row.to)) - f64::from(is_in(&row.from)),
                "flow_mw",
                &row.link,
            );
        }
        stack
    }

    /// The layers and demand as steps, and the lowest and highest power that they reach.
    fn marks(&self, stack: &[Vec<f64>], layers: &[(&str, Colour)]) -> (Vec<Mark>, (f64, f64)) {
        let steps = |levels: &[f64]| -> Vec<Point> {
            let spans = self
                .hours
                .iter()
                .scan(0.0, |sum, hours| Some((std::mem::replace(sum, *sum + hours), *sum)));
            spans.zip(levels).flat_map(|((from, to), mw)| [(from, *mw), (to, *mw)]).collect()
        };
        let (mut marks, mut edges) =
            (Vec::new(), [vec![0.0; self.hours.len()], vec![0.0; self.hours.len()]]);
        for (layer, (_, colour)) in stack.iter().zip(layers) {
            for (edge, side) in edges.iter_mut().zip([f64::min, f64::max]) {
                if layer.iter().any(|mw| side(*mw, 0.0).abs() > DUST_MW) {
                    let inner = steps(edge);
                    edge.iter_mut().zip(layer).for_each(|(level, mw)| *level += side(*mw, 0.0));
                    marks.push(Mark::Shape(
                        steps(edge).into_iter().chain(inner.into_iter().rev()).collect(),
                        *colour,
                    ));
                }
            }
        }
        let demand: Vec<f64> =
            edges[0].iter().zip(&edges[1]).map(|(below, above)| below + above).collect();
        marks.push(Mark::Line(steps(&demand), INK, 3));
        (marks, crate::report::chart::extent(edges.concat().into_iter().chain([0.0])))
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_last_week_is_whole_too() {
        assert_eq!(super::weeks(&[24.0; 16]), [0..7, 7..14, 9..16]);
        assert_eq!(super::weeks(&[1000.0, 1.0]), [0..1, 0..2]);
    }
}
