//! Lines up text in columns.

/// The rows as lines, with the first column to the left and the others to the right. A column that
/// is empty below its heading is left out.
pub fn table<const N: usize>(headings: [&str; N], rows: &[[String; N]]) -> String {
    let width = |column: usize| {
        let widest = rows.iter().map(|row| row[column].chars().count()).max().filter(|&it| it > 0);
        widest.map(|widest| (column, widest.max(headings[column].chars().count())))
    };
    let columns: Vec<_> = (0..N).filter_map(width).collect();
    let line = |row: [&str; N]| {
        let cells = columns.iter().map(|&(column, width)| match column {
            0 => format!("{:<width$}", row[column]),
            _ => format!("  {:>width$}", row[column]),
        });
        cells.collect::<String>().trim_end().to_owned()
    };
    let rows = rows.iter().map(|row| row.each_ref().map(String::as_str));
    [headings].into_iter().chain(rows).map(line).collect::<Vec<_>>().join("\n")
}
