//! What a submission can touch, from its commands. It errs only by naming too much.

use alloc::vec::Vec;
use core::ops::Range;
use isa::DeviceError;
use isa::command::{COMMAND_BYTES, Command, Draw, Indices, MAX_CALL_DEPTH, Span};
use isa::field::Field;
use isa::format::Vector;
use isa::memory::{BLOCK_BYTES, Stored, WORD_BYTES, surface_bytes};
use isa::occlusion::ExtendedOperations;
use isa::shader::ExtendedShading;
use isa::shading::{SAMPLERS, Sampler};
use isa::state::{ClearState, FragmentState, GeometryState, Target};
use isa::texture::{Encoding, ExtendedSampler, PALETTE_BYTES};
use isa::vertex::{Array, Instruction};
use rangemap::RangeSet;

/// The commands after which a submission is taken to go on for ever.
const MOST_COMMANDS: usize = 1 << 22;
/// The blocks and indices after which a submission is taken to read all of memory.
const MOST_INPUTS: u64 = 1 << 24;

/// More than any item of a projected draw: a head, the colours, the fog and the coordinates.
const ITEM_BYTES: u32 = (4 + SAMPLERS as u32) * Vector::STRIDE;

/// The memory of one submission.
#[derive(Debug, Default)]
pub struct Footprint {
    /// What it may read.
    pub used: RangeSet<u32>,
    /// What it may read and write.
    pub targets: RangeSet<u32>,
    /// What it may fill with anything.
    pub scratch: RangeSet<u32>,
}

/// Follows a submission through the host's copy of memory.
struct Walk<'a> {
    copy: &'a [u8],
    /// Where the copy is not to be trusted.
    drawn: &'a RangeSet<u32>,
    footprint: Footprint,
    /// How many blocks and indices it has looked at.
    inputs: u64,
}

impl Footprint {
    /// Of the commands at `address`. Without `with_inputs`, vertices and textures are left out.
    /// It is an error to name a target, scratch memory or a count that lies outside device memory.
    pub fn of(
        address: u32,
        copy: &[u8],
        drawn: &RangeSet<u32>,
        with_inputs: bool,
    ) -> Result<Self, DeviceError> {
        let mut walk = Walk { copy, drawn, footprint: Self::default(), inputs: 0 };
        if !walk.commands(address, with_inputs)? {
            walk.footprint.targets.insert(0..copy.len() as u32);
        }
        Ok(walk.footprint)
    }
}

impl<'a> Walk<'a> {
    /// Says whether it could follow the commands to their end.
    fn commands(&mut self, mut next: u32, with_inputs: bool) -> Result<bool, DeviceError> {
        let (mut returns, mut arrays, mut fragment) = (Vec::new(), Span::default(), 0);
        let mut earlier = None;
        for step in 0..MOST_COMMANDS {
            // A stream that comes back to a place, under the same calls, goes round for ever.
            if earlier.as_ref().is_some_and(|(place, calls)| (place, calls) == (&next, &returns)) {
                break;
            }
            if step.is_power_of_two() {
                earlier = Some((next, returns.clone()));
            }
            let address = next - next % COMMAND_BYTES as u32;
            self.inside(address, COMMAND_BYTES as u32)?;
            let bytes = self.load(address, COMMAND_BYTES as u64).and_then(<[u8]>::first_chunk);
            let Some(bytes) = bytes else { break };
            next = address + COMMAND_BYTES as u32;
            let command = Command::decode(bytes);
            if matches!(command, Some(Command::Draw(_))) && !self.count(fragment)? {
                break;
            }
            match command {
                Some(Command::Return) if returns.is_empty() => return Ok(true),
                Some(Command::Return) => next = returns.pop().unwrap_or(next),
                Some(Command::Call(to)) if returns.len() < MAX_CALL_DEPTH => {
                    returns.push(next);
                    next = to.address;
                }
                // The core stops here with a fault.
                Some(Command::Call(_)) | None => return Ok(true),
                Some(Command::Jump(to)) => next = to.address,
                Some(Command::BindTarget(target)) => self.target(&target)?,
                Some(Command::BindSampledTarget(target)) => {
                    [target.rows(), target.pixels()].iter().try_for_each(|it| self.target(it))?;
                }
                Some(Command::BindScratch(scratch)) => {
                    self.footprint.scratch.extend(self.inside(scratch.address, scratch.bytes)?);
                }
                Some(Command::BindProgram(span)) => drop(self.slots::<Instruction>(span)),
                Some(Command::BindConstants(span)) => drop(self.slots::<Vector>(span)),
                Some(Command::BindGeometry(at)) => drop(self.slot::<GeometryState>(at.address)),
                Some(Command::Clear(clear)) => drop(self.slot::<ClearState>(clear.state)),
                Some(Command::BindArrays(span)) => arrays = span,
                Some(Command::BindFragment(at)) => fragment = at.address,
                Some(Command::Draw(draw)) if with_inputs => {
                    if self.vertices(&draw, arrays).and(self.textures(fragment)).is_none() {
                        self.footprint.used.insert(0..self.copy.len() as u32);
                    }
                }
                Some(Command::DrawProjected(draw)) if with_inputs => {
                    let first = draw.address - draw.address % WORD_BYTES;
                    self.load(first, u64::from(draw.count) * u64::from(ITEM_BYTES));
                    if self.textures(fragment).is_none() {
                        self.footprint.used.insert(0..self.copy.len() as u32);
                    }
                }
                Some(Command::Draw(_) | Command::DrawProjected(_)) => {}
                Some(_) => break,
            }
        }
        Ok(false)
    }

    fn target(&mut self, target: &Target) -> Result<(), DeviceError> {
        for address in [target.colour, target.depth_stencil] {
            let bytes = surface_bytes(target.width, target.height);
            self.footprint.targets.extend(self.inside(address, bytes)?);
        }
        Ok(())
    }

