//! The model and the Verilog as one [`Device`], compared after every submission.
//!
//! The comparison covers every byte that either has written outside scratch memory, the counts of
//! triangles and fragments, and the fault. After the first mismatch the model goes on alone.

mod mismatch;

use std::ops::Range;

use isa::field::Field;
use isa::memory::{BLOCK_BYTES, surface_bytes};
use isa::occlusion::Count;
use isa::state::Target;
use isa::{Config, Device, DeviceError, Fence};
pub use mismatch::{Difference, Mismatch, Pictures, Pixel};
use refmodel::Model;
use refmodel::command::{Front, Processor, Step, Work};

use crate::hardware::{Hardware, Profile, Totals};

/// Bounds on the clocks that sound hardware needs, far above any that were measured: for a
/// submission, for each vertex and fragment, and for each pixel that is cleared or stored.
const CLOCKS_A_SUBMISSION: u64 = 500_000;
const CLOCKS_A_VERTEX: u64 = 4_000;
const CLOCKS_A_FRAGMENT: u64 = 200;
const CLOCKS_A_PIXEL: u64 = 8;
/// The clocks for which the hardware follows an endless stream before its soft reset.
const CLOCKS_OF_NO_END: u64 = 20_000;
/// A thin primitive may cross this share of the target without a fragment, a clock a pixel.
const SWEPT_SHARE: u64 = 16;

/// Both devices in lockstep. Reads give what the Verilog has written.
pub struct Lockstep {
    model: Model,
    hardware: Hardware,
    frame: u64,
    mismatch: Option<Mismatch>,
}

/// What the commands of a submission allow the hardware.
#[derive(Default)]
struct Allowance {
    scratch: Vec<Range<usize>>,
    clocks: u64,
}

/// The bytes from the block that holds `address`.
fn blocks(address: u32, length: u32) -> Range<usize> {
    let start = (address - address % BLOCK_BYTES) as usize;
    start..start + length as usize
}

/// The bytes of a target's colours, and of its depth and stencil.
fn buffers(target: &Target) -> [Range<usize>; 2] {
    let length = surface_bytes(target.width, target.height);
    [target.colour, target.depth_stencil].map(|address| blocks(address, length))
}

/// The bytes of an occlusion count.
fn count_bytes(address: u32) -> Range<usize> {
    address as usize..address as usize + size_of::<Count>()
}

/// Whether hardware with no window and no soft reset would not survive what ends in this fault.
fn needs_guard(fault: &DeviceError) -> bool {
    matches!(fault, DeviceError::OutsideMemory { .. } | DeviceError::Stopped { .. })
}

/// Whether the Verilog may end so where the model does.
///
/// The two meet a submission's addresses in different orders, so which they name is left open. And
/// the model reads more, such as the state of a draw that shows nothing, so it alone may find fault
/// with an address. The harness has checked that the Verilog did not go there.
fn agree(model: Option<&DeviceError>, verilog: Option<&DeviceError>) -> bool {
    match (model, verilog) {
        (
            Some(DeviceError::OutsideMemory { .. }),
            None | Some(DeviceError::OutsideMemory { .. }),
        ) => true,
        (Some(DeviceError::Stopped { .. }), Some(DeviceError::Stopped { .. })) => true,
        _ => model == verilog,
    }
}

impl Lockstep {
    /// Puts a new model beside hardware that has not been used.
    pub fn new(hardware: Hardware) -> Self {
        let model = if hardware.is_bare() { Model::bare } else { Model::new };
        let model = model(hardware.config().clone()).with_window(hardware.memory().len() as u32);
        Self { model, hardware, frame: 0, mismatch: None }
    }

    /// Gives the coming frame its number, for a replay that starts part way.
    pub fn set_frame(&mut self, frame: u64) {
        self.frame = frame;
    }

    /// The first disagreement, if there has been one.
    pub fn mismatch(&self) -> Option<&Mismatch> {
        self.mismatch.as_ref()
    }

    /// What the Verilog has done so far.
    pub fn totals(&self) -> Totals {
        self.hardware.totals()
    }

    /// [`Hardware::profile`] of the Verilog.
    pub fn profile(&mut self) -> Option<Profile> {
        self.hardware.profile()
    }

    /// A target as both have it now.
    pub fn pictures(&self, target: &Target) -> Pictures {
        Pictures::new(self.model.memory().bytes(), self.hardware.memory(), target)
    }

    fn allowance(&self, address: u32) -> Allowance {
        let (mut processor, mut allowance) = (Processor::new(address), Allowance::default());
        let mut pixels = 0;
        while let Ok(Some(step)) = processor.step(self.model.memory(), Front::hosted(self.config()))
        {
            let vertices = |count: u32| u64::from(count) * (CLOCKS_A_VERTEX + pixels / SWEPT_SHARE);
            allowance.clocks += match step {
                Step::Work(Work::Draw(job)) => vertices(job.draw.count),
                Step::Projected(job) => vertices(job.draw.count),
                _ => pixels * CLOCKS_A_PIXEL,
            };
            match step {
                Step::Work(Work::Target(target)) => {
                    pixels = u64::from(target.width) * u64::from(target.height);
                }
                Step::Sampled(target) => {
                    let Target { width, height, .. } = target.rows();
                    pixels = u64::from(width) * u64::from(height);
                }
                Step::Work(Work::Scratch(scratch)) => {
                    allowance.scratch.push(blocks(scratch.address, scratch.bytes));
                }
                _ => {}
            }
        }
        allowance.clocks += CLOCKS_A_SUBMISSION + pixels * CLOCKS_A_PIXEL;
        allowance
    }

