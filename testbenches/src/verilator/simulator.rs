//! A running simulation.

#![allow(unsafe_code)] // This is the binding: it calls the shim and reads the design's ports.

use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::fs::File;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::ptr;

use libloading::Library;

use super::{Design, Error, Instruments, Options, compile};

/// The clocks for which the reset is held.
const RESET_CLOCKS: usize = 2;
/// The reset's place among the shim's ports.
const RESET: Pin = Pin(0);

type New = unsafe extern "C" fn(c_int, *const c_char, u64, u64) -> *mut c_void;
type Delete = unsafe extern "C" fn(*mut c_void, *const c_char);
type Find =
    unsafe extern "C" fn(*mut c_void, *const c_char, *const c_char, *mut usize) -> *mut c_void;
type StoppedIn = unsafe extern "C" fn() -> *const c_char;
type Ports = unsafe extern "C" fn(*mut c_void, *mut *mut c_void, *mut usize);
type State = unsafe extern "C" fn(*mut c_void, *mut usize) -> *const u8;
type Evaluate = unsafe extern "C" fn(*mut c_void, bool) -> bool;

/// A port of a [`Simulator`].
#[derive(Clone, Copy, Debug, Default)]
pub struct Pin(usize);

/// Where the design keeps a port: in an integer of 1, 2, 4 or 8 bytes.
struct Slot {
    name: String,
    address: *mut c_void,
    size: usize,
    mask: u64,
}

/// A design in Verilator. A clock is: [`set`](Self::set) the inputs, [`settle`](Self::settle),
/// [`get`](Self::get) the outputs, [`tick`](Self::tick).
pub struct Simulator {
    simulation: *mut c_void,
    slots: Vec<Slot>,
    state: *const [u8],
    evaluate: Evaluate,
    delete: Delete,
    find: Find,
    stopped_in: StoppedIn,
    stopped: bool,
    /// Counts the edges of the clock, which a waveform has a unit of time apart.
    edges: u64,
    coverage: CString,
}

// SAFETY: the simulation is reached only through this value, and the shim selects its context
// anew in every call, so it is tied to no thread.
unsafe impl Send for Simulator {}

impl Simulator {
    /// Builds `design` unless it is cached, and resets it with every input at zero.
    pub fn new(design: &Design, options: &Options) -> Result<Self, Error> {
        Self::instrumented(design, options, &Instruments::default())
    }

    pub(crate) fn instrumented(
        design: &Design,
        options: &Options,
        instruments: &Instruments,
    ) -> Result<Self, Error> {
        let mut waveform = CString::default();
        if let Some(path) = &options.waveform {
            File::create(path).map_err(|error| Error::Waveform(path.clone(), error))?;
            waveform = c_string(path);
        }
        let path = compile::library(design, options, instruments)?;
        let times = instruments.window.as_ref().map_or(0..u64::MAX, |it| 2 * it.start..2 * it.end);
        let count = design.ports.len() + 1;
        let (mut addresses, mut sizes) = (vec![ptr::null_mut(); count], vec![0; count]);
        // Verilator takes 0 to mean a seed from the clock.
        let seed = (options.seed % c_int::MAX as u32) as c_int + 1;
        // SAFETY: the library was built from the shim, whose functions have these types, and for
        // exactly `count` ports. It is never unloaded: its thread-local destructors outlive us.
        let (simulation, state, evaluate, delete, find, stopped_in) = unsafe {
            let library = Box::leak(Box::new(Library::new(path)?));
            let simulation = library.get::<New>(b"simulation_new")?(
                seed,
                waveform.as_ptr(),
                times.start,
                times.end,
            );
            let ports = library.get::<Ports>(b"simulation_ports")?;
            ports(simulation, addresses.as_mut_ptr(), sizes.as_mut_ptr());
            let mut size = 0;
            let start = library.get::<State>(b"simulation_state")?(simulation, &mut size);
            let state = ptr::slice_from_raw_parts(start, size);
            (
                simulation,
                state,
                *library.get(b"simulation_evaluate")?,
                *library.get(b"simulation_delete")?,
                *library.get(b"simulation_find")?,
                *library.get(b"simulation_stopped_in")?,
            )
        };
        let ports = design.ports.iter().map(|port| (port.name.as_str(), port.format.bits));
        let slot = |(at, (name, bits)): (usize, (&str, u32))| Slot {
            name: name.into(),
            address: addresses[at],
            size: sizes[at],
            mask: u64::MAX >> (u64::BITS - bits),
        };
        let slots = [("reset", 1)].into_iter().chain(ports).enumerate().map(slot).collect();
        let coverage = instruments.coverage.as_deref().map(c_string).unwrap_or_default();
        let (stopped, edges) = (false, 0);
        let mut simulator = Self {
            simulation,
            slots,
            state,
            evaluate,
            delete,
            find,
            stopped_in,
            stopped,
            edges,
            coverage,
        };
        (0..count).for_each(|pin| simulator.set(Pin(pin), 0));
        simulator.reset();
        Ok(simulator)
    }

