//! Folds constants and trivial logic as nodes are made, so that a feature which a configuration
//! switches off leaves nothing behind.

use num_bigint::BigInt;

use super::graph::{Graph, Id, Op, decode};

impl Graph {
    /// The simplest node that computes `op` of `operands`.
    pub fn make(&mut self, op: Op, operands: &[Id], width: u32) -> Id {
        if width == 0 {
            return self.constant(0, 0);
        }
        if let Some(number) = self.evaluate(&op, operands, width) {
            return self.constant(number, width);
        }
        self.simplify(&op, operands, width).unwrap_or_else(|| self.share(op, operands, width))
    }

    fn evaluate(&self, op: &Op, operands: &[Id], width: u32) -> Option<BigInt> {
        let number = |index: usize, signed: bool| {
            let id = *operands.get(index)?;
            Some(decode(self.bits_of(id)?, self[id].width, signed))
        };
        let bits = |index: usize| number(index, false);
        let amount = || Some(u32::try_from(bits(1)?).unwrap_or(width).min(width));
        Some(match *op {
            Op::Not => !bits(0)?,
            Op::And => bits(0)? & bits(1)?,
            Op::Or => bits(0)? | bits(1)?,
            Op::Xor => bits(0)? ^ bits(1)?,
            Op::Add => bits(0)? + bits(1)?,
            Op::Subtract => bits(0)? - bits(1)?,
            Op::Multiply { signed } => number(0, signed)? * number(1, signed)?,
            Op::Equal => (bits(0)? == bits(1)?).into(),
            Op::Less { signed } => (number(0, signed)? < number(1, signed)?).into(),
            Op::ShiftLeft => bits(0)? << amount()?,
            Op::ShiftRight { signed } => number(0, signed)? >> amount()?,
            Op::Slice { low } => bits(0)? >> low,
            Op::SignExtend => number(0, true)?,
            Op::Register { reset: None } => bits(0)?,
            _ => return None,
        })
    }

    fn simplify(&mut self, op: &Op, operands: &[Id], width: u32) -> Option<Id> {
        use Op::*;
        Some(match (op, operands) {
            (Concat, _) => self.join_parts(operands, width),
            (&Slice { low }, &[whole]) => self.narrow(whole, low, width)?,
            (Not, &[a]) if self[a].op == Not => self[a].operands[0],
            (SignExtend, &[a]) if self[a].op == SignExtend => {
                self.make(SignExtend, &[self[a].operands[0]], width)
            }
            (And | Or, &[a, b]) if a == b => a,
            (Xor | Subtract | Less { .. }, &[a, b]) if a == b => self.constant(0, width),
            (Equal, &[a, b]) if a == b => self.constant(1, 1),
            (And | Or | Xor | Add | Equal, &[a, b]) if self.bits_of(a).is_some() => {
                self.make(op.clone(), &[b, a], width)
            }
            (And | Multiply { .. }, &[a, b]) if self.is_zero(a) || self.is_zero(b) => {
                self.constant(0, width)
            }
            (And, &[a, b]) if self.is_ones(b) => a,
            (Or, &[_, b]) if self.is_ones(b) => b,
            (Xor, &[a, b]) if self.is_ones(b) => self.make(Not, &[a], width),
            (Or | Xor | Add | Subtract | ShiftLeft | ShiftRight { .. }, &[a, b])
                if self.is_zero(b) =>
            {
                a
            }
            (ShiftLeft | ShiftRight { .. }, &[a, _]) if self.is_zero(a) => a,
            (Equal, &[a, b]) if self[a].width == 1 && self.is_ones(b) => a,
            (Equal, &[a, b]) if self[a].width == 1 && self.is_zero(b) => self.make(Not, &[a], 1),
            (Less { signed: false }, &[a, b]) if self.is_zero(b) || self.is_ones(a) => {
                self.constant(0, 1)
            }
            (Less { signed: true }, &[a, b]) if self.is_zero(b) => {
                self.slice(a, self[a].width - 1, 1)
            }
            (Select, &[condition, set, clear]) => self.choose(condition, set, clear)?,
            _ => return None,
        })
    }

    fn choose(&mut self, condition: Id, set: Id, clear: Id) -> Option<Id> {
        let width = self[set].width;
        Some(if set == clear || self.is_ones(condition) {
            set
        } else if self.is_zero(condition) {
            clear
        } else if width == 1 && self.is_ones(set) {
            self.make(Op::Or, &[condition, clear], 1)
        } else if width == 1 && self.is_zero(clear) {
            self.make(Op::And, &[condition, set], 1)
        } else if width == 1 && self.is_zero(set) {
            let otherwise = self.make(Op::Not, &[condition], 1);
            self.make(Op::And, &[otherwise, clear], 1)
        } else if self[condition].op == Op::Not {
            self.make(Op::Select, &[self[condition].operands[0], clear, set], width)
        } else {
            return None;
        })
    }

    /// Takes a slice from wherever its bits came from.
    fn narrow(&mut self, whole: Id, low: u32, width: u32) -> Option<Id> {
        let parts = self[whole].operands.clone();
        Some(match self[whole].op {
            _ if width == self[whole].width => whole,
            Op::Slice { low: base } => self.slice(parts[0], base + low, width),
            Op::SignExtend => {
                let source = self[parts[0]].width;
                let low = low.min(source - 1);
                let kept = self.slice(parts[0], low, width.min(source - low));
                self.resize(kept, width, true)
            }
            Op::Concat => {
                let mut base = 0;
                let mut kept = Vec::new();
                for part in parts {
                    let (from, to) = (low.max(base), (low + width).min(base + self[part].width));
                    if from < to {
                        kept.push(self.slice(part, from - base, to - from));
                    }
                    base += self[part].width;
                }
                self.concat(&kept)
            }
            _ => return None,
        })
    }

    /// Flattens a concatenation, and fuses neighbours that are constants or one slice.
    fn join_parts(&mut self, parts: &[Id], width: u32) -> Id {
        let spread = |&part: &Id| match self[part].op {
            _ if self[part].width == 0 => Vec::new(),
            Op::Concat => self[part].operands.clone(),
            _ => vec![part],
        };
        let mut fused: Vec<Id> = Vec::new();
        for high in parts.iter().flat_map(spread).collect::<Vec<_>>() {
            match fused.last().and_then(|&low| self.fuse(low, high)) {
                Some(both) => *fused.last_mut().expect("it was just read") = both,
                None => fused.push(high),
            }
        }
        if let [only] = fused[..] { only } else { self.share(Op::Concat, &fused, width) }
    }

    fn fuse(&mut self, low: Id, high: Id) -> Option<Id> {
        let (low, high) = (&self[low], &self[high]);
        let width = low.width + high.width;
        match (&low.op, &high.op) {
            (Op::Constant(a), Op::Constant(b)) => Some(self.constant(b << low.width | a, width)),
            (&Op::Slice { low: a }, &Op::Slice { low: b })
                if low.operands == high.operands && a + low.width == b =>
            {
                Some(self.slice(low.operands[0], a, width))
            }
            _ => None,
        }
    }
}
