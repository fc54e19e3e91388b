//! The host's vertex stage, in front of a model that has none, against a model that has one.

use std::collections::VecDeque;

use isa::command::{Clear, Command, Draw, Mode, Pointer, Scratch};
use isa::field::{Field, Number};
use isa::format::{DEPTH_ONE, DashPhase, Scaled, Vector};
use isa::memory::{MIN_SCRATCH_BYTES, surface_bytes};
use isa::projected::HOST_ROOM_BYTES;
use isa::shading::{FinalCombiner, Register, Shading};
use isa::state::{
    ClearState, Equation, FragmentState, GeometryState, LineStipple, Operations, PolygonMode,
    Rectangle, Target, Viewport, WriteMask,
};
use isa::stream::Job;
use isa::vertex::{Array, Bank, Component, Destination, Instruction, Output, Source};
use isa::{Batch, Config, Device, DeviceError, Fence};
use refmodel::{HostVertices, Model};
use sinopia_testbenches::random;

const SIDE: u32 = 64;
const SCRATCH: Scratch = Scratch { address: 0, bytes: MIN_SCRATCH_BYTES };
const TARGET: Target = target_at(MIN_SCRATCH_BYTES);
const BATCH: u32 = 3 * MIN_SCRATCH_BYTES;

const fn target_at(colour: u32) -> Target {
    Target { colour, depth_stencil: colour + surface_bytes(SIDE, SIDE), width: SIDE, height: SIDE }
}

/// Bare hardware at the end of a link. It runs a submission only once that is waited for.
struct Remote {
    model: Model,
    waiting: VecDeque<u32>,
    submissions: u64,
    bytes_written: usize,
    bytes_read: usize,
}

impl Device for Remote {
    fn config(&self) -> &Config {
        self.model.config()
    }

    fn write(&mut self, address: u32, bytes: &[u8]) -> Result<(), DeviceError> {
        self.bytes_written += bytes.len();
        self.model.write(address, bytes)
    }

    fn read(&mut self, address: u32, bytes: &mut [u8]) -> Result<(), DeviceError> {
        self.bytes_read += bytes.len();
        self.model.read(address, bytes)
    }

    fn submit(&mut self, address: u32) -> Result<Fence, DeviceError> {
        self.waiting.push_back(address);
        self.submissions += 1;
        Ok(Fence(self.submissions))
    }

    fn wait(&mut self, fence: Fence) -> Result<(), DeviceError> {
        while self.submissions - (self.waiting.len() as u64) < fence.0 {
            self.model.submit(self.waiting.pop_front().unwrap())?;
        }
        Ok(())
    }

    fn present(&mut self, _: &Target) -> Result<(), DeviceError> {
        Ok(())
    }
}

struct Pair {
    whole: Model,
    hosted: HostVertices<Remote>,
}

impl Pair {
    fn new() -> Self {
        let (model, waiting) = (Model::bare(Config::SMALL), VecDeque::new());
        let remote = Remote { model, waiting, submissions: 0, bytes_written: 0, bytes_read: 0 };
        Self { whole: Model::new(Config::STANDARD), hosted: HostVertices::new(remote) }
    }

    /// Submits to both, which must answer alike.
    fn submit(&mut self, batch: &Batch) -> Result<Fence, DeviceError> {
        let ending = batch.submit(&mut self.whole);
        assert_eq!(batch.submit(&mut self.hosted), ending);
        ending
    }

    fn assert_same(&mut self, fence: Fence, target: Target) {
        self.hosted.wait(fence).unwrap();
        let (whole, bare) = (&self.whole, &self.hosted.device().model);
        let bytes = 2 * surface_bytes(target.width, target.height) as usize;
        assert!(
            whole.memory().get(target.colour, bytes) == bare.memory().get(target.colour, bytes)
        );
        assert_eq!(whole.counts().fragments, bare.counts().fragments);
        assert_eq!(whole.counts().triangles, self.hosted.triangles());
    }

    /// Draws a batch, and gives the bytes that crossed the link beyond its own.
    fn run(&mut self, batch: &Batch) -> usize {
        let mut plain = Self::new().hosted;
        let before = self.hosted.device().bytes_written;
        let fence = self.submit(batch).unwrap();
        self.assert_same(fence, TARGET);
        batch.submit(plain.device_mut()).unwrap();
        self.hosted.device().bytes_written - before - plain.device().bytes_written
    }
}

