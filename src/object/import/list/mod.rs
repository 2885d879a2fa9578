//! Lists of `x y z`, as people type them and as spreadsheets and scripts save them.

mod fields;
mod header;

use indexmap::IndexSet;
use itertools::Itertools;

use super::messages::{self, Line, Notes, at_line, counted, excerpt};
use crate::files::{Error, Result};
use crate::lattice::Node;
use crate::object::TypeColumn;
use crate::object::limits::{check_node_count, checked_node, checked_point};
use crate::object::node_set::NodeSet;
pub use fields::unambiguous_number;
use fields::{Group, OPENING, check_signs, fields, not_a_node, number, with_flat_cells, without_numpy};
use header::ListHeader;

pub fn nodes(text: &str, notes: &mut Notes) -> Result<(NodeSet, TypeColumn)> {
    let (mut set, mut types) = (NodeSet::default(), TypeColumn::default());
    read(text, notes, |point, tile_type| {
        checked_point(point)?;
        let advice = |error| Error::new(format!("{error}; if the list holds cubic voxels, pass --voxels"));
        let node = checked_node(point).map_err(advice)?;
        set.insert(node);
        if let Some(Line { number, text }) = tile_type {
            types.insert(node, text, number);
        }
        check_node_count(set.len())
    })?;
    Ok((set, types))
}

pub fn voxels(text: &str, notes: &mut Notes) -> Result<Vec<Node>> {
    let (mut voxels, mut has_types) = (Vec::new(), false);
    read(text, notes, |point, tile_type| {
        has_types |= tile_type.is_some();
        voxels.push(checked_point(point)?);
        check_node_count(voxels.len())
    })?;
    if has_types {
        notes.push("the column `type` has no effect with --voxels: only nodes can be tiles with types");
    }
    Ok(voxels)
}

/// What a spreadsheet writes for a formula that failed. Taken as a comment, it would drop a node.
const FAILED_CELLS: [&str; 7] = ["#N/A", "#VALUE!", "#REF!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!"];

const IN_ORDER: [usize; 3] = [0, 1, 2];

/// `add` gets each point with its cell in the column `type`, if that is filled.
fn read(
    text: &str,
    notes: &mut Notes,
    mut add: impl FnMut([i64; 3], Option<Line>) -> Result<()>,
) -> Result<()> {
    if text.contains('\0') {
        return Err(Error::new(
            "this is no list of nodes, and its name does not end in .stl, .obj, .off, .ply, .vox or .xml; \
             convert it to one of these",
        ));
    }
    let text = without_numpy(text);
    let text = with_flat_cells(&text);
    let mut rows = messages::lines(&text)
        .map(|line| Line { text: split_comment(line.text).0, ..line })
        .filter(|line| !line.text.is_empty() && !is_rule(line.text))
        .peekable();
    let (mut preamble, mut named) = (Vec::new(), None::<ListHeader>);
    while let Some(line) =
        rows.next_if(|&line| is_title(line) && !named.is_some_and(|header| header.fits(line.text)))
    {
        named = ListHeader::of(line).or(named);
        preamble.push(line);
    }
    check_titles(&preamble, rows.peek().is_some(), notes)?;
    // CloudCompare may write the number of points before them.
    if let Some(line) = rows.next_if(|line| line.text.trim().parse::<usize>().is_ok()) {
        let count = rows.clone().count();
        if line.text.trim().parse() != Ok(count) {
            return Err(line.error(format!(
                "is not three numbers, nor the number of lines that follow, which is {count}; \
                 correct it, or leave it out"
            )));
        }
        notes.skip("line", "with the number of nodes", line);
    }
    let Some(&first) = rows.peek() else { return Ok(()) };
    let named = named.map(|header| {
        let header = header.with_delimiter_of(first.text);
        let with_names = header.with_row_names(rows.clone().map(|line| line.text));
        with_names.inspect(|_| notes.push("skipped the first column, which names the rows")).unwrap_or(header)
    });

    let mut header = named.or_else(|| ListHeader::for_named_rows(first));
    let mut comments = messages::lines(&text).filter_map(whole_comment).peekable();
    let mut unfinished = Group::default();
    let mut last = 0;
    let mut other_columns: IndexSet<_> = named.iter().flat_map(ListHeader::other_columns).collect();
    for row in rows {
        last = row.number;
        // Joined files may each have a header of their own.
        for comment in comments.peeking_take_while(|comment| comment.number < row.number) {
            if named.is_none() {
                header = header_after(comment, header, row.text, notes);
                other_columns.extend(header.iter().flat_map(ListHeader::other_columns));
            }
        }
        if is_total(row.text) {
            notes.skip("line", "of totals", row);
            continue;
        }
        let columns = header.map_or(IN_ORDER, |header| header.columns);
        let tile_type = header.and_then(|header| header.tile_type(row.text)).map(|text| Line { text, ..row });
        let mut add = |point| add(point, tile_type);
        check_signs(row.text)
            .and_then(|()| match header {
                Some(header) if header.line.text == row.text && named.is_some() => Ok(()),
                Some(header) if !header.has_only_axes() => header.point(row.text)?.map_or(Ok(()), &mut add),
                _ => unfinished.read(row.text, &mut |point| add(columns.map(|column| point[column]))),
            })
            .map_err(|error| at_line(row.number, error))?;
    }
    if !other_columns.is_empty() {
        let (count, names) = (counted(other_columns.len(), "column"), other_columns.iter().join(", "));
        let has_types = header.is_some_and(|header| header.has_types());
        let advice = if has_types { "" } else { "; the types of a heap's tiles need a column called `type`" };
        notes.push(format!("skipped {count}, {}{advice}", excerpt(&names)));
    }
    // What is left has fewer than three numbers, so this can only refuse it.
    unfinished.finish(&mut |point| add(point, None)).map_err(|error| at_line(last, error))
}

