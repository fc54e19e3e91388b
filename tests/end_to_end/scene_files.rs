//! Scene files in `render`, `cosim` and `view`.

use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use image::RgbImage;

use crate::support::{Outcome, Sandbox, Server};

/// A textured, glowing roof, a clear and shiny gable, a line and a point.
const HUT: &str = "mtllib hut.mtl
v -1 0 1\nv 1 0 1\nv 0 1 1\nv 1 0 -1\nv 0 1 -1\nv 0 1.5 -1\nv -1 1 0
vt 0 0\nvt 2 0\nvt 2 1\nvt 0 1
usemtl tiles\nf 2/1 4/2 5/3 3/4
usemtl glass\nf 1 2 3\nl 5 6\np 7
";
const MATERIALS: &str = "newmtl tiles\nmap_Kd tiles.png\nKe 0 0 0.3
newmtl glass\nKd 0.2 0.8 0.3\nKs 1 1 1\nNs 10\nd 0.6
";
/// A triangle that slides along x for a second, and two cameras.
const SLIDE: &str = r#"{"asset": {"version": "2.0"},
"nodes": [{"mesh": 0}, {"camera": 0, "translation": [0, 0, 4]}, {"camera": 0, "name": "Far", "translation": [0, 0, 9]}],
"cameras": [{"type": "perspective", "perspective": {"yfov": 0.7853981633974483, "znear": 0.1}}],
"meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}],
"animations": [{"samplers": [{"input": 1, "output": 2}], "channels": [{"sampler": 0, "target": {"node": 0, "path": "translation"}}]}],
"accessors": [{"bufferView": 0, "componentType": 5126, "type": "VEC3", "count": 3},
  {"bufferView": 0, "byteOffset": 8, "componentType": 5126, "type": "SCALAR", "count": 2},
  {"bufferView": 0, "componentType": 5126, "type": "VEC3", "count": 2}],
"bufferViews": [{"buffer": 0, "byteLength": 36}], "buffers": [{"uri": "slide.bin", "byteLength": 36}]}"#;

fn furnished(sandbox: Sandbox) -> Sandbox {
    sandbox.write("hut.obj", HUT);
    sandbox.write("hut.mtl", MATERIALS);
    let tiles = RgbImage::from_fn(12, 10, |x, y| [200, (20 * x) as u8, (y % 2 * 99) as u8].into());
    tiles.save(sandbox.path("tiles.png")).unwrap();
    sandbox.write("slide.gltf", SLIDE);
    sandbox.write(
        "slide.bin",
        [0f32, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0].map(f32::to_le_bytes).as_flattened(),
    );
    sandbox
}

fn render(sandbox: &Sandbox, arguments: &str) -> RgbImage {
    sandbox.sinopia(&format!("render {arguments} -o rendered.png")).succeeds();
    sandbox.picture("rendered.png")
}

#[test]
fn the_verilog_of_each_preset_draws_what_render_does() {
    let sandbox = furnished(Sandbox::new());
    let rendered = render(&sandbox, "hut.obj --size 48x36");
    assert!(rendered.pixels().filter(|it| it[0] > 100).count() > 100);
    for preset in ["small", "standard", "full"] {
        sandbox.sinopia(&format!("cosim hut.obj --size 48x36 --config {preset}")).succeeds();
        assert!(sandbox.picture("out/verilator.png") == rendered, "{preset}");
    }
}

#[test]
fn a_camera_and_a_time_choose_the_picture() {
    let sandbox = furnished(Sandbox::new());
    let slide = |options: &str| render(&sandbox, &format!("slide.gltf --size 48x36 {options}"));
    let (first, far, later) = (slide(""), slide("--camera 2"), slide("--time 0.5"));
    assert!(first != far && first != later && first != slide("--camera fit"));
    assert!(first == slide("--camera 1") && far == slide("--camera far"));
    assert!(far == slide("--camera 0,0,9:0,0,0") && far != slide("--camera 0,0,9:0,0,0:20"));
    assert!(later == slide("--frame 15") && later == slide("--camera -0.5,0,4:-0.5,0,0"));
    sandbox.sinopia("cosim slide.gltf --size 48x36 --time 0.5 --config standard").succeeds();
    assert!(sandbox.picture("out/verilator.png") == later);
}

