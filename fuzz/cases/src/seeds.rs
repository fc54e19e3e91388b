//! Each target with its seeds: inputs that the product accepts, made from a fixed random sequence.

use isa::capture::{MAGIC, Recorder, VERSION};
use isa::config::Feature;
use isa::multisample::SampleCount;
use isa::state::Target;
use isa::{Batch, Config, Device, DeviceError, Fence};
use rand::rngs::SmallRng;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use refmodel::{HostVertices, Model};
use testbenches::random::{self, Scope};

use crate::capture::Form;
use crate::input::Input;
use crate::link::{Call, line::Event};
use crate::{capture, config, link, program, stream, vrml};

/// The most that a seed's state and texels take. Mutations find more in a short input.
const MOST_BLOCK_BYTES: usize = 10 << 10;

/// A fuzz target.
pub struct Case {
    /// That of its libFuzzer program.
    pub name: &'static str,
    /// What it does with an input.
    pub run: fn(&[u8]) -> bool,
    make: fn(&mut SmallRng) -> Vec<u8>,
}

impl Case {
    /// Every target.
    pub const ALL: [Self; 6] = [
        Self { name: "capture", run: capture::run, make: capture },
        Self { name: "config", run: config::run, make: config },
        Self { name: "link", run: link::run, make: link },
        Self { name: "program", run: program::run, make: program },
        Self { name: "stream", run: stream::run, make: stream },
        Self { name: "vrml", run: vrml::run, make: vrml },
    ];

    /// Its seeds, without end.
    pub fn seeds(&self) -> impl Iterator<Item = Vec<u8>> {
        let inputs = (0..).map(|number| (self.make)(&mut SmallRng::seed_from_u64(number)));
        let mut refusals = 0;
        inputs.filter(move |input| {
            refusals = if (self.run)(input) { 0 } else { refusals + 1 };
            assert!(refusals < 100, "{} accepts no seed", self.name);
            refusals == 0
        })
    }
}

fn push_run(input: &mut Vec<u8>, bytes: &[u8]) {
    input.extend(u16::try_from(bytes.len()).expect("seeds are short").to_le_bytes());
    input.extend(bytes);
}

fn pick<T: Copy>(rng: &mut SmallRng, choices: &[T]) -> T {
    *choices.choose(rng).expect("there are choices")
}

