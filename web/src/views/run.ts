/** A run to step through, with the values and the counts beside it. */

import { element, scroller, section } from "../dom.ts";
import type { Moment, Run } from "../protocol.ts";
import { stepper } from "./stepper.ts";

export function run({ title, variables, names, moments, cycle }: Run): HTMLElement {
  const rows = moments.map(stepRow);
  const box = scroller("Steps of the run", "rows", ...lists(rows, cycle));
  box.style.setProperty("--who", `${Math.max(...moments.map(({ who }) => who.length))}ch`);
  const [values, counts] = [element("tbody", ""), element("tbody", "")];

  const show = (step: number): void => {
    const [now, before] = [moments[step], moments[Math.max(0, step - 1)]];
    if (!now || !before) return;
    values.replaceChildren(
      ...variables.map((name, at) => valueRow(name, now.values[at], before.values[at])),
    );
    counts.replaceChildren(
      ...names.map((name, at) => countRow(name, now.counts[at], before.counts[at])),
    );
  };
  const controls = stepper({ range: [0, moments.length - 1], rows, box, show });
  const tables = [...captioned("Values", values), ...captioned("Counts", counts)];
  const state = scroller("The state after this step", "state", ...tables);
  state.hidden = tables.length === 0;
  return section(title, "run", controls, element("div", "beside", box, state));
}

function stepRow({ who, what, starved }: Moment, step: number): HTMLElement {
  const notes = starved.map((thread) => element("span", "starved", `${thread} is blocked here`));
  return element(
    "li",
    "",
    element("span", "symbol", step === 0 ? "" : String(step)),
    element("b", "who", who),
    element("span", "term", what, ...notes),
  );
}

/** The rows after that of `cycle` stand apart. */
function lists(rows: HTMLElement[], cycle: number | null): HTMLElement[] {
  if (cycle === null) return [element("ol", "", ...rows)];
  const heading = element("p", "", "↻ Then this cycle, for ever");
  return [
    element("ol", "", ...rows.slice(0, cycle + 1)),
    element("div", "cycle", heading, element("ol", "", ...rows.slice(cycle + 1))),
  ];
}

/** No table, if `body` is empty. */
function captioned(caption: string, body: HTMLTableSectionElement): HTMLElement[] {
  const table = element("table", caption.toLowerCase(), element("caption", "", caption), body);
  return body.rows.length > 0 ? [table] : [];
}

function valueRow(name: string, value = "", before = ""): HTMLElement {
  return stateRow(name, value !== before, element("td", "value", value));
}

function countRow(name: string, count = 0, before = 0): HTMLElement {
  const change = count === before ? "" : `${count > before ? "+" : "−"}${Math.abs(count - before)}`;
  const cells = [element("td", "count", String(count)), element("td", "change", change)];
  return stateRow(name, count !== before, ...cells);
}

function stateRow(name: string, hasChanged: boolean, ...cells: HTMLElement[]): HTMLElement {
  const heading = element("th", "", name);
  heading.scope = "row";
  return element("tr", hasChanged ? "changed" : "", heading, ...cells);
}
