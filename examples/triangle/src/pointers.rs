//! A bus that is the processor's own address space.

use core::ptr;
use core::sync::atomic::{Ordering, fence};
use isa::DeviceError;
use isa::mapped::Bus;
use isa::register::Register;

/// The core's registers and memory, where no cache lies between them and the processor.
pub struct Pointers {
    registers: *mut u32,
    memory: *mut u8,
    memory_bytes: usize,
}

// SAFETY: it is the only way to what it points at, whichever thread has it.
unsafe impl Send for Pointers {}

impl Pointers {
    /// The bus to the registers and the memory at these addresses.
    ///
    /// # Safety
    /// `registers` must be the core's, and `memory` so many bytes, all for this value and the core
    /// alone to use.
    pub const unsafe fn new(registers: *mut u32, memory: *mut u8, memory_bytes: usize) -> Self {
        Self { registers, memory, memory_bytes }
    }

    fn register(&self, register: Register) -> *mut u32 {
        self.registers.wrapping_byte_add(register.address() as usize)
    }

    fn memory(&self, offset: u32, length: usize) -> Result<*mut u8, DeviceError> {
        let room = self.memory_bytes.checked_sub(offset as usize).filter(|&room| room >= length);
        room.map(|_| self.memory.wrapping_add(offset as usize))
            .ok_or(DeviceError::OutsideMemory { address: offset })
    }
}

impl Bus for Pointers {
    fn read_register(&mut self, register: Register) -> Result<u32, DeviceError> {
        // SAFETY: `new` was promised the core's registers.
        let value = unsafe { self.register(register).read_volatile() };
        fence(Ordering::SeqCst);
        Ok(value)
    }

    fn write_register(&mut self, register: Register, value: u32) -> Result<(), DeviceError> {
        fence(Ordering::SeqCst);
        // SAFETY: likewise.
        unsafe { self.register(register).write_volatile(value) };
        Ok(())
    }

    fn read_memory(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), DeviceError> {
        let from = self.memory(offset, bytes.len())?;
        // SAFETY: it lies within the memory, where no slice does.
        unsafe { ptr::copy_nonoverlapping(from, bytes.as_mut_ptr(), bytes.len()) };
        Ok(())
    }

    fn write_memory(&mut self, offset: u32, bytes: &[u8]) -> Result<(), DeviceError> {
        let to = self.memory(offset, bytes.len())?;
        // SAFETY: likewise.
        unsafe { ptr::copy_nonoverlapping(bytes.as_ptr(), to, bytes.len()) };
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn accesses_land_at_their_addresses_and_stay_inside() {
        let (mut registers, mut memory, mut read) = ([7; 32], [0; 4], [0; 2]);
        // SAFETY: the arrays are as large as promised, and are left alone until the bus is done.
        let mut bus = unsafe { Pointers::new(registers.as_mut_ptr(), memory.as_mut_ptr(), 4) };
        bus.write_register(Register::Submit, 9).unwrap();
        assert_eq!(bus.read_register(Register::Busy), Ok(7));
        bus.write_memory(2, &[1, 2]).unwrap();
        bus.read_memory(1, &mut read).unwrap();
        assert_eq!(bus.write_memory(3, &[1, 2]), Err(DeviceError::OutsideMemory { address: 3 }));
        assert_eq!((registers[Register::Submit as usize], memory, read), (9, [0, 0, 1, 2], [0, 1]));
    }
}
