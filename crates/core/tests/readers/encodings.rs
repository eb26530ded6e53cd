//! However a file was saved or its numbers typed, it means the same.

use crate::support::*;

#[test]
fn encodings_and_line_ends_change_nothing() {
    for name in SAMPLES {
        let text = sample(name);
        let marked = format!("\u{feff}{text}");
        let forms: [(_, Vec<u8>); 9] = [
            ("byte-order mark", marked.clone().into()),
            ("CRLF", text.replace('\n', "\r\n").into()),
            ("CR", text.replace('\n', "\r").into()),
            ("UTF-16LE", marked.encode_utf16().flat_map(u16::to_le_bytes).collect()),
            ("UTF-16BE", marked.encode_utf16().flat_map(u16::to_be_bytes).collect()),
            ("unmarked UTF-16", text.encode_utf16().flat_map(u16::to_le_bytes).collect()),
            ("Latin-1", text.chars().map(|letter| letter as u8).collect()),
            ("blank first line", format!("\n{text}").into()),
            ("no last line end", text.trim_end().into()),
        ];
        let expected = read_as(name, &text).unwrap();
        for (form, bytes) in forms {
            assert_eq!(read_as(name, bytes).map_err(|error| error.message).as_ref(), Ok(&expected), "{name}, {form}");
        }
    }
}

#[test]
fn number_forms_change_nothing() {
    for name in SAMPLES {
        let expected = read_as(name, sample(name)).unwrap();
        for form in [".5", "+0.5", "5e-1", "5.E-01", "0.500"] {
            let text = edited(name, "0.5", form).replace("-+", "-");
            assert_eq!(read_as(name, text).map_err(|error| error.message).as_ref(), Ok(&expected), "{name}, {form}");
        }
    }
}
