//! `sinopia bench`. No test here depends on how long anything takes.

use serde_json::Value;

use crate::captures::recorded_gears;
use crate::cosim::emit_with_a_fault;
use crate::support::{Outcome, Sandbox};

/// The results of a run with these arguments.
pub fn bench(sandbox: &Sandbox, arguments: &str) -> Vec<Value> {
    let json = sandbox.sinopia(&format!("bench --json {arguments}")).succeeds();
    assert_eq!(json.as_bytes(), sandbox.read("out/bench.json"));
    let report: Value = serde_json::from_str(&json).unwrap();
    assert_eq!(report["version"], 1);
    report["results"].as_array().unwrap().clone()
}

fn words_of_the_plot(sandbox: &Sandbox) -> Vec<String> {
    let svg = String::from_utf8(sandbox.read("out/bench.svg")).unwrap();
    let document = roxmltree::Document::parse(&svg).unwrap();
    let texts = document.descendants().filter(|node| node.has_tag_name("text"));
    texts.filter_map(|node| Some(node.text()?.trim().to_owned())).collect()
}

#[test]
fn llvmpipe_draws_what_the_model_does_in_every_workload() {
    let results = bench(&Sandbox::new(), "--on model,llvmpipe --size 96x64");
    assert_eq!(results.len(), scene::Workload::ALL.len());
    for result in results {
        assert!(result["difference"].as_f64().unwrap() < 1.0, "{result}");
        assert_eq!(result["model"]["items"], result["llvmpipe"]["items"]);
        assert!(result["model"]["seconds"].as_f64() > Some(0.0) && result["verilator"].is_null());
    }
}

#[test]
fn the_table_and_the_plot_have_each_workload_that_is_named() {
    let sandbox = Sandbox::new();
    let table = sandbox.sinopia("bench fill size-32 --config standard --size 16x16").succeeds();
    let rows: Vec<_> = table.lines().skip(1).take_while(|line| !line.is_empty()).collect();
    let names: Vec<_> = rows.iter().map(|row| row.split(' ').next().unwrap()).collect();
    assert_eq!(names, ["fill-flat", "fill-blended", "size-32"]);
    assert!(
        ["clocks each", "model/s", "llvmpipe/s"].iter().all(|it| table.contains(it)),
        "{table}"
    );
    let words = words_of_the_plot(&sandbox);
    assert!(names.iter().all(|name| words.iter().filter(|word| word == name).count() == 2));
}

#[test]
fn a_captures_frames_cost_what_they_do_in_cosim() {
    let sandbox = recorded_gears();
    let cosim: Value =
        serde_json::from_str(&sandbox.sinopia("cosim gears --frame 1 --json").succeeds()).unwrap();
    std::fs::rename(sandbox.path("gears"), sandbox.path("<a&b>")).unwrap();
    let results = bench(&sandbox, "<a&b> --frame 1,2");
    assert_eq!([&results[0]["name"], &results[1]["name"]], ["<a&b> 1", "<a&b> 2"]);
    assert_eq!(results[0]["verilator"]["cycles"], cosim["frames"][0]["cycles"]);
    assert!(results[1]["model"]["seconds"].as_f64() > Some(0.0));
    assert!(words_of_the_plot(&sandbox).contains(&"<a&b> 2".into()));
}

#[test]
fn hardware_that_draws_wrongly_is_a_mismatch() {
    let sandbox = Sandbox::new();
    emit_with_a_fault(&sandbox, "fragment");
    for input in ["fill-blended", "knot"] {
        let options = "--on verilator --config standard --size 16x16 --verilog edited";
        sandbox.sinopia(&format!("bench {input} {options}")).mismatches();
    }
}

#[test]
fn without_mesa_it_goes_on_unless_llvmpipe_was_asked_for() {
    let sandbox = Sandbox::new();
    let without_mesa = |options: &str| {
        let mut command =
            sandbox.command(&format!("bench fill-flat --config standard --size 8x8 {options}"));
        Outcome::of(command.env("__EGL_VENDOR_LIBRARY_FILENAMES", sandbox.path("none")))
    };
    without_mesa("--on llvmpipe").refuses(&["llvmpipe", "install"]);
    let outcome = without_mesa("");
    assert!(outcome.stderr.contains("warning: llvmpipe was not found"), "{outcome:?}");
    assert!(!outcome.succeeds().contains("llvmpipe"));
}

#[test]
fn bad_input_is_refused_in_one_line() {
    let sandbox = Sandbox::new();
    sandbox.write("file", "precious");
    for (arguments, words) in [
        ("lights-3", &["lights-3", "--help"][..]),
        ("file", &["file", "capture"]),
        ("--on gpu", &["gpu", "llvmpipe"]),
        ("fill --frame 3", &["--frame"]),
        ("knot --on llvmpipe", &["only workloads"]),
        ("--on model --memory sdram", &["--on verilator"]),
        ("--on model --out file", &["cannot write file"]),
        ("--on model --config small --size 2048x2048", &["smaller --size"]),
    ] {
        sandbox.sinopia(&format!("bench {arguments}")).refuses(words);
    }
}
