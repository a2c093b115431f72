//! Whole jobs, with threads for ranks and channels for the network.

use backjump_core::{Cnf, Configurable, Interrupt, Lit, Outcome, Random, Stop};
use backjump_generate::{pigeonhole, random_ksat};
use backjump_mpi::{Error, Event, Network, Settings, Summary, Timings, run};
use std::collections::HashSet;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::{fs, thread};

struct Channels {
    rank: usize,
    senders: Vec<Sender<(usize, Vec<u8>)>>,
    receiver: Receiver<(usize, Vec<u8>)>,
}

impl Network for Channels {
    fn rank(&self) -> usize {
        self.rank
    }

    fn size(&self) -> usize {
        self.senders.len()
    }

    fn send(&mut self, rank: usize, message: &[u8]) {
        self.senders[rank].send((self.rank, message.to_vec())).unwrap();
    }

    fn receive(&mut self) -> Option<(usize, Vec<u8>)> {
        self.receiver.try_recv().ok()
    }
}

/// Runs a rank for each formula and settings, and checks that no message is left over.
fn run_ranks(ranks: &[(&Cnf, &Settings)], observer: &mut dyn FnMut(Event<'_>)) -> Result<Summary, Error> {
    let (senders, receivers): (Vec<_>, Vec<_>) = ranks.iter().map(|_| mpsc::channel()).unzip();
    let connect = |(rank, receiver)| Channels { rank, senders: senders.clone(), receiver };
    let mut networks: Vec<_> = receivers.into_iter().enumerate().map(connect).collect();
    let summary = thread::scope(|scope| {
        let (first, others) = networks.split_first_mut().unwrap();
        for (network, &(cnf, settings)) in others.iter_mut().zip(&ranks[1..]) {
            scope.spawn(move || {
                assert!(run(Arc::new(cnf.clone()), settings, network, &mut |_| {}).unwrap().is_none())
            });
        }
        run(Arc::new(ranks[0].0.clone()), ranks[0].1, first, observer)
    });
    assert!(networks.iter_mut().all(|network| network.receive().is_none()));
    summary.map(Option::unwrap)
}

fn job(cnf: &Cnf, settings: &Settings, ranks: usize) -> Summary {
    run_ranks(&vec![(cnf, settings); ranks], &mut |_| {}).unwrap()
}

fn hard() -> Cnf {
    random_ksat(600, 2800, 3, 1).unwrap()
}

#[test]
fn answers_match_the_sequential_solver_under_every_switch() {
    let (mut satisfiable, mut pruned, mut units, mut resplit) = (0, 0, 0, 0);
    for seed in 0..120 {
        let random = &mut Random::new(seed);
        let vars = 20 + random.below(70);
        let cnf = random_ksat(vars, vars * 43 / 10, 3, seed).unwrap();
        let mut settings = Settings::default();
        (settings.depth, settings.split_conflicts) = (Some(random.below(5)), 1 + random.below(10) as u64);
        [settings.resplit, settings.share, settings.prune, settings.reuse] =
            [(); 4].map(|()| random.below(4) > 0);
        let Summary { outcome, statistics, .. } = job(&cnf, &settings, 1 + random.below(4));
        let mut solver = backjump_cdcl::Solver::new();
        solver.add_cnf(&cnf);
        assert_eq!(outcome.is_unsat(), solver.solve().is_unsat(), "seed {seed}");
        assert!(outcome.is_unsat() || outcome.model().unwrap().satisfies(&cnf));
        let count = |name| statistics.counter(name).unwrap();
        assert!(settings.share || count("units_shared") == 0);
        satisfiable += u64::from(outcome.is_sat());
        pruned += count("cubes_pruned");
        units += count("units_shared");
        resplit += if settings.depth == Some(0) { count("cubes_split") } else { 0 };
    }
    assert!((20..100).contains(&satisfiable) && pruned > 0 && units > 0 && resplit > 0);
}

#[test]
fn a_job_resumes_from_a_torn_journal_without_repeating_a_cube() {
    let (cnf, file) = (pigeonhole(8, 7).unwrap(), tempfile::NamedTempFile::new().unwrap());
    let mut settings = Settings::default();
    (settings.journal, settings.depth) = (Some(file.path().into()), Some(7));
    let mut finished: Vec<Vec<Lit>> = Vec::new();
    let mut record = |event: Event<'_>| {
        if let Event::Refuted(_, cube, _) | Event::Split(_, cube, _) = event {
            finished.push(cube.to_vec());
        }
    };
    assert!(run_ranks(&[(&cnf, &settings); 2], &mut record).unwrap().outcome.is_unsat());
    let text = fs::read_to_string(&file).unwrap();
    let cut = text[..text.len() / 2].rfind('\n').unwrap() + 1;
    fs::write(&file, &text[..cut + 12]).unwrap();
    let kept: HashSet<_> = finished[..text[..cut].matches("\"cube\"").count()].iter().collect();

    let (mut torn, mut started) = (false, Vec::new());
    let resumed = run_ranks(&[(&cnf, &settings); 3], &mut |event| match event {
        Event::Torn => torn = true,
        Event::Started(_, cube) => started.push(cube.to_vec()),
        _ => {}
    });
    assert!(resumed.unwrap().outcome.is_unsat() && torn && kept.len() > 5 && !started.is_empty());
    assert!(started.iter().all(|cube| !kept.contains(cube)));
    assert!(Timings::read(file.path()).unwrap().times().count() > kept.len());

    let again = job(&cnf, &settings, 2);
    assert!(again.outcome.is_unsat() && again.statistics.conflicts == 0);
    let foreign = run_ranks(&[(&pigeonhole(7, 7).unwrap(), &settings); 2], &mut |_| {});
    assert!(matches!(foreign, Err(Error::ForeignJournal(_))));
}

