//! The confidence interval of Clopper and Pearson, which rests on no approximation.

pub(super) fn clopper_pearson(successes: u64, runs: u64, confidence: f64) -> (f64, f64) {
    let risk = (1.0 - confidence) / 2.0;
    (lower_end(successes, runs, risk), 1.0 - lower_end(runs - successes, runs, risk))
}

/// The probability under which so many successes or more have the chance `risk`.
fn lower_end(successes: u64, runs: u64, risk: f64) -> f64 {
    let (mut low, mut high) = (0.0, successes as f64 / runs as f64);
    while high - low > high * 1e-12 {
        let middle = (low + high) / 2.0;
        if at_least(successes, runs, middle) < risk {
            low = middle;
        } else {
            high = middle;
        }
    }
    low
}

/// The upper tail of the binomial distribution. Terms are taken relative to the one at the mean, and
/// outward from it, so that none overflows.
fn at_least(successes: u64, runs: u64, probability: f64) -> f64 {
    const NEGLIGIBLE: f64 = 1e-30;
    let (mean, odds) = ((probability * runs as f64) as u64, probability / (1.0 - probability));
    let growth = |count: u64| odds * (runs - count) as f64 / (count + 1) as f64;
    let above = (mean..runs).scan(1.0, |term, count| {
        *term *= growth(count);
        (*term > NEGLIGIBLE).then_some((count + 1, *term))
    });
    let below = (0..mean).rev().scan(1.0, |term, count| {
        *term /= growth(count);
        (*term > NEGLIGIBLE).then_some((count, *term))
    });
    let (mut tail, mut total) = (0.0, 0.0);
    for (count, term) in above.chain(below).chain([(mean, 1.0)]) {
        total += term;
        tail += if count >= successes { term } else { 0.0 };
    }
    tail / total
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_ends_solve_their_equations() {
        let close = |a: f64, b: f64| assert!((a - b).abs() < 1e-9, "{a} is not {b}");
        // With no success, (1 - high)^runs = 0.025.
        let (low, high) = clopper_pearson(0, 36, 0.95);
        assert_eq!(low, 0.0);
        close(high, 1.0 - 0.025f64.powf(1.0 / 36.0));
        // With one in two, 1 - (1 - low)^2 = 0.025 = 1 - high^2.
        let (low, high) = clopper_pearson(1, 2, 0.95);
        close(low, 1.0 - 0.975f64.sqrt());
        close(high, 0.975f64.sqrt());
        assert_eq!(clopper_pearson(7, 7, 0.95).1, 1.0);
    }

    #[test]
    fn the_default_number_of_runs_gives_a_hundredth_each_way() {
        let runs = super::super::DEFAULT_RUNS;
        let (low, high) = clopper_pearson(runs / 2, runs, super::super::CONFIDENCE);
        assert!((0.49..0.4902).contains(&low) && (0.5098..0.51).contains(&high), "{low} to {high}");
    }
}
