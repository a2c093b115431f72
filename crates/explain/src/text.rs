//! A run as plain text: DPLL as an indented search tree, CDCL as a table of rules beside the trail, and the
//! other procedures as a list.
//!
//! Invariant: every step has one numbered line, and neither depth nor a long trail makes a line grow without bound.

use crate::assignment::{AssignmentRef, Cause};
use crate::clauses::{MOST_LISTED, Origin};
use crate::graph::Graph;
use crate::narrate::Narrator;
use crate::run::{Action, Event};
use crate::tree::search_tree;
use crate::{Explanation, Procedure};
use std::io::{self, Write};

/// The tree is indented no further than this many levels.
const DEEPEST: usize = 24;
/// The trail's column begins at most this far after the rule's.
const WIDEST_DETAIL: usize = 44;
/// A trail is abridged, from its start, to about this many characters.
const WIDEST_TRAIL: usize = 56;
/// A clause set goes on in a new line after about this many characters.
const WIDEST_SET: usize = 80;

pub(crate) fn write(explanation: &Explanation, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "{}\n{}", explanation.title, explanation.size())?;
    if explanation.cnf.num_clauses() <= MOST_LISTED {
        for (position, clause) in explanation.cnf.clauses().enumerate() {
            let label = explanation.names.label(Origin::Input(position + 1));
            writeln!(out, "  {label:<4} {}", explanation.names.clause(clause))?;
        }
    }
    explanation.definitions().iter().try_for_each(|line| writeln!(out, "  {line}"))?;
    for narrator in explanation.narrators() {
        writeln!(out, "\n== {} ==", narrator.run.solver)?;
        match narrator.run.procedure {
            Procedure::Dpll => tree(narrator, explanation.brief, out)?,
            Procedure::Cdcl => table(narrator, out)?,
            Procedure::DavisPutnam | Procedure::LocalSearch => list(narrator, explanation.brief, out)?,
        }
        if !explanation.brief {
            refutation(narrator, out)?;
        }
        writeln!(out)?;
        summary(narrator, out)?;
    }
    Ok(())
}

pub(crate) fn summary(narrator: Narrator, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "{}, {}", narrator.run.solver, narrator.totals())?;
    narrator.notes().iter().try_for_each(|note| writeln!(out, "{note}"))?;
    writeln!(out, "{}", narrator.verdict())
}

fn tree(narrator: Narrator, brief: bool, out: &mut dyn Write) -> io::Result<()> {
    let nodes = search_tree(narrator.run);
    let mut last_child = vec![0; nodes.len()];
    for (index, node) in nodes.iter().enumerate() {
        node.parent.into_iter().for_each(|parent| last_child[parent] = index);
    }
    // Each node's depth, and what its lines after the first begin with.
    let mut margins: Vec<(usize, String)> = Vec::new();
    for (index, node) in nodes.iter().enumerate() {
        let (depth, first, rest) =
            match node.parent.map(|parent| (&margins[parent], last_child[parent] == index)) {
                None => (0, String::new(), String::new()),
                Some(((depth, margin), _)) if *depth >= DEEPEST => {
                    (depth + 1, format!("{margin}[{}] ", depth + 1), margin.clone())
                }
                Some(((depth, margin), true)) => (depth + 1, format!("{margin}└─ "), format!("{margin}   ")),
                Some(((depth, margin), false)) => (depth + 1, format!("{margin}├─ "), format!("{margin}│  ")),
            };
        for position in node.events.clone() {
            step(narrator, position, if position == node.events.start { &first } else { &rest }, out)?;
            if !brief {
                clause_set(narrator, position, &rest, out)?;
            }
        }
        margins.push((depth, rest));
    }
    Ok(())
}

fn list(narrator: Narrator, brief: bool, out: &mut dyn Write) -> io::Result<()> {
    for (position, event) in narrator.run.events.iter().enumerate() {
        step(narrator, position, "", out)?;
        if !brief {
            narrator.candidates(event).iter().try_for_each(|line| below_a_step("", line, out))?;
            clause_set(narrator, position, "", out)?;
        }
    }
    Ok(())
}

fn step(narrator: Narrator, position: usize, margin: &str, out: &mut dyn Write) -> io::Result<()> {
    let event = &narrator.run.events[position];
    let line =
        format!("{:>4}  {margin}{:<9}  {}", position + 1, narrator.rule(event), narrator.detail(event));
    writeln!(out, "{}", line.trim_end())
}

fn below_a_step(margin: &str, text: &str, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "      {margin}{:13}{text}", "")
}

