//! Files mapped into memory, and surviving their truncation.
//!
//! Touching a mapped page that the file no longer has raises SIGBUS, and log rotation does shrink
//! files. The handler here maps zeros over the rest of the mapping and sets a flag, so the search
//! runs on. It asks [`Mapping::check`] before it delivers anything.

#![allow(unsafe_code)]

use std::fs::File;
use std::io;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use mmap_rs::{Mmap, MmapFlags, MmapOptions};

use super::parts::check_not_truncated;

/// Proof that this process can survive the truncation of a mapped file.
#[derive(Clone, Copy, Debug)]
pub struct MappingPermit(());

impl MappingPermit {
    /// Takes over SIGBUS. Faults outside our mappings go to the handler that was there before.
    pub fn by_handling_sigbus() -> Option<Self> {
        platform::install_handler().then_some(Self(()))
    }
}

/// A mapping as the signal handler sees it. A free slot has an empty range.
struct Slot {
    /// Goes up by one whenever the slot is taken or freed, so it is odd while the slot is in use.
    turn: AtomicUsize,
    start: AtomicUsize,
    len: AtomicUsize,
    faulted: AtomicBool,
}

/// Beyond this many mappings at once, files are read instead.
static SLOTS: [Slot; 256] = [const {
    Slot {
        turn: AtomicUsize::new(0),
        start: AtomicUsize::new(0),
        len: AtomicUsize::new(0),
        faulted: AtomicBool::new(false),
    }
}; 256];

/// A whole file, mapped for reading.
pub struct Mapping<'a> {
    map: Mmap,
    len: usize,
    file: &'a File,
    slot: &'static Slot,
    passed: AtomicUsize,
    released: AtomicUsize,
}

impl<'a> Mapping<'a> {
    /// Maps the first `len` bytes of `file`, if that is possible.
    pub fn new(file: &'a File, len: u64, _: MappingPermit) -> Option<Self> {
        let len = usize::try_from(len).ok()?;
        let options = MmapOptions::new(len).ok()?.with_flags(MmapFlags::SHARED);
        // SAFETY: another process may change the bytes while we read them. No index or pointer is
        // derived from a byte without a bound that holds for every value, so that can only give
        // wrong lines. PCRE2 is the exception: it may trust UTF-8 that it has checked, and read a few
        // bytes past a line. The permit covers truncation.
        let map = unsafe { options.with_file(file, 0) }.map().ok()?;
        let slot = SLOTS.iter().find(|slot| slot.turn.fetch_or(1, Ordering::SeqCst) % 2 == 0)?;
        slot.faulted.store(false, Ordering::SeqCst);
        slot.start.store(map.start(), Ordering::SeqCst);
        slot.len.store(len, Ordering::SeqCst);
        Some(Self { map, len, file, slot, passed: 0.into(), released: 0.into() })
    }

    pub fn bytes(&self) -> &[u8] {
        &self.map.as_slice()[..self.len]
    }

    /// Fails unless the bytes read so far before offset `end` were the file's.
    pub fn check(&self, end: u64) -> io::Result<()> {
        // The last page of a file that has shrunk reads as zeros, without a fault.
        if !self.slot.faulted.load(Ordering::SeqCst) {
            return check_not_truncated(self.file, end);
        }
        // After a fault no bytes can be trusted. The file's size only chooses the message.
        check_not_truncated(self.file, self.len as u64)?;
        Err(io::Error::other("file was truncated or became unreadable during the search"))
    }

    /// Faults in the pages of `part`, because the processor ignores a prefetch from a missing page.
    pub fn populate(&self, part: &[u8]) {
        // Linux maps at least this much around each fault. Asking it to populate the range is
        // slower, since it then also walks every page.
        const FAULT_AROUND: usize = 64 << 10;
        let touched = part.iter().step_by(FAULT_AROUND).chain(part.last());
        std::hint::black_box(touched.fold(0, |all, byte| all | byte));
    }

    /// Notes that the bytes before `offset` are no longer needed.
    pub fn pass(&self, offset: usize) {
        self.passed.store(offset, Ordering::Relaxed);
    }

