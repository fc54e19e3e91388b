//! Shares work out among the cores.

/// How many workers can run at once.
pub fn count() -> usize {
    #[cfg(feature = "std")]
    return rayon::current_num_threads();
    #[cfg(not(feature = "std"))]
    1
}

/// Has each item done by whichever worker is free. The first works on this thread, so that a
/// short job does not wait for another to wake.
pub fn share<Worker: Send, Item>(
    workers: &mut [Worker],
    items: impl ExactSizeIterator<Item = Item> + Send,
    work: impl Fn(&mut Worker, Item) + Sync,
) {
    let wanted = items.len().clamp(1, workers.len());
    match &mut workers[..wanted] {
        #[cfg(feature = "std")]
        [first, others @ ..] if !others.is_empty() => {
            let items = std::sync::Mutex::new(items);
            let next = || items.lock().ok()?.next();
            let run =
                |worker: &mut Worker| core::iter::from_fn(next).for_each(|it| work(worker, it));
            rayon::in_place_scope(|scope| {
                others.iter_mut().for_each(|worker| scope.spawn(|_| run(worker)));
                run(first);
            });
        }
        alone => items.for_each(|item| work(&mut alone[0], item)),
    }
}
