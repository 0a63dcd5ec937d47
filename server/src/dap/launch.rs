//! From the arguments of `launch` to a model and the run to follow in it.

use std::path::PathBuf;
use std::sync::mpsc::Sender;

use serde::Deserialize;
use serde_json::Value;
use statelens_analysis::checks::{CheckReport, Request};
use statelens_analysis::runs::{Runnable, SavedRun};
use statelens_analysis::{Document, FileId, Inputs, Language, Workspace};
use statelens_checker::Verdict;

use super::Event;
use crate::dependencies::Loader;
use crate::settings::Settings;
use crate::source::Source;
use crate::worker::{Job, Worker};

#[derive(Deserialize)]
struct Arguments {
    program: PathBuf,
    text: Option<String>,
    language: Option<String>,
    #[serde(default)]
    mode: Mode,
    #[serde(default)]
    flags: String,
    seed: Option<u64>,
}

#[derive(Deserialize, Default, PartialEq)]
#[serde(rename_all = "lowercase")]
enum Mode {
    #[default]
    Auto,
    Simulate,
}

pub(super) struct Launch {
    launched: Launched,
    worker: Option<Worker>,
}

pub(super) struct Launched {
    workspace: Workspace,
    file: FileId,
    /// The file that the steps point into.
    pub(super) path: PathBuf,
    request: Request,
    /// `None` for a simulation.
    pub(super) saved: Option<SavedRun>,
    pub(super) seed: u64,
    pub(super) notes: Vec<String>,
}

impl Launch {
    pub(super) fn start(given: &Value, events: Sender<Event>) -> Result<Self, String> {
        let Arguments { program, text, language, mode, flags, seed } =
            Arguments::deserialize(given).map_err(|error| format!("the launch configuration is wrong: {error}"))?;
        let settings = Settings::new(&given["settings"]);
        let language = Language::from_path(&program).or(language.as_deref().and_then(Language::from_name));
        let inputs = match text {
            Some(text) => Inputs::new(language.ok_or("the language of the model is unknown; save it first")?, text),
            None => Source::read(&program, language)?.inputs(),
        };
        let saved = match &given["trace"] {
            Value::Null => None,
            Value::String(path) => Some(crate::itf::load(path.as_ref())?),
            inline => Some(
                crate::itf::parse(&inline.to_string())
                    .map_err(|problem| format!("cannot read the trace: {problem}"))?,
            ),
        };
        let request = Request::parse(&format!("{} {flags}", settings.flags)).map_err(|(_, problem)| problem)?;
        let mut workspace = Workspace::default();
        let file = workspace.open(Inputs { defines: settings.defines, ..inputs });
        let asked = saved.as_ref().map_or(Ok(request.clone()), SavedRun::request)?;
        let model = Loader::for_request(&asked, program.parent().unwrap_or(&program)).load(
            &mut workspace,
            file,
            Some(&program),
        );

        let job = Job { inputs: workspace.inputs(file).clone(), flags, defaults: settings.flags, survey: false };
        let worker = (saved.is_none() && mode == Mode::Auto)
            .then(|| Worker::start(job, move |news| _ = events.send(Event::Check(news))));
        let (path, seed) = (model.unwrap_or(program), seed.unwrap_or_else(|| fastrand::u32(..).into()));
        Ok(Self {
            launched: Launched { workspace, file, path, request, saved, seed, notes: settings.problems },
            worker: worker.transpose()?,
        })
    }

    pub(super) fn is_checking(&self) -> bool {
        self.worker.is_some()
    }

    pub(super) fn finish(self, report: Option<CheckReport>) -> Launched {
        let (mut launched, mut results) = (self.launched, report.map(|report| report.results).unwrap_or_default());
        let document = launched.document();
        let headlines = Vec::from_iter(results.iter().map(|result| result.headline(result.model(document).outline())));
        results.sort_by_key(|result| result.verdict != Verdict::Violated);
        let found = results.iter().find_map(|result| SavedRun::of(document, result));
        launched.notes.extend(headlines);
        launched.saved = launched.saved.or(found);
        launched
    }
}

impl Launched {
    fn document(&self) -> Document<'_> {
        self.workspace.document(self.file)
    }

    pub(super) fn runnable(&self) -> Result<Runnable<'_>, String> {
        let runnable = match &self.saved {
            Some(saved) => Runnable::for_saved(self.document(), saved),
            None => Runnable::system(self.document(), &self.request.model),
        };
        runnable.map_err(|refusal| refusal.describe(self.document()))
    }
}
