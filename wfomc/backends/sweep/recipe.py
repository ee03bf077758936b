"""All that it takes to bring a sweep to a count. With this, a checkpoint needs no grounder."""

import json
from typing import NamedTuple

from wfomc.arithmetic.condition import Condition
from wfomc.arithmetic.exact import Exact
from wfomc.arithmetic.tally import Tally
from wfomc.backends.packing import Packing
from wfomc.backends.sweep.plans import Plan, plan_class
from wfomc.backends.weighing import Weighing
from wfomc.grounding.ground_problem import GroundProblem
from wfomc.limits import Limits
from wfomc.running.checkpoints.values import as_json, exact_from


class Recipe(NamedTuple):
    """The sweep adds up the counts of the plan's roots, each times its coefficient.

    That total is a packed polynomial. Times the factors, its terms that meet the tallies are the
    count.
    """

    plan: Plan
    coefficients: list[int]
    packing: Packing
    factors: list[tuple[Exact, int]]  # bases and exponents
    tallies: list[Tally]

    def count_from(self, total: int, limits: Limits) -> Exact:
        constant = GroundProblem(0, factors=[(self.packing.unpacked(total), 1), *self.factors])
        return Weighing(constant, self.tallies).of_integer(1, limits)

    def as_bytes(self) -> bytes:
        content = {
            **self.plan.as_json(self.coefficients),
            "degrees": list(self.packing.degrees.items()),
            "bytes per coefficient": self.packing.digit_bytes,
            "factors": [{"base": as_json(base), "exponent": k} for base, k in self.factors],
            "tallies": [
                {
                    "symbol": tally.symbol,
                    "comparison": tally.condition.comparison,
                    "bound": tally.condition.bound,
                    "modulus": tally.condition.modulus,
                    "largest": tally.largest,
                }
                for tally in self.tallies
            ],
        }
        return json.dumps(content).encode()

    @classmethod
    def from_bytes(cls, data: bytes) -> "Recipe":
        content = json.loads(data)
        return cls(
            *plan_class(content.get("backend", "symmetric")).from_json(content),
            Packing(dict(content["degrees"]), content["bytes per coefficient"]),
            [(exact_from(factor["base"]), factor["exponent"]) for factor in content["factors"]],
            [
                Tally(
                    t["symbol"], Condition(t["comparison"], t["bound"], t["modulus"]), t["largest"]
                )
                for t in content["tallies"]
            ],
        )
