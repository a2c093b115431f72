//! What one solver of a team keeps between its slices of search, and the messages that it sends and receives.
//!
//! The leader alone simplifies the irredundant clauses, and sends the result to its followers. So that work is done
//! once, and all have nearly the same variables, without which they could not use each other's clauses.
//!
//! Invariant: a follower adopts only snapshots of its own leader, each later than the formula that it has.

use crate::formula::{Batch, Formula};
use std::sync::Arc;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Role {
    /// Not in a team.
    #[default]
    Alone,
    /// A leader that has no follower yet.
    Founder,
    Leader,
    Follower,
}

/// What a solver has to tell after one slice.
pub struct Message {
    /// Tells the solvers of one team from all others.
    badge: Arc<()>,
    pub clauses: Batch,
    snapshot: Option<Box<Formula>>,
    /// The ticks that the leader expects to spend in the round that it begins now; otherwise 0.
    pub absence: u64,
}

#[derive(Clone, Default)]
pub struct Team {
    pub role: Role,
    badge: Arc<()>,
    inbox: Vec<Arc<Message>>,
    /// Of a follower, the leader's rounds that its formula has been through.
    edition: u64,
    /// Of a leader, what the next message will have.
    snapshot: Option<Box<Formula>>,
    absence: u64,
    announced: bool,
}

impl Team {
    pub fn found() -> Self {
        Self { role: Role::Founder, ..Self::default() }
    }

    pub fn leads(&self) -> bool {
        matches!(self.role, Role::Founder | Role::Leader)
    }

    pub fn is_with(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.badge, &other.badge)
    }

    /// Leaves the team.
    pub fn leave(&mut self, formula: &mut Formula) {
        if let Some(unsent) = std::mem::take(self).snapshot {
            formula.release(*unsent);
        }
        formula.stop_sharing();
    }

    /// The part of a new follower, whose formula is a copy of this solver's.
    pub fn recruit(&mut self, formula: &mut Formula) -> Self {
        if self.role == Role::Founder {
            self.role = Role::Leader;
            formula.start_sharing();
        }
        let edition = if self.leads() { formula.counters.simplifications } else { self.edition };
        Self { role: Role::Follower, badge: self.badge.clone(), edition, ..Self::default() }
    }

    /// Whether a leader must first pause to tell that a round of about `ticks` is due. It need not the second time.
    pub fn announce(&mut self, ticks: u64) -> bool {
        self.announced = self.leads() && !self.announced;
        self.absence = if self.announced { ticks } else { 0 };
        self.announced
    }

    /// Has the next message carry the leader's formula.
    pub fn publish(&mut self, formula: &mut Formula) {
        if self.role == Role::Leader && !formula.is_refuted() {
            self.snapshot
                .replace(Box::new(formula.snapshot()))
                .into_iter()
                .for_each(|unsent| unsent.retire());
        }
    }

    pub fn send(&mut self, formula: &mut Formula) -> Message {
        let (snapshot, absence) = (self.snapshot.take(), std::mem::take(&mut self.absence));
        Message { badge: self.badge.clone(), clauses: formula.take_shared(), snapshot, absence }
    }

    /// Queues a message. That of a stranger means nothing here, and is dropped.
    pub fn receive(&mut self, message: Arc<Message>) {
        if Arc::ptr_eq(&message.badge, &self.badge) {
            self.inbox.push(message);
        }
    }

    pub fn take_inbox(&mut self) -> Vec<Arc<Message>> {
        std::mem::take(&mut self.inbox)
    }

    /// The formula to adopt, if the message has one that is new to this follower. The last reader gets the snapshot
    /// itself, and the others copies.
    pub fn unpack(&mut self, message: Arc<Message>) -> Option<Formula> {
        let edition = message.snapshot.as_ref()?.counters.simplifications;
        let is_new = self.role == Role::Follower && edition > self.edition;
        self.edition = self.edition.max(edition);
        let shared = match Arc::try_unwrap(message) {
            Ok(message) if is_new => return message.snapshot.map(|snapshot| *snapshot),
            Ok(message) => Arc::new(message),
            Err(shared) => shared,
        };
        let copy = shared.snapshot.as_deref().filter(|_| is_new).map(|snapshot| {
            let mut copy = snapshot.clone();
            copy.join(snapshot);
            copy
        });
        Arc::into_inner(shared)
            .and_then(|message| message.snapshot)
            .into_iter()
            .for_each(|last| last.retire());
        copy
    }
}
