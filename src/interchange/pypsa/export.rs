//! A study as networks whose least objective is its total cost.
//!
//! Capacity with a fixed cost is extendable from a `p_nom` of zero, since PyPSA counts no other.

use std::path::{Path, PathBuf};

use super::writer::{Value, Writer, guarded, text};
use crate::interchange::new_files;
use crate::interchange::tables::{Rows, csv, maybe};
use crate::system::{Boundary, Capacity, Choice, Link, Plant, Profile, Store, System, Zone};
use crate::{Error, Study};

impl Study {
    /// Writes the study as a PyPSA CSV folder, and returns the folders of its networks: `folder`
    /// itself, or one within it for each of several weather years.
    ///
    /// # Errors
    /// [`Error::Usage`] if a file is there with other contents or PyPSA cannot hold a
    /// candidate link, and [`Error::Write`].
    pub fn export_pypsa(&self, folder: impl AsRef<Path>) -> Result<Vec<PathBuf>, Error> {
        let (systems, mut folders) = (&self.input.systems, Vec::new());
        for (.., link) in systems.iter().flat_map(System::links) {
            if link.capacity.is_candidate()
                && link.hurdle_cost > 0.0
                && link.backward_mw.max().min(link.forward_mw.max()) > 0.0
            {
                return Err(Error::Usage(format!(
                    "PyPSA cannot charge a hurdle cost both ways on a link that it builds, as {} \
                     would need; set that to 0",
                    crate::input::quoted(&link.name)
                )));
            }
        }
        for system in systems {
            let year = system.weather_year.as_ref().filter(|_| systems.len() > 1);
            let folder = year.map_or(folder.as_ref().into(), |year| {
                folder.as_ref().join(year.replace(['/', '\\'], "-"))
            });
            let meta = serde_json::json!({"firmcap": {"study": self.input.portable_settings, "weather_year": system.weather_year}});
            let mut files: Vec<_> = tables(system, self.name())
                .map(|(name, rows)| (folder.join(format!("{name}.csv")), csv(&rows)))
                .collect();
            files.push((folder.join("meta.json"), format!("{meta:#}\n").into_bytes()));
            new_files::write(files)?;
            folders.push(folder);
        }
        Ok(folders)
    }
}

/// The size that a profile's values are shares of.
fn size(profile: &Profile) -> f64 {
    Some(profile.max()).filter(|size| *size > 0.0).unwrap_or(1.0)
}

fn mapped(profiles: &[&Profile], periods: usize, value: impl Fn(usize) -> f64) -> Profile {
    match profiles.iter().all(|profile| matches!(profile, Profile::Constant(_))) {
        true => Profile::Constant(value(0)),
        false => Profile::Series((0..periods).map(value).collect()),
    }
}

