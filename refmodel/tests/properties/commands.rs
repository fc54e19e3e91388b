//! The command stream: calls, faults, and input that is no scene at all.

use crate::canvas::{Canvas, Corner};
use crate::seeded;
use isa::command::{Command, Draw, MAX_CALL_DEPTH, Mode, Pointer};
use isa::field::Field;
use isa::state::{GeometryState, Rectangle};
use isa::{Batch, DeviceError};
use rand::{Rng, seq::SliceRandom};

/// Runs a point's draw under `depth` nested calls, twice.
fn nested(canvas: &mut Canvas, depth: usize) -> Result<(), DeviceError> {
    let mut batch = canvas.batch();
    let mut inner =
        Command::Draw(canvas.prepare(&mut batch, Mode::Points, &[canvas.window([3.5, 2.5])]).draw);
    for _ in 0..depth {
        let address =
            batch.place_bytes([inner, Command::Return].map(|it| it.encode()).as_flattened());
        inner = Command::Call(Pointer { address });
    }
    batch.push(inner);
    batch.push(inner);
    batch.submit(&mut canvas.model).map(drop)
}

#[test]
fn calls_nest_to_the_limit_and_share_their_callers_bindings() {
    let mut canvas = Canvas::new(8, 8);
    assert_eq!(nested(&mut canvas, MAX_CALL_DEPTH), Ok(()));
    assert_eq!(canvas.hits([3, 2]), 2);
    assert!(matches!(
        nested(&mut canvas, MAX_CALL_DEPTH + 1),
        Err(DeviceError::CallTooDeep { .. })
    ));
}

#[test]
fn a_faulty_stream_names_its_fault_and_its_place() {
    let mut canvas = Canvas::new(8, 8);
    canvas.write(0x400, &[0xee; 16]);
    for (command, fault) in [
        (Command::Jump(Pointer { address: 0x400 }), DeviceError::UnknownCommand { address: 0x400 }),
        (
            Command::Call(Pointer { address: 1 << 31 }),
            DeviceError::OutsideMemory { address: 1 << 31 },
        ),
        (Command::Draw(Draw::ZERO), DeviceError::NoScratch { address: 0 }),
    ] {
        let mut batch = Batch::new(0);
        batch.push(command);
        assert_eq!(batch.submit(&mut canvas.model), Err(fault));
    }
}

#[test]
fn more_primitives_than_the_bins_hold_are_all_drawn() {
    let mut canvas = Canvas::new(256, 200);
    let points: Vec<Corner> =
        canvas.pixels().map(|at| canvas.window(at.map(|it| f64::from(it) + 0.5))).collect();
    canvas.draw(Mode::Points, &points);
    assert!(canvas.pixels().all(|at| canvas.hits(at) == 1));
    assert_eq!(canvas.model.counts().fragments, 256 * 200);
}

#[test]
fn any_state_and_any_numbers_stay_inside_the_scissor() {
    const SPECIAL: [f64; 8] =
        [0.0, 1.0, -1.0, 1e-38, 3e38, f64::INFINITY, f64::NEG_INFINITY, f64::NAN];
    let (mut rng, mut canvas) = (seeded(21), Canvas::new(32, 32));
    let (sane, scissor) = (canvas.geometry, Rectangle { start: [4, 4], end: [28, 28] });
    for round in 0..3000 {
        let noise: Vec<u8> = (0..GeometryState::BYTES).map(|_| rng.r#gen()).collect();
        let state = GeometryState {
            scissor,
            viewport_area: sane.viewport_area,
            ..GeometryState::unpack(&noise)
        };
        canvas.geometry =
            if round % 4 == 0 { state } else { GeometryState { viewport: sane.viewport, ..state } };
        let mut number = || {
            if rng.gen_bool(0.2) {
                *SPECIAL.choose(&mut rng).unwrap()
            } else {
                rng.gen_range(-1.5..2.0)
            }
        };
        let corners: [Corner; 6] = [[[(); 4]; 3]; 6].map(|it| it.map(|it| it.map(|()| number())));
        canvas.draw(*Mode::ALL.choose(&mut rng).unwrap(), &corners);
    }
    let inside = |at: [u32; 2]| at.iter().all(|it| (4..28).contains(it));
    assert!(canvas.pixels().all(|at| (canvas.hits(at) > 0) == inside(at)));
}
