//! The triangle as a whole program. Change the addresses to your system's, and link it with that
//! system's start-up code, which calls `main`.

#![no_std]
#![no_main]
#![allow(unsafe_code)] // It hands out the system's addresses.

use core::ptr::with_exposed_provenance_mut as at;
use isa::Config;
use linked_list_allocator::LockedHeap;
use sinopia_triangle::{Pointers, draw, start};

/// What `sinopia emit` was given.
const CONFIG: Config = Config::STANDARD;
/// Where the AXI4-Lite port is mapped.
const REGISTERS: usize = 0xf000_0000;
/// The memory that is set aside for the core, which sees it at the same address.
const DEVICE_MEMORY: u32 = 0x4200_0000;
/// The memory that is set aside for the driver.
const HEAP: core::ops::Range<usize> = 0x4100_0000..0x4140_0000;

#[global_allocator]
static ALLOCATOR: LockedHeap = LockedHeap::empty();

#[unsafe(no_mangle)]
extern "C" fn main() -> i32 {
    // SAFETY: this runs once, and nothing else in the system uses these addresses.
    let bus = unsafe {
        ALLOCATOR.lock().init(at(HEAP.start), HEAP.len());
        Pointers::new(at(REGISTERS), at(DEVICE_MEMORY as usize), CONFIG.memory_bytes() as usize)
    };
    let is_drawn = start(bus, CONFIG, DEVICE_MEMORY).is_ok_and(|gpu| draw(&gpu, 640, 480).is_ok());
    i32::from(!is_drawn)
}

#[panic_handler]
fn halt(_: &core::panic::PanicInfo) -> ! {
    loop {
        core::hint::spin_loop();
    }
}
