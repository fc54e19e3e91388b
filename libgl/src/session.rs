//! This process's one device: opened at first use as `sinopia run` asked, and closed at exit.

use std::fmt::Display;
use std::fs::File;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{LazyLock, Mutex, MutexGuard, Once, OnceLock, PoisonError};
use std::{panic, process, ptr};

use driver::{Gpu, Surface};
use isa::capture::Recorder;
use isa::state::Target;
use isa::{Config, Device, DeviceError, Fence};

use crate::launch::{Backend, DeviceKind, Mailbox, News, Settings};

static SETTINGS: LazyLock<Settings> =
    LazyLock::new(|| Settings::from_environment().unwrap_or_else(|error| quit(error)));

/// `None` before the device is opened, and again once the process is exiting.
static LINK: Mutex<Option<Link>> = Mutex::new(None);

/// The process that opened the device. A fork of it must not close the parent's files.
static OWNER: OnceLock<u32> = OnceLock::new();

static FRAMES: AtomicU64 = AtomicU64::new(0);

/// While a recording has no frame yet: what to make one of, should the program never swap.
static UNSWAPPED: Mutex<Option<Surface>> = Mutex::new(None);

enum Link {
    Plain(Backend),
    Recorded(Recorder<Backend, File>),
}

impl Link {
    /// The device, for what is not to be recorded.
    fn backend(&mut self) -> &mut Backend {
        match self {
            Self::Plain(backend) => backend,
            Self::Recorded(recorder) => recorder.device_mut(),
        }
    }
}

/// The driver's view of [`LINK`].
struct Proxy(Config);

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn post(news: News) {
    SETTINGS.mailbox.iter().for_each(|mailbox| mailbox.post(news));
}

fn recording() -> Option<(&'static Mailbox, &'static std::path::Path)> {
    SETTINGS.mailbox.as_ref().zip(SETTINGS.record.as_deref())
}

/// Whether this process is the one of its run that writes the waveform.
fn writes_waveform() -> bool {
    static CHOSEN: LazyLock<bool> = LazyLock::new(|| {
        SETTINGS.mailbox.as_ref().is_none_or(|mailbox| mailbox.claim("first").is_ok())
    });
    *CHOSEN
}

/// Has `sinopia run` wait for this process, even if its parent ends first.
pub fn join() {
    static MEMBERSHIP: OnceLock<Option<File>> = OnceLock::new();
    MEMBERSHIP.get_or_init(|| SETTINGS.mailbox.as_ref()?.join().ok());
}

pub fn gpu() -> &'static Gpu {
    static GPU: LazyLock<Gpu> = LazyLock::new(|| {
        let mut setup = SETTINGS.setup.clone();
        setup.waveform.take_if(|_| !writes_waveform());
        let backend = Backend::open(&SETTINGS.device, &setup, drop).unwrap_or_else(|it| fail(it));
        let config = backend.config().clone();
        *lock(&LINK) = Some(match recording() {
            None => Link::Plain(backend),
            Some((mailbox, _)) => {
                let started = File::create(mailbox.draft()).and_then(|f| Recorder::new(backend, f));
                Link::Recorded(started.unwrap_or_else(|error| cannot_record(&error)))
            }
        });
        OWNER.get_or_init(process::id);
        post(News::Opened);
        // SAFETY: the library is never unloaded, so the handler is still there at exit.
        unsafe { libc::atexit(close) };
        Gpu::new(Box::new(Proxy(config)))
    });
    &GPU
}

/// Whether windows are shown on a board's monitor. Reading them back for X would take far longer
/// than drawing them.
pub fn has_monitor() -> bool {
    matches!(SETTINGS.device, DeviceKind::Serial(_))
}

/// Shows a front buffer there, with no swap and so no end of a frame.
pub fn show_on_monitor(surface: &Surface) -> driver::Result {
    let target = surface.front()?;
    let shown = lock(&LINK).as_mut().map(|link| link.backend().present(&target));
    shown.transpose().unwrap_or_else(|error| fail(error));
    Ok(())
}

