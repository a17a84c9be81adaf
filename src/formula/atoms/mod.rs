//! The functions that a formula is made of. A new one is a [`Function`] and a variant here.

mod exponential;
pub mod function;
mod kinked;
mod logarithm;
mod norm;
pub mod powers;

use function::Function;
use powers::Powers;

#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "network", derive(serde::Serialize, serde::Deserialize))]
pub enum Atom {
    Exp,
    LogSumExp,
    Log,
    /// x·log(x/y)
    RelativeEntropy,
    Powers(Powers),
    Abs,
    Max,
    /// Its second argument is a number.
    Huber,
    Norm,
}

impl Atom {
    #[inline]
    pub fn function(&self) -> &dyn Function {
        match self {
            Self::Exp => &exponential::Exp,
            Self::LogSumExp => &exponential::LogSumExp,
            Self::Log => &logarithm::Log,
            Self::RelativeEntropy => &logarithm::RelativeEntropy,
            Self::Powers(powers) => powers,
            Self::Abs => &kinked::Abs,
            Self::Max => &kinked::Max,
            Self::Huber => &kinked::Huber,
            Self::Norm => &norm::Norm,
        }
    }

    /// Whether it is made of flat pieces.
    pub fn is_polyhedral(&self) -> bool {
        matches!(self, Self::Abs | Self::Max)
    }

    /// Whether it has a kink, or a jump in its curvature.
    pub fn is_piecewise(&self) -> bool {
        matches!(self, Self::Abs | Self::Max | Self::Huber)
    }
}
