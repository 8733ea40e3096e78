//! The promises of every function: threads, Ctrl-C, progress, and errors as values.

use crate::convert::{field, Fields};
use crate::unwind;
use extendr_api::prelude::*;
use fibrestat_core::error::Kind;
use fibrestat_core::simd::Level;
use fibrestat_core::{Error, Job, Result};
use rayon::ThreadPool;
use std::panic::{catch_unwind, AssertUnwindSafe};
use std::sync::mpsc::{channel, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, Once};
use std::time::{Duration, Instant};

const POLL: Duration = Duration::from_millis(50);

/// Runs the body of an exported function. An error or a panic comes back as a `fibrestat_failure`,
/// which `core()` raises in R: extendr would hand its text to R as a printf format.
pub fn respond(body: impl FnOnce() -> Result<Robj>) -> Robj {
    static QUIET: Once = Once::new();
    static PANIC: Mutex<Option<String>> = Mutex::new(None);
    QUIET.call_once(|| {
        let usual = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            if let Ok(mut first) = PANIC.lock() {
                first.get_or_insert_with(|| panic.to_string().replace('\n', " "));
            }
            if std::env::var_os("RUST_BACKTRACE").is_some() {
                usual(panic);
            }
        }));
    });
    let fault = || {
        let cause = PANIC.lock().ok().and_then(|mut first| first.take()).unwrap_or_default();
        let message =
            format!("fibrestat met a fault of its own. Please report it, with the data: it {cause}");
        Error::new(Kind::Internal, message)
    };
    catch_unwind(AssertUnwindSafe(body)).unwrap_or_else(|_| Err(fault())).unwrap_or_else(|error| {
        let kind = format!("{:?}", error.kind).to_lowercase();
        let mut failure: Robj = list!(kind = kind, message = error.message.replace('\0', "")).into();
        // Setting the class of a fresh list cannot fail.
        let _ = failure.set_class(["fibrestat_failure"]);
        failure
    })
}

/// Does `work` on the package's threads, while this thread polls R for Ctrl-C and shows progress.
/// `settings` comes from `new_job()`. The work must not touch R objects.
pub fn run<T: Send>(settings: &Robj, work: impl FnOnce(&Job) -> Result<T> + Send) -> Result<T> {
    run_with_host(settings, &().into(), |job, _| work(job))
}

/// A worker's way to have something done on R's thread.
pub struct Host(Sender<Option<Errand>>);

/// Returns whether R answered, rather than jumped.
type Errand = Box<dyn FnOnce(&Robj) -> bool + Send>;

impl Host {
    /// Calls the function `name` in the context given to [`run_with_host`], on R's thread, and waits for
    /// its numbers, which must be doubles. If it fails, the job is cancelled and its error goes on in R.
    pub fn call(
        &self,
        name: &'static str,
        arguments: impl FnOnce() -> Pairlist + Send + 'static,
    ) -> Result<Vec<f64>> {
        let (reply, answer) = channel();
        let errand = move |context: &Robj| {
            let value = field(context, name).ok().and_then(|function| unwind::call(&function, arguments()));
            value.map(|value| reply.send(value.as_real_vector().unwrap_or_default())).is_some()
        };
        // A failed send drops `reply`, which the wait below reports.
        drop(self.0.send(Some(Box::new(errand))));
        answer.recv().map_err(|_| fibrestat_core::job::interrupted())
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        let _ = self.0.send(None);
    }
}

/// Like [`run`], for work that has to call back into R, with `context` at hand.
pub fn run_with_host<T: Send>(
    settings: &Robj,
    context: &Robj,
    work: impl FnOnce(&Job, &Host) -> Result<T> + Send,
) -> Result<T> {
    let (mut work, mut outcome) = (Some(work), None);
    supervise(settings, context, &mut |job, host| outcome = work.take().map(|work| work(job, host)))?;
    outcome.unwrap_or_else(|| Err(Error::new(Kind::Internal, "The work ended without a result.")))
}

fn supervise(settings: &Robj, context: &Robj, work: &mut (dyn FnMut(&Job, &Host) + Send)) -> Result<()> {
    let progress = field(settings, "progress")?;
    let mut job = Job::new(simd_level(settings));
    job.memory = settings.optional_number("memory")?;
    let (sender, errands) = channel();
    pool(settings.count("threads")?)?.in_place_scope(|scope| {
        let errands = errands;
        scope.spawn(|_| work(&job, &Host(sender)));
        let mut polled = Instant::now();
        loop {
            match errands.recv_timeout(POLL) {
                Ok(Some(errand)) if job.check().is_ok() => {
                    if !errand(context) {
                        job.cancel();
                    }
                }
                Ok(Some(_)) | Err(RecvTimeoutError::Timeout) => {}
                Ok(None) | Err(RecvTimeoutError::Disconnected) => break,
            }
            if polled.elapsed() >= POLL && job.check().is_ok() {
                polled = Instant::now();
                if unwind::interrupted()
                    || (progress.is_function()
                        && unwind::call(&progress, pairlist!(job.fraction())).is_none())
                {
                    job.cancel();
                }
            }
        }
    });
    job.check()
}

/// The widest vector instructions that the user allows.
pub fn simd_level(settings: &Robj) -> Level {
    let name = settings.text("simd").unwrap_or_default();
    Level::ALL.into_iter().find(|level| level.1 == name).map_or(Level::default(), |level| level.0)
}

/// The threads of this process. Those of a parent do not survive a fork, as in `mclapply`.
fn pool(threads: usize) -> Result<Arc<ThreadPool>> {
    static POOL: Mutex<Option<(u32, Arc<ThreadPool>)>> = Mutex::new(None);
    let mut kept = POOL.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
    match kept.take() {
        Some(parents) if parents.0 != std::process::id() => std::mem::forget(parents),
        // A pool in use is waiting for R, which has called the package again: that call needs its own.
        Some((pid, pool)) if pool.current_num_threads() == threads && Arc::strong_count(&pool) == 1 => {
            return Ok(Arc::clone(&kept.insert((pid, pool)).1));
        }
        _ => {}
    }
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().map_err(|cause| {
        Error::limit(format!(
            "Could not start {threads} threads ({cause}). Lower options(fibrestat.threads)."
        ))
    })?;
    Ok(Arc::clone(&kept.insert((std::process::id(), Arc::new(pool))).1))
}

#[extendr]
fn rs_available_threads() -> i32 {
    std::thread::available_parallelism().map_or(1, |threads| threads.get() as i32)
}

#[extendr]
fn rs_simd_in_use(job: Robj) -> Robj {
    respond(|| Ok(simd_level(&job).in_use().into()))
}

/// The bytes that this process can still use, or `NULL` where the system does not tell.
#[extendr]
fn rs_memory_at_hand() -> Robj {
    fibrestat_core::memory::at_hand().map_or(().into(), Robj::from)
}

extendr_module! {
    mod run;
    fn rs_available_threads;
    fn rs_simd_in_use;
    fn rs_memory_at_hand;
}
