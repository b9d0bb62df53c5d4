"""The workflow's config: its model, and how the bundled defaults and the user's files combine."""

import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import product
from pathlib import Path
from typing import Annotated, Any, NamedTuple, Self

from pydantic import ConfigDict, Field, StrictBool, create_model, field_validator, model_validator

from sparecap.errors import InputError, suggestion
from sparecap.locations import WORKFLOW_ROOT
from sparecap.network.options import ReadOptions
from sparecap.network.sources import TOPOHUB, input_files, locate
from sparecap.network.text import read_yaml
from sparecap.settings import Settings
from sparecap.simulation import Simulation
from sparecap.validation import Strict

BUNDLED = WORKFLOW_ROOT / "config"
STUDY_NAME = r"[A-Za-z0-9][A-Za-z0-9_-]{0,63}"
_CHARTABLE = (*Settings.model_fields, "demand_scale")
YEAR_BEFORE = "the year before"
"""The ``baseline`` of every year but the first, until the jobs know the folder of that plan."""


class NetworkEntry(ReadOptions):
    """A network of a study: its ``source`` alone, or with a ``name`` and options for reading it."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    source: str
    name: str | None = Field(None, min_length=1)

    @model_validator(mode="before")
    @classmethod
    def _source_alone(cls, given: Any) -> Any:
        return given if isinstance(given, Mapping) else {"source": given}

    @model_validator(mode="after")
    def _files_exist(self) -> Self:
        input_files(self.source, self.options())
        return self

    def scaled(self, factor: float) -> Self:
        """This network with ``factor`` times its traffic, under a name that says so."""
        if factor == 1:
            return self
        scale, name = float(f"{self.demand_scale * factor:.12g}"), f"{self.shown_name()} x{factor:.12g}"
        return self.model_copy(update={"demand_scale": scale, "name": name})

    def shown_name(self) -> str:
        """Its name in the results."""
        if self.name:
            return self.name
        path = locate(self.source)
        if self.source.startswith(TOPOHUB) and path.stem.isdecimal():
            return self.source.removeprefix(TOPOHUB).replace("/", "-")
        return path.resolve().name if path.is_dir() else path.stem

    def options(self) -> dict[str, Any]:
        """The keywords for ``load_network`` that differ from its defaults."""
        return self.model_dump(mode="json", exclude_defaults=True, include=set(ReadOptions.model_fields))

    def in_year(self, year: Mapping[str, Any], where: str) -> "NetworkEntry":
        """This network with the keys of a ``year``, whose name follows its own. New demands replace the old."""
        own = self.model_dump(exclude_unset=True)
        if year.keys() & {"demands", "demand_model"}:
            replaced = ("demands",) if "demand_model" in year else ("demand_model", "demand_count", "demand_seed")
            own = {key: value for key, value in own.items() if key not in replaced}
        return NetworkEntry.checked(own | dict(year) | {"name": f"{self.shown_name()} {year['name']}"}, where)


_yearly: dict[str, Any] = dict.fromkeys(NetworkEntry.model_fields, (Any, None))
Year: Any = create_model("Year", __base__=Strict, **_yearly)


class _Networks(Strict):
    networks: list[NetworkEntry] = Field([], min_length=1)


class _Scaled(_Networks):
    effort_scale: float = Field(1.0, gt=0)
    years: list[Year] = Field([], min_length=1)


class Questions(_Scaled):
    """What a grid asks about each of its plans. ``suggest`` is true, or a file of candidates."""

    check: bool = False
    diff: bool = False
    suggest: StrictBool | str = False


class Series(NamedTuple):
    """The ``plans`` of one network and one point of a ``grid``: a plan for each year, or just one."""

    plans: list[tuple[NetworkEntry, Settings]]
    grid: Questions
    place: str


class _Grid(Questions):
    demand_scale: list[Annotated[float, Field(gt=0, le=1e12)]] = Field([1.0], min_length=1)

    @field_validator("demand_scale", mode="before")
    @classmethod
    def _one_or_many(cls, given: Any) -> Any:
        return given if isinstance(given, list) else [given]


# These take their keys from Settings or Simulation, but not the rules on combinations: those apply once all is known.
_typed: dict[str, Any] = {name: (field.annotation, field) for name, field in Settings.model_fields.items()}
_untyped: dict[str, Any] = dict.fromkeys(Settings.model_fields, (Any, None))
_simulated: dict[str, Any] = dict.fromkeys(Simulation.model_fields, (Any, None))
Defaults: Any = create_model("Defaults", __base__=Strict, **_typed)
Grid: Any = create_model("Grid", __base__=_Grid, **_untyped)
SimulationEntry: Any = create_model("SimulationEntry", __base__=_Networks, **_simulated)


class Study(_Scaled):
    """Networks, the grids of settings to plan them with, and simulations. Each may have networks of its own."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    title: str | None = None
    printed: str | None = Field(None, min_length=1)
    grids: list[Grid] = Field([Grid()], min_length=1)
    simulations: dict[str, SimulationEntry] = Field({})
    charts: list[str] | None = None

    @field_validator("charts", mode="before")
    @classmethod
    def _charts_are_settings(cls, given: Any) -> Any:
        keys = [given] if isinstance(given, str) else given
        for key in keys if isinstance(keys, list) else ():
            if key not in _CHARTABLE:
                raise ValueError(f"unknown setting {key!r}. {suggestion(key, _CHARTABLE)}")
        return keys

    @field_validator("simulations", mode="before")
    @classmethod
    def _names_are_folders(cls, given: Any) -> Any:
        for name in given if isinstance(given, Mapping) else ():
            _check_name(name, "a simulation")
        return given

    @model_validator(mode="after")
    def _every_part_has_networks(self) -> Self:
        if not self.networks and not all(part.networks for part in (*self.grids, *self.simulations.values())):
            raise ValueError("the key 'networks' is required, in the study or in each of its grids and simulations")
        return self

    def series(self, defaults: Mapping[str, Any], where: str) -> Iterator[Series]:
        """Every network with every combination of settings. ``where`` starts the message about a bad one."""
        for index, grid in enumerate(self.grids):
            place = f"{where}grids.{index}"
            given = grid.model_dump(exclude_unset=True, exclude=set(_Grid.model_fields))
            axes = {key: values if isinstance(values, list) else [values] for key, values in given.items()}
            if empty := [key for key, values in axes.items() if not values]:
                raise InputError(f"{place}: {empty[0]}: the list is empty")
            points = [{**defaults, **dict(zip(axes, values, strict=True))} for values in product(*axes.values())]
            scale = self.effort_scale * grid.effort_scale
            years = grid.years or self.years
            chains = [
                [_scaled(Settings.checked(one, place), scale, place) for one in _chained(point, len(years) or 1)]
                for point in points
            ]
            for network, factor in product(grid.networks or self.networks, grid.demand_scale):
                entries = [
                    one.scaled(factor) for one in _years_of(network, years, f"{place}." if grid.years else where)
                ]
                yield from (Series(list(zip(entries, chain, strict=True)), grid, place) for chain in chains)

    def charted(self) -> list[str]:
        """The settings to chart costs against: ``charts``, or else those for which a grid lists several numbers."""
        if self.charts is not None:
            return list(dict.fromkeys(self.charts))
        lists = (item for grid in self.grids for item in grid.model_dump(include=set(_CHARTABLE) - {"seed"}).items())
        return list(dict.fromkeys(key for key, values in lists if _are_numbers(values)))

    def simulated(self, defaults: Mapping[str, Any], where: str) -> Iterator[tuple[str, NetworkEntry, Simulation]]:
        """Each named simulation on each of its networks. ``defaults`` may give ``rounds``, ``seed`` and ``effort``."""
        for name, entry in self.simulations.items():
            place, given = f"{where}simulations.{name}", entry.model_dump(exclude_unset=True, exclude={"networks"})
            optimises = {"search", "exact"} & set(Simulation.checked(given, place).methods)
            keys = ("rounds", "seed", "effort") if optimises else ("rounds", "seed")
            simulation = Simulation.checked({key: defaults[key] for key in keys if key in defaults} | given, place)
            yield from ((name, network, simulation) for network in entry.networks or self.networks)


