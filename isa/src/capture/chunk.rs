//! Chunks: the unit of compression and of checking.
//!
//! A header has a checksum of its own, so that a damaged length is never taken for a file that
//! was cut short. It covers the chunk's place in the file too, so that none goes missing unseen.

use std::io::{self, Read, Write};

use lz4_flex::block;

/// The most that a chunk holds, before compression.
pub const MAX_BYTES: usize = 1 << 20;

const HEADER_BYTES: usize = 16;

/// A place between chunks.
#[derive(Clone, Copy)]
pub struct Place {
    /// In the file.
    pub offset: u64,
    /// How much content lies before it.
    pub content: u64,
}

impl Place {
    /// The place after a chunk that starts here.
    fn after(self, stored_length: usize, length: usize) -> Self {
        let offset = self.offset + (HEADER_BYTES + stored_length) as u64;
        Self { offset, content: self.content + length as u64 }
    }
}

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

fn header(offset: u64, [stored_length, length, checksum]: [u32; 3]) -> [[u8; 4]; 4] {
    let covered = [offset as u32, (offset >> u32::BITS) as u32, stored_length, length, checksum];
    let own = crc32fast::hash(covered.map(u32::to_le_bytes).as_flattened());
    [stored_length, length, checksum, own].map(u32::to_le_bytes)
}

/// Writes the chunk that starts at `place`, and gives the place of the next.
pub fn write(file: &mut impl Write, place: Place, content: &[u8]) -> io::Result<Place> {
    let stored = block::compress(content);
    let fields = [stored.len() as u32, content.len() as u32, crc32fast::hash(&stored)];
    file.write_all(header(place.offset, fields).as_flattened())?;
    file.write_all(&stored)?;
    file.flush()?;
    Ok(place.after(stored.len(), content.len()))
}

/// Checks the chunk that starts at `place` without decompressing it. Leaves its compressed bytes in
/// `stored`, and gives the place of the next.
pub fn check(file: &mut impl Read, place: Place, stored: &mut Vec<u8>) -> Result<Place, Fault> {
    let mut found = [[0; 4]; HEADER_BYTES / 4];
    file.read_exact(found.as_flattened_mut())?;
    let [stored_length, length, checksum, _] = found.map(u32::from_le_bytes);
    if header(place.offset, [stored_length, length, checksum]) != found {
        return Err(Fault::Damaged("a chunk's header fails its checksum".into()));
    }
    let (stored_length, length) = (stored_length as usize, length as usize);
    if length > MAX_BYTES || stored_length > block::get_maximum_output_size(MAX_BYTES) {
        let claimed = length.max(stored_length);
        let cause = format!("a chunk of {claimed} bytes is past the limit of {MAX_BYTES}");
        return Err(Fault::Damaged(cause));
    }
    stored.resize(stored_length, 0);
    file.read_exact(stored)?;
    if crc32fast::hash(stored) != checksum {
        return Err(Fault::Damaged("a chunk fails its checksum".into()));
    }
    Ok(place.after(stored_length, length))
}

/// Reads the chunk that starts at `place`: its content, and the place of the next.
pub fn read(file: &mut impl Read, place: Place) -> Result<(Vec<u8>, Place), Fault> {
    let mut stored = Vec::new();
    let next = check(file, place, &mut stored)?;
    let length = (next.content - place.content) as usize;
    match block::decompress(&stored, length) {
        Ok(content) if content.len() == length => Ok((content, next)),
        _ => Err(Fault::Damaged("a chunk does not decompress".into())),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_size_past_the_limit_is_refused_from_the_header_alone() {
        for fields in [[u32::MAX, 1, 0], [1, u32::MAX, 0]] {
            let fault =
                read(&mut header(7, fields).as_flattened(), Place { offset: 7, content: 0 });
            assert!(matches!(fault, Err(Fault::Damaged(cause)) if cause.contains("limit")));
        }
    }
}
