//! Each rule's prices, by node and period.

use super::Market;
use crate::Error;
use crate::report::chart::bars::{self, Row};
use crate::report::chart::palette::{
    self, CAPACITY, CONGESTION, LOC, MARGINAL, NEUTRAL, PAPER, STORAGE,
};
use crate::report::chart::{Axis, Mark, Picture, Shape, extent};
use crate::report::day_ahead::overview;
use crate::report::document::{Document, Table};
use crate::report::numbers::{grouped, quantity};
use crate::report::words::shortened;
use crate::stored::day_ahead::{PieceRow, PriceRow};

/// One for each node, while there are no more than these.
const COLOURS: [palette::Colour; 5] = [MARGINAL, LOC, CAPACITY, STORAGE, CONGESTION];
/// Of more nodes, so many are shown, from the dearest to the cheapest.
const MOST_NODES: usize = 12;
/// The most rows of a table of prices.
const MOST_ROWS: usize = 24;

/// A rule's name, and its rows in runs of one node.
type Prices<'a> = (&'a str, Vec<&'a [PriceRow]>);

pub fn chapter(market: &Market, f: &mut Document) -> Result<(), Error> {
    for (table, heading) in [("prices.csv", "Energy"), ("reserve_prices.csv", "Reserve")] {
        let rows: Vec<PriceRow> = market.part.rows(table)?;
        let periods = market.summary.market.periods.max(1);
        let of_rule = |name| {
            let runs = rows.chunks_exact(periods).filter(|run| run[0].rule == name);
            Some((name, runs.collect::<Vec<_>>())).filter(|(_, runs)| !runs.is_empty())
        };
        let rules: Vec<Prices> = overview::rules(&market.summary)
            .into_iter()
            .filter_map(|(name, _)| of_rule(name))
            .collect();
        let Some((_, nodes)) =
            rules.first().filter(|first| rules.iter().all(|own| own.1.len() == first.1.len()))
        else {
            continue;
        };
        let (section, unit) = (f.section(heading), market.units.per_mwh.as_str());
        if nodes.len() > COLOURS.len() {
            let shown = if nodes.len() > MOST_NODES { "Nodes at even steps" } else { "The nodes" };
            section.text(format!(
                "{shown} from the dearest to the cheapest under {}. {table} has all prices.",
                rules[0].0
            ));
            section.picture(tiles(&rules, unit)?);
        } else {
            section.picture(if periods == 1 {
                one_period(&rules, unit)
            } else {
                lines(&rules, unit)
            }?);
        }
        if nodes.len() * periods <= MOST_ROWS {
            // A page is too narrow for all the rules.
            rules
                .chunks(rules.len().div_ceil(rules.len().div_ceil(6)))
                .for_each(|some| _ = section.table(listing(some, unit)));
        }
    }
    let pieces: Vec<PieceRow> = market.part.rows("price_pieces.csv")?;
    if pieces.len() > 1 {
        let mut table =
            Table::new(&[("Piece", ""), ("Up to", "MW"), ("Price", &market.units.per_mwh)]);
        for (i, piece) in pieces.iter().enumerate() {
            table.row(&(i + 1).to_string(), [quantity(piece.up_to_mw), grouped(piece.price, 2)]);
        }
        f.section("The pieces of the equilibrium-constrained price")
            .text("Each seller gets these prices for its own output. Above, this rule has their mean.")
            .table(table);
    }
    Ok(())
}

fn listing(rules: &[Prices], unit: &str) -> Table {
    let (nodes, titles) = (&rules[0].1, rules.iter().map(|(name, _)| (*name, unit)));
    let names = [("Period", "")].into_iter().chain((nodes.len() > 1).then_some(("Node", "")));
    let mut table =
        Table::new(&names.clone().chain(titles).collect::<Vec<_>>()).with_names(names.count());
    for (t, n) in (0..nodes[0].len()).flat_map(|t| (0..nodes.len()).map(move |n| (t, n))) {
        let node = (nodes.len() > 1).then(|| nodes[n][t].node.as_str().into());
        table.row(
            &nodes[n][t].period,
            node.into_iter().chain(rules.iter().map(|(_, own)| grouped(own[n][t].price, 2))),
        );
    }
    table
}

