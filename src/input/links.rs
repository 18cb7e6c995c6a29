//! `links.csv`.

use super::Context;
use super::fault::Faults;
use super::sheet::{Names, Sheet};
use crate::system::{Link, Network};

/// Adds the links to the network.
pub fn read(
    sheet: &Sheet,
    context: &Context,
    names: &mut Names,
    network: &mut Network,
    faults: &mut Faults,
) {
    sheet.read(faults, |mut row| {
        let name = row.new_name("link", names);
        let from = context.zones.find(&mut row, "from");
        let to = context.zones.find(&mut row, "to");
        let forward_mw = row.profile("forward_mw", context.series);
        let backward_mw = row.profile("backward_mw", context.series);
        let hurdle_cost = row.number("hurdle_cost");
        let forced_outage_rate = row.number("forced_outage_rate");
        let repair_hours = row.optional_number("repair_hours");
        if row.text("from")? == row.text("to")? {
            return row.refuse("to", "a link must join two different zones".into(), None);
        }
        let link = Link {
            name: name?.into(),
            forward_mw: forward_mw?,
            backward_mw: backward_mw?,
            hurdle_cost: hurdle_cost?,
            forced_outage_rate: forced_outage_rate?,
            repair_hours: repair_hours?,
        };
        Some(network.add_edge(from?, to?, link))
    });
}