fn clause_set(narrator: Narrator, position: usize, margin: &str, out: &mut dyn Write) -> io::Result<()> {
    let Some(clauses) = narrator.clause_set(position) else { return Ok(()) };
    let mut line = String::from("{");
    for (index, clause) in clauses.iter().enumerate() {
        if index > 0 {
            line.push(',');
            if line.chars().count() + clause.chars().count() > WIDEST_SET {
                below_a_step(margin, &std::mem::take(&mut line), out)?;
            }
            line.push(' ');
        }
        line += clause;
    }
    below_a_step(margin, &(line + "}"), out)
}

fn refutation(narrator: Narrator, out: &mut dyn Write) -> io::Result<()> {
    let lines: Vec<_> =
        (0..narrator.run.refutation.len()).map(|position| narrator.resolution(position)).collect();
    let Some(width) = lines.iter().map(|[_, clause, _]| clause.chars().count()).max() else { return Ok(()) };
    let width = width.min(WIDEST_DETAIL);
    writeln!(out, "\n      The tree as a proof: {}", narrator.proof_size())?;
    lines
        .iter()
        .try_for_each(|[label, clause, source]| writeln!(out, "        {label:<4} {clause:width$}  {source}"))
}

fn table(narrator: Narrator, out: &mut dyn Write) -> io::Result<()> {
    let run = narrator.run;
    let changes_trail = |event: &Event| matches!(event.action, Action::Assign(_) | Action::Back { .. });
    let widths = run.events.iter().filter(|event| changes_trail(event));
    let width =
        widths.map(|event| narrator.detail(event).chars().count()).max().unwrap_or(0).min(WIDEST_DETAIL);
    if !run.events.is_empty() {
        writeln!(out, "step  rule       {:width$}  trail (• opens a level)", "")?;
    }
    let mut graphs = run.graphs.iter().enumerate().peekable();
    for (position, event) in run.events.iter().enumerate() {
        let trail = if changes_trail(event) { trail(narrator, event.top) } else { String::new() };
        let (rule, detail) = (narrator.rule(event), narrator.detail(event));
        writeln!(out, "{}", format!("{:>4}  {rule:<9}  {detail:width$}  {trail}", position + 1).trim_end())?;
        let analysed = |graph: &Graph| graph.cut.map_or(graph.event, |cut| cut.event) <= position;
        if let Some((index, due)) = graphs.next_if(|(_, graph)| analysed(graph)) {
            graph(narrator, index + 1, due, out)?;
            if position + 1 < run.events.len() {
                writeln!(out)?;
            }
        }
    }
    Ok(())
}

fn trail(narrator: Narrator, top: Option<AssignmentRef>) -> String {
    let mut words = Vec::new();
    let mut width = 0;
    for assignment in narrator.run.trail(top) {
        let opens = if assignment.cause.opens_level() { "• " } else { "" };
        let mark = match assignment.cause {
            Cause::Unreported => "?".into(),
            _ if assignment.late => format!("@{}", assignment.level),
            _ => String::new(),
        };
        let word = format!("{opens}{}{mark}", narrator.names.lit(assignment.lit));
        width += word.chars().count() + 1;
        if width > WIDEST_TRAIL && !words.is_empty() {
            words.push("…".into());
            break;
        }
        words.push(word);
    }
    words.reverse();
    if words.is_empty() { "(empty)".into() } else { words.join(" ") }
}

fn graph(narrator: Narrator, number: usize, graph: &Graph, out: &mut dyn Write) -> io::Result<()> {
    let run = narrator.run;
    let names = graph.nodes.iter().map(|&node| narrator.node(&run[node]).chars().count());
    let width = names.max().unwrap_or(0).max("conflict".len());
    let row = |name: &str, cause: String, sources: &[AssignmentRef]| {
        let sources: Vec<_> = sources.iter().map(|&source| run[source].lit).collect();
        let from = if sources.is_empty() { "" } else { " from " };
        format!("        {name:width$}  {cause}{from}{}", narrator.names.list(&sources, ", ", usize::MAX))
    };
    let rows = |nodes: &[AssignmentRef], out: &mut dyn Write| {
        nodes.iter().try_for_each(|&node| {
            let line = row(&narrator.node(&run[node]), narrator.cause(&run[node]), graph.sources(&run[node]));
            writeln!(out, "{line}{}", if graph.is_uip(node) { "  ◀ 1-UIP" } else { "" })
        })
    };
    let (conflict_side, reason_side): (Vec<_>, Vec<_>) =
        graph.nodes.iter().partition(|&&node| graph.on_conflict_side(node, &run.assignments));
    writeln!(out, "\n      Implication graph of conflict {number}, at level {}", graph.level)?;
    rows(&reason_side, out)?;
    if graph.cut.is_some() {
        writeln!(out, "        - - - - - - cut - - - - - -")?;
    }
    rows(&conflict_side, out)?;
    writeln!(out, "{}", row("conflict", format!("in {}", run[graph.clause].label), &graph.falsifiers))?;
    narrator.finding(graph).map_or(Ok(()), |finding| writeln!(out, "      {finding}"))
}
