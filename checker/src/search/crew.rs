//! The threads of a check. They start only when there is work for more than one.

use std::sync::OnceLock;

use rayon_core::{ThreadPool, ThreadPoolBuilder};

/// More threads than this only cost memory.
const MAX_THREADS: usize = 1024;

pub(crate) struct Crew {
    size: usize,
    /// Every thread but the caller's, or `None` if the system refused to start them.
    helpers: OnceLock<Option<ThreadPool>>,
}

impl Crew {
    pub(crate) fn new(threads: Option<usize>) -> Self {
        let size = threads.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from));
        Self { size: size.clamp(1, MAX_THREADS), helpers: OnceLock::new() }
    }

    pub(crate) fn size(&self) -> usize {
        self.size
    }

    /// Calls `work` on each task, in parallel if it can, and returns when all are done.
    pub(crate) fn run<T: Send>(&self, tasks: &mut [T], work: impl Fn(&mut T) + Sync) {
        if let [own, others @ ..] = tasks
            && !others.is_empty()
            && let Some(helpers) = self.helpers()
        {
            helpers.in_place_scope(|scope| {
                let work = &work;
                others.iter_mut().for_each(|task| scope.spawn(move |_| work(task)));
                work(own);
            });
        } else {
            tasks.iter_mut().for_each(work);
        }
    }

    fn helpers(&self) -> Option<&ThreadPool> {
        let start =
            || ThreadPoolBuilder::new().num_threads((self.size - 1).max(1)).stack_size(crate::STACK_BYTES).build().ok();
        self.helpers.get_or_init(start).as_ref()
    }
}
