//! The simulated board: what its monitor shows is what the model draws.
//!
//! A board that breaks a timing of its SDRAM or its video, or runs dry, ends each of these tests.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use driver::{Buffer, Context, Gpu, Pixels, Surface, TexImage, Visual, gl};
use fpga::board::{Board, Leds};
use image::{Rgb, RgbImage, imageops};
use isa::Device;
use isa::field::Field;
use link::serial::Serial;
use link::{Mirrored, Spi};
use refmodel::Model;
use testbenches::board::{Setup, SimulatedBoard};
use testbenches::monitor::at_scan_out_depth;

use crate::support::{Sandbox, Server};

const SCREEN: [u32; 2] = [640, 480];
/// Longer than two frames of video.
const TWO_FRAMES: Duration = Duration::from_millis(34);
/// Only a board that hangs takes this long to say its next line.
const HANG: Duration = Duration::from_secs(1200);

/// Draws and presents a corridor of bricks, whose texture is small enough for a simulated UART.
fn corridor(
    device: impl Device + Send + 'static,
    [width, height]: [u32; 2],
) -> driver::Result<Surface> {
    const SIDE: usize = 32;
    let gpu = Gpu::new(Box::new(device));
    let visual = Visual { double_buffered: true, depth: true, stencil: false, accumulation: false };
    let surface = Surface::new(&gpu, width, height, visual)?;
    let mut gl = Context::new(&gpu, None);
    gl.make_current(&surface, &surface)?;

    let brick = |at: usize| {
        let (row, column, grain) = (at / SIDE, at % SIDE, (at * at % 61) as u8);
        let is_mortar = row.is_multiple_of(8) || (column + row / 8 * 8).is_multiple_of(16);
        if is_mortar { [200, 200, 190 + grain] } else { [170 + grain, 60 + grain, 30] }
    };
    let texels: Vec<u8> = (0..SIDE * SIDE).flat_map(brick).collect();
    let image = TexImage { target: gl::TEXTURE_2D, level: 0, internal_format: gl::RGB, border: 0 };
    gl.tex_image(image, &[SIDE as i32; 2], Pixels::new(gl::RGB, gl::UNSIGNED_BYTE, &texels))?;
    gl.tex_parameter(gl::TEXTURE_2D, gl::TEXTURE_MIN_FILTER, &[gl::LINEAR as f32])?;
    [gl::TEXTURE_2D, gl::DEPTH_TEST].into_iter().try_for_each(|it| gl.enable(it))?;
    gl.clear(gl::COLOR_BUFFER_BIT | gl::DEPTH_BUFFER_BIT)?;
    gl.frustum(-0.7, 1.1, -0.6, 0.8, 1.0, 20.0)?;
    gl.rotate(10.0, 0.0, 0.0, 1.0)?;
    gl.begin(gl::QUAD_STRIP)?;
    let corners = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0], [-1.0, -1.0]];
    for (corner, [x, y]) in (0_u8..).zip(corners) {
        for (z, light) in [(0.5, 1.0), (8.0, 0.2)] {
            gl.color([light, light, light, 1.0]);
            gl.tex_coord([z, 2.0 * f32::from(corner)]);
            gl.vertex([x, y, -z]);
        }
    }
    gl.end()?;
    gl.swap_buffers()?;
    gl.finish()?;
    Ok(surface)
}

/// What the monitor must show of `picture`.
fn on_screen(mut picture: RgbImage) -> RgbImage {
    picture.pixels_mut().for_each(|pixel| *pixel = Rgb(at_scan_out_depth(pixel.0)));
    let mut screen = RgbImage::new(SCREEN[0], SCREEN[1]);
    let margin = |screen: u32, side: u32| (i64::from(screen) - i64::from(side)) / 2;
    let [left, top] = [margin(SCREEN[0], picture.width()), margin(SCREEN[1], picture.height())];
    imageops::replace(&mut screen, &picture, left, top);
    screen
}

fn corridor_on_the_model(board: &Board, size: [u32; 2]) -> RgbImage {
    let rgba = corridor(Model::new(board.config()), size).unwrap().read(Buffer::Front).unwrap();
    let rgb = rgba.chunks(4).flat_map(|pixel| &pixel[..3]).copied().collect();
    on_screen(RgbImage::from_raw(size[0], size[1], rgb).unwrap())
}

