import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { memoryUsage } from "../support/binutils.js";
import { fwlens } from "../support/command.js";
import { folderWith } from "../support/files.js";
import { sample } from "../support/samples.js";
import { numberIn, open, pageOf, rowsIn, scrollsSideways } from "./support.js";

const builds = ["O0", "Os", "Os-lto"].map((variant) => sample(`arm-logger/${variant}`));
const [, plain, lto] = builds;
const flashOf = ({ text }) => memoryUsage(text("memory-usage.txt")).FLASH;
const PHONE = { viewport: { width: 360, height: 700 } };

describe("a diff", () => {
  const url = pageOf("diff", plain.map, lto.map, "--max-growth", "FLASH=100");

  test("shows ld's change, the limit, the new finding and the variable that was folded", async () => {
    const page = await open(url);
    const [[name, change, , before, after]] = await rowsIn(page, "regions");
    expect([name, ...[change, before, after].map(numberIn)]).toEqual([
      "FLASH",
      flashOf(lto) - flashOf(plain),
      flashOf(plain),
      flashOf(lto),
    ]);
    expect(await rowsIn(page, "growth-limits")).toEqual([["region FLASH", change, "100", "passes"]]);
    expect(await page.locator("#new-findings").textContent()).toContain("lto-folded");
    expect(await rowsIn(page, "flash-variables")).toEqual([["adc_reference_mv", "read", "folded"]]);
  });

  test("lists symbols by the size of their change, and searches and sorts them", async () => {
    const page = await open(url);
    const changes = async () => (await rowsIn(page, "symbols")).map(([, change]) => numberIn(change));
    const all = await changes();
    expect(all.reduce((a, b) => a + b)).toBe(flashOf(lto) - flashOf(plain));
    expect(all.map(Math.abs)).toEqual(all.map(Math.abs).sort((a, b) => b - a));
    await page.locator("#symbols").getByRole("button", { name: "Change" }).click();
    expect(await changes()).toEqual(all.toSorted((a, b) => b - a));
    await page.keyboard.type("/journal_add");
    expect((await rowsIn(page, "symbols")).map((row) => row[4])).toEqual(["inlined into Reset_Handler"]);
  });

  test("of a build with itself says that nothing changed", async () => {
    const page = await open(pageOf("diff", plain.map, plain.map));
    expect(await page.locator(".figure .value").allTextContents()).toEqual([
      "no change",
      "no change",
      expect.stringMatching(/^no change$|^at least/),
      "0",
      "0",
    ]);
    expect(await page.locator("#symbols").textContent()).toContain("No symbol changed.");
  });

  test("fits a phone's width", async () => {
    expect(await scrollsSideways(await open(url, PHONE))).toBe(false);
  });
});

describe("a comparison", () => {
  const url = pageOf("compare", ...builds.map(({ map }) => map));

  test("names the build to ship, and shows where the variable is folded", async () => {
    const page = await open(url);
    expect(await page.locator(".figure .value").first().textContent()).toBe("Os");
    expect(await page.locator("#builds .badge").allTextContents()).toEqual(["passes", "passes", "fails"]);
    expect(await rowsIn(page, "flash-variables")).toContainEqual([
      "adc_reference_mv",
      expect.stringMatching(/^read/),
      expect.stringMatching(/^read/),
      "folded",
    ]);
    const [[, ...flash]] = await rowsIn(page, "regions");
    expect(flash.map((cell) => numberIn(cell.split(" ")[0]))).toEqual(builds.map(flashOf));
  });

  test("of snapshots draws their history", async () => {
    const folder = folderWith();
    const snapshots = builds.map((_, index) => join(folder, `v${index}.json`));
    for (const [index, { map }] of builds.entries()) fwlens([map, "--save", snapshots[index]]);
    const page = await open(pageOf("compare", ...snapshots));
    const heights = await page
      .locator("[data-memory=flash] circle")
      .evaluateAll((dots) => dots.map((dot) => parseFloat(dot.getAttribute("cy"))));
    const [most, middle, least] = builds.map(flashOf);
    expect(heights).toEqual([0, expect.closeTo((100 * (most - middle)) / (most - least)), 100]);
  });

  test("fits a phone's width", async () => {
    expect(await scrollsSideways(await open(url, PHONE))).toBe(false);
  });
});
