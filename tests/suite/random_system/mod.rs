//! Small random systems that use every feature of the format. Their numbers are round, so that
//! ties and exactly met limits are common.

mod study;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub const LOST_LOAD: [f64; 3] = [1000.0, 1000.0, 400.0];

#[derive(Clone, Debug)]
pub struct Fleet {
    pub name: String,
    pub zone: usize,
    /// Zero for a candidate.
    pub existing_mw: f64,
    /// The most that may be built, or retired.
    pub limit_mw: f64,
    pub unit_mw: Option<f64>,
    pub fixed_cost: f64,
    pub cost: Vec<f64>,
    pub availability: Vec<f64>,
    pub outage_rate: f64,
    pub must_run_mw: Vec<f64>,
    pub eligible: bool,
    pub derating: f64,
}

/// The choice of a store or link whose limits are for one MW.
#[derive(Clone, Copy, Debug)]
pub struct Build {
    pub limit_mw: f64,
    pub unit_mw: Option<f64>,
    pub fixed_cost: f64,
}

#[derive(Clone, Debug)]
pub struct Store {
    pub name: String,
    pub zone: usize,
    pub discharge_mw: Vec<f64>,
    pub charge_mw: Vec<f64>,
    pub energy_mwh: f64,
    pub efficiency: f64,
    /// The initial and the final level.
    pub ends: Option<(f64, f64)>,
    pub tail_mwh: Option<f64>,
    pub inflow_mw: Vec<f64>,
    pub spill_cost: f64,
    pub build: Option<Build>,
    /// Zero outside the capacity market.
    pub credit: f64,
}

#[derive(Clone, Debug)]
pub struct Link {
    pub name: String,
    pub from: usize,
    pub to: usize,
    pub forward_mw: Vec<f64>,
    pub backward_mw: Vec<f64>,
    pub hurdle_cost: f64,
    pub build: Option<Build>,
}

#[derive(Clone, Debug)]
pub struct System {
    pub hours: Vec<f64>,
    pub weight: Vec<f64>,
    /// By zone and period.
    pub demand_mw: Vec<Vec<f64>>,
    pub fleets: Vec<Fleet>,
    pub stores: Vec<Store>,
    pub links: Vec<Link>,
    pub price_cap: Option<f64>,
    pub capacity_cap: Option<f64>,
    /// Of the weather years, if there are any. Every series then has their periods one after another.
    pub probabilities: Vec<f64>,
}

struct Dice {
    random: ChaCha8Rng,
    periods: usize,
}

impl Dice {
    fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.random.random_range(0..options.len())]
    }

    fn below(&mut self, count: usize) -> usize {
        self.random.random_range(0..count)
    }

    fn varying(&mut self, options: &[f64]) -> Vec<f64> {
        (0..self.periods).map(|_| self.pick(options)).collect()
    }

    fn mostly_steady(&mut self, options: &[f64]) -> Vec<f64> {
        if self.below(3) == 0 {
            self.varying(options)
        } else {
            vec![self.pick(options); self.periods]
        }
    }

    fn fleet(&mut self, index: usize, zones: usize, has_a_choice: bool) -> Fleet {
        let existing_mw =
            if has_a_choice && self.below(2) == 0 { 0.0 } else { self.pick(&[20.0, 45.0, 60.0]) };
        let availability = self.mostly_steady(&[1.0, 1.0, 1.0, 0.5, 0.8, 0.0]);
        let outage_rate = self.pick(&[0.0, 0.0, 0.1]);
        let must_run = existing_mw * self.pick(&[0.0, 0.0, 0.0, 0.3, 1.0]) * (1.0 - outage_rate);
        Fleet {
            name: format!("fleet {index}"),
            zone: self.below(zones),
            existing_mw,
            limit_mw: if has_a_choice { self.pick(&[40.0, 60.0, 70.0]) } else { 0.0 },
            unit_mw: self.pick(&[Some(20.0), Some(25.0), Some(30.0), Some(20.0), None]),
            fixed_cost: self.pick(&[0.0, 15.0, 60.0, 150.0, 400.0])
                * self.periods.div_ceil(4) as f64,
            cost: self.mostly_steady(&[0.0, 10.0, 10.0, 25.0, 40.0, 90.0, 500.0, -5.0]),
            must_run_mw: availability.iter().map(|share| share * must_run).collect(),
            availability,
            outage_rate,
            eligible: self.below(6) > 0,
            derating: self.pick(&[1.0, 1.0, 0.9, 0.5, 0.0]),
        }
    }

    fn store(&mut self, index: usize, zones: usize) -> Store {
        let energy_mwh = self.pick(&[10.0, 40.0, 200.0, 0.0]);
        let initial = energy_mwh * self.pick(&[0.0, 0.5, 1.0]);
        let ends = self.pick(&[None, Some((initial, initial)), Some((initial, initial / 2.0))]);
        Store {
            name: format!("store {index}"),
            zone: self.below(zones),
            discharge_mw: self.mostly_steady(&[10.0, 20.0, 30.0]),
            charge_mw: self.mostly_steady(&[0.0, 10.0, 25.0]),
            energy_mwh,
            efficiency: self.pick(&[1.0, 0.9, 0.75, 0.4]),
            ends,
            tail_mwh: ends.and(self.pick(&[None, Some(0.0), Some(8.0)])),
            inflow_mw: self.mostly_steady(&[0.0, 0.0, 5.0, 35.0]),
            spill_cost: self.pick(&[0.0, 0.0, 3.0]),
            build: None,
            credit: 0.0,
        }
    }

    fn build(&mut self) -> Option<Build> {
        Some(Build {
            limit_mw: self.pick(&[20.0, 35.0]),
            unit_mw: self.pick(&[Some(10.0), Some(15.0), None]),
            fixed_cost: self.pick(&[0.0, 5.0, 20.0, 60.0, 250.0]) * self.periods.div_ceil(4) as f64,
        })
    }
}

