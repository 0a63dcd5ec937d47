//! Reads model files, in whatever encoding they were saved.

use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use statelens_analysis::{Language, MAX_FILE_BYTES};

pub(crate) struct Source {
    pub(crate) language: Language,
    pub(crate) text: String,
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
        Ok(Self { language, text })
    }
}

pub(crate) fn read_bytes(path: &Path, limit: usize) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::new();
    let read = std::fs::File::open(path).and_then(|file| file.take(limit as u64 + 1).read_to_end(&mut bytes));
    match read {
        Ok(length) if length > limit => {
            Err(format!("{} is past the size limit of {} MiB", path.display(), limit >> 20))
        }
        Ok(_) => Ok(bytes),
        Err(error) => Err(format!("cannot read {}: {error}", path.display())),
    }
}

/// The encoding of a file, and the length of its byte-order mark.
fn detect(bytes: &[u8]) -> (&'static Encoding, usize) {
    Encoding::for_bom(bytes).unwrap_or_else(|| match bytes {
        // Every model starts with an ASCII character.
        [1..=255, 0, ..] => (UTF_16LE, 0),
        [0, 1..=255, ..] => (UTF_16BE, 0),
        _ if str::from_utf8(bytes).is_ok() => (UTF_8, 0),
        // Any code page will do, since its letters stand only in comments. This one loses no byte.
        _ => (WINDOWS_1252, 0),
    })
}

pub(crate) fn decode(bytes: &[u8]) -> Result<String, &'static str> {
    if matches!(bytes, [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..]) {
        return Err("it is in UTF-32; save it as UTF-8");
    }
    let (encoding, mark) = detect(bytes);
    Ok(encoding.decode_without_bom_handling(&bytes[mark..]).0.into_owned())
}
