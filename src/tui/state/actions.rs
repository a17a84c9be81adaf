//! What each action does, in each place.

use std::path::PathBuf;
use std::sync::Arc;

use crate::tui::draw::theme::{Palette, Theme};
use crate::tui::picture::{self, Paper};
use crate::tui::state::Mode;
use ratatui::layout::Size;

use super::answer::Answer;
use super::dashboard::Dashboard;
use super::editor::Editor;
use super::list::moved;
use super::overlay::{Choice, Menu, Overlay, Page, Prompt, Purpose};
use super::picker::{Item, Picker};
use super::tuner::Tuner;
use super::{App, Request, studies};
use crate::base::domain::{Domain, LARGEST_COUNT};
use crate::base::error::{Result, bad_input, require};
use crate::base::limits::check_magnitude;
use crate::diagnosis::remedy::{self, Remedies, Remedy};
use crate::export::Export;
use crate::input::options::Overrides;
use crate::lab::lesson::Lesson;
use crate::lab::viewpoint::{TuningScope, View};
use crate::report::{file, runs};
use crate::tui::jobs::Lane;
use crate::tui::keymap::Action;
use crate::tui::views::{page_scroll_limit, view_alone};

const PAGE_ROWS: isize = 10;

impl App {
    pub(super) fn act(&mut self, action: Action) {
        match action {
            Action::Nothing => {}
            Action::Undo => self.undo(),
            _ => self.undoably(|app| app.act_or_complain(action)),
        }
    }

    fn undo(&mut self) {
        let Some((dashboard, scene)) = self.dashboard.as_mut().zip(self.history.undo()) else {
            return self.complain("There is nothing to undo.".into());
        };
        dashboard.restore(scene);
        self.lesson = None;
        self.inform("Undone.".into());
    }

    fn act_or_complain(&mut self, action: Action) {
        match (self.try_to_act(action), self.overlays.last_mut()) {
            (Err(error), Some(Overlay::Prompt(prompt))) => prompt.complaint = Some(error.to_string()),
            (Err(error), _) => self.complain(error.to_string()),
            (Ok(()), _) => {}
        }
    }

    fn try_to_act(&mut self, action: Action) -> Result<()> {
        let can_go_back = self.dashboard.is_some() || matches!(self.mode, Mode::Picking(_));
        match action {
            Action::Quit if self.jobs.is_busy(Lane::Write) && !self.quits_after_writing => {
                self.quits_after_writing = true;
                self.inform("Quitting once the file is written. Quit again to give it up.".into());
            }
            Action::Quit => self.request = Some(Request::Quit),
            Action::Help => self.overlays.push(Overlay::Page(Page::help())),
            Action::Close if can_go_back && self.jobs.is_busy(Lane::Load) => {
                self.jobs.cancel(Lane::Load);
                self.lesson = None;
            }
            _ if !self.overlays.is_empty() => self.act_on_overlay(action)?,
            _ if matches!(self.mode, Mode::Picking(_)) => self.act_in_picker(action)?,
            _ if matches!(self.mode, Mode::Tuning(_)) => self.act_in_tuner(action)?,
            _ if matches!(self.mode, Mode::Editing(_)) => self.act_in_editor(action),
            Action::Accept | Action::Back | Action::Close | Action::Reveal if self.lesson.is_some() => {
                self.act_in_lesson(action)?;
            }
            _ => self.act_on_dashboard(action)?,
        }
        Ok(())
    }

