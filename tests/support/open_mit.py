#!/usr/bin/python3
"""A stand-in for Debathena's /mit: it is root's, with mode 755, and lets any user make links."""
import errno
import stat
import sys

from fusepy import FUSE, FuseOSError, Operations, fuse_get_context


class OpenMit(Operations):
    links = {}

    def getattr(self, path, fh=None):
        if path == "/":
            return {"st_mode": stat.S_IFDIR | 0o755, "st_nlink": 2}
        if path not in self.links:
            raise FuseOSError(errno.ENOENT)
        return {"st_mode": stat.S_IFLNK | 0o777, "st_nlink": 1, "st_uid": fuse_get_context()[0]}

    def readlink(self, path):
        self.getattr(path)
        return self.links[path]

    def symlink(self, path, target):
        self.links[path] = target

    def unlink(self, path):
        del self.links[path]


FUSE(OpenMit(), sys.argv[1], allow_other=True)
