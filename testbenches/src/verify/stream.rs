//! A random stream, in a form that can be edited.

use std::ops::Range;

use isa::command::{COMMAND_BYTES, Clear, Command, Pointer, Scratch};
use isa::config::Feature;
use isa::memory::{BLOCK_BYTES, MIN_SCRATCH_BYTES};
use isa::multisample::SampleCount;
use isa::state::{Rectangle, Target};
use isa::{Batch, Config, Device, DeviceError};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

use crate::hardware::Memory;
use crate::random::{self, Manner, Scope};

/// One seed in so many draws enough to fill scratch memory, which takes millions of clocks.
const FLOOD_PERIOD: u64 = 500;
const FLOOD: Scope = Scope { sides: [2..4, 2..4], ..Scope::SMALL };
const FLOOD_DRAWS: usize = 8;
const FLOOD_INDICES: u32 = 3000;
/// A third of the streams have so many small draws, which tries the most state for their clocks.
const MANY_DRAWS: usize = 24;
/// One seed in so many has a target of more than one tile both ways, however large the tiles are.
const BROAD_PERIOD: u64 = 9;
const BROAD: [Range<u32>; 2] = [68..90, 68..90];
/// One seed in so many starts with a submission that ends in a fault. Those have a second one.
const FAULT_PERIOD: u64 = 18;
/// More than any stream takes of memory.
const MOST_BYTES: u32 = 16 << 20;

/// Submissions that make one frame. They reuse the same addresses, so a cache that outlives one is
/// caught by the next.
#[derive(Clone, Debug)]
pub struct Stream {
    pub(super) submissions: Vec<Submission>,
}

#[derive(Clone, Debug)]
pub(super) struct Submission {
    /// Where its blocks lie. Its commands follow them.
    pub base: u32,
    pub blocks: Vec<u8>,
    /// All but the last return.
    pub commands: Vec<Command>,
    pub target: Target,
    /// Whether it is meant to end in a fault.
    pub is_faulty: bool,
}

impl Stream {
    /// The stream of a seed. It is the same for as long as the configuration and the release are.
    pub fn random(seed: u64, config: &Config) -> Self {
        let mut rng = SmallRng::seed_from_u64(seed);
        let room = config.memory_bytes().saturating_sub(MOST_BYTES) / BLOCK_BYTES;
        let start = rng.gen_range(0..=room) * BLOCK_BYTES;
        let is_flood = seed % FLOOD_PERIOD == FLOOD_PERIOD - 1;
        let is_noisy = seed % 3 == 1 && !is_flood;
        let submission = |_| {
            let (scope, draws) = match (is_flood, is_noisy) {
                (true, _) => (FLOOD, FLOOD_DRAWS),
                (_, true) => {
                    (Scope { sides: [3..9, 3..9], vertices: 9, ..scope(&mut rng) }, MANY_DRAWS)
                }
                _ if seed % BROAD_PERIOD == 2 => {
                    (Scope { sides: BROAD, vertices: 12, ..scope(&mut rng) }, rng.gen_range(1..5))
                }
                _ => (scope(&mut rng), rng.gen_range(1..8)),
            };
            let count = SampleCount::ALL.get(rng.gen_range(0..8)).copied();
            let count = count.filter(|_| config.has(Feature::Multisampling));
            let flood = is_flood.then_some(FLOOD_INDICES);
            let manner = Manner { count, start, is_noisy, is_thorough: !is_flood, flood };
            let (batch, target) = random::make(&scope, rng.r#gen(), config, draws, manner);
            Submission::of(&batch, target)
        };
        let count = if seed.is_multiple_of(3) && !is_flood { 2 } else { 1 };
        let mut submissions: Vec<_> = (0..count).map(submission).collect();
        if seed % FAULT_PERIOD == FAULT_PERIOD / 2 && !is_flood {
            submissions[0].spoil(&mut rng, config);
        }
        Self { submissions }
    }

    /// The memory that the stream of a seed runs on: mostly an erratic one.
    pub fn memory(seed: u64) -> Memory {
        Memory::NAMED.get(seed as usize % 7).copied().unwrap_or(Memory::Erratic(seed))
    }

    /// How many draws and clears it has.
    pub fn draws(&self) -> usize {
        self.submissions.iter().flat_map(|it| &it.commands).filter(|it| draws(it)).count()
    }

    /// Plays it as a frame.
    pub fn play(&self, device: &mut dyn Device) -> Result<(), DeviceError> {
        let mut picture = Target::default();
        for submission in &self.submissions {
            let mut batch = Batch::new(submission.base);
            batch.place_bytes(&submission.blocks);
            submission.commands.iter().for_each(|&command| batch.push(command));
            match batch.submit(device).and_then(|fence| device.wait(fence)) {
                Err(fault) if !submission.is_faulty || matches!(fault, DeviceError::Failed(_)) => {
                    return Err(fault);
                }
                _ => {}
            }
            picture = submission.target;
        }
        device.present(&picture)
    }
}

/// Whether a command of a random stream draws or clears. Each call leads to one draw.
pub(super) fn draws(command: &Command) -> bool {
    matches!(command, Command::Draw(_) | Command::Call(_) | Command::Clear(_))
}

fn scope(rng: &mut SmallRng) -> Scope {
    let mut side = || match rng.gen_range(0..4) {
        // Within a pixel of a whole number of tiles.
        0 => [31..34, 63..66][rng.gen_range(0..2)].clone(),
        _ => 2..48,
    };
    let mut sides = [side(), side()];
    let vertices = if rng.gen_bool(0.1) { 80 } else { 12 };
    if vertices == 12 && rng.gen_bool(0.05) {
        sides = [2..5, 2..5];
        sides[rng.gen_range(0..2)] = [130..600, 2040..2049][rng.gen_range(0..2)].clone();
    }
    Scope { sides, vertices, is_wild: rng.gen_bool(0.5), hugs_edges: rng.gen_bool(0.4) }
}

impl Submission {
    fn of(batch: &Batch, target: Target) -> Self {
        let (base, blocks) = batch.blocks();
        Self {
            base,
            blocks: blocks.into(),
            commands: batch.commands().collect(),
            target,
            is_faulty: false,
        }
    }

