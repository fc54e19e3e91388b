//! Looking into a capture, from its frames down to a pixel.

use std::fs::File;

use driver::{Context, Gpu, Surface, Visual, gl};
use isa::Config;
use isa::capture::{Capture, Recorder};
use refmodel::Model;
use serde_json::{Value, json};

use crate::support::Sandbox;

/// A sandbox that holds `layers`: an empty frame, and one in which a rectangle meets each fate in
/// the top left quarter.
fn recorded_layers() -> Sandbox {
    let sandbox = Sandbox::new();
    let file = File::create(sandbox.path("unmarked")).unwrap();
    let gpu = Gpu::new(Box::new(Recorder::new(Model::new(Config::STANDARD), file).unwrap()));
    let visual = Visual { depth: true, stencil: true, ..Visual::default() };
    let surface = Surface::new(&gpu, 16, 8, visual).unwrap();
    let mut gl = Context::new(&gpu, None);
    let mut draw = || -> driver::Result {
        gl.make_current(&surface, &surface)?;
        gl.finish()?;
        surface.swap()?;
        gl.clear(gl::COLOR_BUFFER_BIT | gl::DEPTH_BUFFER_BIT)?;
        gl.alpha_func(gl::GREATER, 0.6)?;
        gl.stencil_func(gl::EQUAL, 3, 1)?;
        for (test, alpha) in [gl::DEPTH_TEST, gl::BLEND, gl::STENCIL_TEST, gl::ALPHA_TEST]
            .into_iter()
            .zip([1.0, 1.0, 1.0, 0.2])
        {
            gl.enable(test)?;
            gl.color([1.0, 0.4, 0.0, alpha]);
            gl.rect(-1.0, 0.0, 0.0, 1.0)?;
        }
        gl.finish()?;
        surface.swap()
    };
    draw().unwrap();
    // The GPU keeps its recorder, so it takes a copy to give the capture its end mark.
    let mut capture = Capture::open(File::open(sandbox.path("unmarked")).unwrap()).unwrap();
    let file = File::create(sandbox.path("layers")).unwrap();
    let mut copy = Recorder::new(Model::new(Config::STANDARD), file).unwrap();
    (0..capture.frames()).try_for_each(|_| capture.play_frame(&mut copy).map(drop)).unwrap();
    copy.finish().unwrap();
    sandbox
}

fn inspect(sandbox: &Sandbox, options: &str) -> Value {
    serde_json::from_str(&sandbox.sinopia(&format!("inspect {options} --json")).succeeds()).unwrap()
}

fn each(list: &Value, pointer: &str) -> Value {
    list.as_array()
        .unwrap()
        .iter()
        .map(|it| it.pointer(pointer).cloned().unwrap_or_default())
        .collect()
}

#[test]
fn lists_the_frames_and_the_draws_of_one() {
    let sandbox = recorded_layers();
    let all = inspect(&sandbox, "layers");
    assert_eq!(each(&all["frames"], "/triangles"), json!([0, 8]));
    assert_eq!(each(&all["frames"], "/fragments"), json!([0, 4 * 32]));
    let one = inspect(&sandbox, "layers --frame 1");
    assert_eq!(one["frames"], json!([all["frames"][1]]));
    assert_eq!(each(&one["draws"], "/vertices"), json!([null, 4, 4, 4, 4]));
    assert_eq!(one["draws"][4]["operations"], json!(["alpha", "stencil", "depth", "blend"]));
    insta::assert_snapshot!(sandbox.sinopia("inspect layers --frame 1").succeeds());
}

#[test]
fn shows_the_state_of_a_draw() {
    let sandbox = recorded_layers();
    let state = inspect(&sandbox, "layers --draw 4");
    assert_eq!(state["operations"]["alpha_reference"], 153);
    assert_eq!(state["geometry"]["viewport"]["scale"][0], 8.0);
    assert!(state["program"][0].as_str().unwrap().starts_with("DP4 "), "{state}");
    assert_eq!(inspect(&sandbox, "layers --draw 0")["clear"]["depth"], 0xff_ffff);
    let text = sandbox.sinopia("inspect layers --draw 3").succeeds();
    assert!(text.contains("\n    test: Equal\n    reference: 3\n"), "{text}");
}

#[test]
fn tells_why_each_fragment_at_a_pixel_passed_or_failed() {
    let sandbox = recorded_layers();
    let story = inspect(&sandbox, "layers --pixel 1,2");
    let verdicts = each(&story["touches"], "/fragment/verdict");
    assert_eq!(verdicts, json!([null, "passed", "depth", "stencil", "alpha"]));
    assert_eq!(story["colour"], json!([255, 102, 0, 255]));
    assert_eq!(each(&inspect(&sandbox, "layers --pixel 1,4")["touches"], "/draw"), json!([0]));
    let primitive = |pixel| {
        inspect(&sandbox, &format!("layers --pixel {pixel}"))["touches"][1]["fragment"]["primitive"]
            .clone()
    };
    assert_ne!(primitive("0,0"), primitive("7,3"));
    insta::assert_snapshot!(sandbox.sinopia("inspect layers --pixel 1,2").succeeds());
}

#[test]
fn the_story_of_a_scenes_pixel_ends_in_its_picture() {
    let sandbox = Sandbox::new();
    sandbox.sinopia("render knot --size 64x48 -o knot.png").succeeds();
    let story = inspect(&sandbox, "knot --size 64x48 --pixel 30,20");
    let last = story["touches"].as_array().unwrap().last().unwrap();
    assert_eq!(last["after"]["colour"], story["colour"]);
    let shown = sandbox.picture("knot.png").get_pixel(30, 20).0;
    assert_eq!(json!(story["colour"].as_array().unwrap()[..3]), json!(shown));
}

#[test]
fn what_is_not_there_is_refused() {
    let sandbox = recorded_layers();
    for (options, words) in [
        ("--draw 5", &["frame 1 has no draw 5", "0 to 4"][..]),
        ("--pixel 16,0", &["no pixel 16,0", "to 15,7"]),
        ("--pixel 3", &["320,240"]),
        ("--pixel 1,1 --draw 1", &["--draw"]),
        ("--frame 2", &["no frame 2"]),
    ] {
        sandbox.sinopia(&format!("inspect layers {options}")).refuses(words);
    }
}
