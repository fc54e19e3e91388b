//! Decodes images.

use std::io::Cursor;
use std::path::Path;

use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader, RgbaImage};
use isa::format::MAX_SIDE;

use super::Limits;

/// Decodes an image by its content or else by its name, and reduces it to a size that devices take.
pub(super) fn decode(name: &Path, bytes: &[u8], limits: &Limits) -> Result<RgbaImage, String> {
    let format = image::guess_format(bytes).or_else(|_| ImageFormat::from_path(name)).ok();
    let format = format.filter(ImageFormat::reading_enabled);
    let format = format.ok_or("it is not PNG, JPEG, TIFF, BMP, GIF, TGA, WebP or PNM")?;
    let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
    let mut room = image::Limits::default();
    room.max_alloc = Some(limits.image_texels.saturating_mul(size_of::<[u16; 4]>() as u64));
    reader.limits(room);
    let decoder = reader.into_decoder().map_err(|error| error.to_string())?;
    let (width, height) = decoder.dimensions();
    Limits::allow(u64::from(width) * u64::from(height), limits.image_texels, "texels in an image")?;
    let image = DynamicImage::from_decoder(decoder).map_err(|error| error.to_string())?;
    match width.max(height) > MAX_SIDE {
        true => Ok(image.thumbnail_exact(width.min(MAX_SIDE), height.min(MAX_SIDE)).into_rgba8()),
        false => Ok(image.into_rgba8()),
    }
}
