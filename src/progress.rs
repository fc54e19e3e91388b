//! Shows long work on standard error: a bar on a terminal, and a line now and then in a log.

use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// A log hears nothing of work shorter than this, and then at ever longer gaps.
const FIRST_LINE: Duration = Duration::from_secs(10);

/// Work under way. Dropping it clears the display.
pub struct Progress {
    bar: ProgressBar,
    /// Dropping this ends the thread that writes to a log.
    _running: Sender<()>,
}

impl Progress {
    /// Starts work of so many steps. One step gives a spinner.
    pub fn start(task: impl ToString, steps: u64) -> Self {
        let template = match steps {
            1 => "{spinner} {msg} ({elapsed})",
            _ => "{spinner} {msg} [{bar:30}] {pos}/{len} ({eta} left)",
        };
        let style = ProgressStyle::with_template(template).expect("the template is well formed");
        let bar = ProgressBar::new(steps)
            .with_style(style.progress_chars("=> "))
            .with_message(task.to_string())
            .with_finish(ProgressFinish::AndClear);
        let (running, ended) = mpsc::channel();
        if bar.is_hidden() {
            let (bar, mut gap) = (bar.clone(), FIRST_LINE);
            thread::spawn(move || {
                while ended.recv_timeout(gap) == Err(RecvTimeoutError::Timeout) {
                    let count = (steps > 1).then(|| format!("{}/{steps}, ", bar.position()));
                    let (task, seconds) = (bar.message(), bar.elapsed().as_secs());
                    eprintln!("{task} ({}{seconds} s)", count.unwrap_or_default());
                    gap += FIRST_LINE;
                }
            });
        } else {
            bar.enable_steady_tick(Duration::from_millis(120));
        }
        Self { bar, _running: running }
    }

    pub fn rename(&self, task: impl ToString) {
        self.bar.set_message(task.to_string());
    }

    pub fn step(&self) {
        self.bar.inc(1);
    }

    /// Takes the bar off the screen while something else is printed.
    pub fn aside<T>(&self, print: impl FnOnce() -> T) -> T {
        self.bar.suspend(print)
    }
}
