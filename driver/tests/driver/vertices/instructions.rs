//! The 17 instructions (NV_vertex_program, 2.14.1.10), to the range and the precision that
//! `docs/extensions/vertices.md` states.

use super::*;

/// A step of a value's digits, as a share of the value.
const STEP: f64 = 1.0 / (1 << 23) as f64;
/// What stands for infinity: the largest value.
const LARGEST: f64 = (2.0 - STEP) * 2.0 * (1_u128 << 127) as f64;

type Vector = [f64; 4];

/// One instruction, on operands in R0, R1 and R2.
struct Bench(Rig);

impl Bench {
    fn new(instruction: &str) -> Self {
        let mut gl = full(1);
        let body = format!("MOV R0, c[0]; MOV R1, c[1]; MOV R2, c[2]; {instruction};");
        run(&mut gl, &format!("{body} MOV o[TEX0], R3;")).unwrap();
        gl.load_program(VSP, 2, format!("!!VSP1.0 {body} MOV c[3], R3; END").as_bytes()).unwrap();
        Self(gl)
    }

    /// R3, which must be the same in a state program and in a vertex program (appendix A).
    fn result(&mut self, operands: &[[f32; 4]]) -> Vector {
        let Self(gl) = self;
        gl.program_parameters(VP, 0, operands).unwrap();
        gl.execute_program(VSP, 2, [0.0; 4]).unwrap();
        let result = doubles(gl.get_program_parameter(VP, 3, PROGRAM_PARAMETER_NV));
        gl.raster_pos([0.0; 2]).unwrap();
        let singles: Vec<f64> = result.iter().map(|&lane| (lane as f32).into()).collect();
        assert_eq!(gl.numbers(CURRENT_RASTER_TEXTURE_COORDS), singles);
        result.try_into().unwrap()
    }
}

/// Holds an instruction to a `formula`, which gives each lane's value and its allowed error.
fn check(
    instruction: &str,
    operand: impl Fn(&mut SmallRng) -> [f32; 4],
    formula: impl Fn([Vector; 3]) -> [(f64, f64); 4],
) {
    let (mut bench, rng) = (Bench::new(instruction), &mut seeded(2));
    for _ in 0..2000 {
        let operands = from_fn(|_| operand(rng));
        let expected = formula(operands.map(|it| it.map(f64::from)));
        let found = bench.result(&operands);
        let agree =
            found.iter().zip(expected).all(|(it, (value, error))| (it - value).abs() <= error);
        assert!(agree, "{instruction} of {operands:?} is {found:?}, not {expected:?}");
    }
}

/// Lanes of either sign, whose scales are alike or lie up to 2^`reach` either side of 1.
fn spread(reach: i32) -> impl Fn(&mut SmallRng) -> [f32; 4] {
    move |rng| {
        let reach = if rng.r#gen() { reach } else { 1 };
        let signed = |rng: &mut SmallRng| if rng.r#gen() { 1.0 } else { -1.0 };
        from_fn(|_| {
            signed(rng) * rng.gen_range(1.0..2.0) * 2_f32.powi(rng.gen_range(-reach..reach))
        })
    }
}

fn exact(value: f64) -> (f64, f64) {
    (value, 0.0)
}

fn within(steps: f64, value: f64) -> (f64, f64) {
    (value, steps * STEP * value.abs())
}

/// A sum is within a step of itself or of its largest term.
fn sum(terms: &[f64]) -> (f64, f64) {
    let total: f64 = terms.iter().sum();
    (total, STEP * terms.iter().fold(total.abs(), |most, term| most.max(term.abs())))
}

#[test]
fn moves_choices_and_comparisons_are_exact() {
    // Few values, so that lanes are often equal.
    let few = |rng: &mut SmallRng| {
        from_fn(|_| [-3e38, -1.0, 0.0, 2e-38, 1.0, 1.0 + f32::EPSILON][rng.gen_range(0..6)])
    };
    let lanewise = |name: &str, each: fn(f64, f64) -> f64| {
        check(&format!("{name} R3, R0, R1"), few, |[a, b, _]| from_fn(|i| exact(each(a[i], b[i]))));
    };
    lanewise("MIN", f64::min);
    lanewise("MAX", f64::max);
    lanewise("SLT", |a, b| (a < b).into());
    lanewise("SGE", |a, b| (a >= b).into());
    check("MOV R3, R0", spread(126), |[a, ..]| a.map(exact));
    check("MOV R3.xzw, -R1.wxyy", spread(126), |[_, b, _]| [-b[3], 0.0, -b[1], -b[1]].map(exact));
    check("MOV R3, R0; MOV R3.y, R2.z", spread(9), |[a, _, c]| [a[0], c[2], a[2], a[3]].map(exact));
}

