//! The result of a search for a setting.

use serde::Serialize;

use crate::base::number::{counted, grouped, short};
use crate::base::text::{printable, shell_word};
use crate::lab::tune::score::Goal;
use crate::lab::tune::{Comparison, Search, Tuning};
use crate::run::record::Measure;

#[derive(Serialize)]
pub struct TuningFields {
    method: String,
    trials: usize,
    calls: u64,
    fitted: ComparisonFields,
    held_out: Option<ComparisonFields>,
}

#[derive(Serialize)]
struct ComparisonFields {
    instances: usize,
    ratio: f64,
    worse: usize,
}

impl From<Comparison> for ComparisonFields {
    fn from(Comparison { instances, ratio, worse, .. }: Comparison) -> Self {
        Self { instances, ratio, worse }
    }
}

impl From<&Tuning> for TuningFields {
    fn from(tuning: &Tuning) -> Self {
        Self {
            method: tuning.best.method.to_string(),
            trials: tuning.ratios.len(),
            calls: tuning.calls,
            fitted: tuning.best.fitted.into(),
            held_out: tuning.held_out.map(Into::into),
        }
    }
}

/// What a ratio is of.
pub fn cost_name(goal: Goal) -> &'static str {
    match goal {
        Goal::Converge(Measure::Iterations) => "rounds",
        Goal::Converge(measure) => measure.name(),
        Goal::Bound => "gap",
    }
}

/// Such as "0.53 times the given method's rounds".
pub fn in_words(comparison: Comparison, goal: Goal) -> String {
    let Comparison { instances, ratio, worse, failures, given_failures } = comparison;
    if failures == instances {
        return "no result either".into();
    }
    let at_most = if given_failures > 0 && failures == 0 { "at most " } else { "" };
    let mut words = format!("{at_most}{} times the given method's {}", short(ratio, 2), cost_name(goal));
    if failures > 0 {
        words += &format!(", and it fails on {failures}");
    } else if worse > 0 && instances > 1 {
        words += &format!(", and it is worse on {worse}");
    }
    if given_failures > 0 {
        words += &if instances > 1 {
            format!("; the given method fails on {given_failures}")
        } else {
            "; the given method does not converge".into()
        };
    }
    words
}

/// It leads with the setting, ready to paste.
pub fn text(search: &Search, tuning: &Tuning) -> String {
    let Tuning { goal, best, held_out, .. } = tuning;
    let mut lines = vec![format!("-m {}", shell_word(&best.method.to_string())), String::new()];
    if tuning.ratios.len() <= 1 {
        lines.push("Nothing else was tried, since the given setting used the budget up. Raise --calls.".into());
    } else if !tuning.is_better {
        lines.push("The given setting is as good as any that was found.".into());
        if let Some(winner) = &tuning.turned_down {
            let result = in_words(winner.fitted, *goal);
            lines.push(format!(
                "The best on the fitted instances, {}, was not clearly better on all: held out, it has {result}.",
                winner.method
            ));
        }
    } else if search.is_a_family() {
        lines.push(match held_out {
            Some(check) => format!("On {} that it did not see: {}.", counted(check.instances, "instance"), in_words(*check, *goal)),
            None => "It has not been checked on instances that it did not see. That takes four or more, and the time to finish.".into(),
        });
        lines.push(format!(
            "On the {} that it was fitted to: {}.",
            counted(best.fitted.instances, "instance"),
            in_words(best.fitted, *goal)
        ));
    } else {
        lines.push(format!("It is fitted to this instance alone: {}.", in_words(best.fitted, *goal)));
        lines.extend(held_out.map(|check| {
            format!(
                "On {}, as multiples of their defaults: {}.",
                counted(check.instances, "other seed"),
                in_words(check, *goal)
            )
        }));
    }
    lines.extend(on_the_walk(tuning).map(|note| format!("On the ray, {note}.")));
    let rounds = if *goal == Goal::Bound {
        format!(" The gap is that after {} rounds, to the best bound known.", grouped(search.most_rounds()))
    } else {
        String::new()
    };
    lines.push(format!(
        "That took {} and {} calls.{rounds}",
        counted(tuning.ratios.len(), "trial"),
        grouped(tuning.calls)
    ));
    lines.iter().map(|line| printable(line).into_owned() + "\n").collect()
}

pub fn on_the_walk(tuning: &Tuning) -> Option<String> {
    let [best, given] = tuning.walks;
    (best != given && given > 1).then(|| {
        format!("the setting walks {} where the given method walks {given}; --hold beta --hold walk keeps the walk as it is", counted(best as usize, "step"))
    })
}
