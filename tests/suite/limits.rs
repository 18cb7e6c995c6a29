//! Inputs beyond the limits, and the estimate of memory.

use std::io::Write;

use firmcap::{Options, Solver};

use crate::case::Case;
use crate::command::firmcap;

fn rows(count: usize, row: impl Fn(usize) -> String) -> String {
    (0..count).map(row).collect::<Vec<_>>().join("\n")
}

#[test]
fn what_passes_a_limit_is_refused_by_its_name() {
    Case::new(&rows(10_001, |z| format!("z{z},1"))).refused("zones.csv:10002:1", &["10000 rows"]);
    Case::new(&format!("{},1", "z".repeat(100_001)))
        .refused("zones.csv:2:1", &["bytes in this cell"]);
    Case::new("z,1")
        .table("series/s", &",".repeat(100_001))
        .refused("s.csv:1:100001", &["columns"]);
    Case::new("z,1")
        .table("series/s", &",".repeat(17_000_000))
        .refused("s.csv:1:1", &["bytes in this line"]);
    Case::new("z,1")
        .table("periods", &format!("period\n{}", rows(1_000_001, |t| t.to_string())))
        .refused("periods.csv:1000002:1", &["rows"]);
    let wide = Case::new(&rows(10_000, |z| format!("z{z},1")))
        .table("periods", &format!("period\n{}", rows(100_001, |t| t.to_string())));
    wide.refused("inputs:0:", &["periods times"]);
}

#[test]
fn a_file_is_refused_for_its_size_before_it_is_held() {
    let case = Case::new("z,1").file("inputs/links.csv", "");
    std::fs::File::options()
        .write(true)
        .open(case.path("inputs/links.csv"))
        .unwrap()
        .set_len(1 << 31)
        .unwrap();
    case.refused("links.csv:0:", &["1073741824 bytes"]);
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packed.write_all(&vec![b'\n'; 1 << 24]).unwrap();
    Case::new("z,1")
        .file("inputs/links.csv.gz", packed.finish().unwrap().repeat(65))
        .refused("links.csv.gz:0:", &["unpacked"]);
}

#[test]
fn countless_errors_are_cut_short() {
    let plants = format!(
        "plant,zone,capacity_mw,marginal_cost\n{}",
        rows(50_000, |p| format!("p{p},nowhere,1,1"))
    );
    let faults = Case::new("z,1").table("plants", &plants).faults();
    assert!(
        faults.len() == 201 && faults.iter().any(|fault| fault.message.contains("more errors"))
    );
}

#[test]
fn a_run_that_cannot_fit_is_refused_before_it_starts() {
    let case = Case::new("z,1")
        .table("periods", &format!("period\n{}", rows(90_000, |t| t.to_string())))
        .table(
            "storage",
            &format!(
                "storage,zone,discharge_mw,energy_mwh\n{}",
                rows(10_000, |s| format!("s{s},z,1,1"))
            ),
        );
    let (status, _, err) = firmcap(case.folder(), "run study.toml");
    assert!(status == 2 && err.contains("GB of memory"), "{err}");
    assert!(firmcap(case.folder(), "check study.toml").1.contains("A run will need about"));
    let (study, mut options) = (
        Case::new("z,1")
            .table("periods", &format!("period\n{}", rows(9000, |t| t.to_string())))
            .load(),
        Options::default(),
    );
    let fast = study.memory_estimate(&options);
    options.solver = Solver::Highs;
    assert!(fast < study.memory_estimate(&options));
}
