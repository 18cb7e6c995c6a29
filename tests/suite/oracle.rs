//! The model written out plainly for HiGHS, sharing no code with the library. Unlike the library,
//! it follows the lower basin of a pumped store as a level of its own.

use highs::{Col, HighsModelStatus, RowProblem, Sense};

use crate::random_system::{Fleet, LOST_LOAD, Store, System};

/// The least and the most capacity of a fleet.
pub type Range = (f64, f64);

impl Fleet {
    pub fn usable(&self, t: usize) -> f64 {
        self.availability[t] * (1.0 - self.outage_rate)
    }

    pub fn credit(&self) -> f64 {
        f64::from(self.eligible) * self.derating
    }

    pub fn continuous_range(&self) -> Range {
        if self.existing_mw == 0.0 {
            return (0.0, self.limit_mw);
        }
        let running = (0..self.cost.len()).filter(|&t| self.must_run_mw[t] > 0.0);
        let needed_mw = running.map(|t| self.must_run_mw[t] / self.usable(t)).fold(0.0, f64::max);
        (needed_mw.max(self.existing_mw - self.limit_mw).min(self.existing_mw), self.existing_mw)
    }

    /// Every capacity in whole lumps, in rising order, or the whole range of a divisible fleet.
    pub fn choices(&self) -> Vec<Range> {
        let (least, most) = self.continuous_range();
        let Some(unit_mw) = self.unit_mw else { return vec![(least, most)] };
        let capacities = (-9..=9).map(|lumps| self.existing_mw + f64::from(lumps) * unit_mw);
        capacities
            .filter(|mw| (least - 1e-9..=most + 1e-9).contains(mw))
            .map(|mw| (mw, mw))
            .collect()
    }

    pub fn floored_range(&self) -> Range {
        let choices = self.choices();
        (choices[0].0, choices[choices.len() - 1].1)
    }
}

/// Every way to pick one from each list.
pub fn combinations<T: Copy>(lists: impl IntoIterator<Item = Vec<T>>) -> Vec<Vec<T>> {
    lists.into_iter().fold(vec![Vec::new()], |heads, list| {
        heads
            .iter()
            .flat_map(|head| list.iter().map(|&last| [head, &[last][..]].concat()))
            .collect()
    })
}

/// For each period, the columns that feed a zone, with their signs.
type Supply = Vec<Vec<(Col, f64)>>;

fn minimum(problem: RowProblem) -> f64 {
    let mut model = problem.optimise(Sense::Minimise);
    model.set_option("threads", 1);
    let solved = model.solve();
    assert_eq!(solved.status(), HighsModelStatus::Optimal);
    solved.objective_value()
}

impl System {
    pub fn yearly_hours(&self, t: usize) -> f64 {
        self.hours[t] * self.weight[t]
    }

    /// The least cost with each fleet within its range, and `gift` MW free in one zone and period.
    pub fn least_cost(&self, ranges: &[Range], gift: Option<(usize, usize, f64)>) -> f64 {
        let periods = self.hours.len();
        let mut problem = RowProblem::default();
        let mut supply = vec![vec![Vec::new(); periods]; self.demand_mw.len()];
        let no_prices = vec![0.0; periods];
        for (fleet, &range) in self.fleets.iter().zip(ranges) {
            self.add_fleet(&mut problem, fleet, range, (&no_prices, 0.0), &mut supply[fleet.zone]);
        }
        for store in &self.stores {
            self.add_store(&mut problem, store, &no_prices, &mut supply[store.zone]);
        }
        for link in &self.links {
            for (from, to, most) in
                [(link.from, link.to, &link.forward_mw), (link.to, link.from, &link.backward_mw)]
            {
                for t in 0..periods {
                    let flow =
                        problem.add_column(self.yearly_hours(t) * link.hurdle_cost, 0.0..=most[t]);
                    supply[from][t].push((flow, -1.0));
                    supply[to][t].push((flow, 1.0));
                }
            }
        }
        for (zone, supply) in supply.into_iter().enumerate() {
            for (t, mut terms) in supply.into_iter().enumerate() {
                let demand_mw = self.demand_mw[zone][t];
                terms.push((
                    problem.add_column(
                        self.yearly_hours(t) * LOST_LOAD[zone],
                        0.0..=demand_mw.max(0.0),
                    ),
                    1.0,
                ));
                let gift_mw =
                    gift.filter(|gift| (gift.0, gift.1) == (zone, t)).map_or(0.0, |gift| gift.2);
                problem.add_row(demand_mw - gift_mw.., terms);
            }
        }
        minimum(problem)
    }

