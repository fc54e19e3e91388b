//! The crossing parts work between unrelated clocks, and nothing else may cross.

use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use rtl_gen::builder::*;
use sinopia_testbenches::bench::Stalls;
use sinopia_testbenches::verilator::{Design, Options, Simulator};

use super::misuse::{assert_fails_in, inverter};
use crate::lint::{assert_clean, assert_silent};

/// The half periods of the two clocks.
const RATIOS: [[u64; 2]; 6] = [[10, 10], [101, 100], [7, 10], [50, 37], [3, 41], [53, 4]];

/// Two domains whose clocks are ports, and whose reset is the unit's.
fn domains() -> [Domain; 2] {
    let [_, reset] = Domain::own_inputs();
    let clock = |name| Domain::UNCLOCKED.run(|| input::<bool>(&format!("{name}_clock")));
    ["near", "far"].map(|name| Domain::new(name, clock(name), reset))
}

fn crossings() -> Result<Unit> {
    Unit::build("crossings", || {
        let [near, far] = domains();
        for (name, depth) in [("deep", 16), ("shallow", 1)] {
            let items = near.run(|| stream_in::<u16>(name)).cross(near, far, depth);
            far.run(|| stream_out::<u16>(&format!("{name}_out"), items));
        }
        let items = near.run(|| stream_in::<u16>("block")).block_cross(near, far, 32);
        far.run(|| stream_out::<u16>("block_out", items));
        let [level, beat] = near.run(|| ["level", "beat"].map(input::<bool>));
        let pin = Domain::UNCLOCKED.run(|| input::<bool>("pin"));
        far.run(|| {
            output::<bool>("level_out", level.cross_level(near, far));
            output::<bool>("beat_out", beat.cross_pulse(near, far));
            output::<bool>("pin_out", far.sample(pin));
            let age = reg(uint(32));
            age.increment();
            output::<u32>("age", age);
        });
    })
}

/// The unit under two clocks.
struct Rig {
    simulator: Simulator,
    halves: [u64; 2],
    next: [u64; 2],
    levels: [bool; 2],
}

impl Rig {
    fn new(halves: [u64; 2]) -> Self {
        let design = Design::from(&crossings().unwrap());
        let simulator = Simulator::new(&design, &Options::default()).unwrap();
        let mut rig = Self { simulator, halves, next: halves, levels: [false; 2] };
        rig.set("reset", 1);
        rig.wait();
        rig.set("reset", 0);
        rig.wait();
        rig
    }

    fn get(&self, name: &str) -> u64 {
        self.simulator.get(self.simulator.pin(name).unwrap())
    }

    fn set(&mut self, name: &str, bits: u64) {
        self.simulator.set(self.simulator.pin(name).unwrap(), bits);
    }

    /// Moves to the next edge. `before` is told which clocks are about to rise.
    fn step(&mut self, before: impl FnOnce(&Self, [bool; 2])) -> [bool; 2] {
        let now = self.next[0].min(self.next[1]);
        let rising = [0, 1].map(|at| self.next[at] == now && !self.levels[at]);
        self.simulator.settle();
        before(self, rising);
        for (at, clock) in ["near_clock", "far_clock"].into_iter().enumerate() {
            if self.next[at] == now {
                self.next[at] += self.halves[at];
                self.levels[at] ^= true;
                self.set(clock, self.levels[at].into());
            }
        }
        self.simulator.settle();
        rising
    }

    /// Runs for five clocks of each domain.
    fn wait(&mut self) {
        let mut counts = [0; 2];
        while counts.iter().any(|&count| count < 5) {
            let rising = self.step(|_, _| ());
            counts = [0, 1].map(|at| counts[at] + u32::from(rising[at]));
        }
    }

