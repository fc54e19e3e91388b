//! Writes a capture.

use std::io::{self, Write};

use super::call::{Call, PIECE_BYTES};
use super::chunk::{self, Place};
use super::{MAGIC, START, VERSION};
use crate::state::Target;
use crate::{Config, Device, DeviceError, Fence};

/// A device that logs every call to a file, and passes it on to another device.
///
/// Each frame is in the file by the time that [`Device::present`] returns. Once a write has
/// failed, as on a full disk, nothing more is written, so the file opens as one that was cut short.
pub struct Recorder<D, W> {
    device: D,
    file: W,
    /// Where the next chunk starts, or why the last one could not be written.
    place: io::Result<Place>,
    /// The calls that will make the next chunk.
    calls: Vec<u8>,
    newest: Fence,
}

impl<D: Device, W: Write> Recorder<D, W> {
    /// Starts a capture of `device`, which has not been used yet.
    pub fn new(device: D, mut file: W) -> io::Result<Self> {
        file.write_all(&[&MAGIC[..], &VERSION.to_le_bytes()].concat())?;
        let config = device.config().to_toml();
        let place = Ok(chunk::write(&mut file, START, config.as_bytes())?);
        Ok(Self { device, file, place, calls: Vec::new(), newest: Fence::default() })
    }

    /// The device that does the work.
    pub fn device(&self) -> &D {
        &self.device
    }

    /// The same, for calls that are not to be recorded.
    pub fn device_mut(&mut self) -> &mut D {
        &mut self.device
    }

    /// Marks the capture as whole. Calls since the last frame belong to no frame, and are lost.
    pub fn finish(mut self) -> io::Result<(D, W)> {
        chunk::write(&mut self.file, self.place?, &[])?;
        Ok((self.device, self.file))
    }

    fn log(&mut self, call: Call) -> Result<(), DeviceError> {
        call.encode(&mut self.calls);
        if matches!(call, Call::Present(_)) || self.calls.len() >= chunk::MAX_BYTES / 2 {
            if let Ok(place) = self.place {
                self.place = chunk::write(&mut self.file, place, &self.calls);
            }
            self.calls.clear();
        }
        self.place.as_ref().map(drop).map_err(|error| {
            DeviceError::Failed(format!("cannot write the capture: {error}; record elsewhere"))
        })
    }
}

impl<D: Device, W: Write> Device for Recorder<D, W> {
    fn config(&self) -> &Config {
        self.device.config()
    }

    fn write(&mut self, address: u32, bytes: &[u8]) -> Result<(), DeviceError> {
        self.device.write(address, bytes)?;
        let mut pieces = bytes.chunks(PIECE_BYTES).zip((address..).step_by(PIECE_BYTES));
        pieces.try_for_each(|(bytes, address)| self.log(Call::Write { address, bytes }))
    }

    fn read(&mut self, address: u32, bytes: &mut [u8]) -> Result<(), DeviceError> {
        self.device.read(address, bytes)?;
        for (piece, address) in bytes.chunks(PIECE_BYTES).zip((address..).step_by(PIECE_BYTES)) {
            self.log(Call::Read { address, length: piece.len() as u32 })?;
        }
        Ok(())
    }

    fn submit(&mut self, address: u32) -> Result<Fence, DeviceError> {
        self.log(Call::Submit { address })?;
        self.newest = self.device.submit(address)?;
        Ok(self.newest)
    }

    fn wait(&mut self, fence: Fence) -> Result<(), DeviceError> {
        let pending = self.newest.0.saturating_sub(fence.0).try_into().unwrap_or(u32::MAX);
        self.log(Call::Wait { pending })?;
        self.device.wait(fence)
    }

    fn present(&mut self, target: &Target) -> Result<(), DeviceError> {
        self.log(Call::Present(*target))?;
        self.device.present(target)
    }
}
