//! `zones.csv`.

use std::collections::HashMap;

use super::fault::{Faults, quoted};
use super::series::YearSeries;
use super::sheet::{Names, Row, Sheet};
use super::spelling;
use crate::system::{Network, Zone, ZoneId};

/// The price tables have one column for each zone, after these.
const RESERVED_NAMES: [&str; 2] = ["weather_year", "period"];

/// The zones by name, for the tables that refer to them.
#[derive(Debug, Default)]
pub struct ZoneNames {
    /// `None` for a zone whose row is at fault.
    ids: HashMap<String, Option<ZoneId>>,
    /// Whether the table could be read, so that any other name is a fault of its own.
    complete: bool,
}

impl ZoneNames {
    /// The zone that `column` of `row` names.
    pub fn find(&self, row: &mut Row, column: &str) -> Option<ZoneId> {
        let name = row.text(column)?;
        match self.ids.get(name) {
            Some(id) => *id,
            None if !self.complete => None,
            None => {
                let nearest = spelling::nearest(name, self.ids.keys().map(String::as_str));
                let message = format!("no zone is named {}", quoted(name));
                row.refuse(column, message, nearest.map(spelling::did_you_mean))
            }
        }
    }
}

/// Reads the zones into a network without links.
pub fn read(
    sheet: &Sheet,
    value_of_lost_load: f64,
    series: &YearSeries,
    names: &mut Names,
    faults: &mut Faults,
) -> (Network, ZoneNames) {
    let table = &sheet.table;
    if table.is_whole() && table.rows.is_empty() {
        faults.error(table.fault(&table.header, 0, "a study needs at least one zone"));
    }
    let mut network = Network::new();
    let mut zones = ZoneNames { ids: HashMap::new(), complete: sheet.has("zone") };
    // Any cell of a row that does not fit, or any line of an unclosed quote, may name a zone.
    let cells = table.misfits.iter().flat_map(|row| (0..row.width()).map(|index| row.cell(index)));
    zones.ids.extend(
        cells.flat_map(|cell| cell.split([',', ';', '\n'])).map(|name| (name.trim().into(), None)),
    );
    sheet.read(faults, |mut row| {
        let name = row.new_name("zone", names);
        let demand_mw = row.profile("demand_mw", series);
        let own_value = row.number_or("value_of_lost_load", Some(value_of_lost_load)).flatten();
        let standard = row.optional_number("reliability_standard_hours");
        let position = position(&mut row);
        let name = name?;
        let id = zones.ids.entry(name.into()).or_default();
        if RESERVED_NAMES.contains(&name) {
            let message = format!("a zone cannot be named {}", quoted(name));
            return row.refuse("zone", message, Some("the price tables have such a column".into()));
        }
        *id = Some(network.add_node(Zone {
            name: name.into(),
            demand_mw: demand_mw?,
            value_of_lost_load: own_value?,
            reliability_standard_hours: standard?,
            position: position?,
        }));
        Some(())
    });
    (network, zones)
}

fn position(row: &mut Row) -> Option<Option<(f64, f64)>> {
    let (latitude, longitude) = (row.optional_number("latitude"), row.optional_number("longitude"));
    let empty = match (latitude?, longitude?) {
        (Some(_), None) => "longitude",
        (None, Some(_)) => "latitude",
        (latitude, longitude) => return Some(latitude.zip(longitude)),
    };
    row.refuse(empty, format!("{empty} is empty, but the other coordinate is given"), None)
}
