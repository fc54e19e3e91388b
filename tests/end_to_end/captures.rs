//! Recording a program, and replaying it.

use image::RgbImage;

use crate::support::{Sandbox, Server, glx_client};

/// A sandbox that holds `gears`, a capture of three small frames.
pub fn recorded_gears() -> Sandbox {
    let sandbox = Sandbox::on(Server::start());
    let record = "run --config standard --frames 3 --record gears";
    sandbox.sinopia(&format!("{record} -- glxgears -geometry 96x80")).succeeds();
    sandbox
}

/// Checks that a picture shows a red, a green and a blue gear.
#[track_caller]
pub fn assert_gears(picture: &RgbImage) {
    assert_eq!(picture.dimensions(), (96, 80));
    for channel in 0..3 {
        let leads = |pixel: [u8; 3]| (0..3).all(|c| c == channel || pixel[c] < pixel[channel] / 2);
        assert!(picture.pixels().filter(|pixel| leads(pixel.0)).count() > 200, "channel {channel}");
    }
}

#[test]
fn renders_any_frame_and_by_default_the_last() {
    let sandbox = recorded_gears();
    for (options, name) in [("--frame 0", "0.png"), ("--frame 2", "2.png"), ("", "last.png")] {
        sandbox.sinopia(&format!("render gears {options} -o {name}")).succeeds();
        assert_gears(&sandbox.picture(name));
    }
    sandbox.sinopia("render gears --config full -o full.png").succeeds();
    assert!(["last.png", "full.png"].iter().all(|it| sandbox.read(it) == sandbox.read("2.png")));
}

#[test]
fn a_program_that_never_swaps_gives_one_frame() {
    let sandbox = Sandbox::on(Server::start());
    sandbox.sinopia_with("run --record once --", &[glx_client(), "no_swap"]).succeeds();
    sandbox.sinopia("render once -o once.png").succeeds();
    assert!(sandbox.picture("once.png").pixels().all(|pixel| pixel.0 == [0, 255, 0]));
}

#[test]
fn a_killed_program_leaves_a_capture_that_opens_with_a_warning() {
    let sandbox = Sandbox::on(Server::start());
    let script = "glxgears -geometry 96x80 & until [ -e gears ]; do sleep 0.02; done; kill -9 $!";
    sandbox.sinopia_with("run --record gears -- sh -c", &[script]).succeeds();
    let outcome = sandbox.sinopia("render gears -o last.png");
    assert!(outcome.stderr.contains("warning: gears was cut short"), "{outcome:?}");
    outcome.succeeds();
    assert_gears(&sandbox.picture("last.png"));
}

/// A limit on the size of files fails a write part of the way through, as a full disk does.
#[test]
fn a_full_disk_ends_the_program_and_leaves_its_whole_frames() {
    let sandbox = Sandbox::on(Server::start());
    let script = "trap '' XFSZ; ulimit -f 80; exec glxgears -geometry 96x80 > /dev/null";
    let outcome = sandbox.sinopia_with("run --record gears -- sh -c", &[script]);
    outcome.refuses(&["cannot write the capture"]);
    let outcome = sandbox.sinopia("render gears -o last.png");
    assert!(outcome.stderr.contains("warning: gears was cut short"), "{outcome:?}");
    outcome.succeeds();
    assert_gears(&sandbox.picture("last.png"));
}

#[test]
fn bad_input_is_refused_and_the_old_picture_stays() {
    let sandbox = recorded_gears();
    let gears = sandbox.read("gears");
    let changed = |place: usize| {
        let mut bytes = gears.clone();
        bytes[place] ^= 2;
        bytes
    };
    sandbox.write("damaged", changed(gears.len() - 20));
    sandbox.write("future", changed(12));
    sandbox.write("stub", &gears[..200]);
    sandbox.write("empty", "");
    sandbox.write("old.png", "precious");
    for (input, words) in [
        ("damaged --frame 0", &["damaged at byte", "frame 2", "again"][..]),
        ("future", &["version 3", "upgrade"]),
        ("stub", &["before its first frame"]),
        ("empty", &["not a capture", "--record"]),
        ("gone.capture", &["gone.capture"]),
        (".", &["name a file"]),
        ("gears --frame 3", &["no frame 3", "0 to 2"]),
        ("gears --frame -1", &["-1"]),
        ("gears --size 64x64", &["--size"]),
        ("gears --config huge", &["huge"]),
    ] {
        sandbox.sinopia(&format!("render {input} -o old.png")).refuses(words);
    }
    sandbox.sinopia("render gears -o gone/new.png").refuses(&["gone/new.png"]);
    sandbox.sinopia("render gears -o ./gears").refuses(&["input"]);
    assert!(sandbox.read("old.png") == b"precious" && sandbox.read("gears") == gears);
    assert_eq!(sandbox.files(), ["damaged", "empty", "future", "gears", "old.png", "stub"]);
}

/// `version-1.capture` is never made again: it stands for the files that users have stored. It
/// has lit lists, indexed arrays, a mipmapped texture, fog, blending, stencil, lines and points.
#[test]
fn a_version_1_capture_still_gives_its_picture() {
    let stored =
        |name: &str| format!("{}/tests/end_to_end/stored/{name}", env!("CARGO_MANIFEST_DIR"));
    let sandbox = Sandbox::new();
    sandbox.sinopia_with("render --frame 1 -o now.png", &[stored("version-1.capture")]).succeeds();
    sandbox.sinopia_with("compare now.png", &[stored("version-1.png")]).succeeds();
}
