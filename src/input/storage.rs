//! `storage.csv` and `storage_candidates.csv`.

use super::fault::{Faults, quoted};
use super::sheet::{Names, Row, Sheet};
use super::{Context, capacity};
use crate::system::{Boundary, Capacity, Profile, Store};
use crate::tolerance;

/// Reads the stores that exist.
pub fn read(
    sheet: &Sheet,
    context: &Context,
    names: &mut Names,
    faults: &mut Faults,
) -> Vec<Store> {
    sheet.read(faults, |mut row| {
        let name = row.new_name("storage", names);
        let zone = context.zones.find(&mut row, "zone");
        let technology = row.optional_text("technology");
        let discharge_mw = row.profile("discharge_mw", context.series);
        let charge_mw = row.profile("charge_mw", context.series);
        let energy_mwh = row.number("energy_mwh");
        let efficiency = row.number("efficiency");
        let boundary = boundary(&mut row, energy_mwh);
        let inflow_mw = row.profile("inflow_mw", context.series);
        let spill_cost = row.number("spill_cost");
        let capacity = discharge_mw.as_ref().map(|mw| Capacity::given(mw.max()));
        let capacity = capacity::in_market(&mut row, capacity);
        let store = Store {
            name: name?.into(),
            zone: zone?,
            technology: technology?.into(),
            capacity: capacity?,
            discharge_mw: discharge_mw?,
            charge_mw: charge_mw?,
            energy_mwh: energy_mwh?,
            efficiency: efficiency?,
            boundary: boundary?,
            inflow_mw: inflow_mw?,
            spill_cost: spill_cost?,
        };
        check_final_level(&store, &mut row, context)?;
        Some(store)
    })
}

/// Reads the stores that may be built. The plan lists them, so their names are also `planned` ones.
pub fn read_candidates(
    sheet: &Sheet,
    context: &Context,
    [names, planned]: [&mut Names; 2],
    faults: &mut Faults,
) -> Vec<Store> {
    sheet.read(faults, |mut row| {
        let name = row.new_name("storage", names).and_then(|_| row.new_name("storage", planned));
        let zone = context.zones.find(&mut row, "zone");
        let technology = row.optional_text("technology");
        let capacity = capacity::candidate(&mut row);
        let capacity = capacity::in_market(&mut row, capacity);
        let [duration_hours, efficiency, charge_ratio] =
            ["duration_hours", "efficiency", "charge_ratio"].map(|column| row.number(column));
        Some(Store {
            technology: technology?.into(),
            discharge_mw: Profile::Constant(1.0),
            charge_mw: Profile::Constant(charge_ratio?),
            energy_mwh: duration_hours?,
            efficiency: efficiency?,
            ..Store::closed(name?.into(), zone?, capacity?)
        })
    })
}

fn boundary(row: &mut Row, energy_mwh: Option<f64>) -> Option<Boundary> {
    let [initial, last, tail] =
        ["initial_mwh", "final_mwh", "tail_initial_mwh"].map(|column| row.optional_number(column));
    let mut sound = Some(());
    for (column, level) in [("initial_mwh", initial), ("final_mwh", last)] {
        if let Some((level, most)) =
            level.flatten().zip(energy_mwh).filter(|(level, most)| level > most)
        {
            sound = row.refuse(
                column,
                format!("{column} is {level}, above energy_mwh of {most}"),
                None,
            );
        }
    }
    for (column, level) in [("final_mwh", last), ("tail_initial_mwh", tail)] {
        if initial == Some(None) && level.flatten().is_some() {
            let help = "without initial_mwh the level ends where it began: give it, or empty this";
            sound = row.refuse(column, format!("{column} needs initial_mwh"), Some(help.into()));
        }
    }
    let (_, final_mwh, tail_initial_mwh) = (sound?, last?, tail?);
    Some(initial?.map_or(Boundary::Cyclic, |initial_mwh| Boundary::Given {
        initial_mwh,
        final_mwh: final_mwh.unwrap_or(initial_mwh),
        tail_initial_mwh,
    }))
}

fn check_final_level(store: &Store, row: &mut Row, context: &Context) -> Option<()> {
    let periods = context.periods?;
    if let Boundary::Given { final_mwh, .. } = store.boundary {
        let shortfall_mwh = store.final_shortfall_mwh(periods, 1.0);
        if shortfall_mwh > tolerance::ROUNDING * final_mwh {
            let highest_mwh = final_mwh - shortfall_mwh;
            let message = format!(
                "{} cannot reach {final_mwh} MWh by the end of {}",
                quoted(&store.name),
                context.period_name(periods.count() - 1),
            );
            let help =
                format!("inflow and charging bring it to {} MWh at most", highest_mwh as f32);
            return row.refuse("final_mwh", message, Some(help));
        }
    }
    Some(())
}
