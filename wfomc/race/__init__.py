"""Choosing how to count.

All routes give the same count, at costs that differ by orders of magnitude, and no rule tells in
advance which is the cheapest. So they race. An entrant is a whole route: a wording of the sentence,
the rewrites, a back end and its strategy.

- `field` lists the entrants, and `parts` gives each independent part of a sentence its own race.
  `data` turns given data into evidence first, and spares the smallest such counts a race.
- `final` starts the likeliest entrant on the real count at once. Most counts end there. While one
  goes on, a share of its work is spent on the others.
- `heats` spends most of that share on smaller sizes, and `form` extrapolates from those.
  `standings` ranks the entrants, and `lead` says when one is far enough ahead to take over.
- The rest goes to turns at the real size, so that a wrong choice costs a constant factor at most.
- `reach` ends a Markov network that no entrant can finish, and `race` ties all these together.

Every decision is made from counted work, at fixed marks of it, and the heats run on one thread. So
the choice depends neither on `--jobs` nor on the machine's load.
"""
