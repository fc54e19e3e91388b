//! The commands that use the Verilog. Compiling it is what takes the time, so every test here
//! uses `standard`, and the same edits as the harness's own tests: they share the cached builds.

use std::fs;

use serde_json::Value;

use crate::captures::{assert_gears, recorded_gears};
use crate::support::{Outcome, Sandbox, Server};

const SMALL_SCENE: &str = "--config standard --size 64x48";

/// Emits the Verilog to `edited`, and makes one unit add where it should multiply.
pub fn emit_with_a_fault(sandbox: &Sandbox, unit: &str) {
    sandbox.sinopia("emit --config standard --out edited").succeeds();
    let name = format!("edited/sinopia_{unit}.v");
    let text = String::from_utf8(sandbox.read(&name)).unwrap();
    assert!(text.contains(" * "));
    // What the Verilog prints must not get among the results.
    let text = text.replace("endmodule", "initial $display(\"edited\");\nendmodule");
    sandbox.write(&name, text.replace(" * ", " + "));
}

#[test]
fn the_default_scene_is_identical_and_is_what_render_draws() {
    let sandbox = Sandbox::new();
    fs::create_dir(sandbox.path("out")).unwrap();
    sandbox.write("out/diff.png", "from an earlier run");
    let said = sandbox.sinopia(&format!("cosim {SMALL_SCENE}")).succeeds();
    assert!(said.contains("identical") && said.contains("out/verilator.png"), "{said}");
    assert!(!sandbox.path("out/diff.png").exists());
    assert!(
        ["starved", "\nrasterize ", "\ntexels ", "hits"].iter().all(|it| said.contains(it)),
        "{said}"
    );
    sandbox.sinopia(&format!("render knot {SMALL_SCENE} -o knot.png")).succeeds();
    let knot = sandbox.picture("knot.png");
    assert!(
        knot == sandbox.picture("out/model.png") && knot == sandbox.picture("out/verilator.png")
    );
    sandbox.sinopia(&format!("render knot {SMALL_SCENE} --frame 30 -o later.png")).succeeds();
    assert!(knot != sandbox.picture("later.png"));
}

#[test]
fn a_scene_is_refused_by_a_configuration_without_its_hardware() {
    let refusal = Sandbox::new().sinopia(&format!("cosim skin {SMALL_SCENE}"));
    refusal.refuses(&["skin", "full", "point_sizes = 1"]);
}

#[test]
fn glxgears_runs_in_lockstep() {
    let sandbox = Sandbox::on(Server::start());
    let run = "run --on cosim --config standard --frames 3 --record gears";
    let outcome = sandbox.sinopia(&format!("{run} -- glxgears -geometry 96x80"));
    assert!(!outcome.stderr.contains("sinopia:"), "{outcome:?}");
    outcome.succeeds();
    sandbox.sinopia("render gears --on verilator -o gears.png").succeeds();
    assert_gears(&sandbox.picture("gears.png"));
}

#[test]
fn one_frame_of_a_capture_costs_what_it_does_among_the_others() {
    let sandbox = recorded_gears();
    let cosim = |options: &str| -> Value {
        let json = sandbox.sinopia(&format!("cosim gears --json {options}")).succeeds();
        serde_json::from_str(&json).unwrap()
    };
    let (all, one) = (cosim("--out all"), cosim("--frame 2 --out one"));
    assert!(all["identical"] == true && one["identical"] == true);
    assert_eq!([&all, &one].map(|report| report["frames"].as_array().unwrap().len()), [3, 1]);
    let (among, alone) = (&all["frames"][2], &one["frames"][0]);
    for count in ["frame", "triangles", "fragments", "bytes_written"] {
        assert!(alone[count].as_u64() > Some(0) && alone[count] == among[count], "{all} {one}");
    }
    for counter in ["vertex_miss", "tile_store_words"] {
        let [alone, among] = [alone, among].map(|frame| frame["counters"][counter].as_u64());
        assert!(alone > Some(0) && alone == among, "{counter}");
    }
    assert_eq!(sandbox.read("one/verilator.png"), sandbox.read("all/verilator.png"));
    assert_gears(&sandbox.picture("one/verilator.png"));
    let ideal = cosim("--frame 2 --memory ideal");
    assert!(ideal["frames"][0]["cycles"].as_u64() < alone["cycles"].as_u64());
}

#[test]
fn a_changed_operator_is_a_mismatch() {
    let sandbox = recorded_gears();
    for unit in ["vertex_engine", "rasterize", "fragment"] {
        emit_with_a_fault(&sandbox, unit);
        // Only the scene blends, which is where the fragment unit multiplies.
        let input = if unit == "fragment" { SMALL_SCENE } else { "gears" };
        let outcome = sandbox
            .sinopia(&format!("cosim {input} --verilog edited --json --stages never --out {unit}"));
        assert_eq!(serde_json::from_str::<Value>(&outcome.stdout).unwrap()["identical"], false);
        assert!(outcome.mismatches().contains("in frame 0"));
        let diff = sandbox.picture(&format!("{unit}/diff.png"));
        assert!(diff.pixels().any(|pixel| pixel.0 == [255, 0, 0]), "{unit}");
    }
}

