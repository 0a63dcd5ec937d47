//! The limits of a check, and the reasons that a search stops early.

use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use bytesize::ByteSize;
use sysinfo::{ProcessRefreshKind, ProcessesToUpdate, System};

use crate::options::{Monitor, Options};

/// Why a search ended before it had an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    States(u64),
    Memory(u64),
    Time(Duration),
    Cancelled,
    /// The system refused an allocation that was within the limit.
    OutOfMemory,
    /// The successors of one state do not fit in their buffer.
    Branching,
    /// The steps out of one state try too many values.
    Choices,
    /// A call holds more states than this.
    Call(usize),
    /// Too many valuations fail the conditions of a start.
    Start,
    /// Another process of the cluster no longer answers.
    #[allow(dead_code)]
    RankLost,
}

impl Stop {
    pub(crate) fn describe(self, states: u64) -> String {
        match self {
            Stop::States(_) => self.cause(),
            _ => format!("{} after {states} states", self.cause()),
        }
    }

    pub(crate) fn cause(self) -> String {
        match self {
            Stop::States(limit) => format!("the model has more states than the state limit of {limit}"),
            Stop::Memory(limit) => format!("reached the memory limit of {}", ByteSize(limit)),
            Stop::Time(limit) => format!("reached the time limit of {} s", limit.as_secs_f64()),
            Stop::Cancelled => "cancelled".to_owned(),
            Stop::RankLost => "lost a rank of the cluster".to_owned(),
            Stop::OutOfMemory => "the system refused more memory".to_owned(),
            Stop::Choices => {
                format!("the steps of one state try more choices than the limit of {}", crate::interpreter::MAX_CHOICES)
            }
            Stop::Call(limit) => format!("a procedure call passes through more states than the limit of {limit}"),
            Stop::Start => {
                let limit = crate::interpreter::MAX_ATTEMPTS;
                format!("solving the initial conditions takes more attempts than the limit of {limit}")
            }
            Stop::Branching => {
                let limit = ByteSize(crate::system::MAX_SUCCESSOR_WORDS as u64 * 8);
                format!("the successors of one state exceed the limit of {limit}")
            }
        }
    }
}

/// Any machine is taken to have this much free, so that small checks need not ask the system.
const ASSUMED_FREE_BYTES: u64 = 8 << 20;

#[derive(Clone)]
pub(crate) struct Budget<'a> {
    pub(crate) max_states: u64,
    max_memory: Option<u64>,
    default_memory: Arc<OnceLock<u64>>,
    /// How many processes have an equal share of the memory limit.
    pub(crate) sharers: u64,
    start: Instant,
    timeout: Option<Duration>,
    pub(crate) monitor: &'a Monitor,
}

impl<'a> Budget<'a> {
    pub(crate) fn new(options: &Options, monitor: &'a Monitor) -> Self {
        Self {
            max_states: options.max_states.unwrap_or(u64::MAX).min(crate::store::MAX_STATES),
            max_memory: options.max_memory,
            default_memory: Arc::default(),
            sharers: 1,
            start: Instant::now(),
            timeout: options.timeout,
            monitor,
        }
    }

    /// A budget for optional work, which also ends at `states` or after `time` from now.
    pub(crate) fn narrowed(&self, states: u64, time: Duration) -> Self {
        let timeout = self.start.elapsed().saturating_add(time).min(self.timeout.unwrap_or(Duration::MAX));
        Self { max_states: self.max_states.min(states), timeout: Some(timeout), ..self.clone() }
    }

    /// Fails once the check is cancelled or out of time.
    pub(crate) fn poll(&self) -> Result<(), Stop> {
        match self.timeout {
            _ if self.monitor.is_cancelled() => Err(Stop::Cancelled),
            Some(limit) if self.start.elapsed() >= limit => Err(Stop::Time(limit)),
            _ => Ok(()),
        }
    }

    /// Polls now and then, in a loop over states that does little for each.
    #[inline]
    pub(crate) fn poll_at(&self, state: u32) -> Result<(), Stop> {
        if state.is_multiple_of(4096) { self.poll() } else { Ok(()) }
    }

    pub(crate) fn allow_states(&self, states: u64) -> Result<(), Stop> {
        if states > self.max_states { Err(Stop::States(self.max_states)) } else { Ok(()) }
    }

    /// Between batches of initial states. One batch is always stored, so that no search is empty.
    pub(crate) fn allow_initial_states(&self, states: u64) -> Result<(), Stop> {
        self.monitor.set_states(states);
        self.allow_states(states).and_then(|()| self.poll())
    }

    pub(crate) fn allow_memory(&self, bytes: u64) -> Result<(), Stop> {
        if bytes > self.memory_share(bytes) { Err(self.memory_stop()) } else { Ok(()) }
    }

    /// What this process may take, or some lower figure that still allows `wanted` bytes.
    pub(crate) fn memory_share(&self, wanted: u64) -> u64 {
        let is_small = self.max_memory.is_none() && wanted <= ASSUMED_FREE_BYTES / self.sharers;
        (if is_small { ASSUMED_FREE_BYTES } else { self.memory_limit() }) / self.sharers
    }

    pub(crate) fn memory_stop(&self) -> Stop {
        Stop::Memory(self.memory_limit())
    }

    fn memory_limit(&self) -> u64 {
        self.max_memory.unwrap_or_else(|| *self.default_memory.get_or_init(|| free_memory() / 4 * 3))
    }
}

fn free_memory() -> u64 {
    const WHEN_UNKNOWN: u64 = 2 << 30;
    let Ok(mut system) = System::new() else { return WHEN_UNKNOWN };
    system.refresh_memory();
    let machine = Some(system.available_memory()).filter(|&bytes| bytes > 0).unwrap_or(WHEN_UNKNOWN);
    let own_group = sysinfo::get_current_pid().ok().and_then(|pid| {
        system.refresh_processes_specifics(ProcessesToUpdate::Some(&[pid]), false, ProcessRefreshKind::nothing());
        system.process(pid)?.cgroup_limits()
    });
    // A cgroup counts its file cache as used, though it gives that up on demand.
    let group = own_group.or_else(|| system.cgroup_limits()).map(|group| group.total_memory.saturating_sub(group.rss));
    machine.min(group.unwrap_or(u64::MAX))
}
