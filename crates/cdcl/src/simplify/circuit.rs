//! The gate network of a formula in topological order, and the classes of signals that simulation cannot tell apart.
//!
//! This only proposes equivalences, so a gate that is missed or turned the wrong way round costs time, never truth.
//!
//! Invariant: a node's inputs and its leader come before it, and node 0 is the constant false. A node and its leader
//! have had equal values, up to `inverted`, in every pattern so far.

use super::congruence::{FALSE, TRUE, resolve};
use super::equivalences::Equivalences;
use super::gates::{Fanouts, Function, GateId, Gates};
use crate::formula::Formula;
use crate::lit::{Lit, Var};
use crate::table::Table;
use rustc_hash::FxHashMap;
use std::cmp::Reverse;

/// The position of a node in the topological order.
pub type NodeId = u32;
const NO_NODE: NodeId = NodeId::MAX;
const NO_GATE: GateId = GateId::MAX;

#[derive(Clone, Copy)]
struct Node {
    /// The literal that the node computes.
    lit: Lit,
    gate: GateId,
    function: Function,
    /// Where its inputs end.
    end: u32,
    /// Its value in the very first pattern.
    inverted: bool,
}

pub struct Circuit {
    nodes: Table<NodeId, Node>,
    /// Twice a node, plus one if it is read negated.
    inputs: Table<usize, u32>,
    node_of: Table<Var, NodeId>,
    /// The node's value in 64 patterns.
    words: Table<NodeId, u64>,
    leaders: Table<NodeId, NodeId>,
    simulated: bool,
}

/// How a variable is the output of gates, from the likeliest primary input to the least likely.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Definition {
    None,
    /// Only of XORs, which have no direction.
    Undirected,
    Directed,
}

/// Which gates read which classes of variables, for putting the gates in topological order.
struct Wiring {
    readers: Fanouts,
    /// For each gate, its inputs that have no node yet.
    waiting: Table<GateId, u32>,
    definitions: Table<Var, Definition>,
}

impl Wiring {
    fn new(formula: &Formula, gates: &Gates, equivalences: &Equivalences) -> Self {
        let vars = formula.vars.len();
        let mut wiring = Self {
            readers: Fanouts::new(vars),
            waiting: Table::filled(gates.ids().len(), 0),
            definitions: Table::filled(vars, Definition::None),
        };
        let class_of = |lit| Some(resolve(formula, equivalences, lit).var()).filter(|&var| var != TRUE.var());
        for id in gates.ids() {
            let gate = gates.get(id);
            let inputs = || gate.inputs.iter().filter_map(|&lit| class_of(lit));
            let Some(output) = class_of(gate.output) else { continue };
            if inputs().any(|input| input == output) {
                continue;
            }
            let definition =
                if gate.function == Function::Xor { Definition::Undirected } else { Definition::Directed };
            wiring.definitions[output] = wiring.definitions[output].max(definition);
            for input in inputs() {
                wiring.readers.push(input, id);
                wiring.waiting[id] += 1;
            }
        }
        wiring
    }

    /// The variables that gates read: those that no gate defines, and the others, of which some must be taken as inputs
    /// where gates form a cycle. A learned clause can make them do so. The most read signal is then the likeliest input.
    fn inputs(&self, vars: usize) -> (Vec<Var>, Vec<Var>) {
        let read = Var::all(vars).filter(|&var| self.readers.len(var) > 0);
        let (certain, mut possible): (Vec<Var>, Vec<Var>) =
            read.partition(|&var| self.definitions[var] == Definition::None);
        possible.sort_by_key(|&var| (self.definitions[var], Reverse(self.readers.len(var))));
        (certain, possible)
    }
}

impl Circuit {
    /// Gives each class of variables one gate whose inputs are ready, or else makes it a primary input.
    pub fn new(formula: &mut Formula, gates: &Gates, equivalences: &Equivalences) -> Self {
        let mut circuit = Self::with_constant(formula.vars.len());
        let mut wiring = Wiring::new(formula, gates, equivalences);
        let root_of = |lit| resolve(formula, equivalences, lit);
        let (certain_inputs, possible_inputs) = wiring.inputs(formula.vars.len());

        let first = circuit.nodes().end;
        for var in certain_inputs {
            circuit.push(var.positive(), NO_GATE, Function::And);
        }
        circuit.add_ready_gates(first, gates, &mut wiring, root_of);
        for var in possible_inputs {
            if circuit.node_of[var] == NO_NODE {
                let input = circuit.nodes().end;
                circuit.push(var.positive(), NO_GATE, Function::And);
                circuit.add_ready_gates(input, gates, &mut wiring, root_of);
            }
        }

        formula.counters.ticks += 6 * gates.ids().len() as u64;
        circuit.words.resize(circuit.nodes.len(), 0);
        circuit.leaders.resize(circuit.nodes.len(), 0);
        circuit
    }

    fn with_constant(vars: usize) -> Self {
        let constant = Node { lit: FALSE, gate: NO_GATE, function: Function::Xor, end: 0, inverted: false };
        Self {
            nodes: Table::filled(1, constant),
            inputs: Table::default(),
            node_of: Table::filled(vars, NO_NODE),
            words: Table::default(),
            leaders: Table::default(),
            simulated: false,
        }
    }