impl Writer<'_> {
    fn zone(&mut self, zone: &Zone, dumpable_mw: f64) {
        let (name, (y, x)) = (guarded(&zone.name), zone.position.unwrap_or_default());
        let standard =
            ("firmcap_reliability_standard_hours", text(maybe(zone.reliability_standard_hours)));
        self.add(
            "buses",
            &name,
            vec![("x", text(x)), ("y", text(y)), ("firmcap_role", text("zone")), standard],
        );
        self.add(
            "loads",
            &name,
            vec![("bus", text(&name)), ("p_set", Value::Share(zone.demand_mw.clone(), 1.0))],
        );
        let sheddable = mapped(&[&zone.demand_mw], self.system.periods.count(), |t| {
            zone.demand_mw.at(t).max(0.0)
        });
        let (peak_mw, cost) = (size(&sheddable), text(zone.value_of_lost_load));
        self.add_for(
            "generators",
            &name,
            "lost load",
            vec![
                ("bus", text(&name)),
                ("p_nom", text(peak_mw)),
                ("p_max_pu", Value::Share(sheddable, peak_mw)),
                ("marginal_cost", cost),
            ],
        );
        self.add_for(
            "generators",
            &name,
            "dump",
            vec![
                ("bus", text(&name)),
                ("p_nom", text(dumpable_mw)),
                ("p_min_pu", text(-1)),
                ("p_max_pu", text(0)),
            ],
        );
    }

    /// What may retire is a generator of its own, since PyPSA counts lumps from zero.
    fn plant(&mut self, plant: &Plant) {
        let (name, range, periods) =
            (guarded(&plant.name), plant.capacity.range(), self.system.periods.count());
        let bus = guarded(&self.system.network[plant.zone].name);
        let part = |least_mw: f64, most_mw: f64, limit_mw: Option<f64>| {
            let mut attributes = vec![
                ("bus", text(&bus)),
                ("carrier", text(guarded(&plant.technology))),
                ("marginal_cost", Value::Share(plant.marginal_cost.clone(), 1.0)),
                (
                    "p_max_pu",
                    Value::Share(
                        mapped(&[&plant.availability], periods, |t| plant.usable_share(t)),
                        1.0,
                    ),
                ),
                ("firmcap_unit_mw", text(maybe(plant.capacity.unit_mw))),
                ("firmcap_forced_outage_rate", text(plant.forced_outage_rate)),
                ("firmcap_repair_hours", text(maybe(plant.repair_hours))),
                ("firmcap_emission_rate", text(plant.emission_rate)),
                ("firmcap_limit_mw", text(maybe(limit_mw))),
            ];
            attributes.extend(in_market(&plant.capacity));
            attributes.extend(match limit_mw.is_some() || plant.capacity.fixed_cost > 0.0 {
                false => vec![("p_nom", text(least_mw))],
                true => vec![
                    ("p_nom_extendable", text("True")),
                    ("p_nom_min", text(least_mw)),
                    ("p_nom_max", text(most_mw)),
                    (
                        "p_nom_mod",
                        text(plant.capacity.unit_mw.filter(|_| limit_mw.is_some()).unwrap_or(0.0)),
                    ),
                    ("capital_cost", text(plant.capacity.fixed_cost)),
                ],
            });
            attributes
        };
        match plant.capacity.choice {
            Choice::Candidate { max_build_mw } => {
                let role = [("firmcap_role", text("candidate"))];
                self.add(
                    "generators",
                    &name,
                    part(0.0, range.most_mw, Some(max_build_mw)).into_iter().chain(role).collect(),
                );
            }
            Choice::Existing { room_mw } => {
                let must_run = [(
                    "p_min_pu",
                    Value::Share(
                        plant.must_run_mw.clone(),
                        size(&Profile::Constant(range.least_mw)),
                    ),
                )];
                self.add(
                    "generators",
                    &name,
                    part(range.least_mw, range.least_mw, None)
                        .into_iter()
                        .chain(must_run)
                        .collect(),
                );
                if room_mw > 0.0 {
                    let lumps_mw = plant.capacity.unit_mw.map_or(room_mw, |unit| {
                        ((range.most_mw - range.least_mw) / unit).round() * unit
                    });
                    self.add_for(
                        "generators",
                        &name,
                        "retirable",
                        part(0.0, lumps_mw, Some(room_mw)),
                    );
                }
            }
        }
    }

    /// A link of PyPSA is paid for flowing backward, so each direction of a given link is one of its
    /// own. Those of a candidate share a capacity.
    fn link(&mut self, [from, to]: [&str; 2], link: &Link) {
        let outages = [
            ("firmcap_forced_outage_rate", text(link.forced_outage_rate)),
            ("firmcap_repair_hours", text(maybe(link.repair_hours))),
        ];
        if link.capacity.is_candidate() {
            // PyPSA counts a flow backward as negative.
            let sign = if link.backward_mw.max() > 0.0 { -1.0 } else { 1.0 };
            let attributes = [
                ("bus0", text(from)),
                ("bus1", text(to)),
                ("marginal_cost", text(sign * link.hurdle_cost + 0.0)),
                ("p_max_pu", Value::Share(link.forward_mw.clone(), 1.0)),
                ("p_min_pu", Value::Share(link.backward_mw.map(|share| 0.0 - share), 1.0)),
            ];
            let attributes =
                attributes.into_iter().chain(extendable(&link.capacity)).chain(outages);
            return self.add("links", &guarded(&link.name), attributes.collect());
        }
        let way =
            |from, to, most_mw| one_way(from, to, most_mw, ("marginal_cost", link.hurdle_cost));
        self.add(
            "links",
            &guarded(&link.name),
            way(from, to, &link.forward_mw).into_iter().chain(outages).collect(),
        );
        self.add_for("links", &guarded(&link.name), "back", way(to, from, &link.backward_mw));
    }

    /// A storage unit has no least final level, so a given store stands on a bus of its own.
    fn store(&mut self, store: &Store) {
        let (name, zone) = (guarded(&store.name), guarded(&self.system.network[store.zone].name));
        if store.capacity.is_candidate() {
            let attributes = [
                ("bus", text(&zone)),
                ("carrier", text(guarded(&store.technology))),
                ("max_hours", text(store.energy_mwh)),
                ("p_min_pu", text(-store.charge_mw.max())),
                ("efficiency_store", text(store.efficiency)),
                ("cyclic_state_of_charge", text("True")),
            ];
            let attributes = attributes.into_iter().chain(extendable(&store.capacity));
            return self.add(
                "storage_units",
                &name,
                attributes.chain(in_market(&store.capacity)).collect(),
            );
        }
        let bus = self.add_for("buses", &name, "store", Vec::new());
        let mut attributes = vec![
            ("bus", text(&bus)),
            ("carrier", text(guarded(&store.technology))),
            ("e_nom", text(store.energy_mwh)),
            ("firmcap_role", text("store")),
        ];
        attributes.extend(in_market(&store.capacity));
        attributes.extend(match store.boundary {
            Boundary::Cyclic => vec![("e_cyclic", text("True"))],
            Boundary::Given { initial_mwh, tail_initial_mwh, .. } => {
                let (least, most): (Vec<_>, Vec<_>) =
                    store.level_limits(&self.system.periods).into_iter().unzip();
                let share = |levels: Vec<f64>| {
                    Value::Share(
                        Profile::Series(levels.into()),
                        size(&Profile::Constant(store.energy_mwh)),
                    )
                };
                vec![
                    ("e_initial", text(initial_mwh)),
                    ("e_min_pu", share(least)),
                    ("e_max_pu", share(most)),
                    ("firmcap_tail_initial_mwh", text(maybe(tail_initial_mwh))),
                ]
            }
        });
        self.add("stores", &name, attributes);
        self.add_for(
            "links",
            &name,
            "charge",
            one_way(&zone, &bus, &store.charge_mw, ("efficiency", store.efficiency)),
        );
        self.add_for(
            "links",
            &name,
            "discharge",
            one_way(&bus, &zone, &store.discharge_mw, ("efficiency", 1.0)),
        );
        if store.inflow_mw != Profile::Constant(0.0) {
            let peak_mw = size(&store.inflow_mw);
            let share = |sign: f64| Value::Share(store.inflow_mw.clone(), sign * peak_mw);
            self.add_for(
                "generators",
                &name,
                "inflow",
                vec![
                    ("bus", text(&bus)),
                    ("p_nom", text(peak_mw)),
                    ("p_min_pu", share(1.0)),
                    ("p_max_pu", share(1.0)),
                ],
            );
            let cost = ("marginal_cost", text(0.0 - store.spill_cost));
            self.add_for(
                "generators",
                &name,
                "spill",
                vec![
                    ("bus", text(&bus)),
                    ("p_nom", text(peak_mw)),
                    ("p_min_pu", share(-1.0)),
                    ("p_max_pu", text(0)),
                    cost,
                ],
            );
        }
    }
}

