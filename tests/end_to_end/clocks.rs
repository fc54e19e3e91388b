//! Holds the built-in workloads and scenes to the clocks that are recorded in `clocks.json`.

use std::collections::BTreeMap;
use std::path::Path;
use std::{env, fs};

use crate::bench::bench;
use crate::support::Sandbox;

/// By how many in a hundred a count may leave its record.
const LEEWAY: u64 = 3;
/// Each preset, and what it runs. Every workload is the default.
const RUNS: [(&str, &str); 4] = [
    ("standard", ""),
    ("standard", "knot"),
    ("full", "fill-blended lights-2 state-texture"),
    ("small", "fill-blended size-32"),
];

#[test]
fn no_count_leaves_its_record_by_more_than_three_percent() {
    let (sandbox, mut counts) = (Sandbox::new(), BTreeMap::new());
    for (preset, input) in RUNS {
        for result in
            bench(&sandbox, &format!("{input} --on verilator --config {preset} --size 72x40"))
        {
            let name = format!("{preset} {}", result["name"].as_str().unwrap());
            counts.insert(name, result["verilator"]["cycles"].as_u64().unwrap());
        }
    }
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/end_to_end/clocks.json");
    if env::var_os("SINOPIA_RECORD_CLOCKS").is_some() {
        fs::write(&path, serde_json::to_string_pretty(&counts).unwrap() + "\n").unwrap();
    }

    let record: BTreeMap<String, u64> = serde_json::from_slice(&fs::read(path).unwrap()).unwrap();
    assert!(record.keys().eq(counts.keys()), "the workloads have changed; run `make clocks`");
    // A fall fails too, or the record would let a later rise pass.
    let strays = counts
        .iter()
        .filter(|&(name, now)| 100 * now.abs_diff(record[name]) > LEEWAY * record[name]);
    let strays: Vec<_> =
        strays.map(|(name, now)| format!("{name}: {} to {now}", record[name])).collect();
    assert!(strays.is_empty(), "{strays:#?}\nIf that is meant, run `make clocks`");
}