fn start(address: u32, scratch: Scratch, target: Target) -> Batch {
    let mut batch = Batch::new(address);
    batch.push(Command::BindScratch(scratch));
    batch.push(Command::BindTarget(target));
    batch
}

fn plain() -> GeometryState {
    let half = [SIDE, SIDE, DEPTH_ONE].map(|side| Scaled::from_f32(side as f32 / 2.0));
    let (viewport, whole) =
        (Viewport { scale: half, offset: half }, Rectangle::of_size(SIDE, SIDE));
    GeometryState { viewport, viewport_area: whole, scissor: whole, ..GeometryState::ZERO }
}

/// Draws positions that are also their own colours. Each fragment flips bits, so all of them show.
fn draw(batch: &mut Batch, state: GeometryState, mode: Mode, positions: Array, count: u32) {
    let source = Source { bank: Bank::Input, swizzle: [0, 1, 2, 3], ..Source::ZERO };
    let program = [Output::Position, Output::Primary].map(|output| Instruction {
        destination: Destination { is_output: true, register: output as u32, mask: [true; 4] },
        sources: [source; 3],
        ..Instruction::ZERO
    });
    let mut operations = Operations::PLAIN;
    (operations.blend.equation, operations.blend.logic) = (Equation::Logic, 0b0110);
    let shading = Shading { last: FinalCombiner::pass(Register::Primary), ..Shading::ZERO };
    let fragment = FragmentState { operations, shading, ..FragmentState::default() };
    let job = Job {
        program: batch.place::<Instruction>(&program),
        arrays: batch.place::<Array>(&[positions]),
        geometry: batch.place::<GeometryState>(&[state]).address,
        fragment: batch.place_bytes(&fragment.store()),
        ..Job::ZERO
    };
    batch.bind(&job);
    batch.push(Command::Draw(Draw { mode, count, ..Draw::ZERO }));
}

/// A submission that draws a zigzag, none of whose vertices is like a recent one.
fn zigzag(mut batch: Batch, state: GeometryState, mode: Mode, count: u32) -> Batch {
    let position = |at: u32| [(at % 997) as f32 / 997.0, (at % 2) as f32 / 4.0, 0.5, 1.0];
    let lanes: Vec<Vector> = (0..count).map(|at| position(at * 31).map(Scaled::from_f32)).collect();
    let address = batch.place::<Vector>(&lanes).address;
    draw(
        &mut batch,
        state,
        mode,
        Array { address, stride: 16, last_lane: 3, ..Array::ZERO },
        count,
    );
    batch
}

#[test]
fn random_submissions_give_the_same_pixels_and_counts_and_nothing_is_read_back() {
    let mut pair = Pair::new();
    for seed in 0..300 {
        let (batch, target) = random::submission(seed, &Config::SMALL, 6);
        let fence = pair.submit(&batch).unwrap();
        pair.assert_same(fence, target);
    }
    assert!(pair.whole.counts().fragments > 100_000);
    assert_eq!(pair.hosted.device().bytes_read, 0);
}

#[test]
fn a_strip_costs_21_bytes_a_triangle_and_what_is_culled_nothing() {
    let cost = |state| {
        Pair::new().run(&zigzag(start(BATCH, SCRATCH, TARGET), state, Mode::TriangleStrip, 1002))
    };
    assert!((20_000..21_000).contains(&cost(plain())), "{}", cost(plain()));
    let [front_mode, back_mode] = [PolygonMode::Cull; 2];
    assert_eq!(cost(GeometryState { front_mode, back_mode, ..plain() }), 0);
}

#[test]
fn a_draw_longer_than_the_room_is_split_and_keeps_its_stipple() {
    let stipple = LineStipple { step: (1 << DashPhase::FRACTION) / 3 + 1, gaps: 0x35c1 };
    let state = GeometryState { stipple, ..plain() };
    let batch = zigzag(start(BATCH, SCRATCH, TARGET), state, Mode::LineStrip, 40_000);
    assert!(Pair::new().run(&batch) > 3 * HOST_ROOM_BYTES as usize / 2);
}

