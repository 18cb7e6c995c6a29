//! A table of de-rating factors by zone and technology, in place of the plants' own.

use std::collections::HashMap;
use std::path::Path;

use super::fault::{Fault, Faults, quoted};
use super::files::Files;
use super::sheet::Sheet;
use super::table::{Layout, Table};
use super::{schema, spelling};
use crate::system::System;

/// Reads the factors into the plants of every weather year. A plant without a row, or whose factor
/// is empty, keeps its own.
pub fn read(path: &Path, systems: &mut [System], files: &mut Files, faults: &mut Faults) {
    let Some(mut table) = Table::read(path, Layout::Of(schema::DERATING), files, faults) else {
        return;
    };
    table.borrow_mark(files, faults);
    let sheet = Sheet::new(table, schema::DERATING, faults);
    if !sheet.has("derating") {
        let fault = Fault::new(path, "the required column derating is missing");
        return faults.error(fault.on_line(sheet.table.header.line).in_column("derating"));
    }
    let system = &systems[0];
    let mut factors = HashMap::new();
    sheet.read(faults, |mut row| {
        let (zone, class) = (row.text("zone"), row.text("technology"));
        let factor = row.optional_number("derating");
        let (zone, class) = (zone?, class?);
        let zones = system.zones().map(|(_, zone)| zone.name.as_str());
        let Some((id, _)) = system.zones().find(|(_, known)| known.name == zone) else {
            let help = spelling::nearest(zone, zones).map(spelling::did_you_mean);
            return row.refuse("zone", format!("no zone is named {}", quoted(zone)), help);
        };
        let stores = system.stores.iter().filter(|store| store.zone == id);
        let plants = system.plants_in(id).map(|(_, plant)| plant.class());
        let classes: Vec<&str> = plants.chain(stores.map(|store| store.class())).collect();
        if !classes.contains(&class) {
            let message = format!("{} has no technology {}", quoted(zone), quoted(class));
            let help = spelling::nearest(class, classes).map(spelling::did_you_mean);
            return row.refuse("technology", message, help);
        }
        let (_, first) = factors.insert((id, class.to_owned()), (factor?, row.line()))?;
        let message = format!("duplicate factor for {} in {}", quoted(class), quoted(zone));
        row.refuse::<()>("technology", message, Some(format!("it is first on line {first}")))
    });
    for plant in systems.iter_mut().flat_map(|system| &mut system.plants) {
        if let Some((Some(factor), _)) = factors.get(&(plant.zone, plant.class().to_owned())) {
            plant.derating = *factor;
        }
    }
}