/// Notes the lines before the first node that are no header. If no node follows, they were meant as nodes.
fn check_titles(preamble: &[Line], has_rows: bool, notes: &mut Notes) -> Result<()> {
    let is_words = |line: &&Line| fields(line.text).next().is_some() && ListHeader::of(**line).is_none();
    let titles = preamble.iter().filter(is_words).collect_vec();
    let has_digits = |line: &&Line| line.text.contains(|c: char| c.is_ascii_digit());
    if !has_rows && let Some(line) = titles.first().copied().or(preamble.iter().find(has_digits)) {
        return Err(at_line(line.number, not_a_node(line.text)));
    }
    if let Some(title) = titles.first() {
        notes.push(format!("skipped {} as a title: {}", counted(titles.len(), "line"), excerpt(title.text)));
    }
    Ok(())
}

/// The header that holds after a comment. If the comment has the axes in another order, a note says
/// whether it was followed.
fn header_after<'a>(
    comment: Line<'a>,
    before: Option<ListHeader<'a>>,
    row: &str,
    notes: &mut Notes,
) -> Option<ListHeader<'a>> {
    let header = ListHeader::in_comment(comment, row);
    match header {
        Some(new) if new.columns.is_sorted() || before.is_some_and(|old| old.columns == new.columns) => {}
        Some(_) => notes.push(format!("took the order of the columns from {comment}")),
        None if header::columns(&fields(comment.text).collect_vec()).is_some_and(|at| !at.is_sorted()) => {
            notes.skip("comment", "with the axes in another order; only a bare `z y x` is a header", comment);
        }
        None => {}
    }
    header.or(before)
}

/// Whether a spreadsheet has added this row to sum up the others.
fn is_total(row: &str) -> bool {
    fields(row)
        .next()
        .is_some_and(|label| ["total", "sum"].iter().any(|word| word.eq_ignore_ascii_case(label)))
}

/// The content of a line, and its comment without the marks that begin it.
fn split_comment(line: &str) -> (&str, &str) {
    let is_comment = |&at: &usize| !FAILED_CELLS.iter().any(|cell| line[at..].starts_with(cell));
    let percent = line.trim_start().starts_with('%').then_some(0);
    let start = [line.find('#').filter(is_comment), line.find("//"), percent].into_iter().flatten().min();
    let (content, comment) = line.split_at(start.unwrap_or(line.len()));
    (if content.trim().is_empty() { "" } else { content }, comment.trim_start_matches(['#', '/', '%', ' ']))
}

/// The comment of a line that holds nothing else.
fn whole_comment(line: Line<'_>) -> Option<Line<'_>> {
    let is_comment = line.text.trim_start().starts_with(['#', '/', '%']);
    let (content, text) = is_comment.then(|| split_comment(line.text))?;
    content.is_empty().then_some(Line { text, ..line })
}

/// Whether the line only underlines a header or fences a block of code.
fn is_rule(content: &str) -> bool {
    content.starts_with("```") || content.contains("--") && content.chars().all(|c| "-|:+ \t".contains(c))
}

/// Whether a line before the first node is words. One that is mostly numbers is a mistyped node.
fn is_title(line: Line) -> bool {
    let content = line.text;
    let is_numeric = |field: &&str| number(field).is_some();
    let opens_node = content.trim_end().ends_with(OPENING) && fields(content).next().is_none();
    ListHeader::numbered(line).is_some()
        || !opens_node
            && 2 * fields(content).filter(is_numeric).count() <= fields(content).count()
            && !fields(content).take(3).collect_array::<3>().is_some_and(|first| first.iter().all(is_numeric))
}
