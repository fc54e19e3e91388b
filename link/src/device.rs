//! A board as a device.

use crate::pack::{Packer, Part};
use crate::protocol::{Operands, Operation, Size};
use crate::window::{MOST_LOSSES, Ticket, Window};
use crate::{Error, Traffic, Transport};
use alloc::{collections::VecDeque, string::String, vec::Vec};
use core::ops::Range;
use isa::field::Field;
use isa::memory::{WORD_BYTES, surface_bytes};
use isa::register::{Outcome, REGISTER_BYTES, Register};
use isa::state::Target;
use isa::{Config, Device, DeviceError, Fence};

/// The most that one request asks for: a longer reply is more often damaged.
const REPLY_BYTES: usize = 256;
/// The most that one request fills, so that a new host need not wait long for its end.
const FILL_BYTES: u32 = 256 << 10;
/// How much of the description is asked for at a time.
const DESCRIPTION_STEP: usize = 64;
/// Far more than any description.
const LONGEST_DESCRIPTION: usize = 4 << 10;

/// A board at the end of a transport.
///
/// Writes and submissions are queued. The board is sure to have them only after
/// [`Device::wait`], [`Device::present`] or [`Self::finish`].
pub struct Link<T> {
    window: Window<T>,
    config: Config,
    packer: Packer,
    submitted: Fence,
    /// Requests that settle, each with the latest submission that has ended once it has finished.
    settling: VecDeque<(Fence, Ticket)>,
    ended: Fence,
}

impl<T: Transport> Link<T> {
    /// Takes the board from any host before: resets the core, learns the configuration, and fills
    /// memory with zeros.
    pub fn connect(transport: T) -> Result<Self, Error> {
        let mut link = Self::connect_without_zeros(transport)?;
        link.fill_words(0..link.config.memory_bytes(), 0)?;
        Ok(link)
    }

    pub(crate) fn connect_without_zeros(transport: T) -> Result<Self, Error> {
        let (window, (config, packer, settling)) = (Window::open(transport)?, Default::default());
        let (submitted, ended) = Default::default();
        let mut link = Self { window, config, packer, submitted, settling, ended };
        let mut text = Vec::new();
        while !text.contains(&0) && text.len() < LONGEST_DESCRIPTION {
            let mut more = [0; DESCRIPTION_STEP];
            link.ask(Operation::Describe, text.len() as u32, &mut more)?;
            text.extend(more);
        }
        link.config = configuration(text.split(|&byte| byte == 0).next().unwrap_or_default())?;
        Ok(link)
    }

    /// What has crossed the line so far.
    pub fn traffic(&self) -> Traffic {
        self.window.traffic()
    }

    /// Reads one of the core's registers, after all that was asked before.
    pub fn read_register(&mut self, register: Register) -> Result<u32, Error> {
        let mut bytes = [0; REGISTER_BYTES as usize];
        self.ask(Operation::ReadRegister, register.address(), &mut bytes)?;
        self.unless_refused(register).map(|()| u32::from_le_bytes(bytes))
    }

    /// Writes one of the core's registers, after all that was asked before.
    pub fn write_register(&mut self, register: Register, value: u32) -> Result<(), Error> {
        let ticket = self.post(Operation::WriteRegister, register.address(), 0, value.into())?;
        self.window.finish(ticket)?;
        self.unless_refused(register)
    }

    /// Waits until the board has done all that it was asked.
    pub fn finish(&mut self) -> Result<(), DeviceError> {
        let ticket = self.post_settling(Operation::Wait, 0, 0)?;
        self.window.finish(ticket)?;
        self.wait(self.submitted)
    }

    fn unless_refused(&self, register: Register) -> Result<(), Error> {
        if self.window.status().refused { Err(Error::Refused(register.address())) } else { Ok(()) }
    }

    fn post(
        &mut self,
        operation: Operation,
        address: u32,
        count: usize,
        value: u64,
    ) -> Result<Ticket, Error> {
        let mut operands = Operands::pack(&Operands { address, count: count as u16, value });
        while operands.pop_if(|byte| *byte == 0).is_some() {}
        self.window.post(operation, operands, if operation == Operation::Fill { 0 } else { count })
    }

    fn post_settling(
        &mut self,
        operation: Operation,
        address: u32,
        value: u64,
    ) -> Result<Ticket, Error> {
        let ticket = self.post(operation, address, 0, value)?;
        if self.settling.back().map_or(self.ended, |&(fence, _)| fence) < self.submitted {
            self.settling.push_back((self.submitted, ticket));
        }
        Ok(ticket)
    }

    /// Gets replies into `bytes`. Asking changes nothing, so a lost reply is asked for anew.
    fn ask(&mut self, operation: Operation, address: u32, bytes: &mut [u8]) -> Result<(), Error> {
        let mut missing: Vec<_> =
            (address..).step_by(REPLY_BYTES).zip(bytes.chunks_mut(REPLY_BYTES)).collect();
        for _ in 0..MOST_LOSSES {
            let (mut asked, mut lost) = (VecDeque::new(), Vec::new());
            let mut parts = missing.into_iter().peekable();
            while parts.peek().is_some() || !asked.is_empty() {
                if let Some((address, part)) = parts.next_if(|_| self.window.has_room()) {
                    asked.push_back((self.post(operation, address, part.len(), 0)?, address, part));
                } else if let Some((ticket, address, part)) = asked.pop_front() {
                    match self.window.finish(ticket)? {
                        Some(reply) => part.copy_from_slice(&reply),
                        None => lost.push((address, part)),
                    }
                } else {
                    self.window.make_room()?;
                }
            }
            if lost.is_empty() {
                return Ok(());
            }
            missing = lost;
        }
        Err(Error::Noise)
    }