/// Compares two screens, and keeps both to be looked at.
#[track_caller]
fn assert_shows(name: &str, shown: &RgbImage, expected: &RgbImage) {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR"));
    shown.save(folder.join(format!("{name}-board.png"))).unwrap();
    expected.save(folder.join(format!("{name}-model.png"))).unwrap();
    assert!(expected.pixels().filter(|pixel| pixel.0 != [0; 3]).count() > 5000, "it is blank");
    let wrong = shown.pixels().zip(expected.pixels()).filter(|(a, b)| a != b).count();
    assert_eq!(wrong, 0, "pixels differ: see {name}-*.png in {}", folder.display());
}

/// The test card has a white edge round its bars, the second of which is yellow.
fn is_test_card(screen: &RgbImage) -> bool {
    [(639, 479), (120, 100)].map(|(x, y)| screen[(x, y)].0) == [[255; 3], [255, 255, 0]]
}

/// `sinopia board` at work.
struct Running {
    name: &'static str,
    sandbox: Sandbox,
    process: Child,
    lines: Receiver<String>,
    /// `serial:PORT`
    device: String,
    latest_line: String,
}

impl Running {
    fn start(name: &'static str, arguments: &str) -> Self {
        let sandbox = Sandbox::on(Server::start());
        let mut command = sandbox.command(&format!("board {arguments}"));
        let mut process = command.stdout(Stdio::piped()).spawn().unwrap();
        let (output, (sender, lines)) = (process.stdout.take().unwrap(), mpsc::channel());
        let mut said = BufReader::new(output).lines().map_while(Result::ok);
        std::thread::spawn(move || said.try_for_each(|line| sender.send(line)));
        let (device, latest_line) = Default::default();
        let mut running = Self { name, sandbox, process, lines, device, latest_line };
        running.device = running.next_line().into();
        running
    }

    fn next_line(&mut self) -> &str {
        self.latest_line = self.lines.recv_timeout(HANG).expect("the board has ended, or hangs");
        println!("{}", self.latest_line);
        &self.latest_line
    }

    fn next_screen(&mut self) -> RgbImage {
        let file = self.next_line().split(' ').next().unwrap().to_owned();
        let screen = self.sandbox.picture(&file);
        if file.ends_with("0000.png") && is_test_card(&screen) {
            self.next_screen()
        } else {
            screen
        }
    }

    /// Every frame must be shown, whole and in order.
    fn shows_glxgears(&mut self, frames: usize) {
        let run = format!("run --on {} --frames {frames} --record gears -- glxgears", self.device);
        self.sandbox.sinopia(&run).succeeds();
        let on_the_model = |frame| {
            self.sandbox.sinopia(&format!("render gears --frame {frame} -o model.png")).succeeds();
            on_screen(self.sandbox.picture("model.png"))
        };
        let mut expected: Vec<_> = (0..frames).map(on_the_model).collect();
        expected.dedup();
        assert!(expected.len() > 1, "the gears do not turn");
        for (frame, expected) in expected.iter().enumerate() {
            assert_shows(&format!("{}-gears-{frame}", self.name), &self.next_screen(), expected);
        }
    }

    fn shows_the_corridor(&mut self, size: [u32; 2]) {
        let port = Path::new(self.device.strip_prefix("serial:").unwrap());
        corridor(Mirrored::connect(Serial::open(port).unwrap()).unwrap(), size).unwrap();
        let expected = corridor_on_the_model(&Board::ALL[0], size);
        assert_shows(&format!("{}-corridor", self.name), &self.next_screen(), &expected);
    }

    /// How many bytes the link has spoilt on their way to the board, and from it.
    fn spoilt(&self) -> Vec<u64> {
        let count = |rest: &str| rest.split(' ').next().unwrap().parse().unwrap();
        self.latest_line.split('(').skip(1).map(count).collect()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.process.kill().and_then(|()| self.process.wait()).ok();
    }
}

#[test]
fn shows_glxgears_and_then_a_textured_scene() {
    let mut board = Running::start("clean", "--board ulx3s-85f");
    board.shows_glxgears(2);
    board.shows_the_corridor([256, 160]);
    assert_eq!(board.spoilt(), [0, 0]);
}

