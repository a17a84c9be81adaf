//! How the agents' answers are put into words, and how the server makes numbers of them again.

use std::sync::Arc;

use super::coding::Codec;
use super::exchange::{Encoding, Reply};
use crate::base::vector::assign;

/// One end of the link from the agents.
#[derive(Debug, Clone, Default)]
pub struct Uplink {
    pub encoding: Encoding,
    answers: Option<Codec>,
    values: Option<Codec>,
    rounded: Vec<f64>,
}

impl Uplink {
    /// `offsets` are those of these agents, from 0. Coded answers start from `shared`, or else from 0.
    pub fn new(encoding: Encoding, offsets: &[usize], shared: Option<&[f64]>) -> Self {
        let agents = offsets.len() - 1;
        let first = || shared.map_or_else(|| vec![0.0; offsets[agents]], <[f64]>::to_vec);
        let bits = encoding.format.bits;
        let answers = bits.filter(|_| encoding.answers).map(|bits| Codec::new(bits, offsets.into(), first()));
        let each_alone = |bits| Codec::new(bits, (0..=agents).collect::<Arc<[usize]>>(), vec![0.0; agents]);
        Self { encoding, answers, values: bits.filter(|_| encoding.values).map(each_alone), rounded: Vec::new() }
    }

    #[inline]
    pub fn speak(&mut self, reply: &mut Reply) {
        reply.coded_answers.clear();
        reply.coded_values.clear();
        if let Some(codec) = &mut self.answers {
            reply.coded_answers.push(codec.pack(&reply.answers));
        }
        if let Some(codec) = &mut self.values {
            reply.coded_values.push(codec.pack(&reply.values));
        }
    }

    pub fn listen(&mut self, reply: &Reply) {
        if let Some(codec) = &mut self.answers {
            codec.unpack(&reply.coded_answers);
        }
        if let Some(codec) = &mut self.values {
            codec.unpack(&reply.coded_values);
        }
    }

    #[inline]
    pub fn loses_nothing(&self) -> bool {
        self.encoding.format == Default::default()
    }

    /// The last answers as they arrive.
    pub fn heard<'a>(&'a mut self, reply: &'a Reply) -> &'a [f64] {
        if self.loses_nothing() {
            return &reply.answers;
        }
        if let Some(codec) = &self.answers {
            return &codec.last;
        }
        assign(&mut self.rounded, &reply.answers);
        self.encoding.format.wire.round_all(&mut self.rounded);
        &self.rounded
    }

    pub fn heard_values(&self, reply: &Reply) -> Vec<f64> {
        let rounded = || reply.values.iter().map(|&value| self.encoding.format.wire.round(value)).collect();
        self.values.as_ref().map_or_else(rounded, |codec| codec.last.clone())
    }
}
