"""Engines: other processes that can run the blocks of `Runner.share` and `Runner.fill`.

- `dask_engine` uses the workers of a Dask cluster, for `--scheduler`. Its data travels through `shared_folder`.
  It also runs the jobs of `Runner.jobs`, by `dask_job`.
- `processes` uses child processes on this machine, for `learn generate`, whose work holds the GIL.

An engine gives back the results in the order of the blocks, so the files are the same with it as without it.
"""
