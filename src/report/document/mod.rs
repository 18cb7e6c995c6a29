//! What a command has to say, apart from the form in which it is shown.

mod json;
mod markdown;
mod table;
mod terminal;

use std::fmt;
use std::str::FromStr;

use serde::Serialize;
pub use table::{Entry, Table};

use super::chart::Picture;

/// Sentences and tables that can be shown in any [`Format`]. It displays as plain text.
#[derive(Clone, Debug)]
pub struct Document {
    pub(crate) title: String,
    pub(crate) sections: Vec<Section>,
}

/// The form in which a [`Document`] is shown. All have the same content.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Plain text of at most 100 columns.
    #[default]
    Text,
    /// The same with ANSI codes for bold headings and red warnings.
    Ansi,
    /// Markdown with GitHub's tables.
    Markdown,
    /// JSON, in which the numbers of tables are not rounded for reading.
    Json,
}

/// Reads `text`, `markdown` or `json`.
impl FromStr for Format {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        match name {
            "text" => Ok(Self::Text),
            "markdown" => Ok(Self::Markdown),
            "json" => Ok(Self::Json),
            _ => Err("the formats are text, markdown and json".into()),
        }
    }
}

impl Document {
    pub(crate) fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), sections: Vec::new() }
    }

    /// The document in `format`. Names from the inputs stay text in each.
    pub fn render(&self, format: Format) -> String {
        match format {
            Format::Text => terminal::render(self, false),
            Format::Ansi => terminal::render(self, true),
            Format::Markdown => markdown::render(self),
            Format::Json => json::render(self),
        }
    }

    /// Adds a closing remark.
    pub fn remark(&mut self, text: impl Into<String>) {
        self.remarks().text(text);
    }

    /// Begins a section.
    pub(crate) fn section(&mut self, heading: impl Into<String>) -> &mut Section {
        self.sections.push(Section { heading: Some(heading.into()), blocks: Vec::new() });
        self.last()
    }

    /// The closing section without a heading, which is begun if need be.
    pub(crate) fn remarks(&mut self) -> &mut Section {
        if self.sections.last().is_none_or(|last| last.heading.is_some()) {
            self.sections.push(Section::default());
        }
        self.last()
    }

    /// The section in hand.
    pub(crate) fn last(&mut self) -> &mut Section {
        if self.sections.is_empty() {
            self.sections.push(Section::default());
        }
        let last = self.sections.len() - 1;
        &mut self.sections[last]
    }
}

impl fmt::Display for Document {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(Format::Text))
    }
}

/// What stands under one heading.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Section {
    pub heading: Option<String>,
    pub blocks: Vec<Block>,
}

#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Block {
    Text(String),
    /// Something that must not be overlooked.
    Warning(String),
    /// Labels, each with a short text.
    Facts(Vec<(String, String)>),
    List(Vec<String>),
    Table(Table),
    /// Only a page has these.
    Picture(Picture),
}

impl Section {
    pub fn text(&mut self, text: impl Into<String>) -> &mut Self {
        self.add(Block::Text(text.into()))
    }

    pub fn warning(&mut self, text: impl Into<String>) -> &mut Self {
        self.add(Block::Warning(text.into()))
    }

    /// Adds to the facts that end the section, or begins some.
    pub fn fact(&mut self, label: impl Into<String>, text: impl Into<String>) -> &mut Self {
        let fact = (label.into(), text.into());
        match self.blocks.last_mut() {
            Some(Block::Facts(facts)) => facts.push(fact),
            _ => self.blocks.push(Block::Facts(vec![fact])),
        }
        self
    }

    /// Adds to the list that ends the section, or begins one.
    pub fn item(&mut self, text: impl Into<String>) -> &mut Self {
        match self.blocks.last_mut() {
            Some(Block::List(items)) => items.push(text.into()),
            _ => self.blocks.push(Block::List(vec![text.into()])),
        }
        self
    }

    pub fn table(&mut self, table: Table) -> &mut Self {
        self.add(Block::Table(table))
    }

    pub fn picture(&mut self, picture: Picture) -> &mut Self {
        self.add(Block::Picture(picture))
    }

    fn add(&mut self, block: Block) -> &mut Self {
        self.blocks.push(block);
        self
    }
}
