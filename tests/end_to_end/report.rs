//! The HTML report, in a browser.

use std::fs;

use serde_json::Value;

use crate::browser::Browser;
use crate::captures::recorded_gears;
use crate::cosim::emit_with_a_fault;
use crate::support::Sandbox;

#[test]
fn identical_pictures_zoom_and_move_together_above_the_clocks() {
    let sandbox = Sandbox::new();
    let json = sandbox.sinopia("cosim --config standard --size 64x48 --json --report").succeeds();
    let json: Value = serde_json::from_str(&json).unwrap();
    // It stands alone.
    fs::rename(sandbox.path("out/report.html"), sandbox.path("moved.html")).unwrap();
    let mut browser = Browser::open(&sandbox.path("moved.html"));
    assert_eq!(browser.text("h1"), "The model and the Verilog are identical");
    let clocks = browser.text("#frames td:nth-child(2)").replace(',', "");
    assert_eq!(clocks, json["frames"][0]["cycles"].to_string());
    assert!(
        browser.text("#units").contains("rasterize") && browser.text("#clients").contains("texels")
    );

    let [left, top, width, height] = browser.rectangle("#model");
    let pixel = [left + width * 20.5 / 64.0, top + height * 30.5 / 48.0];
    for _ in 0..4 {
        browser.scroll(pixel, -100.0);
    }
    assert!((browser.rectangle("#diff")[2] / width - 4.0).abs() < 0.01);
    browser.drag(pixel, pixel);
    let [red, green, blue] = sandbox.picture("out/model.png")[(20, 30)].0;
    assert!(
        browser
            .text("#verilator-value")
            .starts_with(&format!("rgba {red:02x}{green:02x}{blue:02x}"))
    );
    assert_eq!(browser.text("#diff-value"), "x 20 y 30: none");

    let before = browser.rectangle("#verilator")[0];
    browser.drag(pixel, [pixel[0] + 50.0, pixel[1]]);
    assert!((browser.rectangle("#verilator")[0] - before - 50.0).abs() < 0.01);
    browser.press("ArrowLeft");
    assert_eq!(browser.text("#place"), "19,30");
    browser.click("#fit");
    assert_eq!(browser.rectangle("#model"), [left, top, width, height]);
    browser.assert_quiet();
}

#[test]
fn a_mismatch_leads_to_its_pixel_and_names_stay_text() {
    let sandbox = recorded_gears();
    let (name, folder) = ("<b id=bold>gears & 'co' \"é\"", "<!-- edited");
    emit_with_a_fault(&sandbox, "vertex_engine");
    fs::rename(sandbox.path("gears"), sandbox.path(name)).unwrap();
    fs::rename(sandbox.path("edited"), sandbox.path(folder)).unwrap();
    let line = sandbox
        .sinopia_with("cosim --report r.html --stages never --verilog", &[folder, name])
        .mismatches();
    let mut browser = Browser::open(&sandbox.path("r.html"));
    assert_eq!(browser.text("title"), format!("{name}: the model and the Verilog differ"));
    assert_eq!(browser.text("#input"), name);
    assert!(browser.text("#verilog").ends_with(folder));
    assert_eq!(browser.evaluate("document.querySelectorAll('#bold').length"), 0);

    browser.click("#next");
    let place = browser.text("#place");
    let (x, y) = place.split_once(',').unwrap();
    let [model, verilog] = ["#model-value", "#verilator-value"].map(|it| browser.text(it));
    assert!(line.contains(&format!("at x {x} y {y} from the top left, is {model} ")), "{line}");
    assert!(line.contains(&format!("in the model and {verilog} ")), "{line}");

    // The command that it offers runs as it stands.
    let offered = browser.text("#pixel code").replacen("sinopia", env!("CARGO_BIN_EXE_sinopia"), 1);
    let mut shell = std::process::Command::new("sh");
    let told =
        crate::support::Outcome::of(shell.args(["-c", &offered]).current_dir(sandbox.path(".")));
    assert!(told.succeeds().contains(&format!("Frame 0 shows {model} at x {x} y {y}")));
    browser.assert_quiet();
}

#[test]
fn an_input_after_the_option_is_not_overwritten() {
    let sandbox = Sandbox::new();
    sandbox.write("game.capture", "precious");
    sandbox.sinopia("cosim --report game.capture").refuses(&["game.capture", ".html", "before"]);
    assert_eq!(sandbox.read("game.capture"), b"precious");
}
