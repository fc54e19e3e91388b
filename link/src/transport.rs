//! What carries a link's bytes.

use crate::Error;
use crate::protocol::IDLE;
use alloc::{string::ToString, vec::Vec};
use core::fmt::Display;
use core::time::Duration;

/// Two lines of bytes, which may damage, drop and insert bytes but keep them in order.
pub trait Transport {
    /// Sends as much of `outgoing` as suits it and says how much, and appends what has arrived to
    /// `incoming`. If it can do neither, it may wait for up to `patience`.
    fn exchange(
        &mut self,
        outgoing: &[u8],
        incoming: &mut Vec<u8>,
        patience: Duration,
    ) -> Result<usize, Error>;

    /// The time since any fixed moment.
    fn now(&mut self) -> Duration;
}

/// An SPI controller in mode 0, highest bit first, at no more than an eighth of the core's clock.
pub struct Spi<Transfer, Clock> {
    transfer: Transfer,
    clock: Clock,
}

/// The bytes of one transfer: few, because all are clocked even when neither end has any to send.
const TRANSFER_BYTES: usize = 32;

impl<Transfer, Clock, Cause> Spi<Transfer, Clock>
where
    Transfer: FnMut(&mut [u8]) -> Result<(), Cause>,
    Clock: FnMut() -> Duration,
{
    /// `transfer` selects the board, replaces each byte with the one that came as it went, and
    /// releases the board. `clock` is [`Transport::now`].
    pub fn new(transfer: Transfer, clock: Clock) -> Self {
        Self { transfer, clock }
    }
}

impl<Transfer, Clock, Cause: Display> Transport for Spi<Transfer, Clock>
where
    Transfer: FnMut(&mut [u8]) -> Result<(), Cause>,
    Clock: FnMut() -> Duration,
{
    fn exchange(
        &mut self,
        outgoing: &[u8],
        incoming: &mut Vec<u8>,
        _: Duration,
    ) -> Result<usize, Error> {
        let (mut bytes, count) = ([IDLE; TRANSFER_BYTES], outgoing.len().min(TRANSFER_BYTES));
        bytes[..count].copy_from_slice(&outgoing[..count]);
        (self.transfer)(&mut bytes).map_err(|cause| Error::Transport(cause.to_string()))?;
        incoming.extend(bytes.into_iter().filter(|&byte| byte != IDLE));
        Ok(count)
    }

    fn now(&mut self) -> Duration {
        (self.clock)()
    }
}
