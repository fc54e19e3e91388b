//! What the register combiners compute (NV_register_combiners, 3.8.12).

use super::*;
use std::collections::BTreeMap;

const WRITABLE: [Enum; 8] = [
    PRIMARY_COLOR_NV,
    SECONDARY_COLOR_NV,
    SPARE0_NV,
    SPARE1_NV,
    TEXTURE0,
    TEXTURE1,
    TEXTURE2,
    TEXTURE3,
];
const CONSTANTS: [Enum; 2] = [CONSTANT_COLOR0_NV, CONSTANT_COLOR1_NV];
const SUM: Enum = SPARE0_PLUS_SECONDARY_COLOR_NV;

/// A variable's register, mapping and component usage.
type Input = [Enum; 3];

/// Each register's value. What the specification leaves undefined is zero.
#[derive(Clone)]
struct Registers(BTreeMap<Enum, Colour>);

impl Registers {
    fn read(&self, [register, mapping, usage]: Input, lane: usize) -> f64 {
        let lane = match usage {
            ALPHA => 3,
            BLUE => 2,
            _ => lane,
        };
        let value = self.0.get(&register).map_or(0.0, |it| it[lane]);
        // Between two channel values, 1/2 is taken as the upper one.
        let (positive, half) = (value.max(0.0), 128.0 / 255.0);
        match mapping {
            UNSIGNED_IDENTITY_NV => positive,
            UNSIGNED_INVERT_NV => 1.0 - positive.min(1.0),
            EXPAND_NORMAL_NV => 2.0 * positive - 1.0,
            EXPAND_NEGATE_NV => 1.0 - 2.0 * positive,
            HALF_BIAS_NORMAL_NV => positive - half,
            HALF_BIAS_NEGATE_NV => half - positive,
            SIGNED_IDENTITY_NV => value,
            _ => -value,
        }
    }

