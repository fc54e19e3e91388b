//! Shows long work on standard error: a bar on a terminal, and a line now and then in a log.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use indicatif::{HumanCount, ProgressBar, ProgressStyle};

const TICK: Duration = Duration::from_millis(120);

/// A log hears nothing of work shorter than this, and then at ever longer gaps.
const FIRST_LINE: Duration = Duration::from_secs(15);

/// Work under way. Dropping it clears the display.
pub struct Progress {
    bar: ProgressBar,
    /// The thread that keeps the display moving, and what stops it.
    ticker: Option<(JoinHandle<()>, Sender<()>)>,
}

impl Progress {
    /// Starts work of so many steps. One step gives a spinner.
    pub fn start(task: impl ToString, steps: u64) -> Self {
        Self::with_clocks(task, steps, Arc::default())
    }

    /// The same, with a running count of simulated clocks.
    pub fn with_clocks(task: impl ToString, steps: u64, clocks: Arc<AtomicU64>) -> Self {
        let template = match steps {
            1 => "{spinner} {prefix}{msg} ({elapsed})",
            _ => "{spinner} {prefix}{msg} [{bar:24}] {pos}/{len} ({eta} left)",
        };
        let style = ProgressStyle::with_template(template).expect("the template is well formed");
        let bar = ProgressBar::new(steps).with_style(style.progress_chars("=> "));
        bar.set_prefix(task.to_string());
        let (stop, stopped) = mpsc::channel();
        let shown = bar.clone();
        let ticker = thread::spawn(move || {
            let mut next_line = FIRST_LINE;
            while stopped.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                match clocks.load(Ordering::Relaxed) {
                    0 => shown.tick(),
                    clocks => shown.set_message(format!(", {} clocks", HumanCount(clocks))),
                }
                if shown.is_hidden() && shown.elapsed() > next_line {
                    next_line = next_line.mul_f32(1.5) + FIRST_LINE;
                    let count = (steps > 1).then(|| format!(", {} of {steps}", shown.position()));
                    let (task, clocks) = (shown.prefix(), shown.message());
                    let seconds = shown.elapsed().as_secs();
                    eprintln!("{task}{}{clocks} ({seconds} s)", count.unwrap_or_default());
                }
            }
        });
        Self { bar, ticker: Some((ticker, stop)) }
    }

    pub fn rename(&self, task: impl ToString) {
        self.bar.set_prefix(task.to_string());
    }

    pub fn step(&self) {
        self.bar.inc(1);
    }

    /// Takes the bar off the screen while something else is printed.
    pub fn aside<T>(&self, print: impl FnOnce() -> T) -> T {
        self.bar.suspend(print)
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some((ticker, stop)) = self.ticker.take() {
            drop(stop);
            ticker.join().ok();
        }
        self.bar.finish_and_clear();
    }
}