    fn act_on_dashboard(&mut self, action: Action) -> Result<()> {
        let Some(dashboard) = &mut self.dashboard else { return Ok(()) };
        let method = dashboard.focused_method().clone();
        if matches!(
            action,
            Action::Tune | Action::FindRemedy | Action::Show(View::Geometry | View::Compare | View::Sweep)
        ) {
            dashboard.scene.loaded.problem.require_answers_here()?;
        }
        require!(
            action != Action::PickProblem || dashboard.scene.transport.is_none(),
            "The hosts hold this problem. Quit, and start them on another."
        );
        let mut offer = |menu: Menu| self.overlays.push(Overlay::Menu(menu));
        match action {
            Action::RunOrPause => dashboard.run_or_pause()?,
            Action::Step => dashboard.step(1),
            Action::StepBack => dashboard.step(-1),
            Action::NextEvent => dashboard.go_to_next_event()?,
            Action::PreviousEvent => dashboard.go_to_previous_event(),
            Action::GoToStart => dashboard.go_to(0),
            Action::GoToEnd => dashboard.go_to_end(),
            Action::GoTo => self.overlays.push(Overlay::Prompt(Prompt::new(Purpose::Iteration, String::new()))),
            Action::NextQuantity => {
                let viewpoint = &mut dashboard.scene.viewpoint;
                viewpoint.quantity = viewpoint.quantity.next();
                viewpoint.view = View::Live;
            }
            Action::Tune => {
                dashboard.settle();
                // Whoever has typed a rule wants that rule tuned, to compare it with the others from the same start.
                let holds_start = method.is_typed() && !method.rule.parameters.is_empty();
                let scope = if holds_start { TuningScope::Rule } else { TuningScope::StartAndRule };
                self.mode = Mode::Tuning(Tuner::start(&dashboard.scene, scope, &mut self.jobs)?);
            }
            Action::FindRemedy => {
                let cause = dashboard.focused_run().and_then(|run| run.cause);
                let cause = cause.ok_or_else(|| {
                    bad_input!("Nothing is clearly wrong with this run so far. t tunes it all the same.")
                })?;
                let (problem, settings) = (Arc::clone(&dashboard.scene.loaded.problem), dashboard.scene.settings);
                self.jobs.start(Lane::Tune, move |reporter| {
                    remedy::find(&problem, &method, cause, settings, &reporter.budget).map(Answer::Remedied)
                });
            }
            Action::SwapMouse => {
                self.uses_mouse = !self.uses_mouse;
                self.inform(
                    if self.uses_mouse {
                        "The mouse is on."
                    } else {
                        "The mouse is off, so text can be selected. M turns it on."
                    }
                    .into(),
                );
            }
            Action::NudgePrice(by) => dashboard.nudge_price(by)?,
            Action::TypePrice => {
                let row = dashboard.scene.loaded.problem.outline.names.row(dashboard.scene.viewpoint.subject);
                self.overlays.push(Overlay::Prompt(Prompt::new(Purpose::Price(row), String::new())));
            }
            Action::SwapWholeView => dashboard.scene.viewpoint.swap_whole_view(),
            Action::NextWholeView => dashboard.scene.viewpoint.next_whole_view(),
            Action::SwapLogX => dashboard.scene.viewpoint.log_x ^= true,
            Action::Rename => {
                let label = dashboard.focused().label.clone().unwrap_or_default();
                self.overlays.push(Overlay::Prompt(Prompt::new(Purpose::Label, label)));
            }
            Action::SwapColumns => dashboard.scene.viewpoint.other_columns ^= true,
            Action::Faster => dashboard.change_speed(1),
            Action::Slower => dashboard.change_speed(-1),
            Action::Restart => dashboard.restart(),
            Action::DeleteRun => {
                let deleted = dashboard.delete_run()?;
                self.inform(format!("Deleted {deleted}. u brings it back."));
            }
            Action::Focus(by) => dashboard.move_focus(by),
            Action::SwapMeasure => dashboard.scene.viewpoint.measure = dashboard.scene.viewpoint.measure.next(),
            Action::Show(view) => {
                dashboard.scene.viewpoint.view = view;
                if let Some(warning) = studies::time_needed(&dashboard.scene) {
                    self.inform(format!("This makes {warning}."));
                }
            }
            Action::NextInstance => {
                let said = dashboard.go_to_next_instance()?;
                self.watch = None;
                self.inform(said);
            }
            Action::CopyCommand => {
                dashboard.scene.loaded.problem.require_answers_here()?;
                let (scene, finished) =
                    dashboard.as_shown().ok_or_else(|| bad_input!("No round has been shown yet."))?;
                let command = runs::command(&scene.so_far(), &Vec::from_iter(finished.iter().map(|run| &run.snapshot)));
                self.inform(format!("Copied, if your terminal allows it: {command}"));
                self.request = Some(Request::Copy(command));
            }
            Action::SwitchRule => {
                offer(Menu::rules("Switch the rule, keeping λ", Some(method.rule), Choice::SwitchRule));
            }
            Action::ChooseStart => offer(Menu::starts("Rerun from another start", method.start, Choice::Rerun)),
            Action::AddRun => offer(Menu::starts("Add a run: its start", method.start, Choice::AddFrom)),
            Action::Write => offer(Menu::exports()),
            Action::Vary(axis) => offer(Menu::parameters(axis, &method, &studies::varied(&dashboard.scene))),
            Action::About => self.overlays.push(Overlay::Page(Page::about(&dashboard.scene, dashboard.focused_run()))),
            Action::Edit => {
                dashboard.settle();
                self.mode = Mode::Editing(Editor::new(dashboard));
            }
            Action::PickProblem => self.mode = Mode::Picking(Picker::on(&dashboard.scene.loaded.recipe.name)),
            Action::Accept => dashboard.watch_chosen_cell()?,
            Action::Close if dashboard.scene.viewpoint.view == View::Sweep => self.jobs.cancel(Lane::Grid),
            _ => dashboard.studies.navigate(action, &mut dashboard.scene),
        }
        Ok(())
    }

