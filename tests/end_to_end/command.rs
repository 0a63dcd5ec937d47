//! Runs the command line in a folder of its own.

use std::path::PathBuf;
use std::process::Command;

use serde_json::Value;

pub(crate) struct Folder(tempfile::TempDir);

pub(crate) struct Ran {
    pub(crate) status: i32,
    pub(crate) out: String,
    pub(crate) err: String,
}

impl Ran {
    pub(crate) fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap_or_else(|error| panic!("{error}: {}{}", self.out, self.err))
    }
}

impl Folder {
    /// With the model as `m.dve`.
    pub(crate) fn with(model: impl AsRef<[u8]>) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        folder.write("m.dve", model);
        folder
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn uri(&self, name: &str) -> String {
        format!("file:///{}", self.path(name).display().to_string().replace('\\', "/").trim_start_matches('/'))
    }

    pub(crate) fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), content).unwrap();
    }

    /// The environment is empty, so no compiler or other tool can be found.
    pub(crate) fn command(&self) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_statelens"));
        command.current_dir(self.0.path()).env_clear().env("PATH", "");
        command
    }

    /// Splits `words` at spaces, except between single quotes.
    pub(crate) fn run(&self, words: &str) -> Ran {
        let parts = words.split('\'').enumerate();
        let words =
            parts.flat_map(|(index, part)| if index % 2 == 1 { vec![part] } else { part.split_whitespace().collect() });
        let output = self.command().args(words).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Ran {
            status: output.status.code().expect("it ends without a signal"),
            out: text(output.stdout),
            err: text(output.stderr),
        }
    }
}
