// What the picture frame of a run can show, one view per tab.

/** The list shows this many steps on either side of the latest. */
const LOG_REACH = 100;

/** @type {(look: Object<string, unknown>, ...cells: (Node | string)[]) => HTMLElement} */
function listRow(look, ...cells) {
  return html("div", classes({ row: true, ...look }), ...cells.map((cell) => html("span", "", cell)));
}

/** @type {(text: string) => Picture} */
function remark(text) {
  return { drawing: html("p", "quiet", text), focus: null };
}

/** @type {(pane: Pane) => Picture} */
function treeView({ run, layout, position, goTo, frame, fullSize }) {
  const scale = fullSize ? 1 : fittingScale(layout, frame);
  const size = `${run.tree.length} node${run.tree.length === 1 ? "" : "s"}${run.cut ? " before the cut" : ""}.`;
  if (scale < LEAST_SCALE) {
    return { ...drawDots(run, frame, position, goTo), caption: `${size} Red: a conflict. Point at a dot, click it, or tick “full size”.` };
  }
  const tree = drawTree(run, layout, position, goTo);
  shrink(tree.drawing, scale);
  return { ...tree, caption: size };
}

/** @type {(pane: Pane) => Picture} */
function graphView({ run, position, frame, fullSize }) {
  const index = run.graphs.findLastIndex((graph) => graph.step <= position);
  const graph = run.graphs[index];
  if (!graph) return remark("No conflict so far.");
  const isFound = graph.finding && position >= (graph.learnStep ?? 0);
  const caption = `Conflict ${index + 1}: ${isFound ? graph.finding : "red is resolved so far; what is outlined makes the clause false"}.`;
  if (!graph.nodes) return { ...remark(`With ${graph.size} nodes, this graph is too large to draw. The text and DOT outputs have it.`), caption };
  const { drawing, focus } = drawGraph(run, graph, position);
  const size = { width: Number(drawing.getAttribute("width")), height: Number(drawing.getAttribute("height")) };
  if (!fullSize) shrink(drawing, Math.max(LEAST_SCALE, fittingScale(size, frame)));
  return { drawing, focus, caption };
}

/** @type {(pane: Pane) => Picture} */
function stepsView({ run, position, goTo }) {
  const first = Math.max(0, position - LOG_REACH);
  const rows = run.steps.slice(first, position + LOG_REACH).map(({ rule, detail }, index) => {
    const row = listRow({ current: first + index + 1 === position }, String(first + index + 1), `${rule} ${detail}`);
    row.addEventListener("click", () => goTo(first + index + 1));
    return row;
  });
  return { drawing: html("div", "list log", ...rows), focus: rows[Math.max(0, position - first - 1)] };
}

/** @type {(pane: Pane) => Picture} */
function proofView({ run, position }) {
  const lines = run.proof.filter((line) => line.since <= position);
  const rows = lines.map(({ label, clause, source, since, again }) => listRow({ current: since === position, again }, label, clause, source));
  const caption = `The tree as a proof: ${run.proofSize}.`;
  if (rows.length === 0) return { ...remark("The proof grows at each conflict."), caption };
  return { drawing: html("div", "list", ...rows), focus: rows.at(-1), caption };
}

/** @type {(pane: Pane) => Picture} */
function candidatesView({ run, position }) {
  const rows = run.steps[position - 1]?.candidates.map((line) => html("div", "", line)) ?? [];
  if (rows.length === 0) return remark("No candidates are listed for this step.");
  return { drawing: html("div", "list", ...rows), focus: null, caption: "What each flip would do; ◀ marks the one that is made." };
}

/** @type {Object<string, (pane: Pane) => Picture>} */
const VIEWS = { Tree: treeView, Graph: graphView, Proof: proofView, Candidates: candidatesView, Steps: stepsView };

/** @type {(run: Run) => string[]} */
function viewsOf(run) {
  const own = { dpll: run.proof.length ? ["Tree", "Proof"] : ["Tree"], cdcl: ["Tree", "Graph"], dp: [], walk: ["Candidates"] };
  return [...own[run.procedure], "Steps"];
}

/** The view that says most about a step. @type {(run: Run, step: Step | undefined) => string} */
function fittingView(run, step) {
  if (run.procedure === "walk") return step?.candidates.length ? "Candidates" : "Steps";
  const isAnalysis = run.procedure === "cdcl" && ["Conflict", "Explain", "Learn"].includes(step?.rule);
  return isAnalysis && step !== run.steps.at(-1) ? "Graph" : viewsOf(run)[0];
}