def _are_numbers(values: Any) -> bool:
    """Whether this is a list of several numbers, among which null may stand. ``--config`` gives numbers as text."""
    several = isinstance(values, list) and len(values) > 1
    return several and all(value is None or re.fullmatch(r"[\d.]+(e[-+]?\d+)?", str(value)) for value in values)


def _years_of(network: NetworkEntry, years: list[Any], where: str) -> list[NetworkEntry]:
    """The ``network`` in each of the ``years``; without any, itself."""
    entries: dict[str, NetworkEntry] = {}
    for index, year in enumerate(years):
        given, place = year.model_dump(exclude_unset=True), f"{where}years.{index}"
        name = f"year {index + 1}" if given.get("name") is None else str(given["name"])
        if name in entries:
            raise InputError(f"{place}: two years are called {name!r}")
        entries[name] = network.in_year(given | {"name": name}, place)
    return list(entries.values()) or [network]


def _chained(point: dict[str, Any], years: int) -> list[dict[str, Any]]:
    """The settings of each year. A first year without a baseline has no routes to keep, and so no ``change_cost``."""
    first = point if years == 1 or point.get("baseline") else point | {"change_cost": None}
    return [first, *[point | {"baseline": YEAR_BEFORE}] * (years - 1)]


def _scaled(settings: Settings, scale: float, place: str) -> Settings:
    if scale == 1:
        return settings
    return Settings.checked(settings.model_dump() | {"effort": float(f"{settings.effort * scale:.6g}")}, place)


