//! Checks clipping. The slots of the vertices that it makes are its own choice.

use std::collections::{HashMap, VecDeque};

use isa::field::Field;
use isa::format::Scaled;
use isa::state::GeometryState;
use refmodel::clip::Corner;
use refmodel::scaled::canonical;
use refmodel::vertex_engine::Vertex;
use rtl_gen::geometry::records::{Joined, Lane, LaneName, Parcel};
use rtl_gen::vertex::token::{Figure, Slot, Token, TokenKind};

use super::point_sizes;
use crate::probe::{Checked, Checker, Now, Origin, Site};
use crate::stages::geometry::{is_outlined, lane_of, pieces, sized_lane_names};
use crate::stages::vertex::assembled;

/// Slots from here on hold vertices that clipping made.
const FIRST_NEW_SLOT: u32 = 1 << Slot::BITS;

enum Due {
    Lane(Lane),
    /// Its corners and its provoking vertex, and whether it starts the stipple again.
    Piece(Vec<Corner>, bool),
}

fn in_one_form(lane: Lane) -> Lane {
    Lane { value: canonical(Scaled(lane.value)).0, ..lane }
}

fn lane(slot: u32, name: LaneName, vertex: &Vertex) -> Lane {
    in_one_form(Lane { slot, name, value: lane_of(vertex, name).0 })
}

/// What has left the unit.
#[derive(Default)]
struct Sent(HashMap<(u32, LaneName), Lane>);

impl Sent {
    fn check_piece(
        &self,
        now: &Now,
        (state, names): (&GeometryState, &[LaneName]),
        (origin, corners, restart): (Origin, &[Corner], bool),
        found: Joined,
    ) -> Checked {
        let figure = Figure::ALL[corners.len() - 2];
        let mut wanted = Joined { figure, restart, ..found };
        wanted.corners[figure as usize + 1..].fill(found.corners[0]);
        if figure == Figure::Triangle && is_outlined(state) {
            wanted.boundaries = std::array::from_fn(|at| corners[at].1);
        }
        now.compare::<Joined>("clipped_primitive", origin, wanted, found)?;
        let slots = found.corners[..=figure as usize].iter().chain([&found.provoking]);
        for (&slot, (vertex, _)) in slots.zip(corners) {
            for &name in names {
                let wanted = lane(slot, name, vertex);
                let Some(&sent) = self.0.get(&(slot, name)) else {
                    return now.missing(origin, format!("the vertex in slot {slot}"));
                };
                now.compare::<Lane>("clipped_lane", origin, wanted, sent)?;
            }
        }
        Ok(())
    }
}

pub fn check(site: &mut Site) -> Checker {
    site.has_idle();
    let (state, is_sized) = (site.level::<GeometryState>("state"), point_sizes(site));
    let tokens = site.input_from::<Token>("tokens", "geometry.clip.tokens");
    let clipped = site.watched::<Parcel>("clipped");
    let mut vertices = vec![Vertex::default(); FIRST_NEW_SLOT as usize];
    let (mut open, mut must_restart) = (None::<(Vertex, Origin)>, false);
    let (mut due, mut sent, mut latest) = (VecDeque::new(), Sent::default(), Origin::default());
    // A vertex's first lanes leave before its last output has come.
    let mut early = VecDeque::new();
    Box::new(move |now| {
        let bound = |now: &Now| {
            let state = now.get(&state);
            (state, sized_lane_names(&state, now.get(&is_sized)))
        };
        if let Some((token, origin)) = now.take(tokens) {
            if token.kind == TokenKind::Primitive {
                let slots = &token.corners[..=token.outline.figure as usize];
                let given: Vec<_> = slots.iter().map(|&slot| vertices[slot as usize]).collect();
                must_restart |= token.outline.restart;
                for piece in pieces(&now.get(&state), assembled(token.outline), &given) {
                    due.push_back((origin, Due::Piece(piece, std::mem::take(&mut must_restart))));
                }
            } else {
                let (vertex, _) = open.get_or_insert((Vertex::default(), origin));
                vertex[token.written.output] = token.written.value;
                if let Some((vertex, _)) = open.take_if(|_| token.written.last) {
                    vertices[token.slot as usize] = vertex;
                    let lanes =
                        bound(now).1.into_iter().map(|name| lane(token.slot, name, &vertex));
                    due.extend(lanes.map(|lane| (origin, Due::Lane(lane))));
                }
            }
        }
        if let Some(parcel) = now.pop(clipped) {
            latest = due.get(early.len()).map(|it| it.0).or(open.map(|it| it.1)).unwrap_or(latest);
            now.note(clipped, latest);
            early.push_back(parcel);
        }
        while let Some(&Parcel { is_primitive, lane, primitive }) = early.front() {
            let lane = in_one_form(lane);
            match (is_primitive, due.front()) {
                (false, _) if lane.slot >= FIRST_NEW_SLOT => {}
                (_, None) if open.is_some() => break,
                (_, None) => return now.surplus(clipped),
                (false, Some((origin, Due::Lane(wanted)))) => {
                    now.compare::<Lane>("clipped_lane", *origin, *wanted, lane)?;
                }
                (true, Some((origin, Due::Piece(corners, restart)))) => {
                    let (state, names) = bound(now);
                    sent.check_piece(
                        now,
                        (&state, &names),
                        (*origin, corners, *restart),
                        primitive,
                    )?;
                }
                (_, Some((origin, _))) => {
                    now.compare::<bool>(
                        "clipped_is_primitive",
                        *origin,
                        !is_primitive,
                        is_primitive,
                    )?;
                }
            }
            if is_primitive || lane.slot < FIRST_NEW_SLOT {
                due.pop_front();
            }
            sent.0.extend((!is_primitive).then_some(((lane.slot, lane.name), lane)));
            early.pop_front();
        }
        now.owes(clipped, due.front().map(|it| it.0));
        Ok(())
    })
}
