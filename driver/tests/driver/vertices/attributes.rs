//! A vertex program's attributes: current values, arrays and maps (NV_vertex_program, 2.14.1.1,
//! 2.14.3 and 5.1).

use super::*;
use sinopia_driver::MapAxis;

const COVER: [[f32; 2]; 3] = [[-1.0, -1.0], [3.0, -1.0], [-1.0, 3.0]];

fn current(gl: &mut Context, index: u32) -> Vec<f64> {
    doubles(gl.get_vertex_attrib(index, CURRENT_ATTRIB_NV))
}

#[test]
fn attributes_are_the_conventional_values_under_other_names() -> Result {
    let gl = &mut full(1);
    for index in 1..16 {
        let initial = match index {
            1 => [1.0, 0.0, 0.0, 1.0],
            2 => [0.0, 0.0, 1.0, 1.0],
            3 => [1.0; 4],
            _ => [0.0, 0.0, 0.0, 1.0],
        };
        assert_eq!(current(gl, index), initial);
    }
    gl.push_attrib(CURRENT_BIT)?;
    gl.vertex_weight([1.5]);
    gl.normal([2.0; 3]);
    gl.color([3.0; 4]);
    gl.secondary_color([4.0; 3]);
    gl.fog_coord([5.0]);
    gl.vertex_attribs(6, &[[6.0; 2], [7.0; 2]])?;
    gl.multi_tex_coord(TEXTURE3, [11.0; 3])?;
    let expected = [
        ("WGHT", 1, [1.5, 0.0, 0.0, 1.0]),
        ("NRML", 2, [2.0, 2.0, 2.0, 1.0]),
        ("COL0", 3, [3.0; 4]),
        ("COL1", 4, [4.0, 4.0, 4.0, 1.0]),
        ("FOGC", 5, [5.0, 0.0, 0.0, 1.0]),
        ("7", 7, [7.0, 7.0, 0.0, 1.0]),
        ("TEX3", 11, [11.0, 11.0, 11.0, 1.0]),
    ];
    for (name, index, value) in expected {
        run(gl, &format!("MOV o[TEX0], v[{name}];"))?;
        gl.raster_pos([0.0; 2])?;
        assert_eq!([current(gl, index), gl.numbers(CURRENT_RASTER_TEXTURE_COORDS)], [value; 2]);
    }
    gl.vertex_attrib(8, [8.0])?;
    assert_eq!(gl.numbers(CURRENT_TEXTURE_COORDS), [8.0, 0.0, 0.0, 1.0]);
    gl.pop_attrib()?;
    assert_eq!(current(gl, 7), [0.0, 0.0, 0.0, 1.0]);
    Ok(())
}

#[test]
fn all_sixteen_vary_at_once_however_they_are_sent() -> Result {
    let (gl, rng) = (&mut full(4), &mut seeded(7));
    let sums: String = (1..16).map(|at| format!("MAD R0, v[{at}], c[{at}], R0;")).collect();
    run(gl, &(sums + "MOV o[COL0], R0;"))?;
    let weights = [(); 16].map(|()| between::<4>(rng, 0.0, 0.2));
    gl.program_parameters(VP, 0, &weights)?;
    let vertices: [[[f32; 4]; 16]; 3] = COVER.map(|[x, y]| {
        from_fn(|index| if index == 0 { [x, y, 0.0, 1.0] } else { between(rng, 0.0, 0.9) })
    });
    let colours = vertices.map(|it| -> [f64; 4] {
        from_fn(|lane| (1..16).map(|at| f64::from(it[at][lane] * weights[at][lane])).sum())
    });
    for index in 0..16 {
        let column = memory(&vertices.as_flattened().as_flattened()[4 * index as usize..]);
        gl.vertex_attrib_pointer(index, 4, FLOAT, 256, column)?;
        gl.enable_client_state(VERTEX_ATTRIB_ARRAY0_NV + index)?;
    }
    let one_by_one = |gl: &mut Context, each: &dyn Fn(&mut Context, usize) -> Result| {
        gl.begin(TRIANGLES).and_then(|()| (0..3).try_for_each(|at| each(gl, at))).and(gl.end())
    };
    let ways: [&dyn Fn(&mut Context) -> Result; 4] = [
        &|gl| one_by_one(gl, &|gl, at| gl.vertex_attribs(0, &vertices[at])),
        &|gl| one_by_one(gl, &|gl, at| gl.array_element(at as i32)),
        &|gl| gl.draw_arrays(TRIANGLES, 0, 3),
        &|gl| gl.draw_elements(TRIANGLES, &[1_u8, 2, 0]),
    ];
    for (number, (way, is_listed)) in
        ways.iter().flat_map(|it| [(it, false), (it, true)]).enumerate()
    {
        gl.wipe();
        if is_listed {
            gl.new_list(1, COMPILE).and(way(gl)).and(gl.end_list()).and(gl.call_list(1))?;
        } else {
            way(gl)?;
        }
        for (at, pixel) in gl.picture().into_iter().enumerate() {
            let [b, c] = [at % 4, at / 4].map(|it| (it as f64 + 0.5) / 8.0);
            let expected = from_fn(|lane| dot([1.0 - b - c, b, c], colours.map(|it| it[lane])));
            assert_colour(pixel, expected, 0.8, number);
        }
    }
    Ok(())
}

