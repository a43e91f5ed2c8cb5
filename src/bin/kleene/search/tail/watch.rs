//! Sleeping until a followed file may have changed.
//!
//! Notices from the system only end a sleep early. Network file systems send none, so the files
//! are looked at in any case.

use std::fs::File;
use std::path::Path;
use std::time::Duration;

/// The longest sleep with notices, and without them.
const WATCHED_SLEEP: Duration = Duration::from_millis(1000);
const BLIND_SLEEP: Duration = Duration::from_millis(100);

#[cfg(target_os = "linux")]
pub use notified::Watch;

#[cfg(target_os = "linux")]
mod notified {
    use std::os::fd::{AsRawFd, OwnedFd};

    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    use rustix::fs::inotify::{self, CreateFlags, WatchFlags};

    use super::super::siblings::directory_of;
    use super::{BLIND_SLEEP, Duration, File, Path, WATCHED_SLEEP};

    pub struct Watch {
        notices: Option<OwnedFd>,
        is_complete: bool,
    }

    impl Watch {
        pub fn new() -> Self {
            let notices = inotify::init(CreateFlags::CLOEXEC | CreateFlags::NONBLOCK).ok();
            Self { is_complete: notices.is_some(), notices }
        }

        pub fn add_file(&mut self, file: &File) {
            // By descriptor, since the name may have moved on already.
            let path = format!("/proc/self/fd/{}", file.as_raw_fd());
            self.add(
                path.as_ref(),
                WatchFlags::MODIFY | WatchFlags::ATTRIB | WatchFlags::MOVE_SELF,
            );
        }

        pub fn add_directory_of(&mut self, path: &Path) {
            self.add(directory_of(path), WatchFlags::CREATE | WatchFlags::MOVED_TO);
        }

        fn add(&mut self, path: &Path, events: WatchFlags) {
            let notices = self.notices.as_ref();
            self.is_complete &=
                notices.is_some_and(|fd| inotify::add_watch(fd, path, events).is_ok());
        }

        /// Returns false if nobody reads `output` any more.
        pub fn sleep(&self, output: &File, is_brief: bool) -> bool {
            let time: Duration =
                if self.is_complete && !is_brief { WATCHED_SLEEP } else { BLIND_SLEEP };
            let mut watched = vec![PollFd::new(output, PollFlags::empty())];
            watched.extend(self.notices.iter().map(|fd| PollFd::new(fd, PollFlags::IN)));
            // An interrupted sleep is only a shorter one.
            let _ = poll(&mut watched, Timespec::try_from(time).ok().as_ref());
            let mut buffer = [0; 4096];
            while self.notices.as_ref().is_some_and(|fd| rustix::io::read(fd, &mut buffer).is_ok())
            {
            }
            watched[0].revents().is_empty()
        }
    }
}

#[cfg(not(target_os = "linux"))]
pub struct Watch;

#[cfg(not(target_os = "linux"))]
impl Watch {
    pub fn new() -> Self {
        Self
    }

    pub fn add_file(&mut self, _: &File) {}

    pub fn add_directory_of(&mut self, _: &Path) {}

    pub fn sleep(&self, _: &File, _: bool) -> bool {
        std::thread::sleep(BLIND_SLEEP.min(WATCHED_SLEEP));
        true
    }
}
