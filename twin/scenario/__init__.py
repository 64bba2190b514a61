"""The scenario file format: reading, checking, changing, writing and generating scenarios.

A scenario describes a system, its tasks, and the random processes of a run. YAML text goes in, and
out comes either a frozen `Scenario`, in whole Hz and µs, or an `InputError` that names the line and
key of each mistake. `twin.truth` then draws what happens in a run. Read `schema.py` first, for
`Scenario` itself, and then `sections.py` for its keys.

    Keys      schema, sections, patterns, hops, map_sections, terrain; fields has their types
    Reading   loader → text_files → yaml_reader → changes → schema → terrain_files
    Checking  validation, unit_mistakes, size_limits, burst_counts; origin locates a mistake
    Writing   writer (YAML), json_schema (for editors)
    Others    generator (the paper's random tasks), plans_file (stored plans, for a replay)
"""
