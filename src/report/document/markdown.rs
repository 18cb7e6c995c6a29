//! A document as Markdown.

use super::{Block, Document, Table};
use crate::input::printable;

pub fn render(document: &Document) -> String {
    let mut parts = vec![format!("# {}\n", escaped(&document.title))];
    for section in document.sections.iter().filter(|section| !section.blocks.is_empty()) {
        parts.extend(section.heading.iter().map(|heading| format!("## {}\n", escaped(heading))));
        parts.extend(section.blocks.iter().map(|block| match block {
            Block::Text(text) => format!("{}\n", escaped(text)),
            Block::Warning(text) => format!("**{}**\n", escaped(text)),
            Block::Facts(facts) => {
                let line = |(label, text): &(String, String)| {
                    format!("- {}: {}\n", escaped(label), escaped(text))
                };
                facts.iter().map(line).collect()
            }
            Block::List(items) => {
                items.iter().map(|item| format!("- {}\n", escaped(item))).collect()
            }
            Block::Table(each) => table(each),
            Block::Picture(_) => String::new(),
        }));
    }
    parts.join("\n")
}

fn table(table: &Table) -> String {
    let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
    let head = table.columns.iter().map(|column| match column.unit.as_str() {
        "" => escaped(&column.title),
        unit => escaped(&format!("{} ({unit})", column.title)),
    });
    let rules =
        (0..table.columns.len()).map(|c| if c < table.names { "---" } else { "---:" }.into());
    let rows = table.rows.iter().map(|row| {
        let cells = row.iter().map(|entry| match entry.value {
            Some(_) => entry.text.clone(),
            None => escaped(&entry.text),
        });
        line(cells.collect())
    });
    [line(head.collect()), line(rules.collect())].into_iter().chain(rows).collect()
}

/// Text that no renderer takes for markup, a link or a formula.
fn escaped(text: &str) -> String {
    let (text, mut out) = (printable(text.trim()), String::new());
    for (at, c) in text.char_indices() {
        let (before, after) = (&text[..at], &text[at + c.len_utf8()..]);
        let ends_a_number = at > 0 && before.bytes().all(|byte| byte.is_ascii_digit());
        let is_markup = match c {
            '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '~' | '#' | '$' | '@' | '{' | '}' => true,
            '-' | '+' | '=' => at == 0,
            '.' | ')' => ends_a_number || before.ends_with("www"),
            ':' => after.starts_with('/'),
            _ => false,
        };
        match c {
            // Some renderers do not heed a backslash before these.
            '<' => out += "&lt;",
            '>' => out += "&gt;",
            '&' => out += "&amp;",
            _ => out.extend(is_markup.then_some('\\').into_iter().chain([c])),
        }
    }
    out
}
