/** A long expression, laid out so that its lines break before an `orElse` where they can. */

import { element } from "../dom.ts";

export function term(text: string): (Node | string)[] {
  // Every other piece is a space, which would be lost at the edge of a box.
  const pieces = text.split(/(^ | $| (?=orElse ))/);
  return pieces.map((piece, index) =>
    index % 2 || !piece ? piece : element("span", "whole", piece),
  );
}
