/** The place where answers appear. */

import { button, byId, download, element, scroller } from "../dom.ts";
import type { Answer, Download, Part } from "../protocol.ts";
import { derivation } from "./derivation.ts";
import { pictures, stopDrawing } from "./pictures.ts";
import { run } from "./run.ts";
import { table } from "./table.ts";
import { term } from "./term.ts";

export const NO_ANSWER: Answer = {
  status: "done",
  verdict: "",
  line: "",
  detail: "",
  remarks: [],
  parts: [],
  downloads: [],
  is_form: false,
  program: null,
};

export class AnswerView {
  readonly #whole = byId("answer", HTMLElement);
  readonly #headline = byId("headline", HTMLElement);
  readonly #options = byId("options", HTMLElement);
  readonly #body = byId("evidence", HTMLElement);
  readonly #stale = byId("stale", HTMLElement);

  /** An earlier answer goes at once, so that it is never taken for the next. */
  showWorking(progress = ""): void {
    stopDrawing();
    this.#whole.ariaBusy = "true";
    this.#headline.replaceChildren(element("span", "quiet slow", `Working… ${progress}`));
    this.#body.replaceChildren();
    this.setStale("");
  }

  show(answer: Answer): void {
    const { status, verdict, line, detail, remarks, parts, downloads } = answer;
    const badge = verdict ? [element("span", `badge ${status}`, verdict), " "] : [];
    this.#whole.ariaBusy = "false";
    this.#headline.replaceChildren(
      ...badge,
      element("span", "line", ...(answer.is_form ? term(line) : [line])),
    );
    this.#headline.classList.toggle("form", answer.is_form);
    this.#options.hidden = !answer.is_form;
    this.#body.replaceChildren(
      ...(detail ? [scroller("Details", "detail", columns(detail))] : []),
      ...remarks.map(remark),
      element("div", "chips downloads", ...downloads.map(downloadButton)),
      ...parts.map(part),
    );
  }

  /** Says `why` the answer is no longer about what the page shows, or with "" that it is. */
  setStale(why: string): void {
    const isEmpty = !this.#headline.textContent && !this.#body.textContent;
    this.#stale.textContent = isEmpty ? "" : why;
    this.#whole.classList.toggle("stale", why !== "");
  }
}

function part(part: Part): HTMLElement {
  switch (part.kind) {
    case "derivation":
      return derivation(part);
    case "table":
      return table(part);
    case "run":
      return run(part);
    case "pictures":
      return pictures(part);
  }
}

/** Its first line is a sentence, and any others point into a source. */
function remark(text: string): HTMLElement {
  const [first = "", ...rest] = text.split("\n");
  const excerpt = scroller("Where", "", columns(rest.join("\n")));
  const kind = text.startsWith("warning") ? "warning" : "note";
  return element("div", `remark ${kind}`, first, ...(rest.length > 0 ? [excerpt] : []));
}

/** Lines that keep their columns, but for the advice after an excerpt, which may wrap. */
function columns(text: string): HTMLElement {
  const line = (text: string): Node | string =>
    /^ += \w+: /.test(text) ? element("span", "advice", text) : text;
  return element("pre", "", ...text.split(/^/m).map(line));
}

function downloadButton({ label, name, text }: Download): HTMLElement {
  const made = button(label, () => {
    download(name, text);
  });
  made.title = `Download ${name}`;
  return made;
}
