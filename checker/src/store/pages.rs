//! Large zeroed arrays that threads share, on huge pages where the system has them.
#![allow(unsafe_code)]

use std::io;
use std::marker::PhantomData;
use std::ops::Deref;
use std::sync::atomic::{AtomicU32, AtomicU64};

use memmap2::MmapRaw;

use super::index::Bucket;

const HUGE_PAGE: usize = 2 << 20;

/// Types for which any bytes are a value, and which can be written through a shared reference.
pub(crate) trait Atomic {}
impl Atomic for AtomicU32 {}
impl Atomic for AtomicU64 {}
impl Atomic for Bucket {}

/// A page costs no memory until it is written.
pub(crate) struct Pages<T> {
    map: MmapRaw,
    len: usize,
    element: PhantomData<T>,
}

impl<T: Atomic> Pages<T> {
    pub(crate) fn zeroed(len: usize) -> io::Result<Self> {
        let map = memmap2::MmapMut::map_anon(Self::mapped_bytes(len))?.into();
        let pages = Self { map, len, element: PhantomData };
        pages.ask_for_huge_pages();
        Ok(pages)
    }

    /// Keeps the contents, and adds zeros.
    #[cfg(target_os = "linux")]
    pub(crate) fn grow(&mut self, len: usize) -> io::Result<()> {
        if Self::mapped_bytes(len) == self.map.len() {
            self.len = len;
            return Ok(());
        }
        let options = memmap2::RemapOptions::new().may_move(true);
        // SAFETY: the mapping is anonymous, so it can have any length, and `&mut self` shows that
        // no reference into it is alive.
        unsafe { self.map.remap(Self::mapped_bytes(len), options)? };
        self.len = len;
        self.ask_for_huge_pages();
        Ok(())
    }

    /// Keeps the contents, and adds zeros.
    #[cfg(not(target_os = "linux"))]
    pub(crate) fn grow(&mut self, len: usize) -> io::Result<()> {
        let larger = Self::zeroed(len)?;
        // SAFETY: the mappings are distinct, both hold the count, and nothing else can use either.
        unsafe {
            self.map.as_ptr().copy_to_nonoverlapping(larger.map.as_mut_ptr(), self.len.min(len) * size_of::<T>())
        };
        *self = larger;
        Ok(())
    }

    /// Sets the first `count` elements to zero.
    pub(crate) fn clear(&mut self, count: usize) {
        // SAFETY: the bytes are inside the mapping, and `&mut self` shows that nothing else uses it.
        unsafe { self.map.as_mut_ptr().write_bytes(0, count.min(self.len) * size_of::<T>()) }
    }

    /// Linux aligns a mapping to a huge page if its length is a multiple of one.
    fn mapped_bytes(len: usize) -> usize {
        let bytes = len.max(1) * size_of::<T>();
        if bytes >= HUGE_PAGE { bytes.next_multiple_of(HUGE_PAGE) } else { bytes }
    }

    fn ask_for_huge_pages(&self) {
        // Only a hint: the search is slower without them, and no less right.
        #[cfg(target_os = "linux")]
        let _ = self.map.advise(memmap2::Advice::HugePage);
    }
}

impl<T: Atomic> Deref for Pages<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        // SAFETY: the mapping is page-aligned, writable, at least `len` elements long and alive
        // while `self` is borrowed; and any bytes are a valid `T`.
        unsafe { std::slice::from_raw_parts(self.map.as_ptr().cast(), self.len) }
    }
}
