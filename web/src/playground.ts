/** The page's one job at a time: it asks, shows the answer, and keeps the address up to date. */

import { BLANK, type Work, toFragment } from "./address.ts";
import { Checker } from "./checker.ts";
import { byId } from "./dom.ts";
import { Editor } from "./editor/editor.ts";
import { type Answer, FORMS } from "./protocol.ts";
import { QueryLine } from "./query-line.ts";
import { AnswerView, NO_ANSWER } from "./views/answer.ts";
import { stopDrawing } from "./views/pictures.ts";
import { Engine } from "./workers/engine.ts";
import { type OnProgress, failure } from "./workers/stoppable.ts";

const MAX_FILE_MIB = 16;
/** Browsers limit how often the address may change. */
const ADDRESS_EVERY_MS = 400;

const PROGRAM_CHANGED = "The program has changed since this answer.";
const QUERY_CHANGED = "This answers an earlier query. Press Enter to ask the new one.";
const NOT_APPLIED = "the program changed in the meantime, so it was left as it is";

type Job = (program: string, onProgress: OnProgress) => Promise<Answer>;

interface Content {
  name: string;
  bytes: Uint8Array<ArrayBuffer>;
}

export class Playground {
  readonly editor = new Editor(byId("editor", HTMLElement), {
    edited: () => {
      this.#checker.restart();
      this.#noteStaleness();
      this.#addressTimer ??= window.setTimeout(() => this.saveAddress(), ADDRESS_EVERY_MS);
    },
    explain: (claim) => void this.ask(claim).then(revealAnswer),
  });
  readonly queryLine = new QueryLine({
    submitted: () => void this.ask(),
    typed: () => {
      this.#noteStaleness();
    },
  });
  readonly #checker = new Checker(this.editor);
  readonly #engine = new Engine();
  readonly #view = new AnswerView();
  readonly #form = byId("form", HTMLSelectElement);
  readonly #logs = byId("logs", HTMLInputElement);
  readonly #stopButton = byId("stop", HTMLButtonElement);
  readonly #unsaved = byId("unsaved", HTMLElement);
  /** What the answer on the page, or on its way, is about. */
  #asked = { program: "", query: "" };
  #jobs = 0;
  #addressTimer: number | undefined;

  get work(): Work {
    const form = FORMS.find((form) => form === this.#form.value) ?? BLANK.form;
    return { program: this.editor.text, query: this.#asked.query, form, logs: this.#logs.checked };
  }

  /** Takes up `work`, which the address holds already. */
  async load({ program, query, form, logs }: Work): Promise<void> {
    this.editor.replace(program);
    this.#checker.restart();
    this.#form.value = form;
    this.#logs.checked = logs;
    this.queryLine.text = query;
    await this.#query("");
  }

  /** Asks `query`, or what the query line holds. The browser's Back button undoes it. */
  async ask(query = this.queryLine.text): Promise<void> {
    this.queryLine.text = query;
    this.leaveFor({ ...this.work, query });
    await this.#query(this.#asked.query);
  }

  async simplify(serial: boolean): Promise<void> {
    await this.#do((program, hear) =>
      this.#engine.ask(program, { kind: "simplify", serial }, hear),
    );
    revealAnswer();
  }

  async open(files: File[]): Promise<void> {
    const reading = await contentOf(files);
    await this.#do(async (program, hear) => {
      if (typeof reading === "string") throw new Error(reading);
      return this.#engine.ask(program, { kind: "open", name: reading.name }, hear, reading.bytes);
    });
    revealAnswer();
  }

  stopQuery(): void {
    this.#engine.stop();
    stopDrawing();
  }

  stopAll(): void {
    this.stopQuery();
    this.#checker.stop();
  }

  /** Puts the work in the address. False if it does not fit. */
  saveAddress(): boolean {
    clearTimeout(this.#addressTimer);
    this.#addressTimer = undefined;
    const fragment = toFragment(this.work);
    // An address that held an older text would be taken for this one.
    history.replaceState(null, "", fragment ?? "#q=");
    this.#unsaved.hidden = fragment !== undefined;
    return fragment !== undefined;
  }

  /** The same, if the last edit has yet to reach the address. */
  keepAddress(): boolean {
    return this.#addressTimer === undefined ? this.#unsaved.hidden === true : this.saveAddress();
  }

  /** Starts an entry in the browser's history for `next`, so that Back returns to this work. */
  leaveFor(next: Work): void {
    this.keepAddress();
    const fragment = toFragment(next) ?? "#q=";
    if (fragment !== location.hash) history.pushState(null, "", fragment);
  }

  /** A query that starts with an operator goes on from `previous`. */
  async #query(previous: string): Promise<void> {
    const { form, logs } = this.work;
    const text = this.queryLine.text;
    this.queryLine.remember();
    await this.#do(async (program, hear) => {
      const request = { kind: "query", text, previous, form, logs } as const;
      this.#asked.query = text;
      const reply = await this.#engine.ask(program, request, hear);
      if (this.queryLine.text === text) this.queryLine.text = reply.text;
      this.#asked.query = reply.text;
      this.#form.value = reply.form;
      this.saveAddress();
      return reply.answer;
    }, true);
  }

  /** A query has its entry in the history already. With a second, Back could never pass it. */
  async #do(job: Job, isQuery = false): Promise<void> {
    const number = ++this.#jobs;
    const program = this.editor.text;
    this.#asked = { program, query: this.queryLine.text };
    this.#view.showWorking();
    this.#stopButton.hidden = false;
    const showProgress = (progress: string): void => {
      this.#view.showWorking(progress);
    };
    let answer = await job(program, showProgress).catch((error: unknown) =>
      unknown(failure(error)),
    );
    if (number !== this.#jobs) return;
    if (answer.program !== null && this.editor.text !== program) {
      answer = unknown(NOT_APPLIED);
    } else if (answer.program !== null) {
      if (!isQuery) this.leaveFor({ ...this.work, program: answer.program });
      this.editor.replace(answer.program);
      this.#asked.program = this.editor.text;
    }
    if (document.activeElement === this.#stopButton) this.queryLine.focus();
    this.#stopButton.hidden = true;
    this.#view.show(answer);
    this.#noteStaleness();
  }

  /** A `holds` must never stand beside a text that it is not about. */
  #noteStaleness(): void {
    const byQuery = this.queryLine.text === this.#asked.query ? "" : QUERY_CHANGED;
    this.#view.setStale(this.editor.text === this.#asked.program ? byQuery : PROGRAM_CHANGED);
  }
}

function unknown(line: string): Answer {
  return { ...NO_ANSWER, status: "unknown", verdict: "unknown", line };
}

/** The content of the one file, or why it is not taken. */
async function contentOf([file, ...more]: File[]): Promise<Content | string> {
  if (!file || more.length > 0) return "nothing was opened: give one file at a time";
  if (file.size > MAX_FILE_MIB << 20) {
    return `${file.name} is over ${MAX_FILE_MIB} MiB: give it to the command line`;
  }
  try {
    return { name: file.name, bytes: new Uint8Array(await file.arrayBuffer()) };
  } catch (error) {
    return `cannot read ${file.name}: ${failure(error)}`;
  }
}

/** On a narrow screen the answer is under the program, and may be out of sight. */
function revealAnswer(): void {
  byId("headline", HTMLElement).scrollIntoView({ block: "nearest" });
}
