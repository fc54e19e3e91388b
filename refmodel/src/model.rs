//! The stages joined into a [`Device`].

use crate::bin::{Bins, Item};
use crate::command::{Front, Processor, Step, Work};
use crate::geometry::Bound;
use crate::memory::{Memory, Outside};
use crate::shade::Shader;
use crate::tile::Tile;
use crate::{draw, projected};
use alloc::{collections::BTreeMap, vec::Vec};
use isa::state::{ClearState, GeometryState, Target};
use isa::stream::{Job, ProjectedJob};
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
    /// Sixteen vertices or pixels at a time.
    #[default]
    Simd,
    /// One at a time: the definition, and several times slower.
    Scalar,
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
    bins: Bins,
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
            bins: Bins::default(),
            shaders: Vec::new(),
            shader_indices: BTreeMap::new(),
        }
    }

    /// The hardware alone. Without a vertex stage it takes only projected draws.
    pub fn bare(config: Config) -> Self {
        Self { front: Front::bare(&config), ..Self::new(config) }
    }

    /// The same device, running this form of the stages.
    pub fn with_stages(self, stages: Stages) -> Self {
        Self { stages, ..self }
    }

    /// Its memory.
    pub fn memory(&self) -> &Memory {
        &self.memory
    }

    /// What it has drawn since it was made.
    pub fn counts(&self) -> Counts {
        self.counts
    }

    /// The targets that the latest submission rendered to. It changed no other memory.
    pub fn rendered_targets(&self) -> &[Target] {
        &self.rendered
    }

    fn run(&mut self, address: u32) -> Result<(), DeviceError> {
        self.rendered.clear();
        self.start_pass(Target::default());
        let mut processor = Processor::new(address);
        while let Some(step) = processor.step(&self.memory, self.front)? {
            match step {
                Step::Work(Work::Draw(job)) => self.draw(&job)?,
                Step::Projected(job) => self.draw_projected(&job)?,
                Step::Work(Work::Clear(clear)) => {
                    let state = self.memory.load::<ClearState>(clear.state)?;
                    self.bins.push(Item::Clear(state, clear.area));
                    self.render_if_full()?;
                }
                Step::Work(Work::Target(target)) => {
                    self.render()?;
                    self.start_pass(target);
                }
                Step::Work(Work::Scratch(_)) => self.render()?,
            }
        }
        Ok(self.render()?)
    }

    fn draw(&mut self, job: &Job) -> Result<(), Outside> {
        let bound = Bound::load(&self.memory, job)?;
        let mut drawing = draw::start(job, &bound, self.stages);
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
        if !touched.is_empty() && !self.rendered.contains(&target) {
            self.rendered.push(target);
        }
        let tiles = each_tile(touched, |index| {
            let mut tile = Tile::load(&self.memory, &target, self.bins.area(index))?;
            self.bins
                .items(index)
                .try_for_each(|item| tile.render(&self.memory, &self.shaders, item, self.stages))?;
            Ok(tile)
        });
        for tile in tiles {
            let tile = tile?;
            tile.store(&mut self.memory, &target)?;
            self.counts.fragments += tile.counts.fragments;
        }
        self.start_pass(target);
        Ok(())
    }
}

/// Renders tiles, on all cores where there are threads.
fn each_tile(
    tiles: Vec<usize>,
    render: impl Fn(usize) -> Result<Tile, Outside> + Send + Sync,
) -> Vec<Result<Tile, Outside>> {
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
        self.submissions += 1;
        self.run(address)?;
        Ok(Fence(self.submissions))
    }

    fn wait(&mut self, _: Fence) -> Result<(), DeviceError> {
        Ok(())
    }

    fn present(&mut self, _: &Target) -> Result<(), DeviceError> {
        Ok(())
    }
}
