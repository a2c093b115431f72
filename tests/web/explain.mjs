// Drives pages written by `backjump explain --html`. Beyond what browser.mjs checks, it fails on a control that does
// not work, markup made from a name, anything that overlaps in a picture, and a part that a laptop does not show.
//
// Usage: node explain.mjs PAGE.html...

import assert from "node:assert/strict";
import { assertNoSidewaysScroll, isInView, visit } from "./browser.mjs";

/** Runs in the page. @returns {string[]} what is wrong with the pictures */
function faults() {
  const found = [];
  const inside = (x, y, box) => x > box.x + 1 && x < box.x + box.width - 1 && y > box.y + 1 && y < box.y + box.height - 1;
  for (const picture of document.querySelectorAll("svg:not(.dots)")) {
    const groups = [...picture.querySelectorAll("g")];
    const boxes = groups.map((group) => group.querySelector("rect").getBBox());
    boxes.forEach((a, index) => {
      const meets = (b) => a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
      if (boxes.slice(0, index).some(meets)) found.push(`boxes overlap: ${groups[index].textContent}`);
      for (const text of groups[index].querySelectorAll("text")) {
        const { x, y, width, height } = text.getBBox();
        if (!inside(x, y, a) || !inside(x + width, y + height, a)) found.push(`text leaves its box: ${text.textContent}`);
      }
    });
    for (const path of picture.querySelectorAll("path")) {
      const points = [0.1, 0.3, 0.5, 0.7, 0.9].map((part) => path.getPointAtLength(part * path.getTotalLength()));
      if (points.some(({ x, y }) => boxes.some((box) => inside(x, y, box)))) found.push("a line crosses a box");
    }
  }
  for (const dots of document.querySelectorAll("svg.dots")) {
    const [frame, drawn] = [dots.parentElement, dots.getBBox()];
    if (frame.scrollWidth > frame.clientWidth || frame.scrollHeight > frame.clientHeight) found.push("dots leave their frame");
    if (drawn.width < frame.clientWidth / 2 || drawn.height < frame.clientHeight / 2) found.push("dots do not fill their frame");
  }
  if (document.querySelector("img, iframe, a") || document.scripts.length !== 2) found.push("a name became markup");
  return found;
}

/** The step, the picture, the clauses and the trail of each run are in the window, and none is blank. */
async function assertAllInView(page) {
  for (const run of await page.locator("article").all()) {
    const hasTrail = await run.locator(".values").isVisible();
    assert(hasTrail || (await run.locator("h2").textContent()) === "dp", "only Davis-Putnam has no trail");
    for (const part of [".now", ".canvas", ".clauses", ...(hasTrail ? [".trail"] : [])]) {
      assert(await isInView(page, run.locator(part)), `${part} is in view`);
      assert((await run.locator(part).boundingBox()).height >= 70, `${part} has room`);
      assert((await run.locator(part).textContent()).trim(), `${part} shows something`);
    }
  }
  await assertNoSidewaysScroll(page);
  assert.deepEqual(await page.evaluate(faults), []);
}

async function laptop(page, screenshot) {
  await assertAllInView(page);
  await screenshot("start");
  const read = async (index) => (await page.locator(".position").allTextContents()).map((text) => Number(text.split(" ")[index]));
  const shown = () => page.locator("main").innerHTML();
  const lengths = await read(3);
  const expectAt = async (position) => assert.deepEqual(await read(1), lengths.map((length) => Math.min(length, position)));
  const longest = Math.max(...lengths);

  const history = [];
  for (let position = 0; position < Math.min(longest, 30); position++) {
    history.push(await shown());
    await (position % 10 ? page.keyboard.press("ArrowRight") : page.click("#forward"));
    await expectAt(position + 1);
    assert.deepEqual(await page.evaluate(faults), []);
  }
  while (history.length > 0) {
    await (history.length % 10 ? page.keyboard.press("ArrowLeft") : page.click("#back"));
    assert.equal(await shown(), history.pop(), "stepping back restores the page");
  }
  for (let conflict = 0; conflict < 8; conflict++) {
    await page.keyboard.press("n");
    const [positions, rules] = [await read(1), await page.locator(".rule").allTextContents()];
    rules.forEach((rule, run) => assert(rule === "Conflict" || positions[run] === lengths[run]));
    while ((await page.locator(".rule").allTextContents()).some((rule) => /Conflict|Explain/.test(rule)) && (await page.isEnabled("#forward"))) {
      await page.keyboard.press("ArrowRight");
      if ((await page.locator(".rule").last().textContent()) === "Learn") break;
    }
    await assertAllInView(page);
    if (conflict === 0) await screenshot("conflict");
  }
  await page.keyboard.press("End");
  await expectAt(longest);
  assert((await page.locator(".verdict").allTextContents()).every(Boolean));
  await assertAllInView(page);
  await screenshot("end");

  for (const box of await page.locator("input[type=checkbox]:visible").all()) await box.click();
  assert.equal(await page.locator("svg.dots").count(), 0, "full size has boxes");
  await assertAllInView(page);
  await page.emulateMedia({ colorScheme: "dark" });
  for (const tab of await page.locator(".tabs button").all()) {
    await tab.click();
    assert.equal(await tab.getAttribute("aria-pressed"), "true");
    await assertAllInView(page);
    if ((await tab.textContent()) === "Proof") await screenshot("proof");
  }
  const row = page.locator(".log .row").first();
  const number = Number(await row.locator("span").first().textContent());
  await row.click();
  assert.equal((await read(1))[0], number);

  await page.locator("#slider").fill(String(longest >> 1));
  await expectAt(longest >> 1);
  await page.keyboard.press("Home");
  await expectAt(0);
  if (lengths.length > 1) {
    await page.selectOption("#moved", { index: 1 });
    await page.click("#last");
    assert.deepEqual(await read(1), lengths.map((length, run) => (run === 0 ? length : 0)));
  }
}

async function phone(page, screenshot) {
  assert.equal(await page.locator("kbd:visible").count(), 0, "a phone has no keys");
  const runs = await page.locator("article h2").allTextContents();
  for (const [index, name] of runs.entries()) {
    if (runs.length > 1) await page.locator("#runs button").nth(index).click();
    assert.deepEqual(await page.locator("article:visible h2").allTextContents(), [name]);
    await page.click("#forward");
    assert.match(await page.locator(".position:visible").textContent(), /^step 1 of/);
    await page.click("#last");
    assert(await page.locator(".verdict:visible").textContent());
    assert(await isInView(page, page.locator(".canvas:visible")));
    await assertNoSidewaysScroll(page);
    assert.deepEqual(await page.evaluate(faults), []);
    await screenshot(`run-${index + 1}`);
  }
}

await visit(process.argv.slice(2), { laptop, phone });
