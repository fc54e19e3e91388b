//! Tells what each clear and fragment of a frame did to one pixel.

use std::fmt;
use std::str::FromStr;

use isa::field::Number;
use isa::format::Window;
use isa::memory::DepthStencil;
use isa::state::Comparison;
use refmodel::fragment::{Pixel, Verdict};
use refmodel::history::{self, History};
use serde::Serialize;

use super::{Seen, caught_up, play};
use crate::failure::{Failure, Result};
use crate::replay::{self, Replay};

/// A pixel's column and row, from the top left.
#[derive(Clone, Copy)]
pub struct Place([u32; 2]);

impl FromStr for Place {
    type Err = &'static str;

    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        let number = |text: &str| text.trim().parse().ok();
        let place = text.split_once(',').and_then(|(x, y)| Some(Self([number(x)?, number(y)?])));
        place.ok_or("give a column and a row from the top left, as in 320,240")
    }
}

#[derive(Serialize)]
pub struct Story {
    frame: u64,
    x: u32,
    y: u32,
    /// The address of the picture's colours.
    target: u32,
    /// What the picture shows in the end.
    colour: [u8; 4],
    touches: Vec<Touch>,
}

#[derive(Serialize)]
struct Touch {
    draw: usize,
    target: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    sample: Option<u32>,
    /// None for a clear.
    #[serde(skip_serializing_if = "Option::is_none")]
    fragment: Option<Fragment>,
    before: Values,
    after: Values,
}

#[derive(Serialize)]
struct Fragment {
    primitive: u32,
    /// Those of what setup made of the primitive, in pixels from the top left.
    corners: [[f64; 2]; 3],
    #[serde(flatten)]
    values: Values,
    verdict: &'static str,
    reason: String,
}

/// What a pixel holds, or a fragment brings.
#[derive(Clone, Copy, PartialEq, Serialize)]
struct Values {
    colour: [u8; 4],
    depth: u32,
    stencil: u8,
}

/// The story of a pixel in the replay's last frame.
pub fn pixel(replay: &mut Replay, Place([x, y]): Place) -> Result<Story> {
    replay.keep_last();
    let (frame, mut model) = (replay.frames.start, caught_up(replay)?);
    let (mut history, mut touches) = (None, Vec::new());
    let played = play(replay, &mut model, &mut |seen| {
        history.take_if(|_| seen.is_first);
        let history = history.get_or_insert_with(|| History::new(seen.config.clone(), [x, y]));
        let more = history.follow(seen.watched.memory, &seen.watched.step)?;
        touches.extend(more.iter().map(|touch| Touch::of(seen, touch)));
        Ok(())
    })?;
    let picture = replay::picture(&mut model, &played.picture)?;
    let Some(colour) = picture.get_pixel_checked(x, y) else {
        let (width, height) = picture.dimensions();
        return Err(Failure::new(format!(
            "frame {frame} has no pixel {x},{y}; choose from 0,0 to {},{}",
            width.saturating_sub(1),
            height.saturating_sub(1)
        )));
    };
    Ok(Story { frame, x, y, target: played.picture.colour, colour: colour.0, touches })
}

impl Touch {
    fn of(seen: &Seen, touch: &history::Touch) -> Self {
        let before = Values::from(touch.before);
        Self {
            draw: seen.number,
            target: seen.target.colour,
            sample: touch.sample,
            fragment: touch
                .fragment
                .as_ref()
                .map(|it| Fragment::of(it, before, seen.target.height)),
            before,
            after: touch.after.into(),
        }
    }
}

