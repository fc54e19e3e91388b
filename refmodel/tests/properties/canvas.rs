//! Draws on the model through the command stream.

use isa::command::{Clear, Command, Draw, Indices, Mode, Scratch};
use isa::field::Field;
use isa::format::{DEPTH_ONE, Scaled, Vector};
use isa::memory::{DepthStencil, MIN_SCRATCH_BYTES, row_bytes, surface_bytes};
use isa::shading::{FinalCombiner, Register, Shading};
use isa::state::*;
use isa::stream::Job;
use isa::vertex::*;
use isa::{Batch, Config, Device};
use sinopia_refmodel::Model;

pub type Matrix = [[f64; 4]; 4];

pub const IDENTITY: Matrix =
    [[1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0], [0.0, 0.0, 0.0, 1.0]];

/// A right-angled frustum from `size` / 64 to `size`. Every entry is exact in single precision.
pub fn frustum(size: f64) -> Matrix {
    let (near, far) = (size / 64.0, size);
    let depth = [0.0, 0.0, (far + near) / (near - far), 2.0 * far * near / (near - far)];
    [IDENTITY[0], IDENTITY[1], depth.map(single), [0.0, 0.0, -1.0, 0.0]]
}

pub fn single(value: f64) -> f64 {
    f64::from(value as f32)
}

pub fn scaled(value: f64) -> Scaled {
    Scaled::from_f32(value as f32)
}

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// A position, a colour and texture coordinates.
pub type Corner = [[f64; 4]; 3];

pub fn at(position: [f64; 4]) -> Corner {
    [position, [1.0; 4], [0.0, 0.0, 0.0, 1.0]]
}

pub struct Canvas {
    pub model: Model,
    pub target: Target,
    pub matrix: Matrix,
    pub user_plane: [f64; 4],
    pub geometry: GeometryState,
    pub fragment: FragmentState,
}

impl Canvas {
    pub fn new(width: u32, height: u32) -> Self {
        let colour = MIN_SCRATCH_BYTES;
        let target =
            Target { colour, depth_stencil: colour + surface_bytes(width, height), width, height };
        let half = [width, height, DEPTH_ONE].map(|side| scaled(f64::from(side) / 2.0));
        let whole = Rectangle::of_size(width, height);
        // Every fragment counts itself in the stencil buffer.
        let stencil = Stencil { on_pass: StencilAction::Increment, ..Operations::PLAIN.stencil };
        Self {
            model: Model::new(Config::STANDARD),
            target,
            matrix: IDENTITY,
            user_plane: [0.0; 4],
            geometry: GeometryState {
                viewport: Viewport { scale: half, offset: half },
                viewport_area: whole,
                scissor: whole,
                ..GeometryState::ZERO
            },
            fragment: FragmentState {
                operations: Operations { stencil, mask: WriteMask::ALL, ..Operations::PLAIN },
                shading: Shading { last: FinalCombiner::pass(Register::Primary), ..Shading::ZERO },
                ..FragmentState::default()
            },
        }
    }

    /// Clip coordinates that land on a window position.
    pub fn window(&self, [x, y]: [f64; 2]) -> Corner {
        let [width, height] = [self.target.width, self.target.height].map(f64::from);
        at([2.0 * x / width - 1.0, 2.0 * y / height - 1.0, 0.0, 1.0])
    }

    pub fn batch(&self) -> Batch {
        let Target { depth_stencil, width, height, .. } = self.target;
        let mut batch = Batch::new(depth_stencil + surface_bytes(width, height));
        batch.push(Command::BindScratch(Scratch { address: 0, bytes: MIN_SCRATCH_BYTES }));
        batch.push(Command::BindTarget(self.target));
        batch
    }

    pub fn clear(&mut self) {
        let mut batch = self.batch();
        let state =
            batch.place::<ClearState>(&[ClearState { mask: WriteMask::ALL, ..ClearState::ZERO }]);
        let area = Rectangle::of_size(self.target.width, self.target.height);
        batch.push(Command::Clear(Clear { state: state.address, area }));
        batch.submit(&mut self.model).unwrap();
    }

