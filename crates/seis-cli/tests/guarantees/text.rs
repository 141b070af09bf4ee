//! Names that a browser or a spreadsheet would run stay text, through whole commands.

use std::fs;

use crate::support::seis;
use crate::{edit, files, scratch};

const MARKUP: &str = "<script>\"&";
const FORMULA: &str = "=cmd()";

#[test]
fn names_stay_text_in_every_file() {
    let folder = scratch();
    let path = |name: &str| folder.path().join(name);
    let quoted = format!("\"{}\"", MARKUP.replace('"', "\"\""));
    let rename = |file: &str, names: &[(&str, &str)]| {
        edit(&path(&format!("input/{file}")), |text| {
            names.iter().fold(text, |text, (old, new)| text.replace(old, new))
        });
    };
    let starts = [format!("\n{quoted},"), format!("\n{FORMULA},")];
    let [markup, formula] = [&*starts[0], &*starts[1]];
    let stations = [("B01", &*quoted), ("B02", FORMULA), ("SY,", ",")];
    rename("stations.csv", &stations);
    rename("picks.csv", &stations);
    rename("picks.csv", &[("\n1,", markup), ("\n2,", formula)]);
    rename("sequence.csv", &[("\n1,", markup), ("\n2,", formula)]);
    rename("events.csv", &[("\nmain,", markup), ("\negf,", formula)]);
    rename("astfs.csv", &[("\nSY.S01,", markup), ("\nSY.S03,", formula)]);
    rename("intensities.csv", &[("\nS1,", markup), ("\nS2,", formula)]);
    rename("polarities.csv", &[("\nknin,", markup), ("S001", FORMULA)]);
    rename("slip.fsp", &[("Event : main", &format!("Event : {MARKUP}"))]);
    // Windows allows no such file names.
    let file = |name: &str, opening: &str| {
        let copy = format!("{}{name}", if cfg!(unix) { opening } else { "copy-" });
        fs::copy(path(&format!("input/{name}")), path(&copy)).unwrap();
        copy
    };
    let models = [MARKUP, FORMULA].map(|opening| file("model.csv", opening)).join(" ");
    let catalogues = [FORMULA, MARKUP].map(|opening| file("intensities.csv", opening)).join(" ");
    for (arguments, holders) in [
        (
            format!("locate --config locate.toml --model {models}"),
            &["catalog.csv", "runs.csv", "map.svg", "catalog.xml"][..],
        ),
        (format!("macro {catalogues} --config macro.toml"), &["sites.csv", "common_sites_2.csv"]),
        (format!("stats {}", file("sequence.csv", MARKUP)), &["clusters.csv"]),
        ("kinematic --config kinematic.toml".into(), &["astf_fits.csv", "astf_fits.svg"]),
        ("focal --config polarities.toml".into(), &["mechanisms.csv", "readings.csv"]),
        ("coulomb --config coulomb.toml".into(), &["events.csv"]),
        ("slip --config slip.toml".into(), &[]),
    ] {
        seis(folder.path(), &format!("{arguments} --out out")).says(0, &[]);
        for (name, bytes) in files(&path("out")) {
            let (text, place) = (String::from_utf8(bytes).unwrap(), format!("{arguments}: {name}"));
            let texts: Vec<String> = match name.rsplit('.').next().unwrap() {
                "html" => {
                    assert!(
                        !text.contains("<script") && text.contains("&lt;script&gt;&quot;&amp;"),
                        "{place}"
                    );
                    continue;
                }
                "svg" | "xml" => {
                    let document = roxmltree::Document::parse(&text).expect(&place);
                    assert!(
                        document.descendants().all(|node| !node.has_tag_name("script")),
                        "{place}"
                    );
                    let values = document
                        .descendants()
                        .flat_map(|node| node.attributes().map(|it| it.value()).chain(node.text()));
                    values.map(Into::into).collect()
                }
                "csv" => {
                    let rows = csv::Reader::from_reader(text.as_bytes()).into_records();
                    let cells: Vec<String> = rows
                        .flat_map(|row| {
                            row.expect(&place).iter().map(String::from).collect::<Vec<_>>()
                        })
                        .collect();
                    let runs = |cell: &&String| {
                        cell.starts_with(['=', '+', '-', '@']) && cell.parse::<f64>().is_err()
                    };
                    assert_eq!(cells.iter().find(runs), None, "{place}");
                    cells
                }
                _ => continue,
            };
            let holds = texts.iter().any(|text| text.contains(MARKUP));
            assert!(holds || !holders.contains(&&*name), "{place} lacks the name");
        }
        assert!(holders.iter().all(|name| path("out").join(name).exists()), "{arguments}");
        fs::remove_dir_all(path("out")).unwrap();
    }
}
