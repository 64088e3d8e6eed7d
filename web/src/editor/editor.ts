/** The editor for the program. */

import { defaultKeymap, history, historyKeymap, isolateHistory } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { setDiagnostics } from "@codemirror/lint";
import {
  EditorView,
  highlightSpecialChars,
  keymap,
  lineNumbers,
  placeholder,
} from "@codemirror/view";
import type { Mark } from "../protocol.ts";
import { highlighting } from "./language.ts";
import { type Assertion, claimAtCursor, setAssertions, verdicts } from "./verdicts.ts";

export interface Listener {
  edited(): void;
  /** With no claim, it is the query that is wanted again. */
  explain(claim: string | undefined): void;
}

const EMPTY =
  "Definitions and claims, such as\nvar n in 0..=3 = 3;\nstm Take = { check n > 0; n -= 1 };\nassert { } >= Take;";

export class Editor {
  readonly #view: EditorView;

  constructor(parent: HTMLElement, listener: Listener) {
    const explain = ({ state }: EditorView): boolean => {
      listener.explain(claimAtCursor(state));
      return true;
    };
    this.#view = new EditorView({
      parent,
      extensions: [
        lineNumbers(),
        history(),
        highlightSpecialChars(),
        bracketMatching(),
        highlighting,
        placeholder(EMPTY),
        verdicts((claim) => {
          listener.explain(claim);
        }),
        keymap.of([{ key: "Mod-Enter", run: explain }, ...defaultKeymap, ...historyKeymap]),
        EditorView.lineWrapping,
        EditorView.contentAttributes.of({ "aria-label": "Program", tabindex: "0" }),
        EditorView.updateListener.of(({ docChanged }) => {
          if (docChanged) listener.edited();
        }),
      ],
    });
  }

  get text(): string {
    return this.#view.state.doc.toString();
  }

  /** Makes it `text`, as one step to undo. What the two start with stays where it is on screen. */
  replace(text: string): void {
    const [old, insert] = [this.text, text.replace(/\r\n?/g, "\n")];
    if (old === insert) return;
    let from = 0;
    while (old[from] === insert[from]) from++;
    from = this.#view.state.doc.lineAt(from).from;
    this.#view.dispatch({
      changes: { from, to: old.length, insert: insert.slice(from) },
      selection: { anchor: from },
      annotations: isolateHistory.of("full"),
      scrollIntoView: true,
    });
  }

  showAssertions(assertions: readonly Assertion[]): void {
    this.#view.dispatch({ effects: setAssertions.of(assertions) });
  }

  showMarks(marks: readonly Mark[]): void {
    const diagnostics = marks.map(({ severity, from, to, message, help }) => ({
      severity,
      from,
      to,
      message: help === null ? message : `${message}\n${help}`,
    }));
    this.#view.dispatch(setDiagnostics(this.#view.state, diagnostics));
  }

  /** The line and the column of `offset`, as `3:14`. */
  place(offset: number): string {
    const line = this.#view.state.doc.lineAt(offset);
    return `${line.number}:${offset - line.from + 1}`;
  }

  goTo(offset: number): void {
    const anchor = Math.min(offset, this.#view.state.doc.length);
    this.#view.dispatch({ selection: { anchor }, scrollIntoView: true });
    this.#view.focus();
  }
}
