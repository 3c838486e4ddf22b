"""Proof and search over a transition system. No railway word belongs here.

There are three ways in. `induction` keeps those of the model's candidates that are inductive (Houdini), with `claims`
to say what each action must keep. `fallback.decide` settles what that leaves open, with a run or an invariant.
`explicit.Runner` replays runs and searches small slices. CaDiCaL (`sat`) does the searching, and Z3 (`solver`)
confirms each invariant. `workers` and `parcels` carry work to other processes.

The fallback has a `search` for each cone of targets. It guesses that cubes which no sample lies in are never entered
(`conjectures`), and proves or refutes each (`prover`): the ICE learning of Garg, Löding, Madhusudan and Neider (2014).
That is complete, and has no frames, so long chains of internal steps do not slow it. `contexts` has its solvers.
`samples` answers questions about the states that are known to be reachable, and `store` keeps them. `machine` steps
from one state to the next, `roaming` makes a random run, and `pruning` shortens one. Those last four are `kernels`.

The rest is for speed. `python -m benchmarks.devices` switches off each device in turn, under the name given here.
Its figures are processor seconds from single runs, with the device and then without, on the plant that gains most.

- shared-claims (`induction._Questions._holds`): Proves once what many actions claim, from an unsatisfiable core.
  `47th-street`: 3.4, 4.4.
- sieve (`sifting`): Houdini again, for candidates that hold only up to a run's first hazard.
  `western-avenue-circuits`: 9.9, over 25.
- compiling (`kernels`): Has Numba compile the runs of a long search.
  `pacific-junction-circuits`: 15.1, over 38.
- gates (`gates`): Splits off the large condition that all external actions wait for.
  `pacific-junction-circuits`: 15.1, 29.4.
- hunts (`walks.Walker.hunt`): Runs that are aimed at one conjecture, by a `backtrace` through guards.
  `wilkinson`: 5.0, 7.8.
- companions (`prover.Prover._unseen`): Keeps in a cube the literal with which the hazards' absence bears on another.
  `western-avenue-circuits`: 9.9, over 25.

These make no clear difference on the period plants. They are meant for systems of over a thousand variables, on which
the benchmark does not try them.

- grades (`conjectures.Ways.grade`): Has a conjecture look for other reasons when those that it has lead ever deeper.
- explanations (`contexts.Context.explained`): Adds to a case the literals that keep it so, to generalise from.
- walks (`walks.Walker.explore`): Random runs from states that showed something new.
- wandering (`walks.Walker.wander`): Short walks from each state that refutes a conjecture.
- parts (`slicing`): A search for each cone of influence, which also lets them run side by side.

The limits, worst first:
1. More than half of the conjectures in a large system are false, for want of a long run that needs several rare things
   at once. One hunt in twenty at such a conjecture hits it, and most fall to a hunt that was aimed at another.
   Tidier starting states, spliced runs and an additive heuristic each gave no more hits in the same time.
2. The time for one group has a long tail: a small change can make it three times as long.
3. A condition such as "the gate, or else this" is not seen as a gate, and makes every case large.
4. Searches of different cones do not share their lemmas, so that each can have a process of its own. The groups of
   one cone have one process.
"""
