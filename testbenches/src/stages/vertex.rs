//! What the vertex half sends for the model's vertices and primitives.

use isa::vertex::{Instruction, Operation, Output};
use refmodel::assemble::{Assembled, Boundary};
use refmodel::vertex_engine::Vertex;
use rtl_gen::vertex::token::{self, Figure, Outline, Written};

/// The outputs that an instruction names, a bit for each.
pub fn named_outputs(program: &[Instruction]) -> u32 {
    let writes = program.iter().filter(|it| it.operation != Operation::Arl);
    let outputs = writes.map(|it| it.destination).filter(|it| it.is_output);
    outputs.fold(0, |bits, it| bits | 1 << it.register) % (1 << Output::ALL.len())
}

/// What the engine sends of a vertex.
pub fn written(program: &[Instruction], vertex: &Vertex) -> Vec<Written> {
    let sent = named_outputs(program) | 1 << Output::Position as u32;
    let outputs = Output::ALL.iter().filter(|&&output| sent >> output as u32 & 1 == 1);
    let written =
        |&output| Written { output, value: vertex[output], last: sent >> output as u32 == 1 };
    outputs.map(written).collect()
}

/// A primitive apart from its corners.
pub fn outline(primitive: &Assembled) -> Outline {
    match *primitive {
        Assembled::Point(_) => Outline::default(),
        Assembled::Line { restart, .. } => {
            Outline { figure: Figure::Line, restart, ..Outline::default() }
        }
        Assembled::Triangle { edges, restart, .. } => {
            let edges = edges.map(|edge| match edge {
                Boundary::Never => token::Boundary::Never,
                Boundary::Flagged => token::Boundary::Flagged,
                Boundary::Always => token::Boundary::Always,
            });
            Outline { figure: Figure::Triangle, edges, restart }
        }
    }
}

/// The reverse, for a primitive whose corners are the draw's first vertices.
pub fn assembled(Outline { figure, edges, restart }: Outline) -> Assembled {
    let edges = edges.map(|edge| match edge {
        token::Boundary::Never => Boundary::Never,
        token::Boundary::Flagged => Boundary::Flagged,
        token::Boundary::Always => Boundary::Always,
    });
    match figure {
        Figure::Point => Assembled::Point(0),
        Figure::Line => Assembled::Line { ends: [0, 1], restart },
        Figure::Triangle => Assembled::Triangle { corners: [0, 1, 2], edges, restart },
    }
}
