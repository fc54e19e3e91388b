//! The host's UART, at the board's two pins.

use std::collections::VecDeque;

use super::{Picoseconds, SECOND};

/// A byte with its start bit and its stop bit.
const SYMBOL_BITS: u32 = u8::BITS + 2;

pub struct Uart {
    pub outgoing: VecDeque<u8>,
    pub incoming: Vec<u8>,
    bit_time: Picoseconds,
    /// The bits still to send under a leading one, and when the lowest ends.
    sending: (u32, Picoseconds),
    /// The bits so far, how many they are, and when to sample the next.
    receiving: Option<(u32, u32, Picoseconds)>,
}

impl Uart {
    pub fn new(baud: u32) -> Self {
        let (outgoing, incoming) = Default::default();
        Self {
            outgoing,
            incoming,
            bit_time: SECOND / u64::from(baud),
            sending: (1, 0),
            receiving: None,
        }
    }

    pub fn set_baud(&mut self, baud: u32) {
        self.bit_time = SECOND / u64::from(baud.max(1));
    }

    /// Listens to the board's level, and returns the host's.
    #[inline]
    pub fn exchange(&mut self, now: Picoseconds, level: bool) -> bool {
        self.receive(now, level);
        let (bits, until) = &mut self.sending;
        if *bits > 1 && now >= *until {
            (*bits, *until) = (*bits >> 1, *until + self.bit_time);
        } else if *bits == 1 {
            *until = now + self.bit_time;
        }
        if *bits == 1
            && let Some(byte) = self.outgoing.pop_front()
        {
            *bits = 0b11 << (SYMBOL_BITS - 1) | u32::from(byte) << 1;
        }
        *bits & 1 == 1
    }

    #[inline]
    fn receive(&mut self, now: Picoseconds, level: bool) {
        match &mut self.receiving {
            None if !level => self.receiving = Some((0, 0, now + self.bit_time / 2)),
            Some((bits, count, due)) if now >= *due => {
                *bits |= u32::from(level) << *count;
                (*count, *due) = (*count + 1, *due + self.bit_time);
                if *count == SYMBOL_BITS {
                    let is_framed = *bits & 1 == 0 && level;
                    self.incoming.extend(is_framed.then_some((*bits >> 1) as u8));
                    self.receiving = None;
                }
            }
            _ => {}
        }
    }
}
