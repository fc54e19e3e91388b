//! The link's hardware against the host's half.

mod line;
mod mirror;

use std::time::Duration;

use isa::command::{COMMAND_BYTES, Command};
use isa::register::{IDENTITY, Register};
use isa::state::Target;
use isa::{Device, DeviceError};
use line::{Board, CLOCK_HZ, Uart, config};
use link::protocol::{BAUD, FLAG};
use link::{Error, Link, Mirrored, Transport};
use rand::rngs::SmallRng;
use rand::{Rng, RngCore, SeedableRng};
use sinopia_testbenches::link::{Event, NOISE};

const AREA: usize = 6000;
const COMMANDS: u32 = 0x8000;

/// Noise, reserved bytes, quads that repeat, or one word over and over.
fn some_bytes(random: &mut SmallRng) -> Vec<u8> {
    let (length, word) = (random.gen_range(0..600), random.r#gen::<[u8; 8]>());
    let quads: [[u8; 4]; 40] = std::array::from_fn(|_| random.r#gen());
    match random.gen_range(0..5) {
        0 => (0..length).map(|_| random.r#gen()).collect(),
        1 => (0..length / 4).map(|_| random.gen_range(0x7b..=0x7f)).collect(),
        2 => (0..length / 2).flat_map(|_| quads[random.gen_range(0..quads.len())]).collect(),
        3 => word.into_iter().cycle().take(length * 5).collect(),
        _ => word[..length % 8].to_vec(),
    }
}

/// Writes, submits and presents at random. Memory and the board's deeds must be just as asked.
fn exercise(board: &Board, device: &mut dyn Device, steps: u32, seed: u64) {
    let mut random = SmallRng::seed_from_u64(seed);
    let (mut memory, mut events) = (vec![0; AREA], Vec::new());
    assert_eq!(device.config(), &config());
    for step in 0..steps {
        let mut bytes = some_bytes(&mut random);
        let at = random.gen_range(0..AREA - bytes.len());
        if random.gen_ratio(1, 4) {
            let kept = bytes.iter_mut().zip(&memory[at..]).filter(|_| random.gen_ratio(19, 20));
            kept.for_each(|(new, old)| *new = *old);
        }
        device.write(at as u32, &bytes).unwrap();
        memory[at..][..bytes.len()].copy_from_slice(&bytes);
        let address = COMMANDS + step * COMMAND_BYTES as u32;
        if random.gen_ratio(1, 4) {
            let target = Target { colour: 64 * step, depth_stencil: 0, width: 640, height: 1 };
            device.present(&target).unwrap();
            events.push(Event::Present(target));
        } else {
            device.submit(address).unwrap();
            events.push(Event::Submit(address));
        }
    }
    let fence = device.submit(COMMANDS).unwrap();
    events.push(Event::Submit(COMMANDS));
    device.wait(fence).unwrap();
    let mut read = vec![0; AREA];
    board.rig().model.read(0, &mut read).unwrap();
    assert!(read == memory);
    read.fill(0);
    device.read(3, &mut read[3..1500]).unwrap();
    assert_eq!(read[3..1500], memory[3..1500]);
    let mut rig = board.rig();
    // A hello that was sent again resets the core again.
    let resets = rig.events.iter().take_while(|&&event| event == Event::Reset).count();
    assert!(resets > 0);
    assert_eq!(std::mem::take(&mut rig.events)[resets..], events);
}

#[test]
fn every_request_runs_once_over_a_noisy_uart() {
    let board = Board::new(1);
    let mut device = Mirrored::connect(board.uart(0.003)).unwrap();
    exercise(&board, &mut device, 140, 1);
    assert!(device.traffic().repeats > 20, "{:?}", device.traffic());
}

#[test]
fn a_small_host_has_zeroed_memory_and_the_registers_over_noisy_spi() {
    let board = Board::new(2);
    let mut device = Link::connect(board.spi(0.003)).unwrap();
    exercise(&board, &mut device, 140, 2);
    assert!(device.traffic().repeats > 20, "{:?}", device.traffic());
    let mut rest = vec![NOISE; config().memory_bytes() as usize - AREA];
    board.rig().model.read(AREA as u32, &mut rest).unwrap();
    assert!(rest == vec![0; rest.len()]);

    assert_eq!(device.read_register(Register::Identity), Ok(IDENTITY));
    assert_eq!(device.write_register(Register::Identity, 1), Err(Error::Refused(0)));
    assert_eq!(device.write_register(Register::InterruptEnable, 1), Ok(()));
    assert_eq!(device.read_register(Register::InterruptEnable), Ok(1));
    let address = config().memory_bytes() - 1;
    assert_eq!(device.write(address, &[0; 2]), Err(DeviceError::OutsideMemory { address }));
    assert_eq!(device.read(address, &mut [0; 2]), Err(DeviceError::OutsideMemory { address }));
}

#[test]
fn the_uart_loses_nothing_at_either_clock_with_the_host_three_percent_off() {
    for (clock_hz, ratio) in
        [CLOCK_HZ, 62_500_000].into_iter().flat_map(|hz| [(hz, 0.97), (hz, 1.03)])
    {
        let board = Board::at(clock_hz, 3);
        board.rig().baud_ratio = ratio;
        let mut device = Mirrored::connect(board.uart(0.0)).unwrap();
        exercise(&board, &mut device, 10, 3);
        assert_eq!(
            (device.traffic().repeats, device.traffic().polls),
            (0, 0),
            "{clock_hz} {ratio}"
        );
    }
}

/// Writes noise, and gives the share of the line's time that its bytes take.
fn efficiency(board: &Board, device: &mut Mirrored<Uart>, length: usize) -> f64 {
    let mut bytes = vec![0; length];
    SmallRng::seed_from_u64(4).fill_bytes(&mut bytes);
    let start = board.rig().now();
    device.write(0, &bytes).unwrap();
    let address = length as u32;
    device.submit(address).unwrap();
    let time = board.rig().now() - start;
    device.finish().unwrap();
    length as f64 * 10.0 / f64::from(BAUD) / time.as_secs_f64()
}

#[test]
fn the_window_keeps_the_line_full_behind_usb_latency() {
    let board = Board::new(4);
    let mut uart = board.uart(0.0);
    uart.latency = Duration::from_millis(16);
    let mut device = Mirrored::connect(uart).unwrap();
    let efficiency = efficiency(&board, &mut device, 24 << 10);
    assert!(efficiency > 0.9, "{efficiency}");
    assert_eq!(device.traffic().repeats, 0);
}

#[test]
fn a_board_a_thousand_times_as_slow_is_neither_given_up_nor_flooded() {
    let board = Board::new(5);
    let mut uart = board.uart(0.0);
    uart.slowness = 1000;
    let mut device = Mirrored::connect(uart).unwrap();
    // That is 14 seconds to the host.
    board.rig().submission_clocks = 1_000_000;
    efficiency(&board, &mut device, 4 << 10);
    let traffic = device.traffic();
    assert!(traffic.repeats == 0 && traffic.polls < 12, "{traffic:?}");
}

#[test]
fn a_new_host_takes_over_from_one_that_died_in_mid_frame_with_the_core_hung() {
    let board = Board::new(6);
    board.rig().submission_clocks = u64::MAX;
    let mut old = Mirrored::connect(board.uart(0.0)).unwrap();
    for _ in 0..5 {
        old.submit(COMMANDS).unwrap();
    }
    [FLAG, 5, 9, 3, 0, 0x7d].into_iter().for_each(|byte| drop(board.rig().uart(Some(byte))));
    assert_eq!(std::mem::take(&mut board.rig().events), [Event::Reset, Event::Submit(COMMANDS)]);
    board.rig().submission_clocks = 100;
    exercise(&board, &mut Mirrored::connect(board.spi(0.0)).unwrap(), 5, 6);
    exercise(&board, &mut Mirrored::connect(board.uart(0.0)).unwrap(), 5, 7);
    assert_eq!(old.finish(), Err(Error::Restarted.into()));
}

#[test]
fn a_reset_of_the_board_is_noticed() {
    let board = Board::new(7);
    let mut device = Mirrored::connect(board.spi(0.0)).unwrap();
    board.rig().reset();
    assert_eq!(device.finish(), Err(Error::Restarted.into()));
}

/// A line that is cut once so many more bytes have gone to the board.
struct Cut(Uart, usize, Duration);

impl Transport for Cut {
    fn exchange(
        &mut self,
        outgoing: &[u8],
        incoming: &mut Vec<u8>,
        patience: Duration,
    ) -> Result<usize, Error> {
        if self.1 == 0 {
            self.2 += patience;
            return Ok(outgoing.len());
        }
        self.0.exchange(outgoing, incoming, patience).inspect(|sent| self.1 -= sent)
    }

    fn now(&mut self) -> Duration {
        self.0.now() + self.2
    }
}

#[test]
fn a_board_that_falls_silent_is_given_up() {
    let board = Board::new(9);
    let mut device = Mirrored::connect(Cut(board.uart(0.0), 200, Duration::ZERO)).unwrap();
    device.write(0, &Vec::from_iter(0..=u8::MAX)).unwrap();
    assert_eq!(device.finish(), Err(Error::Lost.into()));
    assert_eq!(device.submit(0), Err(Error::Lost.into()));
    assert!((10..20).contains(&device.traffic().polls), "{:?}", device.traffic());
}

#[test]
fn the_first_fault_is_reported_once_and_later_submissions_still_run() {
    let board = Board::new(8);
    let mut device = Mirrored::connect(board.spi(0.005)).unwrap();
    let unknown = [0xff; COMMAND_BYTES];
    let no_scratch = Command::Clear(Default::default()).encode();
    device.write(0x12_3450, &[unknown, no_scratch, Command::Return.encode()].concat()).unwrap();
    for _ in 0..5 {
        let fences = [0x12_3450, 0x12_3460, 0x12_3470].map(|at| device.submit(at).unwrap());
        assert_eq!(device.wait(fences[2]), Err(DeviceError::UnknownCommand { address: 0x12_3450 }));
        assert_eq!(device.finish(), Ok(()));
        device.submit(0x12_3460).unwrap();
        assert_eq!(device.finish(), Err(DeviceError::NoScratch { address: 0x12_3460 }));
    }
    assert_eq!(board.rig().events.iter().filter(|it| matches!(it, Event::Submit(_))).count(), 20);
}

/// Gives a fixed answer to whatever it is sent.
struct Stranger(Vec<u8>, Duration);

impl Transport for Stranger {
    fn exchange(
        &mut self,
        outgoing: &[u8],
        incoming: &mut Vec<u8>,
        patience: Duration,
    ) -> Result<usize, Error> {
        if outgoing.is_empty() {
            self.1 += patience;
        } else {
            incoming.extend(&self.0);
        }
        Ok(outgoing.len())
    }

    fn now(&mut self) -> Duration {
        self.1
    }
}

#[test]
fn what_is_no_board_of_ours_is_named() {
    // The second is the frame of "123456789", whose CRC is the standard's check value.
    let future = b"\x7e123456789\x26\x39\xf4\xcb\x7e";
    for (answer, error) in
        [(&b""[..], Error::Silence), (future, Error::Version(b'1')), (b"login: ~", Error::Garbage)]
    {
        assert_eq!(Link::connect(Stranger(answer.to_vec(), Duration::ZERO)).err(), Some(error));
    }
}
