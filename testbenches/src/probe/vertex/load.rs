//! Checks that a draw's bindings are on chip when it goes on.

use std::collections::VecDeque;

use isa::format::Vector;
use isa::stream::Job;
use isa::vertex::{Array, Instruction};
use refmodel::assemble::assemble;
use refmodel::geometry::Bound;
use rtl_gen::vertex::load::{ArrayEntry, ConstantEntry, InstructionEntry, Loaded, Program, Table};
use rtl_gen::vertex::token::Start;

use crate::probe::{Checker, Flow, Now, Site};
use crate::stages::vertex::named_outputs;

/// The entries of one kind, in both banks.
#[derive(Default)]
pub struct Banks<T>([Vec<T>; 2]);

impl<T: Copy + Default> Banks<T> {
    pub fn put(&mut self, bank: bool, index: u32, entry: T) {
        let (bank, index) = (&mut self.0[usize::from(bank)], index as usize);
        bank.resize(bank.len().max(index + 1), T::default());
        bank[index] = entry;
    }

    pub fn get(&self, table: Table) -> Vec<T> {
        let bank = &self.0[usize::from(table.bank)];
        (0..table.count as usize).map(|at| bank.get(at).copied().unwrap_or_default()).collect()
    }
}

/// The instructions and the constants that have passed a unit's ports.
pub struct Programs {
    entries: (Flow<InstructionEntry>, Flow<ConstantEntry>),
    instructions: Banks<Instruction>,
    constants: Banks<Vector>,
}

impl Programs {
    pub fn new(entries: (Flow<InstructionEntry>, Flow<ConstantEntry>)) -> Self {
        Self { entries, instructions: Banks::default(), constants: Banks::default() }
    }

    pub fn follow(&mut self, now: &mut Now) {
        if let Some(InstructionEntry { bank, index, instruction }) = now.pop(self.entries.0) {
            self.instructions.put(bank, index, instruction);
        }
        if let Some(ConstantEntry { bank, index, constant }) = now.pop(self.entries.1) {
            self.constants.put(bank, index, constant);
        }
    }

    pub fn get(&self, program: &Program) -> (Vec<Instruction>, Vec<Vector>) {
        (self.instructions.get(program.instructions), self.constants.get(program.constants))
    }
}

pub fn check(site: &mut Site) -> Checker {
    site.has_idle();
    let (jobs, draws) =
        (site.input_from::<Job>("jobs", "command.jobs"), site.watched::<Loaded>("draws"));
    let (entries, mut arrays) = (site.watched::<ArrayEntry>("arrays"), Banks::default());
    let mut programs = Programs::new((site.watched("instructions"), site.watched("constants")));
    let (mut due, mut is_fresh) = (VecDeque::new(), false);
    Box::new(move |now| {
        programs.follow(now);
        now.pop(entries).into_iter().for_each(|it| arrays.put(it.bank, it.index, it.array));
        if let Some((job, origin)) = now.take(jobs) {
            is_fresh |= job.fresh;
            if assemble(job.draw.mode, job.draw.count).next().is_some() {
                due.push_back((Job { fresh: std::mem::take(&mut is_fresh), ..job }, origin));
            }
        }
        if let Some(found) = now.pop(draws) {
            let Some((job, origin)) = due.pop_front() else { return now.surplus(draws) };
            now.note(draws, origin);
            let Ok(bound) = Bound::load(now.memory, &Job { geometry: 0, ..job }) else {
                return Ok(());
            };
            let inputs = bound.arrays.iter().fold(0, |bits, array| bits | 1 << array.input);
            let program =
                Program { inputs, outputs: named_outputs(&bound.program), ..found.program };
            let start = Start { geometry: job.geometry, fragment: job.fragment, fresh: job.fresh };
            now.compare::<Loaded>(
                "draws",
                origin,
                Loaded { draw: job.draw, start, program, ..found },
                found,
            )?;
            let (instructions, constants) = programs.get(&program);
            now.compare_all::<Array>("arrays", origin, &bound.arrays, &arrays.get(found.arrays))?;
            now.compare_all::<Vector>("constants", origin, &bound.constants, &constants)?;
            now.compare_all::<Instruction>("instructions", origin, &bound.program, &instructions)?;
        }
        now.owes(draws, due.front().map(|it| it.1));
        Ok(())
    })
}
