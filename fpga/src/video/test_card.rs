//! What the screen shows until a host presents a picture.
//!
//! The upper half has eight bars: white, yellow, cyan, green, magenta, red, blue and black. Below
//! are ramps of red, green, blue and grey. A white line runs round the edge, to show overscan.

use rtl_gen::builder::*;

use super::Mode;
use super::scan_out::Beam;

/// How far the beam is across the picture, from 0 to below 1.
const ACROSS: Format = Format::unsigned(0, 20);
const RAMPS: u32 = 4;

/// The colour where the beam is.
#[named]
pub fn test_card(mode: &Mode, across: Beam, down: Beam) -> [Value; 3] {
    let (width, height) = (mode.across.visible, mode.down.visible);
    let way = reg(ACROSS);
    let step = Value::constant(ACROSS, (1_u32 << ACROSS.fraction).div_ceil(width));
    way.set(across.is_visible.select(way.wrapping_add(step), Value::zero(ACROSS)));
    let (level, bar) = (way.digits().top(u8::BITS), way.digits().top(3));

    // 0 for the bars, and then 1 for the first ramp.
    let band = reg(up_to(RAMPS as usize));
    let ramp_starts = (0..RAMPS).map(|ramp| height * (RAMPS + ramp) / (2 * RAMPS));
    let ends_band = any(ramp_starts.map(|row| down.is_at(mode.down, row - 1)));
    when(!down.is_visible, || band.set(0)).or_when(across.ends & ends_band, || band.increment());

    let sides = [0, width - 1].map(|column| across.is_at(mode.across, column));
    let is_edge = any(sides) | any([0, height - 1].map(|row| down.is_at(mode.down, row)));
    let lit_bars = [!bar.bit(1), !bar.bit(2), !bar.bit(0)];
    std::array::from_fn(|channel| {
        let is_full = is_edge | band.eq(0) & lit_bars[channel];
        let has_ramp = band.eq(channel + 1) | band.eq(RAMPS);
        is_full.select(lit(u8::MAX), has_ramp.select(level, 0))
    })
}
