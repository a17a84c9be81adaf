//! A lesson's question, with what the student is given, and the answer and its working from the step's first run.

use std::sync::Arc;

use serde::Serialize;

use super::arithmetic::{Arithmetic, Line};
use crate::base::budget::Budget;
use crate::base::error::{Error, Result, bad_input, require};
use crate::base::number::{counted, short};
use crate::base::text::{printable, quoted, unknown};
use crate::formula::parser::{self, Parser};
use crate::formula::scope::{Data, Scope, Variables};
use crate::lab::lesson::{Lesson, Question, RowName, Step};
use crate::lab::live::shown::ShownRun;
use crate::lab::live::{Replayer, Request};
use crate::lab::scene::Scene;
use crate::model::outline::Outline;
use crate::run::record::Settings;

/// Of a larger problem, only the first agents are written out.
const MOST_AGENTS: usize = 6;

#[derive(Debug, Clone, Default, Serialize)]
pub struct Quiz {
    pub text: String,
    /// If there are any, the value is the number of the right one, from 1.
    pub choices: Vec<String>,
    /// Lines that say all that the answer follows from, and nothing that holds it.
    pub given: Vec<String>,
    pub value: f64,
    /// An answer this near is right to three digits.
    pub tolerance: f64,
    pub working: String,
}

#[derive(Debug, Clone)]
pub struct Verdict {
    pub is_right: bool,
    pub text: String,
}

/// What a question asks for.
#[derive(Clone, Copy)]
enum Subject {
    Price { row: usize },
    Excess { row: usize },
    Bound,
    Variable { index: usize },
}

/// Works every question out, so that a wrong one is found before the lesson begins.
pub fn check(lesson: &Lesson, budget: &Budget) -> Result<()> {
    for (place, step) in lesson.steps.iter().enumerate().filter(|(_, step)| step.question.is_some()) {
        Quiz::with_scene(step, budget).map_err(|error| error.at(format!("step {}", place + 1)))?;
    }
    Ok(())
}

fn row_of(question: &Question, outline: &Outline) -> Result<usize> {
    let count = outline.coupling.row_count();
    match &question.row {
        None => Ok(0),
        Some(RowName::Number(number)) => {
            require!(
                (1..=count).contains(number),
                "there is no row {number}, since the problem has {}",
                counted(count, "row")
            );
            Ok(number - 1)
        }
        Some(RowName::Name(name)) => {
            place_among("row", name, &Vec::from_iter((0..count).map(|row| outline.names.row(row))))
        }
    }
}

fn place_among(kind: &str, name: &str, names: &[String]) -> Result<usize> {
    let known: Vec<&str> = names.iter().map(String::as_str).collect();
    known.iter().position(|known| *known == name).ok_or_else(|| Error::Input(unknown(kind, name, &known)))
}

fn subject_of(question: &Question, of: &str, outline: &Outline) -> Result<Subject> {
    let row = row_of(question, outline)?;
    Ok(match of {
        "price" => Subject::Price { row },
        "excess" => Subject::Excess { row },
        "bound" => Subject::Bound,
        name => {
            let names: Vec<String> = (0..outline.variable_count()).map(|index| outline.variable_name(index)).collect();
            Subject::Variable { index: place_among("variable", name, &names)? }
        }
    })
}

fn first_run_at(scene: &Scene, round: u64, budget: &Budget) -> Result<ShownRun> {
    require!(
        round <= Settings::ITERATION_LIMIT,
        "a question is about one of the first {} rounds",
        Settings::ITERATION_LIMIT
    );
    let request = Request {
        problem: Arc::clone(&scene.loaded.problem),
        settings: scene.settings,
        entries: scene.entries[..1].into(),
        position: round,
        selection: Default::default(),
        budget: budget.clone(),
        transport: None,
    };
    let run = Replayer::default().show(&request, budget)?.swap_remove(0);
    require!(
        run.record.iteration == round,
        "there is no round {round}, since the run ends at round {}",
        run.record.iteration
    );
    Ok(run)
}

fn spelled(Line { label, text }: Line) -> String {
    printable(&format!("{label}: {text}")).into()
}

impl Quiz {
    pub fn with_scene(step: &Step, budget: &Budget) -> Result<(Scene, Option<Self>)> {
        let scene = step.scene(budget)?;
        let quiz = step.question.as_ref().map(|question| Self::new(question, step.from, &scene, budget));
        let quiz =
            quiz.transpose().map_err(|error| error.at(format!("the question on line {}", step.question_line)))?;
        Ok((scene, quiz))
    }

