//! What the worker imports, and the two functions that it must provide.

use std::cell::RefCell;

use wasm_bindgen::prelude::{JsError, wasm_bindgen};

use super::Playground;
use crate::api::Monitor;

#[wasm_bindgen(js_namespace = host)]
extern "C" {
    fn progress(done: f64, unit: &str);
    /// A panic ends in a trap, which carries no message.
    fn panicked(message: &str);
}

thread_local! {
    static PLAYGROUND: RefCell<Playground> = RefCell::default();
}

#[wasm_bindgen(start)]
fn start() {
    std::panic::set_hook(Box::new(|panic| panicked(&panic.to_string())));
}

#[wasm_bindgen]
pub fn reply(program: &str, request: &str, bytes: &[u8]) -> Result<String, JsError> {
    let monitor = Monitor::new().on_progress(|so_far| progress(so_far.done as f64, so_far.unit));
    let reply = |playground: &mut Playground| playground.reply(program, request, bytes);
    Ok(monitor.during(|| PLAYGROUND.with_borrow_mut(reply))?)
}
