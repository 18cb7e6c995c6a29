//! The CSV tables of a study as one workbook, to be edited in a spreadsheet.

use std::path::Path;

use rust_xlsxwriter::{Format, Worksheet, XlsxError};

use crate::input::schema::{self, Domain, Empty};
use crate::report::workbook;

/// The workbook of these files, each with its path within the inputs folder. Every table is there
/// with all its columns, so that none need be looked up.
pub fn of(files: &[(&Path, &[u8])]) -> Result<Vec<u8>, XlsxError> {
    let rows = |bytes: &[u8]| -> Vec<Vec<String>> {
        let records =
            csv::ReaderBuilder::new().has_headers(false).from_reader(bytes).into_records();
        records.flatten().map(|record| record.iter().map(String::from).collect()).collect()
    };
    let mut workbook = workbook::blank()?;
    for schema in schema::ALL {
        let file =
            files.iter().find(|(path, _)| *path == Path::new(schema.name).with_extension("csv"));
        // An empty table of periods would be an error, not a default.
        if file.is_none() && schema.name == schema::PERIODS.name {
            continue;
        }
        let mut rows = file.map_or(vec![Vec::new()], |(_, bytes)| rows(bytes));
        let mut absent: Vec<_> = schema
            .columns()
            .filter(|column| !rows[0].iter().any(|title| title == column.name))
            .collect();
        absent.sort_by_key(|column| column.empty != Empty::Required);
        rows[0].extend(absent.iter().map(|column| column.name.into()));
        let is_name = |title: &str| {
            title != "period"
                && schema.column(title).is_some_and(|column| column.domain == Domain::Text)
        };
        workbook.push_worksheet(sheet(schema.name, &rows, &is_name)?);
    }
    for (path, bytes) in files.iter().filter(|(path, _)| path.starts_with("series")) {
        let year = path
            .parent()
            .and_then(|folder| folder.strip_prefix("series").ok())
            .map(|year| year.display().to_string());
        let year = year
            .filter(|year| !year.is_empty())
            .map(|year| format!(" @{year}"))
            .unwrap_or_default();
        let name = format!("series {}{year}", path.file_stem().unwrap_or_default().display());
        workbook.push_worksheet(sheet(&name, &rows(bytes), &|_| false)?);
    }
    workbook.save_to_buffer()
}

fn sheet(
    name: &str,
    rows: &[Vec<String>],
    is_name: &dyn Fn(&str) -> bool,
) -> Result<Worksheet, XlsxError> {
    let (mut sheet, bold, text) =
        (Worksheet::new(), Format::new().set_bold(), Format::new().set_num_format("@"));
    sheet.set_name(name)?.set_freeze_panes(1, 1)?;
    for (c, title) in (0..).zip(&rows[0]) {
        sheet.write_string_with_format(0, c, title, &bold)?;
        // A spreadsheet would make 7 of 007, and a date of 1-2.
        if is_name(title) {
            sheet.set_column_format(c, &text)?;
        }
        let cells =
            (0..).zip(rows).skip(1).filter_map(|(r, row)| Some((r, row.get(usize::from(c))?)));
        for (r, cell) in cells.filter(|(_, cell)| !cell.is_empty()) {
            match cell.parse::<f64>().ok().filter(|_| !is_name(title)) {
                Some(number) => sheet.write_number(r, c, number)?,
                None => sheet.write_string(r, c, cell)?,
            };
        }
    }
    sheet.autofit();
    Ok(sheet)
}
