import { expect, test } from "vitest";
import { hostileMap, NAMES } from "../support/hostile-names.js";
import { sample } from "../support/samples.js";
import { open, pageOf, rowsIn } from "./support.js";

const [map, other] = [hostileMap(), sample("arm-motor/Os").map];
const LABEL = "<b>&amp;";
const spelledOut = (name) => name.replace("\x1b", "\\x1b").replace("\x9b", "\\x9b").replace("##[", "##\\x5b");

test.each([
  ["report", [map]],
  ["diff", [other, `${LABEL}=${map}`]],
  ["compare", [other, `${LABEL}=${map}`]],
])("in a %s, names stay text and can be searched for", async (command, builds) => {
  const page = await open(pageOf(command, ...builds));
  expect(await page.locator("#regions").textContent()).toContain("<i>|\\x1b]0;");
  if (command !== "report") expect(await page.locator("main").textContent()).toContain(LABEL);
  for (const name of Object.values(NAMES).map(spelledOut)) {
    await page.getByRole("searchbox", { name: "Search symbols" }).fill(name);
    expect((await rowsIn(page, "symbols")).map(([cell]) => cell)).toContainEqual(
      expect.stringContaining(name),
    );
    await page.locator("#symbols .rows [role=row]").first().click();
    expect(await page.locator("img, i, b, main script, a:not([href^='#'])").count()).toBe(0);
    expect(await page.locator("main").textContent()).not.toMatch(/\p{Cc}/u);
  }
});
