import { join } from "node:path";
import { expect, test } from "vitest";
import { memoryUsage } from "../support/binutils.js";
import { folderWith } from "../support/files.js";
import { sample } from "../support/samples.js";
import { numberIn, open, pageOf, painted } from "./support.js";

const logger = sample("arm-logger/Os");
const url = pageOf(logger.map);

const tile = (page, name) => page.locator(`.tile[aria-label^="${name}:"]`);
const zoomInto = (page, name) => tile(page, name).click({ position: { x: 8, y: 8 } });
const trail = (page) => page.locator(".trail button").allTextContents();
const focused = (page) => page.evaluate(() => document.activeElement.ariaLabel);
const tiles = async (page) => {
  const all = await page
    .locator(".tile")
    .evaluateAll((elements) =>
      elements.map((element) => [...element.ariaLabel.split(": "), element.getBoundingClientRect().toJSON()]),
    );
  return all.map(([name, size, box]) => ({ name, size: numberIn(size), area: box.width * box.height }));
};
const sum = (rows, field) => rows.reduce((total, row) => total + row[field], 0);

test("the tiles add up to ld's flash, each with an area in proportion", async () => {
  const shown = await tiles(await open(url));
  const { FLASH, PARAMS } = memoryUsage(logger.text("memory-usage.txt"));
  expect(sum(shown, "size")).toBe(FLASH + PARAMS);
  for (const { size, area } of shown)
    expect(area / sum(shown, "area")).toBeCloseTo(size / (FLASH + PARAMS), 2);
});

test("a click zooms in, and the trail leads back", async () => {
  const page = await open(url);
  const top = await tiles(page);
  await zoomInto(page, "board.o");
  expect(await trail(page)).toEqual(["Flash", "board.o"]);
  const inside = await tiles(page);
  expect(inside.map(({ name }) => name)).toContain("board_start_serial");
  expect(sum(inside, "size")).toBe(top.find(({ name }) => name === "board.o").size);
  await page.locator(".trail button").first().click();
  expect(await tiles(page)).toEqual(top);
});

test("a click on a symbol chooses it in the table", async () => {
  const page = await open(url);
  await zoomInto(page, "board.o");
  await tile(page, "board_print").click();
  expect(await page.locator("[aria-selected=true]").textContent()).toMatch(/^board_print/);
  expect(await page.locator(".facts").textContent()).toContain("board.c");
});

test("a click on a symbol's name in a group zooms in and chooses it, as one step for Back", async () => {
  const page = await open(url);
  await page.locator('.part[title^="main:"]').click();
  expect(await trail(page)).toEqual(["Flash", "main.o"]);
  expect(await page.locator(".inspector h2").textContent()).toBe("main");
  await page.goBack();
  expect([await trail(page), await page.getByRole("complementary").count()]).toEqual([["Flash"], 0]);
});

test("it shows the groups of the config", async () => {
  const config = join(
    folderWith({ "groups.json": '{ "groups": { "drivers": ["board.o"] } }' }),
    "groups.json",
  );
  const byFile = await tiles(await open(url));
  const shown = await tiles(await open(`${pageOf(logger.map, "--config", config)}#by=group`));
  expect(shown.map(({ name }) => name)).toEqual(["[no group]", "drivers"]);
  expect(shown[1].size).toBe(byFile.find(({ name }) => name === "board.o").size);
});

test("arrows move between tiles, Enter zooms in and Escape out", async () => {
  const page = await open(url);
  await page.locator(".tile").first().focus();
  const first = await focused(page);
  await page.keyboard.press("ArrowRight");
  const second = await focused(page);
  expect(second).not.toBe(first);
  await page.keyboard.press("Enter");
  expect(await trail(page)).toEqual(["Flash", second.split(": ")[0]]);
  await page.keyboard.press("Escape");
  expect([await trail(page), await focused(page)]).toEqual([["Flash"], second]);
  await page.keyboard.press("ArrowLeft");
  expect(await focused(page)).toBe(first);
});

test("it switches memory and grouping", async () => {
  const page = await open(url);
  const press = (name) => page.locator(".switches").getByRole("button", { name }).click();
  await press("RAM");
  await press("By section");
  expect((await tiles(page)).map(({ name }) => name)).toEqual([".bss", ".stack", ".heap", ".data"]);
  await press("By folder");
  expect((await tiles(page)).map(({ name }) => name)).toContainEqual(expect.stringMatching(/arm-logger$/));
  await press("By source");
  expect((await tiles(page)).map(({ name }) => name)).toContain("journal.c");
});

test("a filter that matches nothing leaves it empty, and it says so", async () => {
  const page = await open(pageOf(logger.map, "--filter", "no_such_name"));
  expect(await page.locator(".treemap").textContent()).toBe("There is nothing to show.");
});

test("the zoom is in the URL, and Back leads out of it", async () => {
  const page = await open(url);
  await zoomInto(page, "board.o");
  expect(await trail(await open(page.url()))).toEqual(["Flash", "board.o"]);
  await page.goBack();
  expect(await trail(page)).toEqual(["Flash"]);
  await page.goForward();
  expect(await trail(page)).toEqual(["Flash", "board.o"]);
});

test("a URL from another build leads as far as it can", async () => {
  const page = await open(`${url}#symbol=gone&memory=constructor&by=__proto__&zoom=board.o&zoom=gone`);
  expect(await trail(page)).toEqual(["Flash", "board.o"]);
  expect(await page.getByRole("complementary").count()).toBe(0);
});

test("it is laid out anew for a narrower window, at the same zoom", async () => {
  const page = await open(url);
  await zoomInto(page, "board.o");
  await page.setViewportSize({ width: 500, height: 900 });
  await painted(page);
  const { width, height } = await page.locator(".treemap").boundingBox();
  expect(sum(await tiles(page), "area") / (width * height)).toBeCloseTo(1, 1);
  expect(await focused(page)).toMatch(/^board_/);
});
