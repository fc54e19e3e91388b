//! Writes a vertex program's instructions much as NV_vertex_program spells them.

use isa::vertex::{Bank, Destination, Instruction, Operation, Output, Source};

const LANES: [char; 4] = ['x', 'y', 'z', 'w'];

pub fn spell(instruction: &Instruction) -> String {
    let Instruction { operation, destination, sources, .. } = instruction;
    let written = match operation {
        Operation::Arl => "A0.x".into(),
        _ => written(destination),
    };
    let read = sources[..arity(*operation)].iter().map(|source| read(instruction, source));
    let operands: Vec<_> = [written].into_iter().chain(read).collect();
    format!("{} {}", format!("{operation:?}").to_uppercase(), operands.join(", "))
}

fn arity(operation: Operation) -> usize {
    use Operation::*;
    match operation {
        Mov | Rcp | Rsq | Exp | Log | Lit | Arl => 1,
        Mul | Add | Dp3 | Dp4 | Dst | Min | Max | Slt | Sge => 2,
        Mad => 3,
    }
}

fn written(&Destination { is_output, register, mask }: &Destination) -> String {
    let name = match (is_output, Output::ALL.get(register as usize)) {
        (true, Some(output)) => format!("o[{output:?}]"),
        (true, None) => format!("o[{register}]"),
        (false, _) => format!("R{register}"),
    };
    let lanes: String =
        LANES.iter().zip(mask).filter_map(|(lane, on)| on.then_some(lane)).collect();
    if mask == [true; 4] { name } else { format!("{name}.{lanes}") }
}

fn read(&Instruction { input, constant, relative, .. }: &Instruction, source: &Source) -> String {
    let name = match source.bank {
        Bank::Temporary => format!("R{}", source.temporary),
        Bank::Input => format!("v[{input}]"),
        Bank::Constant if relative => format!("c[A0.x{constant:+}]"),
        Bank::Constant => format!("c[{constant}]"),
    };
    let lanes = source.swizzle.map(|lane| LANES[lane as usize]);
    let swizzle = match lanes {
        LANES => String::new(),
        [first, ..] if lanes == [first; 4] => format!(".{first}"),
        _ => format!(".{}", String::from_iter(lanes)),
    };
    format!("{}{name}{swizzle}", if source.negate { "-" } else { "" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn masks_swizzles_signs_and_the_address_register_are_spelt() {
        let source = |bank, swizzle, negate| Source { bank, temporary: 7, swizzle, negate };
        let mad = Instruction {
            operation: Operation::Mad,
            destination: Destination {
                is_output: true,
                register: 1,
                mask: [true, false, true, false],
            },
            sources: [
                source(Bank::Input, [0, 1, 2, 3], false),
                source(Bank::Constant, [3; 4], true),
                source(Bank::Temporary, [1, 2, 0, 3], false),
            ],
            input: 2,
            constant: -4,
            relative: true,
        };
        assert_eq!(spell(&mad), "MAD o[Primary].xz, v[2], -c[A0.x-4].w, R7.yzxw");
        assert_eq!(spell(&Instruction { operation: Operation::Arl, ..mad }), "ARL A0.x, v[2]");
    }
}
