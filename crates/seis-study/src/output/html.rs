//! The report as one page with no script and no link to anything outside it.

mod table;

use seis_core::StopReason;
use seis_plot::escape;
pub(super) use table::table;

use super::{Block, Output, PARTIAL};

const SHOWN_WARNINGS: usize = 30;

const STYLE: &str = "
body { font: 15px/1.5 Helvetica, Arial, 'Liberation Sans', sans-serif; color: #1c1c1c; background: #fff; max-width: 62rem; margin: 2rem auto; padding: 0 1rem }
h1 { font-size: 1.6rem; margin-bottom: .8rem } h2 { font-size: 1.2rem; margin-top: 2.2rem; border-bottom: 1px solid #ccc; break-after: avoid }
dl { display: grid; grid-template-columns: max-content auto; gap: .15rem 1.5rem } dt { color: #555 } dd { margin: 0 }
.notice { background: #fff6e0; border-left: 4px solid #d98e04; padding: .5rem 1rem; margin: 1rem 0; overflow-wrap: anywhere } .notice p { margin: .3rem 0 }
.refusal { background: #fde8e6; border-color: #b3261e }
figure { margin: 1.5rem 0; break-inside: avoid; overflow-x: auto } figure > svg { display: block; margin: auto; max-width: 100%; height: auto }
figcaption { font-size: .87rem; color: #444; margin: .4rem 0 }
table { border-collapse: collapse; font-size: .82rem; font-variant-numeric: tabular-nums }
th, td { padding: .15rem .55rem; text-align: left; border-bottom: 1px solid #e4e4e4; vertical-align: top } th { border-bottom: 1px solid #888 }
table + table { margin-top: .8rem } .number { text-align: right } .number, .time { white-space: nowrap }
footer { margin-top: 3rem; font-size: .82rem; color: #666 } pre { overflow-x: auto }
";

fn element(tag: &str, text: &str) -> String {
    format!("<{tag}>{}</{tag}>\n", escape(text))
}

pub(super) fn page(output: &Output) -> String {
    let mut body = element("h1", &output.title);
    let partial = (output.stop() == StopReason::Cancelled).then_some(PARTIAL);
    for refusal in partial.into_iter().chain(output.refusal()) {
        body += &format!("<div class=\"notice refusal\">{}</div>\n", element("p", refusal));
    }
    body += &format!(
        "<dl>\n{}</dl>\n",
        output
            .headlines
            .iter()
            .map(|(label, value)| element("dt", label) + &element("dd", value))
            .collect::<String>()
    );
    if !output.warnings.is_empty() {
        body += "<div class=\"notice\">\n";
        for warning in output.warnings.iter().take(SHOWN_WARNINGS) {
            body += &format!(
                "<p><code>{}</code> {}</p>\n",
                escape(&warning.code),
                escape(&warning.message)
            );
        }
        if output.warnings.len() > SHOWN_WARNINGS {
            body += &element(
                "p",
                &format!("result.json lists all {} warnings.", output.warnings.len()),
            );
        }
        body += "</div>\n";
    }
    let mut figures = 0;
    for block in &output.blocks {
        body += &match block {
            Block::Heading(text) => element("h2", text),
            Block::Paragraph(text) => element("p", text),
            Block::Table(html) => html.clone(),
            Block::Figure(file, caption) => {
                figures += 1;
                let (name, svg) = &output.files[*file];
                let svg = String::from_utf8_lossy(svg);
                let inline = &svg[svg.find("<svg").unwrap_or(0)..];
                format!(
                    "<figure>{inline}<figcaption><b>Figure {figures}.</b> {} <code>{}</code></figcaption></figure>\n",
                    escape(caption),
                    escape(name)
                )
            }
        };
    }
    let (title, version, command, settings) = (
        element("title", &output.title),
        env!("CARGO_PKG_VERSION"),
        output.command,
        element("pre", &output.settings),
    );
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <link rel=\"icon\" href=\"data:,\">\n{title}<style>{STYLE}</style>\n</head>\n<body>\n{body}\
         <footer><details><summary>Made by seis {version}. Repeat it with <code>seis {command} --config settings.toml</code></summary>\n{settings}</details></footer>\n</body>\n</html>\n"
    )
}
