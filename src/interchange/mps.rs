//! The programme of the plan in free MPS, for any solver.

use std::fmt::{self, Write};
use std::path::{Path, PathBuf};

use super::new_files;
use crate::dispatch::Formulation;
use crate::input::printable;
use crate::system::{Capacity, System};
use crate::{Error, Study};

impl Study {
    /// Writes the mixed-integer programme of the plan to `file`, and returns the files. With several
    /// weather years each has its own, with the year before the extension. Its least value is the total cost.
    ///
    /// # Errors
    /// [`Error::Usage`] if a file is there with other contents, and [`Error::Write`].
    pub fn export_mps(&self, file: impl AsRef<Path>) -> Result<Vec<PathBuf>, Error> {
        let (file, systems, mut paths) = (file.as_ref(), &self.input.systems, Vec::new());
        for system in systems {
            let year = system.weather_year.as_ref().filter(|_| systems.len() > 1);
            let stem = file.file_stem().unwrap_or_default().display();
            let path = year.map_or(file.into(), |year| {
                file.with_file_name(format!("{stem}-{}.mps", year.replace(['/', '\\'], "-")))
            });
            let mut text = String::new();
            write(system, &mut text)
                .map_err(|error| Error::writing(&path)(std::io::Error::other(error)))?;
            new_files::write(vec![(path.clone(), text)])?;
            paths.push(path);
        }
        Ok(paths)
    }
}

fn write(system: &System, out: &mut String) -> fmt::Result {
    let formulation = Formulation::new(system);
    let (programme, bounds) = (&formulation.programme, formulation.bounds(Capacity::range));
    let (arcs, nodes) = (programme.arcs.len(), programme.nodes);
    let (flow, balance) = (
        |index: usize| format!("{}_{}", index % arcs, index / arcs),
        |index: usize| format!("b{}_{}", index % nodes, index / nodes),
    );
    let widenings = programme.widenings_by_arc(|_| true);
    let is_widened = |index: usize| {
        widenings[index % arcs].is_some_and(|widening| widening.per_unit[index / arcs] > 0.0)
    };
    let widened = || (0..programme.cost.len()).filter(|&index| is_widened(index));

    writeln!(
        out,
        "* The least-cost plan. xA_T is the MWh on arc A in period T, within the limit cA_T."
    )?;
    writeln!(
        out,
        "* bN_T is the balance of node N. nI is the units built, or retired if negative."
    )?;
    for (id, zone) in system.zones() {
        writeln!(out, "* node {}: {}", formulation.balance(id, 0), printable(&zone.name))?;
    }
    for (asset, investment) in formulation.investments() {
        if let Some(investment) = investment {
            let (step_mw, name) = (asset.capacity.step_mw(), printable(asset.name));
            writeln!(out, "* n{investment}, in units of {step_mw} MW: {name}")?;
        }
    }
    writeln!(out, "NAME firmcap\nROWS\n N cost")?;
    (0..programme.demand.len()).try_for_each(|node| writeln!(out, " E {}", balance(node)))?;
    widened().try_for_each(|index| writeln!(out, " L c{}", flow(index)))?;

    // Solvers disagree on the sign of an objective's right-hand side, so the constant is a column.
    writeln!(out, "COLUMNS\n constant cost {:?}", programme.constant)?;
    for (index, t, arc) in programme.arcs_in(0..programme.periods()) {
        let (name, (from, to)) = (flow(index), programme.ends(t, arc));
        writeln!(out, " x{name} cost {:?}", programme.cost[index])?;
        let ends = [from.zip(Some(-1.0)), to.zip(Some(arc.gain))];
        ends.into_iter()
            .flatten()
            .filter(|_| from != to)
            .try_for_each(|(node, value)| writeln!(out, " x{name} {} {value:?}", balance(node)))?;
        if is_widened(index) {
            writeln!(out, " x{name} c{name} 1")?;
        }
    }
    for (i, investment) in programme.investments.iter().enumerate() {
        let mark = |out: &mut String, which| {
            if investment.whole { writeln!(out, " m{i}{which} 'MARKER' '{which}'") } else { Ok(()) }
        };
        mark(out, "INTORG")?;
        writeln!(out, " n{i} cost {:?}", investment.cost)?;
        for widening in programme.widenings.iter().filter(|widening| widening.investment == i) {
            let mut periods = widening.per_unit.iter().enumerate().filter(|(_, mwh)| **mwh > 0.0);
            periods.try_for_each(|(t, mwh)| {
                writeln!(out, " n{i} c{} {:?}", flow(programme.arc_at(t, widening.arc)), -mwh)
            })?;
        }
        mark(out, "INTEND")?;
    }

    writeln!(out, "RHS")?;
    let mut demands = programme.demand.iter().enumerate().filter(|(_, mwh)| **mwh != 0.0);
    demands.try_for_each(|(node, mwh)| writeln!(out, " rhs {} {mwh:?}", balance(node)))?;
    widened().try_for_each(|index| {
        writeln!(out, " rhs c{} {:?}", flow(index), programme.upper[index])
    })?;
    writeln!(out, "BOUNDS\n FX bound constant 1")?;
    for (index, (lower, upper)) in programme.lower.iter().zip(&programme.upper).enumerate() {
        if *lower != 0.0 {
            writeln!(out, " LO bound x{} {lower:?}", flow(index))?;
        }
        if upper.is_finite() && !is_widened(index) {
            writeln!(out, " UP bound x{} {upper:?}", flow(index))?;
        }
    }
    for (i, bounds) in bounds.iter().enumerate() {
        writeln!(out, " LO bound n{i} {:?}\n UP bound n{i} {:?}", bounds.least, bounds.most)?;
    }
    writeln!(out, "ENDATA")
}
