//! The core, compiled apart from the rest of the board so that it can rest while it is idle.
//!
//! A board spends most of its time on the link and the video, and the core is nine tenths of its
//! logic. No path leads through the core within a clock, so it can be clocked just before the rest,
//! which then takes its outputs into registers. Once a clock has changed no byte of its state, no
//! later clock can until an input changes, and those clocks are not computed.

use rtl_gen::builder::{Direction, Port, Unit};

use super::bench::{declare, port};
use crate::verilator::{Pin, Simulator};

/// The fewest and the most clocks of steady inputs after which the state is compared. That costs as
/// much as several clocks, so the wait doubles whenever the core turns out to be at work.
const PATIENCE: [u32; 2] = [16, 1024];

/// How the core's ports, apart from its clock, are packed into words of the bench.
pub struct Socket {
    inputs: Vec<Vec<Port>>,
    outputs: Vec<Vec<Port>>,
}

impl Socket {
    pub fn of(core: &Unit) -> Self {
        let words = |direction| {
            let (mut words, mut room) = (Vec::<Vec<Port>>::new(), 0);
            let ports = core.all_ports().into_iter();
            for port in ports.filter(|it| it.direction == direction && it.name != "clock") {
                if port.format.bits > room {
                    words.push(Vec::new());
                    room = u64::BITS;
                }
                room -= port.format.bits;
                words.last_mut().expect("there is a word with room").push(port);
            }
            words
        };
        Self { inputs: words(Direction::In), outputs: words(Direction::Out) }
    }

    /// Each word: the bench's port, and the core's ports in it from the lowest up.
    fn words(&self) -> impl Iterator<Item = (Port, &[Port])> {
        let sides = [("to", Direction::Out, &self.inputs), ("from", Direction::In, &self.outputs)];
        sides.into_iter().flat_map(|(way, direction, words)| {
            words.iter().enumerate().map(move |(at, ports)| {
                let bits = ports.iter().map(|port| port.format.bits).sum();
                (port(&format!("{way}_core_{at}"), direction, bits), &ports[..])
            })
        })
    }

    /// The ports that the bench needs.
    pub fn ports(&self) -> Vec<Port> {
        self.words().map(|(word, _)| word).collect()
    }

    /// A module with the core's name and ports, which joins them to the bench's.
    pub fn verilog(&self, core: &Unit) -> String {
        let statement = |(word, ports): (Port, &[Port])| {
            let names: Vec<_> = ports.iter().rev().map(|port| port.name.as_str()).collect();
            let (name, last, ports) = (word.name, word.format.bits - 1, names.join(", "));
            match word.direction {
                Direction::Out => format!("    assign bench.{name} = {{{ports}}};\n"),
                Direction::In => format!(
                    "    reg [{last}:0] {name};\n    assign {{{ports}}} = {name};\n    \
                     always @(posedge clock) {name} <= bench.{name};\n"
                ),
            }
        };
        let body: String = self.words().map(statement).collect();
        format!(
            "module {} (\n    {}\n);\n{body}endmodule\n",
            core.module(),
            declare(&core.all_ports())
        )
    }
}

/// A word of the bench.
struct Word {
    pin: Pin,
    /// The core's ports in it, each with its lowest bit's place.
    ports: Vec<(Pin, u32)>,
    /// What the core has been given, if it is an input.
    given: Option<u64>,
}

pub struct Gpu {
    core: Simulator,
    inputs: Vec<Word>,
    outputs: Vec<Word>,
    may_rest: bool,
    is_resting: bool,
    /// The clocks since an input changed or the state was compared.
    steady: u32,
    patience: u32,
    before: Vec<u8>,
    /// The clocks that have been computed.
    pub clocks_computed: u64,
}

impl Gpu {
    pub fn new(core: Simulator, socket: &Socket, bench: &Simulator, may_rest: bool) -> Self {
        let (mut inputs, mut outputs) = (Vec::new(), Vec::new());
        for (word, ports) in socket.words() {
            let place = |low: &mut u32, port: &Port| {
                Some((core.pin(&port.name)?, std::mem::replace(low, *low + port.format.bits)))
            };
            let (pin, ports) =
                (super::pin(bench, &word.name), ports.iter().scan(0, place).collect());
            let side = if word.direction == Direction::Out { &mut inputs } else { &mut outputs };
            side.push(Word { pin, ports, given: None });
        }
        let (is_resting, steady, before, clocks_computed) = Default::default();
        let patience = PATIENCE[0];
        Self {
            core,
            inputs,
            outputs,
            may_rest,
            is_resting,
            steady,
            patience,
            before,
            clocks_computed,
        }
    }

    pub fn has_stopped(&self) -> bool {
        self.core.has_stopped()
    }

    /// Takes the rising edge that `bench` is about to have.
    #[inline]
    pub fn clock(&mut self, bench: &mut Simulator) {
        for word in &mut self.inputs {
            let bits = bench.get(word.pin);
            if word.given.replace(bits) != Some(bits) {
                word.ports.iter().for_each(|&(pin, low)| self.core.set(pin, bits >> low));
                (self.is_resting, self.steady) = (false, 0);
            }
        }
        if !self.is_resting {
            self.compute();
            for word in &self.outputs {
                let bits = word.ports.iter().map(|&(pin, low)| self.core.get(pin) << low).sum();
                bench.set(word.pin, bits);
            }
        }
    }

    fn compute(&mut self) {
        self.steady += u32::from(self.may_rest);
        let compares = self.steady > self.patience;
        if compares {
            self.core.state().clone_into(&mut self.before);
        }
        self.core.settle();
        self.core.tick();
        self.clocks_computed += 1;
        if compares {
            let [least, most] = PATIENCE;
            (self.is_resting, self.steady) = (self.core.state() == self.before, 0);
            self.patience = if self.is_resting { least } else { most.min(2 * self.patience) };
        }
    }
}
