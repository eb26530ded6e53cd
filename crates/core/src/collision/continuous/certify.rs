//! Proves a whole motion free of collision.
//!
//! The motion is cut into intervals. Over one, every point of a link stays within a known deviation bound of its chord,
//! so the link stays within that deviation bound of the hull of its two end poses. That hull is cleared by the spheres
//! or on the exact geometry. The deviation bound falls with the square of the interval's length, so an interval that
//! fails is cut again.

use super::curve::Curve;
use crate::collision::discrete::batch::Batch;
use crate::collision::discrete::checker::{Checker, Hit};
use crate::collision::discrete::findings::{Doubt, Seek};
use crate::collision::model::compiled_group::MAX_JOINTS;
use crate::collision::simd::{MAX_LANES, lanes_of};

const CUTS: usize = 3;
/// Concavities in a mesh are only searched once the deviation bound is below this many metres.
const CONCAVITY_DEVIATION: f32 = 1e-3;
/// A motion that needs more intervals than this for each that it began with grazes too closely to be proved.
const MOST_INTERVALS_EACH: usize = 200;

/// The intervals of one pass: where each starts, and where each ends.
type Spans = [[f64; MAX_LANES]; 2];

/// The motion from `from` to `from + delta`, and how many intervals its proof starts from: at least 1.
pub(crate) struct Line<'a> {
    pub from: &'a [f32],
    pub delta: &'a [f32],
    pub intervals: usize,
}

enum Verdict {
    Clear,
    TooLong,
    /// It touches at the interval's start (0) or end (1).
    Touches(usize),
}

