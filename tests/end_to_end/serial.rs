//! `--on serial:PORT`, against the link's Verilog with the model for a core, and against no board.

use std::fs::{self, File, Permissions};
use std::os::fd::AsRawFd;
use std::os::unix::fs::PermissionsExt;
use std::sync::mpsc::{self, Sender, TryRecvError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use isa::field::Field;
use isa::{Config, Device};
use link::protocol::{BAUD, ESCAPE, FLAG, Head, Operation};
use serial2::SerialPort;
use testbenches::link::{Event, Rig};

use crate::support::{Sandbox, Server, glx_client};

/// A slow clock, to have few clocks to simulate for each byte.
const CLOCK_HZ: u32 = 8 * BAUD;
/// For how many bytes' time the board runs on after the last, before it sleeps until the next.
const RESTLESS_BYTES: u32 = 200;

/// A pseudo-terminal, and a thread at its far end.
struct Port<T> {
    name: String,
    far_end: JoinHandle<T>,
    unplug: Sender<()>,
}

impl<T: Send + 'static> Port<T> {
    /// `serve` gets its end of the line, and a function that says whether to go on.
    fn new(serve: impl FnOnce(SerialPort, &dyn Fn() -> bool) -> T + Send + 'static) -> Self {
        let (ours, theirs) = SerialPort::pair().unwrap();
        let path = fs::read_link(format!("/proc/self/fd/{}", theirs.as_raw_fd())).unwrap();
        let (unplug, unplugged) = mpsc::channel();
        let far_end = thread::spawn(move || {
            let _open = theirs;
            serve(ours, &|| unplugged.try_recv() == Err(TryRecvError::Empty))
        });
        Self { name: format!("serial:{}", path.display()), far_end, unplug }
    }

    fn close(self) -> T {
        drop(self.unplug);
        self.far_end.join().unwrap()
    }
}

/// A board, which is unplugged once it has shown `most_frames`. It ends as its rig, and the bytes
/// that had crossed the line either way by the end of each request to show a frame.
fn board(mut config: Config, most_frames: usize) -> Port<(Rig, Vec<usize>)> {
    config.memory_mib = 30;
    let mut rig = Rig::new(&config, CLOCK_HZ, 1).unwrap();
    Port::new(move |mut line, goes_on| {
        let (mut bytes, mut frames, mut restless) = (0, Vec::new(), 0);
        let mut request = Vec::new();
        while goes_on() && shown(&rig).count() < most_frames {
            let mut byte = [0];
            line.set_read_timeout(Duration::from_millis(if restless > 0 { 0 } else { 5 })).unwrap();
            let heard = line.read(&mut byte).ok().map(|_| byte[0]);
            let answer = rig.uart(heard);
            line.write_all(&answer).unwrap();
            let moved = heard.iter().count() + answer.len();
            restless =
                if moved > 0 || rig.is_storing() { RESTLESS_BYTES } else { restless.max(1) - 1 };
            bytes += moved;
            if heard == Some(FLAG) {
                let head = Head::unpack(&std::mem::take(&mut request));
                frames.extend((head.operation == Operation::Present).then_some(bytes));
            } else {
                request.extend(heard.filter(|&byte| byte != ESCAPE));
            }
        }
        (rig, frames)
    })
}

fn shown(rig: &Rig) -> impl Iterator<Item = isa::state::Target> {
    rig.events
        .iter()
        .filter_map(|it| if let Event::Present(target) = it { Some(*target) } else { None })
}

/// The colours of the last target that a board has shown.
fn last_shown(rig: &mut Rig) -> image::RgbImage {
    let target = shown(rig).last().unwrap();
    image::RgbImage::from_fn(target.width, target.height, |x, y| {
        let row = target.colour + (target.height - 1 - y) * isa::memory::row_bytes(target.width);
        let mut pixel = [0; 3];
        rig.model.read(row + x * isa::memory::PIXEL_BYTES, &mut pixel).unwrap();
        pixel.into()
    })
}

