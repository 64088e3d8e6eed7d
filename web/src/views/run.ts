/** A run to step through, with the counts beside it. */

import { element, scroller, section } from "../dom.ts";
import type { Run } from "../protocol.ts";
import { stepper } from "./stepper.ts";

export function run({ title, names, moments }: Run): HTMLElement {
  const rows = moments.map(({ who, what }, step) =>
    element(
      "li",
      "",
      element("span", "symbol", step === 0 ? "" : String(step)),
      element("b", "who", who),
      element("span", "term", what),
    ),
  );
  const box = scroller("Steps of the run", "rows", element("ol", "", ...rows));
  box.style.setProperty("--who", `${Math.max(...moments.map(({ who }) => who.length))}ch`);
  const counts = element("tbody", "");

  const show = (step: number): void => {
    const [now, before] = [moments[step], moments[Math.max(0, step - 1)]];
    const row = (name: string, index: number): HTMLElement =>
      countRow(name, now?.counts[index] ?? 0, before?.counts[index] ?? 0);
    counts.replaceChildren(...names.map(row));
  };
  const controls = stepper({ range: [0, moments.length - 1], rows, box, show });
  const beside = scroller(
    "Counts",
    "counts",
    element("table", "", element("caption", "", "Counts"), counts),
  );
  beside.hidden = names.length === 0;
  return section(title, "run", controls, element("div", "beside", box, beside));
}

function countRow(name: string, count: number, before: number): HTMLElement {
  const change = count === before ? "" : `${count > before ? "+" : "−"}${Math.abs(count - before)}`;
  const heading = element("th", "", name);
  heading.scope = "row";
  const cells = [element("td", "count", String(count)), element("td", "change", change)];
  return element("tr", change && "changed", heading, ...cells);
}
