/** The licences of all that goes into the page, which most of them ask to go with it. */

import { execFileSync } from "node:child_process";
import { readFileSync, readdirSync } from "node:fs";
import { dirname, join } from "node:path";

interface Package {
  name: string;
  version: string;
  license: string;
}

const COMPILED_IN = `Viz.js holds Graphviz, whose source is at https://graphviz.org under the Eclipse Public License,
and Expat, whose source is at https://libexpat.github.io under the MIT licence. The engine holds
Rust's standard library, under MIT OR Apache-2.0.`;

/** `inputs` are the files that were bundled. */
export function licences(inputs: Iterable<string>): string {
  const notices = [...crates(), ...npmPackages(inputs)].map(([item, folder]) => {
    const files = readdirSync(folder, { withFileTypes: true }).filter(
      (file) => file.isFile() && /^(licen[cs]e|copying|copyright|notice)/i.test(file.name),
    );
    const texts = files.map((file) => readFileSync(join(folder, file.name), "utf8"));
    return [`==== ${item.name} ${item.version}: ${item.license}`, ...texts].join("\n\n");
  });
  return [COMPILED_IN, ...notices].join("\n\n");
}

function npmPackages(inputs: Iterable<string>): [Package, string][] {
  const folderOf = (input: string): string[] => /^node_modules\/(@[^/]+\/)?[^/]+/.exec(input) ?? [];
  const folders = new Set([...inputs].flatMap((input) => folderOf(input).slice(0, 1)));
  return [...folders].sort().map((folder) => {
    const manifest = JSON.parse(readFileSync(join(folder, "package.json"), "utf8")) as Package;
    return [manifest, folder];
  });
}

function crates(): [Package, string][] {
  const cargo = (words: string): string =>
    execFileSync("cargo", `${words} --locked --no-default-features -F playground`.split(" "), {
      cwd: "..",
      encoding: "utf8",
      maxBuffer: 1 << 28,
    });
  const target = "wasm32-unknown-unknown";
  const used = cargo(`tree --target ${target} --edges normal,no-proc-macro --prefix none`);
  const { packages } = JSON.parse(
    cargo(`metadata --format-version 1 --filter-platform ${target}`),
  ) as { packages: (Package & { manifest_path: string })[] };
  const names = new Set(used.split("\n").map((line) => line.split(" ", 2).join(" ")));
  return packages
    .filter(({ name, version }) => names.has(`${name} v${version}`))
    .map((crate) => [crate, dirname(crate.manifest_path)]);
}