    /// The best profit of a fleet, tried at each of its choices.
    pub fn fleet_profit(&self, fleet: &Fleet, prices: &[f64], capacity_price: f64) -> f64 {
        let profit = |range| {
            let mut problem = RowProblem::default();
            self.add_fleet(
                &mut problem,
                fleet,
                range,
                (prices, capacity_price),
                &mut vec![Vec::new(); prices.len()],
            );
            -minimum(problem)
        };
        fleet.choices().into_iter().map(profit).fold(f64::MIN, f64::max)
    }

    /// The best profit of a store.
    pub fn store_profit(&self, store: &Store, prices: &[f64]) -> f64 {
        let mut problem = RowProblem::default();
        self.add_store(&mut problem, store, prices, &mut vec![Vec::new(); prices.len()]);
        -minimum(problem)
    }

    fn add_fleet(
        &self,
        problem: &mut RowProblem,
        fleet: &Fleet,
        (least, most): Range,
        (prices, capacity_price): (&[f64], f64),
        supply: &mut Supply,
    ) {
        let capacity =
            problem.add_column(fleet.fixed_cost - capacity_price * fleet.credit(), least..=most);
        for (t, supply) in supply.iter_mut().enumerate() {
            let output = problem.add_column(
                self.yearly_hours(t) * (fleet.cost[t] - prices[t]),
                fleet.must_run_mw[t]..,
            );
            problem.add_row(..=0.0, [(output, 1.0), (capacity, -fleet.usable(t))]);
            supply.push((output, 1.0));
        }
    }

    fn add_store(
        &self,
        problem: &mut RowProblem,
        store: &Store,
        prices: &[f64],
        supply: &mut Supply,
    ) {
        let (least, most) =
            store.ends.map_or((0.0, store.energy_mwh), |(initial, _)| (initial, initial));
        let first = problem.add_column(0.0, least..=most);
        let (mut level, mut drawn) = (first, Vec::new());
        for (t, supply) in supply.iter_mut().enumerate() {
            let (hours, worth) = (self.hours[t], self.yearly_hours(t) * prices[t]);
            let charge = problem.add_column(worth, 0.0..=store.charge_mw[t]);
            let discharge = problem.add_column(-worth, 0.0..=store.discharge_mw[t]);
            let spill = problem
                .add_column(self.yearly_hours(t) * store.spill_cost, 0.0..=store.inflow_mw[t]);
            let next = problem.add_column(0.0, 0.0..=store.energy_mwh);
            let released = [(charge, -hours * store.efficiency), (discharge, hours)];
            let inflow_mwh = hours * store.inflow_mw[t];
            let terms = [(next, 1.0), (level, -1.0), (spill, hours)].into_iter().chain(released);
            problem.add_row(inflow_mwh..=inflow_mwh, terms);
            drawn.extend(released);
            if let Some(tail_mwh) = store.tail_mwh {
                problem.add_row(-tail_mwh.., &drawn);
            }
            supply.extend([(discharge, 1.0), (charge, -1.0)]);
            level = next;
        }
        match store.ends {
            Some((_, final_mwh)) => problem.add_row(final_mwh.., [(level, 1.0)]),
            None => problem.add_row(0.0..=0.0, [(level, 1.0), (first, -1.0)]),
        }
    }
}
