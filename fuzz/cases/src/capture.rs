//! Captures: opened, and played on the model.
//!
//! An input is a byte that chooses its form, and then the capture in that form. The chunks are
//! made here from the format's description, with nothing of the recorder's.

use std::io::Cursor;

use isa::capture::{Capture, CaptureError, MAGIC, VERSION};
use refmodel::Model;

use crate::assert_one_line;
use crate::bounded::Bounded;
use crate::input::Input;

const HEADER_BYTES: usize = 16;

/// How an input stands for a file. A mutation alone never gets past a checksum.
#[derive(Clone, Copy)]
pub(crate) enum Form {
    /// The file as it is.
    Raw,
    /// The file, whose checksums are then mended. This reaches the sizes and the decompressor.
    Mended,
    /// A run of bytes for each chunk's content. This reaches the calls and the device.
    Contents,
}

/// Accepted means that every frame played.
pub fn run(input: &[u8]) -> bool {
    let mut input = Input(input);
    let file = match [Form::Raw, Form::Mended, Form::Contents][usize::from(input.byte()) % 3] {
        Form::Raw => input.0.to_vec(),
        Form::Mended => mend(input),
        Form::Contents => wrap(input),
    };
    let mut capture = match Capture::open(Cursor::new(&file)) {
        Ok(capture) => capture,
        Err(error) => {
            assert_one_line(&error);
            match error {
                CaptureError::Damaged { offset, .. } => assert!(offset < file.len() as u64),
                CaptureError::Io(_) | CaptureError::Device(_) => panic!("{error}"),
                _ => {}
            }
            return false;
        }
    };
    let mut device = Bounded::new(Model::new(capture.config().clone()));
    for _ in 0..capture.frames() {
        match capture.play_frame(&mut device) {
            Ok(picture) => {
                let bytes = isa::memory::surface_bytes(picture.width, picture.height);
                assert!(device.model.memory().get(picture.colour, bytes as usize).is_ok());
            }
            Err(CaptureError::Device(_)) => return false,
            Err(error) => panic!("opening let this through: {error}"),
        }
    }
    assert!(matches!(capture.play_frame(&mut device), Err(CaptureError::NoSuchFrame { .. })));
    true
}

fn mend(mut input: Input) -> Vec<u8> {
    let mut file = input.take(MAGIC.len() + size_of_val(&VERSION)).to_vec();
    while input.0.len() >= HEADER_BYTES {
        let [stored_length, length, _, _] = [(); 4].map(|()| input.long());
        append(&mut file, [stored_length, length], input.take(stored_length as usize));
    }
    [&file, input.0].concat()
}

fn wrap(mut input: Input) -> Vec<u8> {
    let mut file = [&MAGIC[..], &VERSION.to_le_bytes()].concat();
    while !input.is_empty() {
        let content = input.run();
        let stored = lz4_flex::block::compress(content);
        append(&mut file, [stored.len() as u32, content.len() as u32], &stored);
    }
    file
}

fn append(file: &mut Vec<u8>, [stored_length, length]: [u32; 2], stored: &[u8]) {
    let fields = [stored_length, length, crc32fast::hash(stored)].map(u32::to_le_bytes).concat();
    let checksum = crc32fast::hash(&[&(file.len() as u64).to_le_bytes()[..], &fields].concat());
    file.extend([&fields[..], &checksum.to_le_bytes(), stored].concat());
}
