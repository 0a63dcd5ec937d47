//! Between text and the bytes that people save it as.

use chardetng::EncodingDetector;
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The encoding of a file, and the length of its byte-order mark.
fn detect(bytes: &[u8]) -> (&'static Encoding, usize) {
    Encoding::for_bom(bytes).unwrap_or_else(|| match bytes {
        // Every model starts with an ASCII character.
        [1..=255, 0, ..] => (UTF_16LE, 0),
        [0, 1..=255, ..] => (UTF_16BE, 0),
        _ if str::from_utf8(bytes).is_ok() => (UTF_8, 0),
        _ => (code_page(bytes), 0),
    })
}

/// Its letters stand only in comments and strings, so a wrong guess changes no model. The last
/// resort loses no byte.
fn code_page(bytes: &[u8]) -> &'static Encoding {
    let guess = || {
        let mut detector = EncodingDetector::new();
        detector.feed(bytes, true);
        detector.guess(None, false)
    };
    let likely = declared_in_xml(bytes).unwrap_or_else(guess);
    if is_lossless(likely, bytes) { likely } else { WINDOWS_1252 }
}

fn declared_in_xml(bytes: &[u8]) -> Option<&'static Encoding> {
    let declaration = bytes.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let (_, rest) = str::from_utf8(declaration).ok()?.split_once("encoding")?;
    Encoding::for_label(rest.split(['"', '\'']).nth(1)?.as_bytes()).filter(|encoding| encoding.is_ascii_compatible())
}

fn encode(encoding: &'static Encoding, text: &str) -> Vec<u8> {
    match encoding {
        _ if encoding == UTF_16LE => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        _ if encoding == UTF_16BE => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        _ => encoding.encode(text).0.into_owned(),
    }
}

fn is_lossless(encoding: &'static Encoding, bytes: &[u8]) -> bool {
    encode(encoding, &encoding.decode_without_bom_handling(bytes).0) == bytes
}

pub(crate) fn decode(bytes: &[u8]) -> Result<String, &'static str> {
    if matches!(bytes, [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..]) {
        return Err("it is in UTF-32; save it as UTF-8");
    }
    let (encoding, mark) = detect(bytes);
    Ok(encoding.decode_without_bom_handling(&bytes[mark..]).0.into_owned())
}

/// `text` in the encoding of `old`. The error is the name of that encoding, if `old` is not valid in it.
pub(crate) fn encode_like(old: &[u8], text: &str) -> Result<Vec<u8>, &'static str> {
    let (encoding, mark) = detect(old);
    let is_valid = is_lossless(encoding, &old[mark..]);
    is_valid.then(|| [&old[..mark], &encode(encoding, text)].concat()).ok_or(encoding.name())
}
