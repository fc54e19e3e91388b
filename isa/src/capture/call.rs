//! One call to a device, and its bytes: a tag, then 32-bit numbers.

use crate::Config;
use crate::format::MAX_SIDE;
use crate::memory::surface_bytes;
use crate::state::Target;

/// Longer reads and writes are logged in pieces of this size, so that each fits in a chunk.
pub const PIECE_BYTES: usize = 256 << 10;

const WRITE: u8 = 1;
const READ: u8 = 2;
const SUBMIT: u8 = 3;
const WAIT: u8 = 4;
const PRESENT: u8 = 5;

#[derive(Clone, Copy)]
pub enum Call<'a> {
    Write {
        address: u32,
        bytes: &'a [u8],
    },
    Read {
        address: u32,
        length: u32,
    },
    Submit {
        address: u32,
    },
    /// Waits for all but the newest `pending` submissions. A fence's own number would be wrong
    /// on a device that joins at a later frame.
    Wait {
        pending: u32,
    },
    Present(Target),
}

impl<'a> Call<'a> {
    pub fn encode(self, to: &mut Vec<u8>) {
        let (tag, numbers, bytes): (u8, &[u32], &[u8]) = match self {
            Self::Write { address, bytes } => (WRITE, &[address, bytes.len() as u32], bytes),
            Self::Read { address, length } => (READ, &[address, length], &[]),
            Self::Submit { address } => (SUBMIT, &[address], &[]),
            Self::Wait { pending } => (WAIT, &[pending], &[]),
            Self::Present(Target { colour, depth_stencil, width, height }) => {
                (PRESENT, &[colour, depth_stencil, width, height], &[])
            }
        };
        to.push(tag);
        to.extend(numbers.iter().flat_map(|number| number.to_le_bytes()));
        to.extend_from_slice(bytes);
    }

    /// Takes the first call off `from`, if it is whole and a device built as `config` could do it.
    pub fn decode(from: &mut &'a [u8], config: &Config) -> Result<Self, &'static str> {
        let call = match take(from, 1)?[0] {
            WRITE => {
                let [address, length] = numbers(from)?;
                Self::Write { address, bytes: take(from, length as usize)? }
            }
            READ => numbers(from).map(|[address, length]| Self::Read { address, length })?,
            SUBMIT => numbers(from).map(|[address]| Self::Submit { address })?,
            WAIT => numbers(from).map(|[pending]| Self::Wait { pending })?,
            PRESENT => {
                let [colour, depth_stencil, width, height] = numbers(from)?;
                Self::Present(Target { colour, depth_stencil, width, height })
            }
            _ => return Err("a call is unknown"),
        };
        let (address, length) = match call {
            Self::Write { address, bytes } => (address, bytes.len() as u32),
            Self::Read { length, .. } if length as usize > PIECE_BYTES => {
                return Err("a read is past the limit on its size");
            }
            Self::Read { address, length } => (address, length),
            Self::Submit { address } => (address, 1),
            Self::Wait { .. } => (0, 0),
            Self::Present(Target { colour, depth_stencil, width, height }) => {
                if ![width, height].iter().all(|side| (1..=MAX_SIDE).contains(side)) {
                    return Err("a picture is empty or past the limit on its size");
                }
                (colour.max(depth_stencil), surface_bytes(width, height))
            }
        };
        let inside = address.checked_add(length).is_some_and(|end| end <= config.memory_bytes());
        inside.then_some(call).ok_or("a call reaches outside device memory")
    }
}

fn take<'a>(from: &mut &'a [u8], length: usize) -> Result<&'a [u8], &'static str> {
    from.split_off(..length).ok_or("a call runs past the end of its chunk")
}

fn numbers<const N: usize>(from: &mut &[u8]) -> Result<[u32; N], &'static str> {
    let (words, _) = take(from, N * size_of::<u32>())?.as_chunks();
    Ok(std::array::from_fn(|index| u32::from_le_bytes(words[index])))
}