/// Each case of a JUnit file: its name, and the tag of what it holds.
pub fn cases(sandbox: &Sandbox, name: &str) -> Vec<String> {
    let text = String::from_utf8(sandbox.read(name)).unwrap();
    let document = roxmltree::Document::parse(&text).unwrap();
    let suite = document.root_element().first_element_child().unwrap();
    let describe = |case: roxmltree::Node| {
        let content = case.first_element_child().unwrap().tag_name().name();
        format!("{}: {content}", case.attribute("name").unwrap())
    };
    let cases: Vec<_> = suite.children().filter(|it| it.is_element()).map(describe).collect();
    for (count, tag) in [("tests", ""), ("failures", "failure"), ("errors", "error")] {
        let found = cases.iter().filter(|case| case.ends_with(tag)).count();
        assert_eq!(suite.attribute(count), Some(&*found.to_string()));
    }
    cases
}

#[test]
fn shards_have_each_frame_once_and_report_as_junit() {
    let sandbox = recorded_gears();
    let name = "<gears> & \"co\"\u{1}";
    fs::rename(sandbox.path("gears"), sandbox.path(name)).unwrap();
    let shard = |shard: &str| {
        sandbox.sinopia_with(&format!("cosim --shard {shard} --junit a.xml"), &[name]).succeeds();
        cases(&sandbox, "a.xml")
    };
    assert_eq!(shard("1/2"), ["frame 0: system-out", "frame 1: system-out"]);
    assert_eq!(shard("2/2"), ["frame 2: system-out"]);
    assert_gears(&sandbox.picture("out/verilator.png"));
    assert!(shard("9/9").is_empty());
}

#[test]
fn junit_tells_a_mismatch_from_a_missing_tool() {
    let sandbox = recorded_gears();
    emit_with_a_fault(&sandbox, "vertex_engine");
    sandbox.sinopia("cosim gears --verilog edited --stages never --junit a.xml").mismatches();
    assert_eq!(
        cases(&sandbox, "a.xml"),
        ["frame 0: failure", "frame 1: skipped", "frame 2: skipped"]
    );
    let mut without_tools = sandbox.command("cosim gears --frame 1 --junit a.xml");
    Outcome::of(without_tools.env("PATH", "")).refuses(&["verilator"]);
    assert_eq!(cases(&sandbox, "a.xml"), ["frame 1: error"]);
}

#[test]
fn run_reports_a_mismatch_that_a_wrapper_hides() {
    let sandbox = Sandbox::on(Server::start());
    emit_with_a_fault(&sandbox, "vertex_engine");
    let run = "run --on cosim --config standard --verilog edited --frames 1 -- sh -c";
    sandbox.sinopia_with(run, &["cd /; glxgears -geometry 96x80 & exit 0"]).mismatches();
    assert_gears(&sandbox.picture("out/model.png"));
    assert!(sandbox.picture("out/model.png") != sandbox.picture("out/verilator.png"));
}

#[test]
fn emit_gives_the_same_bytes_every_time() {
    let sandbox = Sandbox::new();
    let [first, second] = ["first", "second/nested"].map(|folder| {
        sandbox.sinopia(&format!("emit --config standard --out {folder}")).succeeds();
        let files = fs::read_dir(sandbox.path(folder)).unwrap().map(Result::unwrap);
        files
            .map(|file| (file.file_name(), fs::read_to_string(file.path()).unwrap()))
            .collect::<std::collections::BTreeMap<_, _>>()
    });
    assert!(
        first == second
            && first["sinopia.v".as_ref() as &std::ffi::OsStr].contains("module sinopia")
    );
}

#[test]
fn bad_input_is_refused_in_one_line() {
    let sandbox = Sandbox::new();
    sandbox.write("file", "precious");
    fs::create_dir(sandbox.path("broken")).unwrap();
    sandbox.write("broken/sinopia.v", "module sinopia(; endmodule");
    let tiny = "fill --config standard --size 8x8";
    for (arguments, words) in [
        ("cosim teapot".into(), &["teapot", "knot"][..]),
        ("cosim --size 4096x4096".into(), &["4096", "2048"]),
        ("cosim --size 0x1".into(), &["640x480"]),
        ("cosim --shard 0/4".into(), &["from 1 to N"]),
        ("cosim --shard 5/4".into(), &["from 1 to N"]),
        ("cosim --shard 2".into(), &["I/N"]),
        (format!("cosim {tiny} --junit gone/a.xml"), &["gone/a.xml"]),
        ("cosim --memory tape".into(), &["tape", "ddr3", "sdram"]),
        ("render fill --config small --size 2048x2048 -o a.png".into(), &["smaller --size"]),
        (format!("cosim {tiny} --out file"), &["cannot write file"]),
        (format!("cosim {tiny} --verilog gone"), &["gone", "sinopia emit"]),
        (format!("cosim {tiny} --verilog broken"), &["sinopia.v", "syntax error"]),
        (format!("cosim {tiny} --waveform gone/w.fst"), &["gone/w.fst"]),
        (format!("render {tiny} --memory ideal -o a.png"), &["--on verilator"]),
        ("run --on cosim -- no-such-program".into(), &["no-such-program"]),
        ("emit".into(), &["--out"]),
        ("emit --config standard --out file".into(), &["cannot write file"]),
        ("synth --unit teapot".into(), &["teapot", "rasterize"]),
    ] {
        let arguments: String = arguments;
        sandbox.sinopia(&arguments).refuses(words);
    }
    let mut without_tools = sandbox.command(&format!("cosim {tiny}"));
    Outcome::of(without_tools.env("PATH", "")).refuses(&["verilator", "install"]);
    assert_eq!(sandbox.read("file"), b"precious");
}
