//! Holds the model to the specification's formulas in `f64`, on seeded random input.
//!
//! Each bound here is one that `docs/formats.md` states. `--nocapture` prints the worst errors.

mod canvas;
mod colour;
mod commands;
mod lines;
mod meshes;
mod scaled;
mod texture;
mod triangles;

use rand::{SeedableRng, rngs::SmallRng};

/// The sizes of scene that every geometric property must hold for.
const SCENE_SIZES: [f64; 3] = [1.0 / 1024.0, 1.0, 2_147_483_648.0];

fn seeded(seed: u64) -> SmallRng {
    SmallRng::seed_from_u64(seed)
}

/// An error bound that must hold, and must have been tried often.
struct Bound {
    name: &'static str,
    limit: f64,
    worst: f64,
    checks: u32,
}

impl Bound {
    fn new(name: &'static str, limit: f64) -> Self {
        Self { name, limit, worst: 0.0, checks: 0 }
    }

    #[track_caller]
    fn check(&mut self, error: f64, case: impl std::fmt::Debug) {
        assert!(
            error.abs() <= self.limit,
            "{}: {error} is past {} for {case:?}",
            self.name,
            self.limit
        );
        self.worst = self.worst.max(error.abs());
        self.checks += 1;
    }
}

impl Drop for Bound {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            println!(
                "{}: worst {:.3} of {} in {} checks",
                self.name, self.worst, self.limit, self.checks
            );
            assert!(self.checks >= 1000, "{} was hardly tried", self.name);
        }
    }
}