    fn new(question: &Question, from: u64, scene: &Scene, budget: &Budget) -> Result<Self> {
        let text = printable(question.text.trim()).into();
        let Some(of) = &question.of else {
            let choices: Vec<String> = question.choices.iter().map(|choice| printable(choice).into()).collect();
            let right = question.right.unwrap_or(1);
            let working = format!("It is {right}: {}", choices[right - 1]);
            return Ok(Self { text, choices, value: right as f64, working, ..Self::default() });
        };
        let subject = subject_of(question, of, &scene.loaded.problem.outline)?;
        let quiz = Self::of_a_round(subject, question.round.unwrap_or(from), scene, budget)?;
        require!(quiz.value.is_finite(), "the run has no {} in that round", quoted(of));
        let third_digit = 10f64.powf(quiz.value.abs().log10().floor() - 2.0);
        Ok(Self { text, tolerance: (0.51 * third_digit).max(1e-9), ..quiz })
    }

    fn of_a_round(subject: Subject, round: u64, scene: &Scene, budget: &Budget) -> Result<Self> {
        let problem = &scene.loaded.problem;
        let outline = &problem.outline;
        let asked = first_run_at(scene, round, budget)?;
        // A price follows from the round before it.
        let run = if matches!(subject, Subject::Price { .. }) && round > 0 {
            first_run_at(scene, round - 1, budget)?
        } else {
            asked.clone()
        };
        let [answer, working] = [&asked, &run].map(|run| run.sample.working(outline));
        let arithmetic = Arithmetic { problem, run: &run, round: &working };
        let rows = 0..working.prices.len().min(MOST_AGENTS);
        let prices = Vec::from_iter(
            rows.clone()
                .map(|row| format!("the price of {} is {}", outline.names.row(row), short(working.prices[row], 6))),
        );
        // Cutting planes jump to the model's top, and have no step.
        let step = if working.step > 0.0 { format!(" The step is {}.", short(working.step, 6)) } else { String::new() };
        let mut given = vec![format!("In round {}, {}.{step}", working.k, prices.join(", "))];
        let agents = 0..problem.agent_count().min(MOST_AGENTS);
        let task = |agent: usize| arithmetic.of_agent(agent).map(|line| line.text);
        let with_its_answer = |agent: usize| {
            let [problem, answer] = task(agent);
            printable(&format!(
                "{}: {problem}, so {}",
                outline.names.agent(agent),
                answer.split(", value").next().unwrap_or_default()
            ))
            .into_owned()
        };
        let limit_of = |row: usize| spelled(arithmetic.limit_of(row));
        let (value, working) = match subject {
            Subject::Price { row } if round == 0 => {
                given = vec![format!("The run is {}.", run.method.name())];
                (answer.prices[row], "The run starts there.".into())
            }
            Subject::Price { row } => {
                given.extend(agents.map(with_its_answer).chain([limit_of(row)]));
                (
                    answer.prices[row],
                    format!("{}. So the next {}", spelled(arithmetic.of_row(row)), arithmetic.next(row).text),
                )
            }
            Subject::Excess { row } => {
                given.extend(agents.map(with_its_answer).chain([limit_of(row)]));
                (answer.excess[row], spelled(arithmetic.of_row(row)))
            }
            Subject::Bound => {
                given.extend(agents.map(with_its_answer).chain(rows.map(limit_of)));
                (answer.bound, arithmetic.bound().text)
            }
            Subject::Variable { index } => {
                let agent = outline.owner(index);
                given.push(printable(&format!("{}: {}", outline.names.agent(agent), task(agent)[0])).into());
                (asked.answers[index], with_its_answer(agent))
            }
        };
        Ok(Self {
            given,
            value,
            working: format!("It is {}. The working: {}", short(value, 6), printable(&working)),
            ..Self::default()
        })
    }

    pub fn with_its_choices(&self) -> String {
        let choices = self.choices.iter().zip(1..).map(|(choice, number)| format!("\n{number}. {choice}"));
        choices.fold(self.text.clone(), |text, choice| text + &choice)
    }

    /// It fails if the answer is no number, so that the student is asked again.
    pub fn judge(&self, typed: &str) -> Result<Verdict> {
        let (data, variables) = (Data::new(), Variables::default());
        let syntax = parser::parse(typed, Parser::sum).ok();
        let number = syntax.and_then(|syntax| Scope::new(&data, &variables).number(&syntax).ok());
        let count = self.choices.len();
        let number = match number {
            Some(number) if count == 0 || number.fract() == 0.0 && (1.0..=count as f64).contains(&number) => number,
            _ if count > 0 => return Err(bad_input!("Type a number from 1 to {count}.")),
            _ => return Err(bad_input!("Type a number, or a sum such as 3 + 0.5*4.")),
        };
        let is_right = (number - self.value).abs() <= self.tolerance;
        Ok(Verdict { is_right, text: format!("{} {}", if is_right { "Right." } else { "Not quite." }, self.working) })
    }

    pub fn reveal(&self) -> Verdict {
        Verdict { is_right: false, text: self.working.clone() }
    }
}
