/** A derivation to step through, with the part that the step rewrites marked. */

import { element, scroller, section } from "../dom.ts";
import type { Derivation } from "../protocol.ts";
import { stepper } from "./stepper.ts";
import { term } from "./term.ts";

export function derivation({ symbol, lines }: Derivation): HTMLElement {
  if (lines.length < 2) {
    return section("Derivation", "derivation", element("p", "quiet", "No step is needed."));
  }
  const terms = lines.map(({ text }) => element("span", "term", ...term(text.join(""))));
  const rows = lines.map(({ reason }, index) =>
    element(
      "li",
      "",
      element("span", "symbol", reason ? symbol : ""),
      terms[index] ?? "",
      element("span", "rule", reason?.[0] ?? ""),
    ),
  );
  const box = scroller("Lines of the derivation", "rows", element("ol", "", ...rows));
  const law = element("p", "law");
  let marked: HTMLElement | undefined;

  const show = (step: number): void => {
    marked?.replaceChildren(...term(marked.textContent));
    const [before = "", part = "", after = ""] = lines[step - 1]?.text ?? [];
    marked = terms[step - 1];
    marked?.replaceChildren(...term(before), element("mark", "", ...term(part)), ...term(after));
    const [rule = "", meaning = ""] = lines[step]?.reason ?? [];
    law.replaceChildren(element("b", "", rule), " ", meaning);
  };
  const controls = stepper({ range: [1, lines.length - 1], rows, box, show });
  return section("Derivation", "derivation", controls, box, law);
}
