//! The files of one scene, each read once.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use super::syntax::{self, Document, Remark};
use super::world::Place;
use crate::load::{Error, Result, Session, decode_text, reference};

/// A file that has been parsed.
pub struct File {
    pub path: Arc<Path>,
    pub document: Document,
}

impl File {
    pub fn place(&self, line: usize) -> Place {
        Place { file: self.path.clone(), line }
    }
}

/// What a search gave, or why it gave nothing. That is worth a warning, where a broken file is an
/// error.
pub type Sought<T> = std::result::Result<T, String>;

#[derive(Default)]
pub struct Library {
    /// By their paths without links, so that a file is known under any of its names.
    files: HashMap<PathBuf, Sought<Rc<File>>>,
    /// By the file that names them, and the address that it gives.
    searches: HashMap<(Arc<Path>, String), Sought<Rc<File>>>,
}

impl Library {
    /// Parses the file that the user named.
    pub fn start(
        &mut self,
        session: &mut Session,
        path: &Path,
        content: &[u8],
    ) -> Result<Rc<File>> {
        let file = parse(session, path, content)?.map_err(|cause| Error::new(path, None, cause))?;
        self.files.insert(identity(path), Ok(file.clone()));
        Ok(file)
    }

    /// The file that `url` means in the file `from`.
    pub fn open(
        &mut self,
        session: &mut Session,
        from: &Arc<Path>,
        url: &str,
    ) -> Result<Sought<Rc<File>>> {
        let search = (from.clone(), url.to_owned());
        if let Some(found) = self.searches.get(&search) {
            return Ok(found.clone());
        }
        let found = match reference::find(from, url) {
            Ok(path) => self.read(session, &path)?.map_err(|cause| format!("{url}: {cause}")),
            Err(cause) => Err(cause),
        };
        self.searches.insert(search, found.clone());
        Ok(found)
    }

    fn read(&mut self, session: &mut Session, path: &Path) -> Result<Sought<Rc<File>>> {
        let identity = identity(path);
        if let Some(file) = self.files.get(&identity) {
            return Ok(file.clone());
        }
        let content = session.read(path)?;
        let file = parse(session, path, &content)?;
        self.files.insert(identity, file.clone());
        Ok(file)
    }
}

fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.into())
}

fn parse(session: &mut Session, path: &Path, content: &[u8]) -> Result<Sought<Rc<File>>> {
    let text = decode_text(content);
    if let Err(cause) = check_header(&text) {
        return Ok(Err(cause.into()));
    }
    let document = syntax::parse(&text, session.limits)
        .map_err(|Remark { line, text }| Error::new(path, Some(line), text))?;
    for Remark { line, text } in &document.skipped {
        session.warn(path, Some(*line), text);
    }
    Ok(Ok(Rc::new(File { path: path.into(), document })))
}

/// Finds the header among the comments that open a file, or says what the file is instead.
fn check_header(text: &str) -> std::result::Result<(), &'static str> {
    const X3D: &str =
        "this is X3D, and only VRML97 (#VRML V2.0 utf8) is read; export it as that or as glTF";
    const OLD: &str =
        "this is VRML 1.0 or Inventor, and only VRML97 (#VRML V2.0 utf8) is read; convert it first";
    for line in text.lines().map(str::trim).filter(|line| !line.is_empty()) {
        let Some(comment) = line.strip_prefix('#') else { break };
        let mut words = comment.split_whitespace().map(str::to_ascii_uppercase);
        match (words.next().as_deref(), words.next().as_deref()) {
            (Some("VRML"), Some("V2.0")) => return Ok(()),
            (Some("VRML"), Some("V1.0" | "V1.0C" | "V1.1")) | (Some("INVENTOR"), _) => {
                return Err(OLD);
            }
            (Some("X3D"), Some(version)) if version.starts_with('V') => return Err(X3D),
            _ => {}
        }
    }
    if text.contains("<X3D") { Err(X3D) } else { Err("the first line is not #VRML V2.0 utf8") }
}
