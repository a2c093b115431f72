//! The results as one HTML page.
//!
//! Invariant: users' text reaches the page only through [`Markup`], and never inside a script or a style.
//! The page's security policy forbids it to load anything.

use crate::text::{Markup, shorten, thousands};
use crate::{Chart, Measure, Results, Run, Status};
use std::collections::BTreeSet;
use std::fmt::{self, Display, Formatter};

const HEAD: &str = concat!(
    r#"<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<style>
"#,
    include_str!("page.css"),
    "</style>"
);

/// Below this many seconds, a time is mostly that of starting a process.
const SHORTEST_TELLING: f64 = 0.05;
/// Times and memory within this factor of each other are a tie.
const NOISE: f64 = 1.1;

impl Results {
    /// What a page should open on: time, unless most runs are too short to tell and every solver counts its decisions.
    pub fn telling_measure(&self) -> Measure {
        let counted = (0..self.entrants.len()).all(|solver| self.reports(solver, Measure::Decisions));
        if self.times_are_noise() && counted { Measure::Decisions } else { Measure::Time }
    }

    fn times_are_noise(&self) -> bool {
        let is_short =
            |solver| self.median(solver, Measure::Time).is_some_and(|time| time < SHORTEST_TELLING);
        (0..self.entrants.len()).all(is_short)
    }

    /// Whether the instances come in three sizes or more, and their file names differ only in numbers.
    fn is_series(&self) -> bool {
        let sizes: BTreeSet<usize> = self.column(0).map(|run| run.variables).collect();
        let words =
            |name: &str| name.rsplit('/').next().unwrap_or(name).replace(|c: char| c.is_ascii_digit(), "");
        sizes.len() >= 3 && self.column(0).map(|run| words(&run.instance)).collect::<BTreeSet<_>>().len() == 1
    }

    /// A self-contained page with the scores, the plots and a sortable table. It opens on `measure`.
    pub fn html(&self, measure: Measure, title: Option<&str>) -> String {
        Page { results: self, measure, title: title.unwrap_or("Solver comparison") }.to_string()
    }
}

struct Page<'a> {
    results: &'a Results,
    measure: Measure,
    title: &'a str,
}

impl Display for Page<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "{HEAD}\n<title>{0}</title>\n<h1>{0}</h1>", Markup(self.title))?;
        self.verdict(f)?;
        self.summary(f)?;
        self.controls(f)?;
        self.per_measure(f, Self::plots)?;
        writeln!(f, r#"<h2>Runs</h2><div class="controls"><label>Instances named "#)?;
        writeln!(f, r#"<input id="filter" type="search"></label></div><div id="runs">"#)?;
        self.per_measure(f, Self::runs)?;
        writeln!(f, "</div><h2>Commands</h2><dl>")?;
        for entrant in &self.results.entrants {
            writeln!(f, "<dt>{}<dd><code>{}</code>", Markup(&entrant.name), Markup(&entrant.description()))?;
        }
        writeln!(f, "</dl>\n<script>\n{}</script>\n</html>", include_str!("page.js"))
    }
}

