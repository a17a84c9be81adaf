//! A value with its first and second derivatives, carried through arithmetic by the chain rule.

/// The Hessian is stored by rows. Either list may be left empty, and then costs nothing.
#[derive(Debug, Clone)]
pub struct Jet {
    pub value: f64,
    pub gradient: Vec<f64>,
    pub hessian: Vec<f64>,
}

/// A function of one number, at one number.
pub struct Local {
    pub value: f64,
    pub slope: f64,
    pub curvature: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Order {
    Value,
    Gradient,
    Hessian,
}

impl Jet {
    pub fn constant(value: f64, size: usize, order: Order) -> Self {
        let gradient = vec![0.0; if order >= Order::Gradient { size } else { 0 }];
        Self { value, gradient, hessian: vec![0.0; if order == Order::Hessian { size * size } else { 0 }] }
    }

    pub fn plus(mut self, other: &Self) -> Self {
        self.value += other.value;
        for (own, other) in self.gradient.iter_mut().zip(&other.gradient) {
            *own += other;
        }
        for (own, other) in self.hessian.iter_mut().zip(&other.hessian) {
            *own += other;
        }
        self
    }

    pub fn times(mut self, other: &Self) -> Self {
        let size = self.gradient.len();
        for (index, entry) in self.hessian.iter_mut().enumerate() {
            let (row, column) = (index / size, index % size);
            let cross = self.gradient[row] * other.gradient[column] + self.gradient[column] * other.gradient[row];
            *entry = *entry * other.value + self.value * other.hessian[index] + cross;
        }
        for (own, others) in self.gradient.iter_mut().zip(&other.gradient) {
            *own = *own * other.value + self.value * others;
        }
        self.value *= other.value;
        self
    }

    /// The outer function of this.
    pub fn inside(mut self, outer: Local) -> Self {
        let size = self.gradient.len();
        for (index, entry) in self.hessian.iter_mut().enumerate() {
            *entry =
                outer.slope * *entry + outer.curvature * (self.gradient[index / size] * self.gradient[index % size]);
        }
        for entry in self.gradient.iter_mut() {
            *entry *= outer.slope;
        }
        self.value = outer.value;
        self
    }
}
