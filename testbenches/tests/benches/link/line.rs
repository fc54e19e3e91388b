//! A line between the host's half and the rig, with the faults of a real one.

use std::cell::{RefCell, RefMut};
use std::collections::VecDeque;
use std::convert::Infallible;
use std::rc::Rc;
use std::time::Duration;

use isa::Config;
use link::{Error, Spi, Transport};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use sinopia_testbenches::link::Rig;

pub const CLOCK_HZ: u32 = 500_000_000 / 7;

pub fn config() -> Config {
    let mut config = Config::STANDARD;
    config.memory_mib = 8;
    config
}

#[derive(Clone)]
pub struct Board(Rc<RefCell<Rig>>);

impl Board {
    pub fn new(seed: u32) -> Self {
        Self::at(CLOCK_HZ, seed)
    }

    pub fn at(clock_hz: u32, seed: u32) -> Self {
        Self(Rc::new(RefCell::new(Rig::new(&config(), clock_hz, seed).unwrap())))
    }

    pub fn rig(&self) -> RefMut<'_, Rig> {
        self.0.borrow_mut()
    }

    pub fn uart(&self, harm: f64) -> Uart {
        let (board, noise) = (self.clone(), Noise::new(harm));
        Uart { board, noise, latency: Duration::ZERO, slowness: 1, arriving: VecDeque::new() }
    }

    /// Harm is a damaged byte either way, or a transfer that is cut short at any bit.
    pub fn spi(&self, harm: f64) -> impl Transport + use<> {
        let (board, clock, mut noise) = (self.clone(), self.clone(), Noise::new(harm));
        let transfer = move |bytes: &mut [u8]| {
            noise.damage(bytes);
            let is_cut = noise.random.gen_bool(harm * bytes.len() as f64 / 2.0);
            let all = bytes.len() * 8;
            let bits = if is_cut { noise.random.gen_range(0..all) } else { all };
            board.rig().spi(bytes, bits);
            bytes[bits / 8..].fill(u8::MAX);
            noise.damage(bytes);
            Ok::<_, Infallible>(())
        };
        Spi::new(transfer, move || clock.rig().now())
    }
}

struct Noise {
    harm: f64,
    random: SmallRng,
}

impl Noise {
    fn new(harm: f64) -> Self {
        Self { harm, random: SmallRng::seed_from_u64(harm.to_bits()) }
    }

    fn damage(&mut self, bytes: &mut [u8]) {
        for byte in bytes {
            if self.random.gen_bool(self.harm / 2.0) {
                *byte ^= self.random.gen_range(1..=u8::MAX);
            }
        }
    }

    /// The byte, or now and then another, none or two. Flags and escapes are likely strangers.
    fn pass(&mut self, byte: u8) -> Vec<u8> {
        if !self.random.gen_bool(self.harm) {
            return vec![byte];
        }
        let strangers = [self.random.r#gen(), self.random.gen_range(0x7c..=0x7e)];
        let stranger = strangers[self.random.gen_range(0..2)];
        [vec![], vec![stranger], vec![stranger, byte]][self.random.gen_range(0..3)].clone()
    }
}

pub struct Uart {
    board: Board,
    noise: Noise,
    /// How long the board's bytes are held back.
    pub latency: Duration,
    /// How many times as fast as the board's the host's clock runs.
    pub slowness: u32,
    arriving: VecDeque<(Duration, u8)>,
}

impl Transport for Uart {
    fn exchange(
        &mut self,
        outgoing: &[u8],
        incoming: &mut Vec<u8>,
        _: Duration,
    ) -> Result<usize, Error> {
        let mut rig = self.board.rig();
        let sent = outgoing
            .first()
            .map_or(vec![None], |&byte| self.noise.pass(byte).into_iter().map(Some).collect());
        for byte in sent {
            for byte in rig.uart(byte).into_iter().flat_map(|byte| self.noise.pass(byte)) {
                self.arriving.push_back((rig.now() + self.latency, byte));
            }
        }
        let due = self.arriving.iter().take_while(|(due, _)| *due <= rig.now()).count();
        incoming.extend(self.arriving.drain(..due).map(|(_, byte)| byte));
        Ok(outgoing.len().min(1))
    }

    fn now(&mut self) -> Duration {
        self.board.rig().now() * self.slowness
    }
}
