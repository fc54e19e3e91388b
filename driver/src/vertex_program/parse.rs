//! Reads a program's text (NV_vertex_program, 2.14.1.7 and 2.14.4).
//!
//! White space and comments may stand between any two tokens, and none is needed.

use super::code::{Code, PARAMETERS, TEMPORARIES, Written};
use crate::vertex::{Attribute, Attributes};
use alloc::vec::Vec;
use isa::vertex::Operation::{self, *};
use isa::vertex::{Bank, Destination, Instruction, Source};

const MAX_INSTRUCTIONS: usize = 128;
/// The farthest that a relative address reaches back. Forward it is one less.
const MAX_OFFSET: u32 = 64;
const LANES: [&str; 4] = ["x", "y", "z", "w"];

/// Each operation with the number of its sources.
const OPERATIONS: [(&str, Operation, usize); 17] = [
    ("ARL", Arl, 1),
    ("MOV", Mov, 1),
    ("LIT", Lit, 1),
    ("RCP", Rcp, 1),
    ("RSQ", Rsq, 1),
    ("EXP", Exp, 1),
    ("LOG", Log, 1),
    ("MUL", Mul, 2),
    ("ADD", Add, 2),
    ("DP3", Dp3, 2),
    ("DP4", Dp4, 2),
    ("DST", Dst, 2),
    ("MIN", Min, 2),
    ("MAX", Max, 2),
    ("SLT", Slt, 2),
    ("SGE", Sge, 2),
    ("MAD", Mad, 3),
];

/// The attributes that have names.
const ATTRIBUTES: [(&str, Attribute); 14] = [
    ("OPOS", Attribute::POSITION),
    ("WGHT", Attribute::WEIGHT),
    ("NRML", Attribute::NORMAL),
    ("COL0", Attribute::COLOUR),
    ("COL1", Attribute::SECONDARY),
    ("FOGC", Attribute::FOG),
    ("TEX0", Attribute::coordinates(0)),
    ("TEX1", Attribute::coordinates(1)),
    ("TEX2", Attribute::coordinates(2)),
    ("TEX3", Attribute::coordinates(3)),
    ("TEX4", Attribute::coordinates(4)),
    ("TEX5", Attribute::coordinates(5)),
    ("TEX6", Attribute::coordinates(6)),
    ("TEX7", Attribute::coordinates(7)),
];

/// A value, or the offset of the first error in the text.
type Parsed<T = ()> = Result<T, usize>;

/// Parses a vertex program or a vertex state program.
pub(super) fn parse(text: &[u8], is_state: bool) -> Parsed<Code> {
    let mut parser = Parser { text, at: 0, is_state, inputs: Attributes::default() };
    parser.expect(if is_state { "!!VSP1.0" } else { "!!VP1.0" })?;
    let mut instructions = Vec::from([parser.instruction()?]);
    while !parser.accept("END") {
        parser.require(instructions.len() < MAX_INSTRUCTIONS)?;
        instructions.push(parser.instruction()?);
    }
    let is_over = parser.next_token() == text.len();
    parser.require(is_over)?;
    let code = Code::new(instructions, parser.inputs);
    let has_result = match is_state {
        true => code.written_parameters().next().is_some(),
        false => code.writes(Written::POSITION),
    };
    parser.require(has_result).map(|()| code)
}

struct Parser<'a> {
    text: &'a [u8],
    at: usize,
    is_state: bool,
    inputs: Attributes,
}

