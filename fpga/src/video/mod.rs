//! The way from a presented target to a monitor.
//!
//! ```text
//! target -> present -> two frame buffers in the SDRAM -> scan_out -> tmds -> serialise -> pins
//!           core's clock                                 pixel clock         5 x pixel clock
//! ```
//!
//! A frame buffer has RGB565 pixels, in rows from the top down.

pub mod present;
pub mod scan_out;
pub mod serialise;
mod test_card;
pub mod tmds;

use isa::field::U;
use isa::memory::WORD_BYTES;
use isa::records;
use rtl_gen::builder::*;

use crate::sdram::{SCAN_WORDS, WordAddress};

const PIXELS_A_WORD: u32 = u64::BITS / u16::BITS;
/// Frame buffers are written and read in strips of this many pixels, each one burst.
pub const STRIP_PIXELS: u32 = SCAN_WORDS * PIXELS_A_WORD;
/// The bits of a TMDS symbol.
const SYMBOL_BITS: u32 = 10;

/// The parts of a line in pixels, or of a frame in lines, in their order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sweep {
    /// The sync pulse, which is active low.
    pub sync: u32,
    /// The blank after it.
    pub back_porch: u32,
    /// The picture.
    pub visible: u32,
    /// The blank after that.
    pub front_porch: u32,
}

/// A monitor's timing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mode {
    /// A line, whose visible part is a multiple of [`STRIP_PIXELS`].
    pub across: Sweep,
    /// A frame.
    pub down: Sweep,
}

/// 640x480. A pixel clock of 25 MHz gives 59.5 frames a second.
pub const VGA: Mode = Mode {
    across: Sweep { sync: 96, back_porch: 48, visible: 640, front_porch: 16 },
    down: Sweep { sync: 2, back_porch: 33, visible: 480, front_porch: 10 },
};

records! {
    /// What the monitor gets in one pixel clock.
    pub struct Dot {
        /// Red, green and blue, if it is visible.
        colour: [u8; 3],
        /// Whether it is part of the picture.
        is_visible: bool,
        /// The level of horizontal sync.
        hsync: bool,
        /// The level of vertical sync.
        vsync: bool,
    }

    /// A dot in TMDS.
    pub struct Symbols {
        /// Blue with the syncs, green and red. The lowest bit goes first.
        lanes: [U<SYMBOL_BITS>; 3],
    }
}

impl Sweep {
    /// Its whole length.
    pub const fn total(self) -> u32 {
        self.sync + self.back_porch + self.visible + self.front_porch
    }
}

impl Mode {
    /// The bytes that the two frame buffers take.
    pub const fn frames_bytes(&self) -> u32 {
        2 * self.strips().next_power_of_two() * SCAN_WORDS * WORD_BYTES
    }

    const fn strips_a_row(&self) -> u32 {
        assert!(self.across.visible.is_multiple_of(STRIP_PIXELS), "a row must be whole strips");
        self.across.visible / STRIP_PIXELS
    }

    const fn strips(&self) -> u32 {
        self.strips_a_row() * self.down.visible
    }

    /// The first word of a strip in one of the two buffers that start at the byte `frames`.
    fn strip_start(&self, frames: u32, buffer: Value, strip: Value) -> Value {
        let strip = concat([strip.low(self.strips().next_power_of_two().ilog2()), buffer]);
        (strip * SCAN_WORDS + frames / WORD_BYTES).low(WordAddress::BITS)
    }
}

/// The bits of red, green and blue in a frame buffer. Blue is lowest.
const CHANNEL_BITS: [u32; 3] = [5, 6, 5];

/// Keeps the top bits of each channel.
fn to_rgb565(colour: [Value; 3]) -> Value {
    concat((0..3).rev().map(|channel| colour[channel].top(CHANNEL_BITS[channel])))
}

/// Repeats each channel's bits downwards, so that white stays white.
fn from_rgb565(pixel: Value) -> [Value; 3] {
    std::array::from_fn(|channel| {
        let start: u32 = CHANNEL_BITS[channel + 1..].iter().sum();
        pixel.bits(start..start + CHANNEL_BITS[channel]).replicate(2).top(u8::BITS)
    })
}