    pub(super) fn take_remedy(&mut self, remedies: Remedies) {
        let (Some(dashboard), Some(Remedy { method, text, .. })) = (&mut self.dashboard, remedies.found()) else {
            return self.complain(remedies.text().into());
        };
        match dashboard.add_run(method.simplified(&dashboard.scene.loaded.problem.priors).into()) {
            Ok(()) => self.inform(format!("{text} It is now a run of its own.")),
            Err(error) => self.complain(format!("{text} {error}")),
        }
    }

    fn act_in_tuner(&mut self, action: Action) -> Result<()> {
        let (Mode::Tuning(tuner), Some(dashboard)) = (&self.mode, &mut self.dashboard) else { return Ok(()) };
        match action {
            Action::Accept => {
                let found = tuner.tuning.as_ref().filter(|tuning| tuning.is_better);
                let found = found.ok_or_else(|| bad_input!("Nothing has been found that is better than this run."))?;
                dashboard.add_run(found.best.method.clone().into())?;
                dashboard.scene.viewpoint.view = View::Live;
                dashboard.restart();
                dashboard.playing = true;
                self.jobs.cancel(Lane::Tune);
                self.mode = Mode::Watching;
            }
            Action::SwapScope => {
                let other =
                    if tuner.scope == TuningScope::Rule { TuningScope::StartAndRule } else { TuningScope::Rule };
                self.mode = Mode::Tuning(Tuner::start(&dashboard.scene, other, &mut self.jobs)?);
            }
            Action::Close if self.jobs.is_busy(Lane::Tune) => self.jobs.cancel(Lane::Tune),
            Action::Close => self.mode = Mode::Watching,
            _ => {}
        }
        Ok(())
    }

    fn act_in_picker(&mut self, action: Action) -> Result<()> {
        let Mode::Picking(picker) = &mut self.mode else { return Ok(()) };
        match (action, picker.chosen().item) {
            (Action::Filter, _) => picker.edit_filter(|_| {}),
            (Action::Back, _) => picker.edit_filter(|text| _ = text.pop()),
            (Action::Close, _) if picker.filter.is_some() => picker.clear_filter(),
            (Action::Vertical(by), _) => picker.move_cursor(by),
            (Action::Page(by), _) => picker.move_cursor(by * PAGE_ROWS),
            (Action::Sideways(by), _) => picker.turn_rule(by),
            (Action::SwitchRule, _) => {
                self.overlays.push(Overlay::Menu(Menu::rules("Start with the rule", picker.rule, Choice::StartWith)));
            }
            (Action::Accept, Item::Lesson(built_in)) => self.teach(built_in.lesson()?, 0),
            (Action::Accept, Item::Resume) => {
                if let Some(path) = self.resumable.clone() {
                    self.open(path, Overrides::default(), |scene| scene);
                }
            }
            (Action::Accept, Item::More) => picker.unfold(),
            (Action::Accept, Item::File) => {
                self.overlays.push(Overlay::Prompt(Prompt::new(Purpose::Open, String::new())));
            }
            (Action::Accept, Item::Preset(preset)) => self.open_picked(preset.name.into(), Overrides::default()),
            (Action::Close, _) if self.dashboard.is_some() => {
                self.jobs.cancel(Lane::Preview);
                self.mode = Mode::Watching;
            }
            _ => {}
        }
        Ok(())
    }

    fn open_picked(&mut self, problem: PathBuf, overrides: Overrides) {
        let rule = if let Mode::Picking(picker) = &self.mode { picker.rule } else { None };
        self.open(problem, overrides, move |scene| Picker::with_rule(scene, rule));
    }

