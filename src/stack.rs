//! Room for recursion whose depth has a limit, but one beyond an ordinary stack.

use std::io;

/// Only the part that is used is taken from memory.
const STACK_BYTES: usize = 512 << 20;

pub fn with_deep_stack<T: Send>(work: impl FnOnce() -> T + Send) -> io::Result<T> {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work)?;
        Ok(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}
