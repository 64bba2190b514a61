"""The folders in which runs and comparisons are stored, and the code that writes and reads them.

`run_folder.py` writes a run's files while the run goes on, and is the place to start.
`position_writer.py` adds the positions of a run with sites, which `position_files.py` describes and
reads. `folder_size.py` estimates the size of it all, and `stored_run.py` reads a run back.
`comparison_folder.py` writes and reads the tables of a comparison, and `compared_runs.py` rebuilds
a full run folder for any of its runs. The files are listed in docs/results.md and docs/compare.md.
"""
