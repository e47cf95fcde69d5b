//! The notebook API, as far as it can be tested without a kernel; tools/lab tests the rest.

use proxlab::prelude::*;
use proxlab::{Plan, Store};
use serde_json::{Value, json};

type Tested<T = ()> = Result<T, Box<dyn std::error::Error>>;

fn json(plot: &Plot) -> Tested<Value> {
    Ok(serde_json::from_str(&plot.to_json())?)
}

#[test]
fn problems_of_ones_own_are_neither_confused_nor_stored() -> Tested {
    let spec = |target: f64| -> Tested<RunSpec> {
        let loss = loss::Squared::new(array![target])?;
        let problem = Problem::rows(Matrix::dense(array![[1.0]])?, loss)?;
        Ok(RunSpec::custom("same name", problem).set("step", 1)?)
    };
    let folder = tempfile::tempdir()?;
    for _ in 0..2 {
        let plan = Plan::new(&[spec(2.0)?, spec(4.0)?], Some(1))?;
        let results = plan.store(Store::open(folder.path())?).run(|_| ())?;
        let starts = results.outcomes.iter().map(|run| run.trace[0].objective);
        assert_eq!(starts.collect::<Vec<_>>(), [2.0, 8.0]);
        assert_eq!(results.counts().cached, 0);
    }
    Ok(())
}

#[test]
fn a_table_keeps_text_as_text_and_cuts_a_long_frame() -> Tested {
    let text = "<b>&\nEVCXR_END_CONTENT\n";
    let frame = df!(text => vec![text; 1000], "x" => vec![1.0 / 3.0; 1000])?;
    let (_, html) = frame.content();
    assert!(!html.contains("<b>") && !html.contains('\n'), "{html}");
    assert!(html.contains("<th>&lt;b&gt;&amp;&#10;EVCXR") && html.contains("<td>0.333333</td>"));
    assert!(html.matches("<tr>").count() < 30 && html.contains("1000 rows"));
    Ok(())
}

#[test]
fn joined_results_show_what_differs_between_their_runs() -> Tested {
    let base = RunSpec::logistic().set("generate", "classification:rows=20")?;
    let base = base.set("step", "1/L")?.set("epochs", 2)?;
    let first = base.sweep().vary("seed", 1..=2)?.run()?;
    let results = first.and(&base.method("bsgd".parse()?).sweep().run()?);
    let (_, html) = results.content();
    assert_eq!(html.matches("<tr>").count(), 1 + 3);
    assert!(html.contains("<th>seed</th>") && html.contains("<td>bsgd</td>"));
    assert!(!html.contains("<th>sampler</th>") && html.contains("sampler = shuffle"));

    let (_, html) = results.select("method", "bsgd").content();
    assert_eq!(html.matches("<tr>").count(), 1 + 1);
    assert!(html.contains("method = bsgd") && !html.contains("<th>run</th>"));
    assert!(
        results
            .select("method", "bsdg")
            .content()
            .1
            .contains("No runs")
    );
    Ok(())
}

#[test]
fn a_reconstruction_shows_the_image_less_the_truth() -> Tested {
    let scan = RunSpec::tomography().set("generate", "shepp-logan:size=8,views=5")?;
    let solution = solve(&scan.set("step", 0.01)?.set("epochs", 1)?)?;
    let mut truth = solution.x.clone();
    truth[8 + 2] += 3.0;
    let figure = json(&plot::reconstruction(&solution, &truth)?)?;
    assert_eq!(figure["data"][1]["z"].as_array().map(Vec::len), Some(5));
    assert_eq!(figure["data"][2]["z"][1][2], -3.0);
    assert_eq!(figure["data"][2]["z"][2][1], 0.0);
    assert!(plot::reconstruction(&solution, &Array2::zeros((4, 16))).is_err());
    Ok(())
}

#[test]
fn lines_are_grouped_and_sorted_and_a_wrong_column_is_corrected() -> Tested {
    let frame = df!("epoch" => [2, 1, 1], "gap" => [0.1, 0.2, 0.3], "by" => ["a", "a", "b"])?;
    let figure = json(&plot::lines(&frame, "epoch", "gap", "by")?)?;
    assert_eq!(figure["data"][0]["y"], json!([0.2, 0.1]));
    assert_eq!(figure["data"][1]["name"], "b");
    let refusal = plot::lines(&frame, "epochs", "gap", "by").err();
    assert!(refusal.is_some_and(|error| error.to_string().contains("did you mean `epoch`")));
    Ok(())
}
