import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, onTestFinished } from "vitest";
import { launchChromium } from "../../scripts/chromium.js";
import { lazy } from "../../src/util/lazy.js";
import { fwlens } from "../support/command.js";
import { folderWith } from "../support/files.js";

/** The test files of one worker share it. It ends with that worker, when its pipe closes. */
const browser = lazy(launchChromium);

/** Runs the command with --html, and returns the page's URL. */
export function pageOf(...args) {
  const file = join(folderWith(), "page.html");
  const { status, stderr } = fwlens([...args, "--html", file]);
  if (status === 2) throw new Error(stderr);
  return pathToFileURL(file).href;
}

export async function open(url, options = {}) {
  const page = await (
    await browser()
  ).newPage({ viewport: { width: 1200, height: 900 }, offline: true, ...options });
  const complaints = [];
  // Whatever a test does, its page must stay silent and off the network.
  onTestFinished(async () => {
    await page.close();
    expect(complaints).toEqual([]);
  });
  page.on("console", (message) => complaints.push(`console: ${message.text()}`));
  page.on("pageerror", (error) => complaints.push(`error: ${error.message}`));
  page.on(
    "request",
    (request) =>
      request.url().split("#")[0] === url.split("#")[0] || complaints.push(`request: ${request.url()}`),
  );
  page.setDefaultTimeout(15_000);
  await page.goto(url);
  await painted(page);
  return page;
}

/** Waits for the drawing that follows a scroll or a change of size. */
export function painted(page) {
  return page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));
}

/** The texts of the rows that a section's table or grid has drawn, without its head. */
export function rowsIn(page, id) {
  return page
    .locator(`#${id}`)
    .locator("tbody tr, .rows [role=row]")
    .evaluateAll((rows) => rows.map((row) => [...row.children].map((cell) => cell.textContent)));
}

export function numberIn(text) {
  return Number(text.replace(/[^-\d]/g, ""));
}

export function scrollsSideways(page) {
  return page.evaluate(() => document.documentElement.scrollWidth > innerWidth);
}
