//! What the XML readers share. Elements are matched by local name, so every schema version reads.

use std::path::Path;

use quick_xml::events::{BytesStart, Event};
use roxmltree::{Document, Node};
use seis_core::Time;

use crate::Error;
use crate::fields::optional;
use crate::limits::Limit;
use crate::table::RowError;

/// The local name of the first element, if `head` starts as XML does.
pub(crate) fn root_name(head: &str) -> Option<&str> {
    let mut rest = head.trim_start().strip_prefix('<')?;
    while rest.starts_with(['?', '!']) {
        let end = if rest.starts_with("!--") { "-->" } else { ">" };
        rest = rest.split_once(end)?.1.split_once('<')?.1;
    }
    rest.split([' ', '\t', '\r', '\n', '>', '/']).next()?.rsplit(':').next()
}

pub(crate) fn parse<'a>(path: &Path, text: &'a str) -> Result<Document<'a>, Error> {
    let text = text.trim_start();
    let damaged =
        |cause: String| Error::content(path, format!("the XML is damaged or truncated: {cause}"));
    // The tree is built by recursion, so its depth is measured first.
    let (mut reader, mut depth) = (quick_xml::Reader::from_str(text), 0usize);
    loop {
        match reader.read_event() {
            Ok(Event::Start(element)) => {
                depth += 1;
                check_attributes(path, &element)?;
            }
            Ok(Event::Empty(element)) => check_attributes(path, &element)?,
            Ok(Event::End(_)) => depth = depth.saturating_sub(1),
            Ok(Event::Eof) => break,
            Ok(_) => {}
            Err(error) => {
                let before = text.bytes().take(reader.error_position() as usize);
                let line = 1 + before.filter(|&byte| byte == b'\n').count();
                return Err(damaged(format!("{error}, on line {line}")));
            }
        }
        Limit::Nesting.check(path, depth)?;
    }
    Document::parse(text).map_err(|error| damaged(error.to_string()))
}

/// The tree's builder compares each attribute of an element with every other.
fn check_attributes(path: &Path, element: &BytesStart<'_>) -> Result<(), Error> {
    let mut attributes = element.attributes();
    Limit::Attributes.check(path, attributes.with_checks(false).take_while(Result::is_ok).count())
}

pub(crate) fn children<'a>(
    node: Node<'a, 'a>,
    name: &'a str,
) -> impl Iterator<Item = Node<'a, 'a>> {
    node.children().filter(move |child| child.tag_name().name() == name)
}

/// The first element along `route`, such as `depth/value`.
pub(crate) fn find<'a>(node: Node<'a, 'a>, route: &'a str) -> Option<Node<'a, 'a>> {
    route.split('/').try_fold(node, |node, name| children(node, name).next())
}

pub(crate) fn text<'a>(node: Node<'a, 'a>, route: &'a str) -> Option<&'a str> {
    let content = find(node, route)?.children().filter(Node::is_text);
    content.filter_map(|part| part.text()).map(str::trim).find(|text| !text.is_empty())
}

/// NaN counts as absent.
pub(crate) fn number(node: Node<'_, '_>, route: &str) -> Result<Option<f64>, RowError> {
    optional(route, text(node, route).unwrap_or(""))
}

pub(crate) fn time(text: Option<&str>) -> Result<Option<Time>, RowError> {
    Ok(text.filter(|text| !text.trim().is_empty()).map(str::parse).transpose()?)
}

pub(crate) fn attribute<'a>(node: Node<'a, 'a>, name: &str) -> &'a str {
    node.attribute(name).unwrap_or("").trim()
}
