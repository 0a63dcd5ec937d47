//! Zones and federations against the sets of points that they stand for.

use fastrand::Rng;

use super::ceilings::Ceiling;
use super::federation::Federation;
use super::zone::Zone;
use crate::timed::discrete::Stay;
use crate::timed::formula::{Bound, Constraint};

/// The value of clock 0 and of two more, in sixths.
type Point = [i64; 3];

const UNIT: i64 = 6;
const MOST: i64 = 3;
/// No bound of a zone here is larger, even a derived one.
const FAR: i64 = (3 * MOST + 2) * UNIT;

/// Thirds are in every region of two clocks, and sixths lie between any two of them.
fn points() -> impl Iterator<Item = Point> {
    let values = || (0..=(MOST + 1) * UNIT).step_by(2);
    values().flat_map(move |x| values().map(move |y| [0, x, y]))
}

fn satisfies(point: Point, Constraint { left, right, bound }: Constraint) -> bool {
    point[left] - point[right] + i64::from(bound.is_strict()) <= bound.value() * UNIT
}

fn contains(zones: &[Zone], point: Point) -> bool {
    point.iter().all(|&value| value >= 0)
        && zones.iter().any(|zone| zone.constraints().all(|limit| satisfies(point, limit)))
}

fn random_constraints(random: &mut Rng) -> Vec<Constraint> {
    let constraint = |_| {
        let (left, value) = (random.usize(..3), random.i64(-MOST..=MOST));
        let bound = if random.bool() { Bound::below(value) } else { Bound::at_most(value) };
        Constraint::new(left, (left + random.usize(1..3)) % 3, bound)
    };
    (0..3).map(constraint).collect()
}

fn random_zone(random: &mut Rng) -> Zone {
    std::iter::repeat_with(|| Zone::everything(3).meeting(random_constraints(random))).flatten().next().unwrap()
}

fn assert_is(zones: &[Zone], seed: u64, expected: impl Fn(Point) -> bool) {
    for zone in zones {
        assert_eq!(Zone::everything(3).meeting(zone.constraints()).as_ref(), Some(zone), "seed {seed}: not tight");
    }
    points().for_each(|point| assert_eq!(contains(zones, point), expected(point), "seed {seed}: {point:?}"));
}

#[test]
fn sets_are_cut_joined_and_reset_as_their_points_are() {
    for seed in 0..300 {
        let random = &mut Rng::with_seed(seed);
        let (constraints, a, b) = (random_constraints(random), [random_zone(random)], [random_zone(random)]);
        let met = Vec::from_iter(Zone::everything(3).meeting(constraints.clone()));
        assert_is(&met, seed, |point| constraints.iter().all(|&limit| satisfies(point, limit)));
        assert_is(a[0].intersection(&b[0]).as_slice(), seed, |point| contains(&a, point) && contains(&b, point));
        assert_is(&a[0].without(&b[0]), seed, |point| contains(&a, point) && !contains(&b, point));
        assert_eq!(b[0].includes(&a[0]), a[0].without(&b[0]).is_empty());

        let mut reset = a.clone();
        reset[0].reset((1, 2));
        assert_is(&reset, seed, |[_, x, y]| x == 2 * UNIT && (0..FAR).any(|x| contains(&a, [0, x, y])));
        assert_is(a[0].clone().before(&[(1, 2)]).as_slice(), seed, |[_, _, y]| contains(&a, [0, 2 * UNIT, y]));
    }
}

#[test]
fn time_sweeps_up_to_the_first_obstacle() {
    for seed in 0..200 {
        let random = &mut Rng::with_seed(seed);
        let (start, obstacles) = ([random_zone(random)], Vec::from_iter((0..seed % 3).map(|_| random_zone(random))));
        for (pass, sign) in [(Zone::elapse as fn(&mut Zone, &Stay), -1), (Zone::rewind, 1)] {
            let swept = Federation::from(start[0].clone()).sweep(&obstacles, |zone| pass(zone, &Stay::default()));
            assert_is(&swept.unwrap(), seed, |[_, x, y]| {
                let line = (0..FAR).map(|delay| [0, x + sign * delay, y + sign * delay]);
                line.take_while(|&point| !contains(&obstacles, point)).any(|point| contains(&start, point))
            });
        }
    }
}

#[test]
fn a_stopped_clock_loses_no_point() {
    let stay = Stay { rates: vec![(2, 0)], ..Stay::default() };
    for seed in 0..200 {
        let start = [random_zone(&mut Rng::with_seed(seed))];
        for (pass, sign) in [(Zone::elapse as fn(&mut Zone, &Stay), -1), (Zone::rewind, 1)] {
            let mut passed = start.clone();
            pass(&mut passed[0], &stay);
            // With two clocks, a zone can even say it exactly.
            assert_is(&passed, seed, |[_, x, y]| (0..FAR).any(|delay| contains(&start, [0, x + sign * delay, y])));
        }
    }
}

#[test]
fn extrapolation_adds_only_points_that_one_of_the_zone_can_imitate() {
    let mut added = 0;
    for seed in 0..200 {
        let random = &mut Rng::with_seed(seed);
        let mut ceiling = || Ceiling { lower: random.i64(-1..MOST), upper: random.i64(-1..MOST) };
        let (ceilings, zone) = ([Ceiling { lower: 0, upper: 0 }, ceiling(), ceiling()], [random_zone(random)]);
        let mut wider = zone.clone();
        wider[0].extrapolate(&ceilings);
        assert!(wider[0].includes(&zone[0]));
        let imitators = |point: Point, clock: usize| {
            let (value, Ceiling { lower, upper }) = (point[clock], ceilings[clock]);
            (0..FAR).filter(move |&other| {
                (other >= value || other > lower * UNIT) && (other <= value || value > upper * UNIT)
            })
        };
        for point in points().filter(|&point| contains(&wider, point) && !contains(&zone, point)) {
            added += 1;
            let is_imitated = imitators(point, 1).any(|x| imitators(point, 2).any(|y| contains(&zone, [0, x, y])));
            assert!(is_imitated, "seed {seed}: {point:?}");
        }
    }
    assert!(added > 1000);
}