impl Page<'_> {
    fn verdict(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let results = self.results;
        writeln!(f, "<p>{}. {}</p>", results.setting(), results.verdict())?;
        let list = |test: fn(Status) -> bool| -> Vec<String> {
            results.runs().filter(|run| test(run.status)).map(ToString::to_string).collect()
        };
        alarm(f, "Wrong or disputed answers", &list(Status::is_fault))?;
        alarm(f, "Crashes", &list(|status| status == Status::Crash))?;
        alarm(f, "Instances left out", &results.unreadable)
    }

    fn summary(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let measures = [Measure::Time, Measure::Decisions, Measure::Conflicts];
        let mut rows = self.results.summary(&measures);
        // PAR-2 moves up beside `solved`, where a narrow screen still shows it.
        for row in &mut rows {
            let par2 = row.len() - measures.len() - 1;
            row[2..=par2].rotate_right(1);
        }
        open_table(f, rows[0].iter().map(String::as_str))?;
        for row in &rows[1..] {
            write!(f, "<tr>")?;
            row.iter().try_for_each(|cell| write!(f, "<td>{}", Markup(cell)))?;
        }
        writeln!(
            f,
            r#"</table></div><p class="note">PAR-2 is the mean CPU time, with twice the limit for each "#
        )?;
        writeln!(f, "instance not solved. Medians count such an instance as the hardest.")?;
        if self.results.times_are_noise() {
            writeln!(f, "Most runs took under {SHORTEST_TELLING} s, where times are noise: compare counts.")?;
        }
        writeln!(f, "</p>")
    }

    fn controls(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let selected = |is| if is { " selected" } else { "" };
        write!(f, r#"<h2>Plots</h2><div class="controls"><label>Measure <select id="measure">"#)?;
        for measure in Measure::ALL {
            write!(
                f,
                r#"<option value="{measure:?}"{}>{}"#,
                selected(measure == self.measure),
                measure.label()
            )?;
        }
        writeln!(f, "</select></label>")?;
        let entrants = &self.results.entrants;
        for (first, id, label) in [(0, "x", "Horizontal"), (1, "y", "Vertical")] {
            write!(f, r#"<label{}>{label} solver <select id="{id}">"#, hidden(entrants.len() < 2))?;
            for (solver, entrant) in entrants.iter().enumerate() {
                let (short, name) = (shorten(&entrant.name, 24), Markup(&entrant.name));
                write!(f, r#"<option value="{}"{}>{name}"#, Markup(&short), selected(solver == first))?;
            }
            writeln!(f, "</select></label>")?;
        }
        writeln!(f, "</div>")
    }

    /// A part of the page once for each measure, all but one hidden.
    fn per_measure(
        &self,
        f: &mut Formatter<'_>,
        part: fn(&Self, &mut Formatter<'_>, Measure) -> fmt::Result,
    ) -> fmt::Result {
        Measure::ALL.into_iter().try_for_each(|measure| {
            writeln!(f, r#"<div data-measure="{measure:?}"{}>"#, hidden(measure != self.measure))?;
            part(self, f, measure)?;
            writeln!(f, "</div>")
        })
    }

    fn plots(&self, f: &mut Formatter<'_>, measure: Measure) -> fmt::Result {
        let svg = |chart| self.results.svg(chart, measure, None);
        write!(f, r#"<div class="plots">"#)?;
        if self.results.is_series() {
            write!(f, "<div>{}</div>", svg(Chart::Scaling))?;
        }
        write!(f, "<div>{}</div>", svg(Chart::Cactus))?;
        if self.results.entrants.len() > 1 {
            write!(f, r#"<div class="scatter">{}</div>"#, svg(Chart::Scatter))?;
        }
        writeln!(f, "</div>")
    }

    fn runs(&self, f: &mut Formatter<'_>, measure: Measure) -> fmt::Result {
        let results = self.results;
        writeln!(
            f,
            r#"<p class="note">Showing {}; the least is marked where it stands out. A heading sorts.</p>"#,
            measure.label()
        )?;
        let solvers = results.entrants.iter().map(|entrant| entrant.name.as_str());
        open_table(f, ["instance", "variables", "clauses", "answer"].into_iter().chain(solvers))?;
        for (row, name) in results.rows.iter().zip(results.short_names()) {
            let [variables, clauses] =
                [row[0].variables, row[0].clauses].map(|count| thousands(count as f64));
            let answer = row
                .iter()
                .find(|run| run.status.is_solved())
                .map_or("open".into(), |it| it.status.to_string());
            write!(f, "<tr><td>{}<td>{variables}<td>{clauses}<td>{answer}", Markup(name))?;
            let winning = winning_effort(row, measure);
            for run in row {
                let effort = run.effort(measure);
                if !run.status.is_solved() {
                    write!(f, r#"<td class="{0}" title="{1}">{0}"#, run.status, Markup(&run.note))?;
                } else if effort.is_some() && effort == winning {
                    write!(f, r#"<td class="best">{}"#, measure.format(effort))?;
                } else {
                    write!(f, "<td>{}", measure.format(effort))?;
                }
            }
            writeln!(f)?;
        }
        writeln!(f, "</table></div>")
    }
}

/// The least effort on an instance, if it differs from the next by more than noise.
fn winning_effort(row: &[Run], measure: Measure) -> Option<f64> {
    let efforts = || row.iter().filter_map(|run| run.effort(measure));
    let least = efforts().reduce(f64::min)?;
    let next = efforts().filter(|&effort| effort > least).reduce(f64::min)?;
    let stands_out = match measure {
        Measure::Time => next >= SHORTEST_TELLING && next > NOISE * least,
        Measure::Memory => next > NOISE * least,
        _ => true,
    };
    stands_out.then_some(least)
}

fn hidden(is: bool) -> &'static str {
    if is { " hidden" } else { "" }
}

fn alarm(f: &mut Formatter<'_>, heading: &str, items: &[String]) -> fmt::Result {
    if items.is_empty() {
        return Ok(());
    }
    writeln!(f, r#"<div class="alarm"><p><b>{heading}: {}</b></p><ul>"#, items.len())?;
    items.iter().try_for_each(|item| writeln!(f, "<li>{}", Markup(item)))?;
    writeln!(f, "</ul></div>")
}

fn open_table<'a>(f: &mut Formatter<'_>, mut headings: impl Iterator<Item = &'a str>) -> fmt::Result {
    write!(f, r#"<div class="scroll"><table><thead><tr>"#)?;
    headings.try_for_each(|heading| write!(f, "<th><button>{}</button>", Markup(heading)))?;
    writeln!(f, "<tbody>")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::results::tests::{MODEL, results};

    fn timed(seconds: [f64; 2]) -> Results {
        let output = format!("c decisions: 7\n{MODEL}");
        let mut results = results(["a", "b"], &[("f", [&output, &output])]);
        results.rows[0].iter_mut().zip(seconds).for_each(|(run, seconds)| run.cpu_seconds = seconds);
        results
    }

    #[test]
    fn noise_is_not_ranked() {
        let cases = [[0.002, 0.003], [1.0, 1.05], [1.0, 2.0], [0.003, 0.5]].map(timed);
        let marks =
            cases.each_ref().map(|results| results.html(Measure::Time, None).matches("\"best\"").count());
        assert_eq!(marks, [0, 0, 1, 1]);
        let measures = cases.each_ref().map(Results::telling_measure);
        assert_eq!(measures, [Measure::Decisions, Measure::Time, Measure::Time, Measure::Time]);
    }

    #[test]
    fn only_a_series_gets_the_scaling_plot() {
        for (names, is_series) in [(["c-1", "c-2", "c-10"], true), (["c-1", "c-2", "d-3"], false)] {
            let mut results = results(["a", "b"], &names.map(|name| (name, [MODEL, MODEL])));
            results.rows.iter_mut().zip(1..).for_each(|(row, size)| row[0].variables = size);
            assert_eq!(results.html(Measure::Time, None).contains("Effort against size"), is_series);
        }
    }
}
