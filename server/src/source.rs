//! Finds, reads and writes model files.

use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use statelens_analysis::{Inputs, Language, MAX_FILE_BYTES};
use walkdir::{DirEntry, WalkDir};

use crate::encoding::{decode, encode_like};

pub(crate) struct Source {
    pub(crate) language: Language,
    pub(crate) text: Arc<str>,
    bytes: Vec<u8>,
}

impl Source {
    pub(crate) fn read(path: &Path, language: Option<Language>) -> Result<Self, String> {
        let bytes = read_bytes(path, MAX_FILE_BYTES)?;
        let language = language.or_else(|| Language::from_path(path)).ok_or_else(|| {
            let known: Vec<_> = Language::ALL.iter().flat_map(|language| language.extensions()).copied().collect();
            format!(
                "cannot tell the language of {}; end its name in .{}, or pass `--language`",
                path.display(),
                known.join(" or .")
            )
        })?;
        let text = decode(&bytes).map_err(|problem| format!("cannot read {}: {problem}", path.display()))?;
        Ok(Self { language, text: text.into(), bytes })
    }

    pub(crate) fn inputs(&self) -> Inputs {
        Inputs::new(self.language, self.text.clone())
    }

    /// Replaces the file's text, in the encoding that it had.
    pub(crate) fn rewrite(&self, path: &Path, text: &str) -> Result<(), String> {
        let bytes = encode_like(&self.bytes, text).map_err(|encoding| {
            format!("{} is not valid {encoding}, so writing it would lose bytes; save it as UTF-8", path.display())
        })?;
        write_atomically(path, |file| file.write_all(&bytes))
    }
}

/// The old file stays whole until the new one is. Links and permissions are kept.
pub(crate) fn write_atomically(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), String> {
    let attempt = || {
        let fill = |file: &std::fs::File| {
            let mut buffered = BufWriter::new(file);
            write(&mut buffered).and_then(|()| buffered.flush())
        };
        // A new file has nothing to lose, and a device cannot be replaced.
        let Some(old) = path.metadata().ok().filter(|old| old.is_file()) else {
            return fill(&std::fs::File::create(path)?);
        };
        if old.permissions().readonly() {
            return Err(io::Error::new(io::ErrorKind::PermissionDenied, "it is read-only"));
        }
        let target = path.canonicalize()?;
        let new = tempfile::NamedTempFile::new_in(target.parent().unwrap_or(&target))?;
        fill(new.as_file())?;
        new.as_file().set_permissions(old.permissions())?;
        new.as_file().sync_all()?;
        new.persist(&target).map(drop).map_err(|error| error.error)
    };
    attempt().map_err(|error| format!("cannot write {}: {error}", path.display()))
}

/// In order of name, without hidden folders, for as long as `goes_on` says so.
pub(crate) fn models_under(folder: &Path, goes_on: impl Fn() -> bool) -> impl Iterator<Item = Result<PathBuf, String>> {
    let is_hidden = |entry: &DirEntry| entry.depth() > 0 && entry.file_name().as_encoded_bytes().starts_with(b".");
    let entries = WalkDir::new(folder).sort_by_file_name().into_iter().filter_entry(move |entry| !is_hidden(entry));
    let paths = entries
        .take_while(move |_| goes_on())
        .map(|entry| entry.map(DirEntry::into_path).map_err(|error| error.to_string()));
    paths.filter(|path| path.as_ref().map_or(true, |path| is_model(path)))
}

/// One that cannot be read counts, so that the user hears of it.
fn is_model(path: &Path) -> bool {
    let claims =
        |language: Language| language.claims("") || read_text(path).map_or(true, |text| language.claims(&text));
    path.is_file() && Language::from_path(path).is_some_and(claims)
}

pub(crate) fn read_text(path: &Path) -> Result<Arc<str>, String> {
    Source::read(path, Some(Language::Dve)).map(|source| source.text)
}

pub(crate) fn read_bytes(path: &Path, limit: usize) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::new();
    // A pipe tells no length.
    let read = std::fs::File::open(path).and_then(|file| match file.metadata()?.len() {
        length if length > limit as u64 => Ok(limit + 1),
        _ => file.take(limit as u64 + 1).read_to_end(&mut bytes),
    });
    match read {
        Ok(length) if length > limit => {
            Err(format!("{} is past the size limit of {} MiB", path.display(), limit >> 20))
        }
        Ok(_) => Ok(bytes),
        Err(error) => Err(format!("cannot read {}: {error}", path.display())),
    }
}
