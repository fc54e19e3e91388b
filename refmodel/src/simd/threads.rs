//! Shares work out among the cores.

#[cfg(feature = "std")]
use std::sync::{Arc, Mutex, atomic::AtomicBool, atomic::Ordering};

/// The cores that a model may use.
#[derive(Default)]
pub struct Threads {
    /// While this is set, one core is left to the host.
    #[cfg(feature = "std")]
    pub host_is_busy: Arc<AtomicBool>,
}

impl Threads {
    /// How many workers can run at once.
    pub fn count(&self) -> usize {
        #[cfg(feature = "std")]
        return rayon::current_num_threads();
        #[cfg(not(feature = "std"))]
        1
    }

    /// Has each item done by whichever worker is free. The first works on this thread, so that a
    /// short job does not wait for another to wake.
    pub fn share<Worker: Send, Item>(
        &self,
        workers: &mut [Worker],
        items: impl ExactSizeIterator<Item = Item> + Send,
        work: impl Fn(&mut Worker, Item) + Sync,
    ) {
        match workers {
            #[cfg(feature = "std")]
            [first, last, others @ ..] if items.len() > 1 => {
                let (spare, items) = (items.len() - 2, Mutex::new(items));
                let next = || items.lock().ok()?.next();
                let run =
                    |worker: &mut Worker| core::iter::from_fn(next).for_each(|it| work(worker, it));
                rayon::in_place_scope(|scope| {
                    others.iter_mut().take(spare).for_each(|worker| scope.spawn(|_| run(worker)));
                    let mut last = Some(last);
                    while let Some(item) = next() {
                        let is_free = |_: &mut _| !self.host_is_busy.load(Ordering::Relaxed);
                        if let Some(worker) = last.take_if(is_free) {
                            scope.spawn(|_| run(worker));
                        }
                        work(first, item);
                    }
                });
            }
            alone => items.for_each(|item| work(&mut alone[0], item)),
        }
    }
}
