/** What passes between the page and its workers. */

import type { Request } from "../protocol.ts";

export interface EngineJob {
  module: WebAssembly.Module;
  program: string;
  request: Request;
  bytes: Uint8Array;
}

export type Message =
  | { kind: "progress"; text: string }
  /** A worker that `isSpent` holds much memory, which only its end gives back. */
  | { kind: "done"; text: string; isSpent: boolean }
  | { kind: "failed"; text: string };

export function send(message: Message): void {
  postMessage(message);
}
