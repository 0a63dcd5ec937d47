//! Instructions that plain Rust does not reach.
#![allow(unsafe_code)]

/// Starts loading the cache line of `items[position]`, which need not exist.
#[inline]
pub(super) fn prefetch<T>(items: &[T], position: usize) {
    let address = items.as_ptr().wrapping_add(position);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch has no visible effect at any address, and every x86-64 processor has SSE.
    unsafe {
        std::arch::x86_64::_mm_prefetch(address.cast(), std::arch::x86_64::_MM_HINT_T0);
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: a prefetch has no visible effect at any address.
    unsafe {
        std::arch::asm!("prfm pldl1keep, [{}]", in(reg) address, options(nostack, readonly, preserves_flags));
    }
    let _ = address;
}

/// A bit for each of the sixteen bytes, from the lowest of the first word on.
#[cfg(target_arch = "x86_64")]
#[inline]
pub(super) fn bytes_that_are_zero_or(value: u8, words: [u64; 2]) -> u32 {
    use std::arch::x86_64::*;
    // SAFETY: these only compute in registers, and every x86-64 processor has SSE2.
    unsafe {
        let bytes = _mm_set_epi64x(words[1] as i64, words[0] as i64);
        let equal = _mm_cmpeq_epi8(bytes, _mm_set1_epi8(value as i8));
        _mm_movemask_epi8(_mm_or_si128(equal, _mm_cmpeq_epi8(bytes, _mm_setzero_si128()))) as u32
    }
}

#[cfg(not(target_arch = "x86_64"))]
pub(super) use portable_bytes_that_are_zero_or as bytes_that_are_zero_or;

#[cfg(any(test, not(target_arch = "x86_64")))]
#[inline]
pub(super) fn portable_bytes_that_are_zero_or(value: u8, words: [u64; 2]) -> u32 {
    const ONES: u64 = 0x0101_0101_0101_0101;
    const LOW_BITS: u64 = 0x7f * ONES;
    /// Multiplying by this gathers the lowest bit of each byte in the top byte.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    let zero_bytes = |word: u64| !(((word & LOW_BITS) + LOW_BITS) | word | LOW_BITS) >> 7;
    let [low, high] = words.map(|word| {
        let found = zero_bytes(word) | zero_bytes(word ^ (u64::from(value) * ONES));
        (found.wrapping_mul(GATHER) >> 56) as u32
    });
    high << 8 | low
}
