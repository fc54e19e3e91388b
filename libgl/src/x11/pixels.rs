//! Conversion between RGBA8 and the pixels of a TrueColor visual.

/// The masks of nearly every X server: blue in the low byte.
const USUAL_MASKS: [u32; 3] = [0xff_0000, 0xff00, 0xff];

/// Packs `rgba` into `pixels`, each `size` bytes long with its low byte first.
pub fn pack(rgba: &[u8], masks: [u32; 3], size: usize, pixels: &mut [u8]) {
    let (colours, _) = rgba.as_chunks::<4>();
    if masks == USUAL_MASKS && size == 4 {
        for (&colour, pixel) in colours.iter().zip(pixels.as_chunks_mut::<4>().0) {
            // Written with masks, which every processor has in vectors; a byte swap it may not.
            let (colour, red_and_blue) = (u32::from_le_bytes(colour), masks[0] | masks[2]);
            let swapped = (colour & red_and_blue).rotate_left(u16::BITS);
            *pixel = (colour & !red_and_blue | swapped).to_le_bytes();
        }
        return;
    }
    for (colour, pixel) in colours.iter().zip(pixels.chunks_exact_mut(size)) {
        let field = |(&channel, mask): (&u8, u32)| {
            let shift = mask.trailing_zeros();
            ((u32::from(channel) * (mask >> shift) + 127) / 255) << shift
        };
        let value: u32 = colour.iter().zip(masks).map(field).sum();
        pixel.copy_from_slice(&value.to_le_bytes()[..size]);
    }
}

/// The red, green and blue of a pixel.
pub fn unpack(pixel: u32, masks: [u32; 3]) -> [u8; 3] {
    masks.map(|mask| {
        let shift = mask.trailing_zeros();
        let most = mask >> shift;
        ((((pixel & mask) >> shift) * 255 + most / 2) / most) as u8
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn packs_each_depth() {
        let packed = |masks, size| {
            let mut pixel = [0; 4];
            pack(&[255, 130, 0, 7], masks, size, &mut pixel[..size]);
            u32::from_le_bytes(pixel)
        };
        assert_eq!(packed(USUAL_MASKS, 4), 0x07ff_8200);
        assert_eq!(packed(USUAL_MASKS, 3), 0xff_8200);
        assert_eq!(packed([0xf800, 0x7e0, 0x1f], 2), 0xfc00);
        let deep = [0x3ff0_0000, 0xf_fc00, 0x3ff];
        assert_eq!(unpack(packed(deep, 4), deep), [255, 130, 0]);
    }
}