#[test]
fn what_is_missing_gives_a_warning_and_a_picture() {
    let sandbox = furnished(Sandbox::new());
    std::fs::remove_file(sandbox.path("tiles.png")).unwrap();
    let outcome = sandbox.sinopia("render hut.obj -o hut.png");
    assert!(
        outcome.stderr.contains("sinopia: warning: hut.mtl, line 2: cannot find tiles.png\n"),
        "{outcome:?}"
    );
    outcome.succeeds();
    assert_eq!(sandbox.picture("hut.png").dimensions(), (640, 480));
}

#[test]
fn bad_input_is_refused_and_nothing_is_written() {
    let sandbox = furnished(Sandbox::new());
    sandbox.write("bad.obj", "v 0 0 0\nv 1 0 zero\n");
    sandbox.write("part.stl", "solid part\n");
    let before = sandbox.files();
    for (arguments, words) in [
        ("render bad.obj -o a.png", &["bad.obj, line 2: \"zero\" is not a number"][..]),
        ("cosim bad.obj", &["bad.obj, line 2"]),
        ("view bad.obj", &["bad.obj, line 2"]),
        ("render part.stl -o a.png", &["part.stl", "OBJ, glTF or VRML97"]),
        ("render slide.gltf --camera 3 -o a.png", &["no camera \"3\"", "1, 2 (Far), fit"]),
        ("render slide.gltf --time -1 -o a.png", &["--time", "seconds from 0"]),
        ("render knot --camera top -o a.png", &["--camera is for scene files"]),
        ("view hut.obj", &["cannot open a window", "DISPLAY"]),
    ] {
        sandbox.sinopia(arguments).refuses(words);
    }
    assert_eq!(sandbox.files(), before);
}

/// The top left of the screen that Xvfb keeps in a file, in the XWD format.
fn screen(file: &[u8], (width, height): (u32, u32)) -> RgbImage {
    let field = |number: usize| u32::from_be_bytes(file[4 * number..][..4].try_into().unwrap());
    let (start, pitch) = (field(0) + 12 * field(19), field(12));
    RgbImage::from_fn(width, height, |x, y| {
        [2, 1, 0].map(|lane| file[(start + y * pitch + 4 * x + lane) as usize]).into()
    })
}

#[test]
fn view_orbits_pans_and_zooms() {
    let memory = Sandbox::new();
    let server = Server::with(24, &["-fbdir", memory.path("").to_str().unwrap()]);
    let display = server.display.clone();
    let sandbox = furnished(Sandbox::on(server));
    let act = |actions: &str| {
        Outcome::of(Command::new("xdotool").args(actions.split(' ')).env("DISPLAY", &display))
            .succeeds()
    };
    let first = render(&sandbox, "hut.obj --size 96x72");
    // Repeats some actions until the window is as wanted, since it polls its input.
    let until = |actions: &str, is_wanted: &dyn Fn(&RgbImage) -> bool| {
        let start = Instant::now();
        loop {
            act(&format!("{actions} sleep 0.1"));
            let shown = screen(&memory.read("Xvfb_screen0"), first.dimensions());
            if is_wanted(&shown) {
                return shown;
            }
            assert!(start.elapsed() < Duration::from_secs(60), "{actions} had no effect");
        }
    };
    let view = sandbox.command("view hut.obj --size 96x72").stdout(Stdio::piped()).spawn().unwrap();
    act("search --sync --onlyvisible --name Sinopia windowmove 0 0");
    until("mousemove 200 200", &|shown| *shown == first);

    let drag = |button| {
        format!(
            "mousemove 40 30 mousedown {button} sleep 0.1 mousemove 50 35 sleep 0.1 mouseup {button}"
        )
    };
    for actions in [drag(1), drag(3), "click 4".into(), "key Left".into()] {
        until(&format!("{actions} mousemove 95 71"), &|shown| *shown != first);
        until("key Home", &|shown| *shown == first);
    }
    act("key Up");
    until("mousemove 95 71", &|shown| *shown != first);
    // That may have caught the picture half drawn.
    let last = until("mousemove 95 71", &|_| true);
    act("key q");
    let ended = view.wait_with_output().unwrap();
    assert!(ended.status.success());
    let again = render(&sandbox, &format!("hut.obj {}", String::from_utf8(ended.stdout).unwrap()));
    assert!(again.dimensions() == last.dimensions());
    assert!(again.iter().zip(last.iter()).filter(|(a, b)| a.abs_diff(**b) > 2).count() < 10);
}