def _check_name(name: Any, what: str) -> None:
    if not re.fullmatch(STUDY_NAME, str(name)):
        raise ValueError(f"{name!r} cannot name {what}: use up to 64 letters, digits, '-' and '_'")


class Layer(Strict):
    """One config file. Only the keys that it gives count; ``config/config.yaml`` gives the defaults."""

    run: list[str] = Field([], min_length=1)
    studies: dict[str, Study] = Field({})
    settings: Defaults = Defaults()
    rounds: int = Field(1, ge=1, le=10_000)
    threads: int = Field(1, ge=1)
    batch_size: int = Field(1, ge=1, le=100)
    fork_jobs: bool = True

    @field_validator("settings", mode="before")
    @classmethod
    def _may_be_blank(cls, given: Any) -> Any:
        return {} if given is None else given

    @field_validator("run", mode="before")
    @classmethod
    def _one_or_many(cls, given: Any) -> Any:
        return [str(name) for name in (given if isinstance(given, list) else [given])]

    @field_validator("studies", mode="before")
    @classmethod
    def _names_are_targets(cls, given: Any) -> Any:
        taken = {"all", "collect_all", "report_all", *(path.stem for path in (WORKFLOW_ROOT / "rules").glob("*.smk"))}
        for name in given if isinstance(given, Mapping) else ():
            _check_name(name, "a target")
            if name in taken:
                raise ValueError(f"{name!r} is the name of a rule; give the study another")
        return given


class Config:
    """The bundled defaults and studies, under the user's ``layers``: pairs of a file's name and its content."""

    def __init__(self, layers: list[tuple[str, Any]]) -> None:
        files = {path.stem: path for path in sorted(BUNDLED.glob("studies/*.yaml"))}
        bundled = {name: (Study.checked(read_yaml(path), str(path)), f"{path}: ") for name, path in files.items()}
        self.studies: dict[str, tuple[Study, str]] = bundled
        self.own: list[str] = []
        self.settings: dict[str, Any] = {}
        chosen: dict[str, Any] = {}
        for where, content in [read_layer(BUNDLED / "config.yaml"), *layers]:
            layer = Layer.checked({} if content is None else content, where)
            if layer.studies:
                own = {name: (study, f"{where}: studies.{name}.") for name, study in layer.studies.items()}
                self.studies, self.own, chosen["run"] = bundled | own, list(own), list(own)
            if unknown := [name for name in layer.run if name not in self.studies]:
                raise InputError(f"{where}: run: unknown study {unknown[0]!r}. {suggestion(unknown[0], self.studies)}")
            self.settings |= layer.settings.model_dump(exclude_unset=True)
            chosen |= {key: getattr(layer, key) for key in layer.model_fields_set}
        self.run: list[str] = list(dict.fromkeys(chosen["run"]))
        self.rounds: int = chosen["rounds"]
        self.threads: int = chosen["threads"]
        self.batch_size: int = chosen["batch_size"]
        self.fork_jobs: bool = chosen["fork_jobs"]

    def series(self, name: str) -> list[Series]:
        """What the grids of the named study ask for."""
        study, where = self.studies[name]
        return list(study.series(self.settings, where))

    def plans(self, name: str) -> list[tuple[NetworkEntry, Settings]]:
        """The plans of the named study, each once."""
        return list(dict.fromkeys(plan for series in self.series(name) for plan in series.plans))

    def simulations(self, name: str) -> list[tuple[str, NetworkEntry, Simulation]]:
        """The simulations of the named study: the name of each, one of its networks, and its settings."""
        study, where = self.studies[name]
        return list(study.simulated(self.settings | {"rounds": self.rounds}, where))

    def printed(self, names: Iterable[str]) -> dict[str, Path]:
        """For those of the named studies that have one, the file of printed numbers."""
        files = {name: self.studies[name][0].printed for name in names}
        return {name: Path(file) for name, file in files.items() if file}

    def charts(self, name: str) -> list[str]:
        """The settings that the named study's costs are charted against."""
        return self.studies[name][0].charted()

    def title(self, name: str) -> str:
        """The heading of the named study."""
        return self.studies[name][0].title or name


def read_layer(path: str | Path) -> tuple[str, Any]:
    """A config file, as :class:`Config` takes it."""
    return str(path), read_yaml(path)


def with_nulls(given: Any) -> Any:
    """What ``--config`` gave, with YAML's null as None. Snakemake leaves all that is nested as text."""
    if isinstance(given, Mapping):
        return {key: with_nulls(value) for key, value in given.items()}
    if isinstance(given, list):
        return [with_nulls(value) for value in given]
    return None if given in ("null", "~", "") else given
