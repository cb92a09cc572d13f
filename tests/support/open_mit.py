#!/usr/bin/python3
"""A stand-in for Debathena's /mit, which is root's, with mode 755, and lets any user make links.

    open_mit.py MOUNTPOINT [NAME=SOURCE ...]

Each NAME stands for a Hesiod record. Looking at it makes its link, except in the half second
after the link was removed.
"""
import errno
import stat
import sys
import time

from fusepy import FUSE, FuseOSError, Operations, fuse_get_context

HESIOD = dict(f"/{record}".split("=") for record in sys.argv[2:])


class OpenMit(Operations):
    links = {}
    hidden_until = {}

    def getattr(self, path, fh=None):
        if path == "/":
            return {"st_mode": stat.S_IFDIR | 0o755, "st_nlink": 2}
        self.readlink(path)
        return {"st_mode": stat.S_IFLNK | 0o777, "st_nlink": 1, "st_uid": fuse_get_context()[0]}

    def readlink(self, path):
        if path in HESIOD and time.time() > self.hidden_until.get(path, 0):
            self.links.setdefault(path, HESIOD[path])
        if path not in self.links:
            raise FuseOSError(errno.ENOENT)
        return self.links[path]

    def symlink(self, path, target):
        self.links[path] = target

    def unlink(self, path):
        del self.links[path]
        self.hidden_until[path] = time.time() + 0.5


FUSE(OpenMit(), sys.argv[1], allow_other=True, attr_timeout=0, entry_timeout=0)
