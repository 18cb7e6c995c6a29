//! The model written out plainly for HiGHS, sharing no code with the library. Unlike the library,
//! it follows the lower basin of a pumped store as a level of its own.

use highs::{Col, HighsModelStatus, RowProblem, Sense};

use crate::random_system::{Build, Fleet, LOST_LOAD, Store, System};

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

/// What a plan may choose.
#[derive(Clone, Copy)]
pub enum Freedom<'a> {
    Whole,
    Hull,
    Continuous,
    /// Nothing: each row has this capacity.
    At(&'a dyn Fn(&str) -> f64),
}

/// A column from zero to `most`, or to that for each MW of `size`.
fn limited(problem: &mut RowProblem, cost: f64, most: f64, size: Option<Col>) -> Col {
    let Some(size) = size else { return problem.add_column(cost, 0.0..=most) };
    let column = problem.add_column(cost, 0.0..);
    problem.add_row(..=0.0, [(column, 1.0), (size, -most)]);
    column
}

fn minimum(problem: RowProblem) -> f64 {
    let mut model = problem.optimise(Sense::Minimise);
    model.set_option("threads", 1);
    model.set_option("mip_rel_gap", 0.0);
    model.set_option("mip_feasibility_tolerance", 1e-9);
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
        let mut problem = RowProblem::default();
        let fleets = self.fleets.iter().zip(ranges);
        let sizes: Vec<_> = fleets
            .map(|(fleet, &(least, most))| problem.add_column(fleet.fixed_cost, least..=most))
            .collect();
        self.add_year(&mut problem, &sizes, gift);
        minimum(problem)
    }

    /// The choice of each row of the plan: the fleets, and the stores and links that may be built.
    pub fn choices(&self) -> Vec<(&str, Range, Option<f64>, f64, f64)> {
        let fleets = self
            .fleets
            .iter()
            .map(|f| (&*f.name, f.continuous_range(), f.unit_mw, f.existing_mw, f.fixed_cost));
        let stores = self.stores.iter().map(|store| (&*store.name, store.build));
        let others = stores.chain(self.links.iter().map(|link| (&*link.name, link.build)));
        let others = others.filter_map(|(name, build)| {
            build.map(|Build { limit_mw, unit_mw, fixed_cost }| {
                (name, (0.0, limit_mw), unit_mw, 0.0, fixed_cost)
            })
        });
        fleets.chain(others).collect()
    }

    /// The least expected cost over its weather years, as one programme.
    pub fn least_expected_cost(&self, freedom: Freedom) -> f64 {
        let mut problem = RowProblem::default();
        let sizes = self.choices().into_iter().map(
            |(name, (least, most), unit_mw, existing_mw, fixed_cost)| {
                let (least, most) = if let Freedom::At(mw) = freedom {
                    (mw(name), mw(name))
                } else {
                    (least, most)
                };
                let size = problem.add_column(fixed_cost, least..=most);
                if let (Some(unit_mw), Freedom::Whole | Freedom::Hull) = (unit_mw, freedom) {
                    let [fewest, most] = [least, most]
                        .map(|mw| ((mw - existing_mw) / unit_mw * (1.0 + 1e-9)).trunc());
                    let lumps = problem.add_column_with_integrality(
                        0.0,
                        fewest..=most,
                        matches!(freedom, Freedom::Whole),
                    );
                    problem.add_row(existing_mw..=existing_mw, [(size, 1.0), (lumps, -unit_mw)]);
                }
                size
            },
        );
        let sizes: Vec<Col> = sizes.collect();
        for y in 0..self.probabilities.len().max(1) {
            let mut year = self.year(y);
            year.weight
                .iter_mut()
                .for_each(|weight| *weight *= self.probabilities.get(y).unwrap_or(&1.0));
            year.add_year(&mut problem, &sizes, None);
        }
        minimum(problem)
    }

    /// Adds the operation of a plan whose capacities are the columns `sizes`.
    fn add_year(&self, problem: &mut RowProblem, sizes: &[Col], gift: Option<(usize, usize, f64)>) {
        let (periods, mut sizes) = (self.hours.len(), sizes.iter().copied());
        let mut supply = vec![vec![Vec::new(); periods]; self.demand_mw.len()];
        let no_prices = vec![0.0; periods];
        for (fleet, size) in self.fleets.iter().zip(&mut sizes) {
            self.add_fleet(problem, fleet, size, &no_prices, &mut supply[fleet.zone]);
        }
        for store in &self.stores {
            let size = store.build.and_then(|_| sizes.next());
            self.add_store(problem, store, size, &no_prices, &mut supply[store.zone]);
        }
        for link in &self.links {
            let size = link.build.and_then(|_| sizes.next());
            for (from, to, most) in
                [(link.from, link.to, &link.forward_mw), (link.to, link.from, &link.backward_mw)]
            {
                for t in 0..periods {
                    let flow =
                        limited(problem, self.yearly_hours(t) * link.hurdle_cost, most[t], size);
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
    }

    /// The best profit of a fleet, tried at each of its choices.
    pub fn fleet_profit(&self, fleet: &Fleet, prices: &[f64], capacity_price: f64) -> f64 {
        let profit = |(least, most)| {
            let mut problem = RowProblem::default();
            let size = problem
                .add_column(fleet.fixed_cost - capacity_price * fleet.credit(), least..=most);
            self.add_fleet(&mut problem, fleet, size, prices, &mut vec![Vec::new(); prices.len()]);
            -minimum(problem)
        };
        fleet.choices().into_iter().map(profit).fold(f64::MIN, f64::max)
    }

    /// The best profit of a store, or of one MW of a candidate.
    pub fn store_profit(&self, store: &Store, prices: &[f64]) -> f64 {
        let mut problem = RowProblem::default();
        self.add_store(&mut problem, store, None, prices, &mut vec![Vec::new(); prices.len()]);
        -minimum(problem)
    }

    fn add_fleet(
        &self,
        problem: &mut RowProblem,
        fleet: &Fleet,
        capacity: Col,
        prices: &[f64],
        supply: &mut Supply,
    ) {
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
        size: Option<Col>,
        prices: &[f64],
        supply: &mut Supply,
    ) {
        let (least, most) =
            store.ends.map_or((0.0, f64::INFINITY), |(initial, _)| (initial, initial));
        let first = problem.add_column(0.0, least..=most);
        let (mut level, mut drawn) = (first, Vec::new());
        for (t, supply) in supply.iter_mut().enumerate() {
            let (hours, worth) = (self.hours[t], self.yearly_hours(t) * prices[t]);
            let charge = limited(problem, worth, store.charge_mw[t], size);
            let discharge = limited(problem, -worth, store.discharge_mw[t], size);
            let spill = problem
                .add_column(self.yearly_hours(t) * store.spill_cost, 0.0..=store.inflow_mw[t]);
            let next = limited(problem, 0.0, store.energy_mwh, size);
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
