//! The line to a [`Board`], on a clock of its own, and what goes wrong on it.

use std::cell::{Ref, RefCell};
use std::time::Duration;

use link::protocol::{CHECK_BYTES, ESCAPE, FLAG, RESERVED, TOGGLE};
use link::{Error, Transport};

use super::board::Board;
use crate::input::Input;

/// A board that answers but never finishes is lawful, so the cable is pulled after this many turns.
const MOST_EXCHANGES: usize = 4000;
const BYTE_TIME: Duration = Duration::from_micros(3);

/// What happens to a frame, in either direction: a byte, and then what its comment says.
#[derive(Clone, Copy)]
pub(crate) enum Event {
    /// Nothing more: it arrives.
    Pass,
    /// Nothing more: it is lost.
    Lose,
    /// 16 bits of milliseconds by which it is late.
    Delay,
    /// A place and a byte: those bits flip, on the board's line.
    Damage,
    /// The same in a frame of the board's, before its CRC is made.
    Alter,
    /// A length and that many bytes, which the board sends as an intact frame of its own.
    Forge,
    /// The same, but they go on the board's line as they are.
    Babble,
}

impl Event {
    const ALL: [Self; 7] =
        [Self::Pass, Self::Lose, Self::Delay, Self::Damage, Self::Alter, Self::Forge, Self::Babble];
}

pub struct Line<'a>(RefCell<State<'a>>);

struct State<'a> {
    board: Board,
    events: Input<'a>,
    now: Duration,
    exchanges: usize,
    is_honest: bool,
}

impl<'a> Line<'a> {
    pub fn new(events: &'a [u8]) -> Self {
        let (board, events, now) = (Board::new(), Input(events), Duration::ZERO);
        Self(RefCell::new(State { board, events, now, exchanges: 0, is_honest: true }))
    }

    /// Whether every intact frame so far can only have been the board's own.
    pub fn is_honest(&self) -> bool {
        self.0.borrow().is_honest
    }

    pub fn memory(&self) -> Ref<'_, [u8]> {
        Ref::map(self.0.borrow(), |state| &state.board.memory[..])
    }
}

impl State<'_> {
    /// The next event, unless it loses the frame.
    fn event(&mut self) -> Option<Event> {
        let event = Event::ALL[usize::from(self.events.byte()) % Event::ALL.len()];
        if let Event::Delay = event {
            self.now += Duration::from_millis(self.events.short().into());
        }
        (!matches!(event, Event::Lose)).then_some(event)
    }

    fn answer(&mut self, mut frame: Vec<u8>, incoming: &mut Vec<u8>) {
        let Some(event) = self.event() else { return };
        self.is_honest &= matches!(event, Event::Pass | Event::Delay | Event::Damage);
        let mut flip = |bytes: &mut [u8]| {
            let at = usize::from(self.events.byte()) % bytes.len();
            bytes[at] ^= self.events.byte();
        };
        if let Event::Alter = event {
            flip(&mut frame);
        }
        let mut line = enframe(&frame);
        if let Event::Damage = event {
            flip(&mut line);
        }
        if let Event::Forge | Event::Babble = event {
            let length = self.events.byte();
            let bytes = self.events.take(length.into());
            incoming.extend(if let Event::Forge = event { enframe(bytes) } else { bytes.to_vec() });
        }
        incoming.extend(line);
    }
}

impl Transport for &Line<'_> {
    fn exchange(
        &mut self,
        outgoing: &[u8],
        incoming: &mut Vec<u8>,
        patience: Duration,
    ) -> Result<usize, Error> {
        let state = &mut *self.0.borrow_mut();
        state.exchanges += 1;
        if state.exchanges > MOST_EXCHANGES {
            return Err(Error::Transport("the cable is pulled".into()));
        }
        state.now += if outgoing.is_empty() { patience } else { BYTE_TIME * outgoing.len() as u32 };
        for escaped in outgoing.split(|&byte| byte == FLAG).filter(|it| !it.is_empty()) {
            if state.event().is_some() {
                for frame in state.board.hear(&unframe(escaped)) {
                    state.answer(frame, incoming);
                }
            }
        }
        Ok(outgoing.len())
    }

    fn now(&mut self) -> Duration {
        self.0.borrow().now
    }
}

fn enframe(bytes: &[u8]) -> Vec<u8> {
    let mut line = vec![FLAG];
    for byte in bytes.iter().copied().chain(crc32fast::hash(bytes).to_le_bytes()) {
        match RESERVED.contains(&byte) {
            true => line.extend([ESCAPE, byte ^ TOGGLE]),
            false => line.push(byte),
        }
    }
    line.push(FLAG);
    line
}

/// The contents of one of the host's frames, from between its flags.
fn unframe(escaped: &[u8]) -> Vec<u8> {
    let (mut bytes, mut escaped) = (Vec::new(), escaped.iter().copied());
    while let Some(byte) = escaped.next() {
        assert!(byte == ESCAPE || !RESERVED.contains(&byte));
        bytes.push(if byte == ESCAPE { escaped.next().expect("a byte") ^ TOGGLE } else { byte });
    }
    let check = bytes.split_off(bytes.len() - CHECK_BYTES);
    assert_eq!(check, crc32fast::hash(&bytes).to_le_bytes());
    bytes
}
