//! Device memory, with every access checked.

use alloc::{vec, vec::Vec};
use isa::DeviceError;
use isa::memory::{BLOCK_BYTES, Stored};

/// An access that left device memory. It is small so that inner loops can return it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Outside(pub u32);

impl From<Outside> for DeviceError {
    fn from(Outside(address): Outside) -> Self {
        Self::OutsideMemory { address }
    }
}

/// Device memory.
#[derive(Clone)]
pub struct Memory(Vec<u8>);

impl From<Vec<u8>> for Memory {
    fn from(bytes: Vec<u8>) -> Self {
        Self(bytes)
    }
}

impl Memory {
    /// That many zero bytes.
    pub fn new(bytes: u32) -> Self {
        Self(vec![0; bytes as usize])
    }

    /// All of it.
    pub fn bytes(&self) -> &[u8] {
        &self.0
    }

    /// `length` bytes from `address`.
    #[inline]
    pub fn get(&self, address: u32, length: usize) -> Result<&[u8], Outside> {
        self.0.get(address as usize..).and_then(|rest| rest.get(..length)).ok_or(Outside(address))
    }

    /// The same, to be written.
    pub fn get_mut(&mut self, address: u32, length: usize) -> Result<&mut [u8], Outside> {
        let rest = self.0.get_mut(address as usize..);
        rest.and_then(|rest| rest.get_mut(..length)).ok_or(Outside(address))
    }

    /// The `N` bytes at `address`.
    #[inline]
    pub fn array<const N: usize>(&self, address: u32) -> Result<[u8; N], Outside> {
        let rest = self.0.get(address as usize..);
        rest.and_then(<[u8]>::first_chunk).copied().ok_or(Outside(address))
    }

    /// The value in the slot at `address`, whose bits below the slot's alignment are ignored.
    pub fn load<F: Stored>(&self, address: u32) -> Result<F::Host, Outside> {
        Ok(F::unpack(self.get(align::<F>(address), F::STRIDE as usize)?))
    }

    /// The values in `count` slots from `address`.
    pub fn load_all<F: Stored>(&self, address: u32, count: usize) -> Result<Vec<F::Host>, Outside> {
        if count == 0 {
            return Ok(Vec::new());
        }
        let stride = F::STRIDE as usize;
        Ok(self.get(align::<F>(address), count * stride)?.chunks(stride).map(F::unpack).collect())
    }
}

fn align<F: Stored>(address: u32) -> u32 {
    address - address % F::STRIDE.min(BLOCK_BYTES)
}
