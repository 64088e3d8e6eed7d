/** The command line, which the page's answers are compared with. */

import { spawnSync } from "node:child_process";
import { readFileSync, readdirSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const COMMAND = resolve(ROOT, process.env.CARGO_TARGET_DIR ?? "target", "debug/atccs-norm");

export function run(words: string[], input = ""): { out: string; err: string } {
  const { stdout, stderr, error } = spawnSync(COMMAND, words, { input, encoding: "utf8" });
  if (error) throw error;
  return { out: stdout, err: stderr };
}

/** The object for each item. */
export function json<T>(words: string[], input = ""): T[] {
  const lines = run([...words, "--json"], input).out.split("\n");
  return lines.filter(Boolean).map((line) => JSON.parse(line) as T);
}

export const EXAMPLES = readdirSync(join(ROOT, "examples")).filter((it) => it.endsWith(".atccs"));

export function example(name: string): string {
  return readFileSync(join(ROOT, "examples", name), "utf8");
}
