//! What differs, in words and in pictures.

use std::fmt;

use image::{Rgba, RgbaImage};
use isa::DeviceError;
use isa::field::Field;
use isa::memory::{DepthStencil, PIXEL_BYTES, row_bytes};
use isa::state::Target;

use crate::hardware::Failure;

/// How `diff.png` marks a pixel whose colour differs.
const COLOUR_MARK: Rgba<u8> = Rgba([255, 0, 0, 255]);
/// How it marks one that differs only in depth or stencil.
const DEPTH_MARK: Rgba<u8> = Rgba([0, 160, 255, 255]);
/// It shows the other pixels in grey, this many times darker.
const DIMMING: u16 = 3;

/// All that a target holds for one pixel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pixel {
    /// Red, green, blue and alpha.
    pub colour: [u8; 4],
    /// Depth and stencil.
    pub depth_stencil: DepthStencil,
}

impl Pixel {
    /// The pixel at `x` and `y`, counted from the top left. What lies outside `memory` is zero.
    fn of(memory: &[u8], target: &Target, x: u32, y: u32) -> Self {
        let offset = (target.height - 1 - y) * row_bytes(target.width) + x * PIXEL_BYTES;
        let [colour, depth_stencil] = super::buffers(target).map(|buffer| {
            let rest = memory.get(buffer.start + offset as usize..);
            rest.and_then(<[u8]>::first_chunk).copied().unwrap_or_default()
        });
        Self { colour, depth_stencil: DepthStencil::unpack(&depth_stencil) }
    }
}

impl fmt::Display for Pixel {
    fn fmt(&self, to: &mut fmt::Formatter) -> fmt::Result {
        let (colour, DepthStencil { depth, stencil }) =
            (u32::from_be_bytes(self.colour), self.depth_stencil);
        write!(to, "rgba {colour:08x} depth {depth:06x} stencil {stencil:02x}")
    }
}

/// The way in which the Verilog and the model disagree.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Difference {
    /// Pixels of a target.
    #[error(
        "{count} of {of} pixels differ; the first, at x {x} y {y} from the top left, is {model} in the model and {verilog} in the Verilog"
    )]
    Pixels {
        /// How many differ.
        count: usize,
        /// How many there are.
        of: u32,
        /// The first one's column.
        x: u32,
        /// Its row, from the top.
        y: u32,
        /// Its value in the model.
        model: Pixel,
        /// Its value in the Verilog.
        verilog: Pixel,
    },
    /// Memory that is neither a pixel nor scratch.
    #[error(
        "the Verilog changed the byte at {address:#x}, which is no pixel, from {model:#04x} to {verilog:#04x}"
    )]
    Stray {
        /// The first such byte.
        address: usize,
        /// Its value in the model.
        model: u8,
        /// Its value in the Verilog.
        verilog: u8,
    },
    /// A counter.
    #[error("the model counts {model} {what} and the Verilog {verilog}")]
    Count {
        /// What it counts.
        what: &'static str,
        /// The model's count for the submission.
        model: u64,
        /// The Verilog's.
        verilog: u64,
    },
    /// How the submission ended.
    #[error("the model says \"{}\" and the Verilog \"{}\"", ending(model), ending(verilog))]
    Fault {
        /// The model's fault.
        model: Option<DeviceError>,
        /// The Verilog's.
        verilog: Option<DeviceError>,
    },
    /// The hardware had to be stopped.
    #[error("the Verilog {0}")]
    Stopped(Failure),
}

fn ending(fault: &Option<DeviceError>) -> String {
    fault.as_ref().map_or("done".into(), ToString::to_string)
}

impl Difference {
    /// How the pixels of `target` differ between two memories, if they do.
    pub(super) fn of_pixels(model: &[u8], verilog: &[u8], target: &Target) -> Option<Self> {
        if super::buffers(target).into_iter().all(|it| model.get(it.clone()) == verilog.get(it)) {
            return None;
        }
        let Target { width, height, .. } = *target;
        let places = (0..height).flat_map(|y| (0..width).map(move |x| (x, y)));
        let pairs =
            places.map(|(x, y)| (x, y, [model, verilog].map(|it| Pixel::of(it, target, x, y))));
        let mut differing = pairs.filter(|(_, _, [model, verilog])| model != verilog);
        let (x, y, [model, verilog]) = differing.next()?;
        Some(Self::Pixels {
            count: 1 + differing.count(),
            of: width * height,
            x,
            y,
            model,
            verilog,
        })
    }
}

/// One target as both devices have it, top row first.
#[derive(Clone, Debug)]
pub struct Pictures {
    /// The model's colours.
    pub model: RgbaImage,
    /// The Verilog's.
    pub verilator: RgbaImage,
    /// Red where colours differ, blue where only depth or stencil does, and grey elsewhere.
    pub diff: RgbaImage,
}

impl Pictures {
    pub(super) fn new(model: &[u8], verilog: &[u8], target: &Target) -> Self {
        let paint = |brush: &dyn Fn([Pixel; 2]) -> Rgba<u8>| {
            RgbaImage::from_fn(target.width, target.height, |x, y| {
                brush([model, verilog].map(|memory| Pixel::of(memory, target, x, y)))
            })
        };
        let mark = |[model, verilog]: [Pixel; 2]| {
            let channels = &model.colour[..3];
            let grey = channels.iter().map(|&it| u16::from(it)).sum::<u16>() / (3 * DIMMING);
            match (model.colour == verilog.colour, model == verilog) {
                (false, _) => COLOUR_MARK,
                (true, false) => DEPTH_MARK,
                (true, true) => Rgba([grey as u8, grey as u8, grey as u8, u8::MAX]),
            }
        };
        Self {
            model: paint(&|[model, _]| Rgba(model.colour)),
            verilator: paint(&|[_, verilog]| Rgba(verilog.colour)),
            diff: paint(&mark),
        }
    }
}

/// The first disagreement. It displays as one line: "in frame 3: ..".
#[derive(Clone, Debug)]
pub struct Mismatch {
    /// The frame that was being drawn.
    pub frame: u64,
    /// What differs.
    pub difference: Difference,
    /// The target at that moment, if the submission drew to one.
    pub pictures: Option<Pictures>,
}

impl fmt::Display for Mismatch {
    fn fmt(&self, to: &mut fmt::Formatter) -> fmt::Result {
        write!(to, "in frame {}: {}", self.frame, self.difference)
    }
}
