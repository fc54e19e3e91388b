//! Checks setup.

use std::collections::VecDeque;

use isa::config::Feature;
use isa::format::{Address, DashPhase, Scaled, Width};
use isa::state::{GeometryState, PolygonMode};
use isa::stream::Primitive;
use refmodel::project::{Attributes, Place};
use refmodel::setup::{Setup, polygon_offset};
use rtl_gen::geometry::records::{Placed, Verdict};
use rtl_gen::vertex::token::Figure;

use super::point_sizes;
use crate::probe::{Checker, Site};
use crate::stages::geometry::is_back;

/// Attributes that tell which corner they belong to.
fn marked(corner: usize) -> Attributes {
    Attributes { fog: Scaled(corner as u32), ..Attributes::default() }
}

pub fn check(site: &mut Site) -> Checker {
    site.has_idle();
    let (state, is_sized) = (site.level::<GeometryState>("state"), point_sizes(site));
    let fragment_state = site.level::<Address>("fragment_state");
    let is_bare = site.config.host_vertices == 1;
    let (starts, given_phase) = (
        site.level_if::<bool>(is_bare, "starts"),
        site.level_if::<DashPhase>(is_bare, "dash_phase"),
    );
    let figures = site.input_from::<Placed>("placed", "cull.placed");
    let sizes = site.config.has(Feature::PointSizes).then(|| site.input::<Width>("sizes"));
    let (verdicts, primitives) =
        (site.watched::<Verdict>("verdicts"), site.output::<Primitive>("primitives"));
    // The latest triangle's face and offset, which its outline shares.
    let (mut phase, mut outlined, mut due) = (0, (false, 0), VecDeque::new());
    Box::new(move |now| {
        if now.get(&starts) {
            phase = now.get(&given_phase);
        }
        let sizes = sizes.filter(|_| {
            now.peek(figures).is_some_and(|it| it.figure == Figure::Point) && now.get(&is_sized)
        });
        if sizes.is_none_or(|it| now.queued(it) > 0)
            && let Some((placed, origin)) = now.take(figures)
        {
            let state = now.get(&state);
            let mut setup = Setup::new(&state, now.get(&fragment_state));
            setup.set_dash_phase(if placed.restart { 0 } else { phase });
            let places = placed.corners.map(|it| Place { position: it.position, depth: it.depth });
            let (mut back, offset) = if placed.outlines { outlined } else { (false, 0) };
            let ready = match placed.figure {
                Figure::Point => {
                    let size = sizes.and_then(|it| now.pop(it)).unwrap_or(state.point_size);
                    setup.sized_point(places[0], size, offset, marked(0))
                }
                Figure::Line => setup.line([places[0], places[1]], offset, [0, 1].map(marked)),
                Figure::Triangle => {
                    back = is_back(&state, &places);
                    let mode = if back { state.back_mode } else { state.front_mode };
                    let is_offset = state.offset.modes.get(mode as usize) == Some(&true);
                    outlined =
                        (back, if is_offset { polygon_offset(&state.offset, &places) } else { 0 });
                    setup.triangle(places, outlined.1, marked).filter(|_| mode == PolygonMode::Fill)
                }
            };
            phase = setup.dash_phase();
            let is_triangle = placed.figure == Figure::Triangle;
            let turned = ready
                .filter(|_| placed.figure != Figure::Point)
                .map(|it| it.attributes[1] != marked(1));
            due.push_back((
                origin,
                Verdict { is_triangle, drawn: ready.is_some(), turned: false, back },
                turned,
            ));
            ready.into_iter().for_each(|it| now.expect(primitives, origin, it.primitive));
        }
        if let Some(found) = now.pop(verdicts) {
            let Some((origin, wanted, turned)) = due.pop_front() else {
                return now.surplus(verdicts);
            };
            let wanted = Verdict { turned: turned.unwrap_or(found.turned), ..wanted };
            now.compare::<Verdict>("verdicts", origin, wanted, found)?;
            now.note(verdicts, origin);
        }
        now.owes(verdicts, due.front().map(|it| it.0));
        Ok(())
    })
}
