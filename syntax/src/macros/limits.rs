//! The bounds that turn an endless or exploding macro into a quick error.

/// The size of the expanded text, and of any one argument.
pub const MAX_EXPANSION_BYTES: usize = 16 << 20;
/// How deep calls nest. Each round of a recursive macro is one level; `forloop` needs one in all.
pub const MAX_CALL_DEPTH: usize = 10_000;
/// The number of calls and loop rounds in one file.
pub const MAX_CALLS: usize = 1_000_000;
/// All the text that macros produce and read again, with the records of where it came from.
/// Slow operations count as so many bytes, which makes this a bound on time as well as on memory.
pub const MAX_WORK_BYTES: usize = 64 << 20;
/// How deep the parentheses and operators of an `eval` nest.
pub const MAX_EVAL_DEPTH: usize = 200;

/// Why the expansion ends early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stop {
    Size,
    Depth,
    Calls,
    Work,
    Exit,
}

pub(super) type Step<T = ()> = Result<T, Stop>;

impl Stop {
    /// The code and message, if this is a limit.
    pub(super) fn describe(self) -> Option<(&'static str, String)> {
        const ADVICE: &str = "look for a macro that calls itself for ever, or lower the loop bounds";
        let (code, problem) = match self {
            Self::Size => {
                ("macro-size-limit", format!("the expansion passes the limit of {} MiB", MAX_EXPANSION_BYTES >> 20))
            }
            Self::Depth => ("macro-depth-limit", format!("macro calls nest past the limit of {MAX_CALL_DEPTH} levels")),
            Self::Calls => {
                ("macro-call-limit", format!("the expansion passes the limit of {MAX_CALLS} calls and loop rounds"))
            }
            Self::Work => (
                "macro-work-limit",
                format!("the macros pass the limit of {} MiB of intermediate text", MAX_WORK_BYTES >> 20),
            ),
            Self::Exit => return None,
        };
        Some((code, format!("{problem}; {ADVICE}")))
    }
}
