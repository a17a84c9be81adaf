//! The curves of some runs as a chart.

use super::axis::Axis;
use super::chart::{self, Chart, Guide, Line};
use super::labels;
use crate::base::number::{bits, duration, grouped};
use crate::lab::curve::{Curve, Point, best_so_far};
use crate::lab::finished::Finished;
use crate::lab::geometry::plane::Spot;
use crate::lab::observable::{Quantity, Strand};
use crate::lab::scene::{Measure, Scene};
use crate::run::criterion::Plotted;

pub struct Panel {
    pub title: String,
    pub subtitle: String,
    pub series: Vec<Series>,
    pub tolerance: f64,
    pub measure: Measure,
    pub plotted: Plotted,
    pub statement_bits: Option<u64>,
    pub is_signed: bool,
    pub log_x: bool,
    /// The objective of the best solution that is known.
    pub solution: Option<f64>,
}

pub struct Series {
    pub label: String,
    pub caption: String,
    pub colour: usize,
    pub dash: usize,
    pub points: Vec<Point>,
    pub exit: Option<Point>,
}

impl Series {
    /// Its caption gives where the run has ended, in what the plot is drawn against.
    pub fn new(label: String, run: &Finished, measure: Measure, colour: usize, dash: usize) -> Self {
        let (outcome, record) = (&run.snapshot, run.snapshot.record);
        let spent = match measure {
            Measure::Iterations => format!("k = {}", grouped(record.iteration)),
            Measure::Bits => bits(record.bits),
            Measure::Seconds => duration(record.seconds.0),
        };
        let caption = format!("{} at {spent}", outcome.status.name());
        let curve = run.curves.first();
        Self {
            label,
            caption,
            colour,
            dash,
            points: curve.map(Curve::points).unwrap_or_default(),
            exit: curve.and_then(|curve| curve.exit),
        }
    }
}

impl Panel {
    pub fn of_runs(Scene { loaded, settings, viewpoint, entries, .. }: &Scene, runs: &[Finished]) -> Self {
        let (problem, quantity) = (&loaded.problem, viewpoint.quantity);
        let (plotted, strands, sense) = (quantity.plotted(problem), quantity.strands(problem), problem.outline.sense);
        let mut series = Vec::new();
        for (place, (label, run)) in labels::of_entries(entries, problem).into_iter().zip(runs).enumerate() {
            for (index, (Strand { observable, name }, curve)) in strands.iter().zip(&run.curves).enumerate() {
                let mut line = Series::new(label.clone(), run, viewpoint.measure, place, place);
                line.points = observable.as_drawn(curve.points(), sense);
                if let Some(sense) = plotted.bound {
                    line.points = best_so_far(&line.points, sense);
                }
                if quantity.has_several_lines() {
                    // The colour tells the lines apart, and the dashes the runs.
                    let label = if runs.len() > 1 || entries[place].label.is_some() {
                        format!("{label}: {name}")
                    } else {
                        name.clone()
                    };
                    line = Series { label, caption: String::new(), colour: index, exit: None, ..line };
                }
                if quantity.has_several_lines() || quantity == Quantity::BestGap {
                    line.points.iter_mut().for_each(|point| point.is_trial = false);
                }
                if index == 0 || line.points.iter().any(|point| point.value.is_finite()) {
                    series.push(line);
                }
            }
        }
        let solution = loaded.incumbent.solution.as_ref().filter(|_| quantity == Quantity::Bounds);
        Self {
            is_signed: quantity.is_signed(),
            log_x: viewpoint.log_x,
            solution: solution.map(|solution| sense.apply(solution.cost)),
            title: viewpoint.title.clone().unwrap_or_else(|| loaded.title().into()),
            subtitle: format!("{} · {}", loaded.recipe.name, labels::shape(&loaded.problem)),
            series,
            tolerance: if plotted.bound.is_some() { 0.0 } else { viewpoint.quantity.goal(*settings) },
            measure: viewpoint.measure,
            plotted,
            statement_bits: loaded.problem.outline.statement_bits,
        }
    }

    fn points(&self) -> impl Iterator<Item = &Point> {
        self.series.iter().flat_map(|series| &series.points)
    }

    fn across(&self) -> Axis {
        let furthest = self.points().map(|point| point.along(self.measure)).fold(0.0, f64::max);
        match self.measure {
            _ if self.log_x => Axis::log_holding(self.points().map(|point| point.along(self.measure))),
            Measure::Bits => Axis::for_bits(
                &Vec::from_iter(self.series.iter().filter_map(|series| Some(series.points.last()?.bits))),
                1,
            ),
            Measure::Seconds => Axis::for_seconds(furthest),
            Measure::Iterations => Axis::counting(furthest),
        }
    }

    fn up(&self) -> Axis {
        match self.plotted.bound {
            Some(sense) => Axis::for_bounds(
                &Vec::from_iter(self.series.iter().rev().map(|series| series.points.clone())),
                sense,
                None,
            ),
            None if self.is_signed => Axis::around(self.points().map(|point| point.value).chain(self.solution)),
            None => {
                // What is only rounding must not set the scale, so it sits at the axis's foot.
                let largest = self.points().map(|point| point.value).fold(0.0, f64::max);
                let values = self.points().map(|point| point.value).filter(|value| *value > 1e-15 * largest);
                Axis::for_gaps(values, self.tolerance)
            }
        }
    }

    fn chart(&self) -> Chart {
        let spot = |point: &Point| Spot { x: point.along(self.measure), y: point.value };
        let line = |series: &Series| Line {
            label: series.label.clone(),
            caption: series.caption.clone(),
            colour: series.colour,
            dash: series.dash,
            points: series.points.iter().map(spot).collect(),
            crosses: series.points.iter().filter(|point| point.is_trial).map(spot).collect(),
            ring: series.exit.as_ref().map(spot),
        };
        let quantity = format!("{}  {}", self.plotted.title.to_lowercase(), self.plotted.formula.trim_end_matches(','));
        let statement = self.statement_bits.filter(|_| self.measure == Measure::Bits);
        Chart {
            title: self.title.clone(),
            subtitle: self.subtitle.clone(),
            lines: self.series.iter().map(line).collect(),
            level: (self.tolerance > 0.0)
                .then_some(Guide { value: self.tolerance, label: "tolerance" })
                .or(self.solution.map(|value| Guide { value, label: "best solution" })),
            upright: statement.map(|bits| Guide { value: bits as f64, label: "sending the problem" }),
            crosses_mean: "a trial that was not kept",
            ..Chart::new(self.across(), self.measure.name(), self.up(), &quantity)
        }
    }
}

pub fn render(panels: &[Panel]) -> String {
    chart::render(&Vec::from_iter(panels.iter().map(Panel::chart)))
}
