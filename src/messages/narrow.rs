//! Numbers travel between hosts in the fewest bytes that hold them exactly.

use std::borrow::Cow;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::wire::Wire;

#[derive(Serialize, Deserialize)]
enum Packed<'a> {
    Double(Cow<'a, [f64]>),
    Single(Vec<f32>),
    Half(Vec<[u8; 2]>),
}

fn narrowest(numbers: &[f64]) -> Wire {
    [Wire::F16, Wire::F32]
        .into_iter()
        .find(|wire| numbers.iter().all(|&number| wire.round(number) == number))
        .unwrap_or(Wire::F64)
}

pub fn bytes(numbers: &[f64]) -> u64 {
    numbers.len() as u64 * narrowest(numbers).bits() / 8
}

pub fn serialize<S: Serializer>(numbers: &[f64], serializer: S) -> Result<S::Ok, S::Error> {
    let packed = match narrowest(numbers) {
        Wire::F16 => Packed::Half(numbers.iter().map(|&number| half::f16::from_f64(number).to_le_bytes()).collect()),
        Wire::F32 => Packed::Single(numbers.iter().map(|&number| number as f32).collect()),
        Wire::F64 => Packed::Double(numbers.into()),
    };
    packed.serialize(serializer)
}

pub fn deserialize<'de, D: Deserializer<'de>, T: From<Vec<f64>>>(deserializer: D) -> Result<T, D::Error> {
    Ok(T::from(match Packed::deserialize(deserializer)? {
        Packed::Double(numbers) => numbers.into_owned(),
        Packed::Single(numbers) => numbers.into_iter().map(f64::from).collect(),
        Packed::Half(numbers) => numbers.into_iter().map(|bytes| half::f16::from_le_bytes(bytes).to_f64()).collect(),
    }))
}
