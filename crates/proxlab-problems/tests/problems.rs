//! The problems against their definitions, and the generators against their distributions.

use ndarray::{Array1, Array2, Axis, array};
use proxlab_core::{Matrix, Projector, Solver, Status};
use proxlab_problems::{Background, generate, logistic, poisson, tomography, transmission};

fn close(found: f64, expected: f64, tolerance: f64) -> bool {
    (found - expected).abs() <= tolerance * expected.abs()
}

#[test]
fn logistic_regression_has_its_objective_and_constant() {
    let features = Matrix::dense(array![[1.0, 2.0], [3.0, -1.0]]).unwrap();
    let problem = logistic(features, array![1.0, -1.0], None).unwrap();
    let expected = ((-2.5f64).exp().ln_1p() + 0.5f64.exp().ln_1p()) / 2.0 + 0.25 * 1.25;
    assert!(close(
        problem.objective(array![0.5, 1.0].view()).unwrap(),
        expected,
        1e-15
    ));
    assert_eq!(problem.smoothness(&problem.kernel()), Some(10.0 / 4.0));
}

#[test]
fn an_unexplainable_row_is_left_out_but_counted() {
    let matrix = Matrix::dense(array![[2.0, 0.0], [0.0, 0.0], [1.0, 0.0], [0.0, 0.0]]).unwrap();
    let background = Background::Values(array![0.0, 0.0, 0.0, 1.0]);
    let problem = poisson(matrix, array![3.0, 7.0, 0.0, 1.0], background).unwrap();
    assert!(problem.warnings()[0].contains("1 of the 4 rows"));
    assert_eq!(problem.smoothness(&"burg".parse().unwrap()), Some(3.0));

    // The optimum matches the total count, 3 = 3x, and the unseen unknown stays at zero.
    let run = Solver::new().solve(&problem).unwrap();
    assert_eq!(run.status, Status::Converged);
    assert!(close(run.last().objective, 3.0 * 1.5f64.ln() / 4.0, 1e-9));
    assert!(close(run.x[0], 1.0, 1e-4) && run.x[1] < 1e-50);
}

#[test]
fn with_no_counts_the_optimum_is_zero() {
    let matrix = generate::uniform(30, 4, 1).unwrap().matrix;
    let run = Solver::new()
        .solve(&poisson(matrix, Array1::zeros(30), Background::Constant(0.5)).unwrap())
        .unwrap();
    assert_eq!(run.status, Status::Converged);
    assert!(close(run.last().objective, 0.5, 1e-9));
}

#[test]
fn data_that_do_not_fit_are_refused() {
    let matrix = || Matrix::dense(array![[1.0, 2.0, 3.0], [1.0, -1.0, 1.0]]).unwrap();
    let projector = || Projector::new(3, array![0.0, 90.0].view(), 3, None).unwrap();
    let (ones, field) = (Array2::ones((2, 3)), Array2::ones((1, 3)));
    for (result, cause) in [
        (
            poisson(matrix(), Array1::ones(3), Background::None),
            "its transpose would fit",
        ),
        (
            poisson(matrix(), Array1::ones(2), Background::None),
            "-1 in row 2, column 2",
        ),
        (
            tomography(projector(), Array2::ones((3, 2)), Background::None),
            "its transpose would fit",
        ),
        (
            tomography(projector(), ones.clone(), Background::Constant(-1.0)),
            "background is -1",
        ),
        (
            transmission(projector(), ones.clone(), field.t(), None),
            "flat field is 3 x 1",
        ),
        (
            transmission(projector(), ones, field.view(), Some(field.view())),
            "nowhere above",
        ),
    ] {
        let error = result.unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

/// Uneven angles, an axis off the centre, and an object wider than the detector.
#[test]
fn noiseless_scans_give_back_the_image() {
    let truth = generate::shepp_logan(12) * 0.2 + 0.02;
    let angles = Array1::from_shape_fn(70, |view| 360.0 * (view as f64 / 70.0).powf(1.3));
    let projector = Projector::new(12, angles.view(), 11, Some(3.6)).unwrap();
    let lines = projector.project(truth.view()).unwrap();
    let dark = Array1::linspace(90.0, 110.0, 11).insert_axis(Axis(0));
    let flat = Array1::linspace(5e3, 9e3, 11).insert_axis(Axis(0));
    let readings = (&flat - &dark) * (-&lines).exp() + &dark;
    for problem in [
        tomography(projector.clone(), &lines + 0.3, Background::Constant(0.3)),
        transmission(projector, readings, flat.view(), Some(dark.view())),
    ] {
        let run = Solver::new().epochs(400).solve(&problem.unwrap()).unwrap();
        let error = (run.x - truth.flatten())
            .abs()
            .fold(0.0, |most, error| error.max(most));
        assert!(error < 1e-4, "{error:e}");
    }
}

#[test]
fn the_phantom_has_its_known_levels_and_mass() {
    let phantom = generate::shepp_logan(400);
    let at = |x: f64, y: f64| phantom[[(200.0 * (1.0 - y)) as usize, (200.0 * (1.0 + x)) as usize]];
    assert_eq!(
        [
            at(0.0, 0.9),
            at(0.0, 0.35),
            at(0.22, 0.0),
            at(0.5, -0.3),
            at(0.9, 0.9)
        ],
        [1.0, 0.3, 0.0, 0.2, 0.0]
    );
    // The sum of each ellipse's intensity times π a b, over the square's area of 4.
    assert!(close(phantom.mean().unwrap(), 0.123_816, 2e-3));
}

#[test]
fn poisson_noise_has_its_mean_and_variance() {
    for mean in [0.3, 8.0, 500.0] {
        let counts = generate::poisson_noise(Array1::from_elem(40_000, mean), 1).unwrap();
        assert_eq!(counts, counts.round());
        assert!(close(counts.mean().unwrap(), mean, 0.04) && close(counts.var(1.0), mean, 0.05));
    }
    let scan = generate::scan(32, 20, 1e6, 0.1, 2).unwrap();
    assert!(close(scan.sinogram.sum(), 1.1e6, 5e-3));
}

#[test]
fn generated_problems_are_solved_near_their_truth() {
    for made in [
        generate::uniform(60, 5, 1),
        generate::sparse(200, 20, 3, 2),
        generate::diagonal(30, 3),
    ] {
        let made = made.unwrap();
        let run = Solver::new()
            .solve(&made.clone().problem().unwrap())
            .unwrap();
        assert_eq!(run.status, Status::Converged);
        assert!(
            run.x
                .iter()
                .zip(&made.truth)
                .all(|(&x, &truth)| close(x, truth, 1e-4))
        );
    }
    let made = generate::classification(20_000, 12, 4, 4).unwrap();
    let error = Solver::new()
        .solve(&made.clone().problem().unwrap())
        .unwrap()
        .x
        - &made.truth;
    assert!(error.dot(&error) < 0.01 * made.truth.dot(&made.truth));
}

/// The values are from Python's `decimal`. A logarithm that is a unit off in the last place, as
/// some systems' are at these points, gives their neighbours.
#[test]
fn a_feature_in_the_tail_has_a_correctly_rounded_logarithm() {
    for (seed, entry, expected) in [
        (10, 13_221, 3.853_095_255_266_807),
        (17, 18_350, 3.709_464_003_480_341),
        (40, 17_369, -3.875_305_367_452_452_5),
    ] {
        let features = generate::classification(1000, 20, 20, seed)
            .unwrap()
            .features;
        let unit = Array1::from_shape_fn(20, |column| f64::from(column == entry % 20));
        assert_eq!(features.apply(unit.view()).unwrap()[entry / 20], expected);
    }
}
