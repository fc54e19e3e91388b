//! Checks the geometry half.

mod clip;
mod cull;
mod pack;
mod project;
mod setup;

use isa::config::Feature;
use isa::format::Address;
use isa::state::{ExtendedGeometryState, GeometryState};
use rtl_gen::geometry::calculator::{Answer, Formula, Question, Reply};
use rtl_gen::geometry::records::{Parcel, Verdict};
use rtl_gen::geometry::{clip::CALCULATIONS as CLIPS, project::CALCULATIONS as PROJECTS};
use rtl_gen::vertex::token::{Token, TokenKind};

use super::{Checker, Level, Origin, Place, Site, Survey};
use crate::stages::geometry::answer;

pub fn watch(survey: &mut Survey, half: &Place) {
    let [clip, project, projected, cull, setup, pack, calculator] =
        ["clip", "project", "projected", "cull", "setup", "pack", "calculator"]
            .map(|it| half.part(it));
    let has_vertices = survey.config.host_vertices == 0;
    let mut clients = vec![(&setup, &rtl_gen::geometry::setup::CALCULATIONS[..])];
    if has_vertices {
        survey.watch(half, |site| check_states(site, &clip, &setup));
        survey.watch(&clip, clip::check);
        survey.watch(&project, project::check);
        clients.extend([(&project, &PROJECTS[..]), (&clip, &CLIPS)]);
    } else {
        survey.watch(&projected, project::number_projected);
    }
    let source = if has_vertices { "project.projected" } else { "projected.projected" };
    survey.watch(&cull, |site| cull::check(site, source));
    survey.watch(&setup, setup::check);
    survey.relay::<Verdict>(half, (&setup, "verdicts"), (&pack, "verdicts"));
    survey.watch(&pack, pack::check);
    if !has_vertices {
        survey.watch(&projected, |site| project::check_projected(site, &setup, &pack));
    }
    survey.watch(&calculator, check_calculator);
    for (client, names) in clients {
        for name in names {
            survey.watch(half, |site| check_sharing(site, client, name));
        }
    }
}

/// A parcel without the member that means nothing.
fn meaning(parcel: Parcel) -> Parcel {
    match parcel.is_primitive {
        true => Parcel { lane: Default::default(), ..parcel },
        false => Parcel { primitive: Default::default(), ..parcel },
    }
}

/// The state's flag that points have sizes of their own.
fn point_sizes(site: &mut Site) -> Level<bool> {
    site.level_if(site.config.has(Feature::PointSizes), "point_sizes")
}

/// The half's own work: it takes the starts of draws out of the tokens, and loads their states.
fn check_states(site: &mut Site, clip: &Place, setup: &Place) -> Checker {
    site.has_idle();
    let tokens = site.input_from::<Token>("tokens", "vertex.tokens");
    let passed = site.at(clip, |it| it.watched::<Token>("tokens"));
    site.blocks(passed);
    let (state, is_sized) =
        site.at(clip, |it| (it.level::<GeometryState>("state"), point_sizes(it)));
    let fragment = site.at(setup, |it| it.level::<Address>("fragment_state"));
    let mut start = None;
    Box::new(move |now| {
        if let Some(token) = now.peek(tokens).filter(|it| it.kind == TokenKind::Start) {
            start = now.take(tokens).map(|(_, origin)| (token.start, origin));
        }
        if let Some(found) = now.pop(passed) {
            let Some((token, origin)) = now.take(tokens) else { return now.surplus(passed) };
            now.compare::<Token>("tokens", origin, token, found)?;
            now.note(passed, origin);
            if let Some((start, origin)) = start.take()
                && let Ok(wanted) = now.memory.load::<ExtendedGeometryState>(start.geometry)
            {
                let sizes = wanted.extension.on(now.config).point_sizes;
                now.compare::<GeometryState>("state", origin, wanted.base, now.get(&state))?;
                now.compare::<bool>("point_sizes", origin, sizes, now.get(&is_sized))?;
                now.compare::<Address>(
                    "fragment_state",
                    origin,
                    start.fragment,
                    now.get(&fragment),
                )?;
            }
        }
        now.owes(passed, now.peek(tokens).map(|_| now.next_origin(tokens)));
        Ok(())
    })
}

fn check_calculator(site: &mut Site) -> Checker {
    site.serves_others(2);
    let (questions, replies) =
        (site.input::<Question>("questions"), site.output::<Reply>("replies"));
    Box::new(move |now| {
        if let Some(Question { client, formula }) = now.pop(questions) {
            now.expect(replies, Origin::default(), Reply { client, answer: answer(formula) });
        }
        Ok(())
    })
}

/// Each client of the calculator gets the answers to its own formulas.
fn check_sharing(site: &mut Site, client: &Place, name: &str) -> Checker {
    site.serves_others(1);
    let formulas = site.at(client, |it| it.input::<Formula>(&format!("{name}_formulas")));
    let answers = site.at(client, |it| it.output::<Answer>(&format!("{name}_answers")));
    Box::new(move |now| {
        now.pop(formulas)
            .into_iter()
            .for_each(|it| now.expect(answers, Origin::default(), answer(it)));
        Ok(())
    })
}
