//! The stages joined into a [`Device`].

use crate::bin::{Bins, Item};
use crate::command::{Front, Processor, Step, Work};
use crate::geometry::Bound;
use crate::memory::{Memory, Outside};
use crate::occlusion::Passed;
use crate::pass::{Order, Pass, Piece};
use crate::sampled_tile::SampledTile;
use crate::shade::Shader;
use crate::simd::{Instructions, Irregular, Renderer};
use crate::tile::Tile;
use crate::{draw, projected};
use alloc::collections::{BTreeMap, BTreeSet};
use alloc::vec::Vec;
use isa::command::Scratch;
use isa::memory::{BLOCK_BYTES, MIN_SCRATCH_BYTES};
use isa::multisample::SampledTarget;
use isa::state::{ClearState, ExtendedGeometryState, GeometryState, Target};
use isa::stream::ProjectedJob;
use isa::{Config, Device, DeviceError, Fence};

/// What a device has drawn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counts {
    /// Triangles assembled, before clipping and culling.
    pub triangles: u64,
    /// Fragments rasterized, before any test.
    pub fragments: u64,
}

/// Which form of its stages the model runs. Both give the same bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Stages {
    /// Eight vertices or pixels at a time.
    #[default]
    Simd,
    /// One at a time: the definition, and many times slower.
    Scalar,
}

/// A step of a submission, as [`Model::submit_watched`] shows it.
#[non_exhaustive]
pub struct Watched<'a> {
    /// Device memory. The target's pixels may lack the latest draws.
    pub memory: &'a Memory,
    /// Where the step's command lies.
    pub address: u32,
    /// What the command asked for.
    pub step: Step,
}

/// The golden model as a device. A submission has ended when [`Device::submit`] returns.
pub struct Model {
    config: Config,
    front: Front,
    stages: Stages,
    memory: Memory,
    submissions: u64,
    counts: Counts,
    rendered: Vec<Target>,
    counted: BTreeSet<u32>,
    scratch: Scratch,
    /// What waits for the SIMD stages.
    pass: Pass,
    renderer: Renderer,
    irregular_passes: u64,
    /// What waits for the scalar stages.
    bins: Bins,
    /// The whole of their target, if that is multisampled. Only the scalar stages render to one.
    sampled: Option<SampledTarget>,
    /// The shaders of what is in the bins, and their indices by address.
    shaders: Vec<Shader>,
    shader_indices: BTreeMap<u32, usize>,
}

impl Model {
    /// A device whose memory is all zeros. Where the configuration leaves the vertex stage to the
    /// host, it stands for the hardware and [`HostVertices`](crate::HostVertices) together.
    pub fn new(config: Config) -> Self {
        Self {
            memory: Memory::new(config.memory_bytes()),
            front: Front::hosted(&config),
            config,
            stages: Stages::default(),
            submissions: 0,
            counts: Counts::default(),
            rendered: Vec::new(),
            counted: BTreeSet::new(),
            scratch: Scratch::default(),
            pass: Pass::default(),
            renderer: Renderer::default(),
            irregular_passes: 0,
            bins: Bins::default(),
            sampled: None,
            shaders: Vec::new(),
            shader_indices: BTreeMap::new(),
        }
    }

    /// The hardware alone. Without a vertex stage it takes only projected draws.
    pub fn bare(config: Config) -> Self {
        Self { front: Front::bare(&config), ..Self::new(config) }
    }

    /// A device like it that has been granted only so many bytes, as by
    /// [`Register::Window`](isa::register::Register::Window). They are all zeros.
    pub fn with_window(self, bytes: u32) -> Self {
        Self { memory: Memory::new(bytes), ..self }
    }

    /// The same device, running this form of the stages.
    pub fn with_stages(self, stages: Stages) -> Self {
        Self { stages, ..self }
    }

    /// The same device, running its SIMD stages on these instructions.
    pub fn with_instructions(mut self, instructions: Instructions) -> Self {
        self.renderer.instructions = instructions;
        self
    }

    /// The same device, which leaves one core to the host for as long as the flag is set.
    #[cfg(feature = "std")]
    pub fn beside_host(mut self, is_busy: std::sync::Arc<std::sync::atomic::AtomicBool>) -> Self {
        self.renderer.threads.host_is_busy = is_busy;
        self
    }

    /// How many passes the SIMD stages have left to the scalar ones, such as those that may read
    /// outside memory.
    pub fn irregular_passes(&self) -> u64 {
        self.irregular_passes
    }

    /// Its memory.
    pub fn memory(&self) -> &Memory {
        &self.memory
    }

    /// What it has drawn since it was made.
    pub fn counts(&self) -> Counts {
        self.counts
    }