impl Checker<'_> {
    /// Proves some lines free, given that no body starts inside another. A failure says where: at `i + share` for a
    /// share of line `i`.
    pub fn certify_lines(&mut self, lines: &[Line<'_>]) -> Result<(), Hit> {
        // The last pass's spare lanes go to the lines in proportion, and each pass spans them all.
        let wanted: usize = lines.iter().map(|line| line.intervals).sum();
        let (total, mut before, mut asked) = (self.fill_lanes(wanted), 0, 0);
        let passes = total.div_ceil(self.lanes);
        self.scratch.intervals.clear();
        self.scratch.intervals.resize(total, [0.0; 2]);
        for (index, line) in lines.iter().enumerate() {
            asked += line.intervals;
            let count = asked * total / wanted - before;
            for (i, at) in (before..before + count).enumerate() {
                let pass = at % passes;
                let slot = pass * (total / passes) + pass.min(total % passes) + at / passes;
                self.scratch.intervals[slot] = [i, i + 1].map(|end| index as f64 + end as f64 / count as f64);
            }
            before += count;
        }
        let lanes = self.lanes;
        self.sweep(|batch, spans| {
            for (lane, (&from, &to)) in spans[0].iter().zip(&spans[1]).enumerate().take(lanes) {
                let index = (from.midpoint(to) as usize).min(lines.len() - 1);
                let (start, end) = ((from - index as f64) as f32, (to - index as f64) as f32);
                let ([starts, ends], length) = (&mut batch.states, (to - from) as f32);
                let rows = starts.iter_mut().zip(ends).zip(batch.speeds.iter_mut().zip(&mut batch.accelerations));
                for (((starts, ends), (speeds, accelerations)), (from, delta)) in
                    rows.zip(lines[index].from.iter().zip(lines[index].delta))
                {
                    (starts.0[lane], ends.0[lane]) = (from + delta * start, from + delta * end);
                    (speeds.0[lane], accelerations.0[lane]) = (delta.abs() * length, 0.0);
                }
            }
        })
    }

    /// Proves a curve free from the first of `knots` to the last. `origin` is subtracted from its positions: whole
    /// turns of continuous joints, which single precision could not carry.
    pub fn certify_curve(&mut self, curve: &dyn Curve, knots: &[f64], origin: &[f64]) -> Result<(), Hit> {
        self.scratch.intervals.clear();
        self.scratch.intervals.extend(knots.windows(2).map(|pair| [pair[0], pair[1]]));
        let (lanes, columns) = (self.lanes, origin.len());
        let mut values = [[0.0; MAX_JOINTS]; 4];
        self.sweep(|batch, spans| {
            for (lane, (&from, &to)) in spans[0].iter().zip(&spans[1]).enumerate().take(lanes) {
                let [start, end, speeds, accelerations] = values.each_mut().map(|values| &mut values[..columns]);
                curve.at(from, start);
                curve.at(to, end);
                curve.bounds(from, to, speeds, accelerations);
                for column in 0..columns {
                    batch.states[0][column].0[lane] = (start[column] - origin[column]) as f32;
                    batch.states[1][column].0[lane] = (end[column] - origin[column]) as f32;
                    batch.speeds[column].0[lane] = (speeds[column] * (to - from)) as f32;
                    batch.accelerations[column].0[lane] = (accelerations[column] * (to - from).powi(2)) as f32;
                }
            }
        })
    }

    fn sweep(&mut self, mut fill: impl FnMut(&mut Batch, &Spans)) -> Result<(), Hit> {
        let mut allowance = MOST_INTERVALS_EACH * self.scratch.intervals.len().max(MAX_LANES);
        while let Some(&first) = self.scratch.intervals.front() {
            let count = self.scratch.intervals.len().min(self.lanes);
            let mut spans = first.map(|t| [t; MAX_LANES]);
            for (lane, [from, to]) in self.scratch.intervals.drain(..count).enumerate() {
                (spans[0][lane], spans[1][lane]) = (from, to);
            }
            let middle = |lane: usize| spans[0][lane].midpoint(spans[1][lane]);
            fill(&mut self.scratch.batch, &spans);
            self.checked += count as u64;
            self.pass.sweeps(
                self.model.width,
                &mut self.scratch.batch,
                (1 << count) - 1,
                Seek::Any,
                &mut self.scratch.findings,
            );
            if let Some((lane, body, target)) = self.scratch.findings.struck {
                return Err(Hit { at: middle(lane), body, target });
            }
            let mut too_long = 0;
            for index in 0..self.scratch.findings.doubts.len() {
                let doubt @ Doubt { body, target, .. } = self.scratch.findings.doubts[index];
                let mut normal = None;
                for lane in lanes_of(doubt.lanes & !too_long) {
                    match self.judge(&doubt, lane, &mut normal) {
                        Verdict::Clear => {}
                        Verdict::Touches(end) => return Err(Hit { at: spans[end][lane], body, target }),
                        Verdict::TooLong => {
                            allowance = allowance.checked_sub(CUTS).ok_or(Hit { at: middle(lane), body, target })?;
                            too_long |= 1 << lane;
                        }
                    }
                }
            }
            for lane in lanes_of(too_long) {
                let (from, to) = (spans[0][lane], spans[1][lane]);
                let cut = |i: usize| if i == CUTS { to } else { from + (to - from) * i as f64 / CUTS as f64 };
                self.scratch.intervals.extend((0..CUTS).map(|i| [cut(i), cut(i + 1)]));
            }
        }
        Ok(())
    }

    fn judge(&mut self, doubt: &Doubt, lane: usize, normal: &mut Option<crate::geometry::Vector>) -> Verdict {
        self.exact += 1;
        let deviation = self.scratch.findings.deviations[doubt.deviation as usize].0[lane];
        let poses = [0, 1].map(|end| self.relative_pose(doubt, end, lane));
        let tolerance = if self.wary { self.pass.tolerance } else { self.pass.compiled.tolerance };
        let swept = self.gap(doubt, &poses, tolerance + deviation);
        let normal = normal.get_or_insert_with(|| swept.guess());
        if swept.hulls_apart(normal)
            || deviation < CONCAVITY_DEVIATION && swept.has_concavities() && swept.touch(normal).is_none()
        {
            return Verdict::Clear;
        }
        let touches = |&end: &usize| self.gap(doubt, &poses[end..=end], self.pass.tolerance).touch(normal).is_some();
        // Its start is the end of the interval before, so that can wait until the interval is short.
        [1, 0]
            .into_iter()
            .take(1 + usize::from(deviation < CONCAVITY_DEVIATION))
            .find(touches)
            .map_or(Verdict::TooLong, Verdict::Touches)
    }
}
