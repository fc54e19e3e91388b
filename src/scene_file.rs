//! Users' scene files: loading one, and choosing where and when it is seen from.

use std::fmt;
use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::str::FromStr;

use scene::glam::DVec3;
use scene::graph::{Graph, Lens, Viewpoint};
use scene::load::{self, Format};

use crate::failure::{Failure, Result};
use crate::progress::Progress;

/// How many frames a second of a scene file has.
pub const FRAME_RATE: f64 = 30.0;

/// The sides from which a scene can be framed.
const SIDES: [(&str, DVec3); 7] = [
    ("fit", Viewpoint::DEFAULT_SIDE),
    ("front", DVec3::Z),
    ("back", DVec3::NEG_Z),
    ("left", DVec3::NEG_X),
    ("right", DVec3::X),
    ("top", DVec3::Y),
    ("bottom", DVec3::NEG_Y),
];

#[derive(Clone, Default, clap::Args)]
pub struct ShotOptions {
    /// Where a scene file is seen from: one of its cameras, by name or by number from 1; fit, front,
    /// back, left, right, top or bottom; or X,Y,Z[:X,Y,Z[:DEGREES]] for a place, the point to look at
    /// and the angle of view [default: its first camera, or fit]
    #[arg(long, value_name = "CAMERA", allow_hyphen_values = true)]
    pub camera: Option<String>,
    /// The moment of a scene file's animation [default: 0]
    #[arg(long, value_name = "SECONDS", allow_hyphen_values = true)]
    pub time: Option<Seconds>,
}

#[derive(Clone, Copy)]
pub struct Seconds(pub f64);

impl FromStr for Seconds {
    type Err = &'static str;

    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        let seconds = text.trim().trim_end_matches('s').parse().ok();
        let seconds = seconds.filter(|it| (0.0..f64::INFINITY).contains(it));
        seconds.map(Self).ok_or("give seconds from 0 on, as in 1.5")
    }
}

impl fmt::Display for Seconds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// Whether a file is a scene file, by its start and its name.
pub fn is_one(path: &Path, file: &File) -> bool {
    let mut head = Vec::new();
    let read = file.take(Format::HEAD_BYTES as u64).read_to_end(&mut head);
    read.is_ok() && !head.starts_with(&isa::capture::MAGIC) && Format::of(path, &head).is_some()
}

/// Loads a file, and prints its warnings.
pub fn load(path: &Path) -> Result<Graph> {
    let progress = Progress::start("loading", 1);
    let loaded = load::file(path)?;
    drop(progress);
    loaded.warnings.iter().for_each(|warning| eprintln!("sinopia: warning: {warning}"));
    Ok(loaded.graph)
}

impl ShotOptions {
    /// Refuses these options for an input that is not a scene file.
    pub fn check_unused(&self, input: &str) -> Result {
        let option = self.camera.as_ref().map(|_| "--camera").or(self.time.map(|_| "--time"));
        option.map_or(Ok(()), |option| {
            Err(Failure::new(format!("{option} is for scene files, not for {input}; leave it out")))
        })
    }

    pub fn seconds(&self) -> f64 {
        self.time.map_or(0.0, |Seconds(seconds)| seconds)
    }

    /// Brings a graph to a moment, and gives the eye. One that frames the scene does so at time 0,
    /// so that it stands still through an animation.
    pub fn stage(&self, graph: &mut Graph, size: [u32; 2], seconds: f64) -> Result<Viewpoint> {
        graph.set_time(0.0);
        let at_start = self.free_eye(graph, size);
        graph.set_time(seconds);
        match self.own_eye(graph) {
            Some(eye) => Ok(eye),
            None => at_start.ok_or_else(|| self.unknown_camera(graph)),
        }
    }

    /// The file's camera that was asked for.
    fn own_eye(&self, graph: &Graph) -> Option<Viewpoint> {
        let (all, camera) = (graph.viewpoints(), self.camera.as_deref().unwrap_or("1").trim());
        let numbered =
            camera.parse::<usize>().ok().and_then(|number| all.get(number.checked_sub(1)?));
        let named =
            || all.iter().find(|(id, _)| graph[*id].name.to_lowercase() == camera.to_lowercase());
        numbered.or_else(named).map(|&(_, eye)| eye)
    }

    /// The side or the place that was asked for.
    fn free_eye(&self, graph: &Graph, size: [u32; 2]) -> Option<Viewpoint> {
        let camera = self.camera.as_deref().unwrap_or("fit").trim();
        if let Some(&(_, side)) = SIDES.iter().find(|(name, _)| name.eq_ignore_ascii_case(camera)) {
            return Some(graph.framed(side, size));
        }
        let point = |text: &str| {
            let numbers: Option<Vec<f64>> =
                text.split(',').map(|it| it.trim().parse().ok()).collect();
            Some(DVec3::from_array(numbers?.try_into().ok()?)).filter(|it| it.is_finite())
        };
        let mut parts = camera.splitn(3, ':');
        let place = point(parts.next()?)?;
        let target = parts.next().map_or(Some(graph.bounds(graph.root()).centre()), point)?;
        let mut eye = Viewpoint::looking_at(place, target);
        if let Some(degrees) = parts.next() {
            let degrees: f64 = degrees.trim().parse().ok().filter(|&it| it > 0.0 && it < 180.0)?;
            eye.lens = Lens::Angle(degrees.to_radians());
        }
        Some(eye)
    }

    fn unknown_camera(&self, graph: &Graph) -> Failure {
        let own = (1..).zip(graph.viewpoints()).map(|(number, (id, _))| match &*graph[id].name {
            "" => format!("{number}"),
            name => format!("{number} ({name})"),
        });
        let choices: Vec<String> = own.chain(SIDES.map(|(name, _)| name.to_owned())).collect();
        Failure::new(format!(
            "there is no camera {:?}; choose from {}, or give a place as in 3,2,5, with a target and an angle as in 3,2,5:0,1,0:45",
            self.camera.as_deref().unwrap_or_default(),
            choices.join(", ")
        ))
    }
}
