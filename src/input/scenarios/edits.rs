//! A scenario's changes, made to the tables. Filters see the tables as they are written.

use std::collections::HashSet;

use super::change::{Change, Operation, Wanted};
use crate::input::fault::{Fault, Faults};
use crate::input::folder::Folder;
use crate::input::sheet::Sheet;
use crate::input::table::Record;
use crate::input::{cell, spelling};

/// All that is done to one cell: it may be set, and is then multiplied and added to.
#[derive(Clone, Debug)]
pub struct Edit {
    set: Option<Wanted>,
    factor: f64,
    offset: f64,
    /// That of the last change to it.
    pub place: Fault,
}

impl Edit {
    /// The text that stands in for the cell's own.
    pub fn text(&self) -> Option<&str> {
        if let Some(Wanted::Text(text)) = &self.set { Some(text) } else { None }
    }

    /// The number that does.
    pub fn number(&self) -> Option<f64> {
        if let Some(Wanted::Number(number)) = self.set { Some(number) } else { None }
    }

    /// What becomes of a `value` of the cell, without the noise that a factor such as 1.1 leaves.
    pub fn of(&self, value: f64) -> f64 {
        match (self.factor, self.offset) {
            (1.0, 0.0) => value,
            (factor, offset) => crate::tolerance::rounded(factor * value + offset),
        }
    }

    fn then(&mut self, operation: &Operation) {
        match operation {
            Operation::Set(to) => {
                (self.set, self.factor, self.offset) = (Some(to.clone()), 1.0, 0.0)
            }
            Operation::Multiply(by) => {
                (self.factor, self.offset) = (by * self.factor, by * self.offset)
            }
            Operation::Add(more) => self.offset += more,
        }
    }
}

/// Makes `changes`. One that would do nothing is an error, as it is most likely a slip.
pub fn apply(changes: &[Change], folder: &mut Folder, faults: &mut Faults) {
    let mut removed = HashSet::new();
    for change in changes {
        let sheets: Vec<&Sheet> =
            change.tables.iter().filter_map(|schema| folder.sheet(*schema)).collect();
        let is_unreadable = |schema: &_| folder.has(*schema) && folder.sheet(*schema).is_none();
        let picked = (!change.tables.iter().any(is_unreadable)).then(|| pick(change, &sheets));
        let picked = picked.and_then(|picked| faults.keep(picked)).unwrap_or_default();
        if change.edit.is_some()
            && !picked.is_empty()
            && picked.iter().all(|row| removed.contains(row))
        {
            let message = "this does nothing, as an earlier change has removed all its rows".into();
            faults.warn(Fault { message, ..change.place.clone() });
        }
        for (table, line) in picked {
            let (Some((column, operation)), Some(sheet)) = (&change.edit, folder.sheet_mut(table))
            else {
                removed.insert((table, line));
                continue;
            };
            let place = change.place.clone();
            let unchanged = Edit { set: None, factor: 1.0, offset: 0.0, place: place.clone() };
            let edit = sheet.edits.entry((line, column)).or_insert(unchanged);
            edit.then(operation);
            edit.place = place;
        }
    }
    for table in removed.iter().map(|(table, _)| *table).collect::<HashSet<_>>() {
        let rows = folder.sheet_mut(table).map(|sheet| &mut sheet.table.rows);
        rows.into_iter().for_each(|rows| rows.retain(|row| !removed.contains(&(table, row.line))));
    }
}

/// The table and the line of each row that `change` is about.
fn pick(change: &Change, sheets: &[&Sheet]) -> Result<Vec<(&'static str, usize)>, Fault> {
    let rows =
        || sheets.iter().flat_map(|sheet| sheet.table.rows.iter().map(move |row| (*sheet, row)));
    let refuse = |place: &Fault, message: String| Fault { message, ..place.clone() };
    for (column, (wanted, place)) in change
        .filter
        .iter()
        .flat_map(|(column, values)| values.iter().map(move |value| (column, value)))
    {
        if !rows().any(|(sheet, row)| has(sheet, row, column, wanted)) {
            let known = rows().map(|(sheet, row)| sheet.cell(row, column));
            let meant = match wanted {
                Wanted::Text(text) if !text.contains('*') => spelling::nearest(text, known),
                _ => None,
            };
            let help = meant.filter(|meant| !meant.is_empty()).map(spelling::did_you_mean);
            return Err(refuse(place, format!("no row has the {column} {wanted}")).maybe_help(help));
        }
    }
    let passes = |&(sheet, row): &(&Sheet, &Record)| {
        let mut columns = change.filter.iter();
        columns.all(|(column, values)| {
            values.iter().any(|(wanted, _)| has(sheet, row, column, wanted))
        })
    };
    let picked: Vec<_> = rows().filter(passes).collect();
    if picked.is_empty() {
        return Err(refuse(&change.place, format!("the study has no {}", change.rows())));
    }
    if let Some((column, Operation::Multiply(_) | Operation::Add(_))) = change.edit {
        let is_empty = |(sheet, row): &(&Sheet, &Record)| {
            sheet.cell(row, column).is_empty() && !sheet.edits.contains_key(&(row.line, column))
        };
        if column != "value_of_lost_load" && picked.iter().all(is_empty) {
            let message =
                format!("{column} is empty in all {}, so it can only be set", change.rows());
            return Err(refuse(&change.place, message));
        }
    }
    Ok(picked.into_iter().map(|(sheet, row)| (sheet.schema.name, row.line)).collect())
}

fn has(sheet: &Sheet, row: &Record, column: &str, wanted: &Wanted) -> bool {
    let text = sheet.cell(row, column);
    match wanted {
        Wanted::Number(number) => sheet.table.number(text) == Ok(*number),
        Wanted::Text(word) if column == "capacity_market" => {
            cell::flag(word).is_ok_and(|flag| cell::flag(text) == Ok(flag))
        }
        Wanted::Text(pattern) => fits(pattern, cell::unguarded(text)),
    }
}

/// Whether `text` is `pattern`, in which a star stands for any characters.
fn fits(pattern: &str, text: &str) -> bool {
    let parts: Vec<&str> = pattern.split('*').collect();
    let [first, middle @ .., last] = &parts[..] else { return pattern == text };
    let rest =
        middle.iter().fold(text.strip_prefix(first), |rest, part| Some(rest?.split_once(part)?.1));
    rest.is_some_and(|rest| rest.ends_with(last))
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_star_stands_for_any_characters() {
        for (pattern, text, fits) in [
            ("Gas*", "Gas CCGT", true),
            ("Gas", "Gas CCGT", false),
            ("*CC*", "Gas CCGT", true),
            ("a*a", "a", false),
            ("a**b*c", "abbc", true),
            ("*", "", true),
        ] {
            assert_eq!(super::fits(pattern, text), fits, "{pattern} and {text}");
        }
    }
}
