//! The imaging subset (3.6.2): colour tables, convolution, the histogram and minmax.
//!
//! The colour matrix is one of the matrix stacks, and the transfer applies it.

pub(crate) mod convolution;
mod filter;
pub(crate) mod histogram;
pub(crate) mod minmax;
pub(crate) mod table;

use super::internal::{BaseFormat, Component};
use crate::{Enum, Error, Result, gl};

/// The width and the format of a colour table or a histogram, which is all that a proxy has.
#[derive(Clone, Copy, Debug)]
struct Definition {
    width: usize,
    internal: Enum,
    base: BaseFormat,
}

impl Default for Definition {
    fn default() -> Self {
        Self { width: 0, internal: gl::RGBA, base: BaseFormat::Rgba }
    }
}

impl Definition {
    fn new(internal: Enum, base: Option<BaseFormat>, width: usize, limit: usize) -> Result<Self> {
        let base = base.ok_or(Error::InvalidEnum)?;
        if width != 0 && !width.is_power_of_two() {
            return Err(Error::InvalidValue);
        }
        if width > limit {
            return Err(Error::TableTooLarge);
        }
        Ok(Self { width, internal, base })
    }

    /// What a proxy makes of a definition: zeros, in place of the error for one that is too large.
    fn proxy(definition: Result<Self>) -> Result<Self> {
        match definition {
            Err(Error::TableTooLarge) => Ok(Self { internal: 0, ..Self::default() }),
            other => other,
        }
    }

    /// The resolution of a component, if those that it has take so many bytes.
    fn bits(&self, component: Component, bytes: usize) -> usize {
        if self.width > 0 && self.base.has(component) { bytes * u8::BITS as usize } else { 0 }
    }
}

/// The base of an internal format that a histogram or minmax may have.
fn statistics_format(internal: Enum) -> Option<BaseFormat> {
    BaseFormat::of(internal).filter(|&base| base != BaseFormat::Intensity)
}

/// Checks a command's target, where it can have only one.
fn expect_target(target: Enum, expected: Enum) -> Result {
    if target == expected { Ok(()) } else { Err(Error::InvalidEnum) }
}