    /// Sends `count` numbers with these chances of offering and taking. Returns the clocks of each
    /// domain that it took.
    fn send(&mut self, name: &str, count: u64, chances: [f64; 2]) -> [u64; 2] {
        let port = |role: &str| format!("{name}_{role}");
        let mut random = SmallRng::seed_from_u64(self.halves[0]);
        let (mut sent, mut received, mut clocks) = (0, 0, [0; 2]);
        while received < count {
            let mut taken = false;
            let [near, far] = self.step(|rig, [near, far]| {
                taken = near && rig.get(&port("valid")) & rig.get(&port("ready")) == 1;
                if far && rig.get(&port("out_valid")) & rig.get(&port("out_ready")) == 1 {
                    assert_eq!(rig.get(&port("out_data")), received, "{:?}", rig.halves);
                    received += 1;
                }
            });
            sent += u64::from(taken);
            if near && (taken || self.get(&port("valid")) == 0) {
                let offers = sent < count && random.gen_bool(chances[0]);
                self.set(&port("valid"), offers.into());
                self.set(&port("data"), if offers { sent } else { random.r#gen() });
            }
            if far {
                self.set(&port("out_ready"), random.gen_bool(chances[1]).into());
            }
            clocks = [clocks[0] + u64::from(near), clocks[1] + u64::from(far)];
            assert!(clocks[0].min(clocks[1]) < 20 * count, "it hangs at {:?}", self.halves);
        }
        self.wait();
        assert_eq!(self.get(&port("out_valid")), 0, "an item too many");
        clocks
    }
}

#[test]
fn the_parts_are_clean() {
    assert_clean(&crossings().unwrap());
}

#[test]
fn a_stream_arrives_whole_and_in_order() {
    for halves in RATIOS {
        let mut rig = Rig::new(halves);
        for name in ["deep", "shallow", "block"] {
            for chances in [[0.9, 0.3], [0.3, 0.9]] {
                rig.send(name, 100, chances);
            }
        }
    }
}

#[test]
fn a_deep_fifo_keeps_up_with_the_slower_clock() {
    for halves in RATIOS {
        let clocks = Rig::new(halves).send("deep", 200, [1.0, 1.0]);
        assert!(clocks[0].min(clocks[1]) <= 208, "{clocks:?} at {halves:?}");
    }
}

#[test]
fn levels_arrive_and_each_pulse_does_once() {
    for halves in RATIOS {
        let mut rig = Rig::new(halves);
        for level in [1, 0, 1] {
            ["level", "pin"].into_iter().for_each(|name| rig.set(name, level));
            rig.step(|_, _| ());
            assert_eq!([rig.get("level_out"), rig.get("pin_out")], [1 - level; 2]);
            rig.wait();
            rig.wait();
            assert_eq!([rig.get("level_out"), rig.get("pin_out")], [level; 2]);
        }
        let spacing = (2 * halves[1]).div_ceil(halves[0]);
        let (mut clocks, mut arrived) = (0_u64, 0);
        while clocks < 60 * spacing {
            let [near, _] =
                rig.step(|rig, [_, far]| arrived += rig.get("beat_out") * u64::from(far));
            if near {
                rig.set("beat", (clocks.is_multiple_of(spacing) && clocks < 50 * spacing).into());
                clocks += 1;
            }
        }
        assert_eq!(arrived, 50, "{halves:?}");
    }
}

#[test]
fn a_reset_takes_three_clocks_to_come_and_to_go() {
    let mut rig = Rig::new([7, 10]);
    let mut ages = Vec::new();
    for reset in [1, 1, 1, 1, 0, 0, 0, 0, 0] {
        rig.set("reset", reset);
        while !rig.step(|_, _| ())[1] {}
        ages.push(rig.get("age"));
    }
    assert!(ages[2] > 2, "{ages:?}");
    assert_eq!(ages[3..], [0, 0, 0, 0, 1, 2]);
}

#[test]
fn an_instance_can_be_reset_alone() {
    let counter = Unit::build("counter", || {
        let count = reg(uint(8));
        count.increment();
        output_port("count", count);
    });
    let unit = Unit::build("two_counters", || {
        let [left, reset] = [counter.clone(), counter].map(instance);
        reset.reset_when(left.port("count").eq(5));
        output::<[u8; 2]>("counts", [left.port("count"), reset.port("count")]);
    });
    let mut bench = super::linted(unit, Stalls::None);
    bench.run_until(|bench| bench.get::<[u8; 2]>("counts")[0] == 10);
    assert_eq!(bench.get::<[u8; 2]>("counts"), [10, 3]);
}

#[track_caller]
fn assert_fails(sentence: &str, describe: impl FnOnce([Domain; 2])) {
    assert_fails_in(file!(), sentence, || describe(domains()));
}

#[test]
#[named]
fn a_signal_that_strays() {
    let strays = "is in the clock domain `near`, but reaches";
    let far = "in the clock domain `far`: use `cross`";
    assert_fails(&format!("`given` {strays} `total` {far}"), |[near, far]| {
        let given = near.run(|| input::<u8>("given"));
        let total = far.run(|| reg(uint(8)));
        total.set(total.wrapping_add(given));
        far.run(|| output::<u8>("result", total));
    });
    assert_fails(&format!("`given` {strays} `inverter_given` {far}"), |[near, far]| {
        far.run(|| instance(inverter()))
            .input::<bool>("given", near.run(|| input::<bool>("given")));
    });
    assert_fails(&format!("`inverter_after` {strays} the port `result` {far}"), |[near, far]| {
        let inner = near.run(|| instance(inverter()));
        inner.input::<bool>("given", lit(true));
        far.run(|| output::<bool>("result", inner.output::<bool>("after")));
    });
    assert_fails(&format!("`words` {strays} the port `result` {far}"), |[near, far]| {
        let words = near.run(|| lut_ram(2, BIT));
        words.write(lit(0), true);
        far.run(|| output::<bool>("result", words.peek(input::<bool>("address"))));
    });
    assert_fails(&format!("`given` {strays} `pad` {far}"), |[near, far]| {
        let pad = far.run(|| Foreign::new("PAD"));
        pad.input("D", near.run(|| input::<bool>("given")));
    });
    assert_fails("`copies_ready` is in the clock domain `far`, but reaches", |[near, far]| {
        let items = near.run(|| stream_in::<u8>("items"));
        far.run(|| stream_out::<u8>("copies", items));
    });
}

#[test]
#[named]
fn a_part_that_is_misused() {
    assert_fails(
        "is in the clock domain `far`, but reaches the port `items_ready`",
        |[near, far]| {
            let items = near.run(|| stream_in::<u8>("items")).cross(far, near, 4);
            far.run(|| stream_out::<u8>("copies", items));
        },
    );
    assert_fails("`wide` has 8 bits, so is no flag", |[near, far]| {
        near.run(|| input::<u8>("wide")).cross_level(near, far);
    });
    assert_fails("in the unit's own clock domain: use `sample`", |_| {
        output::<bool>("result", Domain::UNCLOCKED.run(|| input::<bool>("pin")).register());
    });
    assert_fails("`held` needs a clock, but is in no clock domain", |_| {
        let held = Domain::UNCLOCKED.run(|| reg(BIT));
        held.set(true);
        Domain::UNCLOCKED.run(|| output::<bool>("result", held));
    });
    assert_fails("`near` names two domains", |_| {
        Domain::new("near", lit(false), lit(false));
    });
    assert_fails("`crossings` has pads or ports in other clock domains", |_| {
        instance(crossings());
    });
    assert_fails("`D` is connected twice", |_| {
        Foreign::new("PAD").input("D", true).input("D", false);
    });
}

#[test]
#[named]
fn a_foreign_module_gets_its_parameters_and_its_pad() {
    let unit = Unit::build("padded", || {
        for pad in inout_port("pins", 2).into_iter().rev() {
            let driver = Foreign::new("DRIVER").parameter("STRENGTH", 8).parameter("SLEW", "FAST");
            driver.attribute("KEEP", 1).clock("C").input("I", true).pad("B", pad);
        }
    });
    let mut files = unit.unwrap().files();
    for piece in [".STRENGTH(8)", ".SLEW(\"FAST\")", "(* KEEP = \"1\" *)", ".B(pins[1])"] {
        assert!(files[0].1.contains(piece), "{piece} is not in {}", files[0].1);
    }
    let driver = "module DRIVER #(parameter STRENGTH = 0, SLEW = \"\") (input C, I, inout B);
        assign B = C ? I : 1'bz;
    endmodule\n";
    files.push(("driver.v".into(), driver.into()));
    assert_silent("iverilog", &["-g2005", "-Wall", "-tnull"], &files);
}