    /// Writes `word` all over a range whose ends are aligned.
    pub(crate) fn fill_words(&mut self, range: Range<u32>, word: u64) -> Result<(), Error> {
        range.clone().step_by(FILL_BYTES as usize).try_for_each(|address| {
            let words = (range.end - address).min(FILL_BYTES) / WORD_BYTES;
            self.post(Operation::Fill, address, words as usize, word).map(drop)
        })
    }

    /// Writes `bytes`, but not the quads whose offset `is_there`.
    pub(crate) fn write_changes(
        &mut self,
        address: u32,
        bytes: &[u8],
        is_there: impl Fn(usize) -> bool,
    ) -> Result<(), Error> {
        let mut done = 0;
        while done < bytes.len() {
            let (address, is_there) = (address + done as u32, |offset| is_there(done + offset));
            let (part, length) = self.packer.next(address, &bytes[done..], is_there);
            match part {
                Some(Part::Write(steps)) => drop(self.window.post(Operation::Write, steps, 0)?),
                Some(Part::Fill { address, bytes, word }) => {
                    self.fill_words(address..address + bytes, word)?;
                }
                None => {}
            }
            done += length;
        }
        Ok(())
    }

    /// The range of so many bytes, if it lies in device memory. Beyond lie the frame buffers.
    pub(crate) fn span(&self, address: u32, bytes: usize) -> Result<Range<u32>, DeviceError> {
        let end = u32::try_from(bytes).ok().and_then(|bytes| address.checked_add(bytes));
        let end = end.filter(|&end| end <= self.config.memory_bytes());
        end.map(|end| address..end).ok_or(DeviceError::OutsideMemory { address })
    }
}

/// Reads a description. A parameter that it lacks is newer than the board, which has the least of it.
fn configuration(text: &[u8]) -> Result<Config, Error> {
    let mut config = Config::SMALL;
    for line in String::from_utf8_lossy(text).lines() {
        let known = line.split_once('=').and_then(|(name, value)| {
            let parameter = Config::PARAMETERS.iter().find(|it| it.name == name)?;
            Some((parameter, value.parse().ok().filter(|it| parameter.allowed.contains(it))?))
        });
        let (parameter, value) = known.ok_or_else(|| Error::Parameter(line.into()))?;
        (parameter.set)(&mut config, value);
    }
    Ok(config)
}

impl<T: Transport> Device for Link<T> {
    fn config(&self) -> &Config {
        &self.config
    }

    fn write(&mut self, address: u32, bytes: &[u8]) -> Result<(), DeviceError> {
        self.span(address, bytes.len())?;
        Ok(self.write_changes(address, bytes, |_| false)?)
    }

    fn read(&mut self, address: u32, bytes: &mut [u8]) -> Result<(), DeviceError> {
        self.span(address, bytes.len())?;
        Ok(self.ask(Operation::Read, address, bytes)?)
    }

    fn submit(&mut self, address: u32) -> Result<Fence, DeviceError> {
        self.span(address, 1)?;
        self.post_settling(Operation::Submit, 0, address.into())?;
        self.submitted.0 += 1;
        self.window.flush()?;
        Ok(self.submitted)
    }

    fn wait(&mut self, fence: Fence) -> Result<(), DeviceError> {
        while self.ended < fence.min(self.submitted) {
            match self.settling.pop_front() {
                Some((ended, ticket)) => self.ended = self.window.finish(ticket).map(|_| ended)?,
                None => drop(self.post_settling(Operation::Wait, 0, 0)?),
            }
        }
        if !self.window.status().faulted {
            return Ok(());
        }
        let mut bytes = [0; Outcome::BYTES];
        self.ask(Operation::Wait, 0, &mut bytes)?;
        let ticket = self.post(Operation::Acknowledge, 0, 0, 0)?;
        self.window.finish(ticket)?;
        Outcome::unpack(&bytes).into_result()
    }

    fn present(&mut self, target: &Target) -> Result<(), DeviceError> {
        let Target { colour, width, height, .. } = *target;
        self.span(colour, surface_bytes(width, height) as usize)?;
        let mut size = [0; size_of::<u64>()];
        Size::pack_into(&Size { width, height }, &mut size);
        self.post_settling(Operation::Present, colour, u64::from_le_bytes(size))?;
        Ok(self.window.deliver()?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::protocol::description;

    #[test]
    fn a_description_may_lack_parameters_but_not_have_unknown_ones() {
        for (_, preset) in Config::PRESETS {
            assert_eq!(configuration(description(&preset).as_bytes()), Ok(preset));
        }
        let older = configuration(b"tile_side=64\n").unwrap();
        assert_eq!([older.tile_side, older.tile_engines, older.overlap], [64, 1, 0]);
        for line in ["ray_units=2", "tile_side=33", "tile_side"] {
            assert_eq!(configuration(line.as_bytes()), Err(Error::Parameter(line.into())));
        }
    }
}
