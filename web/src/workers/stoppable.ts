/** A worker that does one job at a time, and can be ended in the middle of it. */

import { unpack } from "../packed.ts";
import type { Message } from "./messages.ts";

/** How a job ends when it is stopped, or when a later one takes its place. */
export class Stopped extends Error {}

export type OnProgress = (text: string) => void;

export class Stoppable<Job> {
  readonly #name: string;
  #script: Promise<string> | undefined;
  #worker: Worker | undefined;
  /** Ends the job in hand, if there is one. */
  #reject: ((error: unknown) => void) | undefined;

  /** `name` is that of its script, among the page's packed files. */
  constructor(name: string) {
    this.#name = name;
  }

  call(job: Job | Promise<Job>, onProgress?: OnProgress): Promise<string> {
    this.stop();
    this.#script ??= scriptAddress(this.#name);
    const ready = Promise.all([this.#script, job]);
    return new Promise((resolve, reject) => {
      this.#reject = reject;
      const isInHand = (): boolean => this.#reject === reject;
      const fail = (error: unknown): void => {
        if (isInHand()) this.#end(error);
      };
      const hear = ({ data: message }: MessageEvent<Message>): void => {
        if (!isInHand()) return;
        if (message.kind === "progress") {
          onProgress?.(message.text);
        } else if (message.kind === "failed") {
          fail(new Error(message.text));
        } else {
          this.#reject = undefined;
          if (message.isSpent) this.#retire();
          resolve(message.text);
        }
      };
      const begin = ([script, job]: Awaited<typeof ready>): void => {
        if (!isInHand()) return;
        this.#worker ??= new Worker(script);
        this.#worker.onmessage = hear;
        this.#worker.onerror = ({ message }) => {
          fail(new Error(`the worker failed: ${message}`));
        };
        this.#worker.postMessage(job);
      };
      ready.then(begin).catch(fail);
    });
  }

  stop(): void {
    if (this.#reject) this.#end(new Stopped());
  }

  #end(error: unknown): void {
    this.#reject?.(error);
    this.#reject = undefined;
    this.#retire();
  }

  #retire(): void {
    this.#worker?.terminate();
    this.#worker = undefined;
  }
}

async function scriptAddress(name: string): Promise<string> {
  return URL.createObjectURL(new Blob([await unpack(name)], { type: "text/javascript" }));
}

/** Why a job gave no result, for a person. */
export function failure(error: unknown): string {
  if (error instanceof Stopped) return "stopped before there was an answer";
  return error instanceof Error ? error.message : String(error);
}
