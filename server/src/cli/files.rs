//! The files that a command is given.

use std::path::PathBuf;

use clap::Args;
use statelens_analysis::{FileId, Language, Workspace};
use walkdir::WalkDir;

use crate::render::Named;
use crate::source::Source;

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
}

impl Opened {
    pub(super) fn new(path: &std::path::Path, source: Source) -> Self {
        let mut workspace = Workspace::default();
        let file = workspace.open(source.language, source.text);
        Self { workspace, file, name: path.display().to_string() }
    }

    pub(super) fn named(&self) -> Named<'_> {
        Named { name: &self.name, document: self.workspace.document(self.file) }
    }
}

impl ModelFile {
    pub(super) fn open(&self) -> Result<Opened, String> {
        Ok(Opened::new(&self.file, Source::read(&self.file, self.language)?))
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
    /// Each file in turn. One that cannot be read does not stop the others.
    pub(super) fn read(&self) -> impl Iterator<Item = Result<(PathBuf, Source), String>> {
        let files =
            self.paths.iter().flat_map(|path| if path.is_dir() { models_under(path) } else { vec![Ok(path.clone())] });
        files.map(|path| path.and_then(|path| Source::read(&path, self.language).map(|source| (path, source))))
    }
}

fn models_under(folder: &std::path::Path) -> Vec<Result<PathBuf, String>> {
    let is_hidden =
        |entry: &walkdir::DirEntry| entry.depth() > 0 && entry.file_name().as_encoded_bytes().starts_with(b".");
    let entries = WalkDir::new(folder).sort_by_file_name().into_iter().filter_entry(|entry| !is_hidden(entry));
    let paths = entries.map(|entry| entry.map(walkdir::DirEntry::into_path).map_err(|error| error.to_string()));
    let is_model = |path: &PathBuf| Language::from_path(path).is_some() && path.is_file();
    let models: Vec<_> = paths.filter(|path| path.as_ref().map_or(true, is_model)).collect();
    if models.is_empty() { vec![Err(format!("there is no model under {}", folder.display()))] } else { models }
}