#[test]
fn an_attribute_array_comes_before_the_conventional_one_but_only_for_a_program() -> Result {
    let gl = &mut full(1);
    run(gl, "MUL o[COL0], v[3], c[0];")?;
    gl.vertex_pointer(2, FLOAT, 0, memory(COVER.as_flattened()))?;
    gl.color_pointer(3, FLOAT, 0, memory(&[1.0, 0.0, 0.0].repeat(3)))?;
    [VERTEX_ARRAY, COLOR_ARRAY].into_iter().try_for_each(|it| gl.enable_client_state(it))?;
    let drawn = |gl: &mut Rig| gl.draw_arrays(TRIANGLES, 0, 3).map(|()| gl.pixel(0, 0));
    let unit = 1.0 / 255.0;
    let arrays = [
        (4, UNSIGNED_BYTE, vec![10, 20, 30, 40], [1.0; 4], [10, 20, 30, 40]),
        (
            2,
            SHORT,
            [-7_i16, 9].map(i16::to_ne_bytes).concat(),
            [-unit, unit, 1.0, 1.0],
            [7, 9, 0, 255],
        ),
        (1, DOUBLE, 0.2_f64.to_ne_bytes().to_vec(), [1.0; 4], [51, 0, 0, 255]),
    ];
    gl.push_client_attrib(CLIENT_VERTEX_ARRAY_BIT)?;
    gl.enable_client_state(VERTEX_ATTRIB_ARRAY3_NV)?;
    for (size, kind, element, factors, expected) in arrays {
        gl.vertex_attrib_pointer(3, size, kind, element.len() as i32, Arc::new(element.repeat(3)))?;
        gl.program_parameter(VP, 0, factors)?;
        assert_eq!(drawn(gl)?, expected);
        let names = [ATTRIB_ARRAY_SIZE_NV, ATTRIB_ARRAY_TYPE_NV, ATTRIB_ARRAY_STRIDE_NV];
        let described = [[size.into()], [kind.into()], [element.len() as f64]];
        assert_eq!(names.map(|name| doubles(gl.get_vertex_attrib(3, name))), described);
    }
    gl.disable(VP)?;
    assert_eq!(drawn(gl)?, RED);
    gl.enable(VP)?;
    gl.pop_client_attrib()?;
    assert_eq!((drawn(gl)?, gl.is_enabled(VERTEX_ATTRIB_ARRAY3_NV)?), (RED, false));
    assert_eq!(doubles(gl.get_vertex_attrib(3, ATTRIB_ARRAY_SIZE_NV)), [4.0]);
    Ok(())
}

#[test]
fn wrong_attributes_and_arrays_are_refused() -> Result {
    let gl = &mut full(1);
    let refusals = [
        (16, 4, FLOAT, 0, InvalidValue),
        (1, 0, FLOAT, 0, InvalidValue),
        (1, 5, FLOAT, 0, InvalidValue),
        (1, 4, FLOAT, -1, InvalidValue),
        (1, 4, INT, 0, InvalidEnum),
        (1, 3, UNSIGNED_BYTE, 0, InvalidOperation),
    ];
    for (index, size, kind, stride, error) in refusals {
        assert_eq!(gl.vertex_attrib_pointer(index, size, kind, stride, memory(&[])), Err(error));
    }
    assert_eq!(gl.vertex_attrib(16, [0.0]), Err(InvalidValue));
    assert_eq!(gl.vertex_attribs(15, &[[0.0]; 2]), Err(InvalidValue));
    for index in [0, 16] {
        assert_eq!(gl.get_vertex_attrib(index, CURRENT_ATTRIB_NV), Err(InvalidValue));
    }
    assert_eq!(gl.get_vertex_attrib(1, ATTRIB_ARRAY_POINTER_NV), Err(InvalidEnum));
    assert_eq!(gl.get_vertex_attrib_pointer(16, ATTRIB_ARRAY_POINTER_NV), Err(InvalidValue));
    assert_eq!(gl.get_vertex_attrib_pointer(1, CURRENT_ATTRIB_NV), Err(InvalidEnum));
    gl.vertex_attrib_pointer(0, 1, FLOAT, 0, Arc::new(sinopia_driver::Offset(48)))?;
    assert_eq!(gl.get_vertex_attrib_pointer(0, ATTRIB_ARRAY_POINTER_NV), Ok(48));
    Ok(())
}

