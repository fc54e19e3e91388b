//! Textures in device memory: changes under unfinished work, and eviction.

use super::*;
use rand::Rng;
use sinopia_driver::Region;

#[test]
fn each_draw_sees_the_texels_of_its_own_moment() {
    let (gl, mut random) = (&mut context(), seeded(4));
    fill_level(gl, level(TEXTURE_2D, 0, LUMINANCE), &[SIDE; 2], [0.0; 4]);
    set(gl, TEXTURE_2D, TEXTURE_MIN_FILTER, NEAREST);
    set(gl, TEXTURE_2D, TEXTURE_MAG_FILTER, NEAREST);
    gl.enable(TEXTURE_2D).unwrap();
    let mut texels = vec![0.0; (SIDE * SIDE) as usize];
    let mut drawn = texels.clone();
    for step in 1..=60 {
        let [x, y] = [0; 2].map(|_| random.gen_range(0..SIDE));
        let size = [x, y].map(|start| random.gen_range(1..=SIDE - start));
        let value = step as f32 / 255.0;
        let region = Region { target: TEXTURE_2D, level: 0, offset: [x, y, 0] };
        gl.tex_sub_image(region, &size, Pixels::new(RED, FLOAT, &bytes_of(&[value; 256]))).unwrap();
        for row in y..y + size[1] {
            texels[(row * SIDE + x) as usize..][..size[0] as usize].fill(value);
        }
        // A draw that leaves the picture alone uploads the texture all the same.
        let shows = random.r#gen();
        if random.r#gen() {
            gl.color_mask(shows, shows, shows, shows).unwrap();
            cover(gl, 1.0);
            drawn = if shows { texels.clone() } else { drawn };
        }
        if random.r#gen() {
            assert_close(&read(gl, [0, 0], [SIDE; 2], RED), &drawn);
        }
    }
}

#[test]
fn textures_that_exceed_device_memory_take_turns_by_priority() {
    let mut config = Config::SMALL;
    config.memory_mib = 8;
    let gl = &mut context_on(config);
    gl.enable(TEXTURE_2D).unwrap();
    let names: Vec<u32> = (1..=10).collect();
    for &name in &names {
        gl.bind_texture(TEXTURE_2D, name).unwrap();
        let texels = vec![name as u8; 1 << 18];
        gl.tex_image(level(TEXTURE_2D, 0, 1), &[512; 2], Pixels::new(RED, UNSIGNED_BYTE, &texels))
            .unwrap();
        set(gl, TEXTURE_2D, TEXTURE_MIN_FILTER, NEAREST);
    }
    gl.prioritize_textures(&names[1..], &[0.5; 9]).unwrap();
    for row in [0.0, 1.0] {
        for &name in &names {
            gl.bind_texture(TEXTURE_2D, name).unwrap();
            gl.rect(name as f32, row, name as f32 + 1.0, row + 1.0).unwrap();
        }
    }
    let expected: Vec<f32> = names.repeat(2).iter().map(|&name| name as f32 / 255.0).collect();
    assert_close(&read(gl, [1, 0], [10, 2], RED), &expected);
    assert_eq!(gl.are_textures_resident(&[1, 2, 10]).unwrap(), [true, false, true]);
}
