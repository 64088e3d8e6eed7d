/** Each assertion's verdict, at the end of its line. */

import { type EditorState, type Extension, StateEffect, StateField } from "@codemirror/state";
import { Decoration, EditorView, WidgetType } from "@codemirror/view";
import { button } from "../dom.ts";
import type { Verdict } from "../protocol.ts";

export interface Assertion {
  offset: number;
  claim: string;
  /** None while it is not known, for the text as it is now. */
  verdict?: Verdict;
}

export const setAssertions = StateEffect.define<readonly Assertion[]>();

const assertions = StateField.define<readonly Assertion[]>({
  create: () => [],
  update(known, change) {
    const given = change.effects.find((effect) => effect.is(setAssertions));
    if (given) return given.value;
    if (!change.docChanged) return known;
    // Any edit may change any verdict, so none outlives it. Only their places do, to keep still.
    return known.map(({ offset }) => ({ offset: change.changes.mapPos(offset), claim: "" }));
  },
});

class Badge extends WidgetType {
  readonly assertion: Assertion;
  readonly explain: (claim: string) => void;

  constructor(assertion: Assertion, explain: (claim: string) => void) {
    super();
    this.assertion = assertion;
    this.explain = explain;
  }

  override eq({ assertion: { claim, verdict } }: Badge): boolean {
    return claim === this.assertion.claim && verdict === this.assertion.verdict;
  }

  toDOM(): HTMLElement {
    const { claim, verdict } = this.assertion;
    const explain = (): void => {
      if (claim) this.explain(claim);
    };
    const badge = button(verdict?.verdict ?? "…", explain, `badge ${verdict?.status ?? "pending"}`);
    badge.title = [verdict?.reason, "Click to see why"].filter(Boolean).join("\n");
    // Tab must leave the editor at once. Ctrl-Enter does what a click does.
    badge.tabIndex = -1;
    return badge;
  }
}

/** A click on a verdict calls `explain`. */
export function verdicts(explain: (claim: string) => void): Extension {
  const badges = EditorView.decorations.compute([assertions], (state) =>
    Decoration.set(
      state.field(assertions).map((assertion) => {
        const badge = Decoration.widget({ widget: new Badge(assertion, explain), side: 1 });
        return badge.range(state.doc.lineAt(assertion.offset).to);
      }),
      true,
    ),
  );
  return [assertions, badges];
}

/** The first claim on the cursor's line. */
export function claimAtCursor(state: EditorState): string | undefined {
  const line = state.doc.lineAt(state.selection.main.head);
  return state.field(assertions).find(({ offset, claim }) => claim && offset === line.from)?.claim;
}
