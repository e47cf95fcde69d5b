//! Reads the table that a plugin's entry returns, and refuses one that makes no sense.

use std::{
    ffi::{CStr, c_char},
    mem, ptr,
};

use proxlab_reducer::{Description, Parameter, Values, abi};

/// What a name must look like, so that `NAME:key=value,...` can be read back.
pub(crate) const NAME_RULE: &str = "start with a letter, and use letters, digits, - and _";

/// The size of the shortest table, which ends before the first field that was appended.
const SHORTEST_TABLE: usize = mem::offset_of!(abi::Plugin, stored);

const KNOWN_FLAGS: u32 = abi::READS_BEFORE
    | abi::READS_AFTER
    | abi::BIASED
    | abi::NEEDS_SMOOTHNESS
    | abi::NO_SLOPES
    | abi::NO_CORRECTION
    | abi::EXPLICIT_STEP;

pub(crate) fn is_name(text: &str) -> bool {
    text.starts_with(|first: char| first.is_ascii_alphabetic()) && is_word(text)
}

fn is_word(text: &str) -> bool {
    let fits = |letter: char| letter.is_ascii_alphanumeric() || "-_".contains(letter);
    !text.is_empty() && text.chars().all(fits)
}

#[derive(Clone, Copy)]
pub(crate) struct Functions {
    pub start: abi::Start,
    pub correction: abi::Correction,
    pub dense_correction: Option<abi::Correction>,
    pub update: abi::Update,
    pub finish: Option<abi::Finish>,
    pub stored: Option<abi::Stored>,
}

pub(crate) struct Declaration {
    pub description: Description,
    pub functions: Functions,
}

impl Declaration {
    /// An error is the cause alone.
    ///
    /// # Safety
    /// `table` must be null, or start with a version and its own size. If those are of this
    /// version, its pointers must be null or as the header says.
    pub unsafe fn read(table: *const abi::Plugin) -> Result<Self, String> {
        if table.is_null() {
            return Err("failed to describe itself: its entry returned no table".into());
        }
        // SAFETY: every version starts with these two.
        let [version, size] = unsafe { table.cast::<[u32; 2]>().read() };
        let known = abi::VERSION;
        if version > known {
            return Err(format!(
                "is built for the newer ABI version {version}, and this proxlab knows version \
                 {known}; update proxlab, or build the plugin against this one"
            ));
        }
        if version == 0 || (size as usize) < SHORTEST_TABLE {
            return Err(format!(
                "declares ABI version {version} and a table of {size} bytes; \
                 set them to PROXLAB_ABI_VERSION and sizeof(ProxlabPlugin)"
            ));
        }
        // SAFETY: the table has the size that it declares.
        let table = unsafe { zero_extended(table, size as usize) };
        // SAFETY: the caller vouches for its pointers.
        let (name, about, parameters) = unsafe {
            let parameters = abi::slice(table.parameters, table.parameter_count);
            (text(table.name), text(table.about), parameters)
        };
        if !is_name(&name) {
            return Err(format!("calls itself `{name}`; {NAME_RULE}"));
        }

        let mut description = Description::new(&name, &about);
        read_flags(table.flags, &mut description)?;
        description.dense = table.dense_correction.is_some();
        for declared in parameters {
            // SAFETY: the caller vouches for these pointers too.
            let parameter = unsafe { parameter(declared) }?;
            if let Some(fault) = fault(&parameter, &description.parameters) {
                return Err(format!("has a parameter `{}` {fault}", parameter.name));
            }
            description.parameters.push(parameter);
        }
        let lacks = |function| format!("has no `{function}` function in its table");
        let functions = Functions {
            start: table.start.ok_or_else(|| lacks("start"))?,
            correction: table.correction.ok_or_else(|| lacks("correction"))?,
            dense_correction: table.dense_correction,
            update: table.update.ok_or_else(|| lacks("update"))?,
            finish: table.finish,
            stored: table.stored,
        };
        Ok(Self {
            description,
            functions,
        })
    }
}

