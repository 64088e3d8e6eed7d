/** The engine, as the page calls it. */

import { unpack } from "../packed.ts";
import type { Replies, Request } from "../protocol.ts";
import type { EngineJob } from "./messages.ts";
import { type OnProgress, Stoppable } from "./stoppable.ts";

// Compiled once, so that a stopped worker is quickly replaced.
const compiled = unpack("engine.wasm").then((bytes) => WebAssembly.compile(bytes));

export class Engine {
  readonly #worker = new Stoppable<EngineJob>("engine.worker");

  /** Stops any earlier request. */
  async ask<R extends Request>(
    program: string,
    request: R,
    onProgress?: OnProgress,
    bytes = new Uint8Array(),
  ): Promise<Replies[R["kind"]]> {
    const job = compiled.then((module) => ({ module, program, request, bytes }));
    return JSON.parse(await this.#worker.call(job, onProgress)) as Replies[R["kind"]];
  }

  stop(): void {
    this.#worker.stop();
  }
}
