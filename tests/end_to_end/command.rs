//! Runs the command line in a folder of its own.

use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::mpsc::channel;
use std::time::{Duration, Instant};

use serde_json::Value;
use sysinfo::{Pid, ProcessRefreshKind, ProcessesToUpdate, System};

use crate::connection::PATIENCE;

const MEMORY_CAP: u64 = 768 << 20;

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

    /// With a copy of `examples/`.
    pub(crate) fn with_examples() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        std::fs::create_dir(folder.path("examples")).unwrap();
        for file in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/examples")).unwrap().map(Result::unwrap) {
            std::fs::copy(file.path(), folder.path("examples").join(file.file_name())).unwrap();
        }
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

    /// Splits `words` at spaces, except between single quotes. The run is killed at the caps on time
    /// and memory, which no test comes near unless a limit of the product fails.
    #[track_caller]
    pub(crate) fn run(&self, words: &str) -> Ran {
        let parts = words.split('\'').enumerate();
        let arguments =
            parts.flat_map(|(index, part)| if index % 2 == 1 { vec![part] } else { part.split_whitespace().collect() });
        let mut command = self.command();
        command.args(arguments).stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let (child, start, (sender, ended)) = (command.spawn().unwrap(), Instant::now(), channel());
        let pid = Pid::from_u32(child.id());
        std::thread::spawn(move || sender.send(child.wait_with_output().unwrap()));
        let output = loop {
            if let Ok(output) = ended.recv_timeout(Duration::from_millis(20)) {
                break output;
            }
            let system = watching(pid);
            if let Some(process) = system.process(pid)
                && (process.memory() > MEMORY_CAP || start.elapsed() > PATIENCE)
            {
                process.kill();
                panic!("`{words}` has {} MiB after {:?}", process.memory() >> 20, start.elapsed());
            }
        };
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Ran {
            status: output.status.code().expect("it ends without a signal"),
            out: text(output.stdout),
            err: text(output.stderr),
        }
    }
}

/// Knows the memory of that one process.
pub(crate) fn watching(pid: Pid) -> System {
    let (mut system, wanted) = (System::new().unwrap(), ProcessRefreshKind::nothing().without_tasks().with_memory());
    system.refresh_processes_specifics(ProcessesToUpdate::Some(&[pid]), true, wanted);
    system
}