    /// Puts a fault after one of its commands.
    fn spoil(&mut self, rng: &mut SmallRng, config: &Config) {
        let address = self.base + self.blocks.len() as u32;
        let (own, outside) = (
            Pointer { address },
            Pointer { address: rng.gen_range(config.memory_bytes()..=u32::MAX) },
        );
        let no_scratch = Command::BindScratch(Scratch { address, bytes: MIN_SCRATCH_BYTES - 1 });
        let list = match rng.gen_range(0..6) {
            0 => vec![[u8::MAX; COMMAND_BYTES]],
            1 => vec![Command::Call(own).encode()],
            2 => vec![Command::Jump(own).encode()],
            3 => vec![Command::Jump(outside).encode()],
            4 => vec![no_scratch.encode(), Command::Clear(Clear::default()).encode()],
            _ => vec![
                Command::Clear(Clear { state: outside.address, area: Rectangle::of_size(1, 1) })
                    .encode(),
            ],
        };
        self.blocks.extend(list.as_flattened());
        self.commands.insert(rng.gen_range(3..=self.commands.len()), Command::Jump(own));
        self.is_faulty = true;
    }

    /// The first command of a list among the blocks.
    pub fn command_at(&self, address: u32) -> Option<Command> {
        let rest = self.blocks.get(address.checked_sub(self.base)? as usize..)?;
        Command::decode(rest.first_chunk::<COMMAND_BYTES>()?)
    }
}

#[cfg(test)]
mod tests {
    use isa::counter::{Counter, Event};

    use super::*;
    use crate::hardware::{Hardware, Setup};
    use crate::lockstep::Lockstep;

    /// Its target is one tile, which is rendered once for each binding and once for each overflow.
    #[test]
    fn a_flood_fills_scratch_memory() {
        let config = Config::STANDARD;
        let stream = Stream::random(FLOOD_PERIOD - 1, &config);
        let commands = stream.submissions.iter().flat_map(|it| &it.commands);
        let bindings = commands.filter(|it| matches!(it, Command::BindTarget(_))).count() as u64;
        let setup = Setup { config, memory: Memory::Ideal, ..Setup::default() };
        let mut device = Lockstep::new(Hardware::new(&setup).unwrap());
        stream.play(&mut device).unwrap();
        assert_eq!(device.mismatch().map(ToString::to_string), None);
        let rendered = device.profile().unwrap()[Counter::Events(Event::TileRendered)];
        assert!(rendered > bindings, "{rendered} for {bindings} in {:?}", device.totals());
    }
}
