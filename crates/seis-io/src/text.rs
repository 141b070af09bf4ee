//! Bytes to text with `\n` line ends, whatever saved them.

use std::path::Path;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::Error;
use crate::loaded::Notes;

/// Whether a file that starts with these bytes can be text.
pub(crate) fn is_text(head: &[u8]) -> bool {
    let end = head.iter().rposition(|&byte| byte != 0).map_or(head.len(), |last| last + 1);
    wide_encoding(head).is_some() || utf_32(head).is_some() || !head[..end].contains(&0)
}

/// `label` names the encoding of a file that is not Unicode.
pub(crate) fn decode(
    path: &Path,
    bytes: Vec<u8>,
    label: Option<&str>,
    notes: &mut Notes,
) -> Result<String, Error> {
    let mut text = if let Some(letters) = utf_32(&bytes) {
        letters.collect::<Option<String>>().ok_or_else(|| damaged(path, "UTF-32"))?
    } else if let Some(encoding) = wide_encoding(&bytes) {
        strictly(path, encoding, &bytes)?
    } else {
        match String::from_utf8(bytes) {
            Ok(text) => text,
            Err(error) => legacy(path, error.as_bytes(), label, notes)?,
        }
    };
    text.truncate(text.trim_end_matches(['\0', '\x1A']).len());
    if text.contains('\0') {
        return Err(Error::content(path, "it holds zero bytes, so it is damaged or not text"));
    }
    Ok(tidied(text))
}

/// As [`decode`], for the start of a file: what cannot be decoded keeps its column.
pub(crate) fn preview(head: &[u8]) -> String {
    tidied(match (utf_32(head), wide_encoding(head)) {
        (Some(letters), _) => letters.map(|letter| letter.unwrap_or('\u{FFFD}')).collect(),
        (_, Some(encoding)) => encoding.decode_without_bom_handling(head).0.into_owned(),
        _ => {
            let chunks = head.utf8_chunks();
            let letters = chunks.flat_map(|chunk| {
                chunk.valid().chars().chain(chunk.invalid().iter().map(|_| '\u{FFFD}'))
            });
            letters.filter(|letter| !matches!(letter, '\0' | '\x1A')).collect()
        }
    })
}

fn utf_32(bytes: &[u8]) -> Option<impl Iterator<Item = Option<char>>> {
    let word = match bytes.first_chunk()? {
        b"\xFF\xFE\0\0" => u32::from_le_bytes,
        b"\0\0\xFE\xFF" => u32::from_be_bytes,
        _ => return None,
    };
    Some(bytes.as_chunks().0.iter().map(move |&raw| char::from_u32(word(raw))))
}

fn tidied(mut text: String) -> String {
    // Files that were joined have a byte-order mark at each seam.
    if text.contains('\u{FEFF}') {
        text.retain(|letter| letter != '\u{FEFF}');
    }
    if text.contains('\r') {
        // A program that writes CRLF to a Windows text stream leaves CR CR LF.
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
    }
    // What is copied from a chat or a README may bring its code fence along.
    if text.trim_start().starts_with("```") {
        let start = text.len() - text.trim_start().len();
        let end = text[start..].find('\n').map_or(text.len(), |length| start + length);
        text.replace_range(start..end, "");
        text.truncate(text.trim_end().strip_suffix("```").map_or(text.len(), str::len));
    }
    text
}

fn wide_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    if let Some((encoding, _)) = Encoding::for_bom(bytes) {
        return (encoding != UTF_8).then_some(encoding);
    }
    // Without a mark, UTF-16 shows as printable bytes that alternate with zeros.
    let pairs = bytes[..bytes.len().min(512)].as_chunks::<2>().0;
    let mostly = |zero: usize| {
        let plain = pairs.iter().filter(|pair| pair[zero] == 0 && pair[1 - zero] >= b'\t');
        10 * plain.count() > 7 * pairs.len()
    };
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|&(zero, _)| mostly(zero)).map(|found| found.1)
}

fn legacy(
    path: &Path,
    bytes: &[u8],
    label: Option<&str>,
    notes: &mut Notes,
) -> Result<String, Error> {
    let bytes = bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(bytes);
    if let Some(label) = label {
        let encoding = Encoding::for_label(label.as_bytes()).ok_or_else(|| {
            Error::content(path, format!("`encoding` is {label}, not a name like windows-1250"))
        })?;
        return strictly(path, encoding, bytes);
    }
    if let Some(encoding) = declared(bytes).filter(|&encoding| encoding != UTF_8) {
        return strictly(path, encoding, bytes);
    }
    // One stray byte does not make the rest of a UTF-8 file another encoding.
    let (mut whole, mut stray) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        whole += chunk.valid().chars().filter(|letter| !letter.is_ascii()).count();
        stray += chunk.invalid().len();
    }
    if whole >= 3 * stray {
        notes.each("stray_bytes", || {
            format!("{}: {stray} bytes are not UTF-8, and are read as U+FFFD", path.display())
        });
        return Ok(String::from_utf8_lossy(bytes).into_owned());
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    let first = bytes.iter().position(|byte| !byte.is_ascii()).unwrap_or(0).saturating_sub(64);
    detector.feed(&bytes[first..bytes.len().min(first + (1 << 20))], false);
    let encoding = detector.guess(None, Utf8Detection::Deny);
    notes.once("encoding_guessed", || {
        format!(
            "{}: not UTF-8, and read as {}; if names look wrong, save it as UTF-8 or give the \
             table setting `encoding`",
            path.display(),
            encoding.name()
        )
    });
    Ok(encoding.decode_without_bom_handling(bytes).0.into_owned())
}

/// The encoding that an XML declaration names.
fn declared(bytes: &[u8]) -> Option<&'static Encoding> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(200)]);
    let (_, rest) = head.strip_prefix("<?xml")?.split_once("encoding")?;
    Encoding::for_label(rest.split(['"', '\'']).nth(1)?.as_bytes()).map(Encoding::output_encoding)
}

fn strictly(path: &Path, encoding: &'static Encoding, bytes: &[u8]) -> Result<String, Error> {
    let text = encoding.decode_without_bom_handling_and_without_replacement(bytes);
    text.map(Into::into).ok_or_else(|| damaged(path, encoding.name()))
}

fn damaged(path: &Path, encoding: &str) -> Error {
    Error::content(path, format!("it is not valid {encoding} text; it may be cut short"))
}
