//! The device's combiner settings by their names in GL.

use crate::state::numbered;
use crate::{Enum, Error, Result, gl};
use isa::shading::{Mapping, Register, Scale};

/// A setting that an enumerant stands for.
pub(super) trait Named: Copy + PartialEq + 'static {
    const NAMES: &[(Enum, Self)];

    fn named(name: Enum) -> Result<Self> {
        let found = Self::NAMES.iter().find(|(known, _)| *known == name);
        found.map(|&(_, value)| value).ok_or(Error::InvalidEnum)
    }

    fn name(self) -> Enum {
        Self::NAMES.iter().find(|(_, known)| *known == self).map_or(gl::NONE, |&(name, _)| name)
    }
}

impl Named for Register {
    const NAMES: &[(Enum, Self)] = &[
        (gl::ZERO, Self::Zero),
        (gl::CONSTANT_COLOR0_NV, Self::Constant0),
        (gl::CONSTANT_COLOR1_NV, Self::Constant1),
        (gl::FOG, Self::Fog),
        (gl::PRIMARY_COLOR_NV, Self::Primary),
        (gl::SECONDARY_COLOR_NV, Self::Secondary),
        (gl::SPARE0_NV, Self::Spare0),
        (gl::SPARE1_NV, Self::Spare1),
        (gl::TEXTURE0, Self::Texture0),
        (gl::TEXTURE1, Self::Texture1),
        (gl::TEXTURE2, Self::Texture2),
        (gl::TEXTURE3, Self::Texture3),
        (gl::E_TIMES_F_NV, Self::Product),
        (gl::SPARE0_PLUS_SECONDARY_COLOR_NV, Self::ColourSum),
    ];
}

impl Named for Mapping {
    const NAMES: &[(Enum, Self)] = &[
        (gl::UNSIGNED_IDENTITY_NV, Self::Unsigned),
        (gl::UNSIGNED_INVERT_NV, Self::Invert),
        (gl::EXPAND_NORMAL_NV, Self::Expand),
        (gl::EXPAND_NEGATE_NV, Self::ExpandNegate),
        (gl::HALF_BIAS_NORMAL_NV, Self::HalfBias),
        (gl::HALF_BIAS_NEGATE_NV, Self::HalfBiasNegate),
        (gl::SIGNED_IDENTITY_NV, Self::Signed),
        (gl::SIGNED_NEGATE_NV, Self::SignedNegate),
    ];
}

impl Named for Scale {
    const NAMES: &[(Enum, Self)] = &[
        (gl::NONE, Self::One),
        (gl::SCALE_BY_TWO_NV, Self::Two),
        (gl::SCALE_BY_FOUR_NV, Self::Four),
        (gl::SCALE_BY_ONE_HALF_NV, Self::Half),
    ];
}

/// Whether 1/2 is taken from a portion's results.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Bias(pub bool);

impl Named for Bias {
    const NAMES: &[(Enum, Self)] =
        &[(gl::NONE, Self(false)), (gl::BIAS_BY_NEGATIVE_ONE_HALF_NV, Self(true))];
}

/// Half of a general stage, or the kind of one of the final combiner's variables.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Half {
    Colour,
    Alpha,
}

impl Named for Half {
    const NAMES: &[(Enum, Self)] = &[(gl::RGB, Self::Colour), (gl::ALPHA, Self::Alpha)];
}

impl Half {
    /// The component usage by which it reads a register's alpha, or else its colour.
    pub fn usage(self, alpha: bool) -> Enum {
        match (alpha, self) {
            (true, _) => gl::ALPHA,
            (false, Self::Colour) => gl::RGB,
            (false, Self::Alpha) => gl::BLUE,
        }
    }

    /// Whether a component usage reads alpha, if it suits this half.
    pub fn reads_alpha(self, usage: Enum) -> Result<bool> {
        Error::InvalidEnum.unless(matches!(usage, gl::RGB | gl::ALPHA | gl::BLUE))?;
        let alpha = usage == gl::ALPHA;
        Error::InvalidOperation.unless(usage == self.usage(alpha)).map(|()| alpha)
    }
}

/// Whether only the final combiner has this register.
pub(super) fn is_computed(register: Register) -> bool {
    matches!(register, Register::Product | Register::ColourSum)
}

/// Whether a general stage can write this register.
pub(super) fn is_writable(register: Register) -> bool {
    (Register::Primary..=Register::Texture3).contains(&register)
}

/// The register of this name, on a device with so many texture units.
pub(super) fn register(name: Enum, units: usize) -> Result<Register> {
    if (gl::TEXTURE0..=gl::TEXTURE31).contains(&name) {
        numbered(name, gl::TEXTURE0, units)?;
    }
    Register::named(name)
}

/// Likewise, for the register that receives a result.
pub(super) fn output(name: Enum, units: usize) -> Result<Register> {
    if name == gl::DISCARD_NV {
        return Ok(Register::Zero);
    }
    Some(register(name, units)?).filter(|&it| is_writable(it)).ok_or(Error::InvalidEnum)
}

pub(super) fn output_name(register: Register) -> Enum {
    if register == Register::Zero { gl::DISCARD_NV } else { register.name() }
}
