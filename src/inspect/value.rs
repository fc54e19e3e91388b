//! Any field of the contract as a tree of named values, from its declaration.

use std::fmt;

use isa::field::{BitReader, Field, Format, Shape};
use isa::format::Scaled;
use serde::{Serialize, Serializer};

/// A value that is longer than this goes on lines of its own.
const LINE: usize = 80;
const INDENT: usize = 2;

pub enum Value {
    Flag(bool),
    Address(u32),
    Whole(i64),
    /// A number with a binary point.
    Real(f64),
    /// One from the host's floats.
    Float(f32),
    Text(String),
    List(Vec<Value>),
    Record(Vec<(&'static str, Value)>),
}

impl Value {
    pub fn of<F: Field>(value: &F::Host) -> Self {
        Self::read(&F::SHAPE, F::BITS, &mut BitReader::new(&F::pack(value)))
    }

    pub fn list<F: Field>(values: &[F::Host]) -> Self {
        Self::List(values.iter().map(Self::of::<F>).collect())
    }

    fn read(shape: &Shape, bits: u32, from: &mut BitReader) -> Self {
        match *shape {
            Shape::Number(name, format) => Self::number(name, format, from.take(bits)),
            Shape::Choice(_, variants) => {
                let code = from.take(bits) as usize;
                Self::Text(variants[code].0.into())
            }
            Shape::Array(element, count) => {
                let element = |_| Self::read(element, bits / count as u32, from);
                Self::List((0..count).map(element).collect())
            }
            Shape::Record(_, _, members) => {
                let mut record = Vec::new();
                for member in members {
                    match Self::read(member.shape, member.bits, from) {
                        // An extended record starts with the one that it extends.
                        Self::Record(base) if ["base", "sampler"].contains(&member.name) => {
                            record.extend(base);
                        }
                        value => record.push((member.name, value)),
                    }
                }
                Self::Record(record)
            }
        }
    }

    fn number(name: &str, format: Format, digits: u64) -> Self {
        let whole = format.wrap(digits as i64);
        match name {
            "flag" => Self::Flag(digits != 0),
            "Address" => Self::Address(digits as u32),
            "BlockAddress" => Self::Address(digits as u32 * isa::memory::BLOCK_BYTES),
            "Scaled" => Self::Float(Scaled(digits as u32).to_f64() as f32),
            _ if format.fraction == 0 => Self::Whole(whole),
            _ => Self::Real(whole as f64 / (1u64 << format.fraction) as f64),
        }
    }

    /// A list's or a record's parts, each with its index or its name.
    fn parts(&self) -> Vec<(String, &Self)> {
        match self {
            Self::List(all) => all.iter().zip(0..).map(|(it, at)| (format!("{at}"), it)).collect(),
            Self::Record(all) => all.iter().map(|(name, it)| (name.to_string(), it)).collect(),
            _ => Vec::new(),
        }
    }

    fn in_one_line(&self) -> String {
        match self {
            Self::Flag(flag) => if *flag { "yes" } else { "no" }.into(),
            Self::Address(address) => format!("{address:#x}"),
            Self::Whole(number) => number.to_string(),
            Self::Real(number) => number.to_string(),
            Self::Float(number) => format!("{number:?}"),
            Self::Text(text) => text.clone(),
            Self::List(all) => {
                format!("[{}]", all.iter().map(Self::in_one_line).collect::<Vec<_>>().join(", "))
            }
            Self::Record(all) => {
                let members = all.iter().map(|(name, it)| format!("{name}: {}", it.in_one_line()));
                format!("{{{}}}", members.collect::<Vec<_>>().join(", "))
            }
        }
    }

    fn write_parts(&self, to: &mut fmt::Formatter, indent: usize) -> fmt::Result {
        self.parts().into_iter().try_for_each(|(name, part)| {
            let line = part.in_one_line();
            let is_listing = matches!(part, Self::List(all) if all.iter().any(Self::is_sentence));
            if part.parts().is_empty() || line.len() <= LINE && !is_listing {
                return writeln!(to, "{:indent$}{name}: {line}", "");
            }
            writeln!(to, "{:indent$}{name}:", "")?;
            part.write_parts(to, indent + INDENT)
        })
    }

    fn is_sentence(&self) -> bool {
        matches!(self, Self::Text(text) if text.contains(' '))
    }
}

/// A record's members, one under another.
impl fmt::Display for Value {
    fn fmt(&self, to: &mut fmt::Formatter) -> fmt::Result {
        self.write_parts(to, 0)
    }
}

impl Serialize for Value {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Flag(flag) => flag.serialize(to),
            Self::Address(address) => address.serialize(to),
            Self::Whole(number) => number.serialize(to),
            Self::Real(number) => number.serialize(to),
            Self::Float(number) => number.serialize(to),
            Self::Text(text) => text.serialize(to),
            Self::List(all) => all.serialize(to),
            Self::Record(all) => to.collect_map(all.iter().map(|(name, value)| (name, value))),
        }
    }
}

#[cfg(test)]
mod tests {
    use isa::shading::{Sampler, Wrap};
    use isa::state::Viewport;
    use isa::texture::ExtendedSampler;

    use super::*;

    #[test]
    fn numbers_are_shown_in_their_formats() {
        let mut sampler = Sampler { lod_bias: -96, wrap: [Wrap::Mirror; 3], ..Sampler::ZERO };
        sampler.levels[0] = 3;
        let value =
            Value::of::<ExtendedSampler>(&ExtendedSampler { sampler, ..Default::default() });
        let text = value.to_string();
        for line in ["levels: [0xc0, 0x0,", "lod_bias: -1.5\n", "wrap: [Mirror, ", "border: no\n"] {
            assert!(text.contains(line), "no {line:?} in {text}");
        }
        let viewport =
            Viewport { scale: [0.1, -2.0, 1e20].map(Scaled::from_f32), ..Viewport::ZERO };
        let text = Value::of::<Viewport>(&viewport).to_string();
        assert_eq!(text, "scale: [0.1, -2.0, 1e20]\noffset: [0.0, 0.0, 0.0]\n");
    }
}
