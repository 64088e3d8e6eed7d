import { expect } from "@playwright/test";
import { json, run } from "./command.ts";
import { test } from "./page.ts";

const TANGLED = "wt c.(rd b.rd a.end orElse retry) orElse rd a.rd b.rd b.end orElse wt c.end";

/** Random trees, the same in every run. */
function trees(count: number): string[] {
  let seed = 2006;
  const below = (bound: number): number => (seed = (seed * 48_271) % 2_147_483_647) % bound;
  const tree = (size: number): string => {
    if (size <= 1) return below(6) === 0 ? "retry" : "end";
    const left = 1 + below(size - 1);
    if (below(3) === 0) return `(${tree(left)} orElse ${tree(size - left)})`;
    return `${below(3) === 0 ? "wt" : "rd"} ${"abcd".charAt(below(4))}.${tree(size - 1)}`;
  };
  return Array.from({ length: count }, () => tree(4 + below(30)));
}

for (const form of ["minimal", "paper", "factored"]) {
  test(`the ${form} form is the command line's`, async ({ playground, page }) => {
    await playground.open("end");
    await page.getByLabel("Form").selectOption(form);
    for (const [index, tree] of trees(16).entries()) {
      const logs = index >= 10;
      await page.getByLabel("Keep logs").setChecked(logs);
      await playground.ask(tree);
      const { out } = run(["expr", "--form", form, tree, ...(logs ? ["--logs"] : [])]);
      expect(await playground.printed(), tree).toBe(out);
    }
  });
}

test("each step of a derivation marks what --explain brackets", async ({ playground, page }) => {
  await playground.open(TANGLED);
  const lines = run(["expr", "--explain", TANGLED]).out.trimEnd().split("\n");
  expect(lines.length).toBeGreaterThan(3);
  for (const [index, line] of lines.slice(0, -1).entries()) {
    await expect(page.locator(".derivation mark")).toHaveText(/\[(.*)\]/.exec(line)?.[1] ?? "");
    const [, text = "", rule = ""] = /^= (.*?) +\((\w+)\)$/.exec(lines[index + 1] ?? "") ?? [];
    const current = await playground.rows(".derivation [aria-current]");
    expect(current).toEqual([["=", text.replace(/[[\]]/g, ""), rule]]);
    await expect(page.locator(".law")).toHaveText(new RegExp(`^${rule} .`));
    await playground.button("Next").click({ force: true });
  }
  await expect(playground.button("Next")).toBeDisabled();
});

test("the table is that of eval --all", async ({ playground }) => {
  await playground.open(TANGLED);
  const rows = (await playground.rows(".table tbody tr")).map(
    ([state = "", outcome = "", reads, writes = "", after = ""]) =>
      `${state} ${outcome}${reads ? `: reads ${reads} and writes ${writes}, leaving ${after}` : ""}`,
  );
  const printed = run(["eval", "--all", TANGLED]).out.trimEnd().split("\n").slice(1);
  expect(rows).toEqual(printed.map((line) => line.replace(/ +/g, " ")));
  expect(rows).toHaveLength(6);
});

test("each stage that --stats lists has its own e-graph", async ({ playground, page }) => {
  await playground.open(TANGLED);
  const statistics = run(["expr", "--stats", TANGLED]).err.trimEnd().split("\n").slice(2);
  const tabs = page.locator(".pictures .chips button");
  await expect(tabs).toHaveText(statistics.map((line) => line.slice(0, 11).trim()));
  const drawn = new Set<string | null>();
  for (const tab of await tabs.all()) {
    await tab.click();
    await expect(page.locator(".canvas svg")).toContainText("wt c");
    drawn.add(await page.locator(".canvas svg").textContent());
  }
  expect(drawn.size).toBeGreaterThan(1);
});

test("claims get the command line's verdicts and counterexamples", async ({ playground }) => {
  await playground.open();
  const claims = ["M orElse N = N orElse M", "rd a.wt a.end orElse end === end", "rd a.M >= M"];
  claims.push("wt a.M orElse M ≃ wt a.M", "not M = M", "M != end");
  claims.push(...trees(6).map((tree) => `${tree} orElse M = ${tree}`));
  for (const claim of claims) {
    await playground.ask(claim);
    expect(await playground.printed(), claim).toBe(run(["prove", claim]).out);
  }
});

test("a law gets the verdict of laws check", async ({ playground }) => {
  await playground.open();
  for (const law of ["comm: α.β.M = β.α.M", "cancel: rd a.wt a.M = M"]) {
    await playground.ask(law);
    expect(await playground.printed()).toBe(run(["laws", "check", "-"], law).out);
  }
});

test("a query goes on from the last, and sets the form", async ({ playground, page }) => {
  await playground.open(":form paper");
  await playground.ask("rd a.wt a.end");
  await playground.ask("orElse end");
  const whole = "rd a.wt a.end orElse end";
  const [paper] = json<{ normal_form: string }>(["expr", "--form", "paper", whole]);
  await expect(playground.headline).toHaveText(paper?.normal_form ?? "");
  await page.reload();
  await expect(playground.headline).toHaveText(whole);
});
