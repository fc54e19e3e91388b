//! Runs a program so that, seen from outside, this process behaves as the program does.

#![allow(unsafe_code)]

use std::io;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, ExitCode, ExitStatus};
use std::sync::atomic::{AtomicI32, Ordering};
use std::time::{Duration, Instant};
use std::{mem, ptr, thread};

use libc::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, c_int};

/// The signals that are meant for the program.
const FORWARDED: [c_int; 6] = [SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2];

/// How long a process that the program left behind has to start using GL.
const GRACE: Duration = Duration::from_secs(2);

static PROGRAM: AtomicI32 = AtomicI32::new(0);

extern "C" fn forward(signal: c_int, info: &libc::siginfo_t, _: *mut libc::c_void) {
    // The terminal signals its whole foreground group, so the program has had this one.
    if info.si_code != libc::SI_KERNEL {
        // SAFETY: `kill` may be called in a handler, and the program has not been reaped.
        unsafe { libc::kill(PROGRAM.load(Ordering::Relaxed), signal) };
    }
}

/// Runs the program to its end, passing signals on to it.
pub fn run(command: &mut Command) -> io::Result<ExitStatus> {
    // SAFETY: `prctl` takes plain numbers here, and may be called between fork and exec.
    unsafe {
        // Processes that outlive the program become our children, so that we can wait for them.
        libc::prctl(libc::PR_SET_CHILD_SUBREAPER, 1);
        // SIGKILL cannot be passed on, so the kernel tells the program that we have gone.
        command.pre_exec(|| {
            libc::prctl(libc::PR_SET_PDEATHSIG, SIGTERM);
            Ok(())
        });
    }
    let program = command.spawn()?.id() as c_int;
    PROGRAM.store(program, Ordering::Relaxed);
    // SAFETY: the handler has the signature that SA_SIGINFO calls for, and results go to locals.
    unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        action.sa_sigaction = forward as *const () as usize;
        action.sa_flags = libc::SA_SIGINFO | libc::SA_RESTART;
        let before = FORWARDED.map(|signal| {
            let mut before = mem::zeroed();
            libc::sigaction(signal, &action, &mut before);
            (signal, before)
        });
        let mut status = 0;
        // Orphans are reaped too, or a script that waits for one to vanish would wait for ever.
        let ended = loop {
            match libc::wait(&mut status) {
                -1 => break Err(io::Error::last_os_error()),
                child if child == program => break Ok(ExitStatus::from_raw(status)),
                _ => {}
            }
        };
        for (signal, before) in before {
            libc::sigaction(signal, &before, ptr::null_mut());
        }
        ended
    }
}

/// Waits for what the program left running: for as long as `uses_gl` holds, and a little for the
/// rest, which may be about to use GL or may be a daemon that never ends.
pub fn wait_for_leftovers(uses_gl: impl Fn() -> bool) {
    let mut deadline = Instant::now() + GRACE;
    loop {
        // SAFETY: a null status is allowed. The first zero selects our own process group.
        let reaped = unsafe { libc::waitpid(0, ptr::null_mut(), libc::WNOHANG) };
        if uses_gl() {
            deadline = Instant::now() + GRACE;
        } else if reaped < 0 || Instant::now() > deadline {
            return;
        }
        thread::sleep(Duration::from_millis(20));
    }
}

/// Ends as the program did: with its exit code, or by its signal.
pub fn pass_on(status: ExitStatus) -> ExitCode {
    let Some(signal) = status.signal() else {
        return ExitCode::from(status.code().unwrap_or(1) as u8);
    };
    // SAFETY: plain system calls. The program's core dump is the useful one, so we leave none.
    unsafe {
        libc::prctl(libc::PR_SET_DUMPABLE, 0);
        libc::signal(signal, libc::SIG_DFL);
        libc::raise(signal);
    }
    ExitCode::from(128 + signal as u8)
}
