// Drives a page written by `backjump compare --html` on a series of instances.
//
// Usage: node compare.mjs PAGE.html

import assert from "node:assert/strict";
import { assertNoSidewaysScroll, isInView, visit } from "./browser.mjs";

async function drive(page, screenshot) {
  assert(await isInView(page, page.locator("th", { hasText: "PAR-2" })), "PAR-2 is in view");
  await screenshot("start");
  for (const measure of await page.locator("#measure option").allTextContents()) {
    await page.selectOption("#measure", { label: measure });
    const plots = await page.locator("svg:visible .y-label").allTextContents();
    assert.equal(plots.length, 3, "scaling, cactus and scatter");
    assert(plots.every((label) => label.includes(measure)));
    await assertNoSidewaysScroll(page);
  }
  const names = () => page.locator("#runs tbody tr:visible td:first-child").allTextContents();
  const heading = page.locator("#runs th:visible", { hasText: "variables" });
  await heading.click();
  const ascending = await names();
  await heading.click();
  assert.deepEqual(await names(), ascending.toReversed());
  assert(await isInView(page, page.locator("#runs th:visible").last()), "the last solver's column is in view");
  await screenshot("runs");
  await page.fill("#filter", ascending[0]);
  assert.deepEqual(await names(), [ascending[0]]);
}

await visit(process.argv.slice(2), { laptop: drive, phone: drive });
