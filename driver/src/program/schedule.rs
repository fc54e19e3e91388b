//! Orders a program's steps so that dependent ones lie apart, and gives temporaries registers.

use super::builder::{Place, Step, Value};
use alloc::vec::Vec;
use isa::vertex::{Bank, Destination, Instruction, Source, TEMPORARIES};

/// A result that is this many instructions old no longer delays the one that reads it.
const LATENCY: usize = 4;
/// How far ahead to look for independent work. Looking farther keeps more temporaries alive, so
/// the longest programs fall back on less. In their written order all fit.
const WINDOWS: [usize; 4] = [16, 8, 4, 1];

pub(super) fn schedule(steps: &[Step]) -> Vec<Instruction> {
    let allocated = WINDOWS.iter().find_map(|&window| allocate(&order(steps, window)));
    allocated.expect("a program in its written order fits the temporaries")
}

/// Takes each time, of the next `window` steps, the one that has been able to run for longest.
fn order(steps: &[Step], window: usize) -> Vec<&Step> {
    let mut waiting: Vec<&Step> = steps.iter().collect();
    let mut ordered: Vec<&Step> = Vec::new();
    while !waiting.is_empty() {
        let is_ready = |&at: &usize| !waiting[..at].iter().any(|it| waiting[at].reads(it.place));
        let delay = |&at: &usize| {
            let mut recent = ordered.iter().rev().take(LATENCY);
            recent.position(|step| waiting[at].reads(step.place)).map_or(0, |age| LATENCY - age)
        };
        let next = (0..window.min(waiting.len())).filter(is_ready).min_by_key(delay);
        ordered.push(waiting.remove(next.unwrap_or(0)));
    }
    ordered
}

/// The instructions, unless too many temporaries are alive at once.
fn allocate(steps: &[&Step]) -> Option<Vec<Instruction>> {
    let mut registers: [Option<Place>; TEMPORARIES] = [None; TEMPORARIES];
    let find = |registers: &[Option<Place>], place| registers.iter().position(|&it| it == place);
    let mut instructions = Vec::new();
    for (at, step) in steps.iter().enumerate() {
        let mut instruction = Instruction { operation: step.operation, ..Instruction::default() };
        for (source, &value) in instruction.sources.iter_mut().zip(&step.sources) {
            let Value { bank, index, swizzle, negate } = value;
            *source = Source { bank, temporary: 0, swizzle, negate };
            match bank {
                Bank::Temporary => source.temporary = find(&registers, Some(value.into()))? as u32,
                Bank::Input => instruction.input = index as u32,
                Bank::Constant => instruction.constant = index as i32,
            }
        }
        for register in &mut registers {
            register.take_if(|&mut place| !steps[at + 1..].iter().any(|later| later.reads(place)));
        }
        let (is_output, register) = match step.place {
            Place::Output(output) => (true, output as usize),
            Place::Temporary(_) => {
                let register = find(&registers, Some(step.place)).or(find(&registers, None))?;
                registers[register] = Some(step.place);
                (false, register)
            }
        };
        instruction.destination =
            Destination { is_output, register: register as u32, mask: step.mask };
        instructions.push(instruction);
    }
    Some(instructions)
}
