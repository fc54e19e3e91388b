//! Renders a pass: its parts are binned side by side, and then its tiles are drawn side by side.

use super::bin::{Bins, Grid};
use super::fragments::{Painter, Scene};
use super::geometry::Drawer;
use super::instructions::with_lanes;
use super::lanes::Lanes;
use super::shaders::Shaders;
use super::surface::Surface;
use super::threads::Threads;
use super::{Instructions, Irregular};
use crate::memory::Memory;
use crate::occlusion::Passed;
use crate::pass::{MAX_WORK, Order, Pass, Piece};
use crate::{Counts, projected};
use alloc::{boxed::Box, vec::Vec};
use isa::Config;
use isa::state::{ClearState, GeometryState, Target};
use isa::stream::ProjectedJob;

/// What one thread works with.
#[derive(Default)]
struct Worker {
    drawer: Drawer,
    painter: Painter,
    counts: Counts,
    is_irregular: bool,
}

/// What lasts from pass to pass, so that nothing is allocated or compiled twice.
#[derive(Default)]
pub struct Renderer {
    pub instructions: Instructions,
    pub threads: Threads,
    workers: Vec<Box<Worker>>,
    shaders: Shaders,
    parts: Vec<Bins>,
    copy: Vec<u8>,
}

impl Renderer {
    /// Gives what was drawn, what the occlusion counts gain, and whether any tile was touched.
    pub fn render(
        &mut self,
        memory: &mut Memory,
        config: &Config,
        target: &Target,
        pass: &Pass,
    ) -> Result<(Counts, Passed, bool), Irregular> {
        let (grid, surface) = (Grid::new(target), Surface::new(target, memory.bytes().len())?);
        Irregular::unless(pass.orders().iter().all(|it| it.work() <= MAX_WORK))?;
        let mut indices = self.find_shaders(memory, config, pass)?;
        self.workers.resize_with(self.threads.count(), Box::default);
        for worker in &mut self.workers {
            (worker.counts, worker.is_irregular) = Default::default();
        }
        self.parts.resize_with(self.parts.len().max(pass.parts().len()), Bins::default);
        let (instructions, parts) = (self.instructions, &mut self.parts[..pass.parts().len()]);

        self.threads.share(
            &mut self.workers,
            pass.parts().zip(&mut *parts),
            |worker, (part, bins)| {
                bins.reset(grid);
                let (orders, shaders) = (&pass.orders()[part.clone()], &indices[part]);
                let binned =
                    with_lanes!(instructions, W => worker.bin::<W>(memory, config, orders, shaders, bins));
                worker.is_irregular |= binned.is_err();
                bins.close();
            },
        );
        Irregular::unless(self.workers.iter().all(|worker| !worker.is_irregular))?;

        let (shaders, parts) = (&self.shaders.all[..], &*parts);
        indices.dedup();
        let spans = indices.iter().flatten().flat_map(|&index| shaders[index as usize].spans());
        let has_list = |tile| parts.iter().any(|bins| !bins.list(tile).is_empty());
        let (plots, readable) =
            surface.divide(memory.bytes_mut(), (&grid, has_list), (spans, &mut self.copy));
        let (is_touched, scene) =
            (!plots.is_empty(), Scene { parts, shaders, readable: &readable });
        self.threads.share(&mut self.workers, plots.into_iter(), |worker, plot| {
            worker.counts.fragments +=
                with_lanes!(instructions, W => worker.painter.paint::<W>(plot, scene));
        });

        let mut counts = Counts::default();
        for Counts { triangles, fragments } in self.workers.iter().map(|it| it.counts) {
            counts.triangles += triangles;
            counts.fragments += fragments;
        }
        let mut passed = Passed::default();
        self.workers.iter_mut().for_each(|worker| passed.absorb(worker.painter.passed()));
        Ok((counts, passed, is_touched))
    }

    /// The index of each order's shader.
    fn find_shaders(
        &mut self,
        memory: &Memory,
        config: &Config,
        pass: &Pass,
    ) -> Result<Vec<Option<u32>>, Irregular> {
        self.shaders.trim();
        let (mut indices, mut last) = (Vec::with_capacity(pass.orders().len()), (None, None));
        for address in pass.orders().iter().map(Order::fragment) {
            if address != last.0 {
                last =
                    (address, address.map(|it| self.shaders.find(memory, config, it)).transpose()?);
            }
            indices.push(last.1);
        }
        Ok(indices)
    }
}

impl Worker {
    fn bin<W: Lanes>(
        &mut self,
        memory: &Memory,
        config: &Config,
        orders: &[Order],
        shaders: &[Option<u32>],
        bins: &mut Bins,
    ) -> Result<(), Irregular> {
        let mut done = 0;
        let are_alike = |a: &Order, b: &Order| matches!((a, b), (Order::Draw(a), Order::Draw(b)) if a.is_bound_as(b));
        for alike in orders.chunk_by(are_alike) {
            let shader = shaders[done].unwrap_or_default();
            done += alike.len();
            match &alike[0] {
                Order::Draw(first) => {
                    let pieces = alike.iter().filter_map(Order::piece);
                    self.counts.triangles += pieces.clone().map(Piece::triangles).sum::<u64>();
                    self.drawer.draw::<W>(memory, config, first, pieces, shader, bins)?;
                }
                Order::Projected(job) => {
                    let state = memory.load::<GeometryState>(job.geometry)?;
                    let job = ProjectedJob { fragment: shader, ..*job };
                    let mut drawing = projected::Drawing::new(&job, &state);
                    while drawing.advance(memory, &mut |ready| bins.push_ready(ready))? {}
                }
                Order::Clear(clear) => {
                    bins.push_clear(memory.load::<ClearState>(clear.state)?, &clear.area);
                }
            }
        }
        Ok(())
    }
}
