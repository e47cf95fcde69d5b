//! LZF, the fast compression that h5py adds to HDF5.

/// Its number among HDF5's filters.
pub(super) const FILTER: u16 = 32_000;

/// None if the data is damaged, or is longer than `most` bytes unpacked.
pub(super) fn decompress(packed: &[u8], most: usize) -> Option<Vec<u8>> {
    let mut bytes = packed.iter().copied();
    let mut plain = Vec::new();
    while let Some(control) = bytes.next().map(usize::from) {
        if control < 32 {
            for _ in 0..=control {
                plain.push(bytes.next()?);
            }
        } else {
            // A copy of earlier bytes, which may overlap itself.
            let length = match control >> 5 {
                7 => 9 + usize::from(bytes.next()?),
                short => 2 + short,
            };
            let distance = ((control & 31) << 8) + usize::from(bytes.next()?) + 1;
            let start = plain.len().checked_sub(distance)?;
            for at in start..start + length {
                plain.push(plain[at]);
            }
        }
        if plain.len() > most {
            return None;
        }
    }
    Some(plain)
}