    /// Has the Verilog do what the model has just done with this `fault` and these `counts`.
    fn follow(
        &mut self,
        address: u32,
        allowance: &Allowance,
        fault: Option<&DeviceError>,
        [triangles, fragments]: [u64; 2],
    ) -> Result<(), (Difference, Option<Target>)> {
        let (start, last_target) = (self.totals(), self.model.rendered_targets().last().copied());
        let differs = |difference| (difference, last_target);
        // After a fault the two may have counted different things.
        let (is_sound, clocks) = (fault.is_none(), allowance.clocks);
        let is_endless = move |done: Totals| {
            is_sound
                && (done.triangles > triangles
                    || done.fragments > 2 * fragments + CLOCKS_A_SUBMISSION
                    || done.cycles > clocks + fragments * CLOCKS_A_FRAGMENT)
        };
        let has_no_end = matches!(fault, Some(DeviceError::Stopped { .. }));
        self.hardware.set_patience(has_no_end.then_some(CLOCKS_OF_NO_END));
        let ending = self.hardware.run(address, is_endless);
        let ending = ending.map_err(|failure| differs(Difference::Stopped(failure)))?.err();
        if !agree(fault, ending.as_ref()) {
            return Err(differs(Difference::Fault { model: fault.cloned(), verilog: ending }));
        }
        if fault.is_some() {
            self.copy_memory();
            return Ok(());
        }
        let (dirty, done) = (self.hardware.take_dirty(), self.totals() - start);
        let (model, verilog) = (self.model.memory().bytes(), self.hardware.memory_mut());
        // Latest first: targets may share a depth buffer, and the latest shows what drew in it.
        for target in self.model.rendered_targets().iter().rev() {
            Difference::of_pixels(model, verilog, target)
                .map_or(Ok(()), |it| Err((it, Some(*target))))?;
        }
        for word in self.model.changed_counts().map(count_bytes) {
            let [model, verilog] = [model, verilog].map(|it| Count::unpack(&it[word.clone()]));
            if model != verilog {
                let what = "fragments in an occlusion count";
                return Err(differs(Difference::Count { what, model, verilog }));
            }
        }
        for page in dirty {
            // What is left in scratch memory must not show later as a difference.
            for scratch in &allowance.scratch {
                let start = page.start.max(scratch.start).min(page.end);
                let shared = start..page.end.min(scratch.end).max(start);
                verilog[shared.clone()].copy_from_slice(&model[shared]);
            }
            if model[page.clone()] != verilog[page.clone()] {
                let address = { page }.find(|&at| model[at] != verilog[at]).unwrap_or_default();
                let (model, verilog) = (model[address], verilog[address]);
                return Err(differs(Difference::Stray { address, model, verilog }));
            }
        }
        let counts =
            [("triangles", triangles, done.triangles), ("fragments", fragments, done.fragments)];
        let wrong = counts.into_iter().find(|(_, model, verilog)| model != verilog);
        wrong.map_or(Ok(()), |(what, model, verilog)| {
            Err(differs(Difference::Count { what, model, verilog }))
        })
    }

    /// Gives the Verilog the model's pixels and occlusion counts, which a fault leaves undefined.
    fn copy_memory(&mut self) {
        let rendered = self.model.rendered_targets().iter().flat_map(buffers);
        let rendered = rendered.chain(self.model.changed_counts().map(count_bytes));
        let model = self.model.memory().bytes();
        for bytes in self.hardware.take_dirty().into_iter().chain(rendered) {
            let bytes = bytes.start.min(model.len())..bytes.end.min(model.len());
            self.hardware.memory_mut()[bytes.clone()].copy_from_slice(&model[bytes]);
        }
    }
}

impl Device for Lockstep {
    fn config(&self) -> &Config {
        self.model.config()
    }

    fn write(&mut self, address: u32, bytes: &[u8]) -> Result<(), DeviceError> {
        self.model.write(address, bytes)?;
        self.hardware.write(address, bytes)
    }

    fn read(&mut self, address: u32, bytes: &mut [u8]) -> Result<(), DeviceError> {
        match self.mismatch {
            None => self.hardware.read(address, bytes),
            Some(_) => self.model.read(address, bytes),
        }
    }

    fn submit(&mut self, address: u32) -> Result<Fence, DeviceError> {
        let (allowance, before) = (self.allowance(address), self.model.counts());
        let ending = self.model.submit(address);
        let after = self.model.counts();
        let counts = [after.triangles - before.triangles, after.fragments - before.fragments];
        if self.mismatch.is_some() {
            return ending;
        }
        if ending.as_ref().is_err_and(needs_guard) && !self.hardware.is_guarded() {
            self.copy_memory();
        } else if let Err((difference, target)) =
            self.follow(address, &allowance, ending.as_ref().err(), counts)
        {
            let pictures = target.map(|target| self.pictures(&target));
            self.mismatch = Some(Mismatch { frame: self.frame, difference, pictures });
        }
        ending
    }

    fn wait(&mut self, _: Fence) -> Result<(), DeviceError> {
        Ok(())
    }

    fn present(&mut self, _: &Target) -> Result<(), DeviceError> {
        self.frame += 1;
        Ok(())
    }
}
