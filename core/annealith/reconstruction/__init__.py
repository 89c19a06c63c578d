"""A whole run: the stages in order, its result, and going on from one."""