    /// Adds the gates that have waited only for the nodes from `next` on, and then those that have waited for these.
    fn add_ready_gates(
        &mut self,
        mut next: NodeId,
        gates: &Gates,
        wiring: &mut Wiring,
        root_of: impl Fn(Lit) -> Lit,
    ) {
        while next < self.nodes().end {
            for id in wiring.readers.of(self.nodes[next].lit.var()) {
                wiring.waiting[id] -= 1;
                let gate = gates.get(id);
                let output = root_of(gate.output);
                if wiring.waiting[id] > 0 || self.node_of[output.var()] != NO_NODE {
                    continue;
                }
                for &input in gate.inputs {
                    let (node, negated) = self.find(root_of(input));
                    self.inputs.push(node << 1 | u32::from(negated));
                }
                self.push(output, id, gate.function);
            }
            next += 1;
        }
    }

    fn push(&mut self, lit: Lit, gate: GateId, function: Function) {
        self.node_of[lit.var()] = self.nodes.len() as NodeId;
        self.nodes.push(Node { lit, gate, function, end: self.inputs.len() as u32, inverted: false });
    }

    /// The node of a literal or constant, and whether it computes the negation.
    fn find(&self, lit: Lit) -> (NodeId, bool) {
        let node = if lit.var() == TRUE.var() { 0 } else { self.node_of[lit.var()] };
        (node, self.nodes[node].lit != lit)
    }

    /// All nodes but the constant, in topological order.
    pub fn nodes(&self) -> std::ops::Range<NodeId> {
        1..self.nodes.len() as NodeId
    }

    /// The gate that computes a variable, unless it is a primary input.
    pub fn gate_of(&self, var: Var) -> Option<GateId> {
        let node = Some(self.node_of[var]).filter(|&node| node != NO_NODE)?;
        Some(self.nodes[node].gate).filter(|&gate| gate != NO_GATE)
    }

    /// A literal of the node, and the literal or constant of an earlier node that it seems to equal.
    pub fn candidate(&self, node: NodeId) -> Option<(Lit, Lit)> {
        let lit = |node: NodeId| self.nodes[node].lit.negated_if(self.nodes[node].inverted);
        Some(self.leaders[node]).filter(|&leader| leader != node).map(|leader| (lit(node), lit(leader)))
    }

    /// Simulates 64 patterns, given by a word for each primary input, and splits the classes.
    /// Returns whether any was split.
    pub fn simulate(&mut self, ticks: &mut u64, mut pattern: impl FnMut(Var) -> u64) -> bool {
        let mut split = FxHashMap::<(NodeId, u64), NodeId>::default();
        let mask = |negate: bool| u64::from(negate).wrapping_neg();
        for id in self.nodes() {
            let node = self.nodes[id];
            let inputs = self.inputs.slice(self.nodes[id - 1].end as usize..node.end as usize);
            let read = |&input: &u32| self.words[input >> 1] ^ mask(input & 1 == 1);
            self.words[id] = match node.function {
                _ if node.gate == NO_GATE => pattern(node.lit.var()),
                Function::And => inputs.iter().map(read).fold(u64::MAX, |all, word| all & word),
                Function::Xor => inputs.iter().map(read).fold(0, |sum, word| sum ^ word),
                Function::Ite => read(&inputs[0]) & read(&inputs[1]) | !read(&inputs[0]) & read(&inputs[2]),
            };
            if !self.simulated {
                self.nodes[id].inverted = self.words[id] & 1 == 1;
            }
            let leader = self.leaders[id];
            if leader != id {
                let word = |id: NodeId| self.words[id] ^ mask(self.nodes[id].inverted);
                if word(id) != word(leader) {
                    self.leaders[id] = *split.entry((leader, word(id))).or_insert(id);
                }
            }
        }
        self.simulated = true;
        *ticks += self.nodes.len() as u64 / 2 + 2 * split.len() as u64;
        !split.is_empty()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::control::{Control, Origin};
    use crate::lit::{UserLit, lit};
    use crate::simplify::budget::Budget;
    use backjump_core::{Interrupt, Limits};

    #[test]
    fn a_cycle_of_gates_is_cut_at_the_most_read_signal() {
        // 1 = 2 ∧ 3 and 4 = 2 ∧ 5, and 2 = 1 ∨ 6 closes a cycle. The lowest number is not the input.
        let mut formula = Formula::default();
        formula.set_arena_limit(usize::MAX);
        for [output, a, b] in [[1, 2, 3], [4, 2, 5], [-2, -1, -6]] {
            for clause in [&[output, -a, -b][..], &[-output, a], &[-output, b]] {
                let clause: Vec<UserLit> =
                    clause.iter().map(|&lit| UserLit::from_dimacs(lit).unwrap()).collect();
                formula.add_input(&clause);
            }
        }
        formula.absorb_input();
        let (limits, interrupt, observer) = (Limits::new(), Interrupt::new(), &mut ());
        let mut control = Control::new(observer, &limits, &interrupt, &Origin::now(&formula.counters));
        let mut budget = Budget::new(&formula, 0, &mut control);
        let gates = Gates::extract(&mut formula, &mut budget);
        let circuit = Circuit::new(&mut formula, &gates, &Equivalences::new(6));
        assert_eq!([1, 2, 4].map(|number| circuit.gate_of(lit(number).var()).is_some()), [true, false, true]);
    }
}
