import { expect } from "@playwright/test";
import { example, json, run } from "./command.ts";
import { type Playground, test } from "./page.ts";

type Counts = Record<string, number>;

/** The counts beside each step of the run on the page, without those that are 0. */
async function stepThrough(playground: Playground, steps: number): Promise<Counts[]> {
  const all: Counts[] = [];
  for (let step = 0; step <= steps; step++) {
    if (step > 0) await playground.button("Next").click();
    const rows = (await playground.rows(".counts tr")).filter(([, count]) => count !== "0");
    all.push(Object.fromEntries(rows.map(([name = "", count]) => [name, Number(count)])));
  }
  await expect(playground.button("Next")).toBeDisabled();
  return all;
}

test("a counterexample is stepped through with the counts of proc check", async ({
  playground,
}) => {
  const claim = "DozyPole always harnessed = 0 or study = 0 serial";
  const program = example("santa.atccs");
  await playground.open(claim, program);
  const words = ["proc", "check", "--defs", "-", claim];
  expect(await playground.printed()).toBe(run(words, program).out.replace(/\n.*/s, "\n"));
  const [{ start, run: steps } = { start: {}, run: [] }] = json<{
    start: Counts;
    run: { state: Counts; thread: string }[];
  }>(words, program);
  const threads = (await playground.rows(".run li")).map(([, thread]) => thread);
  expect(threads).toEqual(["", ...steps.map(({ thread }) => thread)]);
  const counts = await stepThrough(playground, steps.length);
  expect(counts).toEqual([start, ...steps.map(({ state }) => state)]);
});

test("a deadlock shows its run, its counts and who is stuck", async ({ playground }) => {
  await playground.open("deadlock-free (x.y.l | y.x.m) \\ {x=1, y=1}");
  expect(await stepThrough(playground, 2)).toEqual([{ x: 1, y: 1 }, { x: 1 }, {}]);
  const printed = run(["proc", "deadlock", "(x.y.l | y.x.m) \\ {x=1, y=1}"]).out;
  const stuck = (await playground.rows(".table tbody tr")).map((row) => `    ${row.join("  ")}\n`);
  expect(printed.split("stuck:\n")[1]).toBe(stuck.join(""));
});

test("run and outcomes are the command line's", async ({ playground }) => {
  const [process, state] = ["'a | 'b | (a.'x +> b.'y)", "{c}"];
  await playground.open(`outcomes ${process} in ${state}`);
  expect(await playground.printed()).toBe(run(["proc", "outcomes", process, "--state", state]).out);
  await playground.ask(`run ${process} in ${state}`);
  const [taken] = json<{ steps: { state: Counts }[] }>(["proc", "run", process, "--state", state]);
  const states = taken?.steps.map((step) => step.state) ?? [];
  expect(await stepThrough(playground, states.length)).toEqual([{ c: 1 }, ...states]);
});

test("comparisons and invariants are the command line's", async ({ playground }) => {
  const program = example("pool.atccs");
  await playground.open("", program);
  for (const [command, claim] of [
    ["equiv", "a.'a ~async 0"],
    ["equiv", "a.(b + c) ~weak a.b + a.c"],
    ["refines", "'a <=may 'b"],
    ["check", "Pool always alive <= K"],
  ] as const) {
    await playground.ask(claim);
    const { out } = run(["proc", command, "--defs", "-", claim], program);
    expect(await playground.printed(), claim).toBe(out);
  }
});

test("a process is drawn as proc lts draws it", async ({ playground, page }) => {
  const program = example("philosophers.atccs");
  await playground.open("Table", program);
  const words = ["proc", "lts", "--defs", "-", "Table"];
  const [size] = json<{ states: number; transitions: number }>(words, program);
  await expect(page.locator(".canvas .node")).toHaveCount(size?.states ?? 0);
  await expect(page.locator(".canvas .edge")).toHaveCount(size?.transitions ?? 0);
  expect(`${await playground.download("Download for Graphviz")}\n`).toBe(run(words, program).out);
});

test("an endless process is drawn in part, and says so", async ({ playground, page }) => {
  await playground.open("*a.'b");
  await expect(playground.headline).toContainText("the first");
  await expect(page.locator(".remark")).toContainText("this is incomplete");
  await expect(page.locator(".canvas .node").first()).toBeVisible();
});
