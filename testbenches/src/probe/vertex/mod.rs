//! Checks the vertex half.

mod cache;
mod engine;
mod load;

use std::collections::VecDeque;

use isa::command::Draw;
use isa::vertex::ORIGIN;
use refmodel::assemble::assemble;
use refmodel::vertex_fetch::{fetch, vertex_number};
use rtl_gen::vertex::assemble::Corner;
use rtl_gen::vertex::cache::{Missed, Slotted};
use rtl_gen::vertex::engine::Batch;
use rtl_gen::vertex::fetch::Attribute;
use rtl_gen::vertex::index::Numbered;
use rtl_gen::vertex::load::{ArrayEntry, Loaded, Program, Table};
use rtl_gen::vertex::token::{Figure, Token, TokenKind, Written};

use super::{Checker, Origin, Place, Site, Survey};
use crate::stages::vertex::outline;
use load::Banks;

/// A [`Numbered`] vertex says of no more than so many that they follow it.
const MOST_LEFT: u32 = 7;

pub fn watch(survey: &mut Survey, half: &Place) {
    let [load, index, assemble, cache, fetch] =
        ["vertex_load", "vertex_index", "assemble", "vertex_cache", "vertex_fetch"]
            .map(|it| half.part(it));
    let count = survey.config.vertex_engines;
    let engines = half.part(if count == 1 { "vertex_engine" } else { "vertex_engines" });
    let draws = (&load, "draws");

    survey.watch(&load, load::check);
    survey.relay_as::<Loaded, Draw>(half, draws, (&index, "draws"), |it| Some(it.draw));
    survey.watch(&index, check_index);
    survey.watch(&assemble, |site| check_assemble(site, &index));
    survey.watch(&cache, cache::check);
    survey.relay_as::<Loaded, Table>(half, draws, (&fetch, "tables"), |it| Some(it.arrays));
    survey.relay_as::<Loaded, Program>(half, draws, (&engines, "programs"), |it| Some(it.program));
    survey.relay::<Batch>(half, (&cache, "batches"), (&engines, "batches"));
    survey.watch(half, |site| check_admission(site, &cache, &fetch));
    survey.watch(&fetch, check_fetch);
    survey.watch(&engines, |site| engine::check(site, &cache, 0, 1));
    for at in (0..count).filter(|_| count > 1) {
        survey.watch(&engines.copy("vertex_engine", at), |site| {
            engine::check(site, &cache, at, count)
        });
    }
    survey.watch(half, |site| check_tokens(site, [&load, &assemble, &cache, &engines]));
}

fn check_index(site: &mut Site) -> Checker {
    site.has_idle();
    let draws = site.input_from::<Draw>("draws", "vertex_load.draws");
    let vertices = site.output::<Numbered>("vertices");
    Box::new(move |now| {
        let Some((draw, origin)) = now.take(draws) else { return Ok(()) };
        for at in 0..draw.count {
            let Ok(number) = vertex_number(now.memory, &draw, at) else { break };
            let vertex =
                Numbered { number, mode: draw.mode, left: (draw.count - 1 - at).min(MOST_LEFT) };
            now.expect(vertices, Origin { vertex: Some(number), ..origin }, vertex);
        }
        Ok(())
    })
}

fn check_assemble(site: &mut Site, index: &Place) -> Checker {
    let draws = site.at(index, |it| it.input_from::<Draw>("draws", "vertex_load.draws"));
    let (vertices, corners) =
        (site.input::<Numbered>("vertices"), site.output::<Corner>("corners"));
    // The draw's numbers so far, and each corner that is still to come, with its vertex's position.
    let (mut count, mut numbers, mut due) = (0, Vec::new(), VecDeque::new());
    Box::new(move |now| {
        let Some(vertex) = now.pop(vertices) else { return Ok(()) };
        if numbers.len() == count {
            let Some((draw, origin)) = now.take(draws) else { return Ok(()) };
            (count, numbers) = (draw.count as usize, Vec::new());
            let mut primitives = assemble(draw.mode, draw.count).zip(0..).peekable();
            while let Some((primitive, number)) = primitives.next() {
                let (outline, last) = (outline(&primitive), primitives.peek().is_none());
                due.extend(primitive.positions().iter().zip(0..).map(|(&position, index)| {
                    let origin = Origin { primitive: Some(number), ..origin };
                    (position as usize, origin, Corner { number: 0, index, outline, last })
                }));
            }
        }
        numbers.push(vertex.number);
        while let Some(&(position, origin, corner)) = due.front()
            && let Some(&number) = numbers.get(position)
        {
            now.expect(
                corners,
                Origin { vertex: Some(number), ..origin },
                Corner { number, ..corner },
            );
            due.pop_front();
        }
        Ok(())
    })
}

