//! Gathers everything that one draw reads, apart from its vertices and texels.

use isa::command::{Draw, DrawProjected};
use isa::format::Vector;
use isa::occlusion::ExtendedOperations;
use isa::shader::ShaderStage;
use isa::shading::{Shading, Stage};
use isa::state::{ClearState, ExtendedGeometryState, Rectangle, Target};
use isa::texture::ExtendedSampler;
use isa::vertex::Array;
use refmodel::command::{Step, Work};
use refmodel::geometry::Bound;
use refmodel::memory::Outside;
use refmodel::state::Blocks;

use super::value::Value;
use super::{Seen, caught_up, play, program};
use crate::failure::{Failure, Result};
use crate::replay::Replay;

type Members = Vec<(&'static str, Value)>;

/// The state of one draw of the replay's last frame.
pub fn state(replay: &mut Replay, draw: usize) -> Result<Value> {
    replay.keep_last();
    let (frame, mut model, mut found) = (replay.frames.start, caught_up(replay)?, None);
    let played = play(replay, &mut model, &mut |seen| {
        if seen.draws() && seen.number == draw {
            found = Some(members(frame, seen)?);
        }
        Ok(())
    })?;
    found.map(Value::Record).ok_or_else(|| match played.draws.checked_sub(1) {
        Some(last) => {
            Failure::new(format!("frame {frame} has no draw {draw}; choose from 0 to {last}"))
        }
        None => Failure::new(format!("frame {frame} has no draws; choose another with --frame")),
    })
}

fn members(frame: u64, seen: &Seen) -> std::result::Result<Members, Outside> {
    let memory = seen.watched.memory;
    let mut members = vec![
        ("frame", Value::Whole(frame as i64)),
        ("draw", Value::Whole(seen.number as i64)),
        ("address", Value::Address(seen.watched.address)),
        ("target", Value::of::<Target>(&seen.target)),
        ("samples", Value::Whole(seen.samples.into())),
    ];
    let (geometry, fragment) = match seen.watched.step {
        Step::Work(Work::Draw(job)) => {
            let Bound { program, constants, arrays, .. } = Bound::load(memory, &job)?;
            let listing = program.iter().map(|it| Value::Text(program::spell(it)));
            members.extend([
                ("command", Value::of::<Draw>(&job.draw)),
                ("arrays", Value::list::<Array>(&arrays)),
                ("program", Value::List(listing.collect())),
                ("constants", Value::list::<Vector>(&constants)),
            ]);
            (job.geometry, job.fragment)
        }
        Step::Projected(job) => {
            members.push(("command", Value::of::<DrawProjected>(&job.draw)));
            (job.geometry, job.fragment)
        }
        Step::Work(Work::Clear(clear)) => {
            let state = memory.load::<ClearState>(clear.state)?;
            members.push(("area", Value::of::<Rectangle>(&clear.area)));
            members.push(("clear", Value::of::<ClearState>(&state)));
            return Ok(members);
        }
        _ => return Ok(members),
    };
    let geometry = memory.load::<ExtendedGeometryState>(geometry)?;
    let blocks = Blocks::load(memory, seen.config, fragment)?;
    members.extend([
        ("geometry", Value::of::<ExtendedGeometryState>(&geometry)),
        ("samplers", Value::list::<ExtendedSampler>(&blocks.samplers)),
        ("shader", Value::list::<ShaderStage>(&blocks.shader)),
        ("stages", Value::list::<Stage>(&blocks.stages)),
        ("shading", Value::of::<Shading>(&blocks.shading)),
        ("operations", Value::of::<ExtendedOperations>(&blocks.operations)),
    ]);
    Ok(members)
}
