//! Gets each request to the board once: a sliding window with selective repeat.
//!
//! The line keeps its order, so a status tells for certain which requests were lost, and only those
//! are sent again. Silence never repeats a request. It sends a poll, which is a few bytes.

use crate::frame::{Unframer, enframe};
use crate::pace::Pace;
use crate::protocol::{Head, Operation, Status, VERSION, WINDOW};
use crate::{Error, Transport};
use alloc::collections::{BTreeMap, VecDeque};
use alloc::vec::Vec;
use core::mem;
use core::time::Duration;
use isa::field::Field;

/// How many times a frame may be lost before the line counts as useless.
pub const MOST_LOSSES: u32 = 200;
/// How many sessions there are, from 1.
const SESSIONS: u32 = 127;
/// How many times the limit of silence a board may answer without starting the session. It may
/// first have to get through all that the host before has sent.
const OPENING_LIMITS: u32 = 20;

/// Counts a session's requests from 0.
pub type Ticket = u64;
/// Counts the frames that were sent.
type Stamp = u64;

/// What has crossed a link since it was connected.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Traffic {
    /// The bytes to the board.
    pub sent: u64,
    /// The bytes from it.
    pub received: u64,
    /// How many times a request was sent again.
    pub repeats: u64,
    /// How many times silence was broken with a poll.
    pub polls: u64,
}

/// A request that is not known to have finished.
struct Pending {
    operation: Operation,
    operands: Vec<u8>,
    reply_bytes: usize,
    /// Of its latest frame, until the board is known to hold it.
    stamp: Option<Stamp>,
    losses: u32,
}

/// A session with a board.
pub struct Window<T> {
    transport: T,
    outgoing: Vec<u8>,
    unframer: Unframer,
    session: u8,
    is_open: bool,
    /// How many requests have finished, and those after them.
    finished: Ticket,
    pending: VecDeque<Pending>,
    replies: BTreeMap<Ticket, Vec<u8>>,
    /// The latest stamp that the board has seen, and the lengths of the frames after it.
    echoed: Stamp,
    unechoed: VecDeque<usize>,
    status: Status,
    timers: Timers,
    pace: Pace,
    traffic: Traffic,
    failure: Option<Error>,
}

/// They run only while the host waits, so what it does between calls is not held against the board.
#[derive(Default)]
struct Timers {
    /// Since the start.
    total: Duration,
    /// Since the latest status or poll.
    quiet: Duration,
    /// With frames unechoed, since the latest status.
    unanswered: Duration,
    /// With frames unechoed, since the latest echo.
    travelling: Duration,
    /// The polls since a request was last posted or finished.
    polls: u32,
}

impl<T: Transport> Window<T> {
    /// Starts a session, whatever the board and the line were doing.
    pub fn open(mut transport: T) -> Result<Self, Error> {
        // Statuses of the session before may still be on their way, and must not pass for ours.
        let chance = crc32fast::hash(&transport.now().as_nanos().to_le_bytes());
        let mut window = Self {
            transport,
            outgoing: Vec::new(),
            unframer: Unframer::default(),
            session: (1 + chance % SESSIONS) as u8,
            is_open: false,
            finished: 0,
            pending: VecDeque::new(),
            replies: BTreeMap::new(),
            echoed: (chance / SESSIONS).into(),
            unechoed: VecDeque::new(),
            status: Status::default(),
            timers: Timers::default(),
            pace: Pace::default(),
            traffic: Traffic::default(),
            failure: None,
        };
        window.ask_for_status();
        window.run_until(|window| window.is_open)?;
        Ok(window)
    }

    pub fn traffic(&self) -> Traffic {
        self.traffic
    }

    /// The latest status.
    pub fn status(&self) -> Status {
        self.status
    }

    /// Whether the board has room for another request.
    pub fn has_room(&self) -> bool {
        self.pending.len() < WINDOW
    }

    /// Waits until it has.
    pub fn make_room(&mut self) -> Result<(), Error> {
        self.run_until(Self::has_room)
    }

    /// Queues a request as soon as the board has room for it.
    pub fn post(
        &mut self,
        operation: Operation,
        operands: Vec<u8>,
        reply_bytes: usize,
    ) -> Result<Ticket, Error> {
        self.make_room()?;
        self.pending.push_back(Pending {
            operation,
            operands,
            reply_bytes,
            stamp: None,
            losses: 0,
        });
        self.timers.polls = 0;
        Ok(self.transmit(self.pending.len() - 1))
    }

    /// Hands all that is queued to the transport.
    pub fn flush(&mut self) -> Result<(), Error> {
        self.run_until(|window| window.outgoing.is_empty())
    }

    /// Waits until the board has every request, and so needs no more from the host.
    pub fn deliver(&mut self) -> Result<(), Error> {
        self.run_until(|window| window.pending.iter().all(|request| request.stamp.is_none()))
    }

    /// Waits until a request has finished. Gives its reply, unless it has none or that was lost.
    pub fn finish(&mut self, ticket: Ticket) -> Result<Option<Vec<u8>>, Error> {
        self.run_until(|window| window.finished > ticket)?;
        Ok(self.replies.remove(&ticket))
    }

