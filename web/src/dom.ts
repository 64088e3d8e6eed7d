/** Making elements. A string always becomes text, and never markup. */

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

export function button(label: string, onClick: () => void, className = ""): HTMLButtonElement {
  const made = element("button", className, label);
  made.type = "button";
  made.addEventListener("click", onClick);
  return made;
}

/** A box whose content may overflow, and which the keyboard can then scroll. */
export function scroller(label: string, className: string, ...children: Node[]): HTMLElement {
  const made = element("div", `scroller ${className}`, ...children);
  made.tabIndex = 0;
  made.role = "group";
  made.ariaLabel = label;
  return made;
}

export function section(title: string, className: string, ...children: Node[]): HTMLElement {
  return element("section", className, element("h3", "", title), ...children);
}

export function byId<T extends HTMLElement>(id: string, type: new () => T): T {
  const found = document.getElementById(id);
  if (!(found instanceof type)) throw new Error(`the page lacks #${id}`);
  return found;
}

export function download(name: string, content: BlobPart): void {
  const link = element("a", "");
  // With a type that it knows, a browser would add an ending to the name.
  link.href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  link.download = name;
  link.click();
  setTimeout(() => {
    URL.revokeObjectURL(link.href);
  }, 60_000);
}
