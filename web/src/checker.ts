/** Checks the program as it is typed. It has its own engine, so that no query waits for it. */

import { button, byId, element } from "./dom.ts";
import type { Editor } from "./editor/editor.ts";
import type { Assertion } from "./editor/verdicts.ts";
import type { Mark, Status, Verdict } from "./protocol.ts";
import { Engine } from "./workers/engine.ts";
import { Stopped, failure } from "./workers/stoppable.ts";

/** A pause in typing that is worth a check. */
const PAUSE_MS = 250;
/** Verdicts that come faster than this are shown together. */
const SHOWN_EVERY_MS = 100;

const TALLIES: [Status, one: string, many: string][] = [
  ["done", "holds", "hold"],
  ["false", "fails", "fail"],
  ["unknown", "unknown", "unknown"],
  ["badInput", "has an error", "have errors"],
];

export class Checker {
  readonly #editor: Editor;
  readonly #engine = new Engine();
  readonly #status = byId("status", HTMLElement);
  readonly #problems = byId("problems", HTMLElement);
  readonly #stopButton = byId("stop-checking", HTMLButtonElement);
  #shownMarks: readonly Mark[] = [];
  #timer: number | undefined;
  /** Counts the edits. What was found before the last is about another text, and is dropped. */
  #version = 0;

  constructor(editor: Editor) {
    this.#editor = editor;
    this.#stopButton.addEventListener("click", () => {
      this.stop();
    });
  }

  restart(): void {
    const version = ++this.#version;
    this.#engine.stop();
    this.#setStatus("Checking…", true);
    clearTimeout(this.#timer);
    this.#timer = window.setTimeout(() => void this.#check(version), PAUSE_MS);
  }

  /** What has no verdict yet becomes unknown. */
  stop(): void {
    this.#engine.stop();
  }

  async #check(version: number): Promise<void> {
    const program = this.#editor.text;
    try {
      const { assertions, marks } = await this.#engine.ask(program, { kind: "read" });
      if (version === this.#version) await this.#judge(version, program, assertions, marks);
    } catch (error) {
      if (version !== this.#version) return;
      this.#show([], []);
      this.#setStatus(`Not checked: ${failure(error)}`, false);
    }
  }

  async #judge(
    version: number,
    program: string,
    assertions: Assertion[],
    marks: Mark[],
  ): Promise<void> {
    const show = (): void => {
      if (version === this.#version) this.#show(assertions, marks);
    };
    show();
    const timer = setInterval(show, SHOWN_EVERY_MS);
    let stopped: Verdict | undefined;
    for (const [position, assertion] of assertions.entries()) {
      let verdict = stopped;
      try {
        verdict ??= await this.#engine.ask(program, { kind: "judge", position });
      } catch (error) {
        verdict = { status: "unknown", verdict: "unknown", reason: failure(error), marks: [] };
        if (error instanceof Stopped) stopped = verdict;
      }
      if (version !== this.#version) break;
      assertions[position] = { ...assertion, verdict };
      marks = verdict.marks.length > 0 ? [...marks, ...verdict.marks] : marks;
    }
    clearInterval(timer);
    show();
  }

  #show(assertions: readonly Assertion[], marks: readonly Mark[]): void {
    this.#editor.showAssertions([...assertions]);
    if (marks !== this.#shownMarks) {
      this.#shownMarks = marks;
      this.#editor.showMarks(marks);
      this.#problems.replaceChildren(...marks.map((mark) => this.#problem(mark)));
    }
    const isBusy = assertions.some(({ verdict }) => !verdict);
    this.#setStatus(isBusy ? "Checking…" : summary(assertions, marks), isBusy);
  }

  #problem({ severity, from, message, help }: Mark): HTMLElement {
    const goTo = (): void => {
      this.#editor.goTo(from);
    };
    const place = button(`${severity} at ${this.#editor.place(from)}`, goTo, `link ${severity}`);
    return element("li", "", place, ` ${message} `, element("span", "help", help ?? ""));
  }

  #setStatus(text: string, isBusy: boolean): void {
    if (this.#status.textContent !== text) this.#status.textContent = text;
    this.#status.ariaBusy = String(isBusy);
    this.#stopButton.hidden = !isBusy;
  }
}

function summary(assertions: readonly Assertion[], marks: readonly Mark[]): string {
  if (marks.some(({ severity }) => severity === "error")) return "Not checked: it has an error";
  const parts = TALLIES.flatMap(([status, one, many]) => {
    const count = assertions.filter(({ verdict }) => verdict?.status === status).length;
    return count === 0 ? [] : [`${count} ${count === 1 ? one : many}`];
  });
  return parts.join(", ") || "No assertions";
}
