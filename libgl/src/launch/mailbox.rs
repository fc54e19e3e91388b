//! The folder in which GL processes leave news for `sinopia run`.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::process;

/// Something that has happened in at least one process of a run.
#[derive(Clone, Copy, Debug)]
pub enum News {
    /// It opened the device.
    Opened,
    /// It recorded a frame.
    Recorded,
    /// The Verilog differed from the model.
    Mismatch,
    /// It could not go on, and has said why.
    Failure,
}

/// A folder that starts empty, and lasts as long as the run.
#[derive(Clone)]
pub struct Mailbox(pub PathBuf);

impl Mailbox {
    /// Whether some process has posted this.
    pub fn has(&self, news: News) -> bool {
        self.0.join(format!("{news:?}")).exists()
    }

    /// Whether a process that has joined, or a fork of one, is still running.
    pub fn is_in_use(&self) -> bool {
        File::open(&self.0).is_ok_and(|folder| folder.try_lock().is_err())
    }

    /// Counts this process as a user for as long as the file stays open.
    pub(crate) fn join(&self) -> io::Result<File> {
        let folder = File::open(&self.0)?;
        folder.lock_shared().map(|()| folder)
    }

    /// If the run is over there is nobody to tell, so this cannot fail.
    pub(crate) fn post(&self, news: News) {
        File::create(self.0.join(format!("{news:?}"))).ok();
    }

    /// Where this process writes its capture until the first frame is whole.
    pub(crate) fn draft(&self) -> PathBuf {
        self.0.join(format!("draft-{}", process::id()))
    }

    /// Moves the draft to `wanted`, or to the next numbered name if another process has that.
    pub(crate) fn publish_draft(&self, wanted: &Path) -> io::Result<()> {
        let mut number = 1;
        while let Err(error) = File::create_new(self.0.join(format!("capture-{number}"))) {
            if error.kind() != ErrorKind::AlreadyExists {
                return Err(error);
            }
            number += 1;
        }
        let mut extension = OsString::from(number.to_string());
        extension.extend(wanted.extension().into_iter().flat_map(|old| [".".as_ref(), old]));
        let path = if number == 1 { wanted.to_owned() } else { wanted.with_extension(extension) };
        fs::rename(self.draft(), &path)?;
        if number > 1 {
            eprintln!("sinopia: another process draws too; its capture is {}", path.display());
        }
        self.post(News::Recorded);
        Ok(())
    }
}
