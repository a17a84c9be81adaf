//! Coded differences. Sender and receiver both keep the last value that was decoded, and only the change is sent.
//!
//! Each part of a message is one scale and then `bits` bits for each number. What rounding loses is part of the next
//! change, so the error shrinks with the steps and has no floor.

use std::sync::Arc;

use bitstream_io::{BitRead, BitReader, BitWrite, BitWriter, LittleEndian};

use crate::base::vector::largest_magnitude;

/// A scale is a power of 2^¼, sent as its change from the last one.
pub const SCALE_BITS: u32 = 8;
/// In place of a scale: nothing has changed.
const UNCHANGED: i32 = -128;
const SCALES: std::ops::RangeInclusive<i32> = -3_600..=3_600;

#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(feature = "network", derive(serde::Serialize, serde::Deserialize))]
pub struct Packet {
    pub bytes: Vec<u8>,
    /// The length, less the zeros that fill the last byte.
    pub bits: u64,
}

/// One end of a link. The two ends stay equal.
#[derive(Debug, Clone)]
pub struct Codec {
    bits: u32,
    /// Where each part starts, and then the number of values.
    starts: Arc<[usize]>,
    scales: Vec<i32>,
    pub last: Vec<f64>,
}

/// 2^(quarters/4), the same on every platform.
pub fn quarter_power(quarters: i32) -> f64 {
    const ROOTS: [f64; 4] = [1.0, 1.189_207_115_002_721, std::f64::consts::SQRT_2, 1.681_792_830_507_429];
    libm::ldexp(ROOTS[quarters.rem_euclid(4) as usize], quarters.div_euclid(4))
}

pub fn nearest_quarters(value: f64) -> i32 {
    (4.0 * libm::log2(value)).round() as i32
}

/// Evenly spaced values, with 0 halfway between two of them.
#[derive(Clone, Copy)]
struct Levels {
    spacing: f64,
    half_count: f64,
}

impl Levels {
    fn new(bits: u32, scale: i32) -> Self {
        Self { spacing: quarter_power(scale), half_count: f64::from(1u32 << (bits - 1)) }
    }

    fn code(self, change: f64) -> u32 {
        ((change / self.spacing).floor().clamp(-self.half_count, self.half_count - 1.0) + self.half_count) as u32
    }

    fn value(self, code: u32) -> f64 {
        (f64::from(code) - self.half_count + 0.5) * self.spacing
    }
}

impl Codec {
    pub fn new(bits: u32, starts: Arc<[usize]>, last: Vec<f64>) -> Self {
        Self { bits, scales: vec![0; starts.len() - 1], starts, last }
    }

    /// For a message of one part.
    pub fn whole(bits: u32, last: Vec<f64>) -> Self {
        Self::new(bits, [0, last.len()].into(), last)
    }

    pub fn pack(&mut self, values: &[f64]) -> Packet {
        let mut writer = BitWriter::endian(Vec::new(), LittleEndian);
        let mut length = 0;
        let mut write = |bits: u32, code: u32| length += writer.write_var(bits, code).map_or(0, |()| u64::from(bits));
        let mut changes = Vec::new();
        for part in 0..self.scales.len() {
            let span = self.starts[part]..self.starts[part + 1];
            changes.clear();
            changes.extend(span.clone().map(|index| values[index] - self.last[index]));
            let shift = self.best_shift(part, &changes);
            write(SCALE_BITS, (shift - UNCHANGED) as u32);
            let levels = self.shifted(part, shift);
            for (last, &change) in self.last[span].iter_mut().zip(&changes) {
                let code = levels.map_or(0, |levels| levels.code(change));
                write(self.bits, code);
                *last += levels.map_or(0.0, |levels| levels.value(code));
            }
        }
        _ = writer.byte_align();
        Packet { bytes: writer.into_writer(), bits: length }
    }

    /// The packets hold the parts in order. Parts that they do not reach stay as they were.
    pub fn unpack(&mut self, packets: &[Packet]) -> &[f64] {
        let mut part = 0;
        for packet in packets {
            let mut reader = BitReader::endian(&packet.bytes[..], LittleEndian);
            let mut read = |bits: u32| reader.read_var::<u32>(bits).unwrap_or(0);
            let mut length = 0;
            while length < packet.bits && part < self.scales.len() {
                let span = self.starts[part]..self.starts[part + 1];
                length += u64::from(SCALE_BITS) + u64::from(self.bits) * span.len() as u64;
                let levels = self.shifted(part, read(SCALE_BITS) as i32 + UNCHANGED);
                for last in &mut self.last[span] {
                    let code = read(self.bits);
                    *last += levels.map_or(0.0, |levels| levels.value(code));
                }
                part += 1;
            }
        }
        &self.last
    }

    fn shifted(&mut self, part: usize, shift: i32) -> Option<Levels> {
        (shift != UNCHANGED).then(|| {
            self.scales[part] = (self.scales[part] + shift).clamp(*SCALES.start(), *SCALES.end());
            Levels::new(self.bits, self.scales[part])
        })
    }

    /// From the scale that holds the largest change, down for as long as the squared error falls.
    fn best_shift(&self, part: usize, changes: &[f64]) -> i32 {
        const PATIENCE: i32 = 3;
        let largest = largest_magnitude(changes.iter().copied());
        if !largest.is_normal() {
            return UNCHANGED;
        }
        let error = |shift: i32| {
            let levels = Levels::new(self.bits, self.scales[part] + shift);
            changes.iter().map(|&change| ((levels.value(levels.code(change)) - change) / largest).powi(2)).sum::<f64>()
        };
        let holding = nearest_quarters(largest / (f64::from(1u32 << (self.bits - 1)) - 0.5)) + 1 - self.scales[part];
        let mut best = holding.clamp(UNCHANGED + 1, -UNCHANGED - 1);
        let mut least = error(best);
        for shift in (UNCHANGED + 1..best).rev() {
            match error(shift) {
                own if own < least => (best, least) = (shift, own),
                _ if best - shift >= PATIENCE => break,
                _ => {}
            }
        }
        best
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::seeded::Seeded;
    use crate::base::vector::{norm, squared_distance};

    #[test]
    fn the_receiver_follows_the_sender_to_any_value() {
        for bits in 1..=16 {
            for size in [1e-40, 1.0, 1e40] {
                let values: Vec<f64> =
                    Seeded::new(bits.into(), 0).direction(12).iter().map(|value| size * value).collect();
                let mut sender = Codec::new(bits, [0, 1, 12].into(), vec![0.0; 12]);
                let mut receiver = sender.clone();
                for _ in 0..150 {
                    let packet = sender.pack(&values);
                    assert_eq!(
                        (packet.bits, packet.bytes.len() as u64),
                        (u64::from(16 + 12 * bits), packet.bits.div_ceil(8))
                    );
                    assert_eq!(receiver.unpack(&[packet]), sender.last);
                }
                assert!(
                    squared_distance(&receiver.last, &values).sqrt() <= 1e-15 * norm(&values),
                    "{bits} bits at {size}"
                );
            }
        }
    }
}
