//! The choice of instruction set, made once at run time.
#![allow(unsafe_code)]

use std::sync::LazyLock;

use crate::error::{Error, Result};

const VARIABLE: &str = "PROXLAB_SIMD";

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Width {
    Baseline,
    Avx2,
    Avx512,
}

fn cap() -> Result<Width> {
    let value = std::env::var_os(VARIABLE).unwrap_or_default();
    match value.to_string_lossy().as_ref() {
        "baseline" => Ok(Width::Baseline),
        "avx2" => Ok(Width::Avx2),
        "native" | "" => Ok(Width::Avx512),
        other => Err(Error::setting(
            VARIABLE,
            format!("found `{other}`; use baseline, avx2 or native"),
        )),
    }
}

/// Refuses a misspelt `PROXLAB_SIMD`.
pub(crate) fn check_width() -> Result<()> {
    cap().map(drop)
}

fn supported() -> Width {
    #[cfg(target_arch = "x86_64")]
    {
        use std::arch::is_x86_feature_detected as has;
        if has!("avx512f") && has!("avx512dq") && has!("avx512vl") {
            return Width::Avx512;
        }
        if has!("avx2") {
            return Width::Avx2;
        }
    }
    Width::Baseline
}

static WIDTH: LazyLock<Width> = LazyLock::new(|| cap().unwrap_or(Width::Baseline).min(supported()));

/// Runs `work` compiled for the widest instruction set allowed. Mark the closure and all that it
/// calls `#[inline(always)]`: only what is inlined here gets the wider instructions.
#[inline(always)]
pub(crate) fn dispatch<R>(work: impl FnOnce() -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2")]
    fn avx2<R>(work: impl FnOnce() -> R) -> R {
        work()
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx512f,avx512dq,avx512vl")]
    fn avx512<R>(work: impl FnOnce() -> R) -> R {
        work()
    }

    // Kept out of line so that callers stay small.
    #[inline(never)]
    fn baseline<R>(work: impl FnOnce() -> R) -> R {
        work()
    }

    match *WIDTH {
        // SAFETY: `WIDTH` is at most `supported()`, which detected these features.
        #[cfg(target_arch = "x86_64")]
        Width::Avx512 => unsafe { avx512(work) },
        // SAFETY: as above.
        #[cfg(target_arch = "x86_64")]
        Width::Avx2 => unsafe { avx2(work) },
        _ => baseline(work),
    }
}

/// Asks for the cache line of `slice[index]`, which need not exist.
#[inline(always)]
pub(crate) fn prefetch<T>(slice: &[T], index: usize) {
    let address = slice.as_ptr().wrapping_add(index);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 has SSE, and a prefetch never faults, whatever the address.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(address.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}
