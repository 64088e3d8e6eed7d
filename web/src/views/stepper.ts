/** Controls to go through some steps, by buttons, by a slider or by a click on a row. */

import { button, element } from "../dom.ts";

export interface Steps {
  /** The first and the last position. */
  range: [number, number];
  /** The row of each position, in the box that scrolls. */
  rows: HTMLElement[];
  box: HTMLElement;
  show(position: number): void;
}

export function stepper(steps: Steps): HTMLElement {
  const [first, last] = steps.range;
  const slider = element("input", "");
  Object.assign(slider, { type: "range", min: first, max: last, ariaLabel: "Step" });
  const counter = element("span", "counter");
  counter.role = "status";

  const goTo = (wanted: number): void => {
    const position = Math.max(first, Math.min(last, wanted));
    slider.valueAsNumber = position;
    counter.textContent = position === 0 ? "At the start" : `Step ${position} of ${last}`;
    // Not `disabled`, which would take the keyboard's focus away.
    back.ariaDisabled = String(position === first);
    next.ariaDisabled = String(position === last);
    for (const [index, row] of steps.rows.entries()) {
      row.classList.toggle("later", index > position);
      row.ariaCurrent = index === position ? "step" : null;
    }
    steps.show(position);
    reveal(steps.rows[position], steps.box);
  };
  const by = (distance: number) => (): void => {
    goTo(slider.valueAsNumber + distance);
  };
  const back = button("Back", by(-1));
  const next = button("Next", by(1));
  slider.addEventListener("input", by(0));
  for (const [position, row] of steps.rows.entries()) {
    row.addEventListener("click", () => {
      // Whoever has just selected some text wants to copy it.
      if (getSelection()?.isCollapsed !== false) goTo(position);
    });
  }
  goTo(first);
  const controls = element("div", "stepper", back, next, slider, counter);
  controls.hidden = first >= last;
  return controls;
}

/** Scrolls `box`, and never the page, until `row` is in it. */
function reveal(row: HTMLElement | undefined, box: HTMLElement): void {
  if (!row) return;
  const [inner, outer] = [row.getBoundingClientRect(), box.getBoundingClientRect()];
  if (inner.top - inner.height < outer.top || inner.bottom > outer.bottom) {
    box.scrollTop += inner.top - outer.top - outer.height / 2;
  }
}
