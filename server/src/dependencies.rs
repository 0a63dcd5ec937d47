//! Brings in the other files that a file needs: the model beside it, and those that it names.

use std::collections::{BTreeMap, HashMap};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use statelens_analysis::checks::Request;
use statelens_analysis::{Defines, Document, FileId, Inputs, Language, Workspace};

use crate::source::read_text;

/// Each round reads the files that those of the last one named.
const MAX_INCLUDE_DEPTH: usize = 40;

type Files = BTreeMap<String, Result<Arc<str>, String>>;

/// The path of a file that the one at `path` names. It has no needless `..`, so that it is the path
/// of an editor's buffer.
pub(crate) fn beside(path: &Path, name: &str) -> PathBuf {
    let mut found = path.parent().unwrap_or(path).to_owned();
    for part in Path::new(name).components() {
        match part {
            Component::CurDir => {}
            Component::ParentDir if found.file_name().is_some() && !found.is_symlink() => _ = found.pop(),
            part => found.push(part),
        }
    }
    found
}

#[derive(Default)]
pub(crate) struct Loader {
    /// Texts that count in place of the disk.
    pub(crate) buffers: HashMap<PathBuf, Arc<str>>,
    /// The `-D` values that the file will be read with, besides its own.
    pub(crate) defines: Defines,
    /// Files that it does not name itself.
    pub(crate) given: Files,
}

impl Loader {
    /// Its property files are sought from `folder`.
    pub(crate) fn for_request(request: &Request, folder: &Path) -> Self {
        let given = request.property_files().map(|name| (name.to_owned(), read_text(&folder.join(name))));
        Self { given: given.collect(), defines: request.model.defines(), ..Self::default() }
    }

    fn read(&self, path: &Path) -> Result<Arc<str>, String> {
        match self.buffers.get(path) {
            Some(text) => Ok(text.clone()),
            // A model must not be able to make us wait on a pipe or a device.
            None if path.exists() && !path.is_file() => Err(format!("{} is not a plain file", path.display())),
            None => read_text(path),
        }
    }

    fn model_beside(&self, path: &Path, language: Language) -> Option<(PathBuf, Language, Arc<str>)> {
        let extensions = language
            .model_languages()
            .iter()
            .flat_map(|&model| model.extensions().iter().map(move |extension| (model, extension)));
        // UPPAAL's users keep several files for one model, such as `train.safety.q`.
        let stems = [Some(path.to_owned()), (language == Language::Q).then(|| path.with_extension(""))];
        let mut candidates = stems.iter().flatten().flat_map(|stem| {
            extensions.clone().flat_map(move |(model, extension)| {
                [extension.to_string(), extension.to_uppercase()].map(|ending| (stem.with_extension(ending), model))
            })
        });
        candidates.find_map(|(path, model)| {
            self.read(&path).ok().filter(|text| model.claims(text)).map(|text| (path, model, text))
        })
    }

    /// Completes the inputs of `file`, and gives the path of the model behind it, if it has one.
    /// A buffer that was never saved has no `path`.
    pub(crate) fn load(&self, workspace: &mut Workspace, file: FileId, path: Option<&Path>) -> Option<PathBuf> {
        let mut inputs = workspace.inputs(file).clone();
        let model = path.and_then(|path| self.model_beside(path, inputs.language));
        let old_files = inputs.model.take().map(|old| old.files).unwrap_or_default();
        inputs.model = model.clone().map(|(_, language, text)| {
            Box::new(Inputs { defines: inputs.defines.clone(), files: old_files, ..Inputs::new(language, text) })
        });

        let read = |name: &str| self.read(&beside(path.ok_or("save this file first")?, name));
        let files_of = |document: Document<'_>| {
            Files::from_iter(document.wanted_files().into_iter().map(|name| (name.clone(), read(&name))))
        };
        for _ in 0..MAX_INCLUDE_DEPTH {
            workspace.update(file, inputs.clone());
            let document = workspace.document(file).with_defines(&self.defines);
            inputs.files = files_of(document).into_iter().chain(self.given.clone()).collect();
            inputs.model.iter_mut().for_each(|model| model.files = files_of(document.model()));
            if inputs == *workspace.inputs(file) {
                return model.map(|(path, ..)| path);
            }
        }
        let (known, too_deep) =
            (workspace.inputs(file), format!("files nest past the limit of {MAX_INCLUDE_DEPTH} levels"));
        let refuse_new = |files: &mut Files, old: &Inputs| {
            let new = files.iter_mut().filter(|(name, _)| !old.files.contains_key(*name));
            new.for_each(|(_, text)| *text = Err(too_deep.clone()));
        };
        refuse_new(&mut inputs.files, known);
        inputs.model.iter_mut().zip(&known.model).for_each(|(model, old)| refuse_new(&mut model.files, old));
        workspace.update(file, inputs);
        model.map(|(path, ..)| path)
    }
}