/// A copy of the table, with zero in each field that its `size` does not cover.
///
/// # Safety
/// `table` must point to `size` bytes.
unsafe fn zero_extended(table: *const abi::Plugin, size: usize) -> abi::Plugin {
    let shared = size.min(size_of::<abi::Plugin>());
    // Part of a pointer is no pointer.
    let covered = shared - shared % align_of::<abi::Plugin>();
    // SAFETY: every field may be zero, and both tables have `covered` bytes.
    unsafe {
        let mut copy: abi::Plugin = mem::zeroed();
        ptr::copy_nonoverlapping(table.cast::<u8>(), (&raw mut copy).cast(), covered);
        copy
    }
}

/// An unknown flag may change what a run should compute, so it is refused and not ignored.
fn read_flags(flags: u32, description: &mut Description) -> Result<(), String> {
    let unknown = flags & !KNOWN_FLAGS;
    if unknown != 0 {
        return Err(format!(
            "has the flags {unknown:#x}, unknown to ABI version {} in this proxlab; update \
             proxlab, or remove them",
            abi::VERSION
        ));
    }
    let has = |flag: u32| flags & flag != 0;
    if has(abi::NO_SLOPES) && has(abi::READS_BEFORE) {
        return Err(
            "declares PROXLAB_NO_SLOPES with PROXLAB_READS_BEFORE, but the slopes before \
                    a step need a gradient; remove one of the two"
                .into(),
        );
    }
    description.reads_before = has(abi::READS_BEFORE);
    description.reads_after = has(abi::READS_AFTER);
    description.biased = has(abi::BIASED);
    description.needs_smoothness = has(abi::NEEDS_SMOOTHNESS);
    description.needs_slopes = !has(abi::NO_SLOPES);
    description.corrects = !has(abi::NO_CORRECTION);
    description.explicit = has(abi::EXPLICIT_STEP);
    Ok(())
}

/// # Safety
/// The pointers must be null or as the header says.
unsafe fn parameter(declared: &abi::Parameter) -> Result<Parameter, String> {
    // SAFETY: the caller's promise.
    let (name, about, words) = unsafe {
        let words = abi::slice(declared.words, declared.word_count);
        let words = words.iter().map(|&word| text(word)).collect();
        (text(declared.name), text(declared.about), words)
    };
    let mut parameter = Parameter::real(&name, &about, declared.least, declared.most);
    match declared.kind {
        abi::REAL => {}
        abi::INTEGER => parameter.values = Values::Integer(declared.least, declared.most),
        abi::CHOICE => parameter.values = Values::Choice(words),
        kind => {
            return Err(format!(
                "has a parameter `{name}` of the unknown kind {kind}"
            ));
        }
    }
    parameter.default = Some(declared.preset).filter(|preset| !preset.is_nan());
    Ok(parameter)
}

fn fault(parameter: &Parameter, earlier: &[Parameter]) -> Option<String> {
    let (least, most, whole) = match &parameter.values {
        Values::Choice(words) if !words.iter().all(|word| is_word(word)) => {
            return Some("whose words are not all of letters, digits, - and _".into());
        }
        Values::Choice(words) => (0.0, words.len() as f64 - 1.0, true),
        &Values::Integer(least, most) => (least, most, true),
        &Values::Real(least, most) => (least, most, false),
        _ => return None,
    };
    let fits = |value: f64| (least..=most).contains(&value) && (!whole || value.fract() == 0.0);
    Some(match parameter.default {
        _ if !is_name(&parameter.name) => format!("with an unusable name; {NAME_RULE}"),
        _ if parameter.name == "step" => {
            "but that key chooses the implicit or the explicit step; rename it".into()
        }
        _ if earlier.iter().any(|other| other.name == parameter.name) => "twice".into(),
        _ if (least..=most).is_empty() => "that can take no value".into(),
        Some(default) if !fits(default) => format!("that cannot take its default, {default}"),
        _ => return None,
    })
}

/// A C string as one printable line; empty if null.
///
/// # Safety
/// Unless null, `text` must end in a zero byte.
pub(crate) unsafe fn text(text: *const c_char) -> String {
    if text.is_null() {
        return String::new();
    }
    // SAFETY: the caller's promise.
    let text = unsafe { CStr::from_ptr(text) };
    text.to_string_lossy().replace(char::is_control, " ")
}
