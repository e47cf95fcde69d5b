//! The C compiler confirms that the header declares what `abi` does: each constant, and the size
//! of each struct with the offset and the type of each field.

use std::{
    ffi::{c_char, c_void},
    io::Write,
    mem::offset_of,
    process::{Command, Stdio},
};

use proxlab_reducer::abi::{self, Host, Parameter, Plugin, Step};

/// A type that C can name.
trait C {
    fn name() -> String;
}

macro_rules! named {
    ($($rust:ty = $c:literal),*) => {
        $(impl C for $rust {
            fn name() -> String {
                $c.into()
            }
        })*
    };
}
named!(
    () = "void",
    c_void = "void",
    c_char = "char",
    f64 = "double"
);
named!(i32 = "int32_t", u32 = "uint32_t", usize = "size_t");
named!(Host = "ProxlabHost", Parameter = "ProxlabParameter");
named!(Plugin = "ProxlabPlugin", Step = "ProxlabStep");

macro_rules! functions {
    ($(($($argument:ident)*))*) => {
        $(impl<R: C, $($argument: C),*> C for unsafe extern "C" fn($($argument),*) -> R {
            fn name() -> String {
                format!("__typeof__({} (*)({}))", R::name(), [$($argument::name()),*].join(", "))
            }
        })*
    };
}
functions!((T)(T U)(T U V)(T U V W)(T U V W X Y));

impl<T: C> C for *const T {
    fn name() -> String {
        format!("{} const *", T::name())
    }
}

impl<T: C> C for *mut T {
    fn name() -> String {
        format!("{} *", T::name())
    }
}

impl<T: C> C for Option<T> {
    fn name() -> String {
        T::name()
    }
}

fn field<S: C, F: C>(name: &str, offset: usize, _: fn(&S) -> &F) -> String {
    let (owner, kind) = (S::name(), F::name());
    format!(
        "offsetof({owner}, {name}) == {offset} && \
         _Generic((({owner} *)0)->{name}, {kind}: 1, default: 0)"
    )
}

macro_rules! layout {
    ($owner:ident: $($field:ident)*) => {{
        // This fails to compile if a field is left out.
        let _ = |$owner { $($field: _),* }: $owner| ();
        vec![
            format!("sizeof({}) == {}", $owner::name(), size_of::<$owner>()),
            $(field(stringify!($field), offset_of!($owner, $field), |s: &$owner| &s.$field)),*
        ]
    }};
}

macro_rules! constants {
    ($($name:ident)*) => {
        vec![$(format!("PROXLAB_{} == {}", stringify!($name), abi::$name)),*]
    };
}

#[test]
fn the_header_and_rust_agree() {
    let claims = [
        vec![format!("PROXLAB_ABI_VERSION == {}", abi::VERSION)],
        vec![format!("sizeof({}()) == sizeof(void *)", abi::ENTRY)],
        constants!(OK FAILED READS_BEFORE READS_AFTER BIASED REAL INTEGER CHOICE),
        constants!(NEEDS_SMOOTHNESS NO_SLOPES NO_CORRECTION EXPLICIT_STEP),
        layout!(Step: block size before after),
        layout!(Parameter: name about kind least most preset words word_count),
        layout!(Plugin: version size name about flags parameters parameter_count
            start correction dense_correction update finish stored),
        layout!(Host: blocks dimension width iterate drift slopes slopes_at add_gradient fail
            add_to_drift set_drift restart tally take_mean random random_index),
    ];
    let mut compiler = Command::new("cc")
        .args(["-std=c11", "-Wall", "-Werror", "-fsyntax-only", "-xc", "-"])
        .stdin(Stdio::piped())
        .spawn()
        .unwrap();
    let mut source = compiler.stdin.take().unwrap();
    writeln!(source, "{}", proxlab_reducer::sources::HEADER).unwrap();
    for claim in claims.concat() {
        writeln!(source, "_Static_assert({claim}, \"{claim}\");").unwrap();
    }
    drop(source);
    assert!(compiler.wait().unwrap().success());
}
