//! `links.csv` and `link_candidates.csv`.

use super::fault::Faults;
use super::sheet::{Names, Row, Sheet};
use super::{Context, capacity};
use crate::system::{Link, Network};

/// Adds the links that exist to the network.
pub fn read(
    sheet: &Sheet,
    context: &Context,
    names: &mut Names,
    network: &mut Network,
    faults: &mut Faults,
) {
    sheet.read(faults, |mut row| {
        let name = row.new_name("link", names);
        let link = with_limits(&mut row, name, ["forward_mw", "backward_mw"], context);
        add(&mut row, link, context, network)
    });
}

/// Adds the links that may be built. The plan lists them, so their names are also `planned` ones.
pub fn read_candidates(
    sheet: &Sheet,
    context: &Context,
    [names, planned]: [&mut Names; 2],
    network: &mut Network,
    faults: &mut Faults,
) {
    sheet.read(faults, |mut row| {
        let name = row.new_name("link", names).and_then(|_| row.new_name("link", planned));
        let link = with_limits(&mut row, name, ["forward_share", "backward_share"], context);
        let link = link.zip(capacity::candidate(&mut row));
        add(&mut row, link.map(|(link, capacity)| Link { capacity, ..link }), context, network)
    });
}

fn with_limits(
    row: &mut Row,
    name: Option<&str>,
    columns: [&str; 2],
    context: &Context,
) -> Option<Link> {
    let [forward, backward] = columns.map(|column| row.profile(column, context.series));
    Some(Link::given(name?.into(), forward?, backward?))
}

/// Adds `link` with the columns that both tables have.
fn add(row: &mut Row, link: Option<Link>, context: &Context, network: &mut Network) -> Option<()> {
    let [from, to] = ["from", "to"].map(|column| context.zones.find(row, column));
    let hurdle_cost = row.number("hurdle_cost");
    let forced_outage_rate = row.number("forced_outage_rate");
    let repair_hours = row.optional_number("repair_hours");
    if row.text("from")? == row.text("to")? {
        return row.refuse("to", "a link must join two different zones".into(), None);
    }
    let link = Link {
        hurdle_cost: hurdle_cost?,
        forced_outage_rate: forced_outage_rate?,
        repair_hours: repair_hours?,
        ..link?
    };
    network.add_edge(from?, to?, link);
    Some(())
}
