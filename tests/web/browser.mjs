// Opens a page in headless Chromium at the size of a laptop and of a phone. It fails on a script error, on any
// request beyond the page itself, and on a page that scrolls sideways.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const SIZES = { laptop: { width: 1366, height: 768 }, phone: { width: 390, height: 844 } };

/** Whether an element is there, and wholly in the window. */
export async function isInView(page, locator) {
  const [box, { width, height }] = [await locator.boundingBox(), page.viewportSize()];
  return box !== null && box.width > 0 && box.x >= 0 && box.y >= 0 && box.x + box.width <= width && box.y + box.height <= height;
}

export async function assertNoSidewaysScroll(page) {
  assert(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth), "the page is wider than the window");
}

/** Calls `drivers.laptop` and `drivers.phone` on each file, with the page and a function that saves a screenshot. */
export async function visit(files, drivers) {
  const onPath = process.env.PATH.split(delimiter).map((folder) => join(folder, "chromium")).find(existsSync);
  const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? onPath });
  try {
    for (const file of files) {
      for (const [size, viewport] of Object.entries(SIZES)) {
        const [page, url, problems] = [await browser.newPage({ viewport }), pathToFileURL(resolve(file)).href, []];
        page.on("pageerror", (error) => problems.push(error.message));
        page.on("console", (message) => problems.push(message.text()));
        page.on("request", (request) => request.url() === url || problems.push(`fetched ${request.url()}`));
        await page.goto(url);
        assert.deepEqual(problems, []);
        await drivers[size](page, (name) => page.screenshot({ path: file.replace(/\.html$/, `-${size}-${name}.png`) }));
        await assertNoSidewaysScroll(page);
        assert.deepEqual(problems, []);
        await page.close();
        console.log(`ok ${file} on a ${size}`);
      }
    }
  } finally {
    await browser.close();
  }
}
