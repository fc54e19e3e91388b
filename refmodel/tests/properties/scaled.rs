//! The vertex stage's arithmetic and instructions.

use crate::canvas::{instruction, scaled, source};
use crate::{Bound, seeded};
use isa::format::{Scaled, Vector, Window};
use isa::vertex::{Bank, Destination, Instruction, Operation, Output};
use rand::Rng;
use sinopia_refmodel::scaled as model;
use sinopia_refmodel::vertex_engine::run;
use sinopia_refmodel::vertex_fetch::ORIGIN;

/// One step of the digits, relative to a value from 1 to 2.
const STEP: f64 = 1.0 / (1 << 23) as f64;

fn any(rng: &mut impl Rng, powers: i32) -> Scaled {
    let sign = if rng.r#gen() { 1.0 } else { -1.0 };
    scaled(sign * rng.gen_range(1.0..2.0) * 2f64.powi(rng.gen_range(-powers..=powers)))
}

fn execute(operation: Operation, a: [f64; 4], b: [f64; 4]) -> [f64; 4] {
    let program = [instruction(operation, Output::Position, [true; 4], 0, 0)];
    run(&program, &[b.map(scaled)], &[a.map(scaled); 16])[Output::Position].map(Scaled::to_f64)
}

#[test]
fn a_dot_product_is_within_a_step_of_its_largest_term() {
    let (mut rng, mut bound) = (seeded(1), Bound::new("dot product, in steps", 1.0));
    for round in 0..100_000 {
        let powers = [0, 3, 40][round % 3];
        let pairs = [(); 4].map(|()| (any(&mut rng, powers), any(&mut rng, powers)));
        let terms = pairs.map(|(a, b)| a.to_f64() * b.to_f64());
        let exact: f64 = terms.iter().sum();
        let size = terms.iter().fold(exact.abs(), |size, term| size.max(term.abs()));
        bound.check((model::sum(pairs).to_f64() - exact) / size / STEP, pairs);
    }
}

#[test]
fn the_functions_keep_their_bounds_at_every_scale() {
    let mut rng = seeded(2);
    let mut reciprocal = Bound::new("reciprocal, in steps", 2.0);
    let mut root = Bound::new("inverse root, in steps", 2.0);
    let mut power = Bound::new("power, in steps", 2.0);
    let mut logarithm = Bound::new("logarithm, in steps", 2.0);
    for _ in 0..300_000 {
        let value = any(&mut rng, 100);
        let x = value.to_f64();
        reciprocal.check((model::reciprocal(value).to_f64() * x - 1.0) / STEP, x);
        root.check((model::inverse_root(value).to_f64() * x.abs().sqrt() - 1.0) / STEP, x);
        let small = any(&mut rng, 5);
        let x = small.to_f64();
        power.check((model::power(small).to_f64() / x.exp2() - 1.0) / STEP, x);
        let exact = x.abs().log2();
        logarithm
            .check((model::logarithm(small).to_f64() - exact) / exact.abs().max(1.0) / STEP, x);
    }
}

