//! Lists frames, and one frame's draws.

use std::fmt;

use isa::state::{Comparison, Equation, Operations};
use refmodel::command::{Step, Work};
use refmodel::memory::Outside;
use refmodel::state::Blocks;
use serde::Serialize;

use super::{Seen, caught_up, play};
use crate::failure::Result;
use crate::progress::Progress;
use crate::replay::Replay;
use crate::table::table;

#[derive(Serialize)]
pub struct Frames {
    frames: Vec<Frame>,
    /// Those of the frame, if there is only one.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    draws: Vec<Draw>,
}

#[derive(Serialize)]
struct Frame {
    frame: u64,
    width: u32,
    height: u32,
    submissions: u64,
    draws: usize,
    triangles: u64,
    fragments: u64,
    bytes_uploaded: u64,
}

#[derive(Serialize)]
struct Draw {
    draw: usize,
    /// The address of its command.
    address: u32,
    /// The address of its target's colours.
    target: u32,
    kind: String,
    #[serde(flatten)]
    summary: Option<Summary>,
}

/// What a draw has and a clear lacks.
#[derive(Serialize)]
struct Summary {
    vertices: u32,
    instructions: u32,
    samplers: usize,
    stages: usize,
    operations: Vec<&'static str>,
}

/// Plays all of a replay's frames.
pub fn frames(replay: &mut Replay) -> Result<Frames> {
    let (mut model, numbers) = (caught_up(replay)?, replay.frames.clone());
    let count = numbers.end - numbers.start;
    let progress = Progress::start("playing the frames on the model", count);
    let (mut frames, mut draws) = (Vec::new(), Vec::new());
    for frame in numbers {
        let before = model.counts();
        let played = play(replay, &mut model, &mut |seen| {
            if count == 1 && seen.draws() {
                draws.push(Draw::of(seen)?);
            }
            Ok(())
        })?;
        frames.push(Frame {
            frame,
            width: played.picture.width,
            height: played.picture.height,
            submissions: played.submissions,
            draws: played.draws,
            triangles: model.counts().triangles - before.triangles,
            fragments: model.counts().fragments - before.fragments,
            bytes_uploaded: played.bytes_written,
        });
        progress.step();
    }
    Ok(Frames { frames, draws })
}

impl Draw {
    fn of(seen: &Seen) -> std::result::Result<Self, Outside> {
        let summary = |vertices, instructions, state| {
            let blocks = Blocks::load(seen.watched.memory, seen.config, state)?;
            let (samplers, stages) = (blocks.samplers.len(), blocks.stages.len());
            let operations = in_use(&blocks.operations.base);
            Ok(Some(Summary { vertices, instructions, samplers, stages, operations }))
        };
        let (kind, summary) = match seen.watched.step {
            Step::Work(Work::Draw(job)) => (
                format!("{:?}", job.draw.mode),
                summary(job.draw.count, job.program.count, job.fragment)?,
            ),
            Step::Projected(job) => ("Projected".into(), summary(job.draw.count, 0, job.fragment)?),
            _ => ("Clear".into(), None),
        };
        let (address, target) = (seen.watched.address, seen.target.colour);
        Ok(Self { draw: seen.number, address, target, kind, summary })
    }

    fn row(&self) -> [String; 9] {
        let [vertices, instructions, samplers, stages, operations] = match &self.summary {
            None => Default::default(),
            Some(it) => [
                it.vertices.to_string(),
                it.instructions.to_string(),
                it.samplers.to_string(),
                it.stages.to_string(),
                it.operations.join(" "),
            ],
        };
        let [address, target] = [self.address, self.target].map(|it| format!("{it:#x}"));
        let (draw, kind) = (self.draw.to_string(), self.kind.clone());
        [draw, address, target, kind, vertices, instructions, samplers, stages, operations]
    }
}

/// The per-fragment operations that can have an effect.
fn in_use(operations: &Operations) -> Vec<&'static str> {
    let (Operations { stencil, mask, .. }, plain) = (operations, Operations::PLAIN.stencil);
    let changes_stencil = [stencil.on_pass, stencil.on_depth_fail] != [plain.on_pass; 2];
    let all = [
        ("alpha", operations.alpha_test != Comparison::Always),
        ("stencil", stencil.test != Comparison::Always || changes_stencil && mask.stencil != 0),
        ("depth", operations.depth_test != Comparison::Always || mask.depth),
        ("blend", !matches!(operations.blend.equation, Equation::Replace | Equation::Logic)),
        ("logic", operations.blend.equation == Equation::Logic),
        ("mask", mask.colour.contains(&false)),
    ];
    all.into_iter().filter_map(|(name, is_used)| is_used.then_some(name)).collect()
}

impl Frame {
    fn row(&self) -> [String; 7] {
        [
            self.frame.to_string(),
            format!("{}x{}", self.width, self.height),
            self.submissions.to_string(),
            self.draws.to_string(),
            self.triangles.to_string(),
            self.fragments.to_string(),
            self.bytes_uploaded.to_string(),
        ]
    }
}

impl fmt::Display for Frames {
    fn fmt(&self, to: &mut fmt::Formatter) -> fmt::Result {
        const FRAME: [&str; 7] =
            ["frame", "size", "submissions", "draws", "triangles", "fragments", "bytes uploaded"];
        const DRAW: [&str; 9] = [
            "draw",
            "command",
            "target",
            "kind",
            "vertices",
            "instructions",
            "samplers",
            "stages",
            "operations",
        ];
        let frames: Vec<_> = self.frames.iter().map(Frame::row).collect();
        let draws: Vec<_> = self.draws.iter().map(Draw::row).collect();
        write!(to, "{}\n\n{}", table(FRAME, &frames), table(DRAW, &draws))
    }
}
