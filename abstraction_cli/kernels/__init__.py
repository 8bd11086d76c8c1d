"""The modules compiled from cext/. They check nothing: callers pass valid sizes and ids."""
