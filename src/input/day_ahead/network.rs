//! `nodes.csv` and `lines.csv`.

use std::collections::HashMap;

use super::tables::Context;
use crate::input::fault::{Fault, Faults, quoted};
use crate::input::series::YearSeries;
use crate::input::sheet::{Names, Row, Sheet};
use crate::input::spelling;
use crate::system::Profile;
use crate::system::day_ahead::{Line, Node};

/// The nodes by name, for the tables that refer to them.
#[derive(Default)]
pub struct NodeNames {
    positions: HashMap<String, usize>,
    /// Whether every row could be read, so that any other name is a fault of its own.
    is_whole: bool,
}

impl NodeNames {
    /// The node that `column` of `row` names.
    pub fn find(&self, row: &mut Row, column: &str) -> Option<usize> {
        let name = row.text(column)?;
        if self.positions.contains_key(name) || !self.is_whole {
            return self.positions.get(name).copied();
        }
        let nearest = spelling::nearest(name, self.positions.keys().map(String::as_str));
        row.refuse(
            column,
            format!("no node is named {}", quoted(name)),
            nearest.map(spelling::did_you_mean),
        )
    }
}

/// The nodes, their names, and where each one's demand is given.
pub fn nodes(
    sheet: Option<&Sheet>,
    series: &YearSeries,
    faults: &mut Faults,
) -> (Vec<Node>, NodeNames, Vec<Fault>) {
    let Some(sheet) = sheet else { return Default::default() };
    let (table, mut taken) = (&sheet.table, Names::default());
    if table.is_whole() && table.rows.is_empty() {
        faults.error(table.fault(&table.header, 0, "a market needs at least one node"));
    }
    let rows = sheet.read(faults, |mut row| {
        let (name, demand_mw) =
            (row.new_name("node", &mut taken), row.profile("demand_mw", series));
        // Its name stays known, so that one fault does not become many.
        let demand_mw = demand_mw.unwrap_or(Profile::Constant(0.0));
        Some((Node { name: name?.into(), demand_mw }, row.fault("demand_mw", "")))
    });
    let (nodes, demands): (Vec<Node>, _) = rows.into_iter().unzip();
    let positions = nodes.iter().enumerate().map(|(i, node)| (node.name.clone(), i)).collect();
    (nodes, NodeNames { positions, is_whole: table.is_whole() && sheet.has("node") }, demands)
}

pub fn lines(sheet: &Sheet, context: &Context, faults: &mut Faults) -> Vec<Line> {
    let mut taken = Names::default();
    sheet.read(faults, |mut row| {
        let name = row.new_name("line", &mut taken);
        let [from, to] = ["from", "to"].map(|end| context.nodes.find(&mut row, end));
        let [forward_mw, backward_mw] =
            ["forward_mw", "backward_mw"].map(|column| match row.is_empty(column) {
                true => Some(None),
                false => row.profile(column, context.series).map(Some),
            });
        let reactance = row.optional_number("reactance");
        if from? == to? {
            return row.refuse(
                "to",
                "a line must join two nodes, but both its ends are at one".into(),
                None,
            );
        }
        let forward_mw = forward_mw?.unwrap_or(Profile::Constant(f64::INFINITY));
        let backward_mw = backward_mw?.unwrap_or(forward_mw.clone());
        Some(Line {
            name: name?.into(),
            from: from?,
            to: to?,
            forward_mw,
            backward_mw,
            reactance: reactance?,
        })
    })
}