impl Fragment {
    fn of(fragment: &history::Fragment, stored: Values, height: u32) -> Self {
        let history::Fragment { colour, tested_with, operations, .. } = *fragment;
        let values = Values::from(Pixel { colour, depth_stencil: tested_with });
        let fails = |name, test, ours: u32, theirs: u32, digits| {
            let (ours, theirs) = (format!("{ours:0digits$x}"), format!("{theirs:0digits$x}"));
            (name, format!("fails the {name} test, {}", condition(test, &ours, &theirs)))
        };
        let ([.., alpha], stencil) = (colour, operations.stencil);
        let masked = |values: Values| u32::from(values.stencil & stencil.mask);
        let (verdict, reason) = match fragment.verdict {
            Verdict::Passed => ("passed", "passes".into()),
            Verdict::FailedAlpha => {
                let reference = operations.alpha_reference.into();
                fails("alpha", operations.alpha_test, alpha.into(), reference, 2)
            }
            Verdict::FailedStencil => {
                fails("stencil", stencil.test, masked(values), masked(stored), 2)
            }
            Verdict::FailedDepth => {
                fails("depth", operations.depth_test, values.depth, stored.depth, 6)
            }
            _ => ("discarded", "is discarded by a stipple, a mask or its coverage".into()),
        };
        let pixels = |digits: i32| f64::from(digits) / f64::from(1 << Window::FRACTION);
        let corners =
            fragment.primitive.corners.map(|[x, y]| [pixels(x), f64::from(height) - pixels(y)]);
        Self { primitive: fragment.number, corners, values, verdict, reason }
    }
}

/// What a test asks of two values.
fn condition(test: Comparison, ours: &str, theirs: &str) -> String {
    let sign = match test {
        Comparison::Never => return "which nothing passes".into(),
        Comparison::Always => return "which all pass".into(),
        Comparison::Less => "<",
        Comparison::Equal => "=",
        Comparison::LessOrEqual => "<=",
        Comparison::Greater => ">",
        Comparison::NotEqual => "!=",
        Comparison::GreaterOrEqual => ">=",
    };
    format!("which asks for {ours} {sign} {theirs}")
}

impl From<Pixel> for Values {
    fn from(Pixel { colour, depth_stencil: DepthStencil { depth, stencil } }: Pixel) -> Self {
        Self { colour, depth, stencil }
    }
}

/// In the words of a mismatch.
impl fmt::Display for Values {
    fn fmt(&self, to: &mut fmt::Formatter) -> fmt::Result {
        let Self { colour, depth, stencil } = *self;
        testbenches::lockstep::Pixel { colour, depth_stencil: DepthStencil { depth, stencil } }
            .fmt(to)
    }
}

impl fmt::Display for Touch {
    fn fmt(&self, to: &mut fmt::Formatter) -> fmt::Result {
        let sample = self.sample.map(|at| format!(", sample {at}")).unwrap_or_default();
        match &self.fragment {
            None => writeln!(to, "draw {}{sample}: a clear", self.draw)?,
            Some(Fragment { primitive, corners, values, reason, .. }) => {
                let corners = corners.map(|[x, y]| format!("{x:.2},{y:.2}")).join(" ");
                writeln!(to, "draw {}, primitive {primitive}{sample}: at {corners}", self.draw)?;
                writeln!(to, "  brings {values}, and {reason}")?;
            }
        }
        if self.after == self.before { Ok(()) } else { writeln!(to, "  leaves {}", self.after) }
    }
}

impl fmt::Display for Story {
    fn fmt(&self, to: &mut fmt::Formatter) -> fmt::Result {
        let Self { frame, x, y, target, colour, touches } = self;
        for run in touches.chunk_by(|a, b| a.target == b.target) {
            let Touch { target: address, before, .. } = &run[0];
            let name = if address == target { "the picture" } else { "another target" };
            writeln!(to, "In {name}, at {address:#x}, it starts as {before}.")?;
            run.iter().try_for_each(|touch| touch.fmt(to))?;
            writeln!(to)?;
        }
        if touches.is_empty() {
            writeln!(to, "Nothing touches it.")?;
        }
        let colour = u32::from_be_bytes(*colour);
        writeln!(to, "Frame {frame} shows rgba {colour:08x} at x {x} y {y} from the top left.")
    }
}
