// The data that html.rs writes, and helpers for drawing it. Text only ever goes into text nodes.
// A position counts the steps taken: at position p, the latest step is steps[p - 1].

/**
 * @typedef {{label: string, lits: number[], number: number, since: number, until: ?number}} Clause
 * @typedef {{lit: number, level: number, cause: string, opens: boolean, previous: ?number}} Assignment
 * @typedef {{rule: string, detail: string, why: string, line: ?string, top: ?number, clause: ?number,
 *   pivot: ?number, candidates: string[]}} Step
 * @typedef {{label: string, clause: string, source: string, since: number, again: boolean}} ProofLine
 * @typedef {{parent: ?number, start: number, end: number}} TreeNode
 * @typedef {{lit: number, name: string, cause: string, opens: boolean, sources: number[], uip: boolean,
 *   beyond: boolean}} GraphNode
 * @typedef {{step: number, level: number, learnStep: ?number, finding: ?string, size: number,
 *   nodes: ?GraphNode[]}} Graph
 * @typedef {{solver: string, procedure: "dpll" | "cdcl" | "dp" | "walk", totals: string, verdict: string,
 *   cut: boolean, notes: string[], proof: ProofLine[], proofSize: string,
 *   names: Object<number, string>, clauses: Clause[], assignments: Assignment[], steps: Step[],
 *   tree: TreeNode[], graphs: Graph[]}} Run
 * @typedef {{width: number, height: number}} Size
 * @typedef {Size & {x: number, y: number}} Box
 * @typedef {{drawing: Element, focus: ?Element, caption?: string}} Picture
 */

/** @type {{title: string, size: string, definitions: string[], allClauses: boolean, longestClause: number, runs: Run[]}} */
const data = JSON.parse(document.getElementById("data").textContent);

const LINE = 18;
const PADDING = 8;
/** Text is not shrunk further than this. */
const LEAST_SCALE = 0.66;

/** @type {(tag: string, className: string, ...children: (Node | string)[]) => HTMLElement} */
function html(tag, className, ...children) {
  const element = document.createElement(tag);
  element.className = className;
  element.append(...children);
  return element;
}

/** @type {(tag: string, attributes: Object<string, string | number>, ...children: (Node | string)[]) => SVGElement} */
function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}

/** @type {(width: number, height: number, label: string) => SVGElement} */
function picture(width, height, label) {
  return svg("svg", { width, height, viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": label });
}

/** The scale, at most 1, at which a picture fits. @type {(size: Size, frame: Size) => number} */
function fittingScale(size, frame) {
  return Math.min(1, frame.width / size.width, frame.height / size.height);
}

/** @type {(drawing: Element, scale: number) => void} */
function shrink(drawing, scale) {
  for (const side of ["width", "height"]) drawing.setAttribute(side, String(Math.floor(scale * Number(drawing.getAttribute(side)))));
}

/** The names of the classes that apply. @type {(classes: Object<string, unknown>) => string} */
function classes(classes) {
  return Object.keys(classes).filter((name) => classes[name]).join(" ");
}

const ruler = document.createElement("canvas").getContext("2d");
ruler.font = `bold 13px ${getComputedStyle(document.documentElement).getPropertyValue("--mono")}`;

/** @type {(text: string) => string} */
function abridge(text) {
  const characters = [...text];
  return characters.length > 56 ? characters.slice(0, 55).join("") + "…" : text;
}

/** The width of a box around these lines. @type {(lines: string[]) => number} */
function boxWidth(lines) {
  return Math.ceil(greatest(lines.map((line) => ruler.measureText(abridge(line)).width))) + 2 * PADDING;
}

/** A line of a box, whole in its tooltip. @type {(box: Box, row: number, text: string, className: string) => SVGElement} */
function boxLine(box, row, text, className) {
  const shown = abridge(text);
  const line = svg("text", { x: box.x + PADDING, y: box.y + LINE * (row + 1), class: className }, shown);
  if (shown !== text) line.append(svg("title", {}, text));
  return line;
}

/** The maximum, or 0; spreading a long list into Math.max overflows the stack. @type {(numbers: number[]) => number} */
function greatest(numbers) {
  return numbers.reduce((most, number) => Math.max(most, number), 0);
}

/** Scrolls `frame`, and never the page, to centre `element` if it is out of sight. @type {(frame: Element, element: ?Element) => void} */
function reveal(frame, element) {
  if (!element) return;
  const outer = frame.getBoundingClientRect();
  const inner = element.getBoundingClientRect();
  const left = inner.left - outer.left;
  const top = inner.top - outer.top;
  if (left < 0 || left + inner.width > frame.clientWidth) frame.scrollLeft += left + (inner.width - frame.clientWidth) / 2;
  if (top < 0 || top + inner.height > frame.clientHeight) frame.scrollTop += top + (inner.height - frame.clientHeight) / 2;
}
