//! The folder in which GL processes leave news for `sinopia run`.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::process;

use testbenches::lockstep::Pictures;

/// Something that has happened in at least one process of a run.
#[derive(Clone, Copy, Debug)]
pub enum News {
    /// It opened the device.
    Opened,
    /// It recorded a frame.
    Recorded,
    /// It wrote the waveform to its end.
    Waveform,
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

    /// The pictures of the first mismatch.
    pub fn pictures(&self) -> Option<Pictures> {
        let [model, verilator, diff] = self.picture_paths().map(|path| image::open(path).ok());
        Some(Pictures { model: model?.into(), verilator: verilator?.into(), diff: diff?.into() })
    }

    /// Leaves the pictures of a mismatch, unless another process has. The report is out already,
    /// so failing to is no further error.
    pub(crate) fn post_pictures(&self, Pictures { model, verilator, diff }: &Pictures) {
        if self.claim("pictures").is_ok() {
            for (picture, path) in [model, verilator, diff].iter().zip(self.picture_paths()) {
                picture.save(path).ok();
            }
        }
    }

    fn picture_paths(&self) -> [PathBuf; 3] {
        [0, 1, 2].map(|number| self.0.join(format!("{number}.png")))
    }

    /// Succeeds for the first process that asks for this name, and for no other.
    pub(crate) fn claim(&self, name: &str) -> io::Result<()> {
        File::create_new(self.0.join(name)).map(drop)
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
        while let Err(error) = self.claim(&format!("capture-{number}")) {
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
