//! Checks a vertex engine, or several behind the ports of one.

use std::collections::VecDeque;

use isa::vertex::{INPUTS, ORIGIN};
use refmodel::vertex_engine::run;
use rtl_gen::vertex::cache::Missed;
use rtl_gen::vertex::engine::Batch;
use rtl_gen::vertex::fetch::Attribute;
use rtl_gen::vertex::load::Program;
use rtl_gen::vertex::token::Written;

use super::load::Programs;
use crate::probe::{Checker, Origin, Place, Site};
use crate::stages::vertex::written;

/// The engine has every `stride`-th of the vertices that the `cache` misses, from the `first` on.
pub fn check(site: &mut Site, cache: &Place, first: u32, stride: u32) -> Checker {
    let misses = site.at(cache, |it| it.input_from::<Missed>("misses", "vertex_cache.misses"));
    let mut banks = Programs::new((site.input("instructions"), site.input("constants")));
    let (programs, batches) = (site.input::<Program>("programs"), site.input::<Batch>("batches"));
    let (attributes, outputs) =
        (site.input::<Attribute>("attributes"), site.output::<Written>("outputs"));
    let [consumed, finished] = ["consumed", "finished"].map(|it| site.pulses(it));
    // One of several engines may be done with its share before the whole batch has come.
    site.may_lead(consumed);
    site.may_lead(outputs);
    let (mut inputs, mut vertices, mut number) =
        ([ORIGIN; INPUTS], VecDeque::new(), first as usize);
    Box::new(move |now| {
        now.pop(misses);
        banks.follow(now);
        if let Some(Attribute { input, value, last }) = now.pop(attributes) {
            inputs[input as usize] = value;
            vertices.extend(last.then(|| std::mem::replace(&mut inputs, [ORIGIN; INPUTS])));
        }
        while let Some(batch) = now.peek(batches).filter(|it| it.count as usize <= vertices.len())
            && let Some(program) = now.peek(programs)
        {
            let (instructions, constants) = banks.get(&program);
            for inputs in vertices.drain(..batch.count as usize) {
                let origin = now.origin(misses, number);
                for output in written(&instructions, &run(&instructions, &constants, &inputs)) {
                    now.expect(outputs, origin, output);
                }
                now.expect(consumed, origin, true);
                number += stride as usize;
            }
            now.pop(batches);
            if batch.last {
                now.pop(programs);
                now.expect(finished, Origin::default(), true);
            }
        }
        Ok(())
    })
}
