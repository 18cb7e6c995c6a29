//! `plants.csv` and `candidates.csv`.

use super::fault::{Faults, quoted};
use super::sheet::{Names, Row, Sheet};
use super::{Context, capacity};
use crate::system::{Capacity, Choice, Plant, Profile};
use crate::tolerance;

/// Reads the existing fleets. `names` is shared with the candidates, since the plan lists both.
pub fn read_existing(
    sheet: &Sheet,
    context: &Context,
    names: &mut Names,
    faults: &mut Faults,
) -> Vec<Plant> {
    sheet.read(faults, |mut row| {
        let capacity = capacity::priced(&mut row);
        let fleet = fleet(&mut row, capacity, context, names);
        let capacity_mw = row.number("capacity_mw");
        let must_run_mw = row.profile("must_run_mw", context.series);
        let max_retire_mw = row.number("max_retire_mw");
        let needed_mw =
            capacity_for_must_run(capacity_mw?, must_run_mw.as_ref()?, &mut row, context)?;
        let room_mw = max_retire_mw?.min(capacity_mw? - needed_mw).max(0.0);
        let (fleet, choice) = (fleet?, Choice::Existing { room_mw });
        let capacity = Capacity { choice, existing_mw: capacity_mw?, ..fleet.capacity };
        Some(Plant { capacity, must_run_mw: must_run_mw?, ..fleet })
    })
}

/// Reads the fleets that may be built.
pub fn read_candidates(
    sheet: &Sheet,
    context: &Context,
    names: &mut Names,
    faults: &mut Faults,
) -> Vec<Plant> {
    sheet.read(faults, |mut row| {
        let capacity = capacity::candidate(&mut row);
        fleet(&mut row, capacity, context, names)
    })
}

/// The columns that both tables have, as a fleet without must-run.
fn fleet(
    row: &mut Row,
    capacity: Option<Capacity>,
    context: &Context,
    names: &mut Names,
) -> Option<Plant> {
    let name = row.new_name("plant", names);
    let zone = context.zones.find(row, "zone");
    let technology = row.optional_text("technology");
    let marginal_cost = row.profile("marginal_cost", context.series);
    let availability = row.profile("availability", context.series);
    let forced_outage_rate = row.number("forced_outage_rate");
    let repair_hours = row.optional_number("repair_hours");
    let emission_rate = row.number("emission_rate");
    let capacity = capacity::in_market(row, capacity);
    if availability.as_ref()?.max() > 1.0 {
        let fault = row.fault("availability", "availability is above 1");
        row.faults.warn(fault.help("it is a share of capacity, not a percentage or MW"));
    }
    if (context.co2_price * emission_rate?).abs() > super::schema::LARGEST_NUMBER {
        let message = format!(
            "at the co2_price, this costs more than {:e} per MWh",
            super::schema::LARGEST_NUMBER
        );
        return row.refuse("emission_rate", message, None);
    }
    Some(Plant {
        name: name?.into(),
        zone: zone?,
        technology: technology?.into(),
        capacity: capacity?,
        marginal_cost: match context.co2_price * emission_rate? {
            0.0 => marginal_cost?,
            co2_cost => marginal_cost?.map(|cost| tolerance::rounded(cost + co2_cost)),
        },
        emission_rate: emission_rate?,
        must_run_mw: Profile::Constant(0.0),
        availability: availability?,
        forced_outage_rate: forced_outage_rate?,
        repair_hours: repair_hours?,
    })
}

/// The least capacity that delivers the must-run in every period, if the fleet has that much. It
/// reads its cells anew, so that it is checked whatever else is wrong with the row.
fn capacity_for_must_run(
    capacity_mw: f64,
    must_run_mw: &Profile,
    row: &mut Row,
    context: &Context,
) -> Option<f64> {
    let availability = row.profile("availability", context.series)?;
    let reliability = 1.0 - row.number("forced_outage_rate")?;
    let is_steady =
        matches!((must_run_mw, &availability), (Profile::Constant(_), Profile::Constant(_)));
    let mut needed_mw: f64 = 0.0;
    for t in 0..if is_steady { 1 } else { context.periods?.count() } {
        let (must_run_mw, share) = (must_run_mw.at(t), availability.at(t) * reliability);
        if must_run_mw > capacity_mw * share * (1.0 + tolerance::ROUNDING) {
            let message = format!(
                "{} must run at {must_run_mw} MW in {}, but only {} MW is available",
                quoted(row.text("plant").unwrap_or_default()),
                context.period_name(t),
                (capacity_mw * share) as f32,
            );
            let help = "available is capacity_mw x availability x (1 - forced_outage_rate)";
            return row.refuse("must_run_mw", message, Some(help.into()));
        }
        if must_run_mw > 0.0 {
            needed_mw = needed_mw.max(must_run_mw / share);
        }
    }
    Some(needed_mw)
}
