//! The steps from zone to zone, made finitely many by extrapolation.

use super::ceilings::{Ceiling, Ceilings};
use super::federation::Federation;
use super::nodes::{Key, Nodes};
use super::site::Site;
use super::zone::Zone;
use crate::timed::discrete::{Effect, Layout, Machine};
use crate::timed::formula::Constraint;
use crate::timed::halt::Halt;

pub(in crate::timed) struct Graph<'a> {
    pub(super) layout: &'a Layout<'a>,
    pub(super) machine: Machine<'a>,
    ceilings: &'a Ceilings,
    target: Vec<i32>,
    target_ceilings: Vec<Ceiling>,
}

impl<'a> Graph<'a> {
    pub(in crate::timed) fn new(layout: &'a Layout<'a>, ceilings: &'a Ceilings) -> Self {
        Self { layout, machine: Machine::new(layout), ceilings, target: Vec::new(), target_ceilings: Vec::new() }
    }

    /// The zones that `effect` leads to from `zones`, with `waits` after any delay, but for those
    /// that a listed one includes.
    pub(super) fn arrive(
        &mut self,
        nodes: &mut Nodes<'_>,
        site: &Site,
        effect: &Effect,
        zones: Federation,
        waits: bool,
    ) -> Result<Vec<Key>, Halt> {
        self.target.clone_from(&site.state);
        effect.apply(&mut self.target);
        let (state, mut keys) = (nodes.store_state(&self.target)?, Vec::new());
        for mut zone in zones {
            effect.resets.iter().for_each(|&reset| zone.reset(reset));
            if waits {
                zone.elapse(&effect.stay);
            }
            // Most zones are covered, and those need no extrapolation.
            let Some(zone) = zone.meeting(effect.stay.invariant.iter().copied()) else { continue };
            if nodes.covers_zone(state, &zone) {
                continue;
            }
            self.ceilings.at(self.layout, &self.target, &mut self.target_ceilings);
            for piece in self.split(zone)?.into_iter().filter_map(|piece| self.extrapolated(piece)) {
                keys.push(nodes.key(state, &piece)?);
            }
        }
        Ok(keys)
    }

    /// Pieces in each of which every test of a difference has one answer.
    fn split(&self, zone: Zone) -> Result<Federation, Halt> {
        let mut pieces = Federation::from(zone);
        for &cut in &self.ceilings.differences {
            if pieces.iter().any(|piece| piece.admits(cut) && !piece.implies(cut)) {
                pieces = pieces.map(|piece| {
                    [piece.clone().meeting([cut]), piece.meeting([cut.negated()])].into_iter().flatten()
                })?;
            }
        }
        Ok(pieces)
    }

    /// Extrapolation alone would carry values across the tests of differences.
    fn extrapolated(&self, mut piece: Zone) -> Option<Zone> {
        let side = |&cut: &Constraint| if piece.implies(cut) { cut } else { cut.negated() };
        let sides: Vec<Constraint> = self.ceilings.differences.iter().map(side).collect();
        piece.extrapolate(&self.target_ceilings);
        piece.meeting(sides)
    }
}
