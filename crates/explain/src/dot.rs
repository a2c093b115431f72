//! Runs as one Graphviz graph, with a cluster for each search tree and each implication graph.
//!
//! Invariant: the user's text appears only in quoted labels, through [`escape`]. Identifiers are ours.

use crate::Explanation;
use crate::assignment::AssignmentRef;
use crate::graph::Graph;
use crate::narrate::Narrator;
use crate::run::Action;
use crate::tree::{is_drawn, search_tree};
use std::io::{self, Write};

const DECISION: &str = "#dbe9ff";
const CONFLICT: &str = "#ffd9d6";
const UIP: &str = "#ffe9a8";
const CUT: &str = "#b3261e";

/// A line is abridged after this many characters: Graphviz refuses very long strings and very wide nodes.
const LONGEST_LINE: usize = 300;

pub(crate) fn write(explanation: &Explanation, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "digraph explanation {{")?;
    writeln!(out, "  graph [label=\"{}\", labelloc=t, fontname=Helvetica];", escape(&explanation.title))?;
    writeln!(out, "  node [shape=box, style=\"rounded,filled\", fillcolor=white, fontname=Helvetica];")?;
    writeln!(out, "  edge [fontname=Helvetica, fontsize=11];")?;
    for (index, narrator) in explanation.narrators().enumerate() {
        let id = format!("r{index}");
        let mut heading = vec![format!("{}: {}", narrator.run.solver, narrator.verdict())];
        heading.extend(narrator.notes());
        writeln!(out, "  subgraph cluster_{id} {{\n    label={};", label(heading, "\\n"))?;
        if narrator.run.graphs.is_empty() {
            tree(narrator, &id, out)?;
        }
        // Graphviz lays sibling clusters out from right to left.
        for (index, conflict) in narrator.run.graphs.iter().enumerate().rev() {
            graph(narrator, &format!("{id}_g{index}"), index + 1, conflict, out)?;
        }
        writeln!(out, "  }}")?;
    }
    writeln!(out, "}}")
}

fn tree(narrator: Narrator, id: &str, out: &mut dyn Write) -> io::Result<()> {
    for (index, node) in search_tree(narrator.run).into_iter().enumerate() {
        let events = &narrator.run.events[node.events];
        let start = node.parent.is_none().then(|| "Start".to_string());
        let lines = events.iter().filter(|event| is_drawn(&event.action)).map(|event| narrator.line(event));
        let failed = events.iter().any(|event| matches!(event.action, Action::Conflict(_)));
        let (label, fill) =
            (label(start.into_iter().chain(lines), "\\l"), if failed { CONFLICT } else { "white" });
        writeln!(out, "    {id}_n{index} [label={label}, fillcolor=\"{fill}\"];")?;
        if let Some(parent) = node.parent {
            writeln!(out, "    {id}_n{parent} -> {id}_n{index};")?;
        }
    }
    Ok(())
}

fn graph(narrator: Narrator, id: &str, number: usize, graph: &Graph, out: &mut dyn Write) -> io::Result<()> {
    let run = narrator.run;
    let beyond = |node| graph.on_conflict_side(node, &run.assignments);
    let heading =
        [format!("Conflict {number}, at level {}", graph.level)].into_iter().chain(narrator.finding(graph));
    writeln!(out, "    subgraph cluster_{id} {{\n      label={};", label(heading, "\\n"))?;
    let nodes = |side: bool, out: &mut dyn Write| {
        graph.nodes.iter().filter(|&&node| beyond(node) == side).try_for_each(|&node| {
            let mut lines = vec![narrator.node(&run[node]), narrator.cause(&run[node])];
            let mut fill = if run[node].cause.opens_level() { DECISION } else { "white" };
            if graph.is_uip(node) {
                lines.push("1-UIP".into());
                fill = UIP;
            }
            writeln!(out, "      {id}_a{} [label={}, fillcolor=\"{fill}\"];", node.0, label(lines, "\\n"))
        })
    };
    nodes(false, out)?;
    if graph.cut.is_some() {
        writeln!(out, "      subgraph cluster_{id}_cut {{")?;
        writeln!(
            out,
            "      label=\"1-UIP cut\"; labelloc=b; style=dashed; color=\"{CUT}\"; fontcolor=\"{CUT}\";"
        )?;
    }
    nodes(true, out)?;
    let conflict = label(["conflict".into(), narrator.clause(graph.clause)], "\\n");
    writeln!(out, "      {id}_conflict [label={conflict}, fillcolor=\"{CONFLICT}\"];")?;
    if graph.cut.is_some() {
        writeln!(out, "      }}")?;
    }
    let mut edges = |sources: &[AssignmentRef], target: &str, target_beyond: bool| {
        sources.iter().try_for_each(|&source| {
            let style =
                if target_beyond && !beyond(source) { format!(" [color=\"{CUT}\"]") } else { String::new() };
            writeln!(out, "      {id}_a{} -> {id}_{target}{style};", source.0)
        })
    };
    for &node in &graph.nodes {
        edges(graph.sources(&run[node]), &format!("a{}", node.0), beyond(node))?;
    }
    edges(&graph.falsifiers, "conflict", graph.cut.is_some())?;
    writeln!(out, "    }}")
}

/// A quoted label, as one string per line joined by `+`. `end` is `\n` to centre lines, `\l` to set them left.
fn label(lines: impl IntoIterator<Item = String>, end: &str) -> String {
    lines.into_iter().map(|line| format!("\"{}{end}\"", escape(&line))).collect::<Vec<_>>().join(" + ")
}

/// Graphviz expands `\N` and the like, and also HTML entities, inside a quoted label.
fn escape(text: &str) -> String {
    let mut kept: String = text.chars().take(LONGEST_LINE).collect();
    if kept.len() < text.len() {
        kept.push('…');
    }
    kept.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}
