//! Room for the code that recurses up to a stated depth: egg, and everything on processes.

use std::cell::Cell;

use super::Limit;

/// Only the pages that are used cost memory.
const STACK_BYTES: usize = 64 << 20;

thread_local! {
    static IS_DEEP: Cell<bool> = const { Cell::new(false) };
}

/// Calls `run` on a deep stack, whatever thread the caller is on.
pub fn on_deep_stack<T: Send>(run: impl FnOnce() -> T + Send) -> Result<T, Limit> {
    if IS_DEEP.get() {
        return Ok(run());
    }
    std::thread::scope(|scope| {
        let thread =
            std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, || {
                IS_DEEP.set(true);
                run()
            });
        let thread = thread.map_err(|_| no_thread())?;
        Ok(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}

/// A pool of `threads` workers with deep stacks; with none given, one for each core.
pub fn deep_pool(threads: Option<usize>) -> Result<rayon::ThreadPool, Limit> {
    let pool =
        rayon::ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0)).stack_size(STACK_BYTES);
    pool.start_handler(|_| IS_DEEP.set(true)).build().map_err(|_| no_thread())
}

fn no_thread() -> Limit {
    Limit::fixed("the number of threads that the system refused to start", 0)
}