    fn act_in_editor(&mut self, action: Action) {
        let Mode::Editing(editor) = &mut self.mode else { return };
        match action {
            Action::Vertical(by) => editor.move_cursor(by),
            Action::Sideways(by) => editor.nudge(by as i32),
            Action::Page(by) => editor.nudge(-(by * PAGE_ROWS) as i32),
            Action::Back => editor.type_in(None),
            Action::UseDefault => editor.use_default(),
            Action::SwapScope => editor.from_here = !editor.from_here,
            Action::Accept => self.accept_edit(),
            Action::Close if editor.typed.is_some() => editor.drop_typed(),
            Action::Close => {
                self.jobs.cancel(Lane::Preview);
                self.mode = Mode::Watching;
            }
            _ => {}
        }
    }

    pub(super) fn accept_edit(&mut self) {
        let (Mode::Editing(editor), Some(dashboard)) = (&mut self.mode, &mut self.dashboard) else { return };
        editor.accepts_when_built = editor.complaint.is_none();
        if editor.complaint.is_none() && editor.is_built() {
            match dashboard.apply(editor.plan(), &editor.loaded, editor.settings) {
                Ok(()) => {
                    self.jobs.cancel(Lane::Preview);
                    self.mode = Mode::Watching;
                }
                Err(error) => editor.refuse(&error),
            }
        }
    }

    pub(super) fn clear_prompt(&mut self) {
        if let Some(Overlay::Prompt(prompt)) = self.overlays.last_mut() {
            prompt.edit(String::clear);
        } else if let Mode::Editing(editor) = &mut self.mode {
            editor.clear_formula();
        }
    }

    fn act_on_overlay(&mut self, action: Action) -> Result<()> {
        let Some(overlay) = self.overlays.last_mut() else { return Ok(()) };
        match (overlay, action) {
            (_, Action::Close) => drop(self.overlays.pop()),
            (Overlay::Menu(menu), Action::Vertical(by)) => menu.cursor = moved(menu.cursor, by, menu.items.len()),
            (Overlay::Page(page), Action::Vertical(by) | Action::Page(by)) => {
                let rows = if action == Action::Page(by) { by * PAGE_ROWS } else { by };
                page.scroll = moved(page.scroll, rows, page_scroll_limit(page, self.size) + 1);
            }
            (Overlay::Prompt(prompt), Action::Back) => prompt.edit(|text| _ = text.pop()),
            (Overlay::Prompt(prompt), Action::Complete) => prompt.complete(),
            (Overlay::Prompt(prompt), Action::Accept) => {
                let prompt = prompt.clone();
                self.submit(&prompt)?;
            }
            (Overlay::Menu(menu), Action::Accept) => {
                let choice = menu.items[menu.cursor].choice.clone();
                self.overlays.pop();
                self.choose(choice)?;
            }
            _ => {}
        }
        Ok(())
    }

    fn choose(&mut self, choice: Choice) -> Result<()> {
        if let Choice::Typed(choice) = choice {
            return self.begin_typing_a_rule(*choice);
        }

        if let (Choice::StartWith(rule), Mode::Picking(picker)) = (&choice, &mut self.mode) {
            picker.rule = Some(rule);
        }
        let Some(dashboard) = &mut self.dashboard else { return Ok(()) };
        let method = dashboard.focused_method().clone();
        match choice {
            Choice::SwitchRule(rule) => {
                let said = dashboard.switch_rule(rule)?;
                self.inform(said);
            }
            Choice::Rerun(start) => dashboard.rerun(method.with_start(start)),
            Choice::AddFrom(start) => {
                let added = |rule| {
                    Choice::Add(
                        if rule == method.rule { method.clone() } else { method.with_rule(rule) }.with_start(start),
                    )
                };
                self.overlays.push(Overlay::Menu(Menu::rules("Add a run: its rule", Some(method.rule), added)));
            }
            Choice::Add(method) => dashboard.add_run(method.into())?,
            Choice::Export(export) => {
                let stem = PathBuf::from(&dashboard.scene.loaded.recipe.name).with_extension("");
                self.overlays.push(Overlay::Prompt(Prompt::new(
                    Purpose::Write(export),
                    format!("{}{}", stem.display(), export.suffix()),
                )));
            }
            Choice::Replace(export, path) => self.write(export, path)?,
            Choice::Vary(axis, Some(parameter)) => {
                let range = studies::range_for(&dashboard.scene, parameter).to_string();
                self.overlays.push(Overlay::Prompt(Prompt::new(Purpose::Range(axis), range)));
            }
            Choice::Vary(_, None) => dashboard.scene.viewpoint.vary.truncate(1),
            Choice::StartWith(_) | Choice::Typed(_) | Choice::Nothing => {}
        }
        Ok(())
    }

