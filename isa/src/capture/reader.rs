//! Checks a capture, and replays it.

use std::io::{Read, Seek, SeekFrom};

use super::call::{Call, PIECE_BYTES};
use super::chunk::{self, Fault, Place};
use super::{CaptureError, MAGIC, START, VERSION};
use crate::state::Target;
use crate::{Config, Device, Fence};

/// How much content is decompressed only to name the frame of a damaged chunk.
const COUNTED_BYTES: u64 = 1 << 30;

/// A capture that is open for replay, from its first frame on.
pub struct Capture<R> {
    file: R,
    config: Config,
    frames: u64,
    cut_short: bool,
    /// Where the next chunk starts.
    place: Place,
    /// The frame that the next chunk is part of.
    frame: u64,
    /// The newest submission of the device that is being played to.
    newest: Fence,
}

impl<R: Read + Seek> Capture<R> {
    /// Checks every byte of a capture, so that no work is spent on a damaged one.
    pub fn open(mut file: R) -> Result<Self, CaptureError> {
        let length = file.seek(SeekFrom::End(0))?;
        file.rewind()?;
        read_start(&mut file, length)?;
        refuse_far_damage(&mut file)?;
        file.seek(SeekFrom::Start(START.offset))?;
        let (config, newest) = Default::default();
        let mut capture =
            Self { file, config, frames: 0, cut_short: false, place: START, frame: 0, newest };

        let text = capture.next_chunk()?.ok_or(CaptureError::NoFrames(length))?;
        capture.config = Config::from_toml(&String::from_utf8_lossy(&text))
            .map_err(|error| capture.damage(START.offset, format!("its configuration: {error}")))?;
        let first_call = capture.place;

        while capture.next_frame(|_| Ok(()))?.is_some() {}
        if !capture.cut_short && capture.place.offset != length {
            return Err(capture.damage(capture.place.offset, "bytes follow the end mark"));
        }
        if capture.frame == 0 {
            return Err(CaptureError::NoFrames(length));
        }
        capture.file.seek(SeekFrom::Start(first_call.offset))?;
        Ok(Self { frames: capture.frame, place: first_call, frame: 0, ..capture })
    }

    /// How the recorded device was built.
    pub fn config(&self) -> &Config {
        &self.config
    }

    /// How many whole frames there are: at least one.
    pub fn frames(&self) -> u64 {
        self.frames
    }

    /// Whether the recording stopped without its end mark, as when its program was killed.
    pub fn is_cut_short(&self) -> bool {
        self.cut_short
    }

    /// Checks that a frame is still to come.
    pub fn check_frame(&self, frame: u64) -> Result<(), CaptureError> {
        let missing = CaptureError::NoSuchFrame { frame, next: self.frame, last: self.frames - 1 };
        (self.frame..self.frames).contains(&frame).then_some(()).ok_or(missing)
    }

    /// Plays the next frame, and says where its picture lies. `device` has had every frame before
    /// it, or has taken over from a device that has.
    pub fn play_frame(&mut self, device: &mut dyn Device) -> Result<Target, CaptureError> {
        self.check_frame(self.frame)?;
        let mut newest = self.newest;
        let target = self.next_frame(|call| {
            Ok(match call {
                Call::Write { address, bytes } => device.write(address, bytes),
                Call::Read { address, length } => {
                    device.read(address, &mut vec![0; length as usize])
                }
                Call::Submit { address } => device.submit(address).map(|fence| newest = fence),
                Call::Wait { pending } => {
                    device.wait(Fence(newest.0.saturating_sub(pending.into())))
                }
                Call::Present(target) => device.present(&target).and_then(|()| device.wait(newest)),
            }?)
        })?;
        self.newest = newest;
        target.ok_or_else(|| {
            self.damage(self.place.offset, "the file has shrunk since it was opened")
        })
    }

