//! The one place that starts threads. They give room to the code that recurses up to a stated
//! depth (egg, and everything on processes), and they inherit the caller's [`Watcher`].

use std::cell::Cell;

use super::{Limit, Watcher};

/// Only the pages that are used cost memory. Unoptimised code has much larger frames.
const STACK_BYTES: usize = if cfg!(debug_assertions) { 192 << 20 } else { 64 << 20 };
/// The address space that a worker is taken to need: its stack, and a heap beside it.
const WORKER_BYTES: usize = 4 * STACK_BYTES;
/// In WebAssembly there is one thread, and the linker sets the size of its stack.
const HAS_THREADS: bool = !cfg!(target_family = "wasm");
const NO_THREAD: Limit = Limit::other("the system refused to start a thread with a large stack");

thread_local! {
    static IS_DEEP: Cell<bool> = const { Cell::new(!HAS_THREADS) };
}

/// Calls `run` on a deep stack, whatever thread the caller is on.
pub fn on_deep_stack<T: Send>(run: impl FnOnce() -> T + Send) -> Result<T, Limit> {
    if IS_DEEP.get() {
        return Ok(run());
    }
    let watcher = Watcher::current();
    std::thread::scope(|scope| {
        let thread =
            std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, || {
                begin(watcher);
                run()
            });
        let outcome = thread.map_err(|_| NO_THREAD)?.join();
        Ok(outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}

/// A pool of workers with deep stacks: `threads` of them, or one for each core, or as many as the
/// system has room for.
pub fn deep_pool(threads: Option<usize>) -> Result<rayon::ThreadPool, Limit> {
    let cores = || std::thread::available_parallelism().map_or(1, usize::from);
    let mut threads = threads.unwrap_or_else(cores).max(1);
    loop {
        let watcher = Watcher::current();
        let builder = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .stack_size(STACK_BYTES)
            .start_handler(move |_| begin(watcher.clone()));
        if (threads == 1 || has_room_for(threads))
            && let Ok(pool) = builder.build()
        {
            return Ok(pool);
        }
        if threads == 1 {
            return Err(NO_THREAD);
        }
        threads /= 2;
    }
}

/// Under a limit on address space, stacks that only just fit would leave nothing to work in.
fn has_room_for(workers: usize) -> bool {
    let mut room = Vec::<u8>::new();
    std::hint::black_box(&mut room).try_reserve_exact(workers.saturating_mul(WORKER_BYTES)).is_ok()
}

fn begin(watcher: Option<Watcher>) {
    IS_DEEP.set(true);
    Watcher::install(watcher);
}
