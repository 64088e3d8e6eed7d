/** Packs the page, its scripts and the engine into dist/playground.html. Run it in web/. */

import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";
import { licences } from "./licences.ts";

const OUTPUT = "dist/playground.html";
const inputs = new Set<string>();

function bundled(entry: string): string {
  const { outputFiles, metafile } = buildSync({
    entryPoints: [entry],
    bundle: true,
    minify: true,
    metafile: true,
    write: false,
    // A page that is opened from disk may not start a worker that is a module.
    format: "iife",
    define: { "import.meta.url": '""' },
    loader: { ".atccs": "text" },
  });
  for (const input of Object.keys(metafile.inputs)) inputs.add(input);
  return outputFiles.map((file) => file.text).join("");
}

/** As `src/packed.ts` reads it. */
function packed(name: string, content: string | Buffer): string {
  const text = gzipSync(content, { level: 9 }).toString("base64");
  return `<script type="application/gzip" id="${name}">${text}</script>`;
}

/** The page may run its own script and its own workers, and may fetch nothing. */
function policy(script: string): string {
  const hash = createHash("sha256").update(script).digest("base64");
  const rules = [
    "default-src 'none'",
    `script-src 'sha256-${hash}' 'wasm-unsafe-eval'`,
    "worker-src blob:",
    "style-src 'unsafe-inline'",
    "img-src data:",
    "base-uri 'none'",
    "form-action 'none'",
  ];
  return `<meta http-equiv="Content-Security-Policy" content="${rules.join("; ")}" />`;
}

const script = bundled("src/main.ts");
const head = [policy(script), `<style>${bundled("src/style/index.css")}</style>`];
const scripts = [
  packed("engine.wasm", readFileSync("build/engine_bg.wasm")),
  packed("engine.worker", bundled("src/workers/engine.worker.ts")),
  packed("graphviz.worker", bundled("src/workers/graphviz.worker.ts")),
  packed("licences.txt", licences(inputs)),
  `<script>${script}</script>`,
];
// With functions, since a `$` in a replacement string has a meaning.
const page = readFileSync("src/page.html", "utf8")
  .replace("<!-- scripts -->", () => scripts.join("\n"))
  .replace("<!-- head -->", () => head.join("\n"));

mkdirSync("dist", { recursive: true });
writeFileSync(OUTPUT, page);
console.log(`web/${OUTPUT}: ${(Buffer.byteLength(page) / 1e6).toFixed(1)} MB`);
