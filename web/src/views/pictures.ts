/** Some pictures, one at a time. */

import { button, download, element, scroller, section } from "../dom.ts";
import type { Picture, Pictures } from "../protocol.ts";
import { Stoppable, failure } from "../workers/stoppable.ts";

const graphviz = new Stoppable<string>("graphviz.worker");

/** A wide picture shrinks no further than this, and then scrolls. */
const LEAST_SCALE = 0.55;
const TOO_LARGE = "This is too large to draw here. Graphviz can draw it from the file.";

export function stopDrawing(): void {
  graphviz.stop();
}

export function pictures({ title, legend, pictures, first }: Pictures): HTMLElement {
  const figure = element("figure", "");
  const choose = (chosen: Picture): void => {
    for (const [index, tab] of tabs.entries()) tab.ariaPressed = String(pictures[index] === chosen);
    const save = (): void => {
      download("picture.dot", chosen.dot);
    };
    const caption = element(
      "figcaption",
      "",
      chosen.caption,
      button("Download for Graphviz", save, "link"),
    );
    figure.replaceChildren(canvas(chosen, title), caption);
  };
  const tabs = pictures.map((picture) =>
    button(picture.label, () => {
      choose(picture);
    }),
  );
  const shown = pictures[first];
  if (shown) choose(shown);
  const chips = element("div", "chips", ...tabs);
  chips.hidden = tabs.length < 2;
  return section(title, "pictures", chips, figure, element("p", "quiet", legend));
}

/** A box that the picture appears in once it is laid out. */
function canvas({ dot, label, is_small }: Picture, title: string): HTMLElement {
  const box = scroller(`${title}: ${label}`, "canvas");
  const say = (...content: (string | Node)[]): void => {
    box.replaceChildren(element("p", "quiet", ...content));
  };
  if (!is_small) {
    say(TOO_LARGE);
    return box;
  }
  say("Drawing… ", button("Stop drawing", stopDrawing, "link slow"));
  graphviz
    .call(dot)
    .then((svg) => {
      box.replaceChildren(parsed(svg, label));
      box.scrollLeft = (box.scrollWidth - box.clientWidth) / 2;
    })
    .catch((error: unknown) => {
      say(`Not drawn: ${failure(error)}`);
    });
  return box;
}

/** The engine has escaped every label, and the page's policy would run no script in one. */
function parsed(text: string, label: string): SVGSVGElement {
  const svg = new DOMParser().parseFromString(text, "image/svg+xml").documentElement;
  if (!(svg instanceof SVGSVGElement)) throw new Error("Graphviz gave no picture");
  // These are Graphviz's names for the nodes, which would pop up as tips.
  for (const title of svg.querySelectorAll("title")) title.remove();
  const width = svg.viewBox.baseVal.width;
  svg.removeAttribute("height");
  svg.style.width = `clamp(${LEAST_SCALE * width}px, 100%, ${width}px)`;
  svg.role = "img";
  svg.ariaLabel = label;
  return svg;
}