#[test]
fn glxgears_takes_at_most_two_kilobytes_a_frame_after_its_first() {
    let (sandbox, port) = (Sandbox::on(Server::start()), board(Config::STANDARD, usize::MAX));
    let on = &port.name;
    sandbox
        .sinopia(&format!("run --on {on} --config standard --frames 20 --record gears -- glxgears"))
        .succeeds();
    let (mut rig, frames) = port.close();
    let costs: Vec<usize> = frames.windows(2).map(|pair| pair[1] - pair[0]).collect();
    println!("the first frame took {} bytes, and the others {costs:?}", frames[0]);
    assert!(costs.len() == 19 && costs.iter().all(|&bytes| bytes <= 2000), "{costs:?}");
    sandbox.sinopia("render gears -o gears.png").succeeds();
    assert!(last_shown(&mut rig) == sandbox.picture("gears.png"));
}

#[test]
fn a_capture_from_more_memory_replays_on_either_board_if_it_stays_inside() {
    let sandbox = Sandbox::on(Server::start());
    let gears = "--frames 2 -- glxgears -geometry 32x24";
    sandbox.sinopia(&format!("run --config standard --record fits {gears}")).succeeds();
    sandbox.sinopia(&format!("run --config full --record exceeds {gears}")).succeeds();
    sandbox.sinopia("render fits -o model.png").succeeds();
    for (config, other) in [(Config::STANDARD, "small"), (Config::SMALL, "standard")] {
        let port = board(config, usize::MAX);
        let render = format!("render --on {} -o board.png", port.name);
        sandbox.sinopia(&format!("{render} fits")).succeeds();
        assert!(sandbox.picture("board.png") == sandbox.picture("model.png"));
        let exceeds = sandbox.sinopia(&format!("{render} exceeds"));
        assert!(
            exceeds.status == Some(2) && exceeds.stderr.contains("board's 30 MiB"),
            "{exceeds:?}"
        );
        sandbox
            .sinopia(&format!("{render} fits --config {other}"))
            .refuses(&["host_vertices", "--config"]);
        port.close();
    }
}

#[test]
fn a_program_that_never_swaps_reaches_the_monitor() {
    let (sandbox, port) = (Sandbox::on(Server::start()), board(Config::STANDARD, usize::MAX));
    sandbox
        .sinopia_with(&format!("run --on {} --", port.name), &[glx_client(), "no_swap"])
        .succeeds();
    assert!(last_shown(&mut port.close().0).pixels().all(|pixel| pixel.0 == [0, 255, 0]));
}

#[test]
fn a_board_that_is_unplugged_ends_the_program() {
    let (sandbox, port) = (Sandbox::on(Server::start()), board(Config::STANDARD, 2));
    let run = format!("run --on {} -- glxgears -geometry 32x24", port.name);
    sandbox.sinopia(&run).refuses(&[&port.name, "unplugged"]);
    port.close();
}

#[test]
fn the_cause_is_named_when_there_is_no_board() {
    let sandbox = Sandbox::new();
    let refuses = |on: &str, cause: &str| {
        sandbox.sinopia(&format!("render fill --on {on} -o out.png")).refuses(&[cause]);
    };
    sandbox.write("file", "precious");
    refuses("serial:gone", "no such port");
    refuses("serial:file", "not a serial port");
    refuses("serial:.", "not a serial port");
    fs::set_permissions(sandbox.path("file"), Permissions::from_mode(0o400)).unwrap();
    // Nothing is denied to the superuser.
    if File::options().write(true).open(sandbox.path("file")).is_err() {
        refuses("serial:file", "no permission");
    }
    refuses("serial:", "serial:/dev/ttyUSB0");
    refuses("serial:file --memory ideal", "a board");
    sandbox.sinopia("run --on serial:gone -- true").refuses(&["serial:gone", "no such port"]);

    // The last is an intact frame that starts with the byte 49.
    for (answer, cause) in [
        (&b""[..], "no board answers"),
        (b"login: ", "not Sinopia's protocol"),
        (b"\x7e123456789\x26\x39\xf4\xcb\x7e", "version 49"),
    ] {
        let port = Port::new(move |mut line, goes_on| {
            line.set_read_timeout(Duration::from_millis(20)).unwrap();
            while goes_on() {
                if line.read(&mut [0; 64]).is_ok() {
                    line.write_all(answer).unwrap();
                }
            }
        });
        refuses(&port.name, cause);
        let other = File::open(port.name.trim_start_matches("serial:")).unwrap();
        other.lock().unwrap();
        refuses(&port.name, "another program");
        port.close();
    }
    assert_eq!((sandbox.files(), sandbox.read("file")), (vec!["file".into()], b"precious".into()));
}
