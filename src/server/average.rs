//! Where g has ridges, no one answer need be near the optimum. Their mean, weighted by the steps, does get there.

#[derive(Debug, Clone, Default)]
pub struct Average {
    mean: Vec<f64>,
    weight: f64,
}

impl Average {
    /// For a method that has weighed the answers itself.
    pub fn set(&mut self, mixture: Vec<f64>, weight: f64) {
        (self.mean, self.weight) = (mixture, weight);
    }

    pub fn add(&mut self, answers: &[f64], step: f64) {
        if step > 0.0 {
            self.weight += step;
            self.mean.resize(answers.len(), 0.0);
            let share = step / self.weight;
            for (mean, answer) in self.mean.iter_mut().zip(answers) {
                *mean += share * (answer - *mean);
            }
        }
    }

    pub fn mean(&self) -> Option<&[f64]> {
        (self.weight > 0.0).then_some(&self.mean)
    }
}
