//! The LaTeX commands that formulas in lecture notes are written with.

use crate::Connective::{self, And, Iff, Implies, Or, Xor};

#[derive(Clone, Copy)]
pub(super) enum Command {
    /// It only sets type: a space, the size of a bracket, the start or end of mathematics.
    Layout,
    Not,
    Overline,
    Binary(Connective),
    Constant(bool),
    EmptySet,
    /// The name in the braces that follow is an atom.
    Font,
    Letter(&'static str),
    Set(char),
    LineBreak,
}

/// The command at the start of `text`, and its length. `Err` has the name of one that is not known.
pub(super) fn command(text: &str) -> Option<Result<(Command, usize), &str>> {
    let rest = text.strip_prefix('\\')?;
    let letters = rest.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(rest.len());
    let name = if letters > 0 { &rest[..letters] } else { rest.get(..1)? };
    let command = match name {
        "(" | ")" | "[" | "]" | "," | ";" | ":" | "!" | " " | "quad" | "qquad" | "left" | "right" | "big"
        | "Big" | "bigl" | "bigr" | "Bigl" | "Bigr" | "bigg" | "Bigg" | "displaystyle" => Command::Layout,
        "neg" | "lnot" | "sim" => Command::Not,
        "overline" | "bar" => Command::Overline,
        "land" | "wedge" | "&" => Command::Binary(And),
        "lor" | "vee" => Command::Binary(Or),
        "oplus" | "veebar" => Command::Binary(Xor),
        "to" | "rightarrow" | "Rightarrow" | "longrightarrow" | "Longrightarrow" | "implies" | "supset" => {
            Command::Binary(Implies)
        }
        "iff" | "leftrightarrow" | "Leftrightarrow" | "longleftrightarrow" | "Longleftrightarrow"
        | "equiv" => Command::Binary(Iff),
        "top" => Command::Constant(true),
        "bot" | "perp" | "Box" | "square" => Command::Constant(false),
        "emptyset" | "varnothing" => Command::EmptySet,
        "text" | "textit" | "texttt" | "textsf" | "mathit" | "mathrm" | "mathsf" | "mathtt" | "mathbf" => {
            Command::Font
        }
        "{" | "lbrace" => Command::Set('{'),
        "}" | "rbrace" => Command::Set('}'),
        "\\" => Command::LineBreak,
        _ if letters == 0 => return None,
        _ => match LETTERS.iter().find(|(known, _)| *known == name) {
            Some(&(_, letter)) => Command::Letter(letter),
            None => return Some(Err(name)),
        },
    };
    Some(Ok((command, 1 + name.len())))
}

#[rustfmt::skip]
const LETTERS: [(&str, &str); 38] = [
    ("alpha", "α"), ("beta", "β"), ("gamma", "γ"), ("delta", "δ"), ("epsilon", "ε"),
    ("varepsilon", "ε"), ("zeta", "ζ"), ("eta", "η"), ("theta", "θ"), ("vartheta", "θ"),
    ("iota", "ι"), ("kappa", "κ"), ("lambda", "λ"), ("mu", "μ"), ("nu", "ν"),
    ("xi", "ξ"), ("pi", "π"), ("rho", "ρ"), ("sigma", "σ"), ("tau", "τ"),
    ("upsilon", "υ"), ("phi", "φ"), ("varphi", "φ"), ("chi", "χ"), ("psi", "ψ"),
    ("omega", "ω"), ("Gamma", "Γ"), ("Delta", "Δ"), ("Theta", "Θ"), ("Lambda", "Λ"),
    ("Xi", "Ξ"), ("Pi", "Π"), ("Sigma", "Σ"), ("Upsilon", "Υ"), ("Phi", "Φ"),
    ("Psi", "Ψ"), ("Omega", "Ω"), ("ell", "ℓ"),
];

/// What to say of a command that is not known.
pub(super) fn refusal(name: &str) -> String {
    let hint = match name {
        "forall" | "exists" => "propositional formulas have no quantifiers",
        "bigwedge" | "bigvee" | "dots" | "ldots" | "cdots" => "write out every operand",
        "models" | "vdash" | "vDash" => "give the premises and the conclusion to `entails` one by one",
        "leftarrow" | "Leftarrow" | "gets" => r"swap the sides and write `\to`",
        "cdot" | "times" => r"write `\land` for and",
        "neq" | "ne" => r"write `\neg (x = v)`, or `\oplus` for xor",
        "begin" | "end" => "paste the formulas alone, one to a line",
        _ => r"the connectives are `\neg`, `\land`, `\lor`, `\oplus`, `\to` and `\iff`",
    };
    format!("unexpected `\\{name}`: {hint}")
}