#[test]
fn sums_of_products_are_within_a_step() {
    check("MUL R3, R0, R1", spread(62), |[a, b, _]| from_fn(|i| sum(&[a[i] * b[i]])));
    check("ADD R3, R0, -R1", spread(120), |[a, b, _]| from_fn(|i| sum(&[a[i], -b[i]])));
    check("MAD R3, R0, R1, R2", spread(50), |[a, b, c]| from_fn(|i| sum(&[a[i] * b[i], c[i]])));
    let products = |a: Vector, b: Vector| -> Vector { from_fn(|i| a[i] * b[i]) };
    check("DP3 R3, R0, R1", spread(50), |[a, b, _]| [sum(&products(a, b)[..3]); 4]);
    check("DP4 R3, R0, R1", spread(50), |[a, b, _]| [sum(&products(a, b)); 4]);
    check("DST R3, R0, R1", spread(62), |[a, b, _]| {
        [exact(1.0), sum(&[a[1] * b[1]]), exact(a[2]), exact(b[3])]
    });
}

#[test]
fn reciprocals_and_roots_are_within_two_steps() {
    check("RCP R3, R0.y", spread(125), |[a, ..]| [within(2.0, 1.0 / a[1]); 4]);
    check("RSQ R3, R0.w", spread(126), |[a, ..]| [within(2.0, 1.0 / a[3].abs().sqrt()); 4]);
}

#[test]
fn powers_and_logarithms_give_their_exact_parts_and_a_close_whole() {
    let argument = |rng: &mut SmallRng| {
        let reach = if rng.r#gen() { 126.0 } else { 1.0 };
        between(rng, -reach, reach)
    };
    check("EXP R3, R0.x", argument, |[[x, ..], ..]| {
        [exact(x.floor().exp2()), (x - x.floor(), STEP), within(3.0, x.exp2()), exact(1.0)]
    });
    check("LOG R3, R0.z", spread(126), |[[_, _, z, _], ..]| {
        let (logarithm, whole) = (z.abs().log2(), z.abs().log2().floor());
        let error = 2.0 * STEP * logarithm.abs().max(1.0);
        [exact(whole), exact(z.abs() / whole.exp2()), (logarithm, error), exact(1.0)]
    });
}

#[test]
fn a_highlight_is_within_a_part_in_thirty_thousand_and_its_exponent_is_held() {
    let operand = |rng: &mut SmallRng| {
        let ([x], [y], [w]) =
            (between(rng, -0.3, 1.0), between(rng, 0.55, 1.8), between(rng, -200.0, 200.0));
        [x, y, 7.0, w]
    };
    check("LIT R3, R0", operand, |[[x, y, _, w], ..]| {
        let highlight = if x > 0.0 { y.powf(w.clamp(-128.0, 128.0)) } else { 0.0 };
        [exact(1.0), exact(x.max(0.0)), (highlight, highlight / 3e4), exact(1.0)]
    });
}

