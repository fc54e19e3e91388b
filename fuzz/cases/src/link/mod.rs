//! The link, in both directions: what the host reads from a board, and what it makes of its own
//! calls and command streams for one.
//!
//! An input is a byte that chooses the kind of host, a run of bytes that says what happens
//! to each frame, and then the host's calls. Whatever a board says, the host must come back.
//! And so long as the line only loses and damages frames, the board's memory must be what was
//! written.

mod board;
pub(crate) mod line;

use isa::state::Target;
use isa::{Device, DeviceError};
use link::{Link, Mirrored};

use crate::assert_one_line;
use crate::input::Input;
use board::KEPT_BYTES;
use line::Line;

/// What the host asks. Each is a byte and a 16-bit address, and then what its comment says.
#[derive(Clone, Copy)]
pub(crate) enum Call {
    /// A run of bytes.
    Write,
    /// A byte and a run of bytes, which is written that many times over.
    Repeat,
    /// A 16-bit length.
    Read,
    /// Nothing more.
    Submit,
    /// A byte for the width, and one for the height.
    Present,
}

impl Call {
    const ALL: [Self; 5] = [Self::Write, Self::Repeat, Self::Read, Self::Submit, Self::Present];
}

const MOST_CALLS: usize = 64;
const LONGEST_ACCESS: usize = 4 << 10;
/// All that calls can reach.
const REACH: usize = u16::MAX as usize + LONGEST_ACCESS;
const _: () = assert!(REACH <= KEPT_BYTES);

/// Accepted means that every call succeeded.
pub fn run(input: &[u8]) -> bool {
    let mut input = Input(input);
    let (is_mirrored, line) = (input.byte() % 2 == 1, Line::new(input.run()));
    let ending = match is_mirrored {
        true => Mirrored::connect(&line).map_err(Into::into).and_then(|mut host| {
            make_calls(&mut host, &line, input).and_then(|written| host.finish().map(|()| written))
        }),
        false => Link::connect(&line).map_err(Into::into).and_then(|mut host| {
            make_calls(&mut host, &line, input).and_then(|written| host.finish().map(|()| written))
        }),
    };
    match &ending {
        Ok(written) if line.is_honest() => {
            for (at, (&found, written)) in line.memory().iter().zip(written).enumerate() {
                assert!(written.is_none_or(|it| it == found), "at {at:#x}");
            }
        }
        Ok(_) => {}
        Err(error) => assert_one_line(error),
    }
    ending.is_ok()
}

/// Gives what was written to each address.
fn make_calls(
    host: &mut dyn Device,
    line: &Line,
    mut input: Input,
) -> Result<Vec<Option<u8>>, DeviceError> {
    let (mut written, mut has_submitted) = (vec![None; REACH], false);
    for _ in 0..MOST_CALLS {
        if input.is_empty() {
            break;
        }
        let (call, address) =
            (Call::ALL[usize::from(input.byte()) % Call::ALL.len()], input.short());
        let there = &mut written[address.into()..];
        match call {
            Call::Write | Call::Repeat => {
                let times = if matches!(call, Call::Repeat) { input.byte() } else { 1 };
                let run = input.run();
                let length = (run.len() * usize::from(times)).min(LONGEST_ACCESS);
                let bytes: Vec<u8> = run.iter().copied().cycle().take(length).collect();
                host.write(address.into(), &bytes)?;
                there.iter_mut().zip(bytes).for_each(|(there, byte)| *there = Some(byte));
            }
            Call::Read => {
                let mut bytes = vec![0; usize::from(input.short()) % LONGEST_ACCESS];
                host.read(address.into(), &mut bytes)?;
                // A submission's scratch memory may hold anything.
                let unwritten = (!has_submitted).then_some(0);
                let is_right = |(&found, written): (&u8, &Option<u8>)| {
                    written.or(unwritten).is_none_or(|it| it == found)
                };
                assert!(!line.is_honest() || bytes.iter().zip(&*there).all(is_right));
            }
            Call::Submit => {
                has_submitted = true;
                host.submit(address.into()).and_then(|fence| host.wait(fence))?;
            }
            Call::Present => {
                let [width, height] = [input.byte(), input.byte()].map(u32::from);
                host.present(&Target { colour: address.into(), depth_stencil: 0, width, height })?;
            }
        }
    }
    Ok(written)
}
