//! An auction as a staircase of offers against demand.

use crate::Error;
use crate::report::chart::palette::{ACCEPTED, CAPACITY, INK, NEUTRAL, REJECTED};
use crate::report::chart::{Axis, Mark, Picture, Point, Shape, extent};
use crate::stored::rows::{AuctionRow, OfferRow};

pub const TEXT: &str = "Offers stand in order of price, each as wide as its capacity. The picture is cut to the \
    part around the target.";

pub fn picture(panels: usize) -> Picture {
    let mut picture =
        Picture::new("The offers of each auction in order of price, against demand", panels);
    picture.key(Shape::Box, ACCEPTED, "Accepted").key(Shape::Box, REJECTED, "Rejected");
    picture.key(Shape::Line, INK, "Demand").key(
        Shape::Dot,
        CAPACITY,
        "What is bought, and its price",
    );
    picture
}

/// Adds the panel of one `auction`, whose demand is fixed if it has no `corners`.
pub fn add(
    picture: &mut Picture,
    auction: &AuctionRow,
    mut offers: Vec<&OfferRow>,
    corners: &[Point],
    (capacity_unit, price_unit): (&str, &str),
) -> Result<(), Error> {
    offers
        .sort_by(|a, b| a.price.total_cmp(&b.price).then(b.accepted_mw.total_cmp(&a.accepted_mw)));
    let firm_mw = auction.firm_mw.unwrap_or(0.0);
    let starts = offers
        .iter()
        .scan(firm_mw, |mw, offer| Some(std::mem::replace(mw, *mw + offer.offered_mw)));
    let steps: Vec<(f64, &&OfferRow)> = starts.zip(&offers).collect();

    let accepted = steps
        .iter()
        .filter(|(_, offer)| offer.accepted_mw > 0.0)
        .map(|(from, offer)| from + offer.accepted_mw);
    let bends = corners.iter().map(|(mw, _)| *mw).filter(|mw| *mw > 0.0);
    let (least_mw, most_mw) = extent(
        [firm_mw, auction.target_mw, auction.cleared_mw].into_iter().chain(accepted).chain(bends),
    );
    let span_mw = if most_mw > least_mw {
        most_mw - least_mw
    } else {
        offers.first().map_or(0.0, |offer| offer.offered_mw)
    };
    let ends = ((least_mw - 0.05 * span_mw).max(0.0), most_mw + 0.35 * span_mw);
    let in_view = steps.iter().filter(|(from, _)| *from < ends.1).map(|(_, offer)| offer.price);
    let (lowest, highest) =
        extent(in_view.chain([0.0, auction.price]).chain(corners.iter().map(|(_, price)| *price)));
    let prices = if highest > 0.0 {
        (lowest.max(-0.4 * highest), 1.1 * highest)
    } else {
        (1.05 * lowest, -0.1 * lowest)
    };
    let x = Axis::over("", capacity_unit, ends, picture.ticks().0);
    let y = Axis::over("", price_unit, prices, picture.ticks().1);

    let (mut marks, mut edge) = (Vec::new(), vec![(0.0, 0.0), (firm_mw, 0.0)]);
    // The top of what is accepted, which shows even where the price is next to nothing.
    let mut tops = vec![Vec::new()];
    for (from, offer) in steps {
        let (taken, to) = (from + offer.accepted_mw, from + offer.offered_mw);
        marks.push(Mark::Tile((from, 0.0), (taken, offer.price), ACCEPTED, String::new()));
        marks.push(Mark::Tile((taken, 0.0), (to, offer.price), REJECTED, String::new()));
        edge.extend(
            [(from, offer.price), (to, offer.price)].into_iter().filter(|_| from < x.ends.1),
        );
        if let Some(top) = tops.last_mut().filter(|_| taken > from) {
            top.extend([(from, offer.price), (taken, offer.price)]);
        }
        tops.extend((taken < to && tops.last().is_some_and(|top| !top.is_empty())).then(Vec::new));
    }
    marks.push(Mark::Line(edge, NEUTRAL, 2));
    marks.extend(tops.into_iter().map(|top| Mark::Line(top, ACCEPTED, 5)));
    let demand = match corners {
        [] => vec![(auction.target_mw, y.ends.0), (auction.target_mw, y.ends.1)],
        [(_, top), ..] => {
            let bends = corners.iter().copied().chain(corners.last().map(|(mw, _)| (*mw, 0.0)));
            [(0.0, *top)].into_iter().chain(bends).collect()
        }
    };
    marks.extend([
        Mark::Line(demand, INK, 3),
        Mark::Dot((auction.cleared_mw, auction.price), CAPACITY),
    ]);
    picture.plot(&auction.zone, x, y, marks)
}