fn submission(rng: &mut SmallRng, config: &Config) -> (Batch, Target) {
    let sides = [pick(rng, &[[4, 24], [4, 24], [65, 80]]), [4, 16]].map(|[from, to]| from..to);
    let scope = Scope { sides, vertices: 10, is_wild: rng.r#gen(), hugs_edges: rng.r#gen() };
    let is_sampled = config.has(Feature::Multisampling) && rng.gen_bool(0.5);
    loop {
        let (seed, draws, count) = (rng.r#gen(), rng.gen_range(1..3), pick(rng, SampleCount::ALL));
        let (batch, target) = match is_sampled {
            true => random::sampled_submission(seed, config, draws, count),
            false => random::submission_in(&scope, seed, config, draws),
        };
        if batch.blocks().1.len() <= MOST_BLOCK_BYTES {
            return (batch, target);
        }
    }
}

/// A device that only notes its calls, as an input of the stream target.
struct Notes {
    config: Config,
    start: u32,
    writes: Vec<u8>,
}

impl Device for Notes {
    fn config(&self) -> &Config {
        &self.config
    }

    fn write(&mut self, address: u32, bytes: &[u8]) -> Result<(), DeviceError> {
        self.writes.extend(address.to_le_bytes());
        push_run(&mut self.writes, bytes);
        Ok(())
    }

    fn read(&mut self, address: u32, _: &mut [u8]) -> Result<(), DeviceError> {
        Err(DeviceError::OutsideMemory { address })
    }

    fn submit(&mut self, address: u32) -> Result<Fence, DeviceError> {
        self.start = address;
        Ok(Fence(1))
    }

    fn wait(&mut self, _: Fence) -> Result<(), DeviceError> {
        Ok(())
    }

    fn present(&mut self, _: &Target) -> Result<(), DeviceError> {
        Ok(())
    }
}

fn stream(rng: &mut SmallRng) -> Vec<u8> {
    let choice = pick(rng, &[0, 1, 2, 2]);
    let mut notes = Notes { config: stream::preset(choice), start: 0, writes: Vec::new() };
    let (batch, _) = submission(rng, &notes.config);
    // Where the host has the vertex stage, half are its projected draws.
    let noted = match rng.r#gen() {
        true => batch.submit(&mut HostVertices::new(&mut notes)),
        false => batch.submit(&mut notes),
    };
    noted.expect("random streams are lawful");
    [&[choice][..], &notes.start.to_le_bytes(), &notes.writes].concat()
}

fn capture(rng: &mut SmallRng) -> Vec<u8> {
    let mut config = Config::PRESETS[rng.gen_range(0..Config::PRESETS.len())].1.clone();
    config.memory_mib = 8;
    let mut recorder = Recorder::new(Model::new(config.clone()), Vec::new()).expect("room");
    for _ in 0..rng.gen_range(1..3) {
        let (batch, target) = submission(rng, &config);
        let played = batch.submit(&mut recorder).and_then(|fence| recorder.wait(fence));
        let read = played.and_then(|()| recorder.read(target.colour, &mut [0; 16]));
        read.and_then(|()| recorder.present(&target)).expect("random streams are lawful");
    }
    let (_, file) = recorder.finish().expect("room");
    let form = pick(rng, &[Form::Raw, Form::Mended, Form::Contents, Form::Contents]);
    let mut input = vec![form as u8];
    let Form::Contents = form else { return [input, file].concat() };
    let mut chunks = Input(&file[MAGIC.len() + size_of_val(&VERSION)..]);
    while !chunks.is_empty() {
        let [stored_length, length, _, _] = [(); 4].map(|()| chunks.long() as usize);
        let content = lz4_flex::block::decompress(chunks.take(stored_length), length);
        push_run(&mut input, &content.expect("the recorder compressed it"));
    }
    input
}

fn config(rng: &mut SmallRng) -> Vec<u8> {
    let preset = pick(rng, &["\"small\"", "'standard'", "\"\"\"fu\\u006cl\"\"\""]);
    let mut lines = vec!["version = 1 # caf\u{e9}".to_owned(), format!("'preset' = {preset}")];
    for parameter in Config::PARAMETERS.choose_multiple(rng, 4) {
        let (name, value) = (parameter.name, pick(rng, parameter.allowed));
        lines.push(match rng.gen_range(0..3) {
            0 => format!("{name} = {value}"),
            1 => format!("\t{name}\t=\t{value:#x}"),
            _ => format!("\"{name}\"=+{value}"),
        });
    }
    let text = pick(rng, &["", "\u{feff}"]).to_owned() + &lines.join(pick(rng, &["\n", "\r\n"]));
    match rng.gen_range(0..8) {
        0 => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        1 => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        2 => text.chars().flat_map(|letter| u32::from(letter).to_le_bytes()).collect(),
        _ => text.into_bytes(),
    }
}

fn link(rng: &mut SmallRng) -> Vec<u8> {
    let mut events = Vec::new();
    for _ in 0..rng.gen_range(0..200) {
        match rng.gen_range(0..20) {
            0 => events.push(Event::Lose as u8),
            1 => events.extend([Event::Delay as u8, rng.r#gen(), 0]),
            _ => events.push(Event::Pass as u8),
        }
    }
    let mut input = vec![rng.r#gen()];
    push_run(&mut input, &events);
    let call = |input: &mut Vec<u8>, call: Call, address: u32| {
        input.push(call as u8);
        input.extend((address as u16).to_le_bytes());
    };
    let (repeated, times) = (rng.gen_range(0..64), rng.r#gen());
    call(&mut input, Call::Repeat, repeated);
    input.push(times);
    push_run(&mut input, &rng.r#gen::<[u8; 12]>()[..pick(rng, &[1, 8, 12])]);
    call(&mut input, Call::Read, repeated);
    input.extend(rng.gen_range(0..600_u16).to_le_bytes());

    // The stream's blocks lie out of the calls' reach, so the host finds zeros there.
    let (batch, _) = submission(rng, &Config::STANDARD);
    let commands: Vec<u8> = batch.commands().flat_map(|command| command.encode()).collect();
    let start = 8 << 10;
    call(&mut input, Call::Write, start);
    push_run(&mut input, &commands);
    call(&mut input, Call::Submit, start);
    call(&mut input, Call::Present, 0);
    input.extend([16, 16]);
    input
}

fn program(rng: &mut SmallRng) -> Vec<u8> {
    const SCALARS: [&str; 4] = ["RCP", "RSQ", "EXP", "LOG"];
    const PAIRS: [&str; 9] = ["MUL", "ADD", "DP3", "DP4", "DST", "MIN", "MAX", "SLT", "SGE"];
    let is_state = rng.gen_bool(0.25);
    let (start, inputs, outputs): (_, &[&str], &[&str]) = match is_state {
        true => ("!!VSP1.0\nMOV c[1], v[0];", &["0"], &["c[0]", "c[95]"]),
        false => (
            "!!VP1.0\nMOV o[HPOS], v[OPOS];",
            &["0", "15", "WGHT", "NRML", "COL0", "COL1", "FOGC", "TEX0", "TEX7"],
            &["o[HPOS]", "o[COL0]", "o[BFC1]", "o[FOGC]", "o[PSIZ]", "o[TEX0]", "o[TEX7]"],
        ),
    };
    let mut lines = vec![start.to_owned()];
    for _ in 0..pick(rng, &[1, 4, 12, 127]) {
        let constant = pick(rng, &["c[0]", "c[95]", "c[A0.x]", "c[A0.x + 63]", "c[A0.x - 64]"]);
        let input = format!("v[{}]", pick(rng, inputs));
        let [a, b, c] = [(); 3].map(|()| {
            pick(rng, &["", "-"]).to_owned() + pick(rng, &[constant, &input, "R0", "R11"])
        });
        let output = pick(rng, outputs);
        let to = pick(rng, &[output, "R0", "R11"]).to_owned() + pick(rng, &["", ".x", ".yzw"]);
        lines.push(match rng.gen_range(0..8) {
            0 => format!("ARL A0.x, {a}.y; # the address"),
            1 => format!("{} {to}, {a}.w;", pick(rng, &SCALARS)),
            2 => format!("{} {to}, {a}.wzyx;", pick(rng, &["MOV", "LIT"])),
            3 => format!("MAD {to},{a},{b}.z,{c};"),
            _ => format!("{}\t{to}, {a}, {b};", pick(rng, &PAIRS)),
        });
    }
    (lines.join("\n") + "\nEND").into_bytes()
}

fn vrml(rng: &mut SmallRng) -> Vec<u8> {
    let paragraphs: Vec<&str> = include_str!("../vrml/scraps.wrl").split("\n\n").collect();
    let mut chosen = vec![paragraphs[0]];
    chosen.extend((0..rng.gen_range(1..3)).map(|_| pick(rng, &paragraphs[1..])));
    chosen.join("\n").into()
}