#[test]
fn a_journal_keeps_the_model() {
    let (cnf, file) = (pigeonhole(6, 6).unwrap(), tempfile::NamedTempFile::new().unwrap());
    let mut settings = Settings::default();
    settings.journal = Some(file.path().into());
    let (first, second) = (job(&cnf, &settings, 2), job(&cnf, &settings, 1));
    assert!(first.outcome.is_sat() && first.outcome == second.outcome && second.statistics.decisions == 0);
}

#[test]
fn an_idle_rank_gets_part_of_the_only_cube() {
    let (cnf, interrupt, mut settings) = (hard(), Interrupt::new(), Settings::default());
    (settings.depth, settings.split_conflicts) = (Some(0), u64::MAX);
    settings.limits = settings.limits.with_interrupt(interrupt.clone()).with_conflicts(1_000_000);
    let mut busy = HashSet::new();
    let summary = run_ranks(&[(&cnf, &settings); 2], &mut |event| {
        if matches!(event, Event::Started(rank, _) if busy.insert(rank) && busy.len() == 2) {
            interrupt.trigger();
        }
    });
    assert_eq!(summary.unwrap().outcome, Outcome::Unknown(Stop::Interrupted));
}

#[test]
fn a_limit_on_any_rank_ends_the_job() {
    let none = backjump_core::Limits::new;
    let raised = Interrupt::new();
    raised.trigger();
    for (limits, stop) in [
        (none().with_conflicts(50), Stop::ConflictLimit),
        (none().with_decisions(50), Stop::DecisionLimit),
        (none().with_memory(1), Stop::MemoryLimit),
        (none().with_time(std::time::Duration::ZERO), Stop::TimeLimit),
        (none().with_interrupt(raised), Stop::Interrupted),
    ] {
        let (cnf, free, mut limited) = (hard(), Settings::default(), Settings::default());
        limited.limits = limits;
        for ranks in [[(&cnf, &free), (&cnf, &limited)], [(&cnf, &limited), (&cnf, &free)]] {
            assert_eq!(run_ranks(&ranks, &mut |_| {}).unwrap().outcome, Outcome::Unknown(stop.clone()));
        }
    }
}