    /// Notes the occlusion count that a fragment state names. Says whether that state is known.
    fn count(&mut self, fragment: u32) -> Result<bool, DeviceError> {
        let state = self.slot::<ExtendedOperations>(fragment - fragment % BLOCK_BYTES);
        if let Some(word) = state.and_then(|it| it.counting.word()) {
            let around = self.inside(word, WORD_BYTES)?;
            self.footprint.targets.extend(around.map(|it| word..it.end));
        }
        Ok(state.is_some())
    }

    fn vertices(&mut self, draw: &Draw, arrays: Span) -> Option<()> {
        self.has_patience()?;
        let size = match draw.indices {
            Indices::Counted => 0,
            Indices::Short => size_of::<u16>(),
            Indices::Long => size_of::<u32>(),
        };
        let number =
            |index: &[u8]| index.iter().rfold(0, |sum, &it| sum << u8::BITS | u32::from(it));
        let (mut least, mut most) = (0, draw.count.saturating_sub(1));
        if size > 0 {
            let address = draw.index_address - draw.index_address % size as u32;
            let indices = self.load(address, u64::from(draw.count) * size as u64)?.chunks(size);
            self.inputs += u64::from(draw.count);
            least = indices.clone().map(number).min().unwrap_or(0);
            most = indices.map(number).max().unwrap_or(0);
        }
        for array in self.slots::<Array>(arrays)?.chunks(Array::STRIDE as usize).map(Array::unpack)
        {
            let lane = size_of::<f32>() as u32;
            let stride = u32::from(array.stride) / lane * lane;
            let first = draw.base.wrapping_add(least).wrapping_mul(stride);
            let first = first.wrapping_add(array.address / lane * lane);
            let bytes = u64::from(most - least) * u64::from(stride) + u64::from(Vector::STRIDE);
            self.load(first, bytes);
        }
        Some(())
    }

    fn textures(&mut self, fragment: u32) -> Option<()> {
        self.has_patience()?;
        let fragment = fragment - fragment % BLOCK_BYTES;
        let head = fragment.checked_add(FragmentState::SHADING_OFFSET)?;
        let head = self.slot::<ExtendedShading>(head)?;
        self.load(fragment, head.state_bytes().into());
        for at in 0..head.base.sampler_count {
            let address = fragment + FragmentState::SAMPLERS_OFFSET + at * Sampler::STRIDE;
            let whole = self.slot::<ExtendedSampler>(address)?;
            // Either may be how the device reads it.
            for whole in [whole, whole.sampler.into()] {
                let sampler = &whole.sampler;
                for (level, &block) in (0..=sampler.last_level).zip(&sampler.levels) {
                    self.load(block.wrapping_mul(BLOCK_BYTES), whole.level_bytes(level));
                }
            }
            if whole.sampling.encoding == Encoding::Indexed {
                self.load(whole.sampling.palette.wrapping_mul(BLOCK_BYTES), PALETTE_BYTES.into());
            }
        }
        Some(())
    }

    /// Calls can repeat a long draw a million times.
    fn has_patience(&self) -> Option<()> {
        (self.inputs < MOST_INPUTS).then_some(())
    }

    /// The range of so many bytes, unless it is empty.
    fn inside(&self, address: u32, bytes: u32) -> Result<Option<Range<u32>>, DeviceError> {
        let start = address - address % BLOCK_BYTES;
        let end = address.checked_add(bytes).filter(|&end| end as usize <= self.copy.len());
        let end = end.ok_or(DeviceError::OutsideMemory { address })?;
        Ok(Some(start..end).filter(|_| bytes > 0))
    }

    fn slot<F: Stored>(&mut self, address: u32) -> Option<F::Host> {
        self.slots::<F>(Span { address, count: 1 }).map(F::unpack)
    }

    fn slots<F: Stored>(&mut self, span: Span) -> Option<&'a [u8]> {
        let address = span.address - span.address % F::STRIDE.min(BLOCK_BYTES);
        self.load(address, (span.count * F::STRIDE).into())
    }

    /// Notes that bytes may be read, and gives them if they are known.
    fn load(&mut self, address: u32, bytes: u64) -> Option<&'a [u8]> {
        self.inputs += 1;
        let end = u64::from(address) + bytes;
        let range = address..end.min(self.copy.len() as u64) as u32;
        if end > u64::from(u32::MAX) {
            // Addresses wrap.
            self.footprint.used.insert(0..self.copy.len() as u32);
        } else if !range.is_empty() {
            self.footprint.used.insert(range.clone());
        }
        let bytes = self.copy.get(address as usize..usize::try_from(end).ok()?)?;
        (!self.drawn.overlaps(&range)).then_some(bytes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use isa::command::Pointer;

    const MEMORY: Range<u32> = 0..4 << 20;

    fn footprint(commands: &[Command]) -> Footprint {
        let mut copy: Vec<u8> = commands.iter().flat_map(Command::encode).collect();
        copy.resize(MEMORY.len(), 0);
        Footprint::of(0, &copy, &RangeSet::new(), true).unwrap()
    }

    #[test]
    fn a_long_draw_is_not_looked_at_again_and_again() {
        let draw = Draw { indices: Indices::Short, count: 1 << 20, ..Draw::default() };
        let (draw, all) = (Command::Draw(draw), RangeSet::from_iter([MEMORY]));
        assert_eq!(footprint(&[draw, Command::Jump(Pointer { address: 0 })]).targets, all);
        assert_ne!(footprint(&[draw; 2]).used, all);
        let repeated = footprint(&vec![draw; 100_000]);
        assert!(repeated.used == all && repeated.targets.is_empty());
    }
}
