"""Chooses the sites from which the most of an area is fixed within an accuracy.

solution.py      takes a problem to its result. Start here
problem.py       settles the candidates, the kept sites and the area
area.py          the rectangle to cover, and the points that stand for it
candidates.py    proposes hilltops or a grid, where the user lists no candidates
fix_table.py     says at which points any subset of the candidates gives a good enough fix
search.py        finds the best subsets, by enumeration or by greedy choice and swaps
selection.py     runs the search on a rough table and then on an exact one
new_scenario.py  puts the chosen sites into the scenario
result.py        `Siting`, which `twin.choose_sites` returns
"""
