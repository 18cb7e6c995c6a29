//! Results to tables, CSV and JSON. There is no economics here.

mod adequacy;
mod book;
mod clearing;
mod csv_file;
mod describe;
mod folder;
mod json_file;
mod numbers;
mod progress;
mod run;
mod text_table;