impl System {
    /// A system of up to `most_periods` periods, in which three fleets have a choice.
    pub fn random(seed: u64, most_periods: usize) -> Self {
        let mut dice = Dice { random: ChaCha8Rng::seed_from_u64(seed), periods: 0 };
        dice.periods = 1 + dice.below(most_periods);
        let zones = 1 + dice.below(3);
        let pairs = [(0, 1), (2, 1), (0, 2), (1, 0)].into_iter().filter(|&(a, b)| a.max(b) < zones);
        let links = pairs.map(|(from, to)| Link {
            name: format!("link {from}{to}"),
            from,
            to,
            forward_mw: dice.mostly_steady(&[0.0, 10.0, 30.0]),
            backward_mw: dice.mostly_steady(&[0.0, 10.0, 30.0]),
            hurdle_cost: dice.pick(&[0.0, 0.0, 2.0]),
            build: None,
        });
        let links = links.collect();
        let (fixed_fleets, stores) = (dice.below(3 * zones), dice.below(4));
        Self {
            hours: dice.mostly_steady(&[1.0, 1.0, 2.0, 0.5]),
            weight: dice.mostly_steady(&[1.0, 1.0, 3.0]),
            demand_mw: (0..zones)
                .map(|_| dice.varying(&[-10.0, 0.0, 20.0, 35.0, 50.0, 60.0, 83.0]))
                .collect(),
            fleets: (0..3 + fixed_fleets)
                .map(|index| dice.fleet(index, zones, index < 3))
                .collect(),
            stores: (0..stores).map(|index| dice.store(index, zones)).collect(),
            links,
            price_cap: dice.pick(&[None, None, Some(300.0)]),
            capacity_cap: dice.pick(&[None, None, Some(100.0)]),
            probabilities: Vec::new(),
        }
    }

    /// The system with stores and links that may be built, and some of its own stores in the market.
    pub fn with_candidates(mut self, seed: u64) -> Self {
        let (periods, zones) = (self.hours.len(), self.demand_mw.len());
        let mut dice = Dice { random: ChaCha8Rng::seed_from_u64(seed ^ 0xC0FFEE), periods };
        self.stores.iter_mut().for_each(|store| store.credit = dice.pick(&[0.0, 0.5]));
        for index in 0..1 + dice.below(2) {
            self.stores.push(Store {
                name: format!("new store {index}"),
                zone: dice.below(zones),
                discharge_mw: vec![1.0; periods],
                charge_mw: vec![dice.pick(&[1.0, 1.0, 0.5]); periods],
                energy_mwh: dice.pick(&[1.0, 2.0, 6.0]),
                efficiency: dice.pick(&[1.0, 0.9, 0.6]),
                ends: None,
                tail_mwh: None,
                inflow_mw: vec![0.0; periods],
                spill_cost: 0.0,
                build: dice.build(),
                credit: dice.pick(&[1.0, 0.6, 0.0]),
            });
        }
        for to in 1..zones {
            self.links.push(Link {
                name: format!("new link {to}"),
                from: dice.below(to),
                to,
                forward_mw: dice.mostly_steady(&[1.0, 1.0, 0.5]),
                backward_mw: dice.mostly_steady(&[1.0, 1.0, 0.0]),
                hurdle_cost: dice.pick(&[0.0, 0.0, 2.0]),
                build: dice.build(),
            });
        }
        self
    }

