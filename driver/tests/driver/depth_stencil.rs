//! NV_packed_depth_stencil.

use crate::rig::*;
use sinopia_driver::{Error, Pixels, Result, Visual, gl};

const FORMAT: u32 = gl::DEPTH_STENCIL_NV;
const KIND: u32 = gl::UNSIGNED_INT_24_8_NV;
const WORDS: [u32; 4] = [0x1234_5678, 0xffff_ff01, 0x0000_01ff, 0x8000_0080];

fn draw(gl: &mut Rig, words: [u32; 4]) -> Result {
    gl.draw_pixels([2, 2], Pixels::new(FORMAT, KIND, &words.map(u32::to_ne_bytes).concat()))
}

fn read(gl: &mut Rig) -> Vec<u32> {
    let mut bytes = vec![0; 16];
    gl.read_pixels([0, 0], [2, 2], FORMAT, KIND, &mut bytes).unwrap();
    bytes.as_chunks().0.iter().map(|&word| u32::from_ne_bytes(word)).collect()
}

#[test]
fn words_pass_every_test_but_the_scissor_and_obey_both_masks() -> Result {
    let mut gl = Rig::in_pixels(2);
    gl.depth_func(gl::NEVER).and(gl.alpha_func(gl::NEVER, 0.0)).and(gl.stencil_func(
        gl::NEVER,
        0,
        0,
    ))?;
    [gl::DEPTH_TEST, gl::ALPHA_TEST, gl::STENCIL_TEST]
        .into_iter()
        .try_for_each(|it| gl.enable(it))?;
    draw(&mut gl, WORDS)?;
    assert_eq!((read(&mut gl), gl.picture()), (WORDS.to_vec(), vec![BLANK; 4]));
    assert_eq!(gl.stencils(), WORDS.map(|word| word & 0xff));
    assert!(gl.depths().iter().zip(WORDS).all(|(depth, word)| depth >> 8 == word >> 8));

    gl.depth_mask(false).and(gl.stencil_mask(0x0f))?;
    draw(&mut gl, [0; 4])?;
    assert_eq!(read(&mut gl), WORDS.map(|word| word & !0x0f));
    gl.depth_mask(true).and(gl.disable(gl::DEPTH_TEST))?;
    gl.scissor(0, 0, 1, 1).and(gl.enable(gl::SCISSOR_TEST))?;
    draw(&mut gl, [0; 4])?;
    assert_eq!(read(&mut gl)[..2], [0x70, 0xffff_ff00]);
    Ok(())
}

#[test]
fn a_copy_transfers_each_part_as_its_own_kind() -> Result {
    let mut gl = Rig::in_pixels(2);
    draw(&mut gl, WORDS)?;
    gl.pixel_transfer(gl::DEPTH_SCALE, 0.75).and(gl.pixel_transfer(gl::INDEX_OFFSET, 3.0))?;
    gl.copy_pixels([0, 1], [2, 1], FORMAT)?;
    gl.pixel_transfer(gl::DEPTH_SCALE, 1.0).and(gl.pixel_transfer(gl::INDEX_OFFSET, 0.0))?;
    let moved = |word: u32| ((f64::from(word >> 8) * 0.75).round() as u32) << 8 | (word + 3) & 0xff;
    assert_eq!(read(&mut gl), [moved(WORDS[2]), moved(WORDS[3]), WORDS[2], WORDS[3]]);
    Ok(())
}

#[test]
fn the_format_needs_its_type_and_both_buffers() {
    let (mut gl, mut bytes) = (Rig::new(2), vec![0; 16]);
    for (format, kind, error) in [
        (FORMAT, gl::UNSIGNED_INT, Error::InvalidEnum),
        (gl::DEPTH_COMPONENT, KIND, Error::InvalidOperation),
        (gl::LUMINANCE_ALPHA, KIND, Error::InvalidOperation),
    ] {
        assert_eq!(gl.draw_pixels([1, 1], Pixels::new(format, kind, &bytes)), Err(error));
        assert_eq!(gl.read_pixels([0, 0], [1, 1], format, kind, &mut bytes), Err(error));
    }
    for visual in
        [Visual { depth: false, ..EVERY_BUFFER }, Visual { stencil: false, ..EVERY_BUFFER }]
    {
        let mut gl = Rig::on(&gl.gpu, 2, visual, None);
        let read = gl.read_pixels([0, 0], [1, 1], FORMAT, KIND, &mut bytes);
        let results = [draw(&mut gl, WORDS), gl.copy_pixels([0, 0], [1, 1], FORMAT), read];
        assert_eq!(results, [Err(Error::InvalidOperation); 3]);
    }
}
