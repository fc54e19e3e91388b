//! Chunks: the unit of compression and of checking.
//!
//! A header has a checksum of its own, so that a damaged length is never taken for a file that
//! was cut short. It covers the chunk's place in the file too, so that none goes missing unseen.

use std::io::{self, Read, Write};

use lz4_flex::block;

/// The most that a chunk holds, before compression.
pub const MAX_BYTES: usize = 1 << 20;

const HEADER_BYTES: usize = 16;

/// Why a chunk could not be read.
pub enum Fault {
    /// The file ends inside the chunk, or where it would start.
    Cut,
    Damaged(String),
    Io(io::Error),
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        if error.kind() == io::ErrorKind::UnexpectedEof { Self::Cut } else { Self::Io(error) }
    }
}

fn header(offset: u64, fields: [u32; 3]) -> Vec<u8> {
    let fields = fields.map(u32::to_le_bytes).concat();
    let checksum = crc32fast::hash(&[&offset.to_le_bytes()[..], &fields].concat());
    [&fields[..], &checksum.to_le_bytes()].concat()
}

/// Writes the chunk that starts at `offset`, and gives the offset of the next.
pub fn write(file: &mut impl Write, offset: u64, content: &[u8]) -> io::Result<u64> {
    let stored = block::compress(content);
    let fields = [stored.len() as u32, content.len() as u32, crc32fast::hash(&stored)];
    file.write_all(&header(offset, fields))?;
    file.write_all(&stored)?;
    file.flush()?;
    Ok(offset + (HEADER_BYTES + stored.len()) as u64)
}

/// Reads the chunk that starts at `offset`: its content, and the offset of the next.
pub fn read(file: &mut impl Read, offset: u64) -> Result<(Vec<u8>, u64), Fault> {
    let mut found = [[0; 4]; HEADER_BYTES / 4];
    file.read_exact(found.as_flattened_mut())?;
    let [stored_length, length, checksum, _] = found.map(u32::from_le_bytes);
    if header(offset, [stored_length, length, checksum]) != found.as_flattened() {
        return Err(Fault::Damaged("a chunk's header fails its checksum".into()));
    }
    let (stored_length, length) = (stored_length as usize, length as usize);
    if length > MAX_BYTES || stored_length > block::get_maximum_output_size(MAX_BYTES) {
        let claimed = length.max(stored_length);
        let cause = format!("a chunk of {claimed} bytes is past the limit of {MAX_BYTES}");
        return Err(Fault::Damaged(cause));
    }
    let mut stored = vec![0; stored_length];
    file.read_exact(&mut stored)?;
    if crc32fast::hash(&stored) != checksum {
        return Err(Fault::Damaged("a chunk fails its checksum".into()));
    }
    match block::decompress(&stored, length) {
        Ok(content) if content.len() == length => {
            Ok((content, offset + (HEADER_BYTES + stored_length) as u64))
        }
        _ => Err(Fault::Damaged("a chunk does not decompress".into())),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_size_past_the_limit_is_refused_from_the_header_alone() {
        for fields in [[u32::MAX, 1, 0], [1, u32::MAX, 0]] {
            let fault = read(&mut &header(7, fields)[..], 7).err();
            assert!(matches!(fault, Some(Fault::Damaged(cause)) if cause.contains("limit")));
        }
    }
}