    /// Binds everything that a draw of these corners needs.
    pub fn prepare(&self, batch: &mut Batch, mode: Mode, corners: &[Corner]) -> Job {
        let vectors: Vec<Vector> = corners.as_flattened().iter().map(|it| it.map(scaled)).collect();
        let address = batch.place::<Vector>(&vectors).address;
        let arrays = [0, 1, 2].map(|input| Array {
            address: address + input * 16,
            stride: 48,
            input,
            component: Component::Float,
            last_lane: 3,
        });
        let rows = self.matrix.iter().chain([&self.user_plane]);
        let constants: Vec<Vector> = rows.map(|row| row.map(scaled)).collect();
        let job = Job {
            draw: Draw {
                mode,
                indices: Indices::Counted,
                count: corners.len() as u32,
                ..Draw::ZERO
            },
            program: batch.place::<Instruction>(&program()),
            constants: batch.place::<Vector>(&constants),
            arrays: batch.place::<Array>(&arrays),
            geometry: batch.place::<GeometryState>(&[self.geometry]).address,
            fragment: batch.place_bytes(&self.fragment.store()),
            fresh: true,
        };
        batch.bind(&job);
        job
    }

    /// Draws, and gives the job, whose blocks stay in memory until the next submission.
    pub fn draw(&mut self, mode: Mode, corners: &[Corner]) -> Job {
        let mut batch = self.batch();
        let job = self.prepare(&mut batch, mode, corners);
        batch.push(Command::Draw(job.draw));
        batch.submit(&mut self.model).unwrap();
        job
    }

    pub fn pixels(&self) -> impl Iterator<Item = [u32; 2]> + use<> {
        let Target { width, height, .. } = self.target;
        (0..height).flat_map(move |y| (0..width).map(move |x| [x, y]))
    }

    fn read(&self, buffer: u32, [x, y]: [u32; 2]) -> [u8; 4] {
        self.model.memory().array(buffer + y * row_bytes(self.target.width) + 4 * x).unwrap()
    }

    pub fn colour(&self, pixel: [u32; 2]) -> [u8; 4] {
        self.read(self.target.colour, pixel)
    }

    /// How many fragments the pixel has had.
    pub fn hits(&self, pixel: [u32; 2]) -> u8 {
        DepthStencil::from_bytes(self.read(self.target.depth_stencil, pixel)).stencil
    }

    pub fn depth(&self, pixel: [u32; 2]) -> u32 {
        DepthStencil::from_bytes(self.read(self.target.depth_stencil, pixel)).depth
    }

    pub fn write(&mut self, address: u32, bytes: &[u8]) {
        self.model.write(address, bytes).unwrap();
    }
}

pub fn source(bank: Bank) -> Source {
    Source { bank, swizzle: [0, 1, 2, 3], ..Source::ZERO }
}

/// An instruction that takes input `input` as a and constant `constant` as b.
pub fn instruction(
    operation: Operation,
    to: Output,
    mask: [bool; 4],
    input: u32,
    constant: i32,
) -> Instruction {
    Instruction {
        operation,
        destination: Destination { is_output: true, register: to as u32, mask },
        sources: [source(Bank::Input), source(Bank::Constant), source(Bank::Temporary)],
        input,
        constant,
        relative: false,
    }
}

fn program() -> Vec<Instruction> {
    let only = |lane: usize| std::array::from_fn(|other| other == lane);
    let rows =
        (0..4).map(|row| instruction(Operation::Dp4, Output::Position, only(row), 0, row as i32));
    rows.chain([
        instruction(Operation::Dp4, Output::ClipDistances0, only(0), 0, 4),
        instruction(Operation::Mov, Output::Primary, [true; 4], 1, 0),
        instruction(Operation::Mov, Output::Coordinates0, [true; 4], 2, 0),
    ])
    .collect()
}
