// Buttons, keys and the slider. They move every run, or the one chosen.

/** @type {(id: string) => HTMLElement} */
const byId = (id) => document.getElementById(id);
const slider = /** @type {HTMLInputElement} */ (byId("slider"));
const movedRuns = /** @type {HTMLSelectElement} */ (byId("moved"));

const panes = data.runs.map((run) => new Pane(run, (pane, position) => {
  pane.wanted = position;
  refresh();
}));

/** Whether one run is shown at a time. page.css has the same width. */
const narrow = matchMedia("(max-width: 940px)");
let chosen = 0;

/** @type {() => Pane[]} */
function moved() {
  if (narrow.matches) return [panes[chosen]];
  const choice = movedRuns.selectedIndex;
  return choice === 0 ? panes : [panes[choice - 1]];
}

/** @type {() => boolean} */
function atEnd() {
  return moved().every((pane) => pane.position === pane.run.steps.length);
}

/** Where each button sends a pane. @type {Object<string, (pane: Pane) => number>} */
const MOVES = {
  first: () => 0,
  earlier: (pane) => pane.conflicts.findLast((position) => position < pane.position) ?? 0,
  back: (pane) => Math.max(0, pane.wanted - 1),
  forward: (pane) => pane.wanted + 1,
  later: (pane) => pane.conflicts.find((position) => position > pane.position) ?? pane.run.steps.length,
  last: () => Infinity,
};

/** @type {Object<string, string>} */
const KEYS = { Home: "first", p: "earlier", ArrowLeft: "back", ArrowRight: "forward", n: "later", End: "last" };

/** @type {(target: (pane: Pane) => number) => void} */
function move(target) {
  for (const pane of moved()) pane.wanted = target(pane);
  refresh();
}

function refresh() {
  // A run waits at its end only while another has further to go, so that Previous always changes something.
  const furthest = greatest(moved().map((pane) => pane.position));
  for (const pane of moved()) pane.wanted = Math.min(pane.wanted, furthest);
  for (const pane of panes) pane.show();
  slider.max = String(greatest(moved().map((pane) => pane.run.steps.length)));
  slider.value = String(furthest);
  for (const id of ["first", "earlier", "back"]) byId(id).toggleAttribute("disabled", furthest === 0);
  for (const id of ["forward", "later", "last"]) byId(id).toggleAttribute("disabled", atEnd());
}

/** Shows this run on a narrow screen. Pictures are drawn for their frame, so all are redrawn. @type {(run: number) => void} */
function choose(run) {
  chosen = run;
  panes.forEach((pane, index) => {
    pane.element.classList.toggle("chosen", index === run);
    byId("runs").children[index].setAttribute("aria-pressed", String(index === run));
  });
  for (const pane of panes) pane.redraw();
  refresh();
}

document.title = `${data.title} · backjump explain`;
byId("title").textContent = byId("title").title = data.title;
byId("size").textContent = data.size;
byId("panes").append(...panes.map((pane) => pane.element));
byId("choice").hidden = byId("runs").hidden = panes.length < 2;
byId("earlier").hidden = byId("later").hidden = panes.every((pane) => pane.conflicts.length === 0);
panes.forEach((pane, index) => byId("runs").appendChild(html("button", "", pane.run.solver)).addEventListener("click", () => choose(index)));
movedRuns.append(...panes.map((pane) => html("option", "", pane.run.solver)));
movedRuns.addEventListener("change", refresh);
slider.addEventListener("input", () => move(() => Number(slider.value)));
for (const [id, target] of Object.entries(MOVES)) byId(id).addEventListener("click", () => move(target));
document.addEventListener("keydown", (event) => {
  const id = KEYS[event.key] ?? KEYS[event.key.toLowerCase()];
  if (!id || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  move(MOVES[id]);
});
if (panes.length > 0) {
  addEventListener("resize", () => choose(chosen));
  choose(0);
}
