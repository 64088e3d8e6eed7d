/** Runs the engine, off the page's thread. */

import { initSync, reply } from "../../build/engine.js";
import { type EngineJob, send } from "./messages.ts";

const PROGRESS_EVERY_MS = 150;
const KEPT_BYTES = 256 << 20;

let lastProgress = 0;
let panic: string | undefined;

// What `src/playground/wasm.rs` imports.
const host = {
  progress(done: number, unit: string): void {
    if (performance.now() - lastProgress > PROGRESS_EVERY_MS) {
      lastProgress = performance.now();
      send({ kind: "progress", text: `${done.toLocaleString("en")} ${unit}` });
    }
  },
  panicked(message: string): void {
    panic = message;
  },
};
Object.assign(globalThis, { host });

function reason(error: unknown): string {
  if (panic !== undefined) {
    return `internal error, please report it: ${panic}`;
  }
  // Browsers do not agree on the type of this error.
  if (/call stack|recursion/i.test(String(error))) {
    return "this is nested too deeply for a browser's stack; the command line has a deeper one";
  }
  // With no panic, Rust traps only where an allocation has failed.
  if (error instanceof WebAssembly.RuntimeError && /unreachable/i.test(error.message)) {
    return "this needs more memory than the page may have; the command line may have more";
  }
  return `the engine failed: ${String(error)}`;
}

onmessage = ({ data: { module, program, request, bytes } }: MessageEvent<EngineJob>) => {
  lastProgress = performance.now();
  try {
    const { memory } = initSync({ module });
    const text = reply(program, JSON.stringify(request), bytes);
    send({ kind: "done", text, isSpent: memory.buffer.byteLength > KEPT_BYTES });
  } catch (error) {
    send({ kind: "failed", text: reason(error) });
  }
};