#[test]
fn unfinished_submissions_keep_their_room_and_their_targets() {
    let mut pair = Pair::new();
    // The fourth scratch memory's room lies on what the third submission has yet to draw.
    let lent = target_at(2 * MIN_SCRATCH_BYTES + MIN_SCRATCH_BYTES / 2 - HOST_ROOM_BYTES / 2);
    let over = Scratch { address: 3 * MIN_SCRATCH_BYTES / 2, ..SCRATCH };
    let steps = [(SCRATCH, TARGET), (SCRATCH, TARGET), (SCRATCH, lent), (over, TARGET)];
    let fences = (0..).zip(steps).map(|(at, (scratch, target))| {
        let batch = start(BATCH + (at << 16), scratch, target);
        pair.submit(&zigzag(batch, plain(), Mode::TriangleStrip, 900 - 100 * at)).unwrap()
    });
    let fence = fences.last().unwrap();
    pair.assert_same(fence, TARGET);
}

#[test]
fn vertices_that_an_earlier_submission_rendered_are_read_back_once() {
    let (mut pair, source) = (Pair::new(), target_at(2 * MIN_SCRATCH_BYTES));
    let mut first = start(BATCH, SCRATCH, source);
    for (column, colour) in (0..).zip([[0, 0, 0, 255], [255, 0, 0, 255], [0, 255, 0, 255]]) {
        let state = ClearState { colour, mask: WriteMask::ALL, ..ClearState::ZERO };
        let state = first.place::<ClearState>(&[state]).address;
        let area = Rectangle { start: [column, 0], end: [column + 1, 1] };
        first.push(Command::Clear(Clear { state, area }));
    }
    pair.submit(&first).unwrap();

    let mut second = start(BATCH + 4096, SCRATCH, TARGET);
    let (address, component) = (source.colour, Component::UnitByte);
    let pixels = Array { address, stride: 4, component, last_lane: 3, input: 0 };
    draw(&mut second, plain(), Mode::Triangles, pixels, 3);
    for _ in 0..2 {
        pair.run(&second);
        assert_eq!(pair.hosted.device().bytes_read, 4096);
    }
    assert!(pair.whole.counts().fragments > 900);
}

#[test]
fn a_read_fetches_only_what_the_device_has_rendered() {
    let mut pair = Pair::new();
    pair.run(&zigzag(start(BATCH, SCRATCH, TARGET), plain(), Mode::TriangleStrip, 50));
    let length = 2 * surface_bytes(SIDE, SIDE) as usize;
    let devices: [&mut dyn Device; 2] = [&mut pair.whole, &mut pair.hosted];
    let [whole, hosted] = devices.map(|device| {
        let mut bytes = vec![0; length + 100];
        device.write(TARGET.colour + 9000, &[7; 40]).unwrap();
        device.read(TARGET.colour, &mut bytes).unwrap();
        bytes
    });
    assert!(whole == hosted);
    assert_eq!(pair.hosted.device().bytes_read, length - 40);
}

#[test]
fn faults_are_those_of_a_device_with_a_vertex_stage() {
    let (mut pair, outside) = (Pair::new(), Config::SMALL.memory_bytes());
    let drawn = || zigzag(start(BATCH, SCRATCH, TARGET), plain(), Mode::Triangles, 30);
    let again = Command::Draw(Draw { mode: Mode::Triangles, count: 30, ..Draw::ZERO });
    let nothing = Command::Draw(Draw::ZERO);
    for commands in [
        [Command::BindScratch(Scratch { bytes: MIN_SCRATCH_BYTES - 1, ..SCRATCH }), again],
        [Command::BindGeometry(Pointer { address: outside }), again],
        [Command::BindFragment(Pointer { address: outside }), nothing],
        [again, Command::Draw(Draw { count: 1, base: outside / 16, ..Draw::ZERO })],
        [again, Command::Call(Pointer { address: outside })],
    ] {
        let mut batch = drawn();
        commands.into_iter().for_each(|command| batch.push(command));
        assert!(pair.submit(&batch).is_err(), "{commands:?}");
    }
    assert_eq!(pair.submit(&drawn()), Ok(Fence(6)));
}