#[test]
fn shows_the_same_with_one_byte_in_a_thousand_spoilt() {
    let mut board = Running::start("damaged", "--board ulx3s-85f --damage 1000");
    board.shows_glxgears(2);
    board.shows_the_corridor([256, 160]);
    assert!(board.spoilt().iter().all(|&count| count > 0), "{}", board.latest_line);
}

#[test]
fn the_45f_shows_glxgears() {
    Running::start("45f", "--board ulx3s-45f").shows_glxgears(2);
}

/// Draws the corridor from a host on SPI, whose cable is pulled if the board comes to `pulls`.
fn corridor_over_spi(
    board: &Arc<Mutex<SimulatedBoard>>,
    size: [u32; 2],
    mut pulls: impl FnMut(&SimulatedBoard) -> bool + Send + 'static,
) -> driver::Result {
    let (bus, clock) = (board.clone(), board.clone());
    let transfer = move |bytes: &mut [u8]| {
        let mut board = bus.lock().unwrap();
        board.exchange_spi(bytes).unwrap();
        if pulls(&board) { Err("pulled") } else { Ok(()) }
    };
    let spi = Spi::new(transfer, move || clock.lock().unwrap().now());
    corridor(Mirrored::connect(spi).unwrap(), size).map(drop)
}

fn shared_board(setup: Setup) -> Arc<Mutex<SimulatedBoard>> {
    Arc::new(Mutex::new(SimulatedBoard::new(&Board::ALL[0], setup).unwrap()))
}

/// An earlier host leaves the core in the middle of a frame, and the scene is wider than the screen.
#[test]
fn shows_a_textured_scene_that_came_over_spi() {
    let (description, size) = (&Board::ALL[0], [700, 120]);
    let board = shared_board(Setup { damage: 1000.try_into().ok(), seed: 1, ..Setup::default() });
    let mut transfers_while_busy = 0;
    let soon_after_the_start = move |board: &SimulatedBoard| {
        transfers_while_busy += u32::from(board.leds().busy);
        transfers_while_busy > 10
    };
    corridor_over_spi(&board, [200, 200], soon_after_the_start).unwrap_err();
    corridor_over_spi(&board, size, |_| false).unwrap();

    let mut board = board.lock().unwrap();
    let Leds { heard, damaged, busy, faulted, .. } = board.leds();
    assert_eq!([heard, damaged, busy, faulted], [true, true, true, false]);
    let (deadline, mut screens) = (board.now() + 2 * TWO_FRAMES, Vec::new());
    while screens.is_empty() && board.now() < deadline {
        board.run(Duration::from_millis(1)).unwrap();
        screens.extend(board.take_pictures().into_iter().filter(|screen| !is_test_card(screen)));
    }
    assert_shows("spi-corridor", &screens[0], &corridor_on_the_model(description, size));
}

#[test]
fn starts_with_the_test_card_and_again_after_the_button() {
    let mut board = SimulatedBoard::new(&Board::ALL[0], Setup::default()).unwrap();
    let started = Leds { locked: true, ..Leds::unpack(&[0]) };
    for _ in 0..2 {
        assert_eq!(board.leds(), started);
        board.run(Duration::from_micros(400)).unwrap();
        assert_eq!(board.leds(), Leds { sdram_ready: true, ..started });
        board.press_reset();
    }
    board.run(TWO_FRAMES / 2).unwrap();
    let screens = board.take_pictures();
    assert!(screens.len() == 1 && is_test_card(&screens[0]));
}

/// A core that woke late, or in another state, would move or change an access to the SDRAM.
#[test]
fn a_core_that_rests_changes_nothing() {
    let [resting, restless] = [false, true].map(|is_restless| {
        let board = shared_board(Setup { is_restless, ..Setup::default() });
        corridor_over_spi(&board, [48, 48], |_| false).unwrap();
        let board = board.lock().unwrap();
        ((board.now(), board.fingerprint()), board.core_clocks_computed())
    });
    assert_eq!(resting.0, restless.0);
    assert!(2 * resting.1 < restless.1, "the core hardly rests: {resting:?}, {restless:?}");
}

#[test]
fn refuses_an_unknown_board() {
    let sandbox = Sandbox::new();
    sandbox.sinopia("board --board ulx3s").refuses(&["ulx3s-85f", "ulx3s-45f-v3.0"]);
    sandbox.sinopia("board --damage 0").refuses(&["--damage"]);
    assert!(sandbox.files().is_empty());
}