    /// The targets that the latest submission rendered to. A multisampled one gives two: its
    /// [rows](SampledTarget::rows) of samples, and then its [pixels](SampledTarget::pixels).
    pub fn rendered_targets(&self) -> &[Target] {
        &self.rendered
    }

    /// The addresses of the [occlusion counts](isa::occlusion) that the latest submission added to.
    /// It changed no memory but those and its targets.
    pub fn changed_counts(&self) -> impl Iterator<Item = u32> {
        self.counted.iter().copied()
    }

    /// As [`Device::submit`], and shows `watch` each step once it is taken. All that was drawn to
    /// earlier targets is in memory by then.
    pub fn submit_watched(
        &mut self,
        address: u32,
        watch: &mut dyn FnMut(&Watched) -> Result<(), Outside>,
    ) -> Result<Fence, DeviceError> {
        self.submissions += 1;
        self.rendered.clear();
        self.counted.clear();
        self.start_pass(Target::default());
        self.sampled = None;
        self.pass.clear();
        let mut processor = Processor::new(address);
        loop {
            let step = processor.step(&self.memory, self.front);
            // An earlier draw's fault comes first.
            let step = step.or_else(|it| self.finish_pass().map_err(Into::into).and(Err(it)))?;
            let Some(step) = step else { break };
            self.take(step)?;
            watch(&Watched { memory: &self.memory, address: processor.latest(), step })?;
        }
        self.finish_pass()?;
        Ok(Fence(self.submissions))
    }

    fn take(&mut self, step: Step) -> Result<(), Outside> {
        if matches!(step, Step::Work(Work::Draw(_) | Work::Clear(_)) | Step::Projected(_)) {
            self.check_scratch()?;
        }
        let (target, sampled) = match step {
            Step::Work(Work::Draw(job)) => return self.order(Order::Draw(Piece::whole(job))),
            Step::Projected(job) => return self.order(Order::Projected(job)),
            Step::Work(Work::Clear(clear)) => return self.order(Order::Clear(clear)),
            Step::Work(Work::Scratch(scratch)) => {
                self.scratch = scratch;
                return self.finish_pass();
            }
            Step::Work(Work::Target(target)) => (target, None),
            Step::Sampled(target) => (target.pixels(), Some(target)),
        };
        self.finish_pass()?;
        self.start_pass(target);
        self.sampled = sampled;
        Ok(())
    }

    /// The model has no use for scratch memory, but the hardware fills it from both ends. A host's
    /// vertex stage first cuts it to what lies in device memory.
    fn check_scratch(&self) -> Result<(), Outside> {
        let Scratch { address, bytes } = self.scratch;
        let used = if self.front == Front::Hosted { MIN_SCRATCH_BYTES } else { bytes };
        self.memory.get(address - address % BLOCK_BYTES, used as usize).map(drop)
    }

    fn order(&mut self, order: Order) -> Result<(), Outside> {
        if self.stages == Stages::Scalar || self.sampled.is_some() {
            return self.bin(&order);
        }
        let mut rest = Some(order);
        while let Some(order) = rest {
            rest = self.pass.push(&self.memory, order);
            if self.pass.is_full(&self.bins.target()) {
                self.finish_pass()?;
            }
        }
        Ok(())
    }

    /// Renders all that waits.
    fn finish_pass(&mut self) -> Result<(), Outside> {
        let target = self.bins.target();
        if !self.pass.orders().is_empty() {
            match self.renderer.render(&mut self.memory, &self.config, &target, &self.pass) {
                Ok((counts, passed, is_touched)) => {
                    self.counts.triangles += counts.triangles;
                    self.counts.fragments += counts.fragments;
                    self.note_rendered(is_touched);
                    self.pass.clear();
                    passed.store(&mut self.memory, &mut self.counted)?;
                }
                Err(Irregular) => {
                    self.irregular_passes += 1;
                    self.bin_pass()?;
                }
            }
        }
        self.render()
    }

    fn note_rendered(&mut self, is_touched: bool) {
        for target in self.sampled.iter().map(SampledTarget::rows).chain([self.bins.target()]) {
            if is_touched && !self.rendered.contains(&target) {
                self.rendered.push(target);
            }
        }
    }

    /// Hands the pass to the scalar stages.
    fn bin_pass(&mut self) -> Result<(), Outside> {
        core::mem::take(&mut self.pass).orders().iter().try_for_each(|order| self.bin(order))
    }

    fn bin(&mut self, order: &Order) -> Result<(), Outside> {
        match order {
            Order::Draw(piece) => self.draw(piece),
            Order::Projected(job) => self.draw_projected(job),
            Order::Clear(clear) => {
                let state = self.memory.load::<ClearState>(clear.state)?;
                self.bins.push(Item::Clear(state, clear.area));
                self.render_if_full()
            }
        }
    }