    /// Sets up random colours, textures and fog, and gives the registers that they fill.
    fn random(gl: &mut Context, rng: &mut SmallRng) -> Self {
        let colours = [PRIMARY_COLOR_NV, SECONDARY_COLOR_NV, FOG].into_iter().chain(CONSTANTS);
        let mut all: BTreeMap<_, _> = colours.map(|name| (name, random_colour(rng))).collect();
        gl.color(singles(all[&PRIMARY_COLOR_NV]));
        gl.secondary_color(singles(all[&SECONDARY_COLOR_NV]));
        all.get_mut(&SECONDARY_COLOR_NV).unwrap()[3] = 0.0;
        CONSTANTS.iter().for_each(|&it| gl.combiner_parameter(it, &singles(all[&it])).unwrap());
        for unit in TEXTURE0..=TEXTURE3 {
            texture(gl, unit, RGBA, *all.entry(unit).or_insert(random_colour(rng))).unwrap();
        }
        all.insert(SPARE0_NV, [0.0, 0.0, 0.0, all[&TEXTURE0][3]]);
        let (is_fogged, fog) = (rng.r#gen(), all.get_mut(&FOG).unwrap());
        gl.fog(FOG_COLOR, &singles(*fog)).and(gl.fog(FOG_MODE, &[LINEAR as f32])).unwrap();
        gl.fog(FOG_COORDINATE_SOURCE, &[FOG_COORDINATE as f32])
            .and(switch(gl, FOG, is_fogged))
            .unwrap();
        gl.fog_coord([1.0 - fog[3] as f32]);
        fog[3] = if is_fogged { fog[3] } else { 1.0 };
        gl.enable(REGISTER_COMBINERS_NV).unwrap();
        Self(all)
    }

    /// Sets a random half of a general stage, and puts its results into `next`.
    fn portion(
        &self,
        gl: &mut Context,
        rng: &mut SmallRng,
        [stage, half]: [Enum; 2],
        next: &mut Self,
    ) {
        let inputs: [Input; 4] = from_fn(|variable| {
            let register = pick(rng, &[&WRITABLE[..], &CONSTANTS, &[ZERO, FOG]].concat());
            let own = if half == RGB { RGB } else { BLUE };
            let usage = if register == FOG { own } else { pick(rng, &[own, ALPHA]) };
            let mapping = UNSIGNED_IDENTITY_NV + rng.gen_range(0..8);
            gl.combiner_input(
                stage,
                half,
                VARIABLE_A_NV + variable as Enum,
                register,
                mapping,
                usage,
            )
            .unwrap();
            [register, mapping, usage]
        });
        let switches = [0.2, 0.2, 0.4].map(|chance| rng.gen_bool(chance));
        let switches @ [ab_dot, cd_dot, mux] =
            [switches[0] && half == RGB, switches[1] && half == RGB, switches[2]];
        let mut outputs: Vec<_> =
            [&WRITABLE[..], &[DISCARD_NV; 2]].concat().choose_multiple(rng, 3).copied().collect();
        outputs[2] = if ab_dot || cd_dot { DISCARD_NV } else { outputs[2] };
        let (scale, factor) = pick(
            rng,
            &[
                (NONE, 1.0),
                (SCALE_BY_TWO_NV, 2.0),
                (SCALE_BY_FOUR_NV, 4.0),
                (SCALE_BY_ONE_HALF_NV, 0.5),
            ],
        );
        let is_biased = matches!(scale, NONE | SCALE_BY_TWO_NV) && rng.gen_bool(0.3);
        // The bias is the product of two channels that is nearest to 1/2.
        let (bias, offset) = if is_biased {
            (BIAS_BY_NEGATIVE_ONE_HALF_NV, -32512.0 / 65025.0)
        } else {
            (NONE, 0.0)
        };
        gl.combiner_output(stage, half, from_fn(|at| outputs[at]), scale, bias, switches).unwrap();

        for lane in if half == RGB { 0..3 } else { 3..4 } {
            let product =
                |at: usize, lane| self.read(inputs[at], lane) * self.read(inputs[at + 1], lane);
            let term = |at, is_dot| {
                if is_dot { (0..3).map(|it| product(at, it)).sum() } else { product(at, lane) }
            };
            let (ab, cd) = (term(0, ab_dot), term(2, cd_dot));
            let chosen = if self.0[&SPARE0_NV][3] < 0.5 { ab } else { cd };
            for (&output, result) in
                outputs.iter().zip([ab, cd, if mux { chosen } else { ab + cd }])
            {
                let held = ((result + offset) * factor).clamp(-1.0, 1.0);
                // Registers have 8 bits and a sign. A tie, which only halving can make, goes down.
                next.0.entry(output).or_default()[lane] = (held * 255.0 - 1e-7).round() / 255.0;
            }
        }
    }

    /// Sets a final combiner, and gives its result.
    fn finish(mut self, gl: &mut Context, inputs: [Input; 7], clamps: bool) -> Colour {
        for (variable, [register, mapping, usage]) in (VARIABLE_A_NV..).zip(inputs) {
            gl.final_combiner_input(variable, register, mapping, usage).unwrap();
        }
        gl.combiner_parameter(COLOR_SUM_CLAMP_NV, &[clamps.into()]).unwrap();
        let positive = |register, lane| self.read([register, UNSIGNED_IDENTITY_NV, RGB], lane);
        let most = if clamps { 1.0 } else { 2.0 };
        let sum = from_fn(|lane| {
            (positive(SPARE0_NV, lane) + positive(SECONDARY_COLOR_NV, lane)).min(most)
        });
        let product = from_fn(|lane| self.read(inputs[4], lane) * self.read(inputs[5], lane));
        self.0.extend([(SUM, sum), (E_TIMES_F_NV, product)]);
        from_fn(|lane| {
            let [a, b, c, d, .., g] = inputs.map(|input| self.read(input, lane));
            if lane == 3 { g } else { a * b + (1.0 - a) * c + d }
        })
    }
}

/// A final combiner that often has the forms which the driver rewrites.
fn random_final(rng: &mut SmallRng) -> [Input; 7] {
    from_fn(|variable| {
        let mut registers = [&WRITABLE[..], &CONSTANTS, &[ZERO; 4], &[FOG; 2]].concat();
        registers.extend([E_TIMES_F_NV; 4].into_iter().filter(|_| variable < 4));
        registers.extend([SUM; 8].into_iter().filter(|_| (1..4).contains(&variable)));
        let register = pick(rng, &registers);
        let own = if variable == 6 { BLUE } else { RGB };
        let usage =
            if matches!(register, SUM | E_TIMES_F_NV) { RGB } else { pick(rng, &[own, ALPHA]) };
        [register, if rng.gen_bool(0.3) { UNSIGNED_INVERT_NV } else { UNSIGNED_IDENTITY_NV }, usage]
    })
}

/// Runs so many random stages, and gives the registers that the final combiner sees.
fn random_stages(gl: &mut Context, rng: &mut SmallRng, count: u32) -> Registers {
    let (mut registers, has_own_constants) = (Registers::random(gl, rng), rng.r#gen());
    let shared = CONSTANTS.map(|name| (name, registers.0[&name]));
    switch(gl, PER_STAGE_CONSTANTS_NV, has_own_constants).unwrap();
    gl.combiner_parameter(NUM_GENERAL_COMBINERS_NV, &[count as f32]).unwrap();
    for stage in COMBINER0_NV..COMBINER0_NV + count {
        let own = CONSTANTS.map(|name| (name, random_colour(rng)));
        own.iter().for_each(|&(name, it)| {
            gl.combiner_stage_parameter(stage, name, &singles(it)).unwrap()
        });
        registers.0.extend(if has_own_constants { own } else { shared });
        let before = registers.clone();
        [RGB, ALPHA]
            .into_iter()
            .for_each(|half| before.portion(gl, rng, [stage, half], &mut registers));
    }
    registers.0.extend(shared);
    registers
}

#[test]
fn up_to_eight_stages_leave_each_register_as_the_formulas_say() {
    let (gl, rng) = (&mut full(1), &mut seeded(24));
    for case in 0..800 {
        let registers = random_stages(gl, rng, 1 + case % 8);
        for register in WRITABLE {
            let mut inputs = [[ZERO, UNSIGNED_IDENTITY_NV, RGB]; 7];
            (inputs[3][0], inputs[6]) = (register, [register, UNSIGNED_IDENTITY_NV, ALPHA]);
            let expected = registers.clone().finish(gl, inputs, true);
            gl.cover(0.0);
            assert_colour(gl.pixel(0, 0), expected, 0.01, (case, register));
        }
    }
}

#[test]
fn the_final_combiner_follows_its_formula_with_the_sum_clamped_or_not() {
    let (gl, rng, mut differences) = (&mut full(1), &mut seeded(25), 0);
    for case in 0..2000 {
        let (mut inputs, is_aimed) = (random_final(rng), case % 4 != 0);
        // Most cases weigh a sum that exceeds 1.
        let overflows = |it: &Registers| it.0[&SPARE0_NV][0] + it.0[&SECONDARY_COLOR_NV][0] > 1.3;
        let mut tries = std::iter::repeat_with(|| random_stages(gl, rng, 1 + case % 5));
        let registers = tries.find(|it| !is_aimed || overflows(it)).unwrap();
        if is_aimed {
            inputs[rng.gen_range(1..3)] = [SUM, UNSIGNED_IDENTITY_NV, RGB];
        }
        let [clamped, unclamped] = [true, false].map(|clamps| {
            let expected = registers.clone().finish(gl, inputs, clamps);
            gl.cover(0.0);
            assert_colour(gl.pixel(0, 0), expected, 2.0, (case, inputs, clamps));
            gl.pixel(0, 0)
        });
        differences += usize::from((0..3).any(|lane| clamped[lane].abs_diff(unclamped[lane]) > 4));
    }
    assert!(differences > 100, "{differences}");
}

#[test]
fn the_initial_combiners_add_the_colours_and_fog_them_whatever_the_environments() -> Result {
    let rng = &mut seeded(26);
    for case in 0..40 {
        let gl = &mut full(1);
        let Registers(all) = Registers::random(gl, rng);
        let [primary, secondary, fog] =
            [PRIMARY_COLOR_NV, SECONDARY_COLOR_NV, FOG].map(|it| all[&it]);
        // Seven more stages that do the same leave no room for another, and none is needed.
        gl.combiner_parameter(NUM_GENERAL_COMBINERS_NV, &[8.0])?;
        gl.combiner_parameter(COLOR_SUM_CLAMP_NV, &[(case % 2) as f32])?;
        gl.cover(0.0);
        let sum = |lane: usize| (primary[lane] + secondary[lane]).min(f64::from(2 - case % 2));
        let [red, green, blue] = from_fn(|lane| fog[3] * sum(lane) + (1.0 - fog[3]) * fog[lane]);
        assert_colour(gl.pixel(0, 0), [red, green, blue, primary[3]], 1.5, case);
    }
    Ok(())
}

#[test]
fn each_base_format_fills_its_register_as_the_table_says() -> Result {
    let gl = &mut full(1);
    let texel @ [r, g, b, a] = [0.2, 0.4, 0.6, 0.8];
    gl.enable(REGISTER_COMBINERS_NV)?;
    gl.final_combiner_input(VARIABLE_B_NV, TEXTURE1, UNSIGNED_IDENTITY_NV, RGB)?;
    gl.final_combiner_input(VARIABLE_G_NV, TEXTURE1, UNSIGNED_IDENTITY_NV, ALPHA)?;
    let table = [
        (ALPHA, [0.0, 0.0, 0.0, a]),
        (LUMINANCE, [r, r, r, 1.0]),
        (LUMINANCE_ALPHA, [r, r, r, a]),
        (INTENSITY, [r; 4]),
        (RGB, [r, g, b, 1.0]),
        (RGBA, texel),
        (DEPTH_COMPONENT, [0.0, 0.0, 0.0, r]),
    ];
    for (format, expected) in table {
        texture(gl, TEXTURE1, format, texel)?;
        gl.cover(0.0);
        assert_colour(gl.pixel(0, 0), expected, 0.5, format);
    }
    gl.tex_parameter(TEXTURE_2D, TEXTURE_COMPARE_SGIX, &[1.0])?;
    for (depth, expected) in [(0.1, WHITE), (0.3, BLANK)] {
        gl.multi_tex_coord(TEXTURE1, [0.0, 0.0, depth])?;
        gl.cover(0.0);
        assert_eq!(gl.picture(), [expected]);
    }
    Ok(())
}

#[test]
fn a_drawn_pixel_is_the_primary_colour() -> Result {
    let gl = &mut full(1);
    gl.enable(REGISTER_COMBINERS_NV)?;
    gl.combiner_input(COMBINER0_NV, RGB, VARIABLE_A_NV, PRIMARY_COLOR_NV, UNSIGNED_INVERT_NV, RGB)?;
    gl.draw_pixels([1, 1], Pixels::new(RGBA, UNSIGNED_BYTE, &vec![10_u8, 20, 30, 40]))?;
    assert_eq!(gl.picture(), [[245, 235, 225, 40]]);
    Ok(())
}
