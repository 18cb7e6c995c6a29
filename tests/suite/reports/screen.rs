//! What the commands print.

use std::process::Command;

use serde_json::Value;

use super::{PLAIN, number, study, succeeds, unwrapped};
use crate::case::within;

const COMMANDS: [&str; 7] = [
    "run study.toml --out o --paper-tables",
    "adequacy study.toml --out o --samples 20 --targets",
    "check study.toml",
    "explain o peaker",
    "verify o",
    "auction book.csv --target 5 --out b",
    "compare o b",
];

#[test]
fn every_table_fits_100_columns_whatever_the_names() {
    let long =
        ["n", "s", "g", "w"].map(|letter| format!("{}{letter}", "a very long name ".repeat(9)));
    let case = study(long.each_ref().map(String::as_str))
        .file("book.csv", format!("offer,mw,price,zone\n{},9,1e12,{}", long[0], long[1]));
    let settings = std::fs::read_to_string(case.path("study.toml")).unwrap();
    let case = case.study(&settings.replace("EUR", "thousands of special drawing rights of 2025"));
    for command in COMMANDS {
        let screen = succeeds(&case, command);
        assert!(screen.lines().all(|line| line.chars().count() <= 100), "{screen}");
    }
}

#[test]
fn text_markdown_and_json_have_the_same_content() {
    let case = study(PLAIN).file("book.csv", "offer,mw,price\na,9,1.5");
    for command in COMMANDS {
        let [text, markdown, json] = ["text", "markdown", "json"]
            .map(|format| succeeds(&case, &format!("{command} --format {format}")));
        let (text, json): (_, Value) = (unwrapped(&text), serde_json::from_str(&json).unwrap());
        let mut lines = markdown.lines().filter(|line| line.starts_with('|'));
        let markdown = markdown
            .replace('\\', "")
            .replace("&lt;", "<")
            .replace("&gt;", ">")
            .replace("&amp;", "&");
        let has = |words: &Value| {
            words
                .as_str()
                .is_none_or(|words| text.contains(&unwrapped(words)) && markdown.contains(words))
        };
        for section in json["sections"].as_array().unwrap() {
            assert!(has(&section["heading"]), "{section}");
            for block in section["blocks"].as_array().unwrap() {
                assert!(
                    has(&block["text"])
                        && block["items"].as_array().is_none_or(|items| items.iter().all(has)),
                    "{block}"
                );
                let Some(rows) = block["rows"].as_array() else { continue };
                for (row, line) in rows.iter().zip(lines.by_ref().skip(2)) {
                    let line = line.replace('\\', "");
                    assert!(
                        text.contains(&unwrapped(&line.replace('|', " "))),
                        "{line} is not in {text}"
                    );
                    for (value, cell) in
                        row.as_array().unwrap().iter().zip(line.split('|').skip(1).map(str::trim))
                    {
                        match value.as_f64() {
                            Some(value) => within(
                                number(cell),
                                value * if cell.ends_with('%') { 100.0 } else { 1.0 },
                                0.5001,
                            ),
                            None => assert_eq!(value, cell),
                        }
                    }
                }
            }
        }
        assert_eq!(lines.next(), None);
    }
}

#[test]
fn styles_go_only_where_they_are_wanted() {
    let case = study(PLAIN);
    let is_styled = |variables: &[(&str, &str)], format: &str| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_firmcap"));
        command
            .args(["check", "study.toml", "--format", format])
            .env_clear()
            .envs(variables.iter().copied());
        command.current_dir(case.folder()).output().unwrap().stdout.contains(&0x1b)
    };
    // That variable has the pipe taken for a terminal.
    let forced = ("CLICOLOR_FORCE", "1");
    assert!(is_styled(&[forced], "text"));
    assert!(
        !is_styled(&[], "text")
            && !is_styled(&[forced, ("NO_COLOR", "1")], "text")
            && !is_styled(&[forced], "json")
    );
}

#[test]
fn every_command_has_examples_in_its_help_and_is_completed() {
    let case = study(PLAIN);
    let scripts = ["bash", "zsh", "fish", "powershell"]
        .map(|shell| succeeds(&case, &format!("completions {shell}")));
    for command in [
        "run",
        "adequacy",
        "auction",
        "report",
        "explain",
        "compare",
        "verify",
        "check",
        "example",
        "completions",
        "import",
        "export",
    ] {
        assert!(
            succeeds(&case, &format!("{command} --help"))
                .contains(&format!("Examples:\n  firmcap {command}"))
        );
        assert!(
            scripts
                .iter()
                .all(|script| script.contains(command) && script.contains("weather-year"))
        );
    }
}
