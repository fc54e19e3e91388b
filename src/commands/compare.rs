//! `sinopia compare`: two pictures, pixel by pixel.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use image::{DynamicImage, ImageBuffer, ImageError, ImageFormat, ImageReader, Rgba, RgbaImage};

use crate::failure::{Failure, Result, verdict};
use crate::output;

/// Sixteen bits a channel, so that no PNG loses a bit in being read.
type Picture = ImageBuffer<Rgba<u16>, Vec<u16>>;

/// One step of an 8-bit channel, in 16 bits.
const STEP: u16 = 257;

/// The widest and tallest picture that is read.
const MAX_SIZE: u32 = 8192;

#[derive(clap::Args)]
pub struct Arguments {
    /// A PNG picture
    #[arg(value_name = "A.png")]
    first: PathBuf,
    /// The picture to compare it with
    #[arg(value_name = "B.png")]
    second: PathBuf,
    /// Accept a difference of up to N, of 255, in each channel of each pixel
    #[arg(long, value_name = "N", default_value_t = 0)]
    tolerance: u8,
    /// Write a picture that shows the differing pixels in red
    #[arg(long, value_name = "FILE.png")]
    diff: Option<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    let (first, second) = (load(&arguments.first)?, load(&arguments.second)?);
    if first.dimensions() != second.dimensions() {
        let [first, second] = [first, second].map(|p| format!("{}x{}", p.width(), p.height()));
        eprintln!("sinopia: mismatch: the pictures are {first} and {second}");
        return Ok(verdict(false));
    }
    let errors =
        |x: u32, y: u32| [0, 1, 2, 3].map(|i| first[(x, y)][i].abs_diff(second[(x, y)][i]));
    let tolerance = u16::from(arguments.tolerance) * STEP;
    let differs = |x: u32, y: u32| errors(x, y).iter().any(|&error| error > tolerance);
    let places = || first.enumerate_pixels().map(|(x, y, _)| (x, y));
    let eight_bits = |pixel: Rgba<u16>| pixel.0.map(|channel| (channel / STEP) as u8);

    if let Some(path) = &arguments.diff {
        output::check_distinct(path, &arguments.first)?;
        output::check_distinct(path, &arguments.second)?;
        let marked =
            RgbaImage::from_fn(first.width(), first.height(), |x, y| match differs(x, y) {
                true => Rgba([255, 0, 0, 255]),
                false => Rgba(eight_bits(first[(x, y)]).map(|channel| channel / 4)),
            });
        output::write_png(path, &marked)?;
    }

    let pixels = u64::from(first.width()) * u64::from(first.height());
    let largest = places().flat_map(|(x, y)| errors(x, y)).max().unwrap_or(0).div_ceil(STEP);
    if largest == 0 {
        output::say("identical")?;
        return Ok(verdict(true));
    }
    let colour_errors = places().flat_map(|(x, y)| errors(x, y).into_iter().take(3));
    let squares: f64 = colour_errors.map(|error| (f64::from(error) / 65535.0).powi(2)).sum();
    let psnr = -10.0 * (squares / (3 * pixels) as f64).log10();
    let measures = format!("largest difference {largest}, PSNR {psnr:.1} dB");
    let Some(place @ (x, y)) = places().find(|&(x, y)| differs(x, y)) else {
        output::say(format_args!("within the tolerance: {measures}"))?;
        return Ok(verdict(true));
    };
    eprintln!(
        "sinopia: mismatch: {} of {pixels} pixels differ, first at ({x}, {y}) from the top left, \
         {:?} against {:?}; {measures}",
        places().filter(|&(x, y)| differs(x, y)).count(),
        eight_bits(first[place]),
        eight_bits(second[place]),
    );
    Ok(verdict(false))
}

fn load(path: &Path) -> Result<Picture> {
    let bytes = std::fs::File::open(path).map_err(|error| Failure::reading(path, &error))?;
    let mut reader = ImageReader::with_format(std::io::BufReader::new(bytes), ImageFormat::Png);
    let mut limits = image::Limits::default();
    (limits.max_image_width, limits.max_image_height) = (Some(MAX_SIZE), Some(MAX_SIZE));
    reader.limits(limits);
    let name = path.display();
    reader.decode().map(DynamicImage::into_rgba16).map_err(|error| match error {
        ImageError::Limits(_) => {
            Failure::new(format!("{name} is larger than {MAX_SIZE}x{MAX_SIZE}; crop or scale it"))
        }
        ImageError::IoError(error) if path.is_dir() => Failure::reading(path, &error),
        other => {
            Failure::new(format!("{name} is not a whole PNG picture ({other}); save it again"))
        }
    })
}
