use super::*;
use rand::rngs::SmallRng;

const DOT: Enum = gl::DOT_PRODUCT_NV;
const ORIGIN: [f32; 4] = [0.0, 0.0, 0.0, 1.0];

fn opaque([red, green, blue]: [f64; 3]) -> [f64; 4] {
    [red, green, blue, 1.0]
}

#[test]
fn plain_operations_choose_their_target_whatever_is_enabled() -> Result {
    let mut gl = rig();
    ramps(&mut gl, 0).and(gl.enable(gl::TEXTURE_CUBE_MAP))?;
    let set = [0.5, 1.25, 0.75, 2.0];
    for (operation, expected) in [
        (gl::TEXTURE_1D, [0.25, 0.0, 0.0]),
        (gl::TEXTURE_2D, [0.25, 0.625, 0.0]),
        (gl::TEXTURE_3D, [0.25, 0.625, 0.375]),
        (gl::TEXTURE_RECTANGLE, [held(0.0), 0.625 / RAMP as f64, 0.0]),
        (gl::TEXTURE_CUBE_MAP, of_direction([0.5, 1.25, 0.75])),
        (gl::NONE, [1.0; 3]),
    ] {
        chain(&mut gl, &[operation])?;
        assert_colour(shade(&mut gl, &[set]), opaque(expected), 1.5, operation);
    }
    Ok(())
}

#[test]
fn coordinates_become_colours_and_colours_coordinates() -> Result {
    let (mut gl, mut rng) = (rig(), seeded(1));
    ramps(&mut gl, 2)?;
    for _ in 0..50 {
        let set = between(&mut rng, -0.2, 1.2);
        let colour @ [red, green, blue, alpha] = set.map(|it| f64::from(it).clamp(0.0, 1.0));
        chain(&mut gl, &[gl::PASS_THROUGH_NV])?;
        assert_colour(shade(&mut gl, &[set]), colour, 0.51, set);
        for (operation, place) in [
            (gl::DEPENDENT_AR_TEXTURE_2D_NV, [alpha, red]),
            (gl::DEPENDENT_GB_TEXTURE_2D_NV, [green, blue]),
        ] {
            chain(&mut gl, &[gl::NONE, gl::PASS_THROUGH_NV, operation])?;
            super::set(&mut gl, 2, gl::PREVIOUS_TEXTURE_INPUT_NV, &[gl::TEXTURE1 as f32])?;
            assert_colour(shade(&mut gl, &[ORIGIN, set, [0.3; 4]]), of_place(place), 1.5, set);
        }
    }
    Ok(())
}

#[test]
fn a_fragment_is_culled_unless_each_coordinate_has_its_sign() -> Result {
    let mut gl = rig();
    chain(&mut gl, &[gl::CULL_FRAGMENT_NV]).and(gl.enable(gl::DEPTH_TEST))?;
    for (modes, signs) in (0..16).flat_map(|modes| (0..16).map(move |signs| (modes, signs))) {
        let named = from_fn::<_, 4, _>(|at| [gl::GEQUAL, gl::LESS][modes >> at & 1] as f32);
        set(&mut gl, 0, gl::CULL_MODES_NV, &named)?;
        let pixel = shade(&mut gl, &[from_fn(|at| [0.0, -0.01][signs >> at & 1])]);
        assert_eq!(pixel, if modes == signs { WHITE } else { BLANK });
        assert_eq!(gl.depths()[0] == u32::MAX, modes != signs);
    }
    Ok(())
}

#[test]
fn offsets_shift_the_coordinates_and_their_magnitude_scales_the_colour() -> Result {
    let (mut gl, mut rng) = (rig(), seeded(2));
    ramps(&mut gl, 1)?;
    for (operation, side, scales) in [
        (gl::OFFSET_TEXTURE_2D_NV, 1.0, false),
        (gl::OFFSET_TEXTURE_2D_SCALE_NV, 1.0, true),
        (gl::OFFSET_TEXTURE_RECTANGLE_NV, RAMP as f32, false),
        (gl::OFFSET_TEXTURE_RECTANGLE_SCALE_NV, RAMP as f32, true),
    ] {
        chain(&mut gl, &[gl::TEXTURE_2D, operation])?;
        for _ in 0..30 {
            let ([ds, dt], [magnitude]) =
                (between(&mut rng, -1.0, 1.0), between(&mut rng, 0.0, 1.0));
            let offsets = [exact(ds, 127.0), exact(dt, 127.0), exact(magnitude, 255.0)];
            texel(&mut gl, 0, [gl::DSDT_MAG_NV; 2], &offsets)?;
            let matrix @ [a1, a2, a3, a4] = between(&mut rng, -0.3, 0.3);
            let ([s, t, q], [scale, bias]) =
                (between(&mut rng, 0.2, 0.8), between(&mut rng, -0.3, 1.0));
            set(&mut gl, 1, gl::OFFSET_TEXTURE_MATRIX_NV, &matrix.map(|it| it * side))?;
            set(&mut gl, 1, gl::OFFSET_TEXTURE_SCALE_NV, &[scale])?;
            set(&mut gl, 1, gl::OFFSET_TEXTURE_BIAS_NV, &[bias])?;
            let [ds, dt, magnitude] = offsets.map(f64::from);
            let place =
                [[s, a1, a3], [t, a2, a4]].map(|row| dot(row.map(f64::from), [1.0, ds, dt]));
            let factor = if scales { f64::from(bias) + f64::from(scale) * magnitude } else { 1.0 };
            let [red, green, ..] = of_place(place).map(|it| it * factor);
            let pixel = shade(&mut gl, &[ORIGIN, [s * side, t * side, 0.0, q]]);
            assert_colour(pixel, [red, green, 0.0, 1.0], 2.5, operation);
        }
    }
    Ok(())
}

