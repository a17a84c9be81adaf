//! Least squares by orthogonal factorisation, for columns that are nearly or wholly dependent.

use faer::Mat;
use ndarray::{Array2, ArrayView1};

use super::vector::{add_scaled, dot, largest_magnitude, norm};

/// Rows with the same sums of squares and products as all that were added. The target is the last column.
pub struct Condensed(Mat<f64>);

impl Condensed {
    pub fn new(width: usize) -> Self {
        Self(Mat::zeros(0, width))
    }

    /// Takes the rows as the columns of `block`.
    pub fn add(&mut self, block: &Array2<f64>) {
        let kept = self.0.nrows();
        let width = self.0.ncols();
        let entry =
            |row: usize, column: usize| if row < kept { self.0[(row, column)] } else { block[[column, row - kept]] };
        let factor = Mat::from_fn(kept + block.ncols(), width, entry).col_piv_qr();
        let triangle = factor.thin_R();
        let places = factor.P().arrays().1;
        self.0 = Mat::from_fn(triangle.nrows(), width, |row, column| triangle[(row, places[column])]);
    }

    /// Modified Gram–Schmidt on the longest column that is left. Faer's own choice of pivot loses the short ones.
    /// A column that the others explain to within `noise` of the longest adds nothing.
    pub fn factor(&self, noise: f64) -> Triangle {
        let size = self.0.ncols() - 1;
        let mut columns: Vec<Vec<f64>> = self.0.col_iter().map(|column| column.iter().copied().collect()).collect();
        let least = noise * largest_magnitude(columns[..size].iter().map(|column| norm(column)));
        let mut triangle = Triangle { rows: Vec::new(), pivots: Vec::new(), size };
        loop {
            let lengths = columns[..size].iter().map(|column| norm(column)).enumerate();
            let Some((pivot, length)) =
                lengths.max_by(|a, b| a.1.total_cmp(&b.1)).filter(|(_, length)| *length > least)
            else {
                return triangle;
            };
            let axis: Vec<f64> = columns[pivot].iter().map(|entry| entry / length).collect();
            let row: Vec<f64> = columns.iter().map(|column| dot(column, &axis)).collect();
            for (column, along) in columns.iter_mut().zip(&row) {
                add_scaled(column, -along, &axis);
            }
            columns[pivot].fill(0.0);
            triangle.rows.push(row);
            triangle.pivots.push(pivot);
        }
    }
}

/// R, with a row for each column that counts, and the target's part at the end of each row.
pub struct Triangle {
    rows: Vec<Vec<f64>>,
    pivots: Vec<usize>,
    size: usize,
}

impl Triangle {
    /// The shortest of the best fits, which lies in the span of the rows.
    pub fn fit(&self) -> Vec<f64> {
        let span = Mat::from_fn(self.size, self.rows.len(), |column, row| self.rows[row][column]).col_piv_qr();
        let upper = span.thin_R();
        let directions = span.compute_thin_Q();
        let mut amounts = Vec::new();
        for (index, &row) in span.P().arrays().0.iter().enumerate() {
            let known: f64 = amounts.iter().enumerate().map(|(earlier, amount)| upper[(earlier, index)] * amount).sum();
            amounts.push((self.rows[row][self.size] - known) / upper[(index, index)]);
        }
        (0..self.size)
            .map(|row| amounts.iter().enumerate().map(|(index, amount)| directions[(row, index)] * amount).sum())
            .collect()
    }

    /// R⁻¹, whose columns mix the data's into orthonormal ones. `None` if some are wholly dependent.
    pub fn inverse(&self) -> Option<Array2<f64>> {
        if self.rows.len() < self.size {
            return None;
        }
        let mut inverse = Array2::zeros((self.size, self.size));
        for (index, (row, &pivot)) in self.rows.iter().zip(&self.pivots).enumerate().rev() {
            let mut remainder = -ArrayView1::from(&row[..self.size]).dot(&inverse);
            remainder[index] += 1.0;
            inverse.row_mut(pivot).assign(&(remainder / row[pivot]));
        }
        Some(inverse)
    }
}
