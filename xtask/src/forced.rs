//! Settings that force the detectors and engines to work on a small formula, and a solver that tells what they find.

use crate::certify::Recording;
use crate::settings::{CdclSettings, Settings, StructureSettings, pick};
use backjump::{Note, Options, Solver};
use backjump_core::{Random, Statistics};
use std::sync::mpsc::{self, Receiver};

/// The switch of a method, and the ticks that let it finish most small formulas.
pub(crate) type Method = (&'static str, &'static str);

pub(crate) const DETECTORS: [Method; 3] =
    [("parity", "1000000"), ("counting", "1000000"), ("symmetry", "1000000")];

/// Local search never finishes.
pub(crate) const ENGINES: [Method; 6] = [
    ("simulate", "3000000"),
    ("cover", "3000000"),
    ("lookahead", "3000000"),
    ("ddfw", "20000"),
    ("ordered", "300000"),
    ("twins", "300000"),
];

/// Settings with which a small formula outlasts several rounds of simplification, which followers adopt and
/// propagators must survive.
pub(crate) const EAGER: [(&str, &str); 8] = [
    ("learn", "on"),
    ("simplify", "on"),
    ("simplify_delay", "0"),
    ("simplify_interval", "0"),
    ("simplify_clause_interval", "0"),
    ("simplify_effort", "0"),
    ("eliminate_delay", "0"),
    ("lucky", "off"),
];

/// Mostly with all that the detectors need before the search; else they earn it, in turns that are cut short.
pub(crate) fn detectors(random: &mut Random) -> StructureSettings {
    let advance = pick(random, &["0", "500", "2000", "1000000", "1000000", "1000000"]);
    let effort = pick(random, &["30000", "1000000"]);
    Settings::draw(random).with(&[
        ("structure", "on"),
        ("structure_advance", advance),
        ("structure_effort", effort),
    ])
}

/// These methods alone. If they are to `earn` their ticks they answer in the middle of the search, and else before it.
pub(crate) fn only(random: &mut Random, methods: &[Method], earn: bool) -> StructureSettings {
    let (switch, ticks) = methods[0];
    // Local search spends all that it earns on an unsatisfiable formula.
    let share = if switch == "ddfw" { "2000" } else { "100000" };
    let (advance, effort) = if earn { ("0", share) } else { (ticks, "1") };
    // With ten times this, a tree search may take on a parity formula, whose proof takes minutes and gigabytes.
    let takeover = "1000";
    let mut forced = vec![("structure", "on"), ("structure_eager", "on"), ("engine_takeover", takeover)];
    let is_on = |other| methods.iter().any(|&(switch, _)| switch == other);
    forced.extend(
        DETECTORS.iter().chain(&ENGINES).map(|&(other, _)| (other, if is_on(other) { "on" } else { "off" })),
    );
    forced.extend([("engine_advance", advance), ("engine_effort", effort)]);
    forced.extend([("structure_advance", advance), ("structure_effort", effort)]);
    Settings::draw(random).with(&forced)
}

/// The front door with these settings, and the notes that it will give.
pub(crate) fn solver(
    search: &CdclSettings,
    detection: &StructureSettings,
    proof: Option<&Recording>,
) -> (Solver, Receiver<Note>) {
    let mut solver =
        Solver::with_options(Options::from(search.options()).with_structure(detection.options()));
    if let Some(proof) = proof {
        solver.set_proof(proof.sink()).expect("the solver has no clause yet");
    }
    let notes = listen(&mut solver);
    (solver, notes)
}

pub(crate) fn listen(solver: &mut Solver) -> Receiver<Note> {
    let (sender, receiver) = mpsc::channel();
    solver.on_note(move |note| _ = sender.send(note));
    receiver
}

/// The methods beside the search that have steps in the proof of a one-shot run with these notes.
pub(crate) fn provers(notes: &[Note], statistics: &Statistics) -> Vec<&'static str> {
    let mut provers = Vec::new();
    if notes.iter().any(|note| matches!(note, Note::TwinsFixed(_))) {
        provers.push("twins");
    }
    let has_fired = |counter| statistics.counter(counter) > Some(0);
    match notes.iter().rfind(|note| !matches!(note, Note::RefutedWithoutProof(_) | Note::NeedsVeriPb(_))) {
        Some(Note::ParityRefuted(_)) => provers.push("parity"),
        Some(Note::CountingRefuted(..)) if has_fired("counting_groups") => {
            provers.push("counting with groups")
        }
        Some(Note::CountingRefuted(..)) => provers.push("counting"),
        Some(&Note::Refuted(engine)) => provers.push(engine),
        Some(Note::SymmetryBroken(_)) => {
            let kinds = [
                ("symmetry_clausal_fixes", "clausal fixing"),
                ("symmetry_orbitopal_fixes", "orbitopal fixing"),
                ("symmetry_negation_fixes", "negation fixing"),
                ("symmetry_lex_constraints", "lex-leader clauses"),
            ];
            provers
                .extend(kinds.into_iter().filter(|&(counter, _)| has_fired(counter)).map(|(_, kind)| kind));
        }
        _ => {}
    }
    provers
}
