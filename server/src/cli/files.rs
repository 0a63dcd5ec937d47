//! The files that a command is given.

use std::path::{Path, PathBuf};

use clap::Args;
use statelens_analysis::checks::Request;
use statelens_analysis::runs::SavedRun;
use statelens_analysis::{Document, FileId, Language, Workspace};
use statelens_checker::Trace;

use crate::dependencies::Loader;
use crate::itf::Itf;
use crate::render::Named;
use crate::source::{Source, models_under};

#[derive(Args)]
pub(super) struct ModelFile {
    /// The model
    file: PathBuf,
    /// The language of the file [default: by its extension]
    #[arg(long)]
    language: Option<Language>,
}

pub(super) struct Opened {
    workspace: Workspace,
    file: FileId,
    name: String,
    /// That of the model behind a file of properties.
    model_name: String,
}

impl Opened {
    pub(super) fn new(path: &Path, source: &Source, request: &Request) -> Self {
        let mut workspace = Workspace::default();
        let file = workspace.open(source.inputs());
        let model = Loader::for_request(request, Path::new("")).load(&mut workspace, file, Some(path));
        Self {
            workspace,
            file,
            name: path.display().to_string(),
            model_name: model.unwrap_or_default().display().to_string(),
        }
    }

    pub(super) fn named(&self) -> Named<'_> {
        self.naming(self.workspace.document(self.file))
    }

    /// For a document that was reached from this one.
    pub(super) fn naming<'a>(&'a self, document: Document<'a>) -> Named<'a> {
        Named { name: if document.is_model_behind() { &self.model_name } else { &self.name }, document }
    }

    pub(super) fn refuse_as_output(&self, path: &Path) -> Result<(), String> {
        let is_model = Language::from_path(path).is_some()
            || path.canonicalize().is_ok_and(|path| Path::new(&self.name).canonicalize().is_ok_and(|own| own == path));
        if is_model {
            Err(format!("{} is the name of a model; choose another for the output", path.display()))
        } else {
            Ok(())
        }
    }

    pub(super) fn save_trace(&self, path: &Path, saved: &SavedRun, trace: &Trace) -> Result<(), String> {
        self.refuse_as_output(path)?;
        Itf { source: &self.name, saved, trace }.save(path)
    }
}

impl ModelFile {
    pub(super) fn open(&self, request: &Request) -> Result<Opened, String> {
        Ok(Opened::new(&self.file, &Source::read(&self.file, self.language)?, request))
    }
}

#[derive(Args)]
pub(super) struct ModelPaths {
    /// Models, or folders to search for them
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The language of the files [default: by their extensions]
    #[arg(long)]
    language: Option<Language>,
}

impl ModelPaths {
    /// Whether the user named this very file, and not a folder above it.
    pub(super) fn names(&self, path: &Path) -> bool {
        self.paths.iter().any(|given| given == path)
    }

    /// Each file in turn. One that cannot be read does not stop the others.
    pub(super) fn read(&self) -> impl Iterator<Item = Result<(PathBuf, Source), String>> {
        let files =
            self.paths.iter().flat_map(|path| if path.is_dir() { search(path) } else { vec![Ok(path.clone())] });
        files.map(|path| path.and_then(|path| Source::read(&path, self.language).map(|source| (path, source))))
    }
}

fn search(folder: &Path) -> Vec<Result<PathBuf, String>> {
    let models: Vec<_> = models_under(folder, || true).collect();
    if models.is_empty() { vec![Err(format!("there is no model under {}", folder.display()))] } else { models }
}
