/** A table of text. */

import { element, scroller, section } from "../dom.ts";
import type { Table } from "../protocol.ts";

export function table({ title, columns, rows }: Table): HTMLElement {
  const head = element("tr", "", ...columns.map((name) => element("th", "", name)));
  const body = rows.map((row) =>
    element("tr", "", ...columns.map((_, index) => element("td", "", row[index] ?? ""))),
  );
  const whole = element("table", "", element("thead", "", head), element("tbody", "", ...body));
  return section(title, "table", scroller(title, "", whole));
}