    /// Moves the replay between frames to a device that has not been used. Memory is all that a
    /// device keeps, so a fast one can play the early frames for a slow one.
    pub fn take_over(
        &mut self,
        from: &mut dyn Device,
        to: &mut dyn Device,
    ) -> Result<(), CaptureError> {
        let (mut piece, zeros) = (vec![0; PIECE_BYTES], vec![0; PIECE_BYTES]);
        for address in (0..self.config.memory_bytes()).step_by(PIECE_BYTES) {
            from.read(address, &mut piece)?;
            if piece != zeros {
                to.write(address, &piece)?;
            }
        }
        self.newest = Fence::default();
        Ok(())
    }

    /// Visits the calls of the next frame. Gives `None` if the capture ends before the frame does.
    fn next_frame(
        &mut self,
        mut visit: impl FnMut(Call) -> Result<(), CaptureError>,
    ) -> Result<Option<Target>, CaptureError> {
        loop {
            let start = self.place.offset;
            let Some(content) = self.next_chunk()?.filter(|content| !content.is_empty()) else {
                return Ok(None);
            };
            let mut rest = &content[..];
            while !rest.is_empty() {
                let call = Call::decode(&mut rest, &self.config)
                    .map_err(|cause| self.damage(start, cause))?;
                visit(call)?;
                match call {
                    Call::Present(_) if !rest.is_empty() => {
                        return Err(self.damage(start, "a chunk goes on after its frame's end"));
                    }
                    Call::Present(target) => {
                        self.frame += 1;
                        return Ok(Some(target));
                    }
                    _ => {}
                }
            }
        }
    }

    /// The next chunk's content, unless the file is cut off there.
    fn next_chunk(&mut self) -> Result<Option<Vec<u8>>, CaptureError> {
        match chunk::read(&mut self.file, self.place) {
            Ok((content, next)) => {
                self.place = next;
                Ok(Some(content))
            }
            Err(Fault::Cut) => {
                self.cut_short = true;
                Ok(None)
            }
            Err(Fault::Damaged(cause)) => Err(self.damage(self.place.offset, cause)),
            Err(Fault::Io(error)) => Err(error.into()),
        }
    }

    fn damage(&self, offset: u64, cause: impl Into<String>) -> CaptureError {
        CaptureError::Damaged { offset, frame: self.frame, cause: cause.into() }
    }
}

/// Checks the magic and the version.
fn read_start(file: &mut impl Read, length: u64) -> Result<(), CaptureError> {
    let mut start = Vec::new();
    file.take(START.offset).read_to_end(&mut start)?;
    let Some((magic, version)) = start.split_first_chunk::<{ MAGIC.len() }>() else {
        let is_cut = length > 0 && MAGIC.starts_with(&start);
        return Err(if is_cut {
            CaptureError::NoFrames(length)
        } else {
            CaptureError::NotACapture
        });
    };
    let wrong = || (0..MAGIC.len()).filter(|&at| magic[at] != MAGIC[at]);
    if let Some(at) = wrong().next() {
        if wrong().count() > MAGIC.len() / 2 {
            return Err(CaptureError::NotACapture);
        }
        let cause = "its first bytes have changed, as in a transfer in text mode".into();
        return Err(CaptureError::Damaged { offset: at as u64, frame: 0, cause });
    }
    match version.try_into().map(u32::from_le_bytes) {
        Ok(VERSION) => Ok(()),
        Ok(other) => Err(CaptureError::Version(other)),
        Err(_) => Err(CaptureError::NoFrames(length)),
    }
}

/// Checks all checksums and sizes, which is as fast as reading, whatever the content. Damage near
/// the start is left to be found again, with its frame.
fn refuse_far_damage(file: &mut impl Read) -> Result<(), CaptureError> {
    let (mut place, mut stored) = (START, Vec::new());
    loop {
        match chunk::check(file, place, &mut stored) {
            Ok(next) if next.content > place.content => place = next,
            Err(Fault::Damaged(cause)) if place.content > COUNTED_BYTES => {
                return Err(CaptureError::DamagedFarIn { offset: place.offset, cause });
            }
            Err(Fault::Io(error)) => return Err(error.into()),
            _ => return Ok(()),
        }
    }
}