fn in_market(capacity: &Capacity) -> [(&'static str, Value); 2] {
    [
        ("firmcap_capacity_market", text(u8::from(capacity.eligible))),
        ("firmcap_derating", text(capacity.derating)),
    ]
}

/// The attributes of a store or link that may be built.
fn extendable(capacity: &Capacity) -> [(&'static str, Value); 5] {
    [
        ("p_nom_extendable", text("True")),
        ("p_nom_max", text(capacity.range().most_mw)),
        ("p_nom_mod", text(capacity.unit_mw.unwrap_or(0.0))),
        ("capital_cost", text(capacity.fixed_cost)),
        ("firmcap_limit_mw", text(capacity.continuous_range().most_mw)),
    ]
}

fn one_way(
    from: &str,
    to: &str,
    most_mw: &Profile,
    (attribute, value): (&'static str, f64),
) -> Vec<(&'static str, Value)> {
    let limit = [
        ("p_nom", text(size(most_mw))),
        ("p_max_pu", Value::Share(most_mw.clone(), size(most_mw))),
    ];
    [("bus0", text(from)), ("bus1", text(to)), (attribute, text(value))]
        .into_iter()
        .chain(limit)
        .collect()
}

fn tables(system: &System, name: &str) -> impl Iterator<Item = (String, Rows)> {
    let mut writer = Writer::new(system);
    let periods = &system.periods;
    let supply_mw =
        system.plants.iter().map(|plant| plant.capacity.range().most_mw * plant.availability.max());
    let surplus_mw = system
        .zones()
        .map(|(_, zone)| (0..periods.count()).map(|t| -zone.demand_mw.at(t)).fold(0.0, f64::max));
    let dumpable_mw = supply_mw
        .chain(surplus_mw)
        .chain(system.stores.iter().map(|store| store.discharge_mw.max()))
        .sum::<f64>()
        .ceil();

    writer.add("network", &guarded(name), vec![("pypsa_version", text("1.0.0"))]);
    let has_times = periods.starts.is_sorted_by(|a, b| a < b);
    for t in 0..periods.count() {
        let (hours, yearly) = (periods.hours[t], periods.hours[t] * periods.weight[t]);
        let snapshot = ("snapshot", if has_times { text(periods.starts[t]) } else { text(t) });
        let label = ("firmcap_period", text(guarded(&periods.labels[t])));
        writer.add(
            "snapshots",
            &t.to_string(),
            vec![
                snapshot,
                ("objective", text(yearly)),
                ("generators", text(yearly)),
                ("stores", text(hours)),
                label,
            ],
        );
    }
    system.plants.iter().for_each(|plant| writer.plant(plant));
    system.zones().for_each(|(_, zone)| writer.zone(zone, dumpable_mw));
    system.links().for_each(|(from, to, link)| {
        writer.link(
            [from, to]
                .map(|zone| guarded(&system.network[zone].name))
                .each_ref()
                .map(String::as_str),
            link,
        )
    });
    system.stores.iter().for_each(|store| writer.store(store));
    let carriers = system
        .plants
        .iter()
        .map(|plant| &plant.technology)
        .chain(system.stores.iter().map(|store| &store.technology));
    for carrier in crate::stored::distinct(carriers.map(String::as_str).chain(["AC"]))
        .into_iter()
        .filter(|carrier| !carrier.is_empty())
    {
        writer.add("carriers", &guarded(carrier), Vec::new());
    }
    writer.finish()
}
