//! NV_fence.

use super::*;

const ALL: u32 = gl::ALL_COMPLETED_NV;

#[test]
fn finishing_a_fence_waits_for_the_work_before_it_and_no_more() -> Result {
    let (mut gl, meter) = rig();
    let counts = || Some(meter.take()).map(|it| [it.submissions, it.waits]).unwrap();
    gl.finish()?;
    counts();
    gl.rect(0.0, 0.0, 1.0, 1.0).and(gl.set_fence(1, ALL))?;
    assert_eq!(counts(), [0, 0]);
    gl.flush().and(gl.rect(1.0, 0.0, 2.0, 1.0)).and(gl.set_fence(2, ALL))?;
    gl.finish_fence(1)?;
    assert!(gl.test_fence(1)?);
    assert_eq!(counts(), [1, 1]);
    gl.finish_fence(2)?;
    assert_eq!(counts(), [1, 1]);
    Ok(())
}

#[test]
fn polling_starts_the_work_and_ends_and_the_status_then_stays() -> Result {
    let (mut gl, meter) = rig();
    for _ in 0..2 {
        gl.rect(0.0, 0.0, 1.0, 1.0).and(gl.set_fence(1, ALL))?;
        meter.take();
        assert!(!gl.test_fence(1)?);
        let Traffic { submissions, waits, .. } = meter.take();
        assert_eq!((submissions, waits), (1, 0));
        assert!(gl.test_fence(1)?);
        gl.rect(0.0, 0.0, 1.0, 1.0)?;
        assert_eq!(gl.get_fence(1, gl::FENCE_STATUS_NV)?.doubles(), [1.0]);
    }
    Ok(())
}

#[test]
fn a_name_is_a_fence_from_its_setting_to_its_deletion() -> Result {
    let (mut gl, _) = rig();
    let name = gl.gen_fences(1)?[0];
    let is_refused = |gl: &mut Rig| {
        let query = gl.get_fence(name, gl::FENCE_CONDITION_NV).map(drop);
        let results = [gl.test_fence(name).map(drop), gl.finish_fence(name), query];
        results == [Err(Error::InvalidOperation); 3] && gl.is_fence(name) == Ok(false)
    };
    gl.new_list(1, gl::COMPILE).and(gl.set_fence(name, ALL)).and(gl.end_list())?;
    assert_eq!(gl.set_fence(name, gl::FENCE_STATUS_NV), Err(Error::InvalidEnum));
    assert!(is_refused(&mut gl));
    gl.call_list(1)?;
    assert!(gl.is_fence(name)?);
    assert_eq!(gl.get_fence(name, gl::FENCE_CONDITION_NV)?.doubles(), [ALL.into()]);
    assert_eq!(gl.get_fence(name, ALL).map(drop), Err(Error::InvalidEnum));
    assert_eq!(gl.gen_fences(-1), Err(Error::InvalidValue));
    gl.begin(gl::POINTS)?;
    assert_eq!([gl.set_fence(name, ALL), gl.finish_fence(name)], [Err(Error::InvalidOperation); 2]);
    gl.end().and(gl.delete_fences(&[name, 77]))?;
    assert!(is_refused(&mut gl));
    Ok(())
}
