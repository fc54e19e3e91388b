//! The state of multisampling (GL 1.3, 3.2.1 and 4.1.3).

use crate::rig::*;
use sinopia_driver::{Enum, Error, Result, gl};

const SWITCHES: [Enum; 4] =
    [gl::MULTISAMPLE, gl::SAMPLE_ALPHA_TO_COVERAGE, gl::SAMPLE_ALPHA_TO_ONE, gl::SAMPLE_COVERAGE];
const VALUES: [Enum; 2] = [gl::SAMPLE_COVERAGE_VALUE, gl::SAMPLE_COVERAGE_INVERT];

/// The switches, the coverage's value and whether it is inverted, and whether the hint is `NICEST`.
fn state(gl: &mut Rig) -> ([bool; 4], [f64; 2], bool) {
    let is_nicest = gl.numbers(gl::MULTISAMPLE_FILTER_HINT_NV) == [gl::NICEST.into()];
    (SWITCHES.map(|it| gl.is_enabled(it).unwrap()), VALUES.map(|it| gl.numbers(it)[0]), is_nicest)
}

fn change_all(gl: &mut Rig) -> Result {
    gl.disable(gl::MULTISAMPLE)?;
    SWITCHES[1..].iter().try_for_each(|&it| gl.enable(it))?;
    gl.sample_coverage(0.25, true).and(gl.hint(gl::MULTISAMPLE_FILTER_HINT_NV, gl::NICEST))
}

#[test]
fn each_attribute_group_restores_its_part() -> Result {
    let (first, changed) = ([true, false, false, false], [false, true, true, true]);
    for (group, expected) in [
        (gl::MULTISAMPLE_BIT, (first, [1.0, 0.0], true)),
        (gl::ENABLE_BIT, (first, [0.25, 1.0], true)),
        (gl::HINT_BIT, (changed, [0.25, 1.0], false)),
        (gl::COLOR_BUFFER_BIT, (changed, [0.25, 1.0], true)),
    ] {
        let mut gl = Rig::new(1);
        gl.push_attrib(group).and(change_all(&mut gl)).and(gl.pop_attrib())?;
        assert_eq!(state(&mut gl), expected, "{group:#x}");
    }
    Ok(())
}

#[test]
fn the_coverage_is_held_to_one_goes_into_lists_and_is_refused_within_a_primitive() -> Result {
    let mut gl = Rig::new(1);
    gl.new_list(1, gl::COMPILE).and(gl.sample_coverage(-2.0, true)).and(gl.end_list())?;
    gl.sample_coverage(7.0, false)?;
    assert_eq!(state(&mut gl).1, [1.0, 0.0]);
    gl.call_list(1).and(gl.begin(gl::POINTS))?;
    assert_eq!(gl.sample_coverage(0.5, false), Err(Error::InvalidOperation));
    gl.end()?;
    assert_eq!(state(&mut gl).1, [0.0, 1.0]);
    assert_eq!(gl.hint(gl::MULTISAMPLE_FILTER_HINT_NV, gl::LINEAR), Err(Error::InvalidEnum));
    assert_eq!(gl.numbers(gl::MULTISAMPLE_FILTER_HINT_NV), [gl::DONT_CARE.into()]);
    Ok(())
}

#[test]
fn without_a_sample_buffer_none_of_it_changes_a_fragment() -> Result {
    let mut gl = Rig::new(2);
    assert_eq!([gl::SAMPLE_BUFFERS, gl::SAMPLES].map(|it| gl.numbers(it)[0]), [0.0; 2]);
    change_all(&mut gl).and(gl.enable(gl::MULTISAMPLE))?;
    gl.color([1.0, 0.0, 1.0, 0.0]);
    gl.cover(0.0);
    assert_eq!(gl.picture(), [[255, 0, 255, 0]; 4]);
    Ok(())
}