impl Parser<'_> {
    /// Skips white space and comments, and gives the offset.
    fn next_token(&mut self) -> usize {
        let mut in_comment = false;
        while let Some(&byte) = self.text.get(self.at) {
            match byte {
                b'\n' | b'\r' => in_comment = false,
                b'#' => in_comment = true,
                b' ' | b'\t' => {}
                _ if in_comment => {}
                _ => break,
            }
            self.at += 1;
        }
        self.at
    }

    /// Fails at the next token unless the condition holds.
    fn require(&mut self, condition: bool) -> Parsed {
        if condition { Ok(()) } else { Err(self.next_token()) }
    }

    fn accept(&mut self, token: &str) -> bool {
        let is_next = self.text[self.next_token()..].starts_with(token.as_bytes());
        self.at += if is_next { token.len() } else { 0 };
        is_next
    }

    fn expect(&mut self, token: &str) -> Parsed {
        let is_next = self.accept(token);
        self.require(is_next)
    }

    /// Takes one of these tokens, and gives its place among them.
    fn one_of<'t>(&mut self, tokens: impl IntoIterator<Item = &'t str>) -> Parsed<usize> {
        tokens.into_iter().position(|token| self.accept(token)).ok_or(self.at)
    }

    /// Takes the digits that come next, if they make a number below `limit`.
    fn digits(&mut self, limit: u32) -> Option<u32> {
        let rest = &self.text[self.at..];
        let digits = &rest[..rest.iter().take_while(|byte| byte.is_ascii_digit()).count()];
        let number = str::from_utf8(digits).ok()?.parse().ok().filter(|&number| number < limit)?;
        self.at += digits.len();
        Some(number)
    }

    fn number(&mut self, limit: u32) -> Parsed<u32> {
        let start = self.next_token();
        self.digits(limit).ok_or(start)
    }

    /// What `inside` takes between square brackets.
    fn indexed<T>(&mut self, inside: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.expect("[")?;
        let index = inside(self)?;
        self.expect("]").map(|()| index)
    }

    fn instruction(&mut self) -> Parsed<Instruction> {
        let (_, operation, sources) = OPERATIONS[self.one_of(OPERATIONS.map(|it| it.0))?];
        let mut instruction = Instruction { operation, ..Instruction::default() };
        if operation == Arl {
            self.expect("A0").and_then(|()| self.address_lane())?;
        } else {
            instruction.destination = self.destination()?;
        }
        for operand in 0..sources {
            self.expect(",")?;
            instruction.sources[operand] = self.source(&mut instruction)?;
        }
        self.expect(";").map(|()| instruction)
    }

    fn address_lane(&mut self) -> Parsed {
        self.expect(".")?;
        self.expect("x")
    }

    fn temporary(&mut self) -> Parsed<u32> {
        let start = self.next_token();
        self.expect("R")?;
        let is_padded = matches!(self.text[self.at..], [b'0', b'0'..=b'9', ..]);
        self.digits(TEMPORARIES).filter(|_| !is_padded).ok_or(start)
    }

    fn destination(&mut self) -> Parsed<Destination> {
        let is_output = self.accept(if self.is_state { "c" } else { "o" });
        let register = match (is_output, self.is_state) {
            (true, true) => self.indexed(|it| it.number(PARAMETERS as u32))?,
            (true, false) => self.indexed(|it| it.one_of(Written::NAMES))? as u32,
            (false, _) => self.temporary()?,
        };
        let mask = if self.accept(".") { LANES.map(|lane| self.accept(lane)) } else { [true; 4] };
        self.require(mask.contains(&true)).map(|()| Destination { is_output, register, mask })
    }

    /// Takes an operand of an instruction, which may read one attribute and one parameter.
    fn source(&mut self, instruction: &mut Instruction) -> Parsed<Source> {
        let (negate, start, before) = (self.accept("-"), self.next_token(), *instruction);
        let (bank, temporary) = if self.accept("v") {
            instruction.input = self.indexed(Self::attribute)?;
            (Bank::Input, 0)
        } else if self.accept("c") {
            (instruction.constant, instruction.relative) = self.indexed(Self::parameter)?;
            (Bank::Constant, 0)
        } else {
            (Bank::Temporary, self.temporary()?)
        };
        if *instruction != before && before.sources.iter().any(|other| other.bank == bank) {
            return Err(start);
        }
        let is_scalar = matches!(instruction.operation, Arl | Rcp | Rsq | Exp | Log);
        Ok(Source { bank, temporary, swizzle: self.swizzle(is_scalar)?, negate })
    }

    fn attribute(&mut self) -> Parsed<u32> {
        let number = match self.is_state {
            true => self.expect("0").map(|()| 0)?,
            false => match self.one_of(ATTRIBUTES.map(|it| it.0)) {
                Ok(named) => ATTRIBUTES[named].1.number() as u32,
                Err(_) => self.number(Attribute::NUMBERED as u32)?,
            },
        };
        self.inputs.insert(Attribute::numbered(number as usize));
        Ok(number)
    }

    /// A parameter's number, and whether it counts from the address register.
    fn parameter(&mut self) -> Parsed<(i32, bool)> {
        if !self.accept("A0") {
            return Ok((self.number(PARAMETERS as u32)? as i32, false));
        }
        self.address_lane()?;
        let offset = if self.accept("+") {
            self.number(MAX_OFFSET)? as i32
        } else if self.accept("-") {
            -(self.number(MAX_OFFSET + 1)? as i32)
        } else {
            0
        };
        Ok((offset, true))
    }

    /// One lane for a scalar, and otherwise none, one or four.
    fn swizzle(&mut self, is_scalar: bool) -> Parsed<[u32; 4]> {
        if !self.accept(".") {
            return self.require(!is_scalar).map(|()| [0, 1, 2, 3]);
        }
        let first = self.lane()?;
        match (!is_scalar).then(|| self.lane()) {
            Some(Ok(second)) => Ok([first, second, self.lane()?, self.lane()?]),
            _ => Ok([first; 4]),
        }
    }

    fn lane(&mut self) -> Parsed<u32> {
        self.one_of(LANES).map(|lane| lane as u32)
    }
}