    /// Drops the pages that have been passed from this process, which keeps its memory flat. They stay in
    /// the page cache and can be read again. Any thread may do this.
    pub fn release(&self) {
        // Pages are released in large steps, because each release interrupts every core to flush
        // its TLB.
        const STEP: usize = 32 << 20;
        let behind = self.passed.load(Ordering::Relaxed) / STEP * STEP;
        if self.released.load(Ordering::Relaxed) != behind
            && let Some(pages) =
                self.bytes().get(self.released.swap(behind, Ordering::Relaxed)..behind)
            && !pages.is_empty()
        {
            platform::release(pages);
        }
    }
}

impl Drop for Mapping<'_> {
    fn drop(&mut self) {
        self.slot.len.store(0, Ordering::SeqCst);
        self.slot.turn.fetch_add(1, Ordering::SeqCst);
    }
}

#[cfg(unix)]
mod platform {
    use std::ffi::{c_int, c_void};
    use std::mem::transmute;
    use std::sync::OnceLock;
    use std::sync::atomic::Ordering;

    use super::{MmapOptions, SLOTS};

    /// The SIGBUS handler that was installed before ours, and the page size.
    static PREVIOUS: OnceLock<Option<(libc::sigaction, usize)>> = OnceLock::new();

    pub fn install_handler() -> bool {
        let install = || {
            // SAFETY: all zeros is a valid `sigaction`, both pointers are to live values, and the
            // handler has the signature that `SA_SIGINFO` calls for.
            unsafe {
                let (mut action, mut previous): (libc::sigaction, libc::sigaction) =
                    std::mem::zeroed();
                action.sa_sigaction = on_sigbus as *const () as usize;
                action.sa_flags = libc::SA_SIGINFO | libc::SA_ONSTACK;
                let installed =
                    libc::sigaction(libc::SIGBUS, &raw const action, &raw mut previous) == 0;
                installed.then(|| (previous, MmapOptions::page_size()))
            }
        };
        PREVIOUS.get_or_init(install).is_some()
    }

    type Handler = extern "C" fn(c_int, *mut libc::siginfo_t, *mut c_void);

    extern "C" fn on_sigbus(signal: c_int, info: *mut libc::siginfo_t, context: *mut c_void) {
        let Some(Some((previous, page_size))) = PREVIOUS.get() else { return };
        // SAFETY: the kernel passes a valid `siginfo_t`.
        let address = unsafe { (*info).si_addr() }.addr();
        for slot in &SLOTS {
            let turn = slot.turn.load(Ordering::SeqCst);
            let (len, start) = (slot.len.load(Ordering::SeqCst), slot.start.load(Ordering::SeqCst));
            // If the slot is taken or freed while we read it, its start and end may belong to
            // different mappings. The faulting thread's own slot cannot change, so skip this one.
            if turn != slot.turn.load(Ordering::SeqCst) || !(start..start + len).contains(&address)
            {
                continue;
            }
            slot.faulted.store(true, Ordering::SeqCst);
            let page = address - address % page_size;
            let flags = libc::MAP_FIXED | libc::MAP_PRIVATE | libc::MAP_ANONYMOUS;
            // SAFETY: the range lies within a mapping of ours, which the faulting thread borrows.
            // POSIX does not list `mmap` as safe in a handler, but it is a bare system call and takes no lock.
            if unsafe {
                libc::mmap(page as *mut c_void, start + len - page, libc::PROT_READ, flags, -1, 0)
            } != libc::MAP_FAILED
            {
                return;
            }
        }
        // SAFETY: `previous` came from the kernel, and its flags tell the type of its handler.
        unsafe {
            match previous.sa_sigaction {
                libc::SIG_DFL | libc::SIG_IGN => {
                    libc::sigaction(signal, previous, std::ptr::null_mut());
                    libc::raise(signal);
                }
                handler if previous.sa_flags & libc::SA_SIGINFO != 0 => {
                    transmute::<usize, Handler>(handler)(signal, info, context)
                }
                handler => transmute::<usize, extern "C" fn(c_int)>(handler)(signal),
            }
        }
    }

    pub fn release(bytes: &[u8]) {
        // SAFETY: the bytes are part of a read-only mapping of a file, or of the zeros that took
        // its place. Either way they read the same afterwards. A failure costs only memory.
        unsafe {
            libc::madvise(bytes.as_ptr().cast_mut().cast(), bytes.len(), libc::MADV_DONTNEED)
        };
    }
}

/// Windows refuses to truncate a mapped file.
#[cfg(not(unix))]
mod platform {
    pub fn install_handler() -> bool {
        true
    }

    pub fn release(_: &[u8]) {}
}
