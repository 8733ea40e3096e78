//! How much can be packed, from trials in a small cell.

use super::settle::Outcome;
use super::space::Space;
use super::Packing;
use crate::error::short;
use crate::geometry::Frame;
use crate::random::stream;
use crate::{Error, Job, Result};

/// The rods of a trial.
const TRIAL: f64 = 600.0;
/// Below this crowding and share of space, rods always fit unless walls are in the way.
const SAFE: [f64; 2] = [8.0, 0.35];

impl<const D: usize> Packing<D> {
    /// The greatest share of the content that is worth a try: no random packing is more crowded, or fills more.
    fn ceiling(&self) -> f64 {
        let (crowding, fraction) = if D == 2 { (24.0, 0.85) } else { (16.0, 0.72) };
        (crowding / self.crowding()).min(fraction / (self.intensity() * self.mean_volume()))
    }

    /// The space itself if it is small or has walls, and otherwise a small cell.
    fn trial_space<'a>(&self, space: Space<'a, D>, level: f64) -> Space<'a, D> {
        let volume = TRIAL / (level * self.intensity());
        if space.volume() < 2.0 * volume || (space.walls.is_some() && space.volume() < 8.0 * volume) {
            return space;
        }
        Space { frame: Frame { lo: [0.0; D], hi: [volume.powf(1.0 / D as f64); D] }, walls: None }
    }

    fn trial(&self, space: Space<D>, level: f64, job: &Job) -> Result<Outcome> {
        Ok(self.attempt((self.trial_space(space, level), None), level, &mut stream(0, 0), &job.nested())?.1)
    }

    /// Refuses what cannot be packed, before much time goes into a large window.
    pub(super) fn check_room(&self, space: Space<D>, job: &Job) -> Result<()> {
        if self.ceiling() < 1.0 {
            return Err(self.refusal(space, self.ceiling(), None, job));
        }
        let intensity = self.intensity();
        let safe = self.crowding() < SAFE[0] && intensity * self.mean_volume() < SAFE[1];
        if safe || intensity * space.volume() < 8.0 * TRIAL {
            return Ok(());
        }
        match self.trial(space, 1.0, job)? {
            Outcome::Clear => Ok(()),
            outcome => Err(self.refusal(space, 1.0, Some(outcome), job)),
        }
    }

    /// The error for rods that do not fit. It names a content, below the share `level` of theirs, that a trial has
    /// packed.
    pub(super) fn refusal(
        &self,
        space: Space<D>,
        mut level: f64,
        mut outcome: Option<Outcome>,
        job: &Job,
    ) -> Error {
        for _ in 0..24 {
            match outcome {
                Some(Outcome::Clear) => break,
                Some(Outcome::Jammed(depth)) => level *= (0.96 - 1.2 * depth).max(0.6),
                Some(Outcome::Unturned) => {
                    return Error::limit(
                        "The rods cannot be turned to the `tensor` in this window. Use a larger one, or another tensor.",
                    )
                }
                None => {}
            }
            outcome = match self.trial(space, level, job) {
                Ok(found) => Some(found),
                Err(error) => return error,
            };
        }
        // Two digits, rounded down, leave a margin for other seeds.
        let rounded = |x: f64| {
            let digit = 10_f64.powf(x.log10().floor() - 1.0);
            short((0.98 * x / digit).floor() * digit)
        };
        let (intensity, fraction) = (self.intensity(), self.intensity() * self.mean_volume());
        Error::limit(format!(
            "The rods jam: they cannot fill {}% of the space. What can be packed is about `fraction = {}`, or \
             `intensity = {}`. Shorter, thicker or more aligned rods pack more densely.",
            short(100.0 * fraction),
            rounded(level * fraction),
            rounded(level * intensity)
        ))
    }
}
