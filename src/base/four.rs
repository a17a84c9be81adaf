//! Four numbers that are worked on as one, which the compiler turns into one instruction where the processor has it.

use std::ops::{Add, Mul, Sub};

#[derive(Debug, Clone, Copy, Default)]
#[repr(align(32))]
pub struct Four(pub [f64; 4]);

impl Four {
    #[inline(always)]
    pub fn all(value: f64) -> Self {
        Self([value; 4])
    }

    /// In the order of `dot`.
    #[inline(always)]
    pub fn sum(self) -> f64 {
        (self.0[0] + self.0[2]) + (self.0[1] + self.0[3])
    }
}

macro_rules! lane_by_lane {
    ($operation:ident, $name:ident) => {
        impl $operation for Four {
            type Output = Self;

            #[inline(always)]
            fn $name(self, other: Self) -> Self {
                let Self(lanes) = self;
                let Self(other) = other;
                Self([
                    lanes[0].$name(other[0]),
                    lanes[1].$name(other[1]),
                    lanes[2].$name(other[2]),
                    lanes[3].$name(other[3]),
                ])
            }
        }
    };
}
lane_by_lane!(Add, add);
lane_by_lane!(Sub, sub);
lane_by_lane!(Mul, mul);

/// Runs the work as compiled for this processor. Only what is inlined gains, so mark the closure `#[inline(always)]`.
///
/// The bound matters: pulp would reach a closure that can be called twice through a shim, which it does not inline.
#[inline(always)]
pub fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(work)
}
