//! `plants.csv` and `candidates.csv`.

use super::Context;
use super::fault::{Faults, quoted};
use super::sheet::{Names, Row, Sheet};
use crate::system::{Plant, PlantKind, Profile};
use crate::tolerance;

/// Reads the existing fleets. `names` is shared with the candidates, since the plan lists both.
pub fn read_existing(
    sheet: &Sheet,
    context: &Context,
    names: &mut Names,
    faults: &mut Faults,
) -> Vec<Plant> {
    sheet.read(faults, |mut row| {
        let fleet = fleet(&mut row, context, names);
        let capacity_mw = row.number("capacity_mw");
        let must_run_mw = row.profile("must_run_mw", context.series);
        let max_retire_mw = row.number("max_retire_mw");
        let needed_mw =
            capacity_for_must_run(capacity_mw?, must_run_mw.as_ref()?, &mut row, context)?;
        let room_mw = max_retire_mw?.min(capacity_mw? - needed_mw).max(0.0);
        let plant = Plant { existing_mw: capacity_mw?, must_run_mw: must_run_mw?, ..fleet? };
        Some(Plant { kind: PlantKind::Existing { room_mw }, ..plant })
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
        let fleet = fleet(&mut row, context, names);
        let max_build_mw = row.number("max_build_mw")?;
        Some(Plant { kind: PlantKind::Candidate { max_build_mw }, ..fleet? })
    })
}

/// The columns that both tables have, as a fleet with no capacity and no choice.
fn fleet(row: &mut Row, context: &Context, names: &mut Names) -> Option<Plant> {
    let name = row.new_name("plant", names);
    let zone = context.zones.find(row, "zone");
    let technology = row.optional_text("technology");
    let unit_mw = row.optional_number("unit_mw");
    let fixed_cost = row.number("fixed_cost");
    let marginal_cost = row.profile("marginal_cost", context.series);
    let availability = row.profile("availability", context.series);
    let forced_outage_rate = row.number("forced_outage_rate");
    let repair_hours = row.optional_number("repair_hours");
    let eligible = row.flag("capacity_market");
    let derating = row.number("derating");
    if availability.as_ref()?.max() > 1.0 {
        let fault = row.fault("availability", "availability is above 1");
        row.faults.warn(fault.help("it is a share of capacity, not a percentage or MW"));
    }
    Some(Plant {
        name: name?.into(),
        zone: zone?,
        technology: technology?.into(),
        kind: PlantKind::Existing { room_mw: 0.0 },
        existing_mw: 0.0,
        unit_mw: unit_mw?,
        fixed_cost: fixed_cost?,
        marginal_cost: marginal_cost?,
        must_run_mw: Profile::Constant(0.0),
        availability: availability?,
        forced_outage_rate: forced_outage_rate?,
        repair_hours: repair_hours?,
        eligible: eligible?,
        derating: derating?,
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
