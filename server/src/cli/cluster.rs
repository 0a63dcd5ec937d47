//! `statelens check` under `mpirun`: every rank plans the same check, and rank 0 reports it.

use statelens_analysis::checks::{CheckReport, Plan};
use statelens_checker::Monitor;
use statelens_checker::cluster::{self, Communicator};

use super::{Status, fail, print_error};

/// Where the launchers of Open MPI and of MPICH tell a process how many ranks there are.
const SIZE_VARIABLES: [&str; 2] = ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE"];

/// This process, as one of those that `mpirun` started.
pub(super) struct Rank(Box<dyn Communicator>);

impl Rank {
    /// `None` unless a launcher started this process.
    #[cfg(feature = "mpi")]
    pub(super) fn join() -> Result<Option<Self>, String> {
        if !SIZE_VARIABLES.iter().chain(&["PMIX_RANK"]).any(|name| std::env::var_os(name).is_some()) {
            return Ok(None);
        }
        // Open MPI gives each rank a terminal, wherever its own output goes.
        if std::env::var_os("CLICOLOR_FORCE").is_none() {
            anstream::ColorChoice::Never.write_global();
        }
        Ok(Some(Self(Box::new(world::World::join()?))))
    }

    #[cfg(not(feature = "mpi"))]
    pub(super) fn join() -> Result<Option<Self>, String> {
        match SIZE_VARIABLES.iter().find_map(|name| std::env::var(name).ok()?.parse::<u32>().ok()) {
            Some(ranks @ 2..) => Err(format!(
                "this statelens was built without MPI, so each of the {ranks} ranks would repeat the whole check; \
                 build it with `--features mpi`, or run it without mpirun"
            )),
            _ => Ok(None),
        }
    }

    pub(super) fn reports(&self) -> bool {
        self.0.rank() == 0
    }

    pub(super) fn run(&self, plan: Plan) -> Result<CheckReport, String> {
        let mut may_tell = self.reports() && self.0.size() > 1;
        plan.run_with(false, |system, properties, options| {
            if may_tell && !properties.iter().all(|property| cluster::is_distributed(system, property, options)) {
                may_tell = false;
                print_error(
                    "note: rank 0 does some of this check alone; the ranks share only counts, safety and LTL \
                     without fairness, in DVE, or in VML with --engine explicit\n",
                );
            }
            cluster::check(system, properties, options, &Monitor::default(), &*self.0)
        })
    }

    /// Waits for the other ranks. All end with the status of rank 0, since `mpirun` gives that of any.
    pub(super) fn finish(self, outcome: Result<Status, String>) -> Result<Status, String> {
        let was_missed = cluster::leave(&*self.0).map_err(|lost| lost.to_string())?;
        let own = match outcome {
            Ok(status) => status,
            Err(problem) if self.reports() => fail(problem),
            Err(problem) if was_missed => fail(format!("on rank {}: {problem}", self.0.rank())),
            Err(_) => Status::Unusable,
        };
        let statuses = self.0.exchange(vec![vec![own as u64]; self.0.size()]).map_err(|lost| lost.to_string())?;
        let known = [Status::Success, Status::Failure, Status::Inconclusive];
        Ok(known.into_iter().find(|&status| statuses[0] == [status as u64]).unwrap_or(Status::Unusable))
    }
}

#[cfg(feature = "mpi")]
mod world {
    use std::time::{Duration, Instant};

    use mpi::datatype::{Partition, PartitionMut};
    use mpi::environment::{Threading, Universe};
    use mpi::request::{LocalScope, Request, scope};
    use mpi::traits::{Communicator as _, CommunicatorCollectives};
    use statelens_checker::cluster::{Communicator, Lost};

    /// MPI keeps a core busy while it waits. After this long, a rank sleeps between looks instead.
    const BUSY_WAIT: Duration = Duration::from_micros(200);
    const LONGEST_SLEEP: Duration = Duration::from_millis(10);

    /// All ranks of the job. If one of them dies, MPI ends the others.
    pub(super) struct World {
        universe: Universe,
        ranks_on_machine: usize,
    }

    impl World {
        pub(super) fn join() -> Result<Self, String> {
            let (universe, _) = mpi::initialize_with_threading(Threading::Funneled).ok_or("cannot start MPI")?;
            let ranks_on_machine = universe.world().split_shared(0).size() as usize;
            Ok(Self { universe, ranks_on_machine })
        }
    }

    fn wait<'a, D: ?Sized>(mut request: Request<'a, D, &LocalScope<'a>>) {
        let start = Instant::now();
        while let Err(unfinished) = request.test() {
            request = unfinished;
            if start.elapsed() > BUSY_WAIT {
                std::thread::sleep((start.elapsed() / 16).min(LONGEST_SLEEP));
            }
        }
    }

    impl Drop for World {
        fn drop(&mut self) {
            // Ending MPI in the usual way would wait for ranks that are waiting for this one.
            if std::thread::panicking() {
                self.universe.world().abort(crate::cli::Status::Unusable as i32);
            }
        }
    }

    impl Communicator for World {
        fn rank(&self) -> usize {
            self.universe.world().rank() as usize
        }

        fn size(&self) -> usize {
            self.universe.world().size() as usize
        }

        fn ranks_on_machine(&self) -> usize {
            self.ranks_on_machine
        }

        fn exchange(&self, outgoing: Vec<Vec<u64>>) -> Result<Vec<Vec<u64>>, Lost> {
            let lengths: Vec<i32> = outgoing.iter().map(|message| count(message.len())).collect();
            let (world, mut incoming_lengths) = (self.universe.world(), vec![0; lengths.len()]);
            scope(|scope| wait(world.immediate_all_to_all_into(scope, &lengths[..], &mut incoming_lengths[..])));

            let (starts, incoming_starts) = (starts(&lengths), starts(&incoming_lengths));
            let sent = outgoing.concat();
            let mut received = vec![0_u64; incoming_lengths.iter().map(|&length| length as usize).sum()];
            let from = Partition::new(&sent[..], &lengths[..], &starts[..]);
            let mut into = PartitionMut::new(&mut received[..], &incoming_lengths[..], &incoming_starts[..]);
            scope(|scope| wait(world.immediate_all_to_all_varcount_into(scope, &from, &mut into)));
            let parts = incoming_starts.iter().zip(&incoming_lengths);
            Ok(parts.map(|(&start, &length)| received[start as usize..][..length as usize].to_vec()).collect())
        }
    }

    fn count(words: usize) -> i32 {
        i32::try_from(words).expect("an exchange holds less than 16 GiB")
    }

    fn starts(lengths: &[i32]) -> Vec<i32> {
        let mut end = 0;
        let start = |&length: &i32| {
            end += length as usize;
            count(end) - length
        };
        lengths.iter().map(start).collect()
    }
}
