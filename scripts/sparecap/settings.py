"""The settings of one plan. The CLI's flags, a study's keys and the keywords of ``make_plan`` are these fields."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from sparecap.validation import Strict

Scheme = Literal["shared", "dedicated", "hybrid", "restoration", "distributed", "p-cycle"]
Failures = Literal["link", "node", "srlg", "dual"]
Layer = Literal["single", "bottom", "top", "top-shared", "common-pool", "synergy"]


class Settings(Strict):
    """What to plan, and how hard to try."""

    scheme: Scheme = Field("shared", description="the protection scheme")
    failures: Failures = Field("link", description="the failures to survive")
    solver: Literal["auto", "ssr", "search", "exact"] = Field("auto", description="how backups are chosen")
    working: Literal["fixed", "joint"] = Field("fixed", description="joint: choose among equally short working routes")
    metric: Literal["hops", "length"] = Field("hops", description="what makes a working route short")
    ties: Literal["balanced", "first"] = Field(
        "balanced", description="among equally short routes: the least loaded, or the first in link order"
    )
    layer: Layer = Field("single", description="the layer that protects")
    top: Literal["given", "full-mesh"] = Field("given", description="the network's IP links, or a mesh of its routers")
    mapping: str = Field("survivable", description="survivable, shortest, or a mapping that the network supplies")
    excuse: Literal["cut-pairs", "separating"] = Field(
        "cut-pairs", description="synergy: excuse every cut-pair, or only those that separate routers"
    )
    stub_release: bool = Field(False, description="backups may use the capacity that broken working routes free")
    max_backups: int | None = Field(None, ge=1, le=100, description="the most backup routes that a flow may hold")
    cost: str = Field("unit", description="cost of a unit of capacity on a link: unit, length, or a column of links")
    module: float | None = Field(None, gt=0, description="capacity is bought in whole modules of this size")
    cycle_method: Literal["static", "sppp", "sfpp"] = Field(
        "static", description="p-cycles: design for all connections at once, or for one after another"
    )
    objective: Literal["spare", "peak"] = Field(
        "spare", description="p-cycles: least spare capacity, or least total capacity on the fullest link"
    )
    capacity: Annotated[float, Field(gt=0)] | str | None = Field(
        None,
        union_mode="left_to_right",
        description="p-cycles: the most capacity each way on a link: a number, or a column of links",
    )
    one_way: bool = Field(False, description="p-cycles: a demand runs from its source to its target only")
    effort: float = Field(1.0, gt=0, le=1e4, description="scales all search work: more is slower and better")
    orders: int = Field(64, ge=1, le=100_000, description="random flow orders that SSR tries")
    milp_solver: str = Field("HiGHS", description="HiGHS, CBC, or PuLP's name of another installed solver")
    time_limit: float | None = Field(None, gt=0, description="seconds after which the best plan so far is returned")
    seed: int = Field(0, ge=0, description="the master seed")

    @model_validator(mode="after")
    def _combination_exists(self) -> Self:
        layered, synergy, joint = self.layer != "single", self.layer == "synergy", self.working == "joint"
        refused = {
            "scheme 'hybrid' (1+1:1) needs failures 'dual'": self.scheme == "hybrid" and self.failures != "dual",
            "layer 'synergy' needs failures 'dual', scheme 'shared', working 'fixed', and neither stub_release nor "
            "max_backups": synergy
            and (self.failures, self.scheme, self.working, self.stub_release, self.max_backups)
            != ("dual", "shared", "fixed", False, None),
            "solver 'ssr' has no form for layer 'synergy': use 'auto', 'search' or 'exact'": synergy
            and self.solver == "ssr",
            "layer 'synergy' takes its routes from the mapping, which counts hops, so metric must be 'hops'": synergy
            and self.metric != "hops",
            "with two layers, failures 'dual' needs layer 'synergy'": self.failures == "dual"
            and self.layer not in ("single", "synergy"),
            "max_backups limits preplanned routes: use scheme 'shared', 'dedicated' or 'hybrid'": bool(self.max_backups)
            and self.scheme not in ("shared", "dedicated", "hybrid"),
            "module needs layer 'single'": layered and self.module is not None,
            "scheme 'distributed' optimises nothing, so working must be 'fixed'": joint
            and self.scheme == "distributed",
            "layer 'bottom' takes its working routes from the mapping, so working must be 'fixed'": joint
            and self.layer == "bottom",
        } | self._cycle_refusals()
        if causes := [cause for cause, applies in refused.items() if applies]:
            raise ValueError("; ".join(causes))
        return self

    def _cycle_refusals(self) -> dict[str, bool]:
        if self.scheme != "p-cycle":
            given = self._only("cycle_method", "objective", "capacity", "one_way")
            return {f"{key} needs scheme 'p-cycle'": given[key] != Settings.model_fields[key].default for key in given}
        online = self.cycle_method != "static"
        return {
            "scheme 'p-cycle' needs layer 'single', and failures 'link' or 'dual'": self.layer != "single"
            or self.failures not in ("link", "dual"),
            "p-cycles protect links of given routes, so working must be 'fixed'": self.working == "joint",
            "p-cycles keep the rest of a broken route in use, so there is no stub_release": self.stub_release,
            "solver 'ssr' chooses backup routes, not p-cycles: use 'auto', 'search' or 'exact'": self.solver == "ssr",
            f"cycle_method {self.cycle_method!r} needs failures 'dual', solver 'auto' and objective 'spare'": online
            and (self.failures, self.solver, self.objective) != ("dual", "auto", "spare"),
        }

    def for_mapping(self) -> "Settings":
        """These settings with defaults for all that the mapping stage ignores, so that plans can share a mapping."""
        failures = "link" if self.failures == "dual" else self.failures
        kept = self._only("top", "mapping", "ties", "milp_solver")
        return Settings.checked({"layer": "top", "failures": failures} | kept)

    def for_routing(self) -> "Settings":
        """These settings with defaults for all that the route stage ignores, so that plans can share routes."""
        if self.scheme == "p-cycle":
            return Settings.checked(self._only("scheme", "metric", "ties"))
        kept = self._only("failures", "working", "metric", "ties")
        if self.layer != "single":
            kept |= self._only("top", "mapping", "milp_solver")
            kept["layer"] = "top" if self.layer == "top-shared" else self.layer
        return Settings.checked(kept)

    def _only(self, *keys: str) -> dict[str, object]:
        return {key: getattr(self, key) for key in keys}