fn one_period(rules: &[Prices], unit: &str) -> Result<Picture, Error> {
    let mut picture = Picture::in_columns("The price under each rule", 1);
    for (n, node) in rules[0].1.iter().enumerate() {
        let rows = rules.iter().map(|(name, own)| {
            Row::of(name, own[n][0].price, MARGINAL, grouped(own[n][0].price, 2))
        });
        let title = if rules[0].1.len() > 1 { &node[0].node } else { "" };
        bars::add(&mut picture, title, ("Price", unit), &rows.collect::<Vec<_>>())?;
    }
    Ok(picture)
}

/// An axis with a place for each of these `labels` of periods.
pub fn periods<'a>(labels: impl ExactSizeIterator<Item = &'a str> + Clone) -> Axis {
    // The time of day tells timestamps apart.
    let short = |label: &'a str| {
        label
            .rsplit_once([' ', 'T'])
            .and_then(|(_, time)| time.get(..5))
            .filter(|t| t.contains(':'))
    };
    Axis::of_names("Period", labels.map(|label| shortened(short(label).unwrap_or(label), 8)))
}

fn lines(rules: &[Prices], unit: &str) -> Result<Picture, Error> {
    let (mut picture, (first, nodes)) =
        (Picture::new("Prices by period under each rule", rules.len()), &rules[0]);
    let steps = |rows: &[PriceRow]| {
        let ends = rows
            .iter()
            .enumerate()
            .flat_map(|(t, row)| [-0.5, 0.5].map(|side| (t as f64 + side, row.price)));
        ends.collect::<Vec<_>>()
    };
    for (node, colour) in nodes.iter().zip(COLOURS).filter(|_| nodes.len() > 1) {
        picture.key(Shape::Line, colour, shortened(&node[0].node, 30));
    }
    let reference = (nodes.len() == 1 && rules.len() > 1).then(|| steps(nodes[0]));
    if reference.is_some() {
        picture.key(Shape::Line, MARGINAL, "the rule").key(
            Shape::Line,
            palette::tint(NEUTRAL, 0.4),
            format!("{first}, to compare"),
        );
    }
    for (name, own) in rules {
        let prices = own.iter().flat_map(|rows| *rows).map(|row| row.price);
        let y = Axis::around(
            "",
            unit,
            prices.chain(reference.iter().flatten().map(|(_, price)| *price)),
            picture.ticks().1,
        );
        let behind =
            reference.iter().map(|line| Mark::Line(line.clone(), palette::tint(NEUTRAL, 0.4), 7));
        // Equal prices stay in sight, as each line is thinner than the last.
        let lines = own.iter().zip(COLOURS).enumerate().map(|(n, (rows, colour))| {
            Mark::Line(steps(rows), colour, 3 + 2 * (own.len() - 1 - n) as u32)
        });
        picture.plot(
            *name,
            periods(nodes[0].iter().map(|row| row.period.as_str())),
            y,
            behind.chain(lines).collect(),
        )?;
    }
    Ok(picture)
}

fn tiles(rules: &[Prices], unit: &str) -> Result<Picture, Error> {
    let (nodes, mut picture) =
        (&rules[0].1, Picture::in_columns("Prices by node and period under each rule", 2));
    let mut ranked = Vec::from_iter(0..nodes.len());
    let total = |n: &usize| nodes[*n].iter().map(|row| row.price).sum::<f64>();
    ranked.sort_by(|a, b| total(b).total_cmp(&total(a)));
    let count = ranked.len().min(MOST_NODES);
    let shown: Vec<usize> =
        (0..count).map(|i| ranked[i * (ranked.len() - 1) / (count - 1)]).collect();
    let (low, high) = extent(shown.iter().flat_map(|n| nodes[*n]).map(|row| row.price));
    picture.ramp(
        [PAPER, MARGINAL],
        format!("{} or less to {} {unit} or more", grouped(low, 2), grouped(high, 2)),
    );
    for (name, own) in rules {
        let cells = shown.iter().enumerate().flat_map(|(y, n)| {
            own[*n].iter().enumerate().map(move |(t, row)| (t as f64, y as f64, row))
        });
        let marks = cells.map(|(x, y, row)| {
            let share =
                if high > low { ((row.price - low) / (high - low)).clamp(0.0, 1.0) } else { 0.5 };
            Mark::Tile(
                (x - 0.5, y - 0.5),
                (x + 0.5, y + 0.5),
                palette::blend(PAPER, MARGINAL, share),
                String::new(),
            )
        });
        let y =
            Axis::of_names("", shown.iter().map(|n| shortened(&nodes[*n][0].node, 12))).reversed();
        picture.plot(
            *name,
            periods(nodes[0].iter().map(|row| row.period.as_str())),
            y,
            marks.collect(),
        )?;
    }
    Ok(picture)
}
