//! A document as text that fits a terminal.

use anstyle::{AnsiColor, Style};
use textwrap::{Options, WordSplitter};
use unicode_width::UnicodeWidthStr;

use super::{Block, Document, Table};
use crate::input::printable;
use crate::report::words::shortened;

const WIDTH: usize = 100;
/// No cell is wider, so that a name and a figure always fit side by side.
const WIDEST_CELL: usize = 46;
/// Names are cut to no less than this before a table is split instead.
const SHORTEST_CUT: usize = 22;
const GAP: &str = "  ";

pub fn render(document: &Document, is_styled: bool) -> String {
    let style = |style: Style| if is_styled { style } else { Style::new() };
    let (bold, red) = (style(Style::new().bold()), style(AnsiColor::Red.on_default().bold()));
    let mut out = paragraph(&document.title, ["", ""], bold);
    for section in document.sections.iter().filter(|section| !section.blocks.is_empty()) {
        out.push('\n');
        out.extend(section.heading.iter().map(|heading| paragraph(heading, ["", ""], bold)));
        let indents = [if section.heading.is_some() { GAP } else { "" }; 2];
        out.extend(section.blocks.iter().map(|block| match block {
            Block::Text(text) => paragraph(text, indents, Style::new()),
            Block::Warning(text) => paragraph(text, indents, red),
            Block::Facts(list) => facts(list),
            Block::List(items) => {
                items.iter().map(|item| paragraph(item, ["  - ", "    "], Style::new())).collect()
            }
            Block::Table(each) => table(each),
            Block::Picture(_) => String::new(),
        }));
    }
    out
}

fn paragraph(text: &str, [first, rest]: [&str; 2], style: Style) -> String {
    let text = printable(text);
    // A path is left whole, so that it can be copied.
    let is_path =
        text.split(' ').any(|word| word.width() > WIDTH / 2 && word.contains(['/', '\\']));
    let options = Options::new(WIDTH)
        .initial_indent(first)
        .subsequent_indent(rest)
        .word_splitter(WordSplitter::NoHyphenation)
        .break_words(!is_path);
    textwrap::wrap(&text, options).iter().map(|line| format!("{style}{line}{style:#}\n")).collect()
}

fn facts(facts: &[(String, String)]) -> String {
    let labels: Vec<String> =
        facts.iter().map(|(label, _)| shortened(label, WIDEST_CELL)).collect();
    let width = labels.iter().map(|label| label.width()).max().unwrap_or(0);
    let lines = labels.iter().zip(facts).map(|(label, (_, text))| {
        let first = format!("{GAP}{label}{}{GAP}", " ".repeat(width - label.width()));
        paragraph(text, [&first, &" ".repeat(first.width())], Style::new())
    });
    lines.collect()
}

/// A table that is too wide is split into parts, each of which repeats the first column.
fn table(table: &Table) -> String {
    let has_units = table.columns.iter().any(|column| !column.unit.is_empty());
    let column = |c: usize, widest: usize| {
        let head = [&table.columns[c].title, &table.columns[c].unit];
        let head = head.into_iter().take(1 + usize::from(has_units));
        let cells = head.chain(table.rows.iter().map(|row| &row[c].text));
        cells.map(|text| shortened(text, widest)).collect::<Vec<_>>()
    };
    let width = |cells: &Vec<String>| cells.iter().map(|cell| cell.width()).max().unwrap_or(0);
    let room = |cells: &Vec<String>| GAP.len() + width(cells);
    let mut columns: Vec<_> = (0..table.columns.len()).map(|c| column(c, WIDEST_CELL)).collect();
    let others: usize = columns[1..].iter().map(room).sum();
    columns[0] =
        column(0, WIDTH.saturating_sub(others + GAP.len()).clamp(SHORTEST_CUT, WIDEST_CELL));

    let mut parts = vec![vec![0]];
    for c in 1..columns.len() {
        let taken = |part: &[usize]| part.iter().map(|&c| room(&columns[c])).sum::<usize>();
        match parts.last_mut().filter(|part| taken(part) + room(&columns[c]) <= WIDTH) {
            Some(part) => part.push(c),
            None => parts.push(vec![0, c]),
        }
    }
    let widths: Vec<usize> = columns.iter().map(width).collect();
    let line = |part: &[usize], r: usize| {
        let cells = part.iter().map(|&c| {
            let (cell, padding) = (&columns[c][r], " ".repeat(widths[c] - columns[c][r].width()));
            if c < table.names {
                format!("{GAP}{cell}{padding}")
            } else {
                format!("{GAP}{padding}{cell}")
            }
        });
        format!("{}\n", cells.collect::<String>().trim_end())
    };
    let lines =
        |part: &Vec<usize>| (0..columns[0].len()).map(|r| line(part, r)).collect::<String>();
    parts.iter().map(lines).collect::<Vec<_>>().join("\n")
}