/// Defines and enables a map of degree 1 in each of its variables.
fn linear_map(gl: &mut Context, target: Enum, points: &[[f64; 4]]) -> Result {
    let axes = [8, 4].map(|stride| MapAxis { domain: [0.0, 1.0], stride, order: 2 });
    gl.map(target, &axes[2 - points.len() / 2..], &|at| points.as_flattened()[at])?;
    gl.enable(target)
}

#[test]
fn an_attribute_map_comes_before_the_conventional_one_but_only_for_a_program() -> Result {
    let gl = &mut full(2);
    run(gl, "MOV o[COL0], v[3]; MOV o[TEX0], v[15];")?;
    assert_eq!(gl.get_map(MAP1_VERTEX_ATTRIB3_4_NV, COEFF)?, [0.0, 0.0, 0.0, 1.0]);
    linear_map(gl, MAP1_VERTEX_4, &[[0.0, 0.0, 0.0, 1.0], [1.0, 0.0, 0.0, 1.0]])?;
    linear_map(gl, MAP1_VERTEX_ATTRIB0_4_NV, &[[0.0, 0.0, 0.0, 1.0], [0.0, 1.0, 0.0, 1.0]])?;
    linear_map(gl, MAP1_COLOR_4, &[[0.0; 4], [1.0; 4]])?;
    linear_map(gl, MAP1_VERTEX_ATTRIB15_4_NV, &[[4.0; 4], [8.0; 4]])?;
    let point =
        |gl: &mut Rig| fed_back(gl, |gl| gl.begin(POINTS).and(gl.eval_coord1(0.25)).and(gl.end()));
    let expected = Fed { window: [1.0, 1.25, 0.5, 1.0], colour: [0.25; 4], coordinates: [5.0; 4] };
    assert_eq!(point(gl), [expected]);
    assert_eq!(current(gl, 15), [0.0, 0.0, 0.0, 1.0]);
    gl.disable(VP)?;
    assert_eq!(point(gl)[0].window, [1.25, 1.0, 0.5, 1.0]);
    assert_saved(MAP2_VERTEX_ATTRIB9_4_NV, EVAL_BIT | ENABLE_BIT, |gl| {
        gl.enable(MAP2_VERTEX_ATTRIB9_4_NV)
    });
    Ok(())
}

#[test]
fn a_program_gets_the_automatic_normal_at_its_own_length() -> Result {
    let gl = &mut full(2);
    run(gl, "MOV o[TEX0], v[NRML];")?;
    let corners =
        [[0.0, 0.0, 0.0, 1.0], [0.0, 1.5, 0.3, 2.0], [2.0, 0.0, -1.0, 3.0], [1.0, 1.0, 0.5, 1.5]];
    linear_map(gl, MAP2_VERTEX_ATTRIB0_4_NV, &corners)?;
    gl.enable(AUTO_NORMAL)?;
    let surface = |u: f64, v: f64| -> [f64; 3] {
        let weights = [(1.0 - u) * (1.0 - v), (1.0 - u) * v, u * (1.0 - v), u * v];
        from_fn(|lane| {
            dot(weights, corners.map(|it| it[lane])) / dot(weights, corners.map(|it| it[3]))
        })
    };
    let slope = |du: f64, dv: f64| -> [f64; 3] {
        from_fn(|lane| {
            (surface(0.3 + du, 0.6 + dv)[lane] - surface(0.3 - du, 0.6 - dv)[lane]) / 2e-5
        })
    };
    let [x, y, z] = cross(slope(1e-5, 0.0), slope(0.0, 1e-5));
    let fed = fed_back(gl, |gl| gl.begin(POINTS).and(gl.eval_coord2(0.3, 0.6)).and(gl.end()));
    assert_near(&fed[0].coordinates, &[x, y, z, 1.0], 1e-6);
    Ok(())
}
