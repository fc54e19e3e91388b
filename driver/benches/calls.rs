//! The driver's own cost for a call and for a draw, on a device that does nothing.

use isa::state::Target;
use isa::{Config, Device, DeviceError, Fence};
use sinopia_driver::{Context, Gpu, Result, Surface, Visual, gl};
use std::sync::Arc;
use std::time::{Duration, Instant};

type Done<T = ()> = std::result::Result<T, DeviceError>;

struct Idle;

impl Device for Idle {
    fn config(&self) -> &Config {
        &Config::FULL
    }

    fn write(&mut self, _: u32, _: &[u8]) -> Done {
        Ok(())
    }

    fn read(&mut self, _: u32, _: &mut [u8]) -> Done {
        Ok(())
    }

    fn submit(&mut self, _: u32) -> Done<Fence> {
        Ok(Fence::default())
    }

    fn wait(&mut self, _: Fence) -> Done {
        Ok(())
    }

    fn present(&mut self, _: &Target) -> Done {
        Ok(())
    }
}

/// Prints the time of one `action` in the quickest of many short rounds.
fn measure(gl: &mut Context, name: &str, action: impl Fn(&mut Context) -> Result) -> Result {
    const REPEATS: u32 = 100;
    let mut best = Duration::MAX;
    for _ in 0..200 {
        let start = Instant::now();
        (0..REPEATS).try_for_each(|_| action(gl))?;
        gl.flush()?;
        best = best.min(start.elapsed());
    }
    println!("{:>7} ns  {name}", (best / REPEATS).as_nanos());
    Ok(())
}

fn quad(gl: &mut Context) -> Result {
    gl.begin(gl::QUADS)?;
    for corner in [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]] {
        gl.color(corner);
        gl.vertex(corner);
    }
    gl.end()
}

fn main() -> Result {
    let gpu = Gpu::new(Box::new(Idle));
    let (surface, gl) =
        (Surface::new(&gpu, 64, 64, Visual::default())?, &mut Context::new(&gpu, None));
    gl.make_current(&surface, &surface)?;
    gl.new_list(1, gl::COMPILE).and_then(|()| quad(gl)).and_then(|()| gl.end_list())?;
    gl.vertex_pointer(3, gl::FLOAT, 16, Arc::new(vec![0; 1600]))?;
    gl.color_pointer(4, gl::UNSIGNED_BYTE, 0, Arc::new(vec![0; 400]))?;
    gl.enable_client_state(gl::VERTEX_ARRAY).and(gl.enable_client_state(gl::COLOR_ARRAY))?;
    let indices: Vec<u32> = (0..300).map(|at| at / 3).collect();
    let turn = |gl: &mut Context| gl.rotate(1.0, 1.0, 2.0, 3.0);

    measure(gl, "Enable", |gl| gl.enable(gl::BLEND))?;
    measure(gl, "Rotate", turn)?;
    measure(gl, "PushAttrib and PopAttrib of everything", |gl| {
        gl.push_attrib(gl::ALL_ATTRIB_BITS).and(gl.pop_attrib())
    })?;
    measure(gl, "a quad with colours, among others", quad)?;
    measure(gl, "Rotate and that quad", |gl| turn(gl).and(quad(gl)))?;
    measure(gl, "DrawElements of 100 triangles", |gl| gl.draw_elements(gl::TRIANGLES, &indices))?;
    gl.enable(gl::LIGHTING).and(gl.enable(gl::LIGHT0))?;
    measure(gl, "Rotate and a lit list", |gl| turn(gl).and(gl.call_list(1)))
}