/// Gives unit 0 a texel of one of the five kinds that dot products read, and returns its vector.
fn vector(gl: &mut Rig, rng: &mut SmallRng, kind: usize) -> Result<[f64; 3]> {
    let (formats, least, steps) = [
        ([gl::RGB; 2], 0.0, 255.0),
        ([gl::RGB; 2], 0.0, 255.0),
        ([gl::SIGNED_RGB_NV, gl::RGB], -1.0, 127.0),
        ([gl::HILO_NV; 2], 0.0, 65535.0),
        ([gl::SIGNED_HILO_NV, gl::HILO_NV], -1.0, 32767.0),
    ][kind];
    let numbers: [f32; 3] = between(rng, least, 1.0).map(|it| exact(it, steps));
    texel(gl, 0, formats, &numbers)?;
    // It counts for unsigned colours alone.
    let mapping = if kind == 0 { gl::UNSIGNED_IDENTITY_NV } else { gl::EXPAND_NORMAL_NV };
    (1..4).try_for_each(|unit| {
        set(gl, unit, gl::RGBA_UNSIGNED_DOT_PRODUCT_MAPPING_NV, &[mapping as f32])
    })?;
    let given @ [hi, lo, _] = numbers.map(f64::from);
    Ok(match kind {
        1 => given.map(|it| 2.0 * it - 1.0),
        3 => [hi, lo, 1.0],
        4 => [hi, lo, (1.0 - hi * hi - lo * lo).max(0.0).sqrt()],
        _ => given,
    })
}

/// Calls `check` with random sets of this size for all units, and the dot products of the last three.
fn each_dot(
    seed: u64,
    size: f64,
    check: impl Fn(&mut Rig, [[f32; 4]; 4], [f64; 3]) -> Result,
) -> Result {
    let (mut gl, mut rng) = (rig(), seeded(seed));
    ramps(&mut gl, 2).and(ramps(&mut gl, 3))?;
    (0..100).try_for_each(|case| {
        let vector = vector(&mut gl, &mut rng, case % 5)?;
        let sets =
            from_fn(|unit| if unit == 0 { ORIGIN } else { between(&mut rng, -0.5 * size, size) });
        let dots = from_fn(|at| dot(from_fn(|lane| f64::from(sets[at + 1][lane])), vector));
        check(&mut gl, sets, dots)
    })
}

#[test]
fn dot_products_address_flat_textures_and_volumes() -> Result {
    each_dot(3, 0.7, |gl, sets, dots @ [s, t, _]| {
        chain(gl, &[gl::TEXTURE_2D, DOT, gl::DOT_PRODUCT_TEXTURE_2D_NV])?;
        assert_colour(shade(gl, &sets), of_place([s, t]), 1.5, dots);
        chain(gl, &[gl::TEXTURE_2D, DOT, gl::DOT_PRODUCT_TEXTURE_RECTANGLE_NV])?;
        let texels = sets.map(|set| set.map(|it| it * RAMP as f32));
        assert_colour(shade(gl, &texels), of_place([s, t]), 1.5, dots);
        chain(gl, &[gl::TEXTURE_2D, DOT, DOT, gl::DOT_PRODUCT_TEXTURE_3D_NV])?;
        assert_colour(shade(gl, &sets), opaque(dots.map(held)), 2.0, dots);
        Ok(())
    })
}

