//! Finds the fog factor (GL 1.2.1, 3.10). The final combiner blends the fog colour in.

use crate::arithmetic::{round, saturate};
use isa::field::Number;
use isa::format::{CHANNEL_ONE, Coordinate};
use isa::shading::{Fog, FogMode};
use isa::table::{FOG_EXP, FOG_EXP2, FogExp2Index, FogExpIndex};

/// The share of the fragment's own colour, as a channel, at a fog [`Coordinate`].
#[inline]
pub fn factor(fog: &Fog, coordinate: i64) -> u8 {
    let distance = coordinate.abs();
    match fog.mode {
        FogMode::Linear => ramp(fog.end - distance),
        FogMode::Reversed => ramp(distance - fog.end),
        FogMode::Exp => FOG_EXP[index::<FogExpIndex>(distance)],
        FogMode::Exp2 => FOG_EXP2[index::<FogExp2Index>(distance)],
    }
}

fn ramp(share: i64) -> u8 {
    let share = share.clamp(0, 1 << Coordinate::FRACTION);
    round(share * i64::from(CHANNEL_ONE), Coordinate::FRACTION) as u8
}

fn index<F: Number>(distance: i64) -> usize {
    saturate::<F>(round(distance, Coordinate::FRACTION - F::FRACTION)) as usize
}