    fn draw(&mut self, Piece { job, primitives }: &Piece) -> Result<(), Outside> {
        let bound = Bound::load(&self.memory, job)?;
        let state = self.memory.load::<ExtendedGeometryState>(job.geometry)?;
        let extension = state.extension.on(&self.config);
        let mut drawing = draw::start_at(job, &bound, extension, self.stages, primitives.clone());
        loop {
            let shader = self.shader(job.fragment)?;
            let mut bin = |ready| self.bins.push(Item::Primitive(ready, shader));
            if !drawing.advance(&self.memory, &mut bin)? {
                self.counts.triangles += drawing.triangles;
                return Ok(());
            }
            self.render_if_full()?;
        }
    }

    fn draw_projected(&mut self, job: &ProjectedJob) -> Result<(), Outside> {
        let state = self.memory.load::<GeometryState>(job.geometry)?;
        let mut drawing = projected::Drawing::new(job, &state);
        loop {
            let shader = self.shader(job.fragment)?;
            let mut bin = |ready| self.bins.push(Item::Primitive(ready, shader));
            if !drawing.advance(&self.memory, &mut bin)? {
                return Ok(());
            }
            self.render_if_full()?;
        }
    }

    /// The index of the shader for the fragment state at an address.
    fn shader(&mut self, address: u32) -> Result<usize, Outside> {
        if let Some(&index) = self.shader_indices.get(&address) {
            return Ok(index);
        }
        self.shaders.push(Shader::load(&self.memory, &self.config, address)?);
        self.shader_indices.insert(address, self.shaders.len() - 1);
        Ok(self.shaders.len() - 1)
    }

    fn start_pass(&mut self, target: Target) {
        self.bins.reset(target);
        self.shaders.clear();
        self.shader_indices.clear();
    }

    fn render_if_full(&mut self) -> Result<(), Outside> {
        if self.bins.is_full() { self.render() } else { Ok(()) }
    }

    /// Renders what is in the bins to memory.
    fn render(&mut self) -> Result<(), Outside> {
        let (target, touched) = (self.bins.target(), self.bins.touched());
        self.note_rendered(!touched.is_empty());
        let (bins, shaders, mut passed) = (&self.bins, &self.shaders, Passed::default());
        let mut count = |tile: &mut Tile| {
            self.counts.fragments += tile.counts.fragments;
            passed.absorb(&mut tile.passed);
        };
        if let Some(target) = self.sampled {
            for tile in each_tile(touched, |index| {
                let mut tile = SampledTile::load(&self.memory, target, bins.area(index))?;
                bins.items(index).try_for_each(|item| tile.render(&self.memory, shaders, item))?;
                Ok(tile)
            }) {
                let mut tile = tile?;
                tile.store(&mut self.memory)?;
                count(&mut tile.samples);
            }
        } else {
            for tile in each_tile(touched, |index| {
                let mut tile = Tile::load(&self.memory, &target, bins.area(index))?;
                bins.items(index)
                    .try_for_each(|item| tile.render(&self.memory, shaders, item, self.stages))?;
                Ok(tile)
            }) {
                let mut tile = tile?;
                tile.store(&mut self.memory, &target)?;
                count(&mut tile);
            }
        }
        self.start_pass(target);
        passed.store(&mut self.memory, &mut self.counted)
    }
}

/// Renders tiles, on all cores where there are threads.
fn each_tile<T: Send>(
    tiles: Vec<usize>,
    render: impl Fn(usize) -> Result<T, Outside> + Send + Sync,
) -> Vec<Result<T, Outside>> {
    #[cfg(feature = "std")]
    if tiles.len() > 1 {
        use rayon::prelude::*;
        return tiles.into_par_iter().with_max_len(1).map(render).collect();
    }
    tiles.into_iter().map(render).collect()
}

impl Device for Model {
    fn config(&self) -> &Config {
        &self.config
    }

    fn write(&mut self, address: u32, bytes: &[u8]) -> Result<(), DeviceError> {
        self.memory.get_mut(address, bytes.len())?.copy_from_slice(bytes);
        Ok(())
    }

    fn read(&mut self, address: u32, bytes: &mut [u8]) -> Result<(), DeviceError> {
        bytes.copy_from_slice(self.memory.get(address, bytes.len())?);
        Ok(())
    }

    fn submit(&mut self, address: u32) -> Result<Fence, DeviceError> {
        self.submit_watched(address, &mut |_| Ok(()))
    }

    fn wait(&mut self, _: Fence) -> Result<(), DeviceError> {
        Ok(())
    }

    fn present(&mut self, _: &Target) -> Result<(), DeviceError> {
        Ok(())
    }
}