#[test]
fn a_wrong_model_is_an_error_and_no_answer() {
    let settings = Settings::default();
    let result = run_ranks(&[(&hard(), &settings), (&Cnf::new(), &settings)], &mut |_| {});
    assert!(matches!(result, Err(Error::Rank(1, cause)) if cause.contains("falsifies")));
}

/// Settings with a journal, and with detection in which these options are set.
fn detecting(journal: &tempfile::NamedTempFile, options: &[(&str, &str)]) -> Settings {
    let (mut settings, mut detection) = (Settings::default(), backjump_structure::Options::default());
    options.iter().for_each(|(name, value)| detection.set(name, value).unwrap());
    (settings.journal, settings.detection) = (Some(journal.path().into()), Some(detection));
    settings
}

const LEX_ONLY: [(&str, &str); 3] =
    [("counting", "off"), ("symmetry_clausal", "off"), ("symmetry_orbitopal", "off")];

#[test]
fn a_detector_answers_before_any_cube() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let summary = job(&pigeonhole(30, 29).unwrap(), &detecting(&file, &[]), 2);
    assert!(summary.outcome.is_unsat() && summary.statistics.conflicts == 0);
    assert_eq!(summary.statistics.counter("counting_refutations"), Some(1));
    let again = job(&pigeonhole(30, 29).unwrap(), &detecting(&file, &[]), 2);
    assert!(again.outcome.is_unsat() && again.statistics.counter("counting_refutations").is_none());
}

#[test]
fn every_rank_breaks_symmetry_and_the_journal_keeps_the_clauses() {
    for pigeons in [14, 15] {
        let (cnf, file) = (pigeonhole(pigeons, 14).unwrap(), tempfile::NamedTempFile::new().unwrap());
        let mut settings = detecting(&file, &LEX_ONLY);
        settings.limits = settings.limits.with_conflicts(50_000);
        let first = job(&cnf, &settings, 3);
        let text = fs::read_to_string(&file).unwrap();
        assert!(text.starts_with("backjump-mpi journal 2 "));
        // Only the clauses are left, and the job could not finish without them.
        fs::write(&file, text.split_inclusive('\n').take(2).collect::<String>()).unwrap();
        settings.detection = None;
        for outcome in [first.outcome, job(&cnf, &settings, 2).outcome] {
            let is_model =
                |model: &backjump_core::Model| model.satisfies(&cnf) && model.num_vars() == cnf.num_vars();
            assert!(if pigeons == 15 { outcome.is_unsat() } else { outcome.model().is_some_and(is_model) });
        }
    }
}

#[test]
fn a_journal_of_version_1_resumes_without_added_clauses() {
    let (cnf, file) = (Cnf::from_clauses([[1, 2]]).unwrap(), tempfile::NamedTempFile::new().unwrap());
    let stored = include_str!("version-1.journal");
    fs::write(&file, stored).unwrap();
    let options = [("symmetry_stray", "on"), ("symmetry_pure", "off"), ("structure_eager", "on")];
    let summary = job(&cnf, &detecting(&file, &options), 2);
    assert!(summary.outcome.is_sat() && summary.statistics.counter("structure_fresh_searches") > Some(0));
    let text = fs::read_to_string(&file).unwrap();
    assert!(text.starts_with(stored) && !text.contains("added"), "{text}");
}

#[test]
fn a_journal_of_version_2_resumes() {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, include_str!("version-2.journal")).unwrap();
    let (mut settings, mut is_resumed) = (Settings::default(), false);
    settings.journal = Some(file.path().into());
    let summary = run_ranks(&[(&pigeonhole(5, 4).unwrap(), &settings)], &mut |event| {
        is_resumed |= matches!(event, Event::Resumed(..));
    });
    assert!(summary.unwrap().outcome.is_unsat() && is_resumed);
    assert!(Timings::read(file.path()).is_ok());
}
