//! Runs as one page. The script in `page/` draws them from the JSON made here, and knows no rule of any solver.
//!
//! Invariant: the user's text enters the page only as JSON strings without a `<`, and the script puts it
//! only into text nodes. The page's content security policy forbids loading anything.

use crate::assignment::{AssignmentRef, Cause};
use crate::clauses::{MOST_LISTED, Origin};
use crate::graph::Graph;
use crate::names::LONGEST_CLAUSE;
use crate::narrate::Narrator;
use crate::run::{Action, Elimination, Event, Walk};
use crate::tree::{is_drawn, search_tree};
use crate::{Explanation, Procedure};
use backjump_core::Lit;
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::io::{self, Write};

const PAGE: &str = include_str!("page/page.html");
const STYLE: &str = include_str!("page/page.css");
const SCRIPTS: [&str; 7] = [
    include_str!("page/common.js"),
    include_str!("page/tree.js"),
    include_str!("page/dots.js"),
    include_str!("page/graph.js"),
    include_str!("page/views.js"),
    include_str!("page/pane.js"),
    include_str!("page/controls.js"),
];

/// A larger implication graph is described and not drawn.
const MOST_NODES: usize = 150;

pub(crate) fn write(explanation: &Explanation, out: &mut dyn Write) -> io::Result<()> {
    let data = json!({
        "title": explanation.title,
        "size": explanation.size(),
        "definitions": explanation.definitions(),
        "allClauses": explanation.cnf.num_clauses() <= MOST_LISTED,
        "longestClause": LONGEST_CLAUSE,
        "runs": explanation.narrators().map(run).collect::<Value>(),
    });
    let data = data.to_string().replace('<', "\\u003c");
    // The user's text goes in last, so that it is never searched for a placeholder.
    let page = PAGE.replace("/*STYLE*/", STYLE).replace("/*SCRIPT*/", &SCRIPTS.join("\n"));
    out.write_all(page.replace("/*DATA*/", &data).as_bytes())
}

/// The `Run` of `page/common.js`.
fn run(narrator: Narrator) -> Value {
    let run = narrator.run;
    let lits = run.clauses.iter().flat_map(|clause| &clause.lits);
    let vars = lits.chain(run.assignments.iter().map(|assignment| &assignment.lit)).map(|lit| lit.var());
    let names: BTreeMap<i32, String> = vars.map(|var| (var.to_dimacs(), narrator.names.var(var))).collect();

    let mut first_use = vec![usize::MAX; run.clauses.len()];
    for (position, event) in run.events.iter().enumerate().rev() {
        clause_used(narrator, event).into_iter().for_each(|clause| first_use[clause] = position + 1);
    }
    let clauses = run.clauses.iter().zip(first_use).map(|(clause, first_use)| {
        let (since, number) =
            if let Origin::Input(number) = clause.origin { (0, number) } else { (first_use, 0) };
        json!({
            "label": clause.label,
            "lits": numbers(&clause.lits),
            "number": number,
            "since": since,
            "until": clause.dropped_at.map(|event| event + 1),
        })
    });
    let assignments = run.assignments.iter().map(|assignment| {
        json!({
            "lit": assignment.lit.to_dimacs(),
            "level": assignment.level,
            "cause": narrator.cause(assignment),
            "opens": assignment.cause.opens_level(),
            "previous": assignment.previous.map(|previous| previous.0),
        })
    });
    let steps = run.events.iter().map(|event| {
        json!({
            "rule": narrator.rule(event),
            "detail": narrator.detail(event),
            "why": narrator.why(event),
            "line": is_drawn(&event.action).then(|| narrator.line(event)),
            "candidates": narrator.candidates(event),
            "top": event.top.map(|top| top.0),
            "clause": clause_used(narrator, event),
            "pivot": if let Action::Explain { pivot, .. } = event.action { Some(pivot.to_dimacs()) } else { None },
        })
    });
    let tree = search_tree(run)
        .into_iter()
        .map(|node| json!({ "parent": node.parent, "start": node.events.start, "end": node.events.end }));
    let proof = run.refutation.iter().enumerate().map(|(position, line)| {
        let [label, clause, source] = narrator.resolution(position);
        json!({ "label": label, "clause": clause, "source": source, "since": line.event + 1, "again": line.repeats.is_some() })
    });
    let procedure = match run.procedure {
        Procedure::Dpll => "dpll",
        Procedure::Cdcl => "cdcl",
        Procedure::DavisPutnam => "dp",
        Procedure::LocalSearch => "walk",
    };
    json!({
        "solver": run.solver,
        "procedure": procedure,
        "proof": proof.collect::<Value>(),
        "proofSize": narrator.proof_size(),
        "totals": narrator.totals(),
        "verdict": narrator.verdict(),
        "cut": run.cut,
        "notes": narrator.notes(),
        "names": names,
        "clauses": clauses.collect::<Value>(),
        "assignments": assignments.collect::<Value>(),
        "steps": steps.collect::<Value>(),
        "tree": tree.collect::<Value>(),
        "graphs": run.graphs.iter().map(|conflict| graph(narrator, conflict)).collect::<Value>(),
    })
}

/// The `Graph` of `page/common.js`. The conflict is the last node.
fn graph(narrator: Narrator, graph: &Graph) -> Value {
    let run = narrator.run;
    let positions = |nodes: &[AssignmentRef]| -> Vec<usize> {
        nodes.iter().filter_map(|node| graph.nodes.binary_search(node).ok()).collect()
    };
    let nodes = graph.nodes.iter().map(|&node| {
        json!({
            "lit": run[node].lit.to_dimacs(),
            "name": narrator.node(&run[node]),
            "cause": narrator.cause(&run[node]),
            "opens": run[node].cause.opens_level(),
            "sources": positions(graph.sources(&run[node])),
            "uip": graph.is_uip(node),
            "beyond": graph.on_conflict_side(node, &run.assignments),
        })
    });
    let conflict = json!({
        "lit": 0,
        "name": "conflict",
        "cause": format!("in {}", run[graph.clause].label),
        "opens": false,
        "sources": positions(&graph.falsifiers),
        "uip": false,
        "beyond": graph.cut.is_some(),
    });
    json!({
        "step": graph.event + 1,
        "level": graph.level,
        "learnStep": graph.cut.map(|cut| cut.event + 1),
        "finding": narrator.finding(graph),
        "size": graph.nodes.len() + 1,
        "nodes": (graph.nodes.len() < MOST_NODES).then(|| nodes.chain([conflict]).collect::<Value>()),
    })
}

fn clause_used(narrator: Narrator, event: &Event) -> Option<usize> {
    let clause = match event.action {
        Action::Assign(assignment) => match narrator.run[assignment].cause {
            Cause::Reason(reason) => Some(reason),
            _ => None,
        },
        Action::Conflict(clause) | Action::Learn { clause, .. } => Some(clause),
        Action::Explain { reason: clause, .. } | Action::Back { asserts: clause, .. } => clause,
        Action::Walk(Walk::Flip { taken: clause, .. })
        | Action::Elimination(Elimination::Resolve { resolvent: clause, .. }) => clause,
        Action::Elimination(Elimination::Subsume(clause)) => Some(clause),
        _ => None,
    };
    clause.map(|clause| clause.0)
}

fn numbers(lits: &[Lit]) -> Vec<i32> {
    lits.iter().map(|lit| lit.to_dimacs()).collect()
}
