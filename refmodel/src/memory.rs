//! Device memory, with every access checked.

use alloc::{collections::BTreeMap, vec, vec::Vec};
use core::ops::Range;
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
pub struct Memory {
    bytes: Vec<u8>,
    /// In the host's copy of a device's memory, what only the device knows: each gap's start, by
    /// its end. Reading there fails as reading outside does.
    gaps: BTreeMap<u32, u32>,
}

impl From<Vec<u8>> for Memory {
    fn from(bytes: Vec<u8>) -> Self {
        Self { bytes, gaps: BTreeMap::new() }
    }
}

impl From<Memory> for Vec<u8> {
    fn from(memory: Memory) -> Self {
        memory.bytes
    }
}

impl Memory {
    /// That many zero bytes.
    pub fn new(bytes: u32) -> Self {
        vec![0; bytes as usize].into()
    }

    /// All of it.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// `length` bytes from `address`.
    #[inline]
    pub fn get(&self, address: u32, length: usize) -> Result<&[u8], Outside> {
        let bytes = self.bytes.get(address as usize..).and_then(|rest| rest.get(..length));
        let is_known = |_: &&[u8]| {
            self.gaps.is_empty() || self.first_gap(address..address + length as u32).is_none()
        };
        bytes.filter(is_known).ok_or(Outside(address))
    }

    /// The same, to be written.
    pub fn get_mut(&mut self, address: u32, length: usize) -> Result<&mut [u8], Outside> {
        let rest = self.bytes.get_mut(address as usize..);
        rest.and_then(|rest| rest.get_mut(..length)).ok_or(Outside(address))
    }

    /// The `N` bytes at `address`.
    #[inline]
    pub fn array<const N: usize>(&self, address: u32) -> Result<[u8; N], Outside> {
        self.get(address, N)?.first_chunk().copied().ok_or(Outside(address))
    }

    /// The value in the slot at `address`, whose bits below the slot's alignment are ignored.
    pub fn load<F: Stored>(&self, address: u32) -> Result<F::Host, Outside> {
        Ok(F::unpack(self.get(align::<F>(address), F::STRIDE as usize)?))
    }

    /// The values in `count` slots from `address`.
    pub fn load_all<F: Stored>(&self, address: u32, count: usize) -> Result<Vec<F::Host>, Outside> {
        Ok(self.slots::<F>(address, count)?.chunks(F::STRIDE as usize).map(F::unpack).collect())
    }

    /// The bytes of those slots.
    pub(crate) fn slots<F: Stored>(&self, address: u32, count: usize) -> Result<&[u8], Outside> {
        if count == 0 { Ok(&[]) } else { self.get(align::<F>(address), count * F::STRIDE as usize) }
    }

    /// All of it, to be written.
    pub(crate) fn bytes_mut(&mut self) -> &mut [u8] {
        &mut self.bytes
    }

    /// The first run of unknown bytes within `range`.
    pub(crate) fn first_gap(&self, range: Range<u32>) -> Option<Range<u32>> {
        let (&end, &start) = self.gaps.range(range.start.checked_add(1)?..).next()?;
        Some(start.max(range.start)..end.min(range.end)).filter(|gap| !gap.is_empty())
    }

    /// Makes bytes unknown.
    pub(crate) fn open_gap(&mut self, range: Range<u32>) {
        let range = range.start..range.end.min(self.bytes.len() as u32);
        if !range.is_empty() {
            self.close_gaps(range.clone());
            self.gaps.insert(range.end, range.start);
        }
    }

    /// Makes bytes known.
    pub(crate) fn close_gaps(&mut self, range: Range<u32>) {
        while let Some(shared) = self.first_gap(range.clone())
            && let Some((&end, &start)) = self.gaps.range(shared.end..).next()
        {
            self.gaps.remove(&end);
            let rests = [start..shared.start, shared.end..end].into_iter();
            self.gaps.extend(rests.filter(|it| !it.is_empty()).map(|it| (it.end, it.start)));
        }
    }
}

fn align<F: Stored>(address: u32) -> u32 {
    address - address % F::STRIDE.min(BLOCK_BYTES)
}
