//! The window of `sinopia view`, and what its pointer and keys do.

mod orbit;
mod painter;

use std::f64::consts::PI;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Instant;

use isa::format::MAX_SIDE;
use minifb::{InputCallback, Key, MouseButton, MouseMode, ScaleMode, Window, WindowOptions};
use scene::glam::{DVec2, DVec3, Vec2};
use scene::graph::{Graph, Viewpoint};

use crate::failure::{Failure, Result};
use orbit::Orbit;
pub use painter::Painter;
use painter::Shot;

/// How often the window looks at its input, each second.
const RATE: usize = 60;
/// What a press of a key, or a notch of the wheel, does.
const TURN: f64 = PI / 24.0;
const ZOOM: f64 = 1.15;

/// Queues the keys that are pressed. Asking the window for them would miss a quick tap.
struct Presses(Sender<Key>);

impl InputCallback for Presses {
    fn add_char(&mut self, _: u32) {}

    fn set_key_state(&mut self, key: Key, is_down: bool) {
        if is_down {
            _ = self.0.send(key);
        }
    }
}

pub struct Viewer {
    window: Window,
    presses: Receiver<Key>,
    home: Orbit,
    orbit: Orbit,
    seconds: f64,
    is_animated: bool,
    is_paused: bool,
    /// Where the pointer was, while a button is down.
    grip: Option<DVec2>,
}

impl Viewer {
    pub fn open(
        title: &str,
        size: [u32; 2],
        graph: &Graph,
        eye: Viewpoint,
        seconds: f64,
    ) -> Result<Self> {
        let options =
            WindowOptions { resize: true, scale_mode: ScaleMode::Stretch, ..Default::default() };
        let mut window =
            Window::new(title, size[0] as usize, size[1] as usize, options).map_err(|error| {
                Failure::new(format!(
                    "cannot open a window: {error:?}; set DISPLAY, or use sinopia render"
                ))
            })?;
        window.set_target_fps(RATE);
        let (queue, presses) = mpsc::channel();
        window.set_input_callback(Box::new(Presses(queue)));
        let (home, is_animated) = (Orbit::new(graph, eye), !graph.interpolators.is_empty());
        Ok(Self {
            window,
            presses,
            home,
            orbit: home,
            seconds,
            is_animated,
            is_paused: false,
            grip: None,
        })
    }

    /// Shows pictures until the user ends it. A new one is asked for only when it would differ.
    pub fn run(&mut self, painter: &Painter) -> Result {
        let (mut pixels, mut size) = (vec![0], (1, 1));
        let (mut asked, mut is_waiting, mut then) = (None, false, Instant::now());
        while self.window.is_open() && self.follow_keys() {
            self.follow_pointer();
            let elapsed = std::mem::replace(&mut then, Instant::now()).elapsed();
            if self.is_animated && !self.is_paused && asked.is_some() {
                self.seconds += elapsed.as_secs_f64();
            }
            if let Some(picture) = painter.take()? {
                let packed =
                    picture.pixels().map(|it| u32::from_be_bytes([0, it[0], it[1], it[2]]));
                (pixels, size, is_waiting) = (packed.collect(), picture.dimensions(), false);
            }
            let shot = Shot { eye: self.orbit.eye, size: self.size(), seconds: self.seconds };
            if !is_waiting && asked.replace(shot) != Some(shot) {
                painter.ask(shot);
                is_waiting = true;
            }
            self.window.update_with_buffer(&pixels, size.0 as usize, size.1 as usize)?;
        }
        Ok(())
    }

    /// The options that give the same view.
    pub fn options(&self) -> String {
        let point = |it: DVec3| format!("{},{},{}", it.x, it.y, it.z);
        let ([width, height], Self { orbit, seconds, .. }) = (self.size(), self);
        let (place, target) = (point(orbit.eye.position), point(orbit.target()));
        let depth = if orbit.eye.lens.is_parallel() { orbit.distance } else { 1.0 };
        let slope = orbit.eye.lens.reach([width, height]).min_element() / depth;
        let degrees = 2.0 * slope.atan().to_degrees();
        format!(
            "--size {width}x{height} --camera {place}:{target}:{degrees:.4} --time {seconds:.3}"
        )
    }

    /// The window's, reduced in proportion if a device cannot draw so much.
    fn size(&self) -> [u32; 2] {
        let (width, height) = self.window.get_size();
        let share = (f64::from(MAX_SIDE) / width.max(height) as f64).min(1.0);
        [width, height].map(|side| ((side as f64 * share) as u32).max(1))
    }

    /// Says whether to go on.
    fn follow_keys(&mut self) -> bool {
        for key in self.presses.try_iter() {
            match key {
                Key::Escape | Key::Q => return false,
                Key::Left => self.orbit.turn(DVec2::NEG_X * TURN),
                Key::Right => self.orbit.turn(DVec2::X * TURN),
                Key::Up => self.orbit.turn(DVec2::NEG_Y * TURN),
                Key::Down => self.orbit.turn(DVec2::Y * TURN),
                Key::Equal | Key::NumPadPlus => self.orbit.zoom(ZOOM),
                Key::Minus | Key::NumPadMinus => self.orbit.zoom(ZOOM.recip()),
                Key::Space => self.is_paused ^= true,
                Key::Home => self.orbit = self.home,
                _ => {}
            }
        }
        true
    }

    fn follow_pointer(&mut self) {
        let window = &self.window;
        if let Some((_, turned)) = window.get_scroll_wheel().filter(|it| it.1 != 0.0) {
            // X tells of a notch as a press and a release, and the window counts both.
            self.orbit.zoom(ZOOM.powf(f64::from(turned) / 2.0));
        }
        let [left, middle, right] = [MouseButton::Left, MouseButton::Middle, MouseButton::Right]
            .map(|it| window.get_mouse_down(it));
        let place =
            window.get_unscaled_mouse_pos(MouseMode::Pass).map(|it| Vec2::from(it).as_dvec2());
        let place = place.filter(|_| left || middle || right);
        let drag = std::mem::replace(&mut self.grip, place).zip(place).map(|(from, to)| to - from);
        let Some(drag) = drag.filter(|&it| it != DVec2::ZERO) else { return };
        let (width, height) = window.get_size();
        match left && !window.is_key_down(Key::LeftShift) && !window.is_key_down(Key::RightShift) {
            true => self.orbit.turn(drag * PI / height as f64),
            false => self.orbit.pan(drag, [width as u32, height as u32]),
        }
    }
}
