use std::io::Cursor;

use rand::rngs::SmallRng;
use rand::{RngCore, SeedableRng};

use super::call::Call;
use super::*;
use crate::state::Target;
use crate::{Config, Device, Fence};

const CONFIG: Config = Config { memory_mib: 8, ..Config::SMALL };
const TARGET: Target = Target { colour: 0, depth_stencil: 64, width: 1, height: 1 };

/// A device whose submission adds the byte at its address to byte 0, and that lists its calls.
struct Adder {
    memory: Vec<u8>,
    submissions: u64,
    calls: Vec<String>,
}

impl Adder {
    fn new() -> Self {
        Self { memory: vec![0; CONFIG.memory_bytes() as usize], submissions: 0, calls: Vec::new() }
    }
}

impl Device for Adder {
    fn config(&self) -> &Config {
        &CONFIG
    }

    fn write(&mut self, address: u32, bytes: &[u8]) -> Result<(), DeviceError> {
        self.memory[address as usize..][..bytes.len()].copy_from_slice(bytes);
        Ok(())
    }

    fn read(&mut self, address: u32, bytes: &mut [u8]) -> Result<(), DeviceError> {
        bytes.copy_from_slice(&self.memory[address as usize..][..bytes.len()]);
        Ok(())
    }

    fn submit(&mut self, address: u32) -> Result<Fence, DeviceError> {
        self.memory[0] += self.memory[address as usize];
        self.submissions += 1;
        self.calls.push(format!("submit {address}"));
        Ok(Fence(self.submissions))
    }

    fn wait(&mut self, fence: Fence) -> Result<(), DeviceError> {
        self.calls.push(format!("wait {}", fence.0));
        Ok(())
    }

    fn present(&mut self, target: &Target) -> Result<(), DeviceError> {
        self.calls.push(format!("present {}", target.depth_stencil));
        Ok(())
    }
}

/// Three frames, which add 1, 2 and 3. Each waits for the frame before it.
fn three_frames() -> Vec<u8> {
    let mut recorder = Recorder::new(Adder::new(), Vec::new()).unwrap();
    for frame in 0..3 {
        recorder.write(100, &[frame + 1]).unwrap();
        recorder.submit(100).unwrap();
        recorder.wait(Fence(frame.into())).unwrap();
        recorder.read(0, &mut [0]).unwrap();
        recorder.present(&TARGET).unwrap();
    }
    recorder.finish().unwrap().1
}

fn open(bytes: &[u8]) -> Result<Capture<Cursor<&[u8]>>, CaptureError> {
    Capture::open(Cursor::new(bytes))
}

#[test]
fn a_later_frame_plays_on_a_device_that_saw_no_earlier_one() {
    let bytes = three_frames();
    let mut capture = open(&bytes).unwrap();
    assert_eq!((capture.config(), capture.frames(), capture.is_cut_short()), (&CONFIG, 3, false));
    let (mut fast, mut slow) = (Adder::new(), Adder::new());
    capture.play_frame(&mut fast).unwrap();
    capture.play_frame(&mut fast).unwrap();
    capture.take_over(&mut fast, &mut slow).unwrap();
    assert_eq!(capture.play_frame(&mut slow).unwrap(), TARGET);
    assert_eq!(slow.memory[0], 1 + 2 + 3);
    assert_eq!(slow.calls, ["submit 100", "wait 0", "present 64", "wait 1"]);
    assert!(matches!(capture.play_frame(&mut slow), Err(CaptureError::NoSuchFrame { .. })));
}

#[test]
fn a_write_larger_than_a_chunk_comes_back_whole() {
    let mut noise = vec![0; 3 * chunk::MAX_BYTES + 5];
    SmallRng::seed_from_u64(1).fill_bytes(&mut noise);
    let mut recorder = Recorder::new(Adder::new(), Vec::new()).unwrap();
    recorder.write(7, &noise).unwrap();
    recorder.read(7, &mut noise).unwrap();
    recorder.present(&TARGET).unwrap();
    let (recorded, bytes) = recorder.finish().unwrap();
    let mut replayed = Adder::new();
    open(&bytes).unwrap().play_frame(&mut replayed).unwrap();
    assert!(replayed.memory == recorded.memory && recorded.memory[7..][..noise.len()] == noise);
}

