// One run: the latest step, a picture, the clauses and the trail.
// What a pane shows depends on its position and the reader's choices alone, so stepping back restores it exactly.

class Pane {
  /** @param {Run} run @param {(pane: Pane, position: number) => void} goTo */
  constructor(run, goTo) {
    this.run = run;
    /** May pass the run's end, to keep in step with a longer run. */
    this.wanted = 0;
    this.shown = -1;
    this.goTo = (position) => goTo(this, position);
    this.layout = layOutTree(run);
    /** The tab that the reader chose. Without one, the view follows the step. @type {?string} */
    this.chosenView = null;
    const order = (a, b) => a.since - b.since || a.number - b.number;
    this.clauseOrder = [...run.clauses.keys()].sort((a, b) => order(run.clauses[a], run.clauses[b]));
    this.conflicts = run.steps.flatMap((step, index) => (step.rule === "Conflict" ? [index + 1] : []));
    const template = /** @type {HTMLTemplateElement} */ (document.getElementById("pane"));
    this.element = /** @type {HTMLElement} */ (template.content.firstElementChild.cloneNode(true));
    this.part("h2").textContent = run.solver;
    this.part(".totals").textContent = run.cut ? `cut after ${run.totals}` : run.totals;
    this.part(".values h3").textContent = run.procedure === "walk" ? "Assignment" : "Trail";
    this.part(".values").hidden = run.procedure === "dp";
    this.checkbox(".shrink").checked = run.procedure === "dpll" || run.procedure === "dp";
    this.element.addEventListener("change", () => this.redraw());
    for (const view of viewsOf(run)) {
      const tab = html("button", "", view);
      tab.addEventListener("click", () => {
        this.chosenView = this.chosenView === view ? null : view;
        this.redraw();
      });
      this.part(".tabs").append(tab);
    }
    const unlisted = data.allClauses ? [] : ["Only the clauses that the steps use are listed."];
    this.part(".notes").textContent = [...run.notes, ...unlisted, ...data.definitions].join("\n");
  }

  /** @returns {number} */
  get position() {
    return Math.min(this.wanted, this.run.steps.length);
  }

  /** The room for a picture. @returns {Size} */
  get frame() {
    const { offsetWidth, offsetHeight } = this.part(".canvas");
    return { width: Math.max(1, offsetWidth - 4), height: Math.max(1, offsetHeight - 4) };
  }

  /** @returns {boolean} */
  get fullSize() {
    return this.checkbox(".zoom").checked;
  }

  /** @param {string} selector @returns {HTMLElement} */
  part(selector) {
    return this.element.querySelector(selector);
  }

  /** @param {string} label @returns {HTMLInputElement} */
  checkbox(label) {
    return this.element.querySelector(`${label} input`);
  }

  /** @param {number} lit @returns {string} */
  name(lit) {
    return (lit < 0 ? "¬" : "") + this.run.names[Math.abs(lit)];
  }

  /** @param {string} selector @param {Element[]} children @param {?Element} focus */
  fill(selector, children, focus) {
    const frame = this.part(selector);
    const { scrollLeft, scrollTop } = frame;
    frame.replaceChildren();
    for (const child of children) frame.append(child);
    frame.scrollTo(scrollLeft, scrollTop);
    reveal(frame, focus);
  }

  redraw() {
    this.shown = -1;
    this.show();
  }

  show() {
    const { run, position } = this;
    if (position === this.shown) return;
    this.shown = position;
    const step = run.steps[position - 1];
    this.part(".position").textContent = `step ${position} of ${run.steps.length}`;
    this.part(".rule").textContent = step?.rule ?? "Start";
    this.part(".rule").className = `rule ${step?.rule ?? ""}`;
    this.part(".detail").textContent = step?.detail ?? "";
    this.part(".why").textContent = step?.why ?? "Nothing is assigned.";
    this.part(".verdict").textContent = position === run.steps.length ? run.verdict : "";

    // Local search assigns a variable again and again; the latest value holds.
    const latest = new Map();
    for (let at = step?.top ?? null; at !== null; at = run.assignments[at].previous) {
      const assignment = run.assignments[at];
      if (!latest.has(Math.abs(assignment.lit))) latest.set(Math.abs(assignment.lit), assignment);
    }
    const trail = [...latest.values()].reverse();
    if (run.procedure === "walk") this.showAssignment(trail);
    else this.showTrail(trail);
    this.showClauses(new Set(trail.map((assignment) => assignment.lit)), step?.clause);
    this.showPicture(this.chosenView ?? fittingView(run, step));
  }

  /** @param {Assignment[]} trail */
  showTrail(trail) {
    const levels = [html("span", "quiet", trail.length ? "" : "nothing yet")];
    let chip = null;
    for (const { lit, level, cause, opens } of trail) {
      chip = html("span", classes({ chip: true, opens }), this.name(lit), " ", html("small", "", cause));
      (levels[level] ??= html("span", "")).append(chip);
    }
    this.fill(".trail", levels.flatMap((chips, level) => listRow({}, `level ${level}`, chips)), chip);
  }

  /** @param {Assignment[]} values */
  showAssignment(values) {
    const flipped = this.run.steps[this.position - 1]?.rule === "Flip" ? values.at(-1).lit : 0;
    const lits = values.map(({ lit }) => lit).sort((a, b) => Math.abs(a) - Math.abs(b));
    const chips = lits.map((lit) => html("span", classes({ chip: true, opens: lit === flipped }), this.name(lit)));
    this.fill(".trail", chips.length ? chips : [html("span", "quiet", "nothing yet")], chips[lits.indexOf(flipped)]);
  }

  /** @param {Set<number>} trail @param {?number} used */
  showClauses(trail, used) {
    const shrinks = this.checkbox(".shrink").checked;
    const known = this.clauseOrder.filter((index) => this.run.clauses[index].since <= this.position);
    const isLeft = (index) => {
      const { lits, until } = this.run.clauses[index];
      return (until ?? Infinity) > this.position && !lits.some((lit) => trail.has(lit));
    };
    const rows = known.filter((index) => !shrinks || isLeft(index) || index === used).map((index) => {
      const { label, lits: all } = this.run.clauses[index];
      const lits = shrinks && isLeft(index) ? all.filter((lit) => !trail.has(-lit)) : all;
      const parts = lits.slice(0, data.longestClause).flatMap((lit) => [
        " ∨ ",
        html("span", classes({ true: trail.has(lit), false: trail.has(-lit) }), this.name(lit)),
      ]);
      if (lits.length > data.longestClause) parts.push(` ∨ … ${lits.length - data.longestClause} more`);
      return listRow({ current: index === used }, label, html("span", "", ...(lits.length ? parts.slice(1) : ["⊥"])));
    });
    const legend = [html("span", "true", "true"), ", ", html("span", "false", "false")];
    this.part(".formula .caption").replaceChildren(...(shrinks ? [`${known.filter(isLeft).length} of ${known.length}`] : legend));
    this.fill(".clauses", rows.length ? rows : [html("span", "quiet", "none is left")], rows.find((row) => row.matches(".current")));
  }

  /** @param {string} view */
  showPicture(view) {
    for (const tab of this.part(".tabs").children) tab.setAttribute("aria-pressed", String(tab.textContent === view));
    this.part(".zoom").style.visibility = view === "Tree" || view === "Graph" ? "visible" : "hidden";
    const { drawing, focus, caption = "" } = VIEWS[view](this);
    this.part(".finding").textContent = caption;
    this.fill(".canvas", [drawing], focus);
  }
}
