//! Systems as the input tables of a study.

use crate::input::cell::guarded;
use crate::system::{Boundary, Capacity, Choice, Profile, System, ZoneId};

/// A table as its header and its rows.
pub type Rows = Vec<Vec<String>>;

pub fn csv(rows: &Rows) -> Vec<u8> {
    let mut writer = csv::WriterBuilder::new().flexible(true).from_writer(Vec::new());
    // Writing to memory cannot fail.
    rows.iter().for_each(|row| _ = writer.write_record(row));
    writer.into_inner().unwrap_or_default()
}

pub fn header(titles: &str) -> Rows {
    vec![titles.split(' ').map(String::from).collect()]
}

pub fn maybe(number: Option<f64>) -> String {
    number.map(|number| number.to_string()).unwrap_or_default()
}

pub fn text(name: &str) -> String {
    guarded(name).into_owned()
}

const MARKET: &str = "derating capacity_market";
const BUILDING: &str = "max_build_mw fixed_cost unit_mw";

fn market(capacity: &Capacity) -> [String; 2] {
    [capacity.derating.to_string(), if capacity.eligible { "yes" } else { "no" }.into()]
}

fn building(capacity: &Capacity) -> [String; 3] {
    [Some(capacity.continuous_range().most_mw), Some(capacity.fixed_cost), capacity.unit_mw]
        .map(maybe)
}

/// The tables of `system` by their names, and its series. Zones that value lost load as the study
/// does leave that to it.
pub fn of(system: &System, value_of_lost_load: f64) -> (Vec<(&'static str, Rows)>, Rows) {
    let periods = &system.periods;
    let mut series = header("period");
    series.extend(periods.labels.iter().map(|label| vec![text(label)]));
    let mut profile = |kind: &str, name: &str, column: &str, profile: &Profile| match profile {
        Profile::Constant(value) => value.to_string(),
        Profile::Series(values) => {
            let title = format!("{column} of {kind} {name}");
            let cells = [title.clone()].into_iter().chain(values.iter().map(f64::to_string));
            series.iter_mut().zip(cells).for_each(|(row, cell)| row.push(cell));
            title
        }
    };
    let zone = |id: ZoneId| text(&system.network[id].name);

    let mut zones =
        header("zone demand_mw value_of_lost_load reliability_standard_hours latitude longitude");
    for (id, each) in system.zones() {
        let (latitude, longitude) = each.position.unzip();
        let own = Some(each.value_of_lost_load).filter(|own| *own != value_of_lost_load);
        let numbers = [own, each.reliability_standard_hours, latitude, longitude].map(maybe);
        zones.push(
            [&[zone(id), profile("zone", &each.name, "demand_mw", &each.demand_mw)][..], &numbers]
                .concat(),
        );
    }
    let mut links =
        header("link from to forward_mw backward_mw hurdle_cost forced_outage_rate repair_hours");
    let mut new_links = header(&format!(
        "link from to forward_share backward_share hurdle_cost forced_outage_rate repair_hours {BUILDING}"
    ));
    for (from, to, link) in system.links() {
        let limits = [("forward_mw", &link.forward_mw), ("backward_mw", &link.backward_mw)]
            .map(|(column, mw)| profile("link", &link.name, column, mw));
        let numbers =
            [Some(link.hurdle_cost), Some(link.forced_outage_rate), link.repair_hours].map(maybe);
        let row = [&[text(&link.name), zone(from), zone(to)][..], &limits, &numbers].concat();
        match link.capacity.is_candidate() {
            true => new_links.push([&row[..], &building(&link.capacity)].concat()),
            false => links.push(row),
        }
    }
    let common = "plant zone technology marginal_cost availability fixed_cost unit_mw \
        forced_outage_rate repair_hours emission_rate derating capacity_market";
    let (mut plants, mut candidates) = (
        header(&format!("{common} capacity_mw max_retire_mw must_run_mw")),
        header(&format!("{common} max_build_mw")),
    );
    for plant in &system.plants {
        let mut profile = |column, values| profile("plant", &plant.name, column, values);
        let mut row = vec![text(&plant.name), zone(plant.zone), text(&plant.technology)];
        row.extend([
            profile("marginal_cost", &plant.marginal_cost),
            profile("availability", &plant.availability),
        ]);
        row.extend(
            [
                Some(plant.capacity.fixed_cost),
                plant.capacity.unit_mw,
                Some(plant.forced_outage_rate),
                plant.repair_hours,
                Some(plant.emission_rate),
            ]
            .map(maybe),
        );
        row.extend(market(&plant.capacity));
        match plant.capacity.choice {
            Choice::Candidate { max_build_mw } => {
                candidates.push([row, vec![max_build_mw.to_string()]].concat())
            }
            Choice::Existing { room_mw } => {
                plants.push(
                    [
                        row,
                        vec![
                            plant.capacity.existing_mw.to_string(),
                            room_mw.to_string(),
                            profile("must_run_mw", &plant.must_run_mw),
                        ],
                    ]
                    .concat(),
                );
            }
        }
    }
    let mut storage = header(
        "storage zone technology discharge_mw charge_mw inflow_mw energy_mwh efficiency \
         spill_cost initial_mwh final_mwh tail_initial_mwh derating capacity_market",
    );
    let mut new_stores = header(&format!(
        "storage zone technology duration_hours charge_ratio efficiency {BUILDING} {MARKET}"
    ));
    for store in &system.stores {
        let names = [text(&store.name), zone(store.zone), text(&store.technology)];
        if store.capacity.is_candidate() {
            let numbers =
                [store.energy_mwh, store.charge_mw.max(), store.efficiency].map(|n| n.to_string());
            new_stores.push(
                [&names[..], &numbers, &building(&store.capacity), &market(&store.capacity)]
                    .concat(),
            );
            continue;
        }
        let powers = [
            ("discharge_mw", &store.discharge_mw),
            ("charge_mw", &store.charge_mw),
            ("inflow_mw", &store.inflow_mw),
        ];
        let levels = match store.boundary {
            Boundary::Cyclic => [None; 3],
            Boundary::Given { initial_mwh, final_mwh, tail_initial_mwh } => {
                [Some(initial_mwh), Some(final_mwh), tail_initial_mwh]
            }
        };
        let numbers = [store.energy_mwh, store.efficiency, store.spill_cost].map(|n| n.to_string());
        let powers = powers.map(|(column, mw)| profile("store", &store.name, column, mw));
        storage.push(
            [&names[..], &powers, &numbers, &levels.map(maybe), &market(&store.capacity)].concat(),
        );
    }
    let mut times = header("period hours weight");
    times.extend((0..periods.count()).map(|t| {
        vec![text(&periods.labels[t]), periods.hours[t].to_string(), periods.weight[t].to_string()]
    }));
    let tables = [
        ("zones", zones),
        ("links", links),
        ("plants", plants),
        ("candidates", candidates),
        ("storage", storage),
        ("storage_candidates", new_stores),
        ("link_candidates", new_links),
        ("periods", times),
    ];
    (tables.into_iter().filter(|(_, rows)| rows.len() > 1).collect(), series)
}