/// A miss is fetched only once the engine has room for it.
fn check_admission(site: &mut Site, cache: &Place, fetch: &Place) -> Checker {
    site.waits_for_others();
    let misses = site.at(cache, |it| it.input_from::<Missed>("misses", "vertex_cache.misses"));
    let admitted = site.at(fetch, |it| it.output::<Missed>("vertices"));
    Box::new(move |now| {
        now.take(misses).into_iter().for_each(|(miss, origin)| now.expect(admitted, origin, miss));
        Ok(())
    })
}

fn check_fetch(site: &mut Site) -> Checker {
    let (entries, tables) = (site.input::<ArrayEntry>("arrays"), site.input::<Table>("tables"));
    let vertices = site.input_from::<Missed>("vertices", "vertex_cache.misses");
    let attributes = site.output::<Attribute>("attributes");
    let (mut banks, mut arrays) = (Banks::default(), Vec::new());
    Box::new(move |now| {
        now.pop(entries).into_iter().for_each(|it| banks.put(it.bank, it.index, it.array));
        if now.peek(vertices).is_some_and(|vertex| vertex.first) {
            let Some(table) = now.pop(tables) else { return Ok(()) };
            arrays = banks.get(table);
        }
        let Some((vertex, origin)) = now.take(vertices) else { return Ok(()) };
        if arrays.is_empty() {
            now.expect(attributes, origin, Attribute { input: 0, value: ORIGIN, last: true });
        }
        for (at, array) in arrays.iter().enumerate() {
            let Ok(inputs) = fetch(now.memory, &[*array], vertex.number) else { break };
            let (input, last) = (array.input, at + 1 == arrays.len());
            now.expect(
                attributes,
                origin,
                Attribute { input, value: inputs[input as usize], last },
            );
        }
        Ok(())
    })
}

/// A token without the members that its kind does not name.
fn meaning(token: Token) -> Token {
    let Token { kind, start, slot, written, outline, corners } = token;
    let blank = Token { kind, ..Token::default() };
    match kind {
        TokenKind::Start => Token { start, ..blank },
        TokenKind::Output => Token { slot, written, ..blank },
        TokenKind::Primitive => Token { outline, corners, ..blank },
    }
}

/// The half's own work: it puts starts, vertices and primitives in one order, and counts triangles.
fn check_tokens(site: &mut Site, [load, assemble, cache, engines]: [&Place; 4]) -> Checker {
    site.has_idle();
    let draws = site.at(load, |it| it.input_from::<Loaded>("draws", "vertex_load.draws"));
    let corners = site.at(assemble, |it| it.input::<Corner>("corners"));
    let primitives =
        site.at(cache, |it| it.input_from::<Slotted>("primitives", "vertex_cache.primitives"));
    let source = format!("{}.outputs", engines.unit);
    let outputs = site.at(engines, |it| it.input_from::<Written>("outputs", &source));
    let (tokens, triangles) = (site.output_as::<Token>("tokens", meaning), site.pulses("triangle"));
    site.when_taken(corners);
    let (mut has_started, mut sent, mut slot) = (false, 0, 0);
    Box::new(move |now| {
        if now.pop(corners).is_some_and(|it| it.index == Figure::Triangle as u32) {
            now.expect(triangles, Origin::default(), true);
        }
        loop {
            let mut token = Token::default();
            let origin = if !has_started && let Some((draw, origin)) = now.take(draws) {
                (token.start, has_started) = (draw.start, true);
                origin
            } else if now.peek(primitives).is_some_and(|it| it.missed > sent) {
                let Some((written, origin)) = now.take(outputs) else { return Ok(()) };
                (token.kind, token.slot, token.written) = (TokenKind::Output, slot, written);
                sent += u32::from(written.last);
                slot = (slot + u32::from(written.last)) % now.config.vertex_cache;
                origin
            } else {
                let Some((it, origin)) = now.take(primitives) else { return Ok(()) };
                (token.kind, token.outline, token.corners) =
                    (TokenKind::Primitive, it.outline, it.corners);
                (sent, has_started) = (0, !it.last);
                origin
            };
            now.expect(tokens, origin, token);
        }
    })
}