#[test]
fn dot_products_address_cubes_directly_and_by_reflection_at_any_size() -> Result {
    for size in [0.01, 1.0, 1000.0] {
        each_dot(4, size, |gl, sets, normal| {
            let reflected = |eye: [f64; 3]| {
                let along = 2.0 * dot(normal, eye) / dot(normal, normal);
                from_fn(|axis| along * normal[axis] - eye[axis])
            };
            let (eye, diffuse) =
                (from_fn(|at| f64::from(sets[at + 1][3])), gl::DOT_PRODUCT_DIFFUSE_CUBE_MAP_NV);
            set(gl, 3, gl::CONST_EYE_NV, &[3.0, -1.0, 2.0])?;
            for (middle, last, shown, direction) in [
                (DOT, gl::DOT_PRODUCT_TEXTURE_CUBE_MAP_NV, 3, normal),
                (DOT, gl::DOT_PRODUCT_REFLECT_CUBE_MAP_NV, 3, reflected(eye)),
                (
                    diffuse,
                    gl::DOT_PRODUCT_CONST_EYE_REFLECT_CUBE_MAP_NV,
                    3,
                    reflected([3.0, -1.0, 2.0]),
                ),
                (diffuse, gl::DOT_PRODUCT_REFLECT_CUBE_MAP_NV, 2, normal),
            ] {
                chain(gl, &[gl::TEXTURE_2D, DOT, middle, last][..=shown])?;
                set(gl, 3, gl::SHADER_OPERATION_NV, &[last as f32])?;
                // Near a face's edge the ramp stops half a texel short.
                assert_colour(
                    shade(gl, &sets),
                    opaque(of_direction(direction)),
                    3.5,
                    (size, last, normal),
                );
            }
            Ok(())
        })?;
    }
    Ok(())
}

#[test]
fn a_quotient_replaces_the_depth_unless_it_is_out_of_range() -> Result {
    let kept = std::cell::Cell::new(0);
    each_dot(5, 50.0, |gl, sets, [dividend, divisor, _]| {
        chain(gl, &[gl::TEXTURE_2D, DOT, gl::DOT_PRODUCT_DEPTH_REPLACE_NV])?;
        gl.enable(gl::DEPTH_TEST).and(gl.depth_range(0.9, 0.1))?;
        let (depth, pixel) = (dividend / divisor, shade(gl, &sets));
        let is_kept = (0.1..=0.9).contains(&depth);
        assert_eq!(pixel, if is_kept { WHITE } else { BLANK }, "{depth}");
        let found = f64::from(gl.depths()[0]) / f64::from(u32::MAX);
        // A component of the vector is within 2^-16, and the sets reach 50.
        let bound = 300.0 / 65536.0 / divisor.abs();
        assert!(
            if is_kept { (found - depth).abs() < bound } else { found == 1.0 },
            "{found} for {depth}"
        );
        kept.set(kept.get() + usize::from(is_kept));
        Ok(())
    })?;
    assert!((10..90).contains(&kept.get()));
    Ok(())
}

#[test]
fn a_dependent_read_takes_its_level_from_the_coordinates_that_it_computes() -> Result {
    let mut gl = rig();
    chain(&mut gl, &[gl::PASS_THROUGH_NV, gl::DEPENDENT_GB_TEXTURE_2D_NV])?;
    texel(&mut gl, 1, [gl::LUMINANCE; 2], &[0.0])?;
    for level in 0..4 {
        let image =
            TexImage { target: gl::TEXTURE_2D, level, internal_format: gl::LUMINANCE, border: 0 };
        let bytes = [50 * level as u8; 64];
        gl.tex_image(
            image,
            &[8 >> level; 2],
            Pixels::new(gl::LUMINANCE, gl::UNSIGNED_BYTE, &bytes),
        )?;
    }
    gl.tex_parameter(gl::TEXTURE_2D, gl::TEXTURE_MIN_FILTER, &[gl::NEAREST_MIPMAP_NEAREST as f32])?;
    for (level, step) in [(0, 0.125), (1, 0.25), (2, 0.5)] {
        gl.begin(gl::TRIANGLES)?;
        for [x, y] in [[-1.0, -1.0], [3.0, -1.0], [-1.0, 3.0]] {
            gl.tex_coord([0.0, step * (x + 1.0), 0.0]);
            gl.vertex([x, y]);
        }
        gl.end()?;
        assert_eq!(gl.pixel(1, 1)[0], 50 * level);
    }
    Ok(())
}

#[test]
fn bitmaps_and_stippled_polygons_go_through_the_shader_too() -> Result {
    let mut gl = rig();
    chain(&mut gl, &[gl::PASS_THROUGH_NV])?;
    gl.tex_coord([1.0, 0.0, 0.0, 1.0]);
    gl.raster_pos([-1.0, -1.0])?;
    gl.bitmap([2, 1], [0.0; 2], [0.0; 2], Some(&[0b0100_0000]))?;
    assert_eq!(gl.picture(), [BLANK, RED, BLANK, BLANK]);
    gl.polygon_stipple(&[0b0101_0101_u8; 128]).and(gl.enable(gl::POLYGON_STIPPLE))?;
    shade(&mut gl, &[[0.0, 1.0, 0.0, 1.0]]);
    assert_eq!(gl.picture(), [BLANK, GREEN, BLANK, GREEN]);
    Ok(())
}
