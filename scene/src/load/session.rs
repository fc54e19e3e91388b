//! What the loading of one scene keeps: its budget, its warnings and its images.

use std::collections::HashMap;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use flate2::read::MultiGzDecoder;

use super::{Error, Limits, Result, Warning, reference, texture};
use crate::graph::Image;

const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];
/// So much may come out of any gzip file.
const FREE_EXPANSION: u64 = 1 << 20;
/// Warnings after so many are dropped, and one says so.
const MAX_WARNINGS: usize = 100;

pub(super) struct Session {
    pub limits: Limits,
    warnings: Vec<Warning>,
    images: HashMap<PathBuf, std::result::Result<Image, String>>,
    bytes: u64,
    files: u64,
    texels: u64,
}

impl Session {
    pub fn new(limits: Limits) -> Self {
        let (warnings, images) = Default::default();
        Self { limits, warnings, images, bytes: 0, files: 0, texels: 0 }
    }

    /// Keeps a warning, unless one has this cause already.
    pub fn warn(&mut self, file: &Path, line: Option<usize>, cause: impl Into<String>) {
        let cause = cause.into();
        if self.warnings.len() <= MAX_WARNINGS && self.warnings.iter().all(|it| it.cause != cause) {
            self.warnings.push(match self.warnings.len() {
                MAX_WARNINGS => Warning::new(file, None, "further warnings are left out"),
                _ => Warning::new(file, line, cause),
            });
        }
    }

    pub fn into_warnings(self) -> Vec<Warning> {
        self.warnings
    }

    /// A file's content, unpacked if it is gzip.
    pub fn read(&mut self, path: &Path) -> Result<Vec<u8>> {
        let failed = |cause: String| Error::new(path, None, cause);
        let unreadable = |error: std::io::Error| failed(format!("cannot read it: {error}"));
        self.files += 1;
        Limits::allow(self.files, self.limits.files, "files").map_err(failed)?;
        let file = File::open(path).map_err(unreadable)?;
        let length = file.metadata().map_err(unreadable)?.len();
        Limits::allow(self.bytes + length, self.limits.bytes, "bytes").map_err(failed)?;
        let mut content = Vec::with_capacity(length as usize);
        file.take(self.room()).read_to_end(&mut content).map_err(unreadable)?;
        match content.starts_with(&GZIP_MAGIC) {
            true => self.unpack(path, &content),
            false => self.charge(path, content),
        }
    }

    /// The same for a file that is in memory.
    pub fn unpack(&mut self, path: &Path, packed: &[u8]) -> Result<Vec<u8>> {
        if !packed.starts_with(&GZIP_MAGIC) {
            return self.charge(path, packed.to_vec());
        }
        let failed = |cause: String| Error::new(path, None, cause);
        let times = self.limits.expansion;
        let most = times.saturating_mul(packed.len() as u64).max(FREE_EXPANSION);
        let mut content = Vec::new();
        let mut unpacked =
            MultiGzDecoder::new(packed).take(self.room().min(most.saturating_add(1)));
        unpacked
            .read_to_end(&mut content)
            .map_err(|it| failed(format!("broken gzip data: {it}")))?;
        if content.len() as u64 > most {
            return Err(failed(format!("gzip data grows more than the limit of {times} times")));
        }
        self.charge(path, content)
    }

    /// One byte more than may still be read.
    fn room(&self) -> u64 {
        self.limits.bytes.saturating_sub(self.bytes).saturating_add(1)
    }

    fn charge(&mut self, path: &Path, content: Vec<u8>) -> Result<Vec<u8>> {
        self.bytes += content.len() as u64;
        let allowed = Limits::allow(self.bytes, self.limits.bytes, "bytes");
        allowed.map(|()| content).map_err(|cause| Error::new(path, None, cause))
    }

    /// The image that the file `from` names by a path or holds in a `data:` URI, or why there is
    /// none. A file is decoded once.
    pub fn image(&mut self, from: &Path, name: &str) -> std::result::Result<Image, String> {
        if let Some(bytes) = reference::embedded(name) {
            return self.decode_image(Path::new("an embedded image"), &bytes?);
        }
        let path = reference::find(from, name)?;
        if !self.images.contains_key(&path) {
            let bytes = self.read(&path).map_err(|error| error.to_string());
            let image = bytes.and_then(|bytes| self.decode_image(&path, &bytes));
            self.images.insert(path.clone(), image);
        }
        self.images[&path].clone()
    }

    /// The image in some bytes, or why there is none.
    pub fn decode_image(
        &mut self,
        name: &Path,
        bytes: &[u8],
    ) -> std::result::Result<Image, String> {
        let pixels = Limits::allow(self.texels, self.limits.texels, "texels")
            .and_then(|()| texture::decode(name, bytes, &self.limits))
            .map_err(|cause| format!("cannot decode {}: {cause}", name.display()))?;
        self.texels += u64::from(pixels.width()) * u64::from(pixels.height());
        Ok(Image::new(pixels))
    }
}
