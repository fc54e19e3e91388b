//! This process's one device: opened at first use as `sinopia run` asked, and closed at exit.

use std::fmt::Display;
use std::fs::File;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{LazyLock, Mutex, MutexGuard, Once, OnceLock, PoisonError};
use std::{panic, process, ptr, thread};

use driver::{Gpu, Surface};
use isa::capture::Recorder;
use isa::config::Feature;
use isa::state::Target;
use isa::{Config, Device, DeviceError, Fence};

use crate::background::{Background, PATIENCE, Pacer};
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
    /// Where its submissions end depends on time, so it is never recorded.
    Background(Background),
}

impl Link {
    fn device(&mut self) -> &mut dyn Device {
        match self {
            Self::Plain(backend) => backend,
            Self::Recorded(recorder) => recorder,
            Self::Background(background) => background,
        }
    }

    /// The device, for what is not to be recorded.
    fn backend(&mut self) -> Option<&mut Backend> {
        match self {
            Self::Plain(backend) => Some(backend),
            Self::Recorded(recorder) => Some(recorder.device_mut()),
            Self::Background(_) => None,
        }
    }

    /// Waits until the device has done all that it was asked.
    fn finish(&mut self) -> Result<(), DeviceError> {
        match self {
            Self::Background(background) => background.model().map(drop),
            _ => self.backend().map_or(Ok(()), Backend::finish),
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
        let (mut link, pacer) = match open_in_background() {
            Some((background, pacer)) => (Link::Background(background), Some(pacer)),
            None => (open(), None),
        };
        let proxy = Box::new(Proxy(link.device().config().clone()));
        *lock(&LINK) = Some(link);
        OWNER.get_or_init(process::id);
        post(News::Opened);
        // SAFETY: the library is never unloaded, so the handler is still there at exit.
        unsafe { libc::atexit(close) };
        match pacer {
            Some(mut pacer) => Gpu::paced(proxy, move || pacer.is_due()),
            None => Gpu::new(proxy),
        }
    });
    &GPU
}

/// Whether the device has a feature. Only a board has to be opened to tell.
pub fn has(feature: Feature) -> bool {
    if has_monitor() { gpu().config() } else { &SETTINGS.setup.config }.has(feature)
}

/// The model on a thread of its own, if that is the device and there is a core for it.
fn open_in_background() -> Option<(Background, Pacer)> {
    let has_cores = thread::available_parallelism().is_ok_and(|cores| cores.get() > 1);
    let is_wanted = SETTINGS.device == DeviceKind::Model && recording().is_none() && has_cores;
    is_wanted.then(|| Background::new(SETTINGS.setup.config.clone(), PATIENCE).ok())?
}

fn open() -> Link {
    let mut setup = SETTINGS.setup.clone();
    setup.waveform.take_if(|_| !writes_waveform());
    let backend = Backend::open(&SETTINGS.device, &setup, drop).unwrap_or_else(|it| fail(it));
    match recording() {
        None => Link::Plain(backend),
        Some((mailbox, _)) => {
            let started = File::create(mailbox.draft()).and_then(|f| Recorder::new(backend, f));
            Link::Recorded(started.unwrap_or_else(|error| cannot_record(&error)))
        }
    }
}

/// Whether windows are shown on a board's monitor. Reading them back for X would take far longer
/// than drawing them.
pub fn has_monitor() -> bool {
    matches!(SETTINGS.device, DeviceKind::Serial(_))
}

/// Shows a front buffer there, with no swap and so no end of a frame.
pub fn show_on_monitor(surface: &Surface) -> driver::Result {
    let target = surface.front()?;
    let shown = lock(&LINK).as_mut().and_then(Link::backend).map(|it| it.present(&target));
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
        let ending = link.as_mut().map_or(Ok(()), Link::finish);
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
        let mut link = lock(&LINK);
        let Some(link) = &mut *link else { return T::default() };
        let result = call(link.device());
        let mismatch = link.backend().and_then(|backend| backend.mismatch());
        if let Some((mismatch, mailbox)) = mismatch.zip(SETTINGS.mailbox.as_ref()) {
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
