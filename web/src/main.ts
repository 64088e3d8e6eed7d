/** Connects the page's controls, and starts with the work in the address. */

import { fromFragment } from "./address.ts";
import { button, byId, download } from "./dom.ts";
import { EXAMPLES, SUGGESTIONS, WELCOME } from "./examples.ts";
import { unpack } from "./packed.ts";
import { Playground } from "./playground.ts";

const playground = new Playground();

function on(id: string, event: string, act: () => unknown): void {
  byId(id, HTMLElement).addEventListener(event, () => void act());
}

function connectExamples(): void {
  const examples = Object.entries(EXAMPLES).map(([name, work]) =>
    button(name, () => {
      playground.leaveFor(work);
      void playground.load(work);
    }),
  );
  byId("examples", HTMLElement).append(...examples);
  const suggestions = Object.entries(SUGGESTIONS).map(([name, query]) =>
    button(name, () => void playground.ask(query), "link"),
  );
  byId("suggestions", HTMLElement).append(...suggestions);
}

function connectFiles(): void {
  const chooser = byId("file", HTMLInputElement);
  on("open", "click", () => {
    chooser.click();
  });
  on("file", "change", () => {
    const file = chooser.files?.[0];
    // Otherwise the same file, chosen again, would be no change.
    chooser.value = "";
    if (file) void playground.open([file]);
  });
  on("save", "click", () => {
    download("program.atccs", playground.editor.text);
  });
  on("licences", "click", async () => {
    download("licences.txt", await unpack("licences.txt"));
  });

  // Captured, so that the editor does not paste a certificate into the program.
  for (const kind of ["dragover", "dragleave", "drop"] as const) {
    const handle = (event: DragEvent): void => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      event.stopPropagation();
      document.body.classList.toggle("dropping", kind === "dragover");
      if (kind === "drop") void playground.open([...event.dataTransfer.files]);
    };
    addEventListener(kind, handle, { capture: true });
  }
}

async function share(): Promise<void> {
  const told = byId("shared", HTMLElement);
  if (playground.saveAddress()) {
    try {
      await navigator.clipboard.writeText(location.href);
      told.textContent = "Copied";
    } catch {
      told.textContent = "Copy it from the address bar";
    }
  } else {
    told.textContent = "Too long for a link";
  }
  setTimeout(() => (told.textContent = ""), 4_000);
}

function loadAddress(): void {
  void playground.load(fromFragment(location.hash) ?? WELCOME);
}

connectExamples();
connectFiles();
on("simplify", "click", () => playground.simplify(byId("serial", HTMLInputElement).checked));
on("options", "change", () => playground.ask());
on("share", "click", share);
on("stop", "click", () => {
  playground.stopQuery();
});
addEventListener("keydown", ({ key }) => {
  if (key === "Escape") playground.stopAll();
});
addEventListener("beforeunload", (event) => {
  if (!playground.keepAddress()) event.preventDefault();
});
addEventListener("hashchange", loadAddress);
loadAddress();
