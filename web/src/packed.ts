/** The files that `tools/bundle.ts` has packed into the page, gzipped and in base64. */

import { byId } from "./dom.ts";

export async function unpack(name: string): Promise<ArrayBuffer> {
  const characters = atob(byId(name, HTMLScriptElement).text);
  const bytes = new Uint8Array(characters.length).map((_, at) => characters.charCodeAt(at));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(stream).arrayBuffer();
}
