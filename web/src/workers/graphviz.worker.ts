/** Lays out the engine's pictures, off the page's thread. */

import { instance } from "@viz-js/viz";
import { send } from "./messages.ts";

const graphviz = instance();

onmessage = async ({ data: dot }: MessageEvent<string>) => {
  try {
    const text = (await graphviz).renderString(dot, { format: "svg" });
    send({ kind: "done", text, isSpent: false });
  } catch (error) {
    send({ kind: "failed", text: `Graphviz failed: ${String(error)}` });
  }
};
