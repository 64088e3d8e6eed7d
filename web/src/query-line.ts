/** The query line: Enter asks, and the arrow keys bring earlier queries back. */

import { byId } from "./dom.ts";

export interface Listener {
  submitted(): void;
  typed(): void;
}

export class QueryLine {
  readonly #field = byId("query", HTMLTextAreaElement);
  readonly #earlier: string[] = [];
  /** Which of the earlier ones is shown, or their number while it is the draft. */
  #position = 0;
  #draft = "";

  constructor(listener: Listener) {
    byId("ask", HTMLFormElement).addEventListener("submit", (event) => {
      event.preventDefault();
      listener.submitted();
    });
    this.#field.addEventListener("input", () => {
      this.#fit();
      listener.typed();
    });
    this.#field.addEventListener("keydown", (event) => {
      if (event.isComposing || event.shiftKey) return;
      if (event.key === "Enter") {
        event.preventDefault();
        listener.submitted();
      } else if (this.#recall(event.key)) {
        event.preventDefault();
        listener.typed();
      }
    });
    addEventListener("resize", () => {
      this.#fit();
    });
  }

  get text(): string {
    return this.#field.value;
  }

  set text(text: string) {
    if (text !== this.text) this.#field.value = text;
    this.#fit();
  }

  remember(): void {
    if (this.text && this.#earlier.at(-1) !== this.text) this.#earlier.push(this.text);
    this.#position = this.#earlier.length;
  }

  focus(): void {
    this.#field.focus();
  }

  /** Whether `key` brought another query. Inside a text of several lines it moves the caret. */
  #recall(key: string): boolean {
    const { selectionStart, selectionEnd, value } = this.#field;
    const isUp = key === "ArrowUp" && !value.slice(0, selectionStart).includes("\n");
    const isDown = key === "ArrowDown" && !value.slice(selectionEnd).includes("\n");
    if (!isUp && !isDown) return false;
    if (this.#position === this.#earlier.length) this.#draft = value;
    const all = [...this.#earlier, this.#draft];
    const step = isUp ? -1 : 1;
    const next = this.#position + (all[this.#position + step] === value ? 2 * step : step);
    const text = all[next];
    if (text === undefined) return false;
    this.#position = next;
    this.text = text;
    return true;
  }

  #fit(): void {
    this.#field.style.height = "0";
    this.#field.style.height = `${this.#field.scrollHeight + 2}px`;
  }
}