#[test]
fn special_values_give_what_is_stated() {
    let (infinity, beyond) = (f32::INFINITY, 128_f64.exp2());
    let scalar = |name: &str, x: f32| Bench::new(&format!("{name} R3, R0.x")).result(&[[x; 4]]);
    assert_eq!(scalar("RCP", 1.0), [1.0; 4]);
    for zero in [0.0, -0.0, 1e-40] {
        assert_eq!([scalar("RCP", zero), scalar("RSQ", zero)], [[LARGEST; 4]; 2]);
        assert_eq!(scalar("LOG", zero), [-LARGEST, 1.0, -LARGEST, 1.0]);
    }
    assert_eq!(scalar("RCP", -infinity), [0.0; 4]);
    assert_eq!(scalar("RSQ", infinity), [beyond.sqrt().recip(); 4]);
    assert_eq!(scalar("LOG", infinity), [128.0, 1.0, 128.0, 1.0]);
    assert_eq!(scalar("EXP", 200.0), [LARGEST, 0.0, LARGEST, 1.0]);
    assert_eq!(scalar("EXP", -infinity), [0.0, 0.0, 0.0, 1.0]);

    let of = |instruction, operands: &[[f32; 4]]| Bench::new(instruction).result(operands);
    let odd = [infinity, f32::NAN, -3e38, 2e-38];
    let as_read = [beyond, 1.5 * beyond, odd[2].into(), odd[3].into()];
    assert_eq!(of("MUL R3, R0, R1", &[odd, [0.0; 4]]), [0.0; 4]);
    assert_eq!(of("MUL R3, R0, R1", &[odd, [1.0; 4]]), as_read);
    assert_eq!(of("ADD R3, R0, R1", &[odd, [0.0; 4]]), as_read);
    assert_eq!(
        of("MUL R3, R0, R1", &[odd, [4.0, 4.0, 4.0, 0.25]]),
        [LARGEST, LARGEST, -LARGEST, 0.0]
    );
    assert_eq!(of("SLT R3, R0, R1", &[[-0.0; 4], [0.0; 4]]), [0.0; 4]);
    assert_eq!(of("LIT R3, R0", &[[0.5, 0.0, 0.0, 0.0]]), [1.0, 0.5, 1.0, 1.0]);
    assert_eq!(of("LIT R3, R0", &[[0.5, -1.0, 0.0, 0.01]]), [1.0, 0.5, 0.0, 1.0]);
}

#[test]
fn a_relative_address_rounds_down_and_reads_zero_outside_the_parameters() -> Result {
    let gl = &mut full(1);
    let value = |index: i64| [index as f32 + 1.0, 200.0 - index as f32, 0.0, 9.0];
    let table: Vec<_> = (0..96).map(|index| value(index).map(|it| it / 255.0)).collect();
    gl.program_parameters(VP, 0, &table)?;
    // Neither the fog's constants nor a current value may show beyond the last parameter.
    gl.enable(FOG)?;
    gl.secondary_color([1.0; 3]);
    let addresses =
        (-70..170).map(|it| it as f32 + 0.75).chain([-0.001, 1e3, -1e3, 1024.0, 3e9, -3e38]);
    for offsets in [[0, 0], [-64, 63], [63, -64], [5, 7], [-1, -3]] {
        let [first, second] = offsets.map(|it: i64| format!("c[A0.x {it:+}]"));
        let others = format!("MUL R0, v[COL1], {second}; MOV o[FOGC], R1;");
        run(gl, &format!("ARL A0.x, v[6].y; MOV o[COL0], {first}; {others}"))?;
        for address in addresses.clone() {
            gl.vertex_attrib(6, [0.0, address])?;
            gl.cover(0.0);
            let index = (address.floor() as i64).saturating_add(offsets[0]);
            let expected = if (0..96).contains(&index) { value(index) } else { [0.0; 4] };
            assert_eq!(gl.picture(), [expected.map(|it| it as u8)], "{address} and {offsets:?}");
        }
    }
    Ok(())
}

#[test]
fn the_longest_programs_fit_the_device_whatever_is_added_to_them() -> Result {
    let gl = &mut full(1);
    gl.program_parameter(VP, 95, [1.0 / 255.0; 4])?;
    gl.enable(FOG)?;
    gl.enable(VERTEX_PROGRAM_POINT_SIZE_NV)?;
    gl.polygon_mode(BACK, LINE)?;
    (1..16).try_for_each(|index| gl.vertex_attrib(index, [1.0; 4]))?;
    let ending = "MOV o[COL0], R0; MOV o[FOGC], c[A0.x - 64]; MOV o[PSIZ], c[A0.x + 63];";
    let sums: String =
        (0..124).map(|at| format!("MAD R0, v[{}], c[95], R0;", 1 + at % 15)).collect();
    let addresses = "ARL A0.x, v[1].x;".repeat(123) + "MOV R0, c[95];";
    for (body, expected) in [(sums, 124), (addresses, 1)] {
        run(gl, &(body + ending))?;
        gl.cover(0.0);
        assert_eq!((gl.picture(), gl.gpu.fault()), (vec![[expected; 4]], None));
    }
    Ok(())
}
