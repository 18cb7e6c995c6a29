//! A document as JSON.

use serde_json::{Value, json};

use super::{Block, Document, Entry};
use crate::tolerance::rounded;

pub fn render(document: &Document) -> String {
    let sections = document.sections.iter().filter(|section| !section.blocks.is_empty());
    let sections = sections.map(|section| {
        let blocks: Value = section.blocks.iter().filter_map(block).collect();
        json!({"heading": section.heading, "blocks": blocks})
    });
    format!("{:#}\n", json!({"title": document.title, "sections": sections.collect::<Value>()}))
}

fn block(block: &Block) -> Option<Value> {
    Some(match block {
        Block::Text(text) => json!({"type": "text", "text": text}),
        Block::Warning(text) => json!({"type": "warning", "text": text}),
        Block::Facts(facts) => json!({"type": "facts", "facts": facts}),
        Block::List(items) => json!({"type": "list", "items": items}),
        Block::Table(table) => {
            let rows = table.rows.iter().map(|row| row.iter().map(cell).collect::<Value>());
            json!({"type": "table", "columns": table.columns, "rows": rows.collect::<Value>()})
        }
        Block::Picture(_) => return None,
    })
}

fn cell(entry: &Entry) -> Value {
    entry.value.map_or(json!(entry.text), |value| json!(rounded(value)))
}