    fn run_until(&mut self, done: impl Fn(&Self) -> bool) -> Result<(), Error> {
        while self.failure.is_none() && !done(self) {
            self.failure = self.turn().err();
        }
        self.failure.clone().map_or(Ok(()), Err)
    }

    /// Moves some bytes, or waits for a while.
    fn turn(&mut self) -> Result<(), Error> {
        let reply_bytes = self.pending.front().map_or(0, |request| request.reply_bytes);
        let under_way = self.unechoed.iter().sum::<usize>() + reply_bytes;
        let pause = self.pace.pause(under_way, self.timers.polls, self.unechoed.is_empty());
        if self.timers.quiet >= pause {
            self.ask_for_status();
            self.timers.polls += 1;
            self.traffic.polls += 1;
            return Ok(());
        }

        let (start, mut incoming) = (self.transport.now(), Vec::new());
        let patience = pause - self.timers.quiet;
        let sent = self.transport.exchange(&self.outgoing, &mut incoming, patience)?;
        // A host that was stopped for a while has still asked only once.
        let waited = self.transport.now().saturating_sub(start).min(2 * pause);
        self.outgoing.drain(..sent);
        self.traffic.sent += sent as u64;
        self.traffic.received += incoming.len() as u64;
        self.timers.total += waited;
        self.timers.quiet += waited;
        if !self.unechoed.is_empty() {
            self.timers.unanswered += waited;
            self.timers.travelling += waited;
        }
        for byte in incoming {
            // A line that echoes gives back the hello, which is shorter than any status.
            if let Some(frame) = self.unframer.push(byte).filter(|it| it.len() > Head::BYTES) {
                self.hear(&frame)?;
            }
        }

        let is_overdue = self.timers.unanswered > self.pace.limit();
        match (self.is_open, is_overdue) {
            (true, true) => Err(Error::Lost),
            (false, true) if self.traffic.received == 0 => Err(Error::Silence),
            (false, true) => Err(Error::Garbage),
            (false, _) if self.timers.total > OPENING_LIMITS * self.pace.limit() => {
                Err(Error::Stuck)
            }
            _ => Ok(()),
        }
    }

    fn hear(&mut self, frame: &[u8]) -> Result<(), Error> {
        let status = Status::unpack(frame);
        if status.version != VERSION {
            return if self.is_open { Ok(()) } else { Err(Error::Version(status.version)) };
        }
        (self.timers.quiet, self.timers.unanswered) = (Duration::ZERO, Duration::ZERO);
        let is_ours = status.session == self.session.into();
        if self.is_open && !is_ours {
            return Err(Error::Restarted);
        }
        let seen = usize::from(status.stamp.wrapping_sub(self.echoed as u8));
        let is_fresh = status.next == 0 && status.held == 0 && seen > 0;
        if !is_ours || status.opening || seen > self.unechoed.len() || !(self.is_open || is_fresh) {
            return Ok(());
        }
        (self.is_open, self.status) = (true, status);
        if seen > 0 {
            self.echoed += seen as Stamp;
            let bytes = self.unechoed.drain(..seen).sum();
            self.pace.observe(bytes, mem::take(&mut self.timers.travelling));
        }

        for _ in 0..status.next.wrapping_sub(self.finished as u8) {
            self.pending.pop_front().ok_or(Error::Restarted)?;
            self.finished += 1;
            self.timers.polls = 0;
        }
        let reply = frame.get(Status::BYTES..).unwrap_or_default();
        if !reply.is_empty() && self.pending.front().is_some_and(|it| it.reply_bytes == reply.len())
        {
            self.replies.insert(self.finished, reply.to_vec());
        }
        self.repeat_lost(status.held)
    }

    fn repeat_lost(&mut self, held: u32) -> Result<(), Error> {
        for at in 0..self.pending.len() {
            let request = &mut self.pending[at];
            if held >> ((self.finished as usize + at) % WINDOW) & 1 == 1 {
                request.stamp = None;
            }
            if request.stamp.is_some_and(|stamp| stamp <= self.echoed) {
                request.losses += 1;
                if request.losses > MOST_LOSSES {
                    return Err(Error::Noise);
                }
                self.traffic.repeats += 1;
                self.timers.polls = 0;
                self.transmit(at);
            }
        }
        Ok(())
    }

    fn ask_for_status(&mut self) {
        self.timers.quiet = Duration::ZERO;
        let operation = if self.is_open { Operation::Poll } else { Operation::Hello };
        self.send(self.session, operation, &[]);
    }

    /// Sends the pending request at this place.
    fn transmit(&mut self, at: usize) -> Ticket {
        let (ticket, request) = (self.finished + at as Ticket, &self.pending[at]);
        let stamp = self.send(ticket as u8, request.operation, &request.operands.clone());
        self.pending[at].stamp = Some(stamp);
        ticket
    }

    fn send(&mut self, sequence: u8, operation: Operation, operands: &[u8]) -> Stamp {
        let (stamp, before) = (self.echoed + self.unechoed.len() as Stamp + 1, self.outgoing.len());
        let head = Head::pack(&Head { sequence, stamp: stamp as u8, operation });
        enframe(&[&head, operands].concat(), &mut self.outgoing);
        self.unechoed.push_back(self.outgoing.len() - before);
        stamp
    }
}
