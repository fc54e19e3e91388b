//! Reads a draw's vertex numbers, and each vertex's inputs (GL 1.2.1, 2.8).

use crate::memory::{Memory, Outside};
use crate::scaled;
use isa::command::{Draw, Indices};
use isa::format::{Scaled, Vector};
pub use isa::vertex::ORIGIN;
use isa::vertex::{Array, Component, INPUTS};

/// A vertex's input registers.
pub type Inputs = [Vector; INPUTS];

/// The number of a draw's vertex at `position`.
#[inline]
pub fn vertex_number(memory: &Memory, draw: &Draw, position: u32) -> Result<u32, Outside> {
    let address = |size: u32| (draw.index_address / size).wrapping_add(position).wrapping_mul(size);
    let index = match draw.indices {
        Indices::Counted => position,
        Indices::Short => u16::from_le_bytes(memory.array(address(u16::BITS / 8))?).into(),
        Indices::Long => u32::from_le_bytes(memory.array(address(u32::BITS / 8))?),
    };
    Ok(index.wrapping_add(draw.base))
}

/// The inputs of the vertex with this number.
#[inline]
pub fn fetch(memory: &Memory, arrays: &[Array], number: u32) -> Result<Inputs, Outside> {
    let mut inputs = [ORIGIN; INPUTS];
    fetch_into(&mut inputs, memory, arrays, number)?;
    Ok(inputs)
}

/// Replaces the inputs that arrays feed.
#[inline]
pub fn fetch_into(
    inputs: &mut Inputs,
    memory: &Memory,
    arrays: &[Array],
    number: u32,
) -> Result<(), Outside> {
    const ALIGNMENT: u32 = size_of::<Scaled>() as u32;
    for array in arrays {
        let step = number.wrapping_mul(u32::from(array.stride) / ALIGNMENT);
        let element = (array.address / ALIGNMENT).wrapping_add(step).wrapping_mul(ALIGNMENT);
        let mut value = ORIGIN;
        for lane in 0..=array.last_lane {
            value[lane as usize] = match array.component {
                Component::Float => {
                    let address = element.wrapping_add(lane * ALIGNMENT);
                    Scaled(u32::from_le_bytes(memory.array(address)?))
                }
                Component::UnitByte => unit_byte(memory.array::<1>(element + lane)?[0]),
            };
        }
        inputs[array.input as usize] = value;
    }
    Ok(())
}

/// byte / 255, whose binary expansion is the byte repeated.
#[inline]
fn unit_byte(byte: u8) -> Scaled {
    scaled::from_fixed(u32::from_le_bytes([byte; 4]).into(), u32::BITS as i32)
}
