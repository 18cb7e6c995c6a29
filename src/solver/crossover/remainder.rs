//! The small programme that is left when each tree is one node and every arc whose place is plain
//! stays there. It is written in changes, so that what is already right does not move.

use std::collections::BTreeMap;

use super::forest::Member;
use crate::solver::linear::Linear;
use crate::solver::{Arc, FlowProgramme, SolveError, Watch};
use crate::tolerance;

/// What a column changes.
#[derive(Clone, Copy, Debug)]
pub enum Variable {
    /// The arc at this position among all arcs.
    Flow(usize),
    Investment(usize),
    /// The balance of a tree, at a penalty. It keeps the programme feasible while arcs are missing.
    Mismatch,
}

/// The changes that the programme asks for.
pub struct Changes {
    pub variables: Vec<(Variable, f64)>,
    /// By root.
    pub duals: Vec<(usize, f64)>,
}

pub struct Remainder<'a> {
    programme: &'a FlowProgramme,
    members: &'a [Option<Member>],
    /// By node; zero but at roots.
    unmet: &'a [f64],
    /// The money that one unit of the objective stands for.
    money_unit: f64,
    linear: Linear,
    /// By root.
    rows: BTreeMap<usize, usize>,
    /// Each has two columns: its rise and its fall.
    variables: Vec<Variable>,
}

impl<'a> Remainder<'a> {
    pub fn new(
        programme: &'a FlowProgramme,
        members: &'a [Option<Member>],
        unmet: &'a [f64],
    ) -> Self {
        let money_unit = programme.weight.iter().copied().fold(f64::MAX, f64::min);
        let (linear, rows, variables) = Default::default();
        let mut remainder = Self { programme, members, unmet, money_unit, linear, rows, variables };
        for root in (0..unmet.len()).filter(|&root| unmet[root] != 0.0) {
            remainder.row(root);
        }
        remainder
    }

    /// Whether a flow on the arc changes the balance of any tree. It does not if it stays within
    /// one tree and loses nothing.
    pub fn is_changed_by(&self, t: usize, arc: &Arc) -> bool {
        self.entries_by_root(t, arc).iter().any(Option::is_some)
    }

    /// An arc's entries by row.
    pub fn entries(&mut self, t: usize, arc: &Arc) -> Vec<(usize, f64)> {
        let entries = self.entries_by_root(t, arc).into_iter().flatten();
        entries.map(|(root, value)| (self.row(root), value)).collect()
    }

    fn entries_by_root(&self, t: usize, arc: &Arc) -> [Option<(usize, f64)>; 2] {
        let (from, to) = self.programme.ends(t, arc);
        let entry = |node: Option<usize>, value: f64| {
            self.members[node?].map(|member| (member.root, value * member.share))
        };
        match (entry(from, -1.0), entry(to, arc.gain)) {
            (Some((root, leaves)), Some((same, arrives))) if root == same => {
                let net = leaves + arrives;
                [(net.abs() > tolerance::ROUNDING * arrives).then_some((root, net)), None]
            }
            (from, to) => [from, to],
        }
    }

    /// Adds a row that allows a rise of at most `room`.
    pub fn limit(&mut self, room: f64) -> usize {
        self.linear.row(f64::NEG_INFINITY, room)
    }

    /// Adds a variable that may fall and rise this far.
    pub fn add(
        &mut self,
        variable: Variable,
        cost: f64,
        (fall, rise): (f64, f64),
        entries: &[(usize, f64)],
    ) {
        self.add_both_ways(variable, [cost, -cost], (fall, rise), entries);
    }

    /// Solves, with `penalty` for each MWh of mismatch.
    pub fn solve(mut self, penalty: f64, watch: &Watch) -> Result<Changes, SolveError> {
        let rows = std::mem::take(&mut self.rows);
        for &row in rows.values() {
            self.add_both_ways(
                Variable::Mismatch,
                [penalty; 2],
                (f64::INFINITY, f64::INFINITY),
                &[(row, 1.0)],
            );
        }
        let mut model = self.linear.into_model(0.0)?;
        // Without presolve, a row that needs no pivot keeps a dual of zero.
        model.set("presolve", "off");
        model.set("primal_feasibility_tolerance", 1e-9);
        model.set("dual_feasibility_tolerance", 1e-9);
        match model.solve(watch) {
            // So fine a tolerance is not always to be had. The result is checked either way.
            Err(SolveError::Failed(_)) if model.has_feasible_point() => {}
            outcome => outcome?,
        }
        let (columns, duals) = (model.columns(), model.row_duals());
        let changes = columns.chunks_exact(2).map(|both| both[0] - both[1]);
        Ok(Changes {
            variables: self.variables.into_iter().zip(changes).collect(),
            duals: rows
                .into_iter()
                .map(|(root, row)| (root, duals[row] * self.money_unit))
                .collect(),
        })
    }

    fn add_both_ways(
        &mut self,
        variable: Variable,
        costs: [f64; 2],
        (fall, rise): (f64, f64),
        entries: &[(usize, f64)],
    ) {
        for (cost, room, sign) in [(costs[0], rise, 1.0), (costs[1], fall, -1.0)] {
            let entries = entries.iter().map(|&(row, value)| (row, sign * value));
            self.linear.column(cost / self.money_unit, (0.0, room.max(0.0)), false, entries);
        }
        self.variables.push(variable);
    }

    fn row(&mut self, root: usize) -> usize {
        *self
            .rows
            .entry(root)
            .or_insert_with(|| self.linear.row(self.unmet[root], self.unmet[root]))
    }
}
