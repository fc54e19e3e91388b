//! A pixel's history against what the model renders there.

use std::collections::HashSet;

use isa::memory::{DepthStencil, PIXEL_BYTES, row_bytes};
use isa::multisample::SampleCount;
use isa::state::Target;
use isa::{Config, Device, DeviceError, Fence};
use refmodel::command::{Step, Work};
use refmodel::fragment::{Pixel, Verdict};
use refmodel::history::{History, Touch};
use refmodel::memory::Memory;
use refmodel::{HostVertices, Model};
use sinopia_testbenches::random;

/// The model, with the histories of some pixels of a target.
struct Followed {
    model: Model,
    pixels: Vec<[u32; 2]>,
    touches: Vec<Vec<Touch>>,
}

impl Followed {
    fn new(model: Model, target: &Target) -> Self {
        let rows = (0..target.height).flat_map(|y| (0..target.width).map(move |x| [x, y]));
        let pixels: Vec<_> = rows.step_by(37).collect();
        Self { model, touches: vec![Vec::new(); pixels.len()], pixels }
    }
}

impl Device for Followed {
    fn config(&self) -> &Config {
        self.model.config()
    }

    fn write(&mut self, address: u32, bytes: &[u8]) -> Result<(), DeviceError> {
        self.model.write(address, bytes)
    }

    fn read(&mut self, address: u32, bytes: &mut [u8]) -> Result<(), DeviceError> {
        self.model.read(address, bytes)
    }

    fn submit(&mut self, address: u32) -> Result<Fence, DeviceError> {
        let start = |&pixel: &[u32; 2]| History::new(self.model.config().clone(), pixel);
        let mut histories: Vec<_> = self.pixels.iter().map(start).collect();
        let (mut rows, mut before) =
            (Vec::new(), self.touches.iter().map(Vec::len).collect::<Vec<_>>());
        let fence = self.model.submit_watched(address, &mut |seen| {
            match seen.step {
                Step::Work(Work::Target(target)) => rows.push((target, 1)),
                Step::Sampled(target) => rows.push((target.rows(), target.count.get())),
                _ => {}
            }
            for (at, history) in histories.iter_mut().enumerate() {
                if matches!(seen.step, Step::Work(Work::Target(_)) | Step::Sampled(_)) {
                    if let [.., ended, _] = rows[..] {
                        check(seen.memory, ended, self.pixels[at], &self.touches[at][before[at]..]);
                    }
                    before[at] = self.touches[at].len();
                }
                self.touches[at].extend(history.follow(seen.memory, &seen.step)?);
            }
            Ok(())
        })?;
        for (at, (&pixel, &ended)) in
            self.pixels.iter().zip(rows.last().into_iter().cycle()).enumerate()
        {
            check(self.model.memory(), ended, pixel, &self.touches[at][before[at]..]);
        }
        Ok(fence)
    }

    fn wait(&mut self, fence: Fence) -> Result<(), DeviceError> {
        self.model.wait(fence)
    }

    fn present(&mut self, target: &Target) -> Result<(), DeviceError> {
        self.model.present(target)
    }
}

/// Checks that the last touch of each sample left what is in memory.
fn check(memory: &Memory, (rows, samples): (Target, u32), [x, y]: [u32; 2], touches: &[Touch]) {
    for sample in 0..samples {
        let Some(last) = touches.iter().rfind(|it| it.sample.unwrap_or(0) == sample) else {
            continue;
        };
        let row = (rows.height / samples - 1 - y) * samples + sample;
        let at =
            |buffer| memory.array(buffer + row * row_bytes(rows.width) + x * PIXEL_BYTES).unwrap();
        let depth_stencil = DepthStencil::from_bytes(at(rows.depth_stencil));
        assert_eq!(last.after, Pixel { colour: at(rows.colour), depth_stencil }, "at {x},{y}");
    }
}

fn verdicts(followed: &Followed) -> impl Iterator<Item = String> {
    let fragments = followed.touches.iter().flatten().filter_map(|it| it.fragment.as_ref());
    fragments.map(|it| format!("{:?}", it.verdict))
}

#[test]
fn the_last_touch_leaves_what_the_model_renders() {
    let mut met = HashSet::new();
    for count in [None, Some(SampleCount::Two), Some(SampleCount::Four)] {
        for seed in 0..40 {
            let (batch, target) = match count {
                None => random::submission(seed, &Config::FULL, 6),
                Some(count) => random::sampled_submission(seed, &Config::FULL, 6, count),
            };
            let mut followed = Followed::new(Model::new(Config::FULL), &target);
            batch.submit(&mut followed).unwrap();
            met.extend(verdicts(&followed));
        }
    }
    assert_eq!(met.len(), 5, "{met:?}");
}

#[test]
fn a_projected_draw_gives_the_fragments_of_the_draw_that_it_stands_for() {
    let mut passed = 0;
    for seed in 0..20 {
        let (batch, target) = random::submission(seed, &Config::SMALL, 6);
        let mut whole = Followed::new(Model::new(Config::SMALL), &target);
        let mut bare = Followed::new(Model::bare(Config::SMALL), &target);
        batch.submit(&mut whole).unwrap();
        let mut host = HostVertices::new(&mut bare);
        let fence = batch.submit(&mut host).unwrap();
        host.wait(fence).unwrap();
        assert!(verdicts(&whole).eq(verdicts(&bare)), "seed {seed}");
        passed += verdicts(&bare).filter(|it| *it == format!("{:?}", Verdict::Passed)).count();
    }
    assert!(passed > 100, "{passed}");
}
