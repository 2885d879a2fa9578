//! Steps against the size of the layer or the heap, on logarithmic axes, as SVG.

use std::error::Error;
use std::ops::Range;

use itertools::{Itertools, izip};
use plotters::prelude::*;

use super::statistics::Cost;
use super::{Entrant, Summary};

const WIDTH: u32 = 840;
const CHART_HEIGHT: u32 = 480;
const FONT: (&str, u32) = ("sans-serif", 17);
const BOUND_COLOUR: RGBColor = RGBColor(140, 140, 140);

/// Okabe and Ito's colours, which colour-blind readers can tell apart, with a wine red in place of
/// their yellow, which is faint on white. An indigo makes one for each built-in coating machine.
const COLOURS: [RGBColor; 9] = [
    RGBColor(0, 114, 178),
    RGBColor(230, 159, 0),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
    RGBColor(136, 34, 85),
    RGBColor(51, 34, 136),
];

/// A dot for each run that succeeded and a cross for each that failed, a fitted line for each
/// machine, and the lower bounds.
pub fn plot(entrants: &[Entrant], summaries: &[Summary]) -> String {
    let mut svg = String::new();
    draw(&mut svg, entrants, summaries).expect("drawing into memory cannot fail");
    svg
}

fn draw(svg: &mut String, entrants: &[Entrant], summaries: &[Summary]) -> Result<(), Box<dyn Error>> {
    let bounds = summaries.iter().flat_map(|summary| &summary.lower_bounds).sorted().dedup().collect_vec();
    let runs = summaries.iter().flat_map(|summary| summary.successes.values().chain(&summary.failures));
    let all = runs.chain(bounds.iter().copied()).map(point).collect_vec();
    let sizes = padded(all.iter().map(|&(size, _)| size), 0.04);
    let steps = padded(all.iter().map(|&(_, steps)| steps), 0.15);

    // The legend gets rows of its own above the chart, where it hides no run.
    let legend_height = 20 + 22 * (summaries.len() as u32).div_ceil(2) + 22;
    let area = SVGBackend::with_string(svg, (WIDTH, legend_height + CHART_HEIGHT)).into_drawing_area();
    area.fill(&WHITE)?;
    let (legend, body) = area.split_vertically(legend_height);
    let mut chart = ChartBuilder::on(&body)
        .margin_left(15)
        .margin_right(30)
        .margin_bottom(10)
        .x_label_area_size(50)
        .y_label_area_size(80)
        .build_cartesian_2d(
            sizes.clone().log_scale().with_key_points(ticks(&sizes)),
            steps.clone().log_scale().with_key_points(ticks(&steps)),
        )?;
    chart
        .configure_mesh()
        .x_desc(format!("{}, n", entrants[0].machine.task.terms().size))
        .y_desc("steps")
        .x_label_formatter(&label)
        .y_label_formatter(&label)
        .label_style(FONT)
        .bold_line_style(BLACK.mix(0.1))
        .light_line_style(TRANSPARENT)
        .draw()?;

    let place = |index: usize| (90 + index as i32 % 2 * 370, 20 + index as i32 / 2 * 22);
    let caption =
        |text: String, (x, y)| Text::new(text.replace(char::is_control, " "), (x + 14, y - 6), FONT);
    // Marks that would fall on one pixel are drawn once, which bounds the size of the file.
    let field = chart.plotting_area();
    let visible = |runs: &mut dyn Iterator<Item = &Cost>| {
        runs.map(point).unique_by(|point| field.map_coordinate(point)).collect_vec().into_iter()
    };
    let dot = |point, colour: RGBColor| Circle::new(point, 3, colour.mix(0.6).filled());
    let colours = COLOURS.into_iter().cycle();
    for (index, (entrant, summary, colour)) in izip!(entrants, summaries, colours.clone()).enumerate() {
        visible(&mut summary.successes.values()).try_for_each(|at| field.draw(&dot(at, colour)))?;
        let mut name = entrant.name.clone();
        let ends = summary.successes.values().map(|cost| cost.size as f64).minmax().into_option();
        if let Some((fit, (least, most))) = summary.fit().zip(ends) {
            let line = [least, most].map(|size| (size, fit.factor * size.powf(fit.exponent)));
            field.draw(&PathElement::new(line, colour))?;
            name += &format!(", exponent {:.2}", fit.exponent);
        }
        if summary.failed > 0 {
            name += &format!(", {} of {} failed", summary.failed, summary.runs);
        }
        legend.draw(&Circle::new(place(index), 5, colour.filled()))?;
        legend.draw(&caption(name, place(index)))?;
    }
    let last_row = summaries.len().next_multiple_of(2);
    if !bounds.is_empty() {
        visible(&mut bounds.into_iter()).try_for_each(|at| field.draw(&dot(at, BOUND_COLOUR)))?;
        legend.draw(&Circle::new(place(last_row), 5, BOUND_COLOUR.filled()))?;
        legend.draw(&caption("lower bound".into(), place(last_row)))?;
    }
    // Failures come last, so that nothing covers them.
    for (summary, colour) in summaries.iter().zip(colours) {
        let cross = |at| field.draw(&Cross::new(at, 5, colour.stroke_width(2)));
        visible(&mut summary.failures.iter()).try_for_each(cross)?;
    }
    if summaries.iter().any(|summary| summary.failed > 0) {
        legend.draw(&Cross::new(place(last_row + 1), 5, BOUND_COLOUR.stroke_width(2)))?;
        legend.draw(&caption("failed run, at the step where it ended".into(), place(last_row + 1)))?;
    }
    Ok(area.present()?)
}

/// A logarithmic axis has no place for a run that fails before its first step, which is put at 1.
fn point(cost: &Cost) -> (f64, f64) {
    (cost.size as f64, cost.steps.max(1) as f64)
}

/// A range that holds the values with a margin in decades, and is wide enough for two ticks.
fn padded(values: impl Iterator<Item = f64>, margin: f64) -> Range<f64> {
    let (least, most) = values.minmax().into_option().unwrap_or((10.0, 1000.0));
    let factor = 10_f64.powf(margin).max((5.0 * least / most).sqrt());
    least / factor..most * factor
}

/// The powers of ten, and on a short axis their doubles and fivefolds too.
fn ticks(range: &Range<f64>) -> Vec<f64> {
    let factors: &[f64] = if range.end / range.start < 3000.0 { &[1.0, 2.0, 5.0] } else { &[1.0] };
    let ticks = (0..20).cartesian_product(factors).map(|(power, factor)| factor * 10_f64.powi(power));
    ticks.filter(|tick| range.contains(tick)).collect()
}

fn label(&value: &f64) -> String {
    if value < 9999.0 {
        return format!("{value:.0}");
    }
    let power = (value.log10() + 0.01).floor();
    let raised = |digit: u8| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(usize::from(digit - b'0'));
    let exponent: String = power.to_string().bytes().filter_map(raised).collect();
    match (value / 10_f64.powf(power)).round() as u32 {
        1 => format!("10{exponent}"),
        factor => format!("{factor}·10{exponent}"),
    }
}
