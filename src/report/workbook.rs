//! `results.xlsx`: the findings, and a sheet for each table. No cell is a formula.

use std::path::{Path, PathBuf};

use rust_xlsxwriter::{DocProperties, ExcelDateTime, Format, Workbook, Worksheet, XlsxError};
use unicode_width::UnicodeWidthStr;

use super::document::Block;
use super::page::Page;
use crate::Error;
use crate::stored::{Reader, Value};

/// What a sheet can hold.
const MOST_ROWS: usize = 1 << 20;
const MOST_COLUMNS: usize = 1 << 14;
const MOST_CHARACTERS: usize = 32_767;
/// Beyond this a workbook is slow to open. A year of prices for all Europe has half a million.
const MOST_CELLS: usize = 4_000_000;
/// In characters.
const WIDTHS: std::ops::RangeInclusive<usize> = 12..=40;

/// A workbook without sheets. Its date is fixed, so that equal contents give equal bytes.
pub fn blank() -> Result<Workbook, XlsxError> {
    let mut workbook = Workbook::new();
    let date = ExcelDateTime::from_ymd(2000, 1, 1)?;
    workbook.set_properties(&DocProperties::new().set_creation_datetime(&date));
    Ok(workbook)
}

pub fn of(page: &Page, tables: &[PathBuf]) -> Result<Vec<u8>, Error> {
    let mut sheets = Vec::new();
    let mut left_out = Vec::new();
    for path in tables {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let sheet = name.strip_suffix(".csv").map(|stem| table(stem, path)).transpose()?.flatten();
        left_out.extend(sheet.is_none().then(|| name.to_string()));
        sheets.extend(sheet);
    }
    let assembled = || {
        let mut workbook = blank()?;
        workbook.push_worksheet(findings(page, &left_out)?);
        sheets.into_iter().for_each(|sheet| workbook.push_worksheet(sheet));
        workbook.save_to_buffer()
    };
    assembled().map_err(unmade)
}

fn unmade(error: XlsxError) -> Error {
    Error::Report(error.to_string())
}

fn findings(page: &Page, left_out: &[String]) -> Result<Worksheet, XlsxError> {
    let (bold, wrapped) = (Format::new().set_bold(), Format::new().set_text_wrap());
    let mut lines = vec![(page.title.clone(), &bold)];
    for section in page.chapters.iter().take(1).flat_map(|chapter| &chapter.sections) {
        lines.push((String::new(), &wrapped));
        lines.extend(section.heading.clone().map(|heading| (heading, &bold)));
        lines.extend(section.blocks.iter().filter_map(|block| match block {
            Block::Text(text) | Block::Warning(text) => Some((text.clone(), &wrapped)),
            _ => None,
        }));
    }
    let mut sheets = "Each other sheet holds the CSV file of its name.".to_owned();
    if !left_out.is_empty() {
        sheets +=
            &format!(" Too large for a sheet, and only in the folder: {}.", left_out.join(", "));
    }
    lines.extend([(String::new(), &wrapped), (sheets, &wrapped)]);
    let mut sheet = Worksheet::new();
    sheet.set_name("findings")?.set_column_width(0, 120)?;
    for (row, (text, format)) in (0..).zip(lines) {
        sheet.write_string_with_format(
            row,
            0,
            text.chars().take(MOST_CHARACTERS).collect::<String>(),
            format,
        )?;
    }
    Ok(sheet)
}

/// The sheet of one table, unless it is too large.
fn table(name: &str, path: &Path) -> Result<Option<Worksheet>, Error> {
    let mut reader = Reader::open(path)?;
    let (header, mut sheet) = (reader.header.clone(), Worksheet::new());
    let is_long = |text: &str| text.chars().count() > MOST_CHARACTERS;
    if header.len() > MOST_COLUMNS || header.iter().any(|title| is_long(title)) {
        return Ok(None);
    }
    let bold = Format::new().set_bold();
    let [whole, fractional] = ["#,##0", "#,##0.00"].map(|form| Format::new().set_num_format(form));
    let mut widths: Vec<usize> = header.iter().map(|title| title.width() + 4).collect();
    let mut row = 0;
    while reader.advance()? {
        row += 1;
        if row >= MOST_ROWS || row * header.len() > MOST_CELLS {
            return Ok(None);
        }
        for (c, width) in widths.iter_mut().enumerate() {
            let (r, column) = (row as u32, c as u16);
            let written = match reader.value(c)? {
                Value::Empty => continue,
                Value::Text(text) if is_long(text) => return Ok(None),
                Value::Text(text) => {
                    *width = (text.width() + 2).max(*width);
                    sheet.write_string(r, column, text)
                }
                Value::Flag(flag) => sheet.write_string(r, column, if flag { "yes" } else { "no" }),
                Value::Number(number) if number.abs() < 1000.0 => {
                    sheet.write_number(r, column, number)
                }
                Value::Number(number) => {
                    *width = (number.abs().log10() as usize * 4 / 3 + 7).max(*width);
                    let format = if number.fract() == 0.0 { &whole } else { &fractional };
                    sheet.write_number_with_format(r, column, number, format)
                }
            };
            written.map_err(unmade)?;
        }
    }
    let mut finish = || {
        for ((column, title), width) in (0..).zip(&header).zip(&widths) {
            sheet.write_string_with_format(0, column, title, &bold)?;
            sheet
                .set_column_width(column, (*width).clamp(*WIDTHS.start(), *WIDTHS.end()) as f64)?;
        }
        sheet.set_name(name)?.set_freeze_panes(1, 0)?;
        sheet.autofilter(0, 0, row as u32, header.len() as u16 - 1).map(drop)
    };
    finish().map_err(unmade)?;
    Ok(Some(sheet))
}
