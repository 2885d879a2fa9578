//! Steps against layer size on logarithmic axes, as SVG.

use std::error::Error;
use std::ops::Range;

use itertools::Itertools;
use plotters::prelude::*;

use super::{Row, Summary};

const WIDTH: u32 = 840;
const CHART_HEIGHT: u32 = 480;
const FONT: (&str, u32) = ("sans-serif", 17);
const BOUND_COLOUR: RGBColor = RGBColor(140, 140, 140);

/// Okabe and Ito's colours, which colour-blind readers can tell apart.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(230, 159, 0),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
];

/// A dot for each run that coated, a fitted line for each machine, and the lower bounds.
pub fn plot(summaries: &[Summary]) -> String {
    let mut svg = String::new();
    draw(&mut svg, summaries).expect("drawing into memory cannot fail");
    svg
}

fn draw(svg: &mut String, summaries: &[Summary]) -> Result<(), Box<dyn Error>> {
    let rows = || summaries.iter().flat_map(|summary| summary.coated.iter().copied());
    let layers = padded(rows().map(|row| row.layer as f64), 0.04);
    let steps = padded(rows().flat_map(|row| [row.steps as f64, row.lower_bound as f64]), 0.15);

    // The legend gets rows of its own above the chart, where it hides no run.
    let legend_height = 20 + 22 * (summaries.len() as u32 / 2 + 1);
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
            layers.clone().log_scale().with_key_points(ticks(&layers)),
            steps.clone().log_scale().with_key_points(ticks(&steps)),
        )?;
    chart
        .configure_mesh()
        .x_desc("nodes in the layer, n")
        .y_desc("steps")
        .x_label_formatter(&label)
        .y_label_formatter(&label)
        .label_style(FONT)
        .bold_line_style(BLACK.mix(0.1))
        .light_line_style(TRANSPARENT)
        .draw()?;

    let mut series = |index: i32, name: String, colour: RGBColor, points: Vec<_>, line: Vec<_>| {
        // Dots that would fall on one pixel are drawn once, which bounds the size of the file.
        let dots = points.into_iter().unique_by(|point| chart.backend_coord(point)).collect_vec();
        chart.draw_series(dots.into_iter().map(|point| Circle::new(point, 3, colour.mix(0.6).filled())))?;
        chart.draw_series(LineSeries::new(line, colour))?;
        let (x, y) = (90 + index % 2 * 370, 20 + index / 2 * 22);
        legend.draw(&Circle::new((x, y), 5, colour.filled()))?;
        legend.draw(&Text::new(name.replace(|c: char| c.is_control(), " "), (x + 14, y - 6), FONT))
    };
    let point = |row: &Row, steps: u64| (row.layer as f64, steps as f64);
    for (index, (summary, &colour)) in summaries.iter().zip(COLOURS.iter().cycle()).enumerate() {
        let points = summary.coated.iter().map(|row| point(row, row.steps)).collect_vec();
        let ends = summary.coated.iter().map(|row| row.layer).minmax().into_option();
        let (name, line) = match summary.fit().zip(ends) {
            Some((fit, (least, most))) => (
                format!("{}, exponent {:.2}", summary.machine, fit.exponent),
                [least as f64, most as f64].map(|n| (n, fit.factor * n.powf(fit.exponent))).to_vec(),
            ),
            None if points.is_empty() => (format!("{}, no run coated", summary.machine), Vec::new()),
            None => (summary.machine.to_owned(), Vec::new()),
        };
        series(index as i32, name, colour, points, line)?;
    }
    let bounds = rows().map(|row| point(row, row.lower_bound)).collect();
    series(summaries.len() as i32, "lower bound".into(), BOUND_COLOUR, bounds, Vec::new())?;
    Ok(area.present()?)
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
