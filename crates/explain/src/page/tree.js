// The search tree. It is laid out once, for the whole run, so that nothing moves as it grows.
// Every subtree has a strip of its own, and every depth a row, so boxes cannot overlap.

const TREE = { gap: 14, rise: 26, margin: 10, mostLines: 9 };

/** @typedef {Box & {steps: number[], span: number, below: number, rowEnd: number}} TreeBox */

/** @type {(run: Run) => {boxes: TreeBox[], width: number, height: number}} */
function layOutTree(run) {
  const depths = [];
  const rows = [];
  const boxes = run.tree.map((node, index) => {
    const steps = [];
    for (let step = node.start; step < node.end; step++) if (run.steps[step].line) steps.push(step);
    // Step -1 is the root's heading.
    if (node.parent === null) steps.unshift(-1);
    const lines = steps.map((step) => treeLine(run, step));
    if (steps.length > TREE.mostLines) lines.push(`… ${steps.length} more`);
    const height = LINE * Math.min(steps.length, TREE.mostLines) + PADDING;
    const depth = (depths[index] = node.parent === null ? 0 : depths[node.parent] + 1);
    rows[depth] = Math.max(rows[depth] ?? 0, height);
    return { steps, x: 0, y: 0, width: boxWidth(lines), height, span: 0, below: 0, rowEnd: 0 };
  });
  for (let index = boxes.length - 1; index >= 0; index--) {
    const box = boxes[index];
    box.span = Math.max(box.width + TREE.gap, box.below);
    if (index > 0) boxes[run.tree[index].parent].below += box.span;
  }
  const tops = [TREE.margin];
  for (const height of rows) tops.push(tops.at(-1) + height + TREE.rise);
  // Where the strip of each node's next child begins.
  const free = [];
  boxes.forEach((box, index) => {
    const parent = run.tree[index].parent;
    const left = parent === null ? TREE.margin : free[parent];
    if (parent !== null) free[parent] += box.span;
    free[index] = left + (box.span - box.below) / 2;
    box.x = left + (box.span - box.width) / 2;
    box.y = tops[depths[index]];
    box.rowEnd = box.y + rows[depths[index]];
  });
  return { boxes, width: boxes[0].span + 2 * TREE.margin, height: tops.at(-1) - TREE.rise + TREE.margin };
}

/** @type {(run: Run, step: number) => string} */
function treeLine(run, step) {
  return step < 0 ? "Start" : run.steps[step].line;
}

/**
 * Where a run stands in its tree: the latest node, the path to it, and whether it holds a model.
 * @type {(run: Run, position: number) => {latest: number, path: Set<number>, solved: boolean}}
 */
function placeInTree(run, position) {
  const latest = Math.max(0, run.tree.findLastIndex((node) => node.start < position));
  const path = new Set();
  for (let index = latest; index !== null; index = run.tree[index].parent) path.add(index);
  return { latest, path, solved: position === run.steps.length && run.verdict.startsWith("Satisfiable") };
}

/**
 * The tree at a position, as boxes. What is still ahead is faint, with its first line only.
 * @type {(run: Run, layout: ReturnType<typeof layOutTree>, position: number, goTo: (position: number) => void) => Picture}
 */
function drawTree(run, { boxes, width, height }, position, goTo) {
  const drawing = picture(width, height, "Search tree");
  drawing.classList.add("tree");
  const { latest, path, solved } = placeInTree(run, position);
  const groups = boxes.map((box, index) => {
    const [node, ahead] = [run.tree[index], index > latest];
    if (node.parent !== null) {
      const above = boxes[node.parent];
      const d = `M${above.x + above.width / 2} ${above.y + above.height}V${above.rowEnd + TREE.rise / 2}H${box.x + box.width / 2}V${box.y}`;
      drawing.append(svg("path", { d, class: classes({ active: path.has(index), ahead }) }));
    }
    const taken = ahead ? box.steps.slice(0, 1) : box.steps.filter((step) => step < position);
    const failed = !ahead && taken.some((step) => run.steps[step]?.rule === "Conflict");
    const { x, y, width, height } = box;
    const look = classes({ failed, ahead, active: index === latest, model: solved && index === latest });
    const group = svg("g", { class: look }, svg("rect", { x, y, width, height, rx: 5 }));
    // A long box keeps its first line and its latest ones.
    const hidden = taken.length > TREE.mostLines ? taken.splice(1, taken.length - TREE.mostLines + 1, null) : [];
    taken.forEach((step, row) => {
      const text = step === null ? `… ${hidden.length} more` : treeLine(run, step);
      group.append(boxLine(box, row, text, classes({ minor: step === null, current: step === position - 1 })));
    });
    group.addEventListener("click", () => goTo(box.steps.at(-1) + 1));
    drawing.append(group);
    return group;
  });
  return { drawing, focus: groups[latest] };
}