#[test]
fn a_cut_anywhere_keeps_the_frames_before_it() {
    let bytes = three_frames();
    let mut counts = Vec::new();
    for length in 1..bytes.len() {
        counts.push(match open(&bytes[..length]) {
            Ok(capture) if capture.is_cut_short() => capture.frames(),
            Err(CaptureError::NoFrames(_)) => 0,
            other => panic!("at {length}: {:?}", other.err()),
        });
    }
    counts.dedup();
    assert_eq!(counts, [0, 1, 2, 3]);
}

#[test]
fn a_flipped_bit_anywhere_is_refused_with_its_place() {
    let bytes = three_frames();
    for place in 0..bytes.len() {
        let mut damaged = bytes.clone();
        damaged[place] ^= 1 << (place % 8);
        match open(&damaged).err() {
            Some(CaptureError::Version(_)) => assert!((12..16).contains(&place)),
            Some(CaptureError::Damaged { offset, frame, .. }) => {
                assert!(offset <= place as u64);
                let whole = open(&bytes[..place]).map_or(0, |before| before.frames());
                assert_eq!(frame, whole, "at {place}");
            }
            other => panic!("at {place}: {other:?}"),
        }
    }
    assert!(matches!(open(&bytes.repeat(2)), Err(CaptureError::Damaged { frame: 3, .. })));
}

#[test]
fn a_call_that_no_device_could_do_is_refused() {
    let end = CONFIG.memory_bytes();
    for (call, cause) in [
        (Call::Write { address: end - 1, bytes: &[0; 2] }, "outside"),
        (Call::Write { address: u32::MAX, bytes: &[0; 2] }, "outside"),
        (Call::Read { address: 0, length: u32::MAX }, "limit"),
        (Call::Present(Target { width: 4000, ..TARGET }), "limit"),
        (Call::Present(Target { colour: end, ..TARGET }), "outside"),
    ] {
        let mut bytes = Vec::new();
        call.encode(&mut bytes);
        assert!(Call::decode(&mut &bytes[..], &CONFIG).is_err_and(|found| found.contains(cause)));
    }
}

#[test]
fn a_full_disk_is_an_error() {
    let mut disk = [0; 1000];
    let mut recorder = Recorder::new(Adder::new(), &mut disk[..]).unwrap();
    let written = (0..100).take_while(|_| recorder.present(&TARGET).is_ok()).count();
    assert_eq!(open(&disk).unwrap().frames(), written as u64);
}

/// A disk that runs out of room at one byte, and then has room again.
struct Crowded {
    bytes: Vec<u8>,
    full_at: Option<usize>,
}

impl std::io::Write for Crowded {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        if self.full_at.take_if(|at| *at == self.bytes.len()).is_some() {
            return Err(std::io::ErrorKind::StorageFull.into());
        }
        self.bytes.write(&bytes[..1])
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

#[test]
fn a_recording_does_not_go_on_after_a_hole() {
    for full_at in 1000..1040 {
        let mut disk = Crowded { bytes: Vec::new(), full_at: Some(full_at) };
        let mut recorder = Recorder::new(Adder::new(), &mut disk).unwrap();
        let written = (0..100).filter(|_| recorder.present(&TARGET).is_ok()).count();
        assert!(recorder.finish().is_err());
        let capture = open(&disk.bytes).unwrap();
        assert_eq!((capture.frames(), capture.is_cut_short()), (written as u64, true));
    }
}

#[test]
fn a_transfer_in_text_mode_is_damage_and_another_kind_of_file_is_not() {
    let mut bytes = three_frames();
    bytes.retain(|&byte| byte != b'\r');
    assert!(matches!(open(&bytes), Err(CaptureError::Damaged { offset: 8, .. })));
    for other in [&b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR"[..], b"v 0 0 0\r\nv 1 0 0\r\n", b""] {
        assert!(matches!(open(other), Err(CaptureError::NotACapture)));
    }
}

/// Its chunks do not decompress, so only a reader that never tries to can get as far as the damage.
#[test]
fn damage_behind_gigabytes_is_found_without_decompressing_them() {
    let mut bytes = [&MAGIC[..], &VERSION.to_le_bytes()].concat();
    for _ in 0..2000 {
        let fields = [0, chunk::MAX_BYTES as u32, 0].map(u32::to_le_bytes).concat();
        let checksum =
            crc32fast::hash(&[&(bytes.len() as u64).to_le_bytes()[..], &fields].concat());
        bytes.extend(fields.into_iter().chain(checksum.to_le_bytes()));
    }
    let last = bytes.len() - 16;
    bytes[last] ^= 1;
    let error = open(&bytes).err();
    assert!(
        matches!(error, Some(CaptureError::DamagedFarIn { offset, .. }) if offset == last as u64)
    );
}
