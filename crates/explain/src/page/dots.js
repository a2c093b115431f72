// The search tree as dots and edges that fill the frame, for a tree too large for boxes.
// Leaves are evenly spaced in the order of the search, and a node stands midway between its outer children.

const DOTS = { margin: 12, largest: 5, smallest: 1.2, tipLines: 12 };

/** @type {(run: Run, frame: Size) => {points: {x: number, y: number}[], radius: number}} */
function layOutDots({ tree }, { width, height }) {
  const children = tree.map(() => []);
  const depths = [];
  tree.forEach(({ parent }, index) => {
    depths[index] = parent === null ? 0 : depths[parent] + 1;
    children[parent]?.push(index);
  });
  let leaves = 0;
  const places = children.map((below) => (below.length ? 0 : leaves++));
  for (let index = tree.length - 1; index >= 0; index--) {
    if (children[index].length) places[index] = (places[children[index][0]] + places[children[index].at(-1)]) / 2;
  }
  const across = (width - 2 * DOTS.margin) / leaves;
  const down = (height - 2 * DOTS.margin) / Math.max(1, greatest(depths));
  const points = places.map((place, index) => ({ x: DOTS.margin + (place + 0.5) * across, y: DOTS.margin + depths[index] * down }));
  return { points, radius: Math.min(DOTS.largest, Math.max(DOTS.smallest, 0.4 * Math.min(across, down))) };
}

/** @type {(run: Run, frame: Size, position: number, goTo: (position: number) => void) => Picture} */
function drawDots(run, frame, position, goTo) {
  const { points, radius } = layOutDots(run, frame);
  const { latest, path, solved } = placeInTree(run, position);
  const edges = { ahead: "", behind: "", active: "" };
  const dots = run.tree.map(({ parent, start, end }, index) => {
    const { x, y } = points[index];
    const ahead = index > latest;
    if (parent !== null) edges[path.has(index) ? "active" : ahead ? "ahead" : "behind"] += `M${points[parent].x} ${points[parent].y}L${x} ${y}`;
    const steps = run.steps.slice(start, ahead ? end : Math.min(end, position));
    const failed = steps.some((step) => step.rule === "Conflict");
    const look = classes({ failed, ahead, active: index === latest && !solved, model: index === latest && solved });
    const tip = steps.flatMap((step) => step.line ?? []).slice(0, DOTS.tipLines).join("\n");
    const dot = svg("circle", { cx: x, cy: y, r: radius, class: look }, svg("title", {}, tip || "Start"));
    dot.addEventListener("click", () => goTo(end));
    return dot;
  });
  const drawing = picture(frame.width, frame.height, "Search tree");
  drawing.classList.add("dots");
  for (const [look, d] of Object.entries(edges)) drawing.append(svg("path", { d, class: look }));
  for (const dot of dots) drawing.append(dot);
  return { drawing, focus: null };
}
