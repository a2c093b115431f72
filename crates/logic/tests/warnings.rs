//! Atoms that look like something else get a warning with what was meant, and ordinary atoms get none.

use backjump_logic::{Formula, warnings};

/// The suggestion of the only warning, which is a formula that needs no warning itself.
#[track_caller]
fn suggestion(text: &str) -> String {
    Formula::parse(text).unwrap();
    let found = warnings([text]);
    assert_eq!(found.len(), 1, "{text}: {found:?}");
    let meant = found[0].suggestion();
    assert!(found[0].to_string().contains(found[0].atom()) && found[0].to_string().contains(meant));
    assert!(Formula::parse(meant).is_ok() && warnings([meant]).is_empty(), "{text}: {meant}");
    meant.into()
}

#[test]
fn calls_of_operators() {
    for (text, meant) in [
        ("at_most(1, p, q) & p & q", "atmost(1, p, q)"),
        ("At_Least(p, q, r, 2)", "atleast(2, p, q, r)"),
        ("AtMostOne(p, q)", "atmost(1, p, q)"),
        ("exactly_one_of(p, on(a, b))", "exactly(1, p, on(a,b))"),
        ("atleast2(p, q, r)", "atleast(2, p, q, r)"),
        ("amo(p, q)", "atmost(1, p, q)"),
        ("sum(p, q) = 1 & p & q", "exactly(1, p, q)"),
        ("majority(p, q, r) & p & q & r", "atleast(2, p, q, r)"),
        ("nand(p, q) & p & q", "!(p & q)"),
        ("NOR[p, q, r]", "!(p | q | r)"),
        ("nand2(p, q) = 0", "!(!(p & q))"),
        ("xnor(p, q)", "p <-> q"),
        ("Equivalent(p, q) & p & !q", "p <-> q"),
        ("Equivalent(p, q, r)", "p & q & r | !p & !q & !r"),
        ("eq(p, q) & p & !q", "p <-> q"),
        ("z3.Implies(p, q)", "p -> q"),
        ("and_(p, q)", "p & q"),
        ("logical_or(p, q)", "p | q"),
        ("neg(p) & p", "!p"),
        ("ITE(p, q, 0)", "(p -> q) & (!p -> false)"),
        ("r = and(p, q)", "r <-> (p & q)"),
        ("n\u{43e}t(p)", "!p"),
    ] {
        assert_eq!(suggestion(text), meant);
    }
}

#[test]
fn truth_values_and_equations() {
    for (text, meant) in [
        ("p = true & !p", "p"),
        ("on(a) = False", "!on(a)"),
        ("p=1 & !p", "p"),
        ("p=0", "!p"),
        ("p=1 & !p & x=2", "p"),
        ("p=F & p", "!p"),
        ("p=yes & !p", "p"),
        ("rain = wet & rain & !wet", "rain <-> wet"),
        ("p = q & !q", "p <-> q"),
        ("p & F", "false"),
        ("!T", "true"),
        ("p & bot", "false"),
        ("ｆａｌｓｅ", "false"),
    ] {
        assert_eq!(suggestion(text), meant);
    }
    assert_eq!(warnings(["p=1 & p=0"]).len(), 2);
}

#[test]
fn misleading_letters() {
    for (text, meant) in [
        ("p\u{304} & p", "!p"),
        ("ā & a", "!a"),
        ("a\u{304} & a", "!a"),
        ("Ā1 & A1", "!A1"),
        ("ȳ_in(2) & y_in(2)", "!y_in(2)"),
        ("rain\u{304} & rain", "!rain"),
        ("x\u{2c9} & x", "!x"),
        ("x\u{304} | y", "!x"),
        ("not_ready & ready", "!ready"),
        ("notp & p", "!p"),
        ("PvQ & !P & !Q", "P | Q"),
        ("a.b & !a & b", "a & b"),
        ("p & !\u{440}", "p"),
        ("\u{391} & !\u{410}", "\u{391}"),
        ("x₁ & !x1", "x1"),
        ("𝑝 & !p", "p"),
        ("x' & !x’", "x'"),
        ("ab & !a\u{200d}b", "ab"),
    ] {
        assert_eq!(suggestion(text), meant);
    }
}

#[test]
fn notation_with_two_uses() {
    for (text, meant) in [
        ("Γ = {p, ¬q}", "p & !q"),
        ("C1 = A ∨ B; A", "C1: A"),
        ("A\u{305}B\u{305} & A & B", "!A & !B"),
        ("x1x\u{305}2", "x1 & !x2"),
        ("(wet when rain)", "(wet & rain)"),
    ] {
        assert_eq!(suggestion(text), meant);
    }
    let found = warnings(["F := a ∧ b; ¬F"]);
    assert!(found.len() == 1 && found[0].to_string().contains("does not define"), "{found:?}");
}

#[test]
fn ordinary_atoms_are_quiet() {
    for text in [
        "{p, q}; {!p}",
        "{p, q, p -> r}",
        "F: r\u{305}a\u{305}i\u{305}n\u{305} | x\u{305}1 | x\u{305}_i",
        "mode = ok | a; x = 2 | b; (on a b); (not (open v1))",
        "flow(V1) & V1 & mode(E1) = ok & power(V1) = on & x' & x & p & P",
        "Rīga & Riga & kāzas & kazas & ū & é & e & ñ & n & дождь & α & a & ρ & p & ν & v & x₁",
        "exactly(1, x=0, x=1, x=2) & cell(1,1)=1 & grade=F & grade=A & answer=yes & x = y",
        "A & B & C & D & E & F & R & S & T & t & f & top & bottom",
        "on(top(a), b) & equal(a, b) & odd(3) & nand(g1) & all(men) & x[2][3] & or_gate(a, b) & nor(1, 2)",
        "order(a, b) & android(a, b) & notify(a) & not_ready & notice & ice & exact_match(a, b) & type(g1) = nand",
        "valve & have & v1 & engine.txt & count(sheep) = 3",
        r#""nand(p,q)" & "p=true" & p & "F" # nand(p, q)"#,
    ] {
        Formula::parse(text).unwrap();
        assert_eq!(warnings([text]), [], "{text}");
    }
}

#[test]
fn texts_are_judged_together_and_each_atom_once() {
    assert_eq!(warnings(["ā | ā", "a", "ā"]).len(), 1);
    let wide: Vec<u8> = "nand(p, q)".encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(warnings([wide])[0].atom(), "nand(p,q)");
}
