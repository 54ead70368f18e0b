// Makes the images in docs/images again from the samples. It needs a built command and Chromium.
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { launchChromium } from "./chromium.js";

const logger = (variant) => `samples/arm-logger/build/${variant}`;
const image = (name) => `docs/images/${name}.png`;
const fwlens = (...args) => execFileSync(process.execPath, ["dist/fwlens.cjs", ...args]);

fwlens("report", logger("Os"), "--chart", image("report"));
fwlens("diff", logger("Os"), logger("Os-lto"), "--chart", image("diff"));
fwlens("compare", ...["O0", "O2", "O3", "Os", "Os-lto"].map(logger), "--chart", image("compare"));

const folder = mkdtempSync(join(tmpdir(), "fwlens-"));
const file = join(folder, "page.html");
fwlens("report", logger("Os-lto"), "--html", file);

const browser = await launchChromium();
const page = await browser.newPage({ viewport: { width: 1400, height: 1800 } });
await page.goto(`${pathToFileURL(file).href}#symbol=crc32.constprop.0`);
await page.locator(".tile").first().waitFor();
const { y, height } = await page.locator("#treemap").boundingBox();
const clip = { x: 0, y: 0, width: page.viewportSize().width, height: y + height + 12 };
await page.screenshot({ path: image("page"), clip });
await browser.close();
rmSync(folder, { recursive: true });