#[test]
fn the_identities_that_programs_rely_on_are_exact() {
    let mut rng = seeded(3);
    for _ in 0..10_000 {
        let x = model::canonical(Scaled(rng.r#gen()));
        assert_eq!(model::mul(x, Scaled::ONE), x);
        assert_eq!(model::add(x, Scaled::ZERO), x);
        assert_eq!(model::mul(x, Scaled::ZERO), Scaled::ZERO);
        assert_eq!(model::add(x, model::negate(x)), Scaled::ZERO);
        let y = Scaled(rng.r#gen());
        assert_eq!(model::less(x, y), x.to_f64() < y.to_f64());
    }
    for power in -60..60 {
        assert_eq!(model::reciprocal(scaled(2f64.powi(power))), scaled(2f64.powi(-power)));
        assert_eq!(model::inverse_root(scaled(4f64.powi(power))), scaled(2f64.powi(-power)));
    }
}

#[test]
fn results_saturate_and_vanish_at_the_ends_of_the_range() {
    let [huge, tiny] = [1e30, 1e-30].map(scaled);
    assert_eq!(model::mul(huge, huge), Scaled::MAX);
    assert_eq!(model::mul(huge, model::negate(huge)), model::negate(Scaled::MAX));
    assert_eq!(model::mul(tiny, tiny), Scaled::ZERO);
    assert_eq!(model::reciprocal(Scaled::ZERO), Scaled::MAX);
    assert_eq!(model::nearest::<Window>(scaled(f64::NEG_INFINITY)), -(1 << 21));
    assert_eq!(model::nearest::<Window>(scaled(f64::NAN)), (1 << 21) - 1);
    assert_eq!(model::floor::<Window>(model::negate(tiny)), -1);
}

#[test]
fn each_instruction_follows_its_formula() {
    let (a, b) = ([-2.5, 3.0, 0.5, 4.0], [2.0, 3.0, -8.0, 0.25]);
    for (operation, expected) in [
        (Operation::Mov, a),
        (Operation::Mul, [-5.0, 9.0, -4.0, 1.0]),
        (Operation::Add, [-0.5, 6.0, -7.5, 4.25]),
        (Operation::Dp3, [0.0; 4]),
        (Operation::Dp4, [1.0; 4]),
        (Operation::Dst, [1.0, 9.0, 0.5, 0.25]),
        (Operation::Min, [-2.5, 3.0, -8.0, 0.25]),
        (Operation::Max, [2.0, 3.0, 0.5, 4.0]),
        (Operation::Slt, [1.0, 0.0, 0.0, 0.0]),
        (Operation::Sge, [0.0, 1.0, 1.0, 1.0]),
        (Operation::Rcp, [-0.4; 4]),
        (Operation::Rsq, [2.5f64.powf(-0.5); 4]),
        (Operation::Exp, [0.125, 0.5, (-2.5f64).exp2(), 1.0]),
        (Operation::Log, [1.0, 1.25, 2.5f64.log2(), 1.0]),
        (Operation::Lit, [1.0, 0.0, 0.0, 1.0]),
    ] {
        let result = execute(operation, a, b);
        assert!(
            result.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-6),
            "{operation:?}: {result:?}"
        );
    }
}

#[test]
fn a_highlight_is_within_a_small_part_of_a_channel() {
    let (mut rng, mut bound) = (seeded(4), Bound::new("highlight, in channel steps", 0.005));
    for _ in 0..20_000 {
        let shininess = f64::from(rng.gen_range(0.0..=128.0f32));
        let cosine = f64::from(rng.r#gen::<f32>().powf(1.0 / (1.0 + shininess as f32)));
        let lit = execute(Operation::Lit, [0.5, cosine, 0.0, shininess], [0.0; 4]);
        bound.check(255.0 * (lit[2] - cosine.powf(shininess)), (cosine, shininess));
    }
    assert_eq!(execute(Operation::Lit, [0.5, 0.0, 0.0, 0.0], [0.0; 4]), [1.0, 0.5, 1.0, 1.0]);
    assert_eq!(execute(Operation::Lit, [0.5, -1.0, 0.0, 2.0], [0.0; 4]), [1.0, 0.5, 0.0, 1.0]);
}

#[test]
fn relative_addressing_floors_and_reads_zero_outside_the_constants() {
    let constants: Vec<Vector> = (1..=4).map(|value| [scaled(value.into()); 4]).collect();
    let load = Instruction {
        destination: Destination::default(),
        ..instruction(Operation::Arl, Output::Position, [false; 4], 0, 0)
    };
    let mut read =
        Instruction { relative: true, ..instruction(Operation::Mov, Output::Fog, [true; 4], 0, 2) };
    read.sources[0] = source(Bank::Constant);
    for (offset, expected) in [(1.9, 4.0), (-0.1, 2.0), (2.0, 0.0), (-3.0, 0.0), (1e20, 0.0)] {
        let vertex = run(&[load, read], &constants, &[[scaled(offset); 4]; 16]);
        assert_eq!(vertex[Output::Fog][0].to_f64(), expected);
        assert_eq!(vertex[Output::Position], ORIGIN);
    }
}
