//! Frames: flags, escapes and the CRC.

use crate::protocol::{CHECK_BYTES, ESCAPE, FLAG, IDLE, RESERVED, TOGGLE};
use alloc::vec::Vec;
use core::mem;

/// Longer than any reply that a host asks for. It bounds what a line without flags can cost.
const LONGEST: usize = 1 << 10;

/// Appends the frame of `bytes` to `line`.
pub fn enframe(bytes: &[u8], line: &mut Vec<u8>) {
    line.push(FLAG);
    for &byte in bytes.iter().chain(&crc32fast::hash(bytes).to_le_bytes()) {
        if RESERVED.contains(&byte) {
            line.extend([ESCAPE, byte ^ TOGGLE]);
        } else {
            line.push(byte);
        }
    }
    line.push(FLAG);
}

/// Finds the intact frames on a line.
#[derive(Default)]
pub struct Unframer {
    bytes: Vec<u8>,
    escaped: bool,
}

impl Unframer {
    /// The contents of the frame that `byte` ends, if it ends an intact one.
    pub fn push(&mut self, byte: u8) -> Option<Vec<u8>> {
        if byte == IDLE {
            return None;
        }
        let escaped = mem::replace(&mut self.escaped, byte == ESCAPE);
        if byte == FLAG {
            let mut bytes = mem::take(&mut self.bytes);
            let check = bytes.split_off(bytes.len().checked_sub(CHECK_BYTES)?);
            return (check == crc32fast::hash(&bytes).to_le_bytes()).then_some(bytes);
        }
        if byte != ESCAPE && self.bytes.len() < LONGEST {
            self.bytes.push(if escaped { byte ^ TOGGLE } else { byte });
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn frames(line: &[u8]) -> Vec<Vec<u8>> {
        let mut unframer = Unframer::default();
        line.iter().filter_map(|&byte| unframer.push(byte)).collect()
    }

    #[test]
    fn harm_to_one_byte_costs_at_most_its_own_frame() {
        let (first, second) = ([1, FLAG, ESCAPE, IDLE, 0, 0], [IDLE ^ TOGGLE, 2]);
        let mut line = Vec::new();
        enframe(&first, &mut line);
        let length = line.len();
        enframe(&second, &mut line);
        assert_eq!(frames(&line), [&first[..], &second]);
        for at in 0..length {
            let changes = (0..=u8::MAX).flat_map(|byte| [vec![byte], vec![byte, line[at]]]);
            for change in changes.chain([vec![]]) {
                let found = frames(&[&line[..at], &change, &line[at + 1..]].concat());
                assert!(found == [&first[..], &second] || found == [second], "{at} {change:?}");
            }
        }
    }
}
