//! Writing that goes wrong: a full disk, a folder that takes nothing, a closed pipe, a second run.
#![cfg(unix)]

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};

use crate::case::Case;
use crate::command::{files, firmcap};
use crate::reports::{PLAIN, study, succeeds};

/// Runs a `script` in which `$0` is the command, with the case's own folder for temporary files.
fn shell(case: &Case, script: &str) -> (Option<i32>, String) {
    let mut command = Command::new("sh");
    command
        .args(["-c", script, env!("CARGO_BIN_EXE_firmcap")])
        .current_dir(case.folder())
        .env("TMPDIR", case.folder());
    let output = command.output().unwrap();
    (output.status.code(), String::from_utf8(output.stderr).unwrap())
}

#[test]
fn a_disk_that_fills_leaves_the_earlier_files_and_no_part_of_the_new() {
    let case = study(PLAIN);
    succeeds(&case, "run study.toml --out o --weather-year dry");
    let before = files(&case.path("o"));
    // A limit on the size of files fails a write as a full disk does.
    for (blocks, command) in [
        (1, "run study.toml --out o"),
        (60, "run study.toml --out o"),
        (60, "report o"),
        (60, "adequacy study.toml --out o"),
        (1, "export mps study.toml --out o/x.mps"),
    ] {
        let (status, err) =
            shell(&case, &format!("trap '' XFSZ; ulimit -f {blocks}; \"$0\" {command}"));
        assert!(status == Some(1) && err.contains("cannot write"), "{command}: {err}");
        assert!(files(&case.path("o")) == before, "{command}");
    }
}

#[test]
fn a_folder_that_takes_nothing_is_refused_before_the_work() {
    let case = study(PLAIN);
    let (status, _, err) = firmcap(case.folder(), "run study.toml --out study.toml/below");
    assert!(status == 1 && err.contains("cannot write study.toml/below"), "{err}");
}

#[test]
fn a_closed_or_full_pipe_loses_no_result() {
    let case = study(PLAIN);
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = Command::new(env!("CARGO_BIN_EXE_firmcap"));
    command
        .args(["run", "study.toml", "--out", "o"])
        .current_dir(case.folder())
        .stderr(writer.try_clone().unwrap())
        .stdout(writer);
    assert_eq!(command.status().unwrap().code(), Some(0));
    succeeds(&case, "verify o");
    if Path::new("/dev/full").exists() {
        let (status, err) = shell(&case, "\"$0\" run study.toml --out p > /dev/full");
        assert!(status == Some(1) && err.contains("standard output"), "{err}");
        succeeds(&case, "verify p");
    }
}

#[test]
fn a_second_run_into_a_folder_is_refused_and_a_blocked_one_is_saved_elsewhere() {
    let case = crate::reported_faults::near_identical_lumps();
    let mut command = Command::new(env!("CARGO_BIN_EXE_firmcap"));
    command
        .args(["run", "study.toml", "--gap", "0", "--out", "o"])
        .current_dir(case.folder())
        .env("TMPDIR", case.folder());
    let mut first = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(first.stderr.take().unwrap()).lines().map(Result::unwrap);
    assert!(lines.any(|line| line.contains("gap")));
    let (status, err) = shell(&case, "\"$0\" run study.toml --out ./o --time-limit 0");
    let case = case.file("o/plan.csv", "mine");
    shell(&case, &format!("kill -INT {}", first.id()));
    assert!(status == Some(2) && err.contains("another \"firmcap run\" is at work"), "{err}");

    let saved = lines.find_map(|line| {
        Some(line.strip_prefix("The results are saved in ")?.strip_suffix(" instead.")?.to_owned())
    });
    assert_eq!(first.wait().unwrap().code(), Some(2));
    assert_eq!(files(&case.path("o")).into_values().collect::<Vec<_>>(), [b"mine"]);
    succeeds(&case, &format!("verify {}", saved.unwrap()));
}
