//! A random system as the files of a study.

use super::{Build, Fleet, LOST_LOAD, Link, Store, System};
use crate::case::Case;

impl System {
    /// The system as a study, with the rows of every table in order or `reversed`.
    pub fn case(&self, reversed: bool) -> Case {
        let mut series: Vec<Vec<f64>> = Vec::new();
        let mut cell = |values: &[f64]| {
            if values.iter().all(|value| *value == values[0]) {
                return values[0].to_string();
            }
            series.push(values.into());
            format!("s{}", series.len() - 1)
        };
        let optional =
            |value: Option<f64>| value.map(|value| value.to_string()).unwrap_or_default();
        let table = |header: &str, mut rows: Vec<String>| {
            if reversed {
                rows.reverse();
            }
            format!("{header}\n{}", rows.join("\n"))
        };
        let zones = self
            .demand_mw
            .iter()
            .enumerate()
            .map(|(z, mw)| format!("z{z},{},{}", cell(mw), LOST_LOAD[z]));
        let zones = table("zone,demand_mw,value_of_lost_load", zones.collect());
        let building = |build: Build| {
            format!("{},{},{}", build.limit_mw, optional(build.unit_mw), build.fixed_cost)
        };
        let (mut links, mut new_links) = (Vec::new(), Vec::new());
        for Link { name, from, to, forward_mw, backward_mw, hurdle_cost, build } in &self.links {
            let row = format!(
                "{name},z{from},z{to},{},{},{hurdle_cost}",
                cell(forward_mw),
                cell(backward_mw)
            );
            match build {
                Some(build) => new_links.push(format!("{row},{}", building(*build))),
                None => links.push(row),
            }
        }
        let links = table("link,from,to,forward_mw,backward_mw,hurdle_cost", links);
        let new_links = table(
            "link,from,to,forward_share,backward_share,hurdle_cost,max_build_mw,unit_mw,fixed_cost",
            new_links,
        );
        let market = |store: &Store| format!("{},{}", store.credit > 0.0, store.credit);
        let new_stores = self.stores.iter().filter_map(|store| {
            let Store { name, zone, energy_mwh, efficiency, charge_mw, build, .. } = store;
            Some(format!(
                "{name},z{zone},{energy_mwh},{efficiency},{},{},{}",
                charge_mw[0],
                building((*build)?),
                market(store)
            ))
        });
        let new_stores = table(
            "storage,zone,duration_hours,efficiency,charge_ratio,max_build_mw,unit_mw,fixed_cost,capacity_market,derating",
            new_stores.collect(),
        );
        let (mut plants, mut candidates) = (Vec::new(), Vec::new());
        for fleet in &self.fleets {
            let Fleet {
                name, zone, limit_mw, fixed_cost, outage_rate, derating, existing_mw, ..
            } = fleet;
            let (unit, cost, availability) =
                (optional(fleet.unit_mw), cell(&fleet.cost), cell(&fleet.availability));
            let eligible = if fleet.eligible { "yes" } else { "no" };
            let row = format!(
                "{name},z{zone},{unit},{fixed_cost},{cost},{availability},{outage_rate},3,{eligible},{derating},{limit_mw}"
            );
            match *existing_mw > 0.0 {
                true => plants.push(format!("{row},{existing_mw},{}", cell(&fleet.must_run_mw))),
                false => candidates.push(row),
            }
        }
        let common = "plant,zone,unit_mw,fixed_cost,marginal_cost,availability,forced_outage_rate,repair_hours,capacity_market,derating";
        let stores = self.stores.iter().filter(|store| store.build.is_none()).map(|store| {
            let Store { name, zone, energy_mwh, efficiency, spill_cost, .. } = store;
            let powers = [&store.discharge_mw, &store.charge_mw, &store.inflow_mw]
                .map(|mw| cell(mw))
                .join(",");
            let levels =
                [store.ends.map(|ends| ends.0), store.ends.map(|ends| ends.1), store.tail_mwh];
            format!(
                "{name},z{zone},{energy_mwh},{efficiency},{spill_cost},{powers},{},{}",
                levels.map(optional).join(","),
                market(store)
            )
        });
        let stores = table(
            "storage,zone,energy_mwh,efficiency,spill_cost,discharge_mw,charge_mw,inflow_mw,initial_mwh,final_mwh,tail_initial_mwh,capacity_market,derating",
            stores.collect(),
        );
        let by_period = |header: String, columns: &[Vec<f64>]| {
            let row = |t: usize| {
                format!("\n{t}{}", columns.iter().map(|c| format!(",{}", c[t])).collect::<String>())
            };
            format!("period{header}{}", (0..self.hours.len()).map(row).collect::<String>())
        };
        let cap =
            |cap: Option<f64>| cap.map(|cap| format!("price_cap = {cap}")).unwrap_or_default();
        let market = "[capacity_market]\ntarget_factors = [0.5, 0.9, 1.0, 1.2, 2.0]";
        let years = self
            .probabilities
            .iter()
            .enumerate()
            .map(|(y, probability)| format!("\ny{y} = {probability}"));
        let years = if self.probabilities.is_empty() {
            String::new()
        } else {
            format!("[probabilities]{}", years.collect::<String>())
        };
        let case = Case::new("")
            .settings(&format!(
                "{}\n{market}\n{}\n{years}",
                cap(self.price_cap),
                cap(self.capacity_cap)
            ))
            .table("storage_candidates", &new_stores)
            .table("link_candidates", &new_links)
            .table("zones", &zones)
            .table("links", &links)
            .table(
                "plants",
                &table(&format!("{common},max_retire_mw,capacity_mw,must_run_mw"), plants),
            )
            .table("candidates", &table(&format!("{common},max_build_mw"), candidates))
            .table("storage", &stores)
            .table(
                "periods",
                &by_period(",hours,weight".into(), &[self.hours.clone(), self.weight.clone()]),
            );
        (0..self.probabilities.len().max(1)).fold(case, |case, y| {
            let folder =
                if self.probabilities.is_empty() { String::new() } else { format!("y{y}/") };
            let own: Vec<Vec<f64>> =
                series.iter().map(|all| all[y * self.hours.len()..].into()).collect();
            case.table(
                &format!("series/{folder}all"),
                &by_period((0..own.len()).map(|s| format!(",s{s}")).collect(), &own),
            )
        })
    }
}