    fn begin_typing_a_rule(&mut self, choice: Choice) -> Result<()> {
        let is_new_run = matches!(choice, Choice::Add(_));
        // The editor makes the switch itself, once there is a formula.
        let is_a_switch = matches!(choice, Choice::SwitchRule(_));
        if !is_a_switch {
            self.choose(choice)?;
        }
        if let (Some(dashboard), Mode::Watching) = (&mut self.dashboard, &self.mode) {
            dashboard.settle();
            let mut editor = Editor::for_a_new_formula(dashboard);
            // A new run takes the formula from its first step.
            editor.from_here &= is_a_switch;
            editor.is_new_run = is_new_run;
            self.mode = Mode::Editing(editor);
        }
        Ok(())
    }

    fn submit(&mut self, prompt: &Prompt) -> Result<()> {
        match prompt.purpose {
            Purpose::Open => {
                let (path, overrides) = prompt.path_and_options()?;
                match Lesson::find(&path)? {
                    Some(lesson) => self.teach(lesson, 0),
                    None => self.open_picked(path, overrides),
                }
            }
            Purpose::Iteration => {
                let typed = prompt.text.trim().replace([',', '_'], "");
                let position = Domain::Count { least: 0, most: LARGEST_COUNT }.parse("k", &typed)?;
                if let Some(dashboard) = &mut self.dashboard {
                    dashboard.go_to(position as u64);
                }
                self.overlays.clear();
            }
            Purpose::Label => {
                if let Some(Dashboard { scene, .. }) = &mut self.dashboard {
                    let label = prompt.text.trim();
                    scene.entries[scene.viewpoint.focus].label = (!label.is_empty()).then(|| label.into());
                }
                self.overlays.clear();
            }
            Purpose::Price(_) => {
                let price =
                    prompt.text.trim().parse().map_err(|_| bad_input!("Type a number, with a point for decimals."))?;
                if let Some(dashboard) = &mut self.dashboard {
                    dashboard.set_price(check_magnitude(price)?)?;
                }
                self.overlays.clear();
            }
            Purpose::Write(export) => {
                let path = prompt.path()?;
                export.check_name(&path)?;
                if let Some(dashboard) = self.dashboard.as_ref().filter(|dashboard| !dashboard.scene.is_saved) {
                    file::refuse_an_input(&path, &dashboard.scene.loaded.inputs())?;
                }
                if file::is_taken(&path) {
                    self.overlays.push(Overlay::Menu(Menu::replace(export, path)));
                } else {
                    self.write(export, path)?;
                }
            }
            Purpose::Range(axis) => {
                if let Some(dashboard) = &mut self.dashboard {
                    dashboard.studies.vary(&mut dashboard.scene, axis, &prompt.text)?;
                }
                self.overlays.clear();
            }
        }
        Ok(())
    }

    fn write(&mut self, export: Export, path: PathBuf) -> Result<()> {
        let Some(dashboard) = &self.dashboard else { return Ok(()) };
        require!(!self.jobs.is_busy(Lane::Write), "The last file is still being written.");
        if export == Export::View {
            let screen = view_alone(
                self,
                &Theme::of(Palette::Light, false),
                Size { height: self.size.height.saturating_sub(1), ..self.size },
            );
            self.jobs.start(Lane::Write, move |_| {
                file::write_text(&path, &picture::of(&[screen], Paper::LIGHT)).map(|()| Answer::Written(path))
            });
            self.overlays.clear();
            return Ok(());
        }
        let (shown, runs) = dashboard.as_shown().ok_or_else(|| bad_input!("No round has been shown yet."))?;
        let mut scene = dashboard.scene.clone();
        if export == Export::Scene {
            scene.viewpoint.position = dashboard.settled_position();
        } else {
            scene = shown.so_far();
        }
        self.jobs.start(Lane::Write, move |reporter| {
            export.write_shown(scene, runs, &path, &reporter.budget).map(|()| Answer::Written(path))
        });
        self.overlays.clear();
        Ok(())
    }
}