/// Notes that the program has drawn to a front buffer.
pub fn drew_without_swap(surface: &Surface) {
    if recording().is_some() && FRAMES.load(Ordering::Relaxed) == 0 {
        *lock(&UNSWAPPED) = Some(surface.clone());
    }
}

/// Ends the program as its own call to `exit(0)` would, if it has had its frames.
pub fn exit_at_frame_limit() {
    drop(lock(&UNSWAPPED).take());
    if SETTINGS.frames.is_some_and(|limit| FRAMES.load(Ordering::Relaxed) >= limit) {
        process::exit(0);
    }
}

extern "C" fn close() {
    let close = || {
        if let Some(surface) = lock(&UNSWAPPED).take() {
            surface.swap().ok();
        }
        let mut link = lock(&LINK).take();
        let ending = link.as_mut().map_or(Ok(()), |link| link.backend().finish());
        match link {
            Some(Link::Recorded(recorder)) => {
                recorder.finish().unwrap_or_else(|error| cannot_record(&error));
            }
            plain => drop(plain),
        }
        ending.unwrap_or_else(|error| fail(error));
        if SETTINGS.setup.waveform.is_some() && writes_waveform() {
            post(News::Waveform);
        }
    };
    if OWNER.get() == Some(&process::id()) && panic::catch_unwind(close).is_err() {
        fail("the device could not be closed");
    }
}

fn cannot_record(error: &std::io::Error) -> ! {
    fail(format_args!("cannot write the capture: {error}; record elsewhere"))
}

/// GL has no way to say that its device is gone, so the program ends here.
fn fail(message: impl Display) -> ! {
    post(News::Failure);
    quit(message)
}

fn quit(message: impl Display) -> ! {
    eprintln!("sinopia: {message}");
    // SAFETY: null flushes every stream. Exit handlers are skipped: they might call GL, and this
    // thread holds its locks.
    unsafe {
        libc::fflush(ptr::null_mut());
        libc::_exit(2)
    }
}

impl Proxy {
    /// Exit handlers that run after ours may still call GL, and nothing comes of it.
    fn call<T: Default>(call: impl FnOnce(&mut dyn Device) -> Result<T, DeviceError>) -> T {
        let (result, backend);
        let mut link = lock(&LINK);
        match &mut *link {
            Some(Link::Plain(plain)) => (result, backend) = (call(plain), &*plain),
            Some(Link::Recorded(recorder)) => {
                (result, backend) = (call(recorder), recorder.device())
            }
            None => return T::default(),
        }
        if let Some((mismatch, mailbox)) = backend.mismatch().zip(SETTINGS.mailbox.as_ref()) {
            static TOLD: Once = Once::new();
            TOLD.call_once(|| {
                mailbox.post(News::Mismatch);
                mismatch.pictures.iter().for_each(|pictures| mailbox.post_pictures(pictures));
            });
        }
        result.unwrap_or_else(|error| fail(error))
    }
}

impl Device for Proxy {
    fn config(&self) -> &Config {
        &self.0
    }

    fn write(&mut self, address: u32, bytes: &[u8]) -> Result<(), DeviceError> {
        Self::call(|device| device.write(address, bytes));
        Ok(())
    }

    fn read(&mut self, address: u32, bytes: &mut [u8]) -> Result<(), DeviceError> {
        Self::call(|device| device.read(address, bytes));
        Ok(())
    }

    fn submit(&mut self, address: u32) -> Result<Fence, DeviceError> {
        Ok(Self::call(|device| device.submit(address)))
    }

    fn wait(&mut self, fence: Fence) -> Result<(), DeviceError> {
        Self::call(|device| device.wait(fence));
        Ok(())
    }

    fn present(&mut self, target: &Target) -> Result<(), DeviceError> {
        Self::call(|device| device.present(target));
        if let (0, Some((mailbox, path))) = (FRAMES.fetch_add(1, Ordering::Relaxed), recording()) {
            mailbox.publish_draft(path).unwrap_or_else(|error| cannot_record(&error));
        }
        Ok(())
    }
}