    fn series_mut(&mut self) -> Vec<&mut Vec<f64>> {
        let fleets = self
            .fleets
            .iter_mut()
            .flat_map(|f| [&mut f.cost, &mut f.availability, &mut f.must_run_mw]);
        let stores = self
            .stores
            .iter_mut()
            .flat_map(|s| [&mut s.discharge_mw, &mut s.charge_mw, &mut s.inflow_mw]);
        let links =
            self.links.iter_mut().flat_map(|link| [&mut link.forward_mw, &mut link.backward_mw]);
        self.demand_mw.iter_mut().chain(fleets).chain(stores).chain(links).collect()
    }

    /// The system with weather years of these `probabilities`. The first is the system as it was.
    pub fn with_weather(mut self, seed: u64, probabilities: &[f64]) -> Self {
        let periods = self.hours.len();
        let mut dice = Dice { random: ChaCha8Rng::seed_from_u64(seed ^ 0xBEEF), periods };
        for year in 1..probabilities.len() {
            let shift = dice.below(periods);
            for series in self.series_mut() {
                series.extend_from_within(..periods);
                series[year * periods..].rotate_left(shift);
            }
            let must_run = self.fleets.iter_mut().map(|fleet| &mut fleet.must_run_mw);
            for (series, factors) in self
                .demand_mw
                .iter_mut()
                .map(|mw| (mw, [0.6, 1.3]))
                .chain(must_run.map(|mw| (mw, [0.0, 1.0])))
            {
                let factor = dice.pick(&factors);
                series[year * periods..].iter_mut().for_each(|mw| *mw *= factor);
            }
        }
        Self { probabilities: probabilities.into(), ..self }
    }

    /// One of its weather years.
    pub fn year(&self, year: usize) -> Self {
        let (mut system, periods) =
            (Self { probabilities: Vec::new(), ..self.clone() }, self.hours.len());
        system
            .series_mut()
            .into_iter()
            .for_each(|series| *series = series[year * periods..][..periods].into());
        system
    }

    /// The system made awkward in ways that `seed` picks: islands, no demand, tiny or huge numbers.
    pub fn awkward(mut self, seed: u64) -> Self {
        let mut dice = Dice { random: ChaCha8Rng::seed_from_u64(!seed), periods: 0 };
        let (power, money) = (dice.pick(&[1.0, 1e-3, 1e4]), dice.pick(&[1.0, 1.0, 1e-3]));
        let (weight, demand) =
            (dice.pick(&[1.0, 1e-2, 1e3]), dice.pick(&[1.0, 1.0, 1.0, 1.0, 0.0]));
        let link = dice.pick(&[1.0, 1.0, 0.0, 1e3]);
        let scale =
            |values: &mut [f64], factor: f64| values.iter_mut().for_each(|value| *value *= factor);
        scale(&mut self.weight, weight);
        self.demand_mw.iter_mut().for_each(|mw| scale(mw, power * demand));
        for fleet in &mut self.fleets {
            fleet.existing_mw *= power;
            fleet.limit_mw *= power;
            fleet.unit_mw = fleet.unit_mw.map(|mw| mw * power);
            fleet.fixed_cost *= money * weight;
            scale(&mut fleet.must_run_mw, power);
            scale(&mut fleet.cost, money);
        }
        for store in &mut self.stores {
            store.energy_mwh *= power;
            store.ends = store.ends.map(|(initial, last)| (initial * power, last * power));
            store.tail_mwh = store.tail_mwh.map(|mwh| mwh * power);
            store.spill_cost *= money;
            for mw in [&mut store.discharge_mw, &mut store.charge_mw, &mut store.inflow_mw] {
                scale(mw, power);
            }
        }
        for each in &mut self.links {
            each.hurdle_cost *= money;
            scale(&mut each.forward_mw, power * link);
            scale(&mut each.backward_mw, power * link);
        }
        self
    }
}