    /// Holds the reset for a few clocks.
    pub fn reset(&mut self) {
        self.set(RESET, 1);
        for _ in 0..RESET_CLOCKS {
            self.settle();
            self.tick();
        }
        self.set(RESET, 0);
    }

    /// The port of this name.
    pub fn pin(&self, name: &str) -> Option<Pin> {
        self.slots.iter().position(|slot| slot.name == name).map(Pin)
    }

    /// A signal that is among the [`Instruments::taps`], only to be read. `path` has a dot and a
    /// name for each instance below the module `sinopia`.
    pub(crate) fn tap(&mut self, path: &str, signal: &str) -> Option<Pin> {
        let [instance, name] = [format!("TOP.sinopia{path}"), signal.into()].map(CString::new);
        let (instance, name, mut size) = (instance.ok()?, name.ok()?, 0);
        // SAFETY: the simulation is live, and the shim only reads the two strings.
        let address =
            unsafe { (self.find)(self.simulation, instance.as_ptr(), name.as_ptr(), &mut size) };
        if address.is_null() {
            return None;
        }
        let known = self.slots.iter().position(|slot| slot.address == address);
        Some(Pin(known.unwrap_or_else(|| {
            self.slots.push(Slot { name: String::new(), address, size, mask: 0 });
            self.slots.len() - 1
        })))
    }

    /// The clock that is under way, counted from 0 at the start of the simulation.
    pub(crate) fn cycle(&self) -> u64 {
        self.edges.saturating_sub(1) / 2
    }

    /// The module of the check that has just failed.
    pub(crate) fn stopped_in(&self) -> Option<String> {
        // SAFETY: the shim gives null or a literal of the library, which is never unloaded.
        let file = unsafe { (self.stopped_in)().as_ref().map(|first| CStr::from_ptr(first)) }?;
        Some(Path::new(file.to_str().ok()?).file_stem()?.to_str()?.into())
    }

    /// Drives an input with the low bits of `bits`.
    #[inline]
    pub fn set(&mut self, pin: Pin, bits: u64) {
        let Slot { address, size, mask, .. } = self.slots[pin.0];
        let bits = bits & mask;
        // SAFETY: the shim gave this address of a live integer of this size.
        unsafe {
            match size {
                1 => address.cast::<u8>().write(bits as u8),
                2 => address.cast::<u16>().write(bits as u16),
                4 => address.cast::<u32>().write(bits as u32),
                _ => address.cast::<u64>().write_unaligned(bits),
            }
        }
    }

    /// The bits on a port.
    #[inline]
    pub fn get(&self, pin: Pin) -> u64 {
        let Slot { address, size, .. } = self.slots[pin.0];
        // SAFETY: as in `set`.
        unsafe {
            match size {
                1 => address.cast::<u8>().read().into(),
                2 => address.cast::<u16>().read().into(),
                4 => address.cast::<u32>().read().into(),
                _ => address.cast::<u64>().read_unaligned(),
            }
        }
    }

    /// Whether a one-bit port is high.
    #[inline]
    pub fn is_high(&self, pin: Pin) -> bool {
        self.get(pin) != 0
    }

    /// Lowers the clock, and lets the inputs reach the outputs.
    #[inline]
    pub fn settle(&mut self) {
        self.evaluate(false);
    }

    /// Raises the clock.
    #[inline]
    pub fn tick(&mut self) {
        self.evaluate(true);
    }

    /// Every port, register, memory and wire of the design, in Verilator's layout.
    pub fn state(&self) -> &[u8] {
        // SAFETY: the shim gave this object, which lives until `drop` and changes
        // only in calls that take `&mut self`.
        unsafe { &*self.state }
    }

    /// Whether one of the design's checks has failed. It has said which on standard error.
    pub fn has_stopped(&self) -> bool {
        self.stopped
    }

    #[inline]
    fn evaluate(&mut self, clock: bool) {
        // SAFETY: the simulation lives until `drop`.
        self.stopped = unsafe { (self.evaluate)(self.simulation, clock) };
        self.edges += 1;
    }
}

impl Drop for Simulator {
    fn drop(&mut self) {
        // SAFETY: it came from `simulation_new`, and nothing uses it after this.
        unsafe { (self.delete)(self.simulation, self.coverage.as_ptr()) }
    }
}

fn c_string(path: &Path) -> CString {
    CString::new(path.as_os_str().as_bytes()).unwrap_or_default()
}
