//! From a mismatch to the unit, the triangle and the clock.

use serde_json::Value;

use crate::cosim::emit_with_a_fault;
use crate::support::Sandbox;

#[test]
fn a_mismatch_names_its_unit_its_primitive_and_its_field_and_leaves_a_waveform() {
    let sandbox = Sandbox::new();
    emit_with_a_fault(&sandbox, "fragment");
    let outcome =
        sandbox.sinopia("cosim --config standard --size 32x24 --verilog edited --json --report");
    let found = serde_json::from_str::<Value>(&outcome.stdout).unwrap()["divergence"].take();
    outcome.mismatches();
    assert_eq!([&found["unit"], &found["field"]], ["fragment", "access_0_pixel"], "{found}");
    assert!(found["primitive"].is_u64() && found["model"] != found["verilog"], "{found}");
    let page = String::from_utf8(sandbox.read("out/report.html")).unwrap();
    assert!(page.contains("The first to differ is the unit fragment in cycle"));

    // An FST file's header has its first and last time after a tag and a length.
    let waveform = sandbox.read(found["waveform"].as_str().unwrap());
    let [first, last] =
        [9, 17].map(|at| u64::from_be_bytes(waveform[at..at + 8].try_into().unwrap()));
    let time = 2 * found["cycle"].as_u64().unwrap();
    assert!((first..last).contains(&time) && last - first < 2500, "{first} {time} {last}");

    // The model has that primitive of that draw leave that colour at that pixel.
    let pixel = format!("{},{}", found["pixel"][0], found["pixel"][1]);
    let history = sandbox
        .sinopia(&format!("inspect knot --config standard --size 32x24 --pixel {pixel}"))
        .succeeds();
    let named = format!("draw {}, primitive {}:", found["draw"], found["primitive"]);
    let colour = (found["model"].as_u64().unwrap() as u32).swap_bytes();
    let (_, after) = history.split_once(&named).unwrap_or_else(|| panic!("{found}\n{history}"));
    assert!(after.contains(&format!("leaves rgba {colour:08x}")), "{found}\n{history}");

    sandbox.sinopia("cosim --config standard --size 8x8").succeeds();
    assert!(!sandbox.path("out/divergence.fst").exists());
}

#[test]
fn bad_options_of_the_campaigns_are_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("file", "precious");
    for (command, words) in [
        ("cosim --stages sometimes", &["always", "never"][..]),
        ("mutate --count 0", &["--count"]),
        ("mutate --config small --unit clip", &["no unit clip", "rasterize"]),
        ("coverage --out file", &["cannot write file"]),
    ] {
        sandbox.sinopia(command).refuses(words);
    }
}
